//! Products of pivots, with no overflow or underflow on the way.

use expr_storage::Field;
use num_traits::{Float, One, Zero};

use super::scalars::{log_modulus, magnitude, real, sign};

/// The product of `factors`. It is infinite or zero only if the true product is out of range.
#[inline]
pub fn product<T: Field>(factors: impl Iterator<Item = T> + Clone) -> T {
    let mut product = T::one();
    for factor in factors.clone() {
        product = product * factor;
        if !magnitude(product).is_normal() {
            return scaled_product(&mut { factors });
        }
    }
    product
}

/// [`product`], with the powers of a large unit counted apart.
#[cold]
fn scaled_product<T: Field>(factors: &mut dyn Iterator<Item = T>) -> T {
    let unit = real::<T::Real>((1u64 << 32) as f64);
    let (mut product, mut power) = (T::one(), 0i64);
    let mut reduced = |mut value: T| {
        while value.has_finite_parts() && magnitude(value) > unit {
            (value, power) = (value.over_real(unit), power + 1);
        }
        while magnitude(value) > Zero::zero() && magnitude(value) < One::one() {
            (value, power) = (value.times_real(unit), power - 1);
        }
        value
    };
    for factor in factors {
        let factor = reduced(factor);
        product = reduced(product * factor);
    }
    let step = if power < 0 { unit.recip() } else { unit };
    (0..power.abs()).fold(product, |product, _| product.times_real(step))
}

/// The sign of the product of `factors`, and the logarithm of its modulus.
pub fn log_product<T: Field>(factors: impl Iterator<Item = T>) -> (T, T::Real) {
    let (turn, log) = factors.fold((T::one(), T::Real::zero()), |(turn, log), factor| {
        (turn * sign(factor), log + log_modulus(factor))
    });
    (sign(turn), log)
}
