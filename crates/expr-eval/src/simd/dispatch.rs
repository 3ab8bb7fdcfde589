//! Runs a loop, written once, as code compiled for the level at hand.

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
use super::{Avx2, Avx512};
use super::{Baseline, Isa, Scalar, opaque_pointer};
use crate::cpu::{Level, SimdLevel};

/// A loop, generic over the level.
pub trait Kernel {
    /// What the loop returns.
    type Output;

    /// Runs the loop. Mark this, and all that it calls, `#[inline(always)]`: only code that is
    /// inlined into the dispatcher is compiled for the level.
    ///
    /// # Safety
    ///
    /// The CPU must have `I`, and the duties that the implementing type lists must be met.
    unsafe fn run<I: Isa>(self) -> Self::Output;
}

/// Runs a kernel that uses vector types at `level`.
///
/// # Safety
///
/// The duties that the kernel's type lists must be met.
#[inline(always)]
pub unsafe fn dispatch<K: Kernel>(level: Level, kernel: K) -> K::Output {
    // SAFETY: the duties are the same, and every CPU has the scalar level.
    unsafe {
        if const { matches!(SimdLevel::BUILD, SimdLevel::Scalar) }
            || level.get() == SimdLevel::Scalar
        {
            Scalar::enter(kernel)
        } else {
            dispatch_loop(level, kernel)
        }
    }
}

/// Runs a plain loop that the compiler vectorises for `level`.
///
/// Such loops are compiled in the user's crate, once for each expression. To keep that cheap, the
/// scalar level shares the baseline's copy.
///
/// # Safety
///
/// The duties that the kernel's type lists must be met.
#[inline(always)]
pub unsafe fn dispatch_loop<K: Kernel>(level: Level, kernel: K) -> K::Output {
    // SAFETY: holding `level` proves that the CPU has it, and every CPU of the target has the
    // baseline. The caller meets the kernel's duties.
    unsafe {
        match level.get() {
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            SimdLevel::Avx2 => Avx2::enter(kernel),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            SimdLevel::Avx512 => Avx512::enter(kernel),
            _ => Baseline::enter(kernel),
        }
    }
}

/// Runs one kernel from another, as a call that LLVM cannot inline. It would otherwise, since both
/// are for the same instruction set.
///
/// # Safety
///
/// As for [`Isa::enter`].
#[inline(always)]
pub unsafe fn enter_apart<I: Isa, K: Kernel>(kernel: K) -> K::Output {
    let enter = opaque_pointer(I::enter::<K> as *mut ());
    // SAFETY: the pointer is that of a function of this type, whose duties are the same.
    unsafe { core::mem::transmute::<*mut (), unsafe fn(K) -> K::Output>(enter)(kernel) }
}

/// Runs a kernel that waits on loads, and so is worth compiling for one level only: AVX2 on x86-64,
/// and the baseline elsewhere.
///
/// # Safety
///
/// The level must [be wide](Level::is_wide), and the duties that the kernel's type lists must be met.
#[inline(always)]
pub unsafe fn run_wide<K: Kernel>(kernel: K) -> K::Output {
    // SAFETY: the duties are the same.
    unsafe {
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        return Avx2::enter(kernel);
        #[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
        Baseline::enter(kernel)
    }
}
