//! The vector operations that only these functions need, for each vector type.

use super::constants::Constants;
use crate::simd::{Portable, Vector};

/// Division, comparison, and arithmetic on the bits of each lane as an unsigned integer.
pub trait Bits: Vector<Lane: Constants> {
    /// `self / other`.
    fn div(self, other: Self) -> Self;
    /// The lesser of `self` and `other`, or NaN if `self` is. `other` must not be NaN or zero.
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

/// Stamps out the methods for an array, each from its rule for one lane.
macro_rules! portable {
    ($float:ident, $unsigned:ident) => {
        impl<const N: usize> Bits for Portable<$float, N>
        where
            Self: Vector<Lane = $float>,
        {
            portable!($float, div, |a, b| (a / b).to_bits());
            portable!($float, at_most, |a, b| if b < a { b.to_bits() } else { a.to_bits() });
            portable!($float, less, |a, b| if a < b { $unsigned::MAX } else { 0 });
            portable!($float, and, |a, b| a.to_bits() & b.to_bits());
            portable!($float, or, |a, b| a.to_bits() | b.to_bits());
            portable!($float, xor, |a, b| a.to_bits() ^ b.to_bits());
            portable!($float, add_bits, |a, b| a.to_bits().wrapping_add(b.to_bits()));
            portable!($float, sub_bits, |a, b| a.to_bits().wrapping_sub(b.to_bits()));

            #[inline]
            fn shl(self, count: u32) -> Self {
                Self(self.0.map(|a| $float::from_bits(a.to_bits() << count)))
            }

            #[inline]
            fn shr(self, count: u32) -> Self {
                Self(self.0.map(|a| $float::from_bits(a.to_bits() >> count)))
            }

            #[inline]
            fn any_sign(self) -> bool {
                self.0.iter().any(|a| a.is_sign_negative())
            }
        }
    };
    ($float:ident, $name:ident, |$a:ident, $b:ident| $bits:expr) => {
        #[inline]
        fn $name(mut self, other: Self) -> Self {
            let mut lane = 0;
            while lane < N {
                let ($a, $b) = (self.0[lane], other.0[lane]);
                self.0[lane] = $float::from_bits($bits);
                lane += 1;
            }
            self
        }
    };
}

portable!(f32, u32);
portable!(f64, u64);

/// Stamps out the methods for a wrapper of a register, each from its intrinsics. In a rule, `a`
/// and `b` are registers and `n` is the count of a shift. `cast` reads a register as whichever
/// type of register the intrinsic takes.
#[allow(unused_macros)]
macro_rules! register {
    (
        [$($header:tt)*] |$a:ident, $b:ident, $n:ident|
        $($name:ident: $rule:expr),*;
        $($shift:ident: $shifted:expr),*;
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
            fn any_sign(self) -> bool {
                let $a = self.0;
                // SAFETY: `self` proves the CPU, and any bits are valid in any register.
                unsafe { $any }
            }
        }
    };
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod x86 {
    use core::arch::x86_64::*;
    use core::mem::transmute as cast;

    use super::Bits;
    use crate::simd::x86::{F32x4, F32x8, F32x16, F64x2, F64x4, F64x8};

    register! {
        [impl<const FMA: bool> Bits for F32x4<FMA>] |a, b, n|
        div: _mm_div_ps(a, b),
        at_most: _mm_min_ps(b, a),
        less: _mm_cmplt_ps(a, b),
        and: _mm_and_ps(a, b),
        or: _mm_or_ps(a, b),
        xor: _mm_xor_ps(a, b),
        add_bits: _mm_add_epi32(cast(a), cast(b)),
        sub_bits: _mm_sub_epi32(cast(a), cast(b));
        shl: _mm_sll_epi32(cast(a), _mm_cvtsi32_si128(n as i32)),
        shr: _mm_srl_epi32(cast(a), _mm_cvtsi32_si128(n as i32));
        any_sign: _mm_movemask_ps(a) != 0
    }

    register! {
        [impl<const FMA: bool> Bits for F64x2<FMA>] |a, b, n|
        div: _mm_div_pd(a, b),
        at_most: _mm_min_pd(b, a),
        less: _mm_cmplt_pd(a, b),
        and: _mm_and_pd(a, b),
        or: _mm_or_pd(a, b),
        xor: _mm_xor_pd(a, b),
        add_bits: _mm_add_epi64(cast(a), cast(b)),
        sub_bits: _mm_sub_epi64(cast(a), cast(b));
        shl: _mm_sll_epi64(cast(a), _mm_cvtsi32_si128(n as i32)),
        shr: _mm_srl_epi64(cast(a), _mm_cvtsi32_si128(n as i32));
        any_sign: _mm_movemask_pd(a) != 0
    }

    register! {
        [impl Bits for F32x8] |a, b, n|
        div: _mm256_div_ps(a, b),
        at_most: _mm256_min_ps(b, a),
        less: _mm256_cmp_ps::<_CMP_LT_OQ>(a, b),
        and: _mm256_and_ps(a, b),
        or: _mm256_or_ps(a, b),
        xor: _mm256_xor_ps(a, b),
        add_bits: _mm256_add_epi32(cast(a), cast(b)),
        sub_bits: _mm256_sub_epi32(cast(a), cast(b));
        shl: _mm256_sll_epi32(cast(a), _mm_cvtsi32_si128(n as i32)),
        shr: _mm256_srl_epi32(cast(a), _mm_cvtsi32_si128(n as i32));
        any_sign: _mm256_movemask_ps(a) != 0
    }

    register! {
        [impl Bits for F64x4] |a, b, n|
        div: _mm256_div_pd(a, b),
        at_most: _mm256_min_pd(b, a),
        less: _mm256_cmp_pd::<_CMP_LT_OQ>(a, b),
        and: _mm256_and_pd(a, b),
        or: _mm256_or_pd(a, b),
        xor: _mm256_xor_pd(a, b),
        add_bits: _mm256_add_epi64(cast(a), cast(b)),
        sub_bits: _mm256_sub_epi64(cast(a), cast(b));
        shl: _mm256_sll_epi64(cast(a), _mm_cvtsi32_si128(n as i32)),
        shr: _mm256_srl_epi64(cast(a), _mm_cvtsi32_si128(n as i32));
        any_sign: _mm256_movemask_pd(a) != 0
    }

    register! {
        [impl Bits for F32x16] |a, b, n|
        div: _mm512_div_ps(a, b),
        at_most: _mm512_min_ps(b, a),
        less: _mm512_movm_epi32(_mm512_cmp_ps_mask::<_CMP_LT_OQ>(a, b)),
        and: _mm512_and_ps(a, b),
        or: _mm512_or_ps(a, b),
        xor: _mm512_xor_ps(a, b),
        add_bits: _mm512_add_epi32(cast(a), cast(b)),
        sub_bits: _mm512_sub_epi32(cast(a), cast(b));
        shl: _mm512_sll_epi32(cast(a), _mm_cvtsi32_si128(n as i32)),
        shr: _mm512_srl_epi32(cast(a), _mm_cvtsi32_si128(n as i32));
        any_sign: _mm512_movepi32_mask(cast(a)) != 0
    }

    register! {
        [impl Bits for F64x8] |a, b, n|
        div: _mm512_div_pd(a, b),
        at_most: _mm512_min_pd(b, a),
        less: _mm512_movm_epi64(_mm512_cmp_pd_mask::<_CMP_LT_OQ>(a, b)),
        and: _mm512_and_pd(a, b),
        or: _mm512_or_pd(a, b),
        xor: _mm512_xor_pd(a, b),
        add_bits: _mm512_add_epi64(cast(a), cast(b)),
        sub_bits: _mm512_sub_epi64(cast(a), cast(b));
        shl: _mm512_sll_epi64(cast(a), _mm_cvtsi32_si128(n as i32)),
        shr: _mm512_srl_epi64(cast(a), _mm_cvtsi32_si128(n as i32));
        any_sign: _mm512_movepi64_mask(cast(a)) != 0
    }
}

#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
mod neon {
    use core::arch::aarch64::*;
    use core::mem::transmute as cast;

