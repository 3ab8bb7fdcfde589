//! Singular values and eigenvalues.

mod condensed;
pub(super) mod general;
mod jacobi;
mod jacobi_definite;
mod survey;
pub(super) mod svd;
pub(super) mod svd_full;
mod svd_methods;
pub(super) mod symmetric;

use expr_storage::Field;
use num_traits::One;

use super::support::error::DECOMPOSE;
use super::support::finite::check_finite;
use super::support::scalars::binary_scale;
use super::support::vectors::largest_part;
use crate::Error;

/// Divides `entries` by a power of two that brings the largest near one, and returns that power.
pub(super) fn normalise<T: Field>(entries: &mut [T]) -> Result<T::Real, Error> {
    check_finite(DECOMPOSE, entries)?;
    let scale = binary_scale(largest_part(&*entries));
    if !scale.is_one() {
        entries.iter_mut().for_each(|entry| *entry = entry.over_real(scale));
    }
    Ok(scale)
}
