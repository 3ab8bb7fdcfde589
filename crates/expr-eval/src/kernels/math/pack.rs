//! Several vectors that go through a formula in step.
//!
//! A polynomial is one long chain of dependent instructions. Working on a few vectors at once
//! keeps the CPU busy while each waits, and the operators let a formula read as one.

use core::hint::black_box;
use core::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Shl, Shr, Sub};

use super::constants::{Constants, Floats};

/// `N` vectors, `N >= 1`. As with one vector, holding them proves that the CPU has them.
#[derive(Clone, Copy)]
pub struct Pack<V, const N: usize>(pub [V; N]);

/// Evaluates to `$pack` with each vector `$i` replaced by `$value`. A closure would not be sure to
/// inline into the function that enables the level.
macro_rules! each {
    ($pack:ident, $i:ident => $value:expr) => {{
        let (mut result, mut $i) = ($pack, 0);
        while $i < N {
            result.0[$i] = $value;
            $i += 1;
        }
        result
    }};
}

/// Stamps out an operator from a method of the vector.
macro_rules! operators {
    ($($trait:ident $name:ident $method:ident),*) => {
        $(impl<V: Floats, const N: usize> $trait for Pack<V, N> {
            type Output = Self;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn $name(self, other: Self) -> Self {
                each!(self, i => self.0[i].$method(other.0[i]))
            }
        })*
    };
}

/// Stamps out a shift from the vector's method of the same name.
macro_rules! shifts {
    ($($trait:ident $name:ident),*) => {
        $(impl<V: Floats, const N: usize> $trait<u32> for Pack<V, N> {
            type Output = Self;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn $name(self, count: u32) -> Self {
                each!(self, i => self.0[i].$name(count))
            }
        })*
    };
}

operators!(Add add add, Sub sub sub, Mul mul mul, Div div div);
operators!(BitAnd bitand and, BitOr bitor or, BitXor bitxor xor);
shifts!(Shl shl, Shr shr);

impl<V: Floats, const N: usize> Pack<V, N> {
    /// Reads `N * V::LANES` adjacent entries.
    ///
    /// # Safety
    ///
    /// The CPU must have `V`, and the entries must be valid to read.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn load(from: *const V::Lane) -> Self {
        // SAFETY: the caller vouches for the CPU and for all `N` vectors.
        unsafe {
            let first = Self([V::load(from); N]);
            each!(first, i => V::load(from.add(i * V::LANES)))
        }
    }

    /// Writes `N * V::LANES` adjacent entries.
    ///
    /// # Safety
    ///
    /// The entries must be valid to write.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn store(self, to: *mut V::Lane) {
        let mut i = 0;
        while i < N {
            // SAFETY: the caller vouches for all `N` vectors.
            unsafe { self.0[i].store(to.add(i * V::LANES)) };
            i += 1;
        }
    }

    /// A pack like this one with `value` in every lane.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn splat(self, value: V::Lane) -> Self {
        // SAFETY: `self` proves the CPU.
        Self([unsafe { V::splat(value) }; N])
    }

    /// Like [`splat`](Self::splat), for a number that is the same for both types of lane.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn constant(self, value: f64) -> Self {
        self.splat(V::Lane::nearest(value))
    }

    /// `self * factor + addend`, rounded once if the level has FMA.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn mul_add(self, factor: Self, addend: Self) -> Self {
        each!(self, i => self.0[i].mul_add(factor.0[i], addend.0[i]))
    }

    /// The polynomial with these coefficients, constant term first, by Horner's rule.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn polynomial(self, coefficients: &[V::Lane]) -> Self {
        // Given the length, the compiler unrolls the loop and then sorts the steps by vector to save
        // registers, which undoes the point of a pack.
        let coefficients = if N > 1 { black_box(coefficients) } else { coefficients };
        let mut power = coefficients.len() - 1;
        let mut sum = self.splat(coefficients[power]);
        while power > 0 {
            power -= 1;
            sum = sum.mul_add(self, self.splat(coefficients[power]));
        }
        sum
    }

    /// The wrapping sum of the bits.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn add_bits(self, other: Self) -> Self {
        each!(self, i => self.0[i].add_bits(other.0[i]))
    }

    /// The wrapping difference of the bits.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn sub_bits(self, other: Self) -> Self {
        each!(self, i => self.0[i].sub_bits(other.0[i]))
    }

    /// A mask: all ones where `self < other`, and zero elsewhere, NaN included.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn less(self, other: Self) -> Self {
        each!(self, i => self.0[i].less(other.0[i]))
    }

    /// `chosen` where this mask is set, and `otherwise` elsewhere.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn select(self, chosen: Self, otherwise: Self) -> Self {
        otherwise ^ (self & (chosen ^ otherwise))
    }

    /// The sign bits alone.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn sign(self) -> Self {
        self & self.constant(-0.0)
    }

    /// All but the sign bits.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn abs(self) -> Self {
        self ^ self.sign()
    }

    /// Lowers what is above `limit` to it. NaN stays.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn at_most(self, limit: f64) -> Self {
        let limit = self.constant(limit);
        each!(self, i => self.0[i].at_most(limit.0[i]))
    }

    /// Whether any lane has its sign bit set.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn any_sign(self) -> bool {
        let (mut all, mut i) = (self.0[0], 1);
        while i < N {
            all = all.or(self.0[i]);
            i += 1;
        }
        all.any_sign()
    }

    /// Whether every lane is in `-limit..=limit`. NaN is not.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn within(self, limit: f64) -> bool {
        // Sizes are ordered as their bits are, and this leaves the float units to the formula.
        !self.constant(limit).sub_bits(self.abs()).any_sign()
    }
}

/// A function of each lane.
pub trait Formula {
    /// The function of any arguments. A shortcut for a pack of ordinary ones must give the same
    /// bits as the long way, or a value's result would depend on its neighbours.
    fn evaluate<V: Floats, const N: usize>(&self, x: Pack<V, N>) -> Pack<V, N>;
}
