//! The Cholesky factor, and solving with it.

use super::{are_finite, spoil, tolerance};
use crate::batch::layout::Columns;
use crate::batch::pack::Pack;

/// Replaces the lower triangle, which is all that is read, with its factor. Returns the reciprocals
/// of the factor's diagonal, and the mask of the items whose pivots are all above rounding error.
/// An entry that is not finite reaches a pivot, and fails that test. Each step rounds as it does
/// for a single matrix, so the same items fail.
#[inline(always)]
fn factorize<P: Pack, const N: usize>(a: &mut Columns<P, N, N>) -> ([P; N], P) {
    let (mut reciprocals, mut is_sound) = ([P::zero(); N], P::all());
    unrolled!(k in 0..N, {
        let mut column = a[k];
        for j in 0..N {
            if j < k {
                for i in 0..N {
                    if i >= k {
                        column[i] = column[i] - a[j][i] * a[j][k];
                    }
                }
            }
        }
        let (pivot, root) = (column[k], column[k].sqrt());
        is_sound = is_sound & (a[k][k] * tolerance(N)).less(pivot);
        reciprocals[k] = P::of(1.0) / root;
        for i in 0..N {
            a[k][i] = if i > k { column[i] / root } else { P::zero() };
        }
        a[k][k] = root;
    });
    (reciprocals, is_sound)
}

/// The lower triangular factor, and the mask of the items that failed, which are NaN.
#[inline(always)]
pub fn factor<P: Pack, const N: usize>(mut a: Columns<P, N, N>) -> (Columns<P, N, N>, P) {
    let failed = factorize(&mut a).1.not();
    spoil(&mut a, failed);
    (a, failed)
}

/// The solution of `a x = b`, and the mask of the items that failed, which are NaN.
#[inline(always)]
pub fn solve<P: Pack, const N: usize, const M: usize>(
    mut a: Columns<P, N, N>,
    mut b: Columns<P, N, M>,
) -> (Columns<P, N, M>, P) {
    let (reciprocals, is_sound) = factorize(&mut a);
    for x in &mut b {
        for k in 0..N {
            x[k] = x[k] * reciprocals[k];
            for i in 0..N {
                if i > k {
                    x[i] = a[k][i].mul_add(x[k].neg(), x[i]);
                }
            }
        }
        for step in 0..N {
            let k = N - 1 - step;
            x[k] = x[k] * reciprocals[k];
            for i in 0..N {
                if i < k {
                    x[i] = a[i][k].mul_add(x[k].neg(), x[i]);
                }
            }
        }
    }
    let failed = (is_sound & are_finite(&b)).not();
    spoil(&mut b, failed);
    (b, failed)
}
