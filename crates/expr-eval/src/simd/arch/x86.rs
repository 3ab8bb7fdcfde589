//! The vectors of SSE2, AVX2 and AVX-512.

use core::arch::x86_64::*;
use core::mem::transmute as cast;

use crate::simd::bits::register;
use crate::simd::vector::{forward, sealed::Sealed};
use crate::simd::{Bits, Narrow, Vector};

/// Four `f32`. With `FMA` the CPU must have that extension as well as SSE2.
#[derive(Clone, Copy, Debug)]
pub struct F32x4<const FMA: bool>(pub(crate) __m128);
/// Two `f64`. With `FMA` the CPU must have that extension as well as SSE2.
#[derive(Clone, Copy, Debug)]
pub struct F64x2<const FMA: bool>(pub(crate) __m128d);
/// Eight `f32`, under AVX2 with FMA.
#[derive(Clone, Copy, Debug)]
pub struct F32x8(pub(crate) __m256);
/// Four `f64`, under AVX2 with FMA.
#[derive(Clone, Copy, Debug)]
pub struct F64x4(pub(crate) __m256d);
/// Sixteen `f32`, under AVX-512.
#[derive(Clone, Copy, Debug)]
pub struct F32x16(pub(crate) __m512);
/// Eight `f64`, under AVX-512.
#[derive(Clone, Copy, Debug)]
pub struct F64x8(pub(crate) __m512d);

impl<const FMA: bool> Sealed for F32x4<FMA> {}
impl<const FMA: bool> Sealed for F64x2<FMA> {}
impl Sealed for F32x8 {}
impl Sealed for F64x4 {}
impl Sealed for F32x16 {}
impl Sealed for F64x8 {}

/// Stamps out the streaming store and the multiply-add.
macro_rules! stream_and_fuse {
    ($stream:ident, $fmadd:ident, $fused:expr) => {
        #[inline(always)]
        unsafe fn store_streaming(self, to: *mut Self::Lane) {
            // SAFETY: `self` proves the CPU, and the caller vouches for the aligned entries.
            unsafe { $stream(to, self.0) }
        }

        #[inline(always)]
        fn mul_add(self, factor: Self, addend: Self) -> Self {
            if $fused {
                // SAFETY: `self` proves that the CPU has FMA.
                Self(unsafe { $fmadd(self.0, factor.0, addend.0) })
            } else {
                self.mul(factor).add(addend)
            }
        }
    };
}

impl<const FMA: bool> Vector for F32x4<FMA> {
    type Lane = f32;
    type Half = Narrow<Self, 2>;
    const LANES: usize = 4;

    forward!(f32, _mm_set1_ps, _mm_loadu_ps, _mm_storeu_ps, _mm_add_ps, _mm_sub_ps, _mm_mul_ps);
    stream_and_fuse!(_mm_stream_ps, _mm_fmadd_ps, FMA);

    #[inline(always)]
    unsafe fn load_first(from: *const f32, n: usize) -> Self {
        // SAFETY: each arm reads `n` entries, which the caller vouches for.
        Self(unsafe {
            match n {
                1 => _mm_load_ss(from),
                4 => _mm_loadu_ps(from),
                _ => {
                    let pair = _mm_castpd_ps(_mm_set_sd(from.cast::<f64>().read_unaligned()));
                    if n == 2 { pair } else { _mm_movelh_ps(pair, _mm_load_ss(from.add(2))) }
                }
            }
        })
    }

