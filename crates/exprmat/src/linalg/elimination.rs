//! Gaussian elimination with partial pivoting, in place.
//!
//! A matrix is a slice of whole columns of `height` entries, of which the first `n` count and the
//! rest are zeros. A zero pivot leaves its column as it is, so elimination always finishes.

// The inner loops run over the lanes of vectors, where an index reads better than an iterator.
#![allow(clippy::needless_range_loop)]

use expr_eval::simd::{Arithmetic, vectorized};
use expr_storage::{Dim, Field};
use num_traits::{Float, Zero};

use super::Triangle;
use super::blocking::{
    Factor, Home, SMALL, block, columns, columns_mut, halve, split_at_row, subtract_product,
    unrolled,
};
use super::pivots::{largest, magnitude, tolerance};
use super::substitution::System;

/// Factors a small matrix with no padding. Row `k` is swapped with row `swaps[k]`.
#[inline(always)]
pub(super) fn eliminate_small<T: Field, D: Dim>(a: &mut [T], swaps: &mut [usize]) {
    let n = swaps.len();
    let a = &mut a[..n * n];
    unrolled::<D>(
        n,
        #[inline(always)]
        |k| {
            let row = k + largest(&a[k * n..][k..n]).0;
            swaps[k] = row;
            for j in 0..n {
                a.swap(k + j * n, row + j * n);
            }
            let pivot = a[k + k * n];
            let pivot = if pivot.is_zero() { T::one() } else { pivot };
            for i in k + 1..n {
                a[i + k * n] = a[i + k * n].quotient(pivot);
            }
            for j in k + 1..n {
                for i in k + 1..n {
                    a[i + j * n] = a[i + j * n] - a[i + k * n] * a[k + j * n];
                }
            }
        },
    );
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
    let (half, rest) = (halve(swaps.len()), swaps.len() - halve(swaps.len()));
    let ((left, right), (first, second)) =
        (a.split_at_mut(half * height), swaps.split_at_mut(half));
    eliminate(left, (height, n), top, first, home);
    swap_in_columns(right, height, top, first);

    let (done, middle) = (columns(left, height, half), top + half);
    let open = columns_mut(right, height, rest).through(block(top, 0, n - top, rest));
    let (mut beside, corner) = split_at_row(open, half);
    System::new(done.through(block(top, 0, half, half)), Triangle::LOWER.unit())
        .by_halves(beside.reborrow(), home);
    let below = Factor::plain(done.through(block(middle, 0, n - middle, half)));
    subtract_product(corner, below, Factor::plain(beside.view()), home);

    eliminate(right, (height, n), middle, second, home);
    swap_in_columns(left, height, middle, second);
}

/// Swaps rows `top + k` and `swaps[k]` for each `k` in turn.
#[inline(never)]
fn swap_in_columns<T>(a: &mut [T], height: usize, top: usize, swaps: &[usize]) {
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

/// [`eliminate`] for at most [`SMALL`] columns. Each is brought up to date only in its turn.
#[inline(always)]
fn eliminate_panel<T: Field>(
    a: &mut [T],
    (height, n): (usize, usize),
    top: usize,
    swaps: &mut [usize],
    ops: Arithmetic,
) {
    // Running on into the padding leaves no odd rows.
    let end = n.next_multiple_of(SMALL).min(height);
    for j in 0..swaps.len() {
        let (done, column) = a.split_at_mut(j * height);
        let column = &mut column[top..end];
        let (head, tail) = column.split_at_mut(SMALL.min(end - top));
        for k in 0..j {
            let (earlier, factor) = (&done[k * height + top..][..head.len()], head[k]);
            for i in k + 1..head.len() {
                head[i] = ops.mul_sub_from(earlier[i], factor, head[i]);
            }
        }
        let (mut row, size) = largest(&head[j..]);
        row += j;
        let most = subtract_columns(tail, done, (height, top + head.len()), &head[..j], ops);
        if most > size {
            row = head.len() + position(tail, most);
        }

        swaps[j] = top + row;
        let pivot = column[row];
        for k in 0..swaps.len() {
            a.swap(k * height + top + j, k * height + top + row);
        }
        if !pivot.is_zero() {
            let (odd, runs) = a[j * height..][top + j + 1..end].as_rchunks_mut::<4>();
            odd.iter_mut().for_each(|entry| *entry = entry.quotient(pivot));
            for run in runs {
                run.iter_mut().for_each(|entry| *entry = entry.quotient(pivot));
            }
        }
    }
}

/// Subtracts from `target` the columns of `done` from row `first` on, times `factors`. Gives the
/// largest magnitude in the result.
#[inline(always)]
fn subtract_columns<T: Field>(
    target: &mut [T],
    done: &[T],
    (height, mut first): (usize, usize),
    factors: &[T],
    ops: Arithmetic,
) -> T::Real {
    let mut most = [T::Real::zero(); SMALL];
    let (runs, odd) = target.as_chunks_mut::<SMALL>();
    for run in runs {
        let mut sums = *run;
        for (k, &factor) in factors.iter().enumerate() {
            let earlier = &done[k * height + first..][..SMALL];
            for i in 0..SMALL {
                sums[i] = ops.mul_sub_from(earlier[i], factor, sums[i]);
            }
        }
        for i in 0..SMALL {
            most[i] = greater(magnitude(sums[i]), most[i]);
        }
        (*run, first) = (sums, first + SMALL);
    }
    for width in [4, 2, 1] {
        for i in 0..width {
            most[i] = greater(most[i + width], most[i]);
        }
    }
    let mut most = most[0];
    for (i, entry) in odd.iter_mut().enumerate() {
        for (k, &factor) in factors.iter().enumerate() {
            *entry = ops.mul_sub_from(done[k * height + first + i], factor, *entry);
        }
        most = greater(magnitude(*entry), most);
    }
    most
}

/// The greater of two numbers, or `known` if `new` is NaN. It is one instruction.
#[inline(always)]
fn greater<R: PartialOrd>(new: R, known: R) -> R {
    if new > known { new } else { known }
}

/// The index of the first entry whose magnitude is `size`.
#[inline(always)]
fn position<T: Field>(entries: &[T], size: T::Real) -> usize {
    let (runs, odd) = entries.as_chunks::<SMALL>();
    for (index, run) in runs.iter().enumerate() {
        let mut found = 0u8;
        for i in 0..SMALL {
            found |= u8::from(magnitude(run[i]) == size) << i;
        }
        if found != 0 {
            return index * SMALL + found.trailing_zeros() as usize;
        }
    }
    runs.len() * SMALL + largest(odd).0
}

/// Whether pivot `column.len() - 1`, the last of this column of `U`, is finite and surely not lost
/// to rounding. No entry of `L` is much above 1, so the column alone bounds the error.
#[inline(always)]
pub(super) fn is_clear<T: Field>(column: &[T], n: usize) -> bool {
    let (runs, odd) = column.as_chunks::<4>();
    let mut sums = [T::Real::zero(); 4];
    for run in runs {
        for i in 0..4 {
            sums[i] = sums[i] + magnitude(run[i]);
        }
    }
    let sum = (sums[0] + sums[2]) + (sums[1] + sums[3]);
    let sum = odd.iter().fold(sum, |sum, &entry| sum + magnitude(entry));
    let least = T::Real::min_positive_value();
    magnitude(column[column.len() - 1]) > tolerance::<T::Real>(4 * n) * sum + least
}
