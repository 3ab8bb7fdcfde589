//! Judges the pivots of a finished LU factorisation.

use expr_storage::{Field, View};
use num_traits::{Float, Zero};

use crate::linalg::support::error::SolveError;
use crate::linalg::support::finite::is_finite;
use crate::linalg::support::pivots::{Standing, tolerance};
use crate::linalg::support::scalars::magnitude;

/// Whether pivot `column.len() - 1`, the last of this column of `U`, is finite and surely not lost
/// to rounding: it is above `share` of the column. No entry of `L` is much above 1, so the column
/// alone bounds the error.
#[inline(always)]
pub(in crate::linalg) fn is_clear<T: Field>(column: &[T], share: T::Real) -> bool {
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
    magnitude(column[column.len() - 1]) > share * sum + least
}

/// Refuses the `factors` of `a` if a pivot is lost or is not finite, and else gives the first that
/// is doubtful. An infinity or a NaN anywhere in `a` reaches some pivot.
#[inline(never)]
pub(super) fn check_pivots<T: Field>(
    a: View<'_, T>,
    factors: &[T],
    height: usize,
    verb: &'static str,
) -> Result<Option<usize>, SolveError> {
    let (n, mut doubtful) = (a.shape().rows, None);
    let share = tolerance(4 * n);
    for k in (0..n).filter(|&k| !is_clear(&factors[k * height..][..=k], share)) {
        let pivot = factors[k + k * height];
        let standing = Standing::in_factors(pivot.modulus(), (factors, height, n), (k, k), k);
        let error = match (pivot.has_finite_parts(), standing) {
            (true, Standing::Clear) => continue,
            (true, Standing::Doubtful) => {
                doubtful = doubtful.or(Some(k));
                continue;
            }
            (false, _) if doubtful.is_none() => SolveError::Overflow { verb },
            _ => SolveError::Singular { verb, pivot: doubtful.unwrap_or(k) },
        };
        return Err(if is_finite(a) { error } else { SolveError::NonFinite { verb } });
    }
    Ok(doubtful)
}
