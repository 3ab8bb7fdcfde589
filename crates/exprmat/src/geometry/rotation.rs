//! What rotations of the plane and of space have in common.

use core::ops::{Mul, MulAssign};

use super::{Rotation2, UnitQuaternion, number};
use crate::{Const, Error, Expr, IntoExpr, Matrix, Real, SMatrix, SVector, SameDim, U1};

/// A rotation of `N` dimensions: [`Rotation2`] or [`UnitQuaternion`]. It is sealed.
pub trait Rotation<T: Real, const N: usize>: sealed::Turn<T, N> {}

pub(super) mod sealed {
    use super::{Error, Mul, Real, SMatrix, SVector};

    pub trait Turn<T: Real, const N: usize>: Copy + Default + Mul<Output = Self> {
        fn turn(self, vector: SVector<T, N>) -> SVector<T, N>;
        fn inverse(self) -> Self;
        fn slerp(self, other: Self, t: T) -> Self;
        fn to_matrix(self) -> SMatrix<T, N, N>;
        fn from_matrix(matrix: SMatrix<T, N, N>) -> Result<Self, Error>;
    }
}

/// The factor that takes a vector whose squared length is near one back to unit length. It is one
/// Newton step, which keeps rounding from building up in a long chain of products.
#[inline(always)]
pub(super) fn drift_correction<T: Real>(norm_squared: T) -> T {
    T::one() + (T::one() - norm_squared) * number(0.5)
}

macro_rules! rotations {
    ($($type:ident: $size:literal),*) => {$(
        impl<T: Real> Rotation<T, $size> for $type<T> {}

        impl<T: Real> sealed::Turn<T, $size> for $type<T> {
            #[inline]
            fn turn(self, vector: SVector<T, $size>) -> SVector<T, $size> { self.rotate(vector) }
            #[inline]
            fn inverse(self) -> Self { self.inverse() }
            #[inline]
            fn slerp(self, other: Self, t: T) -> Self { self.slerp(other, t) }
            #[inline]
            fn to_matrix(self) -> SMatrix<T, $size, $size> { self.to_matrix() }
            #[inline]
            fn from_matrix(matrix: SMatrix<T, $size, $size>) -> Result<Self, Error> { Self::from_matrix(matrix) }
        }

        impl<T: Real> $type<T> {
            /// Rotates each column of any operand, such as a cloud of points. Panics if a run-time
            /// size is wrong.
            #[inline]
            #[track_caller]
            pub fn rotate_cols<E: IntoExpr<Scalar = T>>(self, columns: E) -> Matrix<T, Const<$size>, E::Cols>
            where Const<$size>: SameDim<E::Rows> {
                (self.to_matrix() * columns.into_expr()).eval()
            }
        }

        /// The identity.
        impl<T: Real> Default for $type<T> {
            #[inline]
            fn default() -> Self { Self::identity() }
        }

        /// Rotates a column, which may be any operand. Panics if a run-time size is wrong.
        impl<T: Real, E: IntoExpr<Scalar = T>> Mul<E> for $type<T>
        where Const<$size>: SameDim<E::Rows>, U1: SameDim<E::Cols> {
            type Output = SVector<T, $size>;

            #[inline]
            #[track_caller]
            fn mul(self, vector: E) -> Self::Output { self.rotate(SVector::<T, $size>::from_expr(vector)) }
        }

        impl<T: Real> MulAssign for $type<T> {
            #[inline]
            fn mul_assign(&mut self, first: Self) { *self = *self * first }
        }
    )*};
}

rotations!(Rotation2: 2, UnitQuaternion: 3);
