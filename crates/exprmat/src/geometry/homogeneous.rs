//! Points and vectors through a homogeneous matrix.

use expr_eval::quad;

use crate::{Expr, Matrix3, Matrix4, Real, SMatrix, SVector, Vector2, Vector3};

/// The first `N` columns of `matrix` times `vector`. `M` must be `N + 1`.
///
/// It works on whole columns, which are adjacent, so that each is one SIMD vector.
#[inline(always)]
fn combine<T: Real, const M: usize, const N: usize>(
    matrix: &SMatrix<T, M, M>,
    vector: SVector<T, N>,
) -> SVector<T, M> {
    (SMatrix::<T, M, N>::from_fn(|i, j| matrix[(i, j)]) * vector).eval()
}

/// Entries 0 to `last`, and then that one again, up to four.
#[inline(always)]
fn spread<T>(entry: impl Fn(usize) -> T, last: usize) -> [T; 4] {
    [entry(0), entry(1), entry(2), entry(last)]
}

macro_rules! homogeneous {
    ($($matrix:ident $vector:ident $last:literal),*) => {$(
        impl<T: Real> $matrix<T> {
            /// Applies a homogeneous matrix to a position, and divides by the last coordinate,
            /// which is one unless the matrix projects.
            #[inline(always)]
            pub fn transform_point(&self, point: $vector<T>) -> $vector<T> {
                let moved = combine(self, point);
                let divided = quad::project(spread(|i| moved[i], $last), spread(|i| self[(i, $last)], $last));
                $vector::from_fn(|i, _| divided[i])
            }

            /// Applies a homogeneous matrix to a direction or a displacement. The last row and
            /// column play no part.
            #[inline(always)]
            pub fn transform_vector(&self, vector: $vector<T>) -> $vector<T> {
                let moved = combine(self, vector);
                $vector::from_fn(|i, _| moved[i])
            }
        }
    )*};
}

homogeneous!(Matrix3 Vector2 2, Matrix4 Vector3 3);