    use super::Bits;
    use crate::simd::neon::{F32x4, F64x2};

    register! {
        [impl Bits for F32x4] |a, b, n|
        div: vdivq_f32(a, b),
        at_most: vminq_f32(a, b),
        less: vcltq_f32(a, b),
        and: vandq_u32(cast(a), cast(b)),
        or: vorrq_u32(cast(a), cast(b)),
        xor: veorq_u32(cast(a), cast(b)),
        add_bits: vaddq_u32(cast(a), cast(b)),
        sub_bits: vsubq_u32(cast(a), cast(b));
        shl: vshlq_u32(cast(a), vdupq_n_s32(n as i32)),
        shr: vshlq_u32(cast(a), vdupq_n_s32(-(n as i32)));
        any_sign: vmaxvq_u32(cast(vcltzq_s32(cast(a)))) != 0
    }

    register! {
        [impl Bits for F64x2] |a, b, n|
        div: vdivq_f64(a, b),
        at_most: vminq_f64(a, b),
        less: vcltq_f64(a, b),
        and: vandq_u64(cast(a), cast(b)),
        or: vorrq_u64(cast(a), cast(b)),
        xor: veorq_u64(cast(a), cast(b)),
        add_bits: vaddq_u64(cast(a), cast(b)),
        sub_bits: vsubq_u64(cast(a), cast(b));
        shl: vshlq_u64(cast(a), vdupq_n_s64(n as i64)),
        shr: vshlq_u64(cast(a), vdupq_n_s64(-(n as i64)));
        any_sign: vmaxvq_u32(cast(vcltzq_s64(cast(a)))) != 0
    }
}

#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
mod wasm {
    use core::arch::wasm32::*;
    use core::mem::transmute as cast;

    use super::Bits;
    use crate::simd::wasm::{F32x4, F64x2};

    register! {
        [impl Bits for F32x4] |a, b, n|
        div: f32x4_div(a, b),
        at_most: f32x4_pmin(a, b),
        less: f32x4_lt(a, b),
        and: v128_and(a, b),
        or: v128_or(a, b),
        xor: v128_xor(a, b),
        add_bits: u32x4_add(a, b),
        sub_bits: u32x4_sub(a, b);
        shl: u32x4_shl(a, n),
        shr: u32x4_shr(a, n);
        any_sign: u32x4_bitmask(a) != 0
    }

    register! {
        [impl Bits for F64x2] |a, b, n|
        div: f64x2_div(a, b),
        at_most: f64x2_pmin(a, b),
        less: f64x2_lt(a, b),
        and: v128_and(a, b),
        or: v128_or(a, b),
        xor: v128_xor(a, b),
        add_bits: u64x2_add(a, b),
        sub_bits: u64x2_sub(a, b);
        shl: u64x2_shl(a, n),
        shr: u64x2_shr(a, n);
        any_sign: u64x2_bitmask(a) != 0
    }
}
