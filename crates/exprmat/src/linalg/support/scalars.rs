//! Functions of one scalar: its size, its direction, and conversions.

use expr_storage::{Field, Real};
use num_traits::{Float, One};

/// `value` over its modulus, or zero for zero.
pub fn sign<T: Field>(value: T) -> T {
    if value.is_zero() { T::zero() } else { value.over_real(value.modulus()) }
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
