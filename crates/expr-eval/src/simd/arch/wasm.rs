//! The vectors of wasm SIMD, which has no fused multiply-add.

use core::arch::wasm32::*;
use core::mem::transmute as cast;

use crate::simd::bits::register;
use crate::simd::vector::{forward, sealed::Sealed};
use crate::simd::{Bits, Narrow, Vector};

/// Four `f32`.
#[derive(Clone, Copy, Debug)]
pub struct F32x4(pub(crate) v128);
/// Two `f64`.
#[derive(Clone, Copy, Debug)]
pub struct F64x2(pub(crate) v128);

impl Sealed for F32x4 {}
impl Sealed for F64x2 {}

impl Vector for F32x4 {
    type Lane = f32;
    type Half = Narrow<Self, 2>;
    const LANES: usize = 4;

    forward!(f32, f32x4_splat, v128_load, v128_store, f32x4_add, f32x4_sub, f32x4_mul);

    #[inline(always)]
    unsafe fn load_first(from: *const f32, n: usize) -> Self {
        // SAFETY: each arm reads `n` entries, which the caller vouches for.
        Self(unsafe {
            match n {
                1 => v128_load32_zero(from.cast()),
                2 => v128_load64_zero(from.cast()),
                3 => v128_load32_lane::<2>(v128_load64_zero(from.cast()), from.add(2).cast()),
                _ => v128_load(from.cast()),
            }
        })
    }

    #[inline(always)]
    unsafe fn store_first(self, to: *mut f32, n: usize) {
        // SAFETY: each arm writes `n` entries, which the caller vouches for.
        unsafe {
            match n {
                1 => to.write(f32x4_extract_lane::<0>(self.0)),
                4 => self.store(to),
                _ => {
                    to.cast::<u64>().write_unaligned(u64x2_extract_lane::<0>(self.0));
                    if n == 3 {
                        to.add(2).write(f32x4_extract_lane::<2>(self.0));
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn sum(self) -> f32 {
        let pair = f32x4_add(self.0, i32x4_shuffle::<2, 3, 2, 3>(self.0, self.0));
        f32x4_extract_lane::<0>(pair) + f32x4_extract_lane::<1>(pair)
    }

    #[inline(always)]
    unsafe fn transpose(from: *const f32, from_stride: isize, to: *mut f32, to_stride: isize) {
        let (low, high) = (i32x4_shuffle::<0, 4, 1, 5>, i32x4_shuffle::<2, 6, 3, 7>);
        // SAFETY: the caller vouches for both blocks.
        unsafe {
            let [a, b, c, d] = [0, 1, 2, 3].map(|j| Self::load(from.offset(j * from_stride)).0);
            Self(low(low(a, c), low(b, d))).store(to);
            Self(high(low(a, c), low(b, d))).store(to.offset(to_stride));
            Self(low(high(a, c), high(b, d))).store(to.offset(2 * to_stride));
            Self(high(high(a, c), high(b, d))).store(to.offset(3 * to_stride));
        }
    }
}

impl Vector for F64x2 {
    type Lane = f64;
    type Half = Narrow<Self, 1>;
    const LANES: usize = 2;

    forward!(f64, f64x2_splat, v128_load, v128_store, f64x2_add, f64x2_sub, f64x2_mul);

    #[inline(always)]
    unsafe fn load_first(from: *const f64, n: usize) -> Self {
        // SAFETY: each arm reads `n` entries, which the caller vouches for.
        unsafe { if n == 1 { Self(f64x2(from.read(), 0.0)) } else { Self::load(from) } }
    }

    #[inline(always)]
    unsafe fn store_first(self, to: *mut f64, n: usize) {
        // SAFETY: each arm writes `n` entries, which the caller vouches for.
        unsafe { if n == 1 { to.write(f64x2_extract_lane::<0>(self.0)) } else { self.store(to) } }
    }

    #[inline(always)]
    fn sum(self) -> f64 {
        f64x2_extract_lane::<0>(self.0) + f64x2_extract_lane::<1>(self.0)
    }

    #[inline(always)]
    unsafe fn transpose(from: *const f64, from_stride: isize, to: *mut f64, to_stride: isize) {
        // SAFETY: the caller vouches for both blocks.
        unsafe {
            let (a, b) = (Self::load(from).0, Self::load(from.offset(from_stride)).0);
            Self(i64x2_shuffle::<0, 2>(a, b)).store(to);
            Self(i64x2_shuffle::<1, 3>(a, b)).store(to.offset(to_stride));
        }
    }
}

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
    sqrt: f32x4_sqrt(a);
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
    sqrt: f64x2_sqrt(a);
    any_sign: u64x2_bitmask(a) != 0
}
