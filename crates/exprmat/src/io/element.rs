//! The scalars that files can hold, and the conversions into them.
//!
//! One rule serves every format: a floating-point value may be rounded, and nothing else may
//! change. An element is one real `Part`, or two for a complex number.

use core::fmt::Debug;

use bytemuck::Pod;
use num_complex::Complex;

use crate::Scalar;

/// A scalar that can be read from and written to files: `f32`, `f64`, their `Complex` forms, and
/// the integers of up to 64 bits. This trait is sealed.
pub trait Element: Scalar + Split {}

/// An element taken apart. Public only in name, which seals `Element`.
pub trait Split: Pod {
    type Part: Part;
    const IS_COMPLEX: bool;
    const TYPE_NAME: &str;

    /// A real type ignores `im`.
    fn join_parts(re: Self::Part, im: Self::Part) -> Self;
    fn split_parts(self) -> (Self::Part, Self::Part);
}

/// A real number type. Each conversion gives `None` where the rule of this module forbids it.
pub trait Part: Copy + Debug + PartialEq {
    /// NumPy's letter for the type: `f`, `i` or `u`.
    const LETTER: char;
    const ZERO: Self;

    /// Parses the commonest spellings of a finite value, and leaves the rest to `from_decimal`.
    fn from_plain(text: &str) -> Option<Self>;
    /// Converts text that `f64::from_str` accepts, in lower case.
    fn from_decimal(text: &str) -> Option<Self>;
    fn from_integer(value: i128) -> Option<Self>;
    fn from_float(value: f64) -> Option<Self>;
    fn plus(self, other: Self) -> Option<Self>;
    fn negated(self) -> Option<Self>;
}

/// The value of a decimal such as `-1.20e3`, if it is exactly a whole number. Going through `f64`
/// would round away the last digits of a 64-bit integer, or a small fraction.
#[inline]
pub(super) fn whole_number(text: &str) -> Option<i128> {
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let unsigned = mantissa.trim_start_matches(['+', '-']);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let (mut value, mut zeros) = (0_i128, 0_i64);
    for digit in whole.chars().chain(fraction.chars()) {
        match digit.to_digit(10)? {
            0 if value == 0 => {}
            0 => zeros += 1,
            digit => {
                let scale = 10_i128.checked_pow(u32::try_from(zeros + 1).ok()?)?;
                (value, zeros) = (value.checked_mul(scale)?.checked_add(digit.into())?, 0);
            }
        }
    }
    if value != 0 {
        let power = i64::from(exponent.parse::<i32>().ok()?) + zeros - fraction.len() as i64;
        value = value.checked_mul(10_i128.checked_pow(u32::try_from(power).ok()?)?)?;
    }
    Some(if mantissa.starts_with('-') { -value } else { value })
}

#[inline]
fn float_as_integer(value: f64) -> Option<i128> {
    let integer = value as i128;
    (integer as f64 == value && integer != i128::MAX).then_some(integer)
}

macro_rules! real_element {
    ($t:ty) => {
        impl Element for $t {}

        impl Split for $t {
            type Part = $t;
            const IS_COMPLEX: bool = false;
            const TYPE_NAME: &str = stringify!($t);

            #[inline]
            fn join_parts(re: $t, _: $t) -> Self {
                re
            }
            #[inline]
            fn split_parts(self) -> ($t, $t) {
                (self, <$t as Part>::ZERO)
            }
        }
    };
}

macro_rules! floats {
    ($($t:ty),*) => {$(
        real_element!($t);

        impl Part for $t {
            const LETTER: char = 'f';
            const ZERO: Self = 0.0;

            #[inline]
            fn from_plain(text: &str) -> Option<Self> {
                text.parse().ok().filter(|value: &Self| value.is_finite())
            }
            #[inline]
            fn from_decimal(text: &str) -> Option<Self> {
                text.parse().ok().filter(|value: &Self| !value.is_infinite() || text.ends_with('f'))
            }
            #[inline]
            fn from_integer(value: i128) -> Option<Self> {
                // Conversions of `i128` are slow library calls, and small values need no check.
                match i32::try_from(value) {
                    Ok(small) if small.unsigned_abs() <= 1 << 24 => Some(small as Self),
                    _ => Some(value as Self).filter(|&float| float_as_integer(float.into()) == Some(value)),
                }
            }
            #[inline]
            fn from_float(value: f64) -> Option<Self> {
                Some(value as Self).filter(|rounded| rounded.is_finite() == value.is_finite())
            }
            #[inline]
            fn plus(self, other: Self) -> Option<Self> {
                Some(self + other).filter(|sum| sum.is_finite() || !self.is_finite() || !other.is_finite())
            }
            #[inline]
            fn negated(self) -> Option<Self> {
                Some(0.0 - self)
            }
        }

        impl Element for Complex<$t> {}

        impl Split for Complex<$t> {
            type Part = $t;
            const IS_COMPLEX: bool = true;
            const TYPE_NAME: &str = concat!("Complex<", stringify!($t), ">");

            #[inline]
            fn join_parts(re: $t, im: $t) -> Self {
                Self::new(re, im)
            }
            #[inline]
            fn split_parts(self) -> ($t, $t) {
                (self.re, self.im)
            }
        }
    )*};
}

macro_rules! integers {
    ($letter:literal: $($t:ty),*) => {$(
        real_element!($t);

        impl Part for $t {
            const LETTER: char = $letter;
            const ZERO: Self = 0;

            #[inline]
            fn from_plain(text: &str) -> Option<Self> {
                text.parse().ok()
            }
            #[inline]
            fn from_decimal(text: &str) -> Option<Self> {
                Self::from_integer(whole_number(text)?)
            }
            #[inline]
            fn from_integer(value: i128) -> Option<Self> {
                value.try_into().ok()
            }
            #[inline]
            fn from_float(value: f64) -> Option<Self> {
                Self::from_integer(float_as_integer(value)?)
            }
            #[inline]
            fn plus(self, other: Self) -> Option<Self> {
                self.checked_add(other)
            }
            #[inline]
            fn negated(self) -> Option<Self> {
                self.checked_neg()
            }
        }
    )*};
}

floats!(f32, f64);
integers!('i': i8, i16, i32, i64, isize);
integers!('u': u8, u16, u32, u64, usize);
