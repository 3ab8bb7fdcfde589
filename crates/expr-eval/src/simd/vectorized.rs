//! A safe way to compile plain loops for the level at hand.

use expr_storage::Scalar;

use super::{Isa, Kernel, dispatch_loop};
use crate::cpu::Level;

/// The arithmetic of the level that a closure under [`vectorized`] is compiled for.
#[derive(Clone, Copy, Debug)]
pub struct Arithmetic {
    fused: bool,
}

impl Arithmetic {
    /// Rounds every product, at any level.
    pub const PLAIN: Self = Self { fused: false };

    /// `a * b + c`. For `f32` and `f64` it is rounded once, where that is one instruction.
    #[inline(always)]
    pub fn mul_add<T: Scalar>(self, a: T, b: T, c: T) -> T {
        self.fuse::<T, false>(a, b, c).unwrap_or_else(|| a * b + c)
    }

    /// `c - a * b`, rounded like [`mul_add`](Self::mul_add).
    #[inline(always)]
    pub fn mul_sub_from<T: Scalar>(self, a: T, b: T, c: T) -> T {
        self.fuse::<T, true>(a, b, c).unwrap_or_else(|| c - a * b)
    }

    /// `core` has no fused multiply-add, so without `std` nothing is fused.
    #[inline(always)]
    #[allow(unused_variables)]
    fn fuse<T: Scalar, const NEGATE: bool>(self, a: T, b: T, c: T) -> Option<T> {
        #[cfg(feature = "std")]
        if self.fused {
            use core::any::Any;

            macro_rules! fuse_as {
                ($($float:ty)*) => {$(
                    if let Some(&[a, b, c]) = <dyn Any>::downcast_ref::<[$float; 3]>(&[a, b, c]) {
                        let sum = <$float>::mul_add(if NEGATE { -a } else { a }, b, c);
                        return <dyn Any>::downcast_ref(&sum).copied();
                    }
                )*};
            }
            if const { T::KIND.class().is_real_float() } {
                fuse_as!(f32 f64);
            }
        }
        let _ = self.fused;
        None
    }
}

/// Runs `f` as code compiled for the SIMD level of the process, so that its loops over slices use
/// the widest vectors. Write it as `vectorized(#[inline(always)] |ops| ..)`, and mark all that it
/// calls `#[inline(always)]`: what is not inlined stays at the level of the build.
#[inline(always)]
pub fn vectorized<R>(f: impl FnOnce(Arithmetic) -> R) -> R {
    struct Call<F>(F);

    impl<R, F: FnOnce(Arithmetic) -> R> Kernel for Call<F> {
        type Output = R;

        #[inline(always)]
        unsafe fn run<I: Isa>(self) -> R {
            (self.0)(Arithmetic { fused: I::FMA })
        }
    }

    // SAFETY: `Call` runs safe code, so it has no duties.
    unsafe { dispatch_loop(Level::current(), Call(f)) }
}
