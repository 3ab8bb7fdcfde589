//! Permutations that are kept as a list of swaps: step `k` swaps rows `k` and `swaps[k]`.

use core::hint::select_unpredictable;

use expr_storage::{Dim, Field, ViewMut};

use super::blocks::{column_of, entry};
use super::sizes::{SMALL, unrolled};
use crate::{Matrix, U1};

/// Swaps rows `k` and `swaps[k]` for each `k` in turn. With `undo`, the last comes first.
#[inline(always)]
pub fn swap_rows<T: Copy>(b: &mut ViewMut<'_, T>, swaps: &[usize], undo: bool) {
    for j in 0..columns_with_rows(b) {
        for step in 0..swaps.len() {
            let k = if undo { swaps.len() - 1 - step } else { step };
            let value = *entry(b, k, j);
            *entry(b, k, j) = core::mem::replace(entry(b, swaps[k], j), value);
        }
    }
}

/// [`swap_rows`] for many entries. It follows the memory, in either layout.
#[inline(never)]
pub fn swap_long_rows<T: Copy>(mut b: ViewMut<'_, T>, swaps: &[usize], undo: bool) {
    let strides = b.raw();
    if strides.row_stride == 1 {
        for j in 0..columns_with_rows(&b) {
            let (column, steps) = (column_of(&mut b, j), swaps.iter().enumerate());
            match undo {
                true => steps.rev().for_each(|(k, &other)| column.swap(k, other)),
                false => steps.for_each(|(k, &other)| column.swap(k, other)),
            }
        }
    } else if strides.col_stride == 1 {
        for step in 0..swaps.len() {
            let k = if undo { swaps.len() - 1 - step } else { step };
            let (first, last) = (k.min(swaps[k]), k.max(swaps[k]));
            if first < last {
                let (mut early, mut late) = b.reborrow().t().split_at_col(last);
                column_of(&mut early, first).swap_with_slice(column_of(&mut late, 0));
            }
        }
    } else {
        swap_rows(&mut b, swaps, undo);
    }
}

/// [`swap_rows`] for a small matrix, which loads each row from where it was.
#[inline(always)]
pub fn gather_rows<T: Field, D: Dim>(b: &mut ViewMut<'_, T>, swaps: &[usize]) {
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
pub fn order<D: Dim>(swaps: &[usize]) -> Matrix<usize, D, U1> {
    let mut order = Matrix::from_shape_fn(swaps.len(), 1, |i, _| i);
    swap_rows(&mut order.buffer.view_mut(), swaps, false);
    order
}

/// The row that `swaps` have brought to `place`.
pub fn origin(place: usize, swaps: &[usize]) -> usize {
    swaps.iter().enumerate().rfold(place, |row, (k, &other)| match row {
        _ if row == k => other,
        _ if row == other => k,
        _ => row,
    })
}

/// Sorts by selection, which makes the fewest swaps, and reports each.
pub fn sort_by_swaps<T: Copy>(
    values: &mut [T],
    before: fn(T, T) -> bool,
    swap: &mut dyn FnMut(usize, usize),
) {
    for p in 0..values.len() {
        let q = (p..values.len()).fold(p, |q, k| if before(values[k], values[q]) { k } else { q });
        values.swap(p, q);
        swap(p, q);
    }
}
