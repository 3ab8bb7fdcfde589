//! Powers of two that bring a system near one. They scale exactly, and keep sums of squares in range.

use num_traits::{Float, NumCast, One, Zero};

use crate::{Field, Real, Reduce};

/// The greatest exponent whose power of two, and its reciprocal, are normal numbers.
fn most<R: Real>() -> i32 {
    NumCast::from(-R::min_positive_value().log2().round()).unwrap_or(0)
}

/// The exponent of about the largest of `entries`, unless that is zero or not finite.
pub(super) fn exponent<T: Field>(entries: &[T]) -> Option<i32> {
    let size = super::run::column(entries).norm_max();
    let found = (size > T::Real::zero()).then(|| NumCast::from(size.log2().floor()))?;
    let most = most::<T::Real>();
    // The modulus of a finite complex number may overflow.
    let found = found.or_else(|| entries.iter().all(|x| x.has_finite_parts()).then_some(most));
    found.map(|found: i32| found.clamp(-most, most))
}

/// The same, or zero if the entries are near enough to one that scaling them is not worth a pass.
pub(super) fn extreme_exponent<T: Field>(entries: &[T]) -> i32 {
    exponent(entries).filter(|found| found.abs() > most::<T::Real>() / 8).unwrap_or(0)
}

/// Multiplies by two to the `power`, which may be twice as large as an exponent.
pub(super) fn shift<T: Field>(entries: &mut [T], power: i32) {
    if power != 0 {
        let two = T::Real::one() + T::Real::one();
        let (first, second) = (two.powi(power / 2), two.powi(power - power / 2));
        entries.iter_mut().for_each(|x| *x = x.times_real(first).times_real(second));
    }
}
