//! Runs a loop, written once, as code compiled for the level at hand.

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
use super::{Avx2, Avx512};
use super::{Baseline, Isa, Level, Scalar, SimdLevel};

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
        match level.get() {
            SimdLevel::Scalar => run_scalar(kernel),
            _ => dispatch_loop(level, kernel),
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
            SimdLevel::Avx2 => run_avx2(kernel),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            SimdLevel::Avx512 => run_avx512(kernel),
            _ => run_baseline(kernel),
        }
    }
}

#[inline(never)]
unsafe fn run_scalar<K: Kernel>(kernel: K) -> K::Output {
    // SAFETY: passed on from the dispatcher.
    unsafe { kernel.run::<Scalar>() }
}

#[inline(never)]
unsafe fn run_baseline<K: Kernel>(kernel: K) -> K::Output {
    // SAFETY: passed on from the dispatcher.
    unsafe { kernel.run::<Baseline>() }
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[target_feature(enable = "avx2,fma")]
unsafe fn run_avx2<K: Kernel>(kernel: K) -> K::Output {
    // SAFETY: passed on from the dispatcher.
    unsafe { kernel.run::<Avx2>() }
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[target_feature(enable = "avx2,fma,avx512f,avx512dq,avx512bw,avx512vl")]
unsafe fn run_avx512<K: Kernel>(kernel: K) -> K::Output {
    // SAFETY: passed on from the dispatcher.
    unsafe { kernel.run::<Avx512>() }
}
