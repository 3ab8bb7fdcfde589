//! Algorithms on one pack of matrices.
//!
//! Masks stand in for branches. A branch on [`Pack::any`] only skips work that would change no
//! lane, so that no item's result depends on its neighbours.

/// A loop whose first steps are written out, since LLVM will not unroll one with so large a body.
/// The index is then a constant in each, so that the loops inside unroll too.
macro_rules! unrolled {
    ($k:ident in 0..$n:ident, $body:block) => {
        unrolled!($k, $n, $body, 0 1 2 3 4 5)
    };
    ($k:ident, $n:ident, $body:block, $($step:literal)*) => {
        if const { $n <= 6 && !cfg!(debug_assertions) } {
            $(if const { $step < $n } {
                let $k: usize = core::convert::identity($step);
                $body
            })*
        } else {
            for $k in 0..$n $body
        }
    };
}

pub mod cholesky;
pub mod cofactors;
pub mod jacobi;
pub mod lu;
pub mod vectors;

use num_traits::Float;

use super::layout::Columns;
use super::pack::Pack;

#[inline(always)]
pub fn identity<P: Pack, const N: usize>() -> Columns<P, N, N> {
    let mut out = [[P::zero(); N]; N];
    for k in 0..N {
        out[k][k] = P::of(1.0);
    }
    out
}

/// The mask of the items whose entries are all finite.
#[inline(always)]
#[allow(clippy::eq_op)]
pub fn are_finite<P: Pack, const R: usize, const C: usize>(a: &Columns<P, R, C>) -> P {
    // `x - x` is zero or NaN, and more bits leave a NaN one.
    let mut bits = P::zero();
    for j in 0..C {
        for i in 0..R {
            bits = bits | (a[j][i] - a[j][i]);
        }
    }
    bits.less(P::epsilon())
}

/// Fills the items that `failed` has set with NaN, which is what the bits of a mask spell.
#[inline(always)]
pub fn spoil<P: Pack, const R: usize, const C: usize>(a: &mut Columns<P, R, C>, failed: P) {
    if failed.any() {
        for j in 0..C {
            for i in 0..R {
                a[j][i] = a[j][i] | failed;
            }
        }
    }
}

/// Multiplies each entry by `factor`.
#[inline(always)]
pub fn multiply<P: Pack, const R: usize, const C: usize>(a: &mut Columns<P, R, C>, factor: P) {
    for j in 0..C {
        for i in 0..R {
            a[j][i] = a[j][i] * factor;
        }
    }
}

/// Divides each item by a power of two, which it returns. The largest entry is then below 4, and
/// at least 1 unless it was subnormal.
#[inline(always)]
pub fn rescale<P: Pack, const R: usize, const C: usize>(a: &mut Columns<P, R, C>) -> P {
    let (least, exponent) = (P::Lane::min_positive_value(), P::splat(P::Lane::infinity()));
    let (mut unit, most) = (P::splat(least), P::splat(least.recip()));
    for j in 0..C {
        for i in 0..R {
            unit = unit.max(a[j][i] & exponent);
        }
    }
    unit = most.less(unit).select(most, unit);
    multiply(a, P::of(1.0) / unit);
    unit
}

/// The share of the terms of a pivot that rounding may lose, in a matrix of side `n`.
#[inline(always)]
pub fn tolerance<P: Pack>(n: usize) -> P {
    P::of(n as f64) * P::epsilon()
}
