//! Finds the zeros of a stored matrix: its band, and the blocks on its diagonal.
//!
//! Each column is read from its ends toward the band that is known so far, so a dense matrix is
//! given up after two entries, and no entry inside the band is read for that.

// The inner loops run over the lanes of vectors, where an index reads better than an iterator.
#![allow(clippy::needless_range_loop)]

use core::ops::Range;

use expr_eval::simd::vectorized;
use expr_storage::{Field, View};
use num_traits::Zero;

use crate::linalg::support::blocks::block;
use crate::linalg::support::scalars::magnitude;
use crate::linalg::support::widths::Widths;

/// Whether all are zero, which NaN is not. It has no branch, so that it is vectorised.
#[inline(always)]
fn is_zero_run<T: Field>(run: &[T]) -> bool {
    let mut any = false;
    for x in run {
        any |= (x.real_part() != Zero::zero()) | (x.imag_part() != Zero::zero());
    }
    !any
}

#[inline(always)]
fn are_zero<T: Field>(entries: &[T]) -> bool {
    let Some(last) = entries.last_chunk::<8>() else { return is_zero_run(entries) };
    if !entries[0].is_zero() {
        return false;
    }
    // Sums of magnitudes keep up with the cache, where a test of each run would not.
    let ((long, rest), mut sums) = (entries.as_chunks::<16>(), [T::Real::zero(); 16]);
    for run in long {
        for i in 0..16 {
            sums[i] = sums[i] + magnitude(run[i]);
        }
    }
    if sums.iter().fold(false, |any, sum| any | !sum.is_zero()) {
        return false;
    }
    for run in rest.as_chunks::<8>().0 {
        if !is_zero_run(run) {
            return false;
        }
    }
    is_zero_run(last)
}

/// `rows` of column `j`, unless they are all zero.
#[inline(always)]
fn unless_zero<T: Field>(a: View<'_, T>, j: usize, rows: Range<usize>) -> Option<View<'_, T>> {
    if rows.is_empty() {
        return None;
    }
    let part = a.through(block(rows.start, j, rows.len(), 1));
    let is_zero = match part.as_slice() {
        Some(entries) => are_zero(entries),
        None => count_zeros(part, false) == rows.len(),
    };
    if is_zero { None } else { Some(part) }
}

/// The zeros that a column starts with, or `at_end` ends with.
#[inline(never)]
fn count_zeros<T: Field>(column: View<'_, T>, at_end: bool) -> usize {
    let (mut entries, counts) = (column.into_iter(), |x: &T| !x.is_zero());
    let zeros = if at_end { entries.rev().position(counts) } else { entries.position(counts) };
    zeros.unwrap_or(column.shape().rows)
}

/// The narrowest band that holds the square `a`, which is known to lie in `most`. It gives up as
/// soon as the band that it has found so far `is_too_wide`.
#[inline(never)]
pub(super) fn find_band<T: Field>(
    a: View<'_, T>,
    most: Widths,
    is_too_wide: &dyn Fn(Widths) -> bool,
) -> Option<Widths> {
    vectorized(
        #[inline(always)]
        move |_| {
            let mut found = Widths { below: 0, above: 0, ..most };
            for j in 0..most.n {
                let (outer, inner, before) = (most.rows(j), found.rows(j), found);
                if let Some(head) = unless_zero(a, j, outer.start..inner.start) {
                    found.above = j - outer.start - count_zeros(head, false);
                }
                if let Some(tail) = unless_zero(a, j, inner.end..outer.end) {
                    found.below = outer.end - 1 - j - count_zeros(tail, true);
                }
                if found != before && is_too_wide(found) {
                    return None;
                }
            }
            Some(found)
        },
    )
}

/// The rows of each block on the diagonal of `a`, which lies in the band `widths`.
pub(super) fn find_blocks<T: Field>(
    a: View<'_, T>,
    widths: Widths,
) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;
    core::iter::from_fn(move || {
        let rows = (start < widths.n).then(|| start..end_of_block(a, widths, start))?;
        start = rows.end;
        Some(rows)
    })
}

/// Where the block ends that begins at `start`.
#[inline(never)]
fn end_of_block<T: Field>(a: View<'_, T>, widths: Widths, start: usize) -> usize {
    /// Smaller blocks join the next, since each block costs some calls and a scan beside it.
    const LEAST: usize = 12;
    vectorized(
        #[inline(always)]
        move |_| {
            let (mut j, mut end) = (start, widths.n.min(start + LEAST));
            // The block takes in what lies below its own columns, and then any later column that
            // holds something in its rows.
            while j < widths.n.min(end + widths.above) {
                let rows = widths.rows(j);
                if j < end {
                    if let Some(tail) = unless_zero(a, j, end..rows.end) {
                        end = rows.end - count_zeros(tail, true);
                    }
                } else if unless_zero(a, j, rows.start.max(start)..end).is_some() {
                    (j, end) = (end, j + 1);
                    continue;
                }
                j += 1;
            }
            end
        },
    )
}
