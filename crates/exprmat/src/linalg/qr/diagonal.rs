//! Judges from the diagonal of `R` whether the columns are independent.

use expr_storage::Field;

use crate::Error;
use crate::linalg::support::error::{SOLVE, SolveError};
use crate::linalg::support::finite::check_finite;
use crate::linalg::support::scalars::magnitude;

/// Whether the last entry of a column of `R` is finite, and is not lost beside any other.
#[inline(always)]
pub(super) fn is_clear<T: Field>(column: &[T], tolerance: T::Real) -> bool {
    let pivot = magnitude(column[column.len() - 1]);
    column.iter().fold(true, |clear, &entry| clear & (magnitude(entry) * tolerance < pivot))
}

#[inline(never)]
pub(super) fn check_pivots<T: Field>(
    factors: &[T],
    rows: usize,
    cols: usize,
    tolerance: T::Real,
) -> Result<(), Error> {
    let Some(pivot) = (0..cols).find(|&k| !is_clear(&factors[k * rows..][..=k], tolerance)) else {
        return Ok(());
    };
    check_finite(SOLVE, factors)?;
    Err(SolveError::Singular { verb: SOLVE, pivot }.into())
}
