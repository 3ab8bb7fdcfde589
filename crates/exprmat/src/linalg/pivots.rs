//! Choosing pivots, judging them, and the swaps that bring them into place.

use expr_storage::{Dim, Field, Real, ViewMut};
use num_traits::{Float, Zero};

use super::blocking::entry;
use crate::{Matrix, U1};

/// The size by which pivots are compared. For a complex number it is `|re| + |im|`, which is
/// cheaper than the modulus and within a factor of √2 of it.
#[inline(always)]
pub(super) fn magnitude<T: Field>(value: T) -> T::Real {
    let real = value.real_part().abs();
    if T::IS_COMPLEX { real + value.imag_part().abs() } else { real }
}

/// The index and the magnitude of the first largest entry, or `(0, 0)` if there are none.
#[inline(always)]
pub(super) fn largest<T: Field>(entries: &[T]) -> (usize, T::Real) {
    let mut best = (0, entries.first().map_or(T::Real::zero(), |&first| magnitude(first)));
    for (i, &entry) in entries.iter().enumerate().skip(1) {
        if magnitude(entry) > best.1 {
            best = (i, magnitude(entry));
        }
    }
    best
}

/// `value` as a real scalar.
#[inline(always)]
pub(super) fn real<R: Real>(value: f64) -> R {
    R::from(value).expect("a float converts to a real scalar")
}

/// The share of the terms of a sum that rounding may lose, in a matrix of side `n`.
#[inline(always)]
pub(super) fn tolerance<R: Real>(n: usize) -> R {
    real::<R>(n as f64) * R::epsilon()
}

/// Whether `pivot` is no larger than the rounding error of the sum that left it: the product of
/// the first `len` entries of row `i` and of column `j` of the factors `a`, which have side `n`.
pub(super) fn is_lost<T: Field>(
    pivot: T::Real,
    (a, height, n): (&[T], usize, usize),
    (i, j): (usize, usize),
    len: usize,
) -> bool {
    let tolerance = tolerance::<T::Real>(n);
    let term = |k: usize| tolerance * a[i + k * height].modulus() * a[k + j * height].modulus();
    pivot <= (0..len).fold(T::Real::zero(), |sum, k| sum + term(k))
}

/// Swaps rows `k` and `swaps[k]` for each `k` in turn. With `undo`, the last comes first.
#[inline(always)]
pub(super) fn swap_rows<T: Copy>(b: &mut ViewMut<'_, T>, swaps: &[usize], undo: bool) {
    for j in 0..b.shape().cols {
        for step in 0..swaps.len() {
            let k = if undo { swaps.len() - 1 - step } else { step };
            let value = *entry(b, k, j);
            *entry(b, k, j) = core::mem::replace(entry(b, swaps[k], j), value);
        }
    }
}

/// The order in which `swaps` leave the rows.
pub(super) fn order<D: Dim>(swaps: &[usize]) -> Matrix<usize, D, U1> {
    let mut order = Matrix::from_shape_fn(swaps.len(), 1, |i, _| i);
    swap_rows(&mut order.buffer.view_mut(), swaps, false);
    order
}
