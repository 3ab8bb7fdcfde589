//! Three 128-bit instructions of the AVX2 level, for inline code in a build that lacks it.
//!
//! An intrinsic cannot be inlined into code for a lesser CPU, but assembly can. No block here is
//! `pure`, so each stays behind the caller's check of the level. A 128-bit instruction leaves no
//! state that would slow the surrounding SSE code down.

use core::arch::asm;
use core::arch::x86_64::__m128;
use core::mem::transmute_copy;

use crate::simd::Vector;

/// Whether the lanes of `V` are `f32` rather than `f64`.
const fn is_single<V: Vector>() -> bool {
    assert!(size_of::<V>() == 16);
    size_of::<V::Lane>() == 4
}

/// Stamps out one instruction in its two precisions.
macro_rules! either {
    ($single:literal, $double:literal, $($operands:tt)*) => {
        if const { is_single::<V>() } { asm!($single, $($operands)*) } else { asm!($double, $($operands)*) }
    };
}

/// `a * b + c`, rounded once.
///
/// # Safety
///
/// The CPU must have the AVX2 level.
#[inline(always)]
pub unsafe fn mul_add<V: Vector>(a: V, b: V, c: V) -> V {
    // SAFETY: the caller vouches for the CPU, and `V` is one 128-bit register.
    unsafe {
        let (a, b, mut c): (__m128, __m128, __m128) =
            (transmute_copy(&a), transmute_copy(&b), transmute_copy(&c));
        either!(
            "vfmadd231ps {}, {}, {}", "vfmadd231pd {}, {}, {}",
            inout(xmm_reg) c, in(xmm_reg) a, in(xmm_reg) b, options(nomem, nostack, preserves_flags)
        );
        transmute_copy(&c)
    }
}

/// Entry `K` from `first` in every lane, with no shuffle.
///
/// # Safety
///
/// The CPU must have the AVX2 level, and the entry must be valid to read.
#[inline(always)]
pub unsafe fn broadcast<V: Vector, const K: usize>(first: *const V::Lane) -> V {
    let value: __m128;
    // SAFETY: the caller vouches for the CPU and the entry, and `V` is one 128-bit register.
    unsafe {
        either!(
            "vbroadcastss {}, dword ptr [{} + 4 * {}]", "vmovddup {}, qword ptr [{} + 8 * {}]",
            lateout(xmm_reg) value, in(reg) first, const K, options(readonly, nostack, preserves_flags)
        );
        transmute_copy(&value)
    }
}

/// One lane of `vector` in every lane, with no copy first. `lane` should be a constant.
///
/// # Safety
///
/// The CPU must have the AVX2 level.
#[inline(always)]
pub unsafe fn splat_lane<V: Vector>(vector: V, lane: usize) -> V {
    #[inline(always)]
    unsafe fn permute<V: Vector, const LANE: usize>(vector: __m128) -> __m128 {
        let value: __m128;
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            either!(
                "vpermilps {}, {}, 0x55 * {}", "vpermilpd {}, {}, 3 * {}",
                lateout(xmm_reg) value, in(xmm_reg) vector, const LANE,
                options(nomem, nostack, preserves_flags)
            );
        }
        value
    }

    // SAFETY: the caller vouches for the CPU, and `V` is one 128-bit register.
    unsafe {
        let vector = transmute_copy(&vector);
        transmute_copy(&match lane {
            0 => permute::<V, 0>(vector),
            1 => permute::<V, 1>(vector),
            2 => permute::<V, 2>(vector),
            _ => permute::<V, 3>(vector),
        })
    }
}
