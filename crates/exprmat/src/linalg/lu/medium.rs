//! Gaussian elimination one column at a time, for matrices too small to repay panels and products.

// The inner loops run over the lanes of vectors, where an index reads better than an iterator.
#![allow(clippy::needless_range_loop)]

use expr_eval::simd::{Arithmetic, vectorized};
use expr_storage::Field;

use super::pivots::is_clear;
use crate::linalg::support::panel::{each_column, in_runs};
use crate::linalg::support::pivots::{largest, safe_tolerance};

/// Factors `a`, which has no padding, in place. Returns false, and leaves it spoiled, at the first
/// pivot that is under the [`safe_tolerance`].
#[inline(never)]
pub(super) fn eliminate_medium<T: Field>(a: &mut [T], swaps: &mut [usize]) -> bool {
    vectorized(
        #[inline(always)]
        move |ops| {
            let (n, share) = (swaps.len(), safe_tolerance(swaps.len()));
            for k in 0..n {
                let row = k + largest(&a[k * n..][k..n]).0;
                swaps[k] = row;
                each_column(a, n).for_each(|column| column.swap(k, row));
                let (column, later) = a[k * n..].split_at_mut(n);
                if !is_clear(&column[..=k], share) {
                    return false;
                }
                in_runs!(k + 1..n, |first| update::<T>(column, later, k, first, ops));
            }
            true
        },
    )
}

/// Turns `W` rows of `column`, from `first` on, into multipliers. Subtracts those multiples of row
/// `k` from the same rows of the `later` columns.
#[inline(always)]
fn update<T: Field, const W: usize>(
    column: &mut [T],
    later: &mut [T],
    k: usize,
    first: usize,
    ops: Arithmetic,
) {
    let (n, pivot) = (column.len(), column[k]);
    let mut multipliers = [T::zero(); W];
    let run = &mut column[first..][..W];
    for i in 0..W {
        multipliers[i] = run[i].quotient(pivot);
    }
    run.copy_from_slice(&multipliers);
    for column in each_column(later, n) {
        let factor = column[k];
        let run = &mut column[first..][..W];
        for i in 0..W {
            run[i] = ops.mul_sub_from(multipliers[i], factor, run[i]);
        }
    }
}
