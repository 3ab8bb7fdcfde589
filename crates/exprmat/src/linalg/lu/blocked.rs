//! Gaussian elimination with partial pivoting, by panels and products.
//!
//! A matrix is a slice of whole columns of `height` entries, of which the first `n` count and the
//! rest are zeros. A zero pivot leaves its column as it is, so elimination always finishes.
//!
//! Within a panel no row moves until the end, because a vector load stalls on a recent scalar
//! store. A pivot's row is eliminated like any other: its multiplier is exactly one, so it turns to
//! exact zeros and is never chosen again. Its part of `U` is kept aside until the rows are swapped.

// The inner loops run over the lanes of vectors, where an index reads better than an iterator.
#![allow(clippy::needless_range_loop)]

use core::hint::select_unpredictable;

use expr_eval::blocks::{Factor, subtract_product};
use expr_eval::memory::Home;
use expr_eval::simd::{Arithmetic, vectorized};
use expr_storage::Field;
use num_traits::Zero;

use crate::linalg::support::blocks::{block, columns, columns_mut, split_at_row};
use crate::linalg::support::panel::{map_column, panel_rows, position, subtract_columns};
use crate::linalg::support::permutation::origin;
use crate::linalg::support::sizes::{SMALL, halve};
use crate::linalg::triangular::Triangle;
use crate::linalg::triangular::substitution::System;

/// Turns `column` into multipliers, and gives the row of its pivot: `largest`, or if the column
/// has none, the row that needs no swap. Sets `pivot`, and the last of `swaps`.
#[inline(always)]
fn take_pivot<T: Field>(
    column: &mut [T],
    largest: Option<usize>,
    swaps: &mut [usize],
    pivot: &mut T,
) -> usize {
    let (swap, earlier) = swaps.split_last_mut().expect("this step has a swap");
    let Some(row) = largest else {
        let row = origin(earlier.len(), earlier).min(column.len() - 1);
        (*pivot, *swap) = (core::mem::replace(&mut column[row], T::one()), earlier.len());
        return row;
    };
    // Follow the row through the earlier swaps, which have been recorded but not made.
    *swap = earlier
        .iter()
        .enumerate()
        .fold(row, |place, (k, &to)| select_unpredictable(place == k, to, place));
    let divisor = column[row];
    map_column(column, |entry| entry.quotient(divisor));
    if const { !T::KIND.class().is_real_float() } {
        column[row] = T::one();
    }
    *pivot = divisor;
    row
}

/// Factors rows `top..n` of the columns `a`, one for each entry of `swaps`.
pub(super) fn eliminate<T: Field>(
    a: &mut [T],
    (height, n): (usize, usize),
    top: usize,
    swaps: &mut [usize],
    home: Home,
) {
    if swaps.len() <= SMALL {
        return vectorized(
            #[inline(always)]
            move |ops| eliminate_panel(a, (height, n), top, swaps, ops),
        );
    }
    let half = halve(swaps.len());
    let ((left, right), (first, second)) =
        (a.split_at_mut(half * height), swaps.split_at_mut(half));
    eliminate(left, (height, n), top, first, home);
    update(left, right, (height, n), top, first, home);
    eliminate(right, (height, n), top + half, second, home);
    swap_in_columns(left, height, top + half, second);
}

/// Takes in the columns `open` the steps from `top` on, which have left `done` and `swaps`.
pub(super) fn update<T: Field>(
    done: &[T],
    open: &mut [T],
    (height, n): (usize, usize),
    top: usize,
    swaps: &[usize],
    home: Home,
) {
    swap_in_columns(open, height, top, swaps);
    let (steps, cols) = (swaps.len(), open.len() / height);
    let (done, middle) = (columns(done, height, steps), top + steps);
    let open = columns_mut(open, height, cols).through(block(top, 0, n - top, cols));
    let (mut beside, corner) = split_at_row(open, steps);
    System::new(done.through(block(top, 0, steps, steps)), Triangle::LOWER.unit())
        .by_halves(beside.reborrow(), home);
    let below = Factor::plain(done.through(block(middle, 0, n - middle, steps)));
    subtract_product(corner, below, Factor::plain(beside.view()), home);
}

/// Swaps rows `top + k` and `swaps[k]` for each `k` in turn.
#[inline(never)]
pub(super) fn swap_in_columns<T>(a: &mut [T], height: usize, top: usize, swaps: &[usize]) {
    const GROUP: usize = 4;
    let mut groups = a.chunks_exact_mut(GROUP * height);
    for group in &mut groups {
        let mut columns = group.chunks_exact_mut(height);
        let mut group: [_; GROUP] =
            core::array::from_fn(|_| &mut columns.next().expect("a column")[..height]);
        for (k, &row) in (top..).zip(swaps) {
            group.iter_mut().for_each(|column| column.swap(k, row));
        }
    }
    for column in groups.into_remainder().chunks_exact_mut(height) {
        (top..).zip(swaps).for_each(|(k, &row)| column.swap(k, row));
    }
}

/// [`eliminate`] for at most [`SMALL`] columns. It is left-looking: a column gets all its updates
/// just before its pivot is chosen.
#[inline(always)]
fn eliminate_panel<T: Field>(
    a: &mut [T],
    (height, n): (usize, usize),
    top: usize,
    swaps: &mut [usize],
    ops: Arithmetic,
) {
    let (rows, width) = (panel_rows((height, n), top), swaps.len().min(SMALL));
    let (mut upper, mut pivots) = ([[T::zero(); SMALL]; SMALL], [T::zero(); SMALL]);
    let starts: [usize; SMALL] = core::array::from_fn(|j| j.min(width - 1) * height + top);
    for j in 0..width {
        let (done, column) = a.split_at_mut(j * height);
        let (column, factors) = (&mut column[rows.clone()], upper[..j].iter().map(|row| row[j]));
        let most = subtract_columns(column, (done.chunks_exact(height), top), factors, ops);
        let largest = if most > Zero::zero() { Some(position(column, most)) } else { None };
        let row = take_pivot(column, largest, &mut swaps[..=j], &mut pivots[j]);

        // The same steps as `subtract_columns` will take in this row, so that they cancel.
        let mut sums = [T::zero(); SMALL];
        for i in 0..SMALL {
            sums[i] = a[starts[i] + row];
        }
        for k in 0..j {
            let multiplier = a[starts[k] + row];
            for i in 0..SMALL {
                sums[i] = ops.mul_sub_from(multiplier, upper[k][i], sums[i]);
            }
        }
        upper[j] = sums;
    }
    swaps.iter_mut().for_each(|row| *row += top);
    swap_in_columns(a, height, top, swaps);
    for j in 0..width {
        let column = &mut a[starts[j]..][..=j];
        for k in 0..j {
            column[k] = upper[k][j];
        }
        column[j] = pivots[j];
    }
}
