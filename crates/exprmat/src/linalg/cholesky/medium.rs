//! The Cholesky factor one column at a time, for matrices too small to repay products.

// The inner loops run over the lanes of vectors, where an index reads better than an iterator.
#![allow(clippy::needless_range_loop)]

use expr_eval::simd::{Arithmetic, vectorized};
use expr_storage::Field;
use num_traits::Float;

use crate::linalg::support::panel::in_runs;
use crate::linalg::support::pivots::safe_tolerance;

/// Factors `a`, which has no padding, in place. Returns false, and leaves it spoiled, at the first
/// pivot that is under the [`safe_tolerance`].
#[inline(never)]
pub(super) fn factor_medium<T: Field>(a: &mut [T], n: usize) -> bool {
    vectorized(
        #[inline(always)]
        move |ops| {
            let share = safe_tolerance::<T::Real>(n);
            for j in 0..n {
                let (done, column) = a[..(j + 1) * n].split_at_mut(j * n);
                let pivot = updated::<T, 1>(done, column, j, j, ops)[0].real_part();
                let is_clear = pivot > share * column[j].real_part().abs();
                if !is_clear {
                    return false;
                }
                let root = pivot.sqrt();
                let scale = root.recip();
                column[j] = T::from_real(root);
                in_runs!(j + 1..n, |first| finish::<T>(done, column, (j, first), scale, ops));
            }
            true
        },
    )
}

/// `W` rows of column `j` from `first` on, less what the columns that are `done` account for.
#[inline(always)]
fn updated<T: Field, const W: usize>(
    mut done: &[T],
    column: &[T],
    j: usize,
    first: usize,
    ops: Arithmetic,
) -> [T; W] {
    let mut sums = [T::zero(); W];
    sums.copy_from_slice(&column[first..][..W]);
    while let Some(earlier) = done.split_off(..column.len()) {
        let (factor, run) = (earlier[j].conjugate(), &earlier[first..][..W]);
        for i in 0..W {
            sums[i] = ops.mul_sub_from(run[i], factor, sums[i]);
        }
    }
    sums
}

/// Replaces those rows with their [`updated`] values, times `scale`.
#[inline(always)]
fn finish<T: Field, const W: usize>(
    done: &[T],
    column: &mut [T],
    (j, first): (usize, usize),
    scale: T::Real,
    ops: Arithmetic,
) {
    let sums = updated::<T, W>(done, column, j, first, ops);
    let run = &mut column[first..][..W];
    for i in 0..W {
        run[i] = sums[i].times_real(scale);
    }
}