    #[inline(always)]
    unsafe fn store_first(self, to: *mut f32, n: usize) {
        // SAFETY: each arm writes `n` entries, which the caller vouches for.
        unsafe {
            match n {
                1 => _mm_store_ss(to, self.0),
                4 => self.store(to),
                _ => {
                    to.cast::<f64>().write_unaligned(_mm_cvtsd_f64(_mm_castps_pd(self.0)));
                    if n == 3 {
                        _mm_store_ss(to.add(2), _mm_movehl_ps(self.0, self.0));
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn sum(self) -> f32 {
        // SAFETY: `self` proves the CPU.
        unsafe {
            let pair = _mm_add_ps(self.0, _mm_movehl_ps(self.0, self.0));
            _mm_cvtss_f32(_mm_add_ss(pair, _mm_shuffle_ps::<1>(pair, pair)))
        }
    }

    #[inline(always)]
    unsafe fn transpose(from: *const f32, from_stride: isize, to: *mut f32, to_stride: isize) {
        // SAFETY: the caller vouches for the CPU and for both blocks.
        unsafe {
            let mut a = _mm_loadu_ps(from);
            let mut b = _mm_loadu_ps(from.offset(from_stride));
            let mut c = _mm_loadu_ps(from.offset(2 * from_stride));
            let mut d = _mm_loadu_ps(from.offset(3 * from_stride));
            _MM_TRANSPOSE4_PS(&mut a, &mut b, &mut c, &mut d);
            _mm_storeu_ps(to, a);
            _mm_storeu_ps(to.offset(to_stride), b);
            _mm_storeu_ps(to.offset(2 * to_stride), c);
            _mm_storeu_ps(to.offset(3 * to_stride), d);
        }
    }
}

impl<const FMA: bool> Vector for F64x2<FMA> {
    type Lane = f64;
    type Half = Narrow<Self, 1>;
    const LANES: usize = 2;

    forward!(f64, _mm_set1_pd, _mm_loadu_pd, _mm_storeu_pd, _mm_add_pd, _mm_sub_pd, _mm_mul_pd);
    stream_and_fuse!(_mm_stream_pd, _mm_fmadd_pd, FMA);

    #[inline(always)]
    unsafe fn load_first(from: *const f64, n: usize) -> Self {
        // SAFETY: each arm reads `n` entries, which the caller vouches for.
        unsafe { if n == 1 { Self(_mm_load_sd(from)) } else { Self::load(from) } }
    }

    #[inline(always)]
    unsafe fn store_first(self, to: *mut f64, n: usize) {
        // SAFETY: each arm writes `n` entries, which the caller vouches for.
        unsafe { if n == 1 { _mm_store_sd(to, self.0) } else { self.store(to) } }
    }

    #[inline(always)]
    fn sum(self) -> f64 {
        // SAFETY: `self` proves the CPU.
        unsafe { _mm_cvtsd_f64(_mm_add_sd(self.0, _mm_unpackhi_pd(self.0, self.0))) }
    }

    #[inline(always)]
    unsafe fn transpose(from: *const f64, from_stride: isize, to: *mut f64, to_stride: isize) {
        // SAFETY: the caller vouches for the CPU and for both blocks.
        unsafe {
            let (a, b) = (_mm_loadu_pd(from), _mm_loadu_pd(from.offset(from_stride)));
            _mm_storeu_pd(to, _mm_unpacklo_pd(a, b));
            _mm_storeu_pd(to.offset(to_stride), _mm_unpackhi_pd(a, b));
        }
    }
}

/// Thirty-two bytes whose first `words` four-byte words are all ones, for `words <= 8`.
#[inline(always)]
unsafe fn mask(words: usize) -> __m256i {
    const MASKS: &[i32; 16] = &[-1, -1, -1, -1, -1, -1, -1, -1, 0, 0, 0, 0, 0, 0, 0, 0];
    // SAFETY: the eight words lie inside the table, and the caller vouches for AVX.
    unsafe { _mm256_loadu_si256(MASKS.as_ptr().add(8 - words).cast()) }
}

/// Stamps out the methods that work on the two halves of a 256-bit vector.
macro_rules! by_halves {
    ($register:ty, $half:ident, $low:ident, $extract:ident) => {
        // A masked store takes dozens of micro-operations on AMD cores.
        #[inline(always)]
        unsafe fn store_first(self, to: *mut Self::Lane, n: usize) {
            let half = Self::LANES / 2;
            // SAFETY: each arm writes `n` entries, which the caller vouches for.
            unsafe {
                if n > half {
                    $half::<true>($low(self.0)).store(to);
                    $half::<true>($extract::<1>(self.0)).store_first(to.add(half), n - half);
                } else {
                    $half::<true>($low(self.0)).store_first(to, n);
                }
            }
        }

        #[cfg(not(miri))]
        #[inline(always)]
        fn settle(self) {
            #[target_feature(enable = "avx")]
            #[inline]
            fn read(register: $register) {
                // SAFETY: the template is only a comment.
                unsafe { core::arch::asm!("/* {} */", in(ymm_reg) register, options(nostack, preserves_flags)) }
            }
            // SAFETY: `self` proves the CPU.
            unsafe { read(self.0) }
        }

        #[inline(always)]
        fn sum(self) -> Self::Lane {
            // SAFETY: `self` proves the CPU.
            unsafe { $half::<true>($low(self.0)).add($half($extract::<1>(self.0))).sum() }
        }
    };
}

impl Vector for F32x8 {
    type Lane = f32;
    type Half = F32x4<true>;
    const LANES: usize = 8;

    forward! {
        f32, _mm256_set1_ps, _mm256_loadu_ps, _mm256_storeu_ps,
        _mm256_add_ps, _mm256_sub_ps, _mm256_mul_ps
    }
    stream_and_fuse!(_mm256_stream_ps, _mm256_fmadd_ps, true);
    by_halves!(__m256, F32x4, _mm256_castps256_ps128, _mm256_extractf128_ps);

    #[inline(always)]
    unsafe fn load_first(from: *const f32, n: usize) -> Self {
        // SAFETY: the mask admits `n` entries, which the caller vouches for.
        Self(unsafe { _mm256_maskload_ps(from, mask(n)) })
    }

    #[inline(always)]
    unsafe fn transpose(from: *const f32, from_stride: isize, to: *mut f32, to_stride: isize) {
        // SAFETY: the caller vouches for the CPU and for both blocks.
        unsafe {
            // Pairing runs `j` and `j + 4` in the loads leaves no shuffle across halves.
            let far = 4 * from_stride;
            for half in 0..2 {
                let (a, to) = (from.offset(4 * half), to.offset(4 * half * to_stride));
                let (b, c) = (a.offset(from_stride), a.offset(2 * from_stride));
                let d = a.offset(3 * from_stride);
                let (a, b) =
                    (_mm256_loadu2_m128(a.offset(far), a), _mm256_loadu2_m128(b.offset(far), b));
                let (c, d) =
                    (_mm256_loadu2_m128(c.offset(far), c), _mm256_loadu2_m128(d.offset(far), d));
                let (ab, cd) = (_mm256_unpacklo_ps(a, b), _mm256_unpacklo_ps(c, d));
                _mm256_storeu_ps(to, _mm256_shuffle_ps::<0x44>(ab, cd));
                _mm256_storeu_ps(to.offset(to_stride), _mm256_shuffle_ps::<0xee>(ab, cd));
                let (ab, cd) = (_mm256_unpackhi_ps(a, b), _mm256_unpackhi_ps(c, d));
                _mm256_storeu_ps(to.offset(2 * to_stride), _mm256_shuffle_ps::<0x44>(ab, cd));
                _mm256_storeu_ps(to.offset(3 * to_stride), _mm256_shuffle_ps::<0xee>(ab, cd));
            }
        }
    }
}

impl Vector for F64x4 {
    type Lane = f64;
    type Half = F64x2<true>;
    const LANES: usize = 4;

    forward! {
        f64, _mm256_set1_pd, _mm256_loadu_pd, _mm256_storeu_pd,
        _mm256_add_pd, _mm256_sub_pd, _mm256_mul_pd
    }
    stream_and_fuse!(_mm256_stream_pd, _mm256_fmadd_pd, true);
    by_halves!(__m256d, F64x2, _mm256_castpd256_pd128, _mm256_extractf128_pd);

    #[inline(always)]
    unsafe fn load_first(from: *const f64, n: usize) -> Self {
        // SAFETY: the mask admits `n` entries, which the caller vouches for.
        Self(unsafe { _mm256_maskload_pd(from, mask(2 * n)) })
    }

    #[inline(always)]
    unsafe fn transpose(from: *const f64, from_stride: isize, to: *mut f64, to_stride: isize) {
        // SAFETY: the caller vouches for the CPU and for both blocks.
        unsafe {
            // Pairing runs `j` and `j + 2` in the loads leaves no shuffle across halves.
            let far = 2 * from_stride;
            for half in 0..2 {
                let (a, to) = (from.offset(2 * half), to.offset(2 * half * to_stride));
                let b = a.offset(from_stride);
                let (a, b) =
                    (_mm256_loadu2_m128d(a.offset(far), a), _mm256_loadu2_m128d(b.offset(far), b));
                _mm256_storeu_pd(to, _mm256_unpacklo_pd(a, b));
                _mm256_storeu_pd(to.offset(to_stride), _mm256_unpackhi_pd(a, b));
            }
        }
    }
}

/// Stamps out the methods of a 512-bit vector that need a mask or its halves.
macro_rules! masked {
    ($half:ident, $load:ident, $store:ident, $extract:ident) => {
        #[inline(always)]
        unsafe fn load_first(from: *const Self::Lane, n: usize) -> Self {
            // SAFETY: the mask admits `n` entries, which the caller vouches for.
            Self(unsafe { $load(((1u32 << n) - 1) as _, from) })
        }

        #[inline(always)]
        unsafe fn store_first(self, to: *mut Self::Lane, n: usize) {
            // SAFETY: the mask admits `n` entries, which the caller vouches for.
            unsafe { $store(to, ((1u32 << n) - 1) as _, self.0) }
        }

        #[inline(always)]
        fn sum(self) -> Self::Lane {
            // SAFETY: `self` proves the CPU.
            unsafe { $half($extract::<0>(self.0)).add($half($extract::<1>(self.0))).sum() }
        }
    };
}

impl Vector for F32x16 {
    type Lane = f32;
    type Half = F32x8;
    const LANES: usize = 16;

    forward! {
        f32, _mm512_set1_ps, _mm512_loadu_ps, _mm512_storeu_ps,
        _mm512_add_ps, _mm512_sub_ps, _mm512_mul_ps
    }
    stream_and_fuse!(_mm512_stream_ps, _mm512_fmadd_ps, true);
    masked!(F32x8, _mm512_maskz_loadu_ps, _mm512_mask_storeu_ps, _mm512_extractf32x8_ps);
}

impl Vector for F64x8 {
    type Lane = f64;
    type Half = F64x4;
    const LANES: usize = 8;

    forward! {
        f64, _mm512_set1_pd, _mm512_loadu_pd, _mm512_storeu_pd,
        _mm512_add_pd, _mm512_sub_pd, _mm512_mul_pd
    }
    stream_and_fuse!(_mm512_stream_pd, _mm512_fmadd_pd, true);
    masked!(F64x4, _mm512_maskz_loadu_pd, _mm512_mask_storeu_pd, _mm512_extractf64x4_pd);
}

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
    sqrt: _mm_sqrt_ps(a);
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
    sqrt: _mm_sqrt_pd(a);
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
    sqrt: _mm256_sqrt_ps(a);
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
    sqrt: _mm256_sqrt_pd(a);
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
    sqrt: _mm512_sqrt_ps(a);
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
    sqrt: _mm512_sqrt_pd(a);
    any_sign: _mm512_movepi64_mask(cast(a)) != 0
}
