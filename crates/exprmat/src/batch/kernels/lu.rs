//! Gaussian elimination with partial pivoting, where each lane swaps rows of its own.

use num_traits::Float;

use super::{are_finite, spoil, tolerance};
use crate::batch::layout::Columns;
use crate::batch::pack::Pack;

/// Swaps the largest entry on or below the diagonal of column `k` up to it, with the whole of its
/// row in `a` and `b`. Returns the mask of the items that took a swap.
#[inline(always)]
fn pivot<P: Pack, const N: usize, const M: usize>(
    a: &mut Columns<P, N, N>,
    b: &mut Columns<P, N, M>,
    k: usize,
) -> P {
    let (mut largest, mut swaps, mut wanted) = (a[k][k].abs(), [P::zero(); N], P::zero());
    for i in 0..N {
        if i > k {
            let size = a[k][i].abs();
            swaps[i] = largest.less(size);
            largest = swaps[i].select(size, largest);
        }
    }
    // Only the last row that was larger than those before it moves.
    for step in 0..N {
        let i = N - 1 - step;
        if i > k {
            (swaps[i], wanted) = (swaps[i] & wanted.not(), wanted | swaps[i]);
        }
    }
    if wanted.any() {
        swap_rows(a, k, &swaps);
        swap_rows(b, k, &swaps);
    }
    wanted
}

#[inline(always)]
fn swap_rows<P: Pack, const N: usize, const M: usize>(
    a: &mut Columns<P, N, M>,
    k: usize,
    swaps: &[P; N],
) {
    for j in 0..M {
        let mut top = a[j][k];
        for i in 0..N {
            if i > k {
                (top, a[j][i]) = swaps[i].swap(top, a[j][i]);
            }
        }
        a[j][k] = top;
    }
}

/// Turns column `k` into multipliers, and takes row `k` from the rows below it.
#[inline(always)]
fn eliminate<P: Pack, const N: usize, const M: usize>(
    a: &mut Columns<P, N, N>,
    b: &mut Columns<P, N, M>,
    k: usize,
    divisor: P,
) {
    let negative = divisor.neg();
    for i in 0..N {
        if i > k {
            let factor = a[k][i] / negative;
            a[k][i] = factor;
            for j in 0..N {
                if j > k {
                    // Not fused, so that the pivots are those of a single matrix, exact zeros included.
                    a[j][i] = factor * a[j][k] + a[j][i];
                }
            }
            for j in 0..M {
                b[j][i] = factor.mul_add(b[j][k], b[j][i]);
            }
        }
    }
}

/// The solution of `a x = b`, and the mask of the items that failed, which are NaN.
///
/// An item fails if a pivot is lost to rounding, by the rule for single matrices, or if a pivot or
/// the solution is not finite. Any entry that is not finite reaches one of those.
#[inline(always)]
pub fn solve<P: Pack, const N: usize, const M: usize>(
    mut a: Columns<P, N, N>,
    mut b: Columns<P, N, M>,
) -> (Columns<P, N, M>, P) {
    let mut is_sound = P::all();
    unrolled!(k in 0..N, {
        pivot(&mut a, &mut b, k);
        let (divisor, mut noise) = (a[k][k], P::zero());
        for j in 0..N {
            if j < k {
                noise = (a[j][k] * tolerance(N) * a[k][j]).abs() + noise;
            }
        }
        let size = divisor.abs();
        is_sound = is_sound & noise.less(size) & size.less(P::splat(P::Lane::infinity()));
        eliminate(&mut a, &mut b, k, divisor);
    });
    unrolled!(step in 0..N, {
        let k = N - 1 - step;
        for j in 0..M {
            let x = b[j][k] / a[k][k];
            b[j][k] = x;
            for i in 0..N {
                if i < k {
                    b[j][i] = a[k][i].mul_add(x.neg(), b[j][i]);
                }
            }
        }
    });
    let failed = (is_sound & are_finite(&b)).not();
    spoil(&mut b, failed);
    (b, failed)
}

/// The determinant, which overflows or underflows only if the product of the pivots does.
#[inline(always)]
pub fn determinant<P: Pack, const N: usize>(mut a: Columns<P, N, N>) -> P {
    let (mut pivots, mut is_odd) = ([P::zero(); N], P::zero());
    unrolled!(k in 0..N, {
        is_odd = is_odd ^ pivot(&mut a, &mut [], k);
        pivots[k] = a[k][k];
        // Below a zero pivot all is zero, and any divisor will do.
        let divisor = P::zero().less(pivots[k].abs()).select(pivots[k], P::of(1.0));
        eliminate(&mut a, &mut [], k, divisor);
    });
    // The least factor times the greatest leaves the range only if the whole product does.
    for k in 1..N {
        for i in k..N {
            let (first, other) = (pivots[k - 1], pivots[i]);
            (pivots[k - 1], pivots[i]) = other.abs().less(first.abs()).swap(first, other);
        }
        for i in k + 1..N {
            let (first, other) = (pivots[k], pivots[i]);
            (pivots[k], pivots[i]) = first.abs().less(other.abs()).swap(first, other);
        }
        pivots[k] = pivots[k] * pivots[k - 1];
    }
    if N == 0 { P::of(1.0) } else { pivots[N - 1].neg_if(is_odd) }
}
