//! Functions of one scalar: its size, its direction, and conversions.

use expr_storage::{Field, Real};
use num_traits::{Float, One};

/// `value` over its modulus, or zero for zero.
pub fn sign<T: Field>(value: T) -> T {
    let (value, _) = with_normal_modulus(value);
    if value.is_zero() { T::zero() } else { value.over_real(value.modulus()) }
}

/// The natural logarithm of the modulus.
pub fn log_modulus<T: Field>(value: T) -> T::Real {
    let (value, scale) = with_normal_modulus(value);
    value.modulus().ln() + scale.ln()
}

/// `value` over a power of two, and that power. The modulus of a complex number with finite parts
/// may overflow or be subnormal, and that of the result does neither.
fn with_normal_modulus<T: Field>(value: T) -> (T, T::Real) {
    let (size, one) = (magnitude(value), T::Real::one());
    if !T::IS_COMPLEX || size.is_normal() {
        return (value, one);
    }
    let scale = if size > one { one + one } else { Float::epsilon() };
    (value.over_real(scale), scale)
}

/// The size by which pivots are compared. For a complex number it is `|re| + |im|`, which is
/// cheaper than the modulus and within a factor of √2 of it.
#[inline(always)]
pub fn magnitude<T: Field>(value: T) -> T::Real {
    let real = value.real_part().abs();
    if T::IS_COMPLEX { real + value.imag_part().abs() } else { real }
}

/// The greater of two numbers, or `known` if `new` is NaN. It is one instruction.
#[inline(always)]
pub fn greater<R: PartialOrd>(new: R, known: R) -> R {
    if new > known { new } else { known }
}

/// `value` as a real scalar.
#[inline(always)]
pub fn real<R: Real>(value: f64) -> R {
    R::from(value).expect("a float converts to a real scalar")
}

/// The least sum of squares that underflow cannot have spoiled.
#[inline(always)]
pub fn least_square<T: Real>() -> T {
    T::min_positive_value() / T::epsilon()
}

/// A power of two near `size`, by which a division is exact. It is one if `size` is zero or is
/// near enough to one.
pub fn binary_scale<T: Real>(size: T) -> T {
    let near = (T::one() + T::one()).powi(10);
    if size.is_zero() || near.recip() <= size && size <= near {
        return T::one();
    }
    (size.log2().floor() - T::one()).exp2().max(T::min_positive_value())
}

/// The number of modulus one that points the way of `x`, given the modulus of `x`.
#[inline(always)]
pub fn phase<T: Field>(x: T, modulus: T::Real) -> T {
    if !T::IS_COMPLEX {
        T::from_real(T::Real::one().copysign(x.real_part()))
    } else if modulus >= Float::min_positive_value() {
        x.over_real(modulus)
    } else {
        T::one()
    }
}

/// Entry `i` of a fixed sequence in `-1..1` that has no pattern, to start an iteration from.
pub fn scattered<R: Real>(i: usize) -> R {
    let golden = (i as u32).wrapping_add(1).wrapping_mul(0x9e37_79b9);
    real(
        f64::from((golden ^ (golden >> 15)).wrapping_mul(0x9e37_79b9) as i32)
            / f64::from(1u32 << 31),
    )
}
