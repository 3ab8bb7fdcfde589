//! Exact changes that prepare a matrix for the QR iteration: permuting, balancing and scaling.

use core::ops::Range;

use expr_storage::{Field, Real};
use num_traits::{Float, One, Zero};

use super::grid::{Grid, larger_part, largest};
use crate::linalg::support::scalars::{binary_scale, greater, least_square, real};

/// Permutes rows and columns alike, until `a` is upper triangular outside one diagonal block, and
/// returns that block. The eigenvalues outside it are then exact.
///
/// `swaps` records the steps, for [`undo_isolation`]. `counts` is room for one list.
pub fn isolate<T: Field>(
    a: &mut Grid<'_, T>,
    swaps: &mut [usize],
    counts: &mut [usize],
) -> Range<usize> {
    let (n, mut start, mut end) = (a.side, 0, a.side);
    let is_set = |x: &T| usize::from(!x.is_zero());
    // Nothing moves if a cycle runs through all the coordinates.
    if n > 1 && (0..n).all(|k| !a[(k, if k == 0 { n - 1 } else { k - 1 })].is_zero()) {
        return 0..n;
    }
    let mut exchange = |a: &mut Grid<'_, T>, counts: &mut [usize], from: usize, to: usize| {
        swaps[to] = from;
        if from != to {
            counts.swap(from, to);
            a.swap_rows(from, to);
            a.swap_columns(from, to);
        }
    };
    // A row with nothing off the diagonal goes to the bottom.
    counts.fill(0);
    for j in 0..n {
        counts.iter_mut().zip(a.column(j)).for_each(|(count, x)| *count += is_set(x));
        counts[j] -= is_set(&a[(j, j)]);
    }
    while let Some(row) = counts[..end].iter().rposition(|&count| count == 0) {
        end -= 1;
        exchange(a, counts, row, end);
        counts[..end].iter_mut().zip(a.column(end)).for_each(|(count, x)| *count -= is_set(x));
    }
    // Such a column goes to the left.
    for j in 0..end {
        counts[j] = a.column(j)[..end].iter().map(is_set).sum::<usize>() - is_set(&a[(j, j)]);
    }
    while let Some(col) = (start..end).find(|&j| counts[j] == 0) {
        exchange(a, counts, col, start);
        (start + 1..end).for_each(|j| counts[j] -= is_set(&a[(start, j)]));
        start += 1;
    }
    start..end
}

/// Takes the rows of `vectors` back to the order from before [`isolate`].
pub fn undo_isolation<T: Field>(vectors: &mut Grid<'_, T>, swaps: &[usize], active: Range<usize>) {
    for j in 0..vectors.side {
        let column = vectors.column_mut(j);
        (0..active.start)
            .rev()
            .chain(active.end..swaps.len())
            .for_each(|k| column.swap(k, swaps[k]));
    }
}

/// Changes the unit of each `active` coordinate by a power of two, until its row and its column are
/// alike in size. `units` starts as ones. That keeps the eigenvalues, and can save many digits.
pub fn balance<T: Field>(a: &mut Grid<'_, T>, active: Range<usize>, units: &mut [T::Real]) {
    const MOST_SWEEPS: usize = 100;
    let (n, least, four) = (a.side, least_square::<T::Real>(), real::<T::Real>(4.0));
    let in_row = |a: &Grid<'_, T>, k: usize, cols: Range<usize>| {
        cols.fold(T::Real::zero(), |most, j| greater(larger_part(a[(k, j)]), most))
    };
    for _ in 0..MOST_SWEEPS {
        let mut changed = false;
        for k in active.clone() {
            let (across, down) =
                (in_row(a, k, active.clone()), largest(&a.column(k)[active.clone()]));
            if across < four * down && down < four * across {
                continue;
            }
            // A row or column that has underflowed gives a unit that is out of range.
            let factor = (across.sqrt() / down.sqrt()).log2().trunc().exp2();
            let unit = units[k] * factor;
            let outside = largest(&a.column(k)[..active.start]) * factor
                + in_row(a, k, active.end..n) / factor;
            if !factor.is_one() && least < unit && unit < least.recip() && outside.is_finite() {
                for i in (0..n).filter(|&i| i != k) {
                    a[(i, k)] = a[(i, k)].times_real(factor);
                    a[(k, i)] = a[(k, i)].over_real(factor);
                }
                (units[k], changed) = (unit, true);
            }
        }
        if !changed {
            break;
        }
    }
}

/// Divides the diagonal block `span` by the [`safe_scale`] of its entries, and returns that.
pub fn rescale<T: Field>(a: &mut Grid<'_, T>, span: Range<usize>) -> T::Real {
    let scale = safe_scale(a.largest(span.clone()));
    if !scale.is_one() {
        a.map(span, |entry| entry.over_real(scale));
    }
    scale
}

/// A power of two that brings a small `size` up to about one. A large one comes down only until
/// sums of its squares are safe, so that the small entries beside it seldom underflow.
pub fn safe_scale<R: Real>(size: R) -> R {
    let ceiling = R::max_value().sqrt() * R::epsilon();
    if size > ceiling { binary_scale(size / ceiling) } else { binary_scale(size.min(R::one())) }
}
