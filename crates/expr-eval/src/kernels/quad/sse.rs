//! Four `f32` in an SSE register.

use core::arch::x86_64::*;
use core::marker::PhantomData;
use core::mem::transmute_copy;

use expr_storage::{Class, Field};

use super::{Quad, arithmetic};

/// Four `T`, which must be `f32`, in a register.
#[derive(Clone, Copy)]
pub(super) struct Singles<T>(__m128, PhantomData<T>);

macro_rules! sse {
    ($register:expr) => {
        // SAFETY: the build's target has SSE2, and these intrinsics touch no memory.
        Singles(unsafe { $register }, PhantomData)
    };
}

/// Hides where the lanes came from, and emits no instruction. The compiler would otherwise
/// rewrite the shuffles below into more shuffles and copies than there were.
#[inline(always)]
fn opaque(mut words: __m128i) -> __m128i {
    #[cfg(not(miri))]
    // SAFETY: the template is only a comment.
    unsafe {
        core::arch::asm!("/* {} */", inout(xmm_reg) words, options(pure, nomem, nostack, preserves_flags));
    }
    words
}

impl<T: Field> Quad<T> for Singles<T> {
    #[inline(always)]
    fn new(lanes: [T; 4]) -> Self {
        assert!(matches!(T::KIND.class(), Class::F32));
        // SAFETY: the class proves that the lanes are four `f32`.
        Self(unsafe { transmute_copy(&lanes) }, PhantomData)
    }

    #[inline(always)]
    fn lanes(self) -> [T; 4] {
        // SAFETY: every value comes from `new`, which has checked that `T` is `f32`.
        unsafe { transmute_copy(&self.0) }
    }

    #[inline(always)]
    fn rows([a, b, c, d]: [Self; 4]) -> [Self; 4] {
        // SAFETY: the build's target has SSE2, and these intrinsics touch no memory.
        unsafe {
            let (ab, cd) = (_mm_unpacklo_ps(a.0, b.0), _mm_unpacklo_ps(c.0, d.0));
            let (top, upper) = (_mm_movelh_ps(ab, cd), _mm_movehl_ps(cd, ab));
            let (ab, cd) = (_mm_unpackhi_ps(a.0, b.0), _mm_unpackhi_ps(c.0, d.0));
            let row = |row| Self(_mm_castsi128_ps(opaque(_mm_castps_si128(row))), PhantomData);
            [row(top), row(upper), row(_mm_movelh_ps(ab, cd)), row(_mm_movehl_ps(cd, ab))]
        }
    }

    #[inline(always)]
    fn shuffled<const ORDER: i32>(self) -> Self {
        #[cfg(not(any(target_feature = "avx", miri)))]
        {
            // The integer shuffle keeps its source, so it needs no copy first. The compiler would
            // turn the intrinsic into one that does.
            let lanes: __m128;
            // SAFETY: the build's target has SSE2, and the instruction only moves lanes.
            unsafe {
                core::arch::asm!("pshufd {}, {}, {}", lateout(xmm_reg) lanes, in(xmm_reg) self.0, const ORDER, options(pure, nomem, nostack, preserves_flags));
            }
            Self(lanes, PhantomData)
        }
        #[cfg(any(target_feature = "avx", miri))]
        {
            sse!(_mm_castsi128_ps(opaque(_mm_shuffle_epi32::<ORDER>(_mm_castps_si128(self.0)))))
        }
    }

    #[inline(always)]
    fn negated(self, chosen: [bool; 4]) -> Self {
        let sign = |i: usize| if chosen[i] { -0.0 } else { 0.0 };
        sse!(_mm_xor_ps(self.0, _mm_setr_ps(sign(0), sign(1), sign(2), sign(3))))
    }

    arithmetic! {
        add |a, b| sse!(_mm_add_ps(a.0, b.0));
        sub |a, b| sse!(_mm_sub_ps(a.0, b.0));
        mul |a, b| sse!(_mm_mul_ps(a.0, b.0));
        div |a, b| sse!(_mm_div_ps(a.0, b.0));
    }

    #[inline(always)]
    fn squares(self) -> Self {
        self.mul(self)
    }

    #[inline(always)]
    fn reciprocals(self) -> [Self; 2] {
        let even: Self = sse!(_mm_div_ps(_mm_set1_ps(1.0), self.0));
        [even, even.rotated(1)]
    }
}

/// The bits of two adjacent entries. Rust passes them as one integer, and the compiler would make
/// that with shifts, from entries that it computed one at a time.
#[inline(always)]
pub fn pair([first, second]: [f32; 2]) -> f64 {
    // SAFETY: the build's target has SSE2, and these intrinsics touch no memory.
    unsafe { _mm_cvtsd_f64(_mm_castps_pd(_mm_setr_ps(first, second, 0.0, 0.0))) }
}
