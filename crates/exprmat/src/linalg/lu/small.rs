//! Gaussian elimination with partial pivoting, and solving, unrolled for small matrices.

// The inner loops run over the lanes of vectors, where an index reads better than an iterator.
#![allow(clippy::needless_range_loop)]

use expr_storage::{Dim, Field, ViewMut};

use super::pivots::is_clear;
use super::swaps::Digits;
use crate::linalg::support::blocks::{columns, columns_mut};
use crate::linalg::support::permutation::gather_rows;
use crate::linalg::support::pivots::{largest, tolerance};
use crate::linalg::support::sizes::{SMALL, counting_down, small_side, unrolled};
use crate::linalg::triangular::Triangle;
use crate::linalg::triangular::substitution::System;

/// Factors the small matrix `a`, which has no padding, in place. Row `k` is swapped with row
/// `swaps[k]`. Returns whether every pivot [is clear](is_clear).
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn eliminate_small<T: Field, D: Dim>(a: &mut [T], swaps: &mut [usize]) -> bool {
    let n = small_side::<D>(swaps.len());
    let (a, swaps) = (&mut a[..n * n], &mut swaps[..n]);
    if const { matches!(D::MAX, Some(..=2)) } {
        eliminate_in::<T, D, 2>(a, swaps);
    } else if const { matches!(D::MAX, Some(..=4)) } {
        eliminate_in::<T, D, 4>(a, swaps);
    } else {
        eliminate_in::<T, D, SMALL>(a, swaps);
    }
    let (mut clear, share) = (true, tolerance(4 * n));
    unrolled::<D>(
        n,
        #[inline(always)]
        |k| clear &= is_clear(&a[k * n..][..=k], share),
    );
    clear
}

/// [`eliminate_small`] for a side `n` that is known only at run time.
#[inline(never)]
pub(super) fn eliminate_to_digits<T: Field, D: Dim>(a: &mut [T], n: usize) -> (Digits, bool) {
    let swaps = &mut [0; SMALL][..small_side::<D>(n)];
    let clear = eliminate_small::<T, D>(a, swaps);
    (Digits::pack::<D>(swaps), clear)
}

/// [`solve_small`] for one column, with what [`eliminate_to_digits`] has left.
#[inline(never)]
pub(super) fn solve_by_digits<T: Field, D: Dim>(factors: &[T], swaps: Digits, x: &mut [T]) {
    let n = small_side::<D>(x.len());
    solve_small::<T, D>(factors, swaps.unpack(n, &mut [0; SMALL]), columns_mut(x, n, 1));
}

/// Replaces `b` with the solution for what [`eliminate_small`] has written.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn solve_small<T: Field, D: Dim>(factors: &[T], swaps: &[usize], mut b: ViewMut<'_, T>) {
    let n = small_side::<D>(swaps.len());
    assert!(b.shape().rows == n, "the right side is as high as the matrix");
    let factors = columns(&factors[..n * n], n, n);
    gather_rows::<T, D>(&mut b, &swaps[..n]);
    System::new(factors, Triangle::LOWER.unit()).solve::<D>(b.reborrow());
    System::new(factors, Triangle::UPPER).solve::<D>(b);
}

/// Eliminates in a local array of side `W`, which is a power of two.
///
/// Rows stay where they are, and only their indices are swapped. The matrix takes the last places,
/// and each row is stored in reverse. So the positions in a step depend only on how many steps are
/// left, and SIMD loads match earlier stores.
#[inline(always)]
fn eliminate_in<T: Field, D: Dim, const W: usize>(a: &mut [T], swaps: &mut [usize]) {
    let n = swaps.len();
    // `column` holds the candidates for the next pivot.
    let (mut rows, mut column) = ([[T::zero(); W]; W], [T::zero(); W]);
    counting_down::<D>(
        n,
        #[inline(always)]
        |rest| {
            let row = &mut rows[W - 1 - rest];
            for j in 0..n {
                row[(n - 1 - j) % W] = a[n - 1 - rest + j * n];
            }
            column[W - 1 - rest] = a[n - 1 - rest];
        },
    );
    let mut order = Digits::RISING;
    counting_down::<D>(
        n,
        #[inline(always)]
        |rest| {
            let (k, place) = (n - 1 - rest, W - 1 - rest);
            let offset = largest(&column[place..]).0;
            swaps[k] = k + offset;
            let chosen = order.at(place + offset) % W;
            let top = rows[chosen];
            order.replace(place + offset, order.at(place));
            let pivot = if top[rest].is_zero() { T::one() } else { top[rest] };
            for i in place + 1..W {
                let row = &mut rows[order.at(i) % W];
                let multiplier = row[rest].quotient(pivot);
                for j in 0..rest {
                    row[j] = row[j] - multiplier * top[j];
                }
                (column[i], row[rest]) = (row[rest - 1], multiplier);
            }
            for j in 0..n {
                a[k + j * n] = rows[chosen][(n - 1 - j) % W];
            }
        },
    );
}
