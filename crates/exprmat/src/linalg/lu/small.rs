//! Gaussian elimination with partial pivoting, unrolled for small matrices.

// The inner loops run over the lanes of vectors, where an index reads better than an iterator.
#![allow(clippy::needless_range_loop)]

use expr_eval::blocks::Factor;
use expr_storage::{Dim, Field, View};

use crate::linalg::support::pivots::largest;
use crate::linalg::support::sizes::{SMALL, unrolled};

/// Writes the factors of the small matrix `a` to `out`, which has no padding. Row `k` is swapped
/// with row `swaps[k]`.
///
/// Rows stay where they are, and only their indices are swapped. Each row is stored in reverse, so
/// that its unfinished part starts at index 0 in every step, and SIMD loads match earlier stores.
#[inline(always)]
pub(super) fn eliminate_small<T: Field, D: Dim>(
    a: View<'_, T>,
    out: &mut [T],
    swaps: &mut [usize],
) {
    let n = swaps.len();
    // `column` holds the candidates for the next pivot.
    let (mut rows, mut column) = ([[T::zero(); SMALL]; SMALL], [T::zero(); SMALL]);
    unrolled::<D>(
        n,
        #[inline(always)]
        |i| {
            for j in 0..n {
                rows[i][n - 1 - j] = Factor::plain(a).at(i, j);
            }
            column[i] = rows[i][n - 1];
        },
    );
    let mut order = Order::FIRST;
    unrolled::<D>(
        n,
        #[inline(always)]
        |k| {
            let rest = n - 1 - k;
            swaps[k] = k + largest(&column[k..n]).0;
            let top = rows[order.at(swaps[k])];
            order.replace(swaps[k], order.at(k));
            let pivot = if top[rest].is_zero() { T::one() } else { top[rest] };
            for i in k + 1..n {
                let row = &mut rows[order.at(i)];
                let multiplier = row[rest].quotient(pivot);
                for j in 0..rest {
                    row[j] = row[j] - multiplier * top[j];
                }
                (column[i], row[rest]) = (row[rest - 1], multiplier);
            }
            for j in 0..n {
                out[k + j * n] = top[n - 1 - j];
            }
        },
    );
}

/// The row at each place of a small matrix, as octal digits. In a register, a swap needs no branch
/// and no store.
#[derive(Clone, Copy)]
struct Order(u32);

impl Order {
    const FIRST: Self = Self(0o7654_3210);

    #[inline(always)]
    fn at(self, place: usize) -> usize {
        (self.0 >> (3 * place)) as usize % SMALL
    }

    #[inline(always)]
    fn replace(&mut self, place: usize, row: usize) {
        self.0 ^= ((self.at(place) ^ row) as u32) << (3 * place);
    }
}
