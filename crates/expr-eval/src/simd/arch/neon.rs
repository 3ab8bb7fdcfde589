//! The vectors of NEON.

use core::arch::aarch64::*;
use core::mem::transmute as cast;

use crate::simd::bits::register;
use crate::simd::vector::{forward, sealed::Sealed};
use crate::simd::{Bits, Narrow, Vector};

/// Four `f32`.
#[derive(Clone, Copy, Debug)]
pub struct F32x4(pub(crate) float32x4_t);
/// Two `f64`.
#[derive(Clone, Copy, Debug)]
pub struct F64x2(pub(crate) float64x2_t);

impl Sealed for F32x4 {}
impl Sealed for F64x2 {}

impl Vector for F32x4 {
    type Lane = f32;
    type Half = Narrow<Self, 2>;
    const LANES: usize = 4;

    forward!(f32, vdupq_n_f32, vld1q_f32, vst1q_f32, vaddq_f32, vsubq_f32, vmulq_f32);

    #[inline(always)]
    unsafe fn load_first(from: *const f32, n: usize) -> Self {
        // SAFETY: each arm reads `n` entries, which the caller vouches for.
        Self(unsafe {
            match n {
                1 => vld1q_lane_f32::<0>(from, vdupq_n_f32(0.0)),
                2 => vcombine_f32(vld1_f32(from), vdup_n_f32(0.0)),
                3 => vcombine_f32(vld1_f32(from), vld1_lane_f32::<0>(from.add(2), vdup_n_f32(0.0))),
                _ => vld1q_f32(from),
            }
        })
    }

    #[inline(always)]
    unsafe fn store_first(self, to: *mut f32, n: usize) {
        // SAFETY: each arm writes `n` entries, which the caller vouches for.
        unsafe {
            match n {
                1 => vst1q_lane_f32::<0>(to, self.0),
                4 => self.store(to),
                _ => {
                    vst1_f32(to, vget_low_f32(self.0));
                    if n == 3 {
                        vst1q_lane_f32::<2>(to.add(2), self.0);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        // SAFETY: the build has NEON.
        Self(unsafe { vfmaq_f32(addend.0, self.0, factor.0) })
    }

    #[inline(always)]
    fn sum(self) -> f32 {
        // SAFETY: the build has NEON.
        unsafe { vaddv_f32(vadd_f32(vget_low_f32(self.0), vget_high_f32(self.0))) }
    }

    #[inline(always)]
    unsafe fn transpose(from: *const f32, from_stride: isize, to: *mut f32, to_stride: isize) {
        // SAFETY: the caller vouches for both blocks.
        unsafe {
            let (a, b) = (vld1q_f32(from), vld1q_f32(from.offset(from_stride)));
            let c = vld1q_f32(from.offset(2 * from_stride));
            let d = vld1q_f32(from.offset(3 * from_stride));
            let (ac, bd) = (vzip1q_f32(a, c), vzip1q_f32(b, d));
            vst1q_f32(to, vzip1q_f32(ac, bd));
            vst1q_f32(to.offset(to_stride), vzip2q_f32(ac, bd));
            let (ac, bd) = (vzip2q_f32(a, c), vzip2q_f32(b, d));
            vst1q_f32(to.offset(2 * to_stride), vzip1q_f32(ac, bd));
            vst1q_f32(to.offset(3 * to_stride), vzip2q_f32(ac, bd));
        }
    }
}

impl Vector for F64x2 {
    type Lane = f64;
    type Half = Narrow<Self, 1>;
    const LANES: usize = 2;

    forward!(f64, vdupq_n_f64, vld1q_f64, vst1q_f64, vaddq_f64, vsubq_f64, vmulq_f64);

    #[inline(always)]
    unsafe fn load_first(from: *const f64, n: usize) -> Self {
        // SAFETY: each arm reads `n` entries, which the caller vouches for.
        Self(unsafe {
            if n == 1 { vld1q_lane_f64::<0>(from, vdupq_n_f64(0.0)) } else { vld1q_f64(from) }
        })
    }

    #[inline(always)]
    unsafe fn store_first(self, to: *mut f64, n: usize) {
        // SAFETY: each arm writes `n` entries, which the caller vouches for.
        unsafe { if n == 1 { vst1q_lane_f64::<0>(to, self.0) } else { self.store(to) } }
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        // SAFETY: the build has NEON.
        Self(unsafe { vfmaq_f64(addend.0, self.0, factor.0) })
    }

    #[inline(always)]
    fn sum(self) -> f64 {
        // SAFETY: the build has NEON.
        unsafe { vaddvq_f64(self.0) }
    }

    #[inline(always)]
    unsafe fn transpose(from: *const f64, from_stride: isize, to: *mut f64, to_stride: isize) {
        // SAFETY: the caller vouches for both blocks.
        unsafe {
            let (a, b) = (vld1q_f64(from), vld1q_f64(from.offset(from_stride)));
            vst1q_f64(to, vzip1q_f64(a, b));
            vst1q_f64(to.offset(to_stride), vzip2q_f64(a, b));
        }
    }
}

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
    sqrt: vsqrtq_f32(a);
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
    sqrt: vsqrtq_f64(a);
    any_sign: vmaxvq_u32(cast(vcltzq_s64(cast(a)))) != 0
}
