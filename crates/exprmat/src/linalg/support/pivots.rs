//! Choosing a pivot, and judging whether it is more than rounding error.

use core::hint::select_unpredictable;

use expr_core::reduction::real_count;
use expr_storage::{Field, Real};
use num_traits::Zero;

use super::scalars::{greater, magnitude, real};
use super::sizes::SMALL;

/// The index and the magnitude of the first largest entry, or `(0, 0)` if all are zero or NaN.
#[inline(always)]
pub fn largest<T: Field>(entries: &[T]) -> (usize, T::Real) {
    let mut best = (0, T::Real::zero());
    for (i, &entry) in entries.iter().enumerate() {
        let size = magnitude(entry);
        best = (select_unpredictable(size > best.1, i, best.0), greater(size, best.1));
    }
    best
}

/// The share of the terms of a sum that rounding may lose, in a matrix of side `n`.
#[inline(always)]
pub fn tolerance<R: Real>(n: usize) -> R {
    real::<R>(n as f64) * R::epsilon()
}

/// A [`tolerance`] so wide that a pivot above it is clear however the sums are rounded.
///
/// The loops for medium sizes round differently from the blocked ones. They leave every closer call
/// to those, so that the choice of loop does not decide which matrices are refused.
#[inline(always)]
pub fn safe_tolerance<R: Real>(n: usize) -> R {
    tolerance(64 * n)
}

/// How a pivot compares with the rounding error of the sum that left it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    /// Above the worst case.
    Clear,
    /// Within the worst case, but above the error of a short sum. The pivots of ill-conditioned
    /// matrices lie here and so do those of singular ones, so the factors need a
    /// [second test](super::sensitivity).
    Doubtful,
    /// Within the error of a short sum.
    Lost,
}

impl Standing {
    /// `worst` is the [`tolerance`] for side `n`, times the sum of the moduli of the terms.
    #[inline(always)]
    pub fn of<R: Real>(pivot: R, worst: R, n: usize) -> Self {
        if pivot > worst {
            Self::Clear
        } else if n > SMALL && pivot > worst * real(SMALL as f64 / n as f64) {
            Self::Doubtful
        } else {
            Self::Lost
        }
    }

    /// For a pivot whose terms are the first `len` entries of row `i` times those of column `j`,
    /// in the factors `a` of side `n`.
    pub fn in_factors<T: Field>(
        pivot: T::Real,
        (a, height, n): (&[T], usize, usize),
        (i, j): (usize, usize),
        len: usize,
    ) -> Self {
        let tolerance = tolerance::<T::Real>(n);
        let term = |k: usize| tolerance * a[i + k * height].modulus() * a[k + j * height].modulus();
        Self::of(pivot, (0..len).fold(T::Real::zero(), |sum, k| sum + term(k)), n)
    }
}

/// The share of a column's norm that rounding may leave behind in a column that depends on others.
///
/// The customary `max(rows, cols) * epsilon` would be a tenth for a million rows of `f32`. Our
/// long sums run in blocks, so their error grows far more slowly than that.
#[inline(always)]
pub fn rounding<T: Real>(rows: usize, cols: usize) -> T {
    let (short, long) = (real_count::<T>(rows.min(cols)), real_count::<T>(rows.max(cols)));
    (short + real_count::<T>(4) * long.sqrt()) * T::epsilon()
}
