//! Division by one scalar.
//!
//! A compiler turns division by a constant into a multiplication, but a loop that is compiled apart
//! from its caller cannot see the constant. So the multiplier of an integer divisor is worked out
//! once, here, by the method of Granlund and Montgomery. The quotients are exact.

use core::any::Any;
use core::ops::Div;

use expr_storage::{Class, Entry, Scalar};

use crate::op::{self, Binary, Over, Plain, Role, Unary};

/// An integer that has a type twice as wide.
trait Integer: Copy {
    /// The multiplier of this divisor, or zero if it is 0, 1 or -1.
    fn multiplier(self) -> u64;

    /// `self / divisor`, given the divisor's multiplier, which is not zero.
    fn over(self, divisor: Self, multiplier: u64) -> Self;
}

macro_rules! integers {
    ($($unsigned:ty, $wide:ty, $signed:ty, $signed_wide:ty;)*) => {$(
        impl Integer for $unsigned {
            #[inline(always)]
            fn multiplier(self) -> u64 {
                if self < 2 {
                    return 0;
                }
                let (divisor, bits) = (self as $wide, Self::BITS - (self - 1).leading_zeros());
                ((((1 << bits) - divisor) << Self::BITS) / divisor + 1) as u64
            }

            #[inline(always)]
            fn over(self, divisor: Self, multiplier: u64) -> Self {
                let high = ((self as $wide * multiplier as Self as $wide) >> Self::BITS) as Self;
                (high + ((self - high) >> 1)) >> (Self::BITS - 1 - (divisor - 1).leading_zeros())
            }
        }

        impl Integer for $signed {
            #[inline(always)]
            fn multiplier(self) -> u64 {
                let size = self.unsigned_abs();
                if size < 2 {
                    return 0;
                }
                let bits = Self::BITS - (size - 1).leading_zeros();
                (((1 as $wide) << (Self::BITS - 1 + bits)) / size as $wide + 1) as u64
            }

            #[inline(always)]
            fn over(self, divisor: Self, multiplier: u64) -> Self {
                // The multiplier has its top bit set. Adding `self` makes up for reading it as signed.
                let product = self as $signed_wide * multiplier as Self as $signed_wide;
                let high = (product >> Self::BITS) as Self + self;
                let floor = high >> (Self::BITS - 1 - (divisor.unsigned_abs() - 1).leading_zeros());
                let (quotient, sign) = (floor - (self >> (Self::BITS - 1)), divisor >> (Self::BITS - 1));
                (quotient ^ sign) - sign
            }
        }
    )*};
}

integers! {
    u8, u16, i8, i16;
    u16, u32, i16, i32;
    u32, u64, i32, i64;
    u64, u128, i64, i128;
    usize, u128, isize, i128;
}

/// `value`, if it is a `U`.
#[inline(always)]
fn cast<T: Entry, U: Entry>(value: T) -> Option<U> {
    <dyn Any>::downcast_ref(&value).copied()
}

/// Returns from the function with `$result`, if `$t` is an [`Integer`]. It is named `$int` there.
macro_rules! if_integer {
    ($t:ty, |$int:ident| $result:expr) => {
        if_integer!($t, |$int| $result, u8 i8 u16 i16 u32 i32 u64 i64 usize isize)
    };
    ($t:ty, |$int:ident| $result:expr, $($type:ty)*) => {$(
        if const { matches!(<$t>::KIND.class(), Class::Integer) && size_of::<$t>() == size_of::<$type>() } {
            type $int = $type;
            if let Some(result) = $result {
                return result;
            }
        }
    )*};
}

/// `value / s`, for any scalar `s`. It panics where `/` does.
#[derive(Clone, Copy)]
pub struct Quotient<T> {
    plain: Over<T>,
    /// Zero where `/` itself is used.
    multiplier: u64,
}

impl<T: Scalar + Div<Output = T>> Quotient<T> {
    /// Division by `divisor`.
    #[inline(always)]
    pub fn new(divisor: T) -> Self {
        let with = |multiplier| Self { plain: Over(divisor), multiplier };
        if_integer!(T, |Int| cast::<T, Int>(divisor).map(|divisor| with(divisor.multiplier())));
        with(0)
    }

    /// What it divides by.
    #[inline(always)]
    pub fn divisor(&self) -> T {
        self.plain.0
    }
}

impl<T: Entry> Plain for Quotient<T> {
    #[inline(always)]
    fn bits(&self) -> Option<u128> {
        self.plain.bits()
    }
}

impl<T: Scalar + Div<Output = T>> Unary<T> for Quotient<T> {
    type Out = T;
    const ROLE: Role = <Over<T> as Unary<T>>::ROLE;

    #[inline(always)]
    fn apply(&self, value: T) -> T {
        if const { matches!(T::KIND.class(), Class::Integer) } && self.multiplier != 0 {
            if_integer!(T, |Int| match (cast::<T, Int>(value), cast(self.plain.0)) {
                (Some(value), Some(divisor)) => cast(value.over(divisor, self.multiplier)),
                _ => None,
            });
        }
        self.plain.apply(value)
    }

    #[inline(always)]
    fn factor(&self) -> Option<T> {
        self.plain.factor()
    }

    #[inline(always)]
    fn keeps_zeros(&self) -> bool {
        self.plain.keeps_zeros()
    }
}

/// `left / right`, where every `right` is the one scalar that this was made for.
#[derive(Clone, Copy)]
pub struct QuotientOfPair {
    /// Zero where `/` itself is used.
    multiplier: u64,
}

impl QuotientOfPair {
    /// Division by `divisor`, or by any scalar.
    #[inline(always)]
    pub fn new<T: Scalar + Div<Output = T>>(divisor: Option<T>) -> Self {
        Self { multiplier: divisor.map_or(0, |divisor| Quotient::new(divisor).multiplier) }
    }
}

impl Plain for QuotientOfPair {
    /// The divisor is the right operand, which is compared too.
    #[inline(always)]
    fn bits(&self) -> Option<u128> {
        Some(0)
    }
}

impl<T: Scalar + Div<Output = T>> Binary<T, T> for QuotientOfPair {
    type Out = T;
    const WORDING: &'static crate::Wording = <op::Div as Binary<T, T>>::WORDING;

    #[inline(always)]
    fn apply(&self, left: T, right: T) -> T {
        Quotient { plain: Over(right), multiplier: self.multiplier }.apply(left)
    }
}
