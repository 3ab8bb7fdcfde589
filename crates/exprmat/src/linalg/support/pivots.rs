//! Choosing a pivot, and judging whether it is more than rounding error.

use core::hint::select_unpredictable;

use expr_core::reduction::real_count;
use expr_storage::{Field, Real};
use num_traits::Zero;

use super::scalars::{greater, magnitude, real};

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

/// Whether `pivot` is no larger than the rounding error of the sum that left it: the product of
/// the first `len` entries of row `i` and of column `j` of the factors `a`, which have side `n`.
pub fn is_lost<T: Field>(
    pivot: T::Real,
    (a, height, n): (&[T], usize, usize),
    (i, j): (usize, usize),
    len: usize,
) -> bool {
    let tolerance = tolerance::<T::Real>(n);
    let term = |k: usize| tolerance * a[i + k * height].modulus() * a[k + j * height].modulus();
    pivot <= (0..len).fold(T::Real::zero(), |sum, k| sum + term(k))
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
