//! Choosing pivots, judging them, and the swaps that bring them into place.

use core::hint::select_unpredictable;

use expr_storage::{Dim, Field, Real, ViewMut};
use num_traits::{Float, Zero};

use super::blocking::{SMALL, entry, unrolled};
use crate::{Matrix, U1};

/// The size by which pivots are compared. For a complex number it is `|re| + |im|`, which is
/// cheaper than the modulus and within a factor of √2 of it.
#[inline(always)]
pub(super) fn magnitude<T: Field>(value: T) -> T::Real {
    let real = value.real_part().abs();
    if T::IS_COMPLEX { real + value.imag_part().abs() } else { real }
}

/// The greater of two numbers, or `known` if `new` is NaN. It is one instruction.
#[inline(always)]
pub(super) fn greater<R: PartialOrd>(new: R, known: R) -> R {
    if new > known { new } else { known }
}

/// The index and the magnitude of the first largest entry, or `(0, 0)` if all are zero or NaN.
#[inline(always)]
pub(super) fn largest<T: Field>(entries: &[T]) -> (usize, T::Real) {
    let mut best = (0, T::Real::zero());
    for (i, &entry) in entries.iter().enumerate() {
        let size = magnitude(entry);
        best = (select_unpredictable(size > best.1, i, best.0), greater(size, best.1));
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
    for j in 0..columns_with_rows(b) {
        for step in 0..swaps.len() {
            let k = if undo { swaps.len() - 1 - step } else { step };
            let value = *entry(b, k, j);
            *entry(b, k, j) = core::mem::replace(entry(b, swaps[k], j), value);
        }
    }
}

/// [`swap_rows`] for a small matrix, which loads each row from where it was.
#[inline(always)]
pub(super) fn gather_rows<T: Field, D: Dim>(b: &mut ViewMut<'_, T>, swaps: &[usize]) {
    for j in 0..columns_with_rows(b) {
        let mut column = [T::zero(); SMALL];
        unrolled::<D>(
            swaps.len(),
            #[inline(always)]
            |i| {
                let back = |row, (k, &to)| select_unpredictable(row == to, k, row);
                column[i] = *entry(b, swaps[..i].iter().enumerate().rfold(swaps[i], back), j);
            },
        );
        for (i, &value) in column[..swaps.len()].iter().enumerate() {
            *entry(b, i, j) = value;
        }
    }
}

/// The columns of `b`, or none if they are empty, however many they are.
#[inline(always)]
fn columns_with_rows<T>(b: &ViewMut<'_, T>) -> usize {
    if b.shape().is_empty() { 0 } else { b.shape().cols }
}

/// The order in which `swaps` leave the rows.
pub(super) fn order<D: Dim>(swaps: &[usize]) -> Matrix<usize, D, U1> {
    let mut order = Matrix::from_shape_fn(swaps.len(), 1, |i, _| i);
    swap_rows(&mut order.buffer.view_mut(), swaps, false);
    order
}

/// The row that `swaps` have brought to `place`.
pub(super) fn origin(place: usize, swaps: &[usize]) -> usize {
    swaps.iter().enumerate().rfold(place, |row, (k, &other)| match row {
        _ if row == k => other,
        _ if row == other => k,
        _ => row,
    })
}
