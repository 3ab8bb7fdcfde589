//! Vector operations on the bits of floats, from which `exp` and its kin are built.

use super::Vector;

/// Division, comparison, and arithmetic on the bits of each lane as an unsigned integer.
pub trait Bits: Vector {
    /// `self / other`.
    fn div(self, other: Self) -> Self;
    /// The square root, correctly rounded.
    fn sqrt(self) -> Self;
    /// The lesser of `self` and `other`, or NaN if `self` is. Of two zeros it is either. If `other`
    /// is NaN, so may the result be.
    fn at_most(self, other: Self) -> Self;
    /// All ones where `self < other`, and zero elsewhere, NaN included.
    fn less(self, other: Self) -> Self;
    /// `self & other`.
    fn and(self, other: Self) -> Self;
    /// `self | other`.
    fn or(self, other: Self) -> Self;
    /// `self ^ other`.
    fn xor(self, other: Self) -> Self;
    /// The wrapping sum of the bits.
    fn add_bits(self, other: Self) -> Self;
    /// The wrapping difference of the bits.
    fn sub_bits(self, other: Self) -> Self;
    /// Shifts left by less than the width of a lane.
    fn shl(self, count: u32) -> Self;
    /// Shifts right by less than the width of a lane, bringing in zeros.
    fn shr(self, count: u32) -> Self;
    /// Whether any lane has its sign bit set.
    fn any_sign(self) -> bool;
}

/// Stamps out the methods for a wrapper of a register, each from its intrinsics. In a rule, `a`
/// and `b` are registers and `n` is the count of a shift. `cast` reads a register as whichever
/// type of register the intrinsic takes.
#[allow(unused_macros)]
macro_rules! register {
    (
        [$($header:tt)*] |$a:ident, $b:ident, $n:ident|
        $($name:ident: $rule:expr),*;
        $($shift:ident: $shifted:expr),*;
        sqrt: $sqrt:expr;
        any_sign: $any:expr
    ) => {
        #[allow(unused_unsafe, clippy::missing_transmute_annotations, clippy::useless_transmute)]
        $($header)* {
            $(#[inline(always)]
            fn $name(self, other: Self) -> Self {
                let ($a, $b) = (self.0, other.0);
                // SAFETY: `self` proves the CPU, and any bits are valid in any register.
                Self(unsafe { cast($rule) })
            })*

            $(#[inline(always)]
            fn $shift(self, $n: u32) -> Self {
                let $a = self.0;
                // SAFETY: `self` proves the CPU, and any bits are valid in any register.
                Self(unsafe { cast($shifted) })
            })*

            #[inline(always)]
            fn sqrt(self) -> Self {
                let $a = self.0;
                // SAFETY: `self` proves the CPU.
                Self(unsafe { $sqrt })
            }

            #[inline(always)]
            fn any_sign(self) -> bool {
                let $a = self.0;
                // SAFETY: `self` proves the CPU, and any bits are valid in any register.
                unsafe { $any }
            }
        }
    };
}

#[allow(unused_imports)]
pub(super) use register;
