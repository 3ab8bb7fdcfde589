//! The instruction sets that a loop can be compiled for.

use super::vector::sealed::Sealed;
use super::{Bits, Kernel, Portable, Vector};
use crate::cpu::SimdLevel;

/// What a loop may know about the level that it is compiled for.
pub trait Isa: Sealed + 'static {
    /// The widest vector of `f32`.
    type F32: Bits<Lane = f32>;
    /// The widest vector of `f64`.
    type F64: Bits<Lane = f64>;
    /// The level that it is.
    const LEVEL: SimdLevel;
    /// The size of a vector register in bytes.
    const BYTES: usize = 8 * <Self::F64 as Vector>::LANES;
    /// The number of vector registers.
    const REGISTERS: usize;
    /// Whether a fused multiply-add is one instruction.
    const FMA: bool;

    /// Runs `kernel` in a function of its own, compiled for this instruction set.
    ///
    /// # Safety
    ///
    /// The CPU must have this instruction set, and the duties that `K` lists must be met.
    unsafe fn enter<K: Kernel>(kernel: K) -> K::Output;

    /// Runs `R` as a function of its own, compiled for this instruction set. Tables of kernels
    /// point at these.
    ///
    /// # Safety
    ///
    /// The CPU must have this instruction set, and the duties that `R` lists must be met.
    unsafe fn call<R: Routine>(job: &R::Job);
}

/// A loop, generic over the level, that is called through a pointer.
pub trait Routine {
    /// What the loop works on.
    type Job;

    /// Runs the loop. Mark this, and all that it calls, `#[inline(always)]`.
    ///
    /// # Safety
    ///
    /// The CPU must have `I`, and the duties that the implementing type lists must be met.
    unsafe fn run<I: Isa>(job: &Self::Job);
}

macro_rules! isa {
    (
        $(#[$doc:meta])* $name:ident, $level:expr, $f32:ty, $f64:ty, $registers:expr, $fma:expr
        $(, $features:literal)?
    ) => {
        $(#[$doc])*
        pub enum $name {}

        impl Sealed for $name {}

        impl Isa for $name {
            type F32 = $f32;
            type F64 = $f64;
            const LEVEL: SimdLevel = $level;
            const REGISTERS: usize = $registers;
            const FMA: bool = $fma;

            $(#[target_feature(enable = $features)])?
            #[inline(never)]
            unsafe fn enter<K: Kernel>(kernel: K) -> K::Output {
                // SAFETY: the duties are the same.
                unsafe { kernel.run::<Self>() }
            }

            $(#[target_feature(enable = $features)])?
            unsafe fn call<R: Routine>(job: &R::Job) {
                // SAFETY: the duties are the same.
                unsafe { R::run::<Self>(job) }
            }
        }
    };
}

/// A target with no vectors runs the baseline's code at the scalar level.
const BASELINE: SimdLevel = if matches!(SimdLevel::BUILD, SimdLevel::Scalar) {
    SimdLevel::Scalar
} else {
    SimdLevel::Baseline
};

isa!(
    /// One lane at a time.
    Scalar, SimdLevel::Scalar, Portable<f32, 1>, Portable<f64, 1>, 16, false
);
isa!(
    /// The lanes and registers of AVX-512 in arrays, so that tests can run its shapes on any CPU.
    Portable512, SimdLevel::Scalar, Portable<f32, 16>, Portable<f64, 8>, 32, false
);
isa!(
    /// The 128-bit vectors of the build's target.
    Baseline, BASELINE, native::F32, native::F64, native::REGISTERS, native::FMA
);
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
isa!(
    /// AVX2 with FMA.
    Avx2, SimdLevel::Avx2, super::arch::x86::F32x8, super::arch::x86::F64x4, 16, true, "avx2,fma"
);
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
isa!(
    /// AVX-512: F, DQ, BW and VL.
    Avx512, SimdLevel::Avx512, super::arch::x86::F32x16, super::arch::x86::F64x8, 32, true,
    "avx2,fma,avx512f,avx512dq,avx512bw,avx512vl"
);

/// The widest vectors that inline code uses: those of AVX2, if the build has them.
#[cfg(all(target_arch = "x86_64", target_feature = "avx2", target_feature = "fma"))]
pub type Widest = Avx2;
/// The widest vectors that inline code uses: those of AVX2, if the build has them.
#[cfg(not(all(target_arch = "x86_64", target_feature = "avx2", target_feature = "fma")))]
pub type Widest = Baseline;

/// The widest vectors of the build, AVX-512 included.
#[cfg(all(target_feature = "avx512dq", target_feature = "avx512bw", target_feature = "avx512vl"))]
pub type Fullest = Avx512;
/// The widest vectors of the build, AVX-512 included.
#[cfg(not(all(
    target_feature = "avx512dq",
    target_feature = "avx512bw",
    target_feature = "avx512vl"
)))]
pub type Fullest = Widest;

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod native {
    pub type F32 = crate::simd::arch::x86::F32x4<FMA>;
    pub type F64 = crate::simd::arch::x86::F64x2<FMA>;
    pub const REGISTERS: usize = 16;
    pub const FMA: bool = cfg!(target_feature = "fma");
}

#[cfg(all(target_arch = "aarch64", target_feature = "neon", not(miri)))]
mod native {
    pub use crate::simd::arch::neon::{F32x4 as F32, F64x2 as F64};
    pub const REGISTERS: usize = 32;
    pub const FMA: bool = true;
}

#[cfg(all(target_arch = "wasm32", target_feature = "simd128", not(miri)))]
mod native {
    pub use crate::simd::arch::wasm::{F32x4 as F32, F64x2 as F64};
    pub const REGISTERS: usize = 16;
    pub const FMA: bool = false;
}

#[cfg(not(any(
    all(target_arch = "x86_64", target_feature = "sse2"),
    all(target_arch = "aarch64", target_feature = "neon", not(miri)),
    all(target_arch = "wasm32", target_feature = "simd128", not(miri))
)))]
mod native {
    pub type F32 = super::Portable<f32, 4>;
    pub type F64 = super::Portable<f64, 2>;
    pub const REGISTERS: usize = 16;
    pub const FMA: bool = false;
}
