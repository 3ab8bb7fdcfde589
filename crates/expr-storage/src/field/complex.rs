//! Complex quotients and moduli that neither overflow nor underflow on the way.
//!
//! The textbook formulas square the parts, which halves the range of exponents. Those for `f32` and
//! `f64` here scale by powers of two first. They have no branches, so loops over them vectorise.

use core::any::Any;

use num_complex::Complex;
use num_traits::Float;

use crate::{Class, Real, Scalar};

/// `f32` or `f64`, whose exponent can be read from its bits.
trait Binary: Real {
    /// The power of two that takes the size of `self` into `2..4`. A subnormal or a zero gets that
    /// of the least normal number, and an infinity or a NaN gets zero.
    fn normaliser(self) -> Self;
}

macro_rules! binary {
    ($($float:ty)*) => {$(
        impl Binary for $float {
            #[inline(always)]
            fn normaliser(self) -> Self {
                let exponent = Self::INFINITY.to_bits();
                let size = if self < Self::MIN_POSITIVE { Self::MIN_POSITIVE } else { self };
                Self::from_bits(exponent - (size.to_bits() & exponent))
            }
        }
    )*};
}

binary!(f32 f64);

/// `value`, whose type must be `To`. The test folds away.
#[inline(always)]
fn retype<From: Any, To: Any + Copy>(value: From) -> To {
    *<dyn Any>::downcast_ref(&value).expect("the class proves the type")
}

#[inline(always)]
fn largest_part<T: Real>(z: Complex<T>) -> T {
    let (re, im) = (z.re.abs(), z.im.abs());
    if re > im { re } else { im }
}

/// A power of two that moves a number of this `size` away from the ends of the range, and its
/// reciprocal. After that, a sum of eight such numbers is finite, and none has subnormal precision.
#[inline(always)]
fn headroom<T: Real>(size: T) -> (T, T) {
    let (one, two) = (T::one(), T::one() + T::one());
    let (sixteen, epsilon) = ((two * two) * (two * two), T::epsilon());
    let (mut scale, mut back) = (one, one);
    if size < T::min_positive_value() / epsilon {
        (scale, back) = ((epsilon * epsilon).recip(), epsilon * epsilon);
    }
    if size > T::max_value() / sixteen {
        (scale, back) = (sixteen.recip(), sixteen);
    }
    (scale, back)
}

/// The textbook quotient of the scaled operands. Where the unscaled formula stays in range, the two
/// have the same bits, so Gaussian integers divide exactly.
#[inline(always)]
fn scaled_quotient<T: Binary>(x: Complex<T>, divisor: Complex<T>) -> Complex<T> {
    let ((scale, back), unit) = (headroom(largest_part(x)), largest_part(divisor).normaliser());
    // An infinite part keeps its direction, and `unit` then makes the quotient zero.
    let normalised =
        |part: T| if part.is_infinite() { T::one().copysign(part) } else { part * unit };
    let quotient = x.scale(scale) / Complex::new(normalised(divisor.re), normalised(divisor.im));
    quotient.scale(unit).scale(back)
}

/// `x / divisor` for a `T` that is `Complex<f32>` or `Complex<f64>`.
#[inline(always)]
pub(crate) fn builtin_quotient<T: Scalar>(x: T, divisor: T) -> T {
    if const { matches!(T::KIND.class(), Class::C32) } {
        retype(scaled_quotient::<f32>(retype(x), retype(divisor)))
    } else {
        retype(scaled_quotient::<f64>(retype(x), retype(divisor)))
    }
}

/// Smith's quotient, which divides through by the larger part of the divisor. It suits any real
/// type, and rounds only once if the divisor is real or imaginary.
#[inline]
pub(super) fn smith_quotient<T: Real>(x: Complex<T>, divisor: Complex<T>) -> Complex<T> {
    #[inline(always)]
    fn plain<T: Real>(x: Complex<T>, divisor: Complex<T>) -> Complex<T> {
        let (Complex { re: a, im: b }, Complex { re: c, im: d }) = (x, divisor);
        if c.abs() >= d.abs() {
            let ratio = d / c;
            Complex::new(a + b * ratio, b - a * ratio) / (c + d * ratio)
        } else {
            let ratio = c / d;
            Complex::new(a * ratio + b, b * ratio - a) / (c * ratio + d)
        }
    }

    /// A factor that keeps the sum of the parts of `z` finite and normal, and its reciprocal.
    #[inline(always)]
    fn rescaling<T: Real>(z: Complex<T>) -> (T, T) {
        let (size, one, two) = (z.re.abs() + z.im.abs(), T::one(), T::one() + T::one());
        if size > T::max_value() {
            (two.recip(), two)
        } else if size < T::min_positive_value() {
            (T::epsilon().recip(), T::epsilon())
        } else {
            (one, one)
        }
    }

    let ((scale, back), (divisor_scale, _)) = (rescaling(x), rescaling(divisor));
    plain(x.scale(scale), divisor.scale(divisor_scale)).scale(divisor_scale * back)
}

/// The modulus. As with `hypot`, an infinite part outranks a NaN.
#[inline(always)]
pub(super) fn modulus<T: Real>(z: Complex<T>) -> T {
    let root = if const { matches!(T::KIND.class(), Class::F32) } {
        // The square of any `f32` is exact in `f64`.
        let z: Complex<f32> = retype(z);
        retype(Float::sqrt(Complex::new(f64::from(z.re), f64::from(z.im)).norm_sqr()) as f32)
    } else if const { matches!(T::KIND.class(), Class::F64) } {
        retype(scaled_modulus(retype(z)))
    } else {
        return z.re.hypot(z.im);
    };
    if z.re.is_infinite() | z.im.is_infinite() { T::infinity() } else { root }
}

#[inline(always)]
fn scaled_modulus(z: Complex<f64>) -> f64 {
    const fn power(exponent: i64) -> f64 {
        f64::from_bits(((1023 + exponent) as u64) << 52)
    }

    let (size, mut scale, mut back) = (largest_part(z), 1.0, 1.0);
    if size < const { power(-450) } {
        (scale, back) = const { (power(600), power(-600)) };
    }
    if size > const { power(450) } {
        (scale, back) = const { (power(-600), power(600)) };
    }
    Float::sqrt(z.scale(scale).norm_sqr()) * back
}
