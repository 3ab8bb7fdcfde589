//! Which instructions this process may use.

use core::fmt;

use super::Tuning;

/// A set of vector instructions, from the narrowest to the widest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
#[repr(u8)]
pub enum SimdLevel {
    /// No hand-written vector code. The compiler may still vectorise a plain loop.
    Scalar = 1,
    /// The 128-bit vectors that the build can count on: SSE2, NEON or wasm SIMD.
    Baseline,
    /// AVX2 with FMA.
    Avx2,
    /// AVX-512: F, DQ, BW and VL.
    Avx512,
}

impl fmt::Display for SimdLevel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl SimdLevel {
    /// The level that the build's target features guarantee.
    pub(crate) const BUILD: Self = if cfg!(target_arch = "x86_64") {
        if cfg!(all(
            target_feature = "avx512f",
            target_feature = "avx512dq",
            target_feature = "avx512bw",
            target_feature = "avx512vl"
        )) {
            Self::Avx512
        } else if cfg!(all(target_feature = "avx2", target_feature = "fma")) {
            Self::Avx2
        } else if cfg!(target_feature = "sse2") {
            Self::Baseline
        } else {
            Self::Scalar
        }
    } else if cfg!(any(
        all(target_arch = "aarch64", target_feature = "neon", not(miri)),
        all(target_arch = "wasm32", target_feature = "simd128", not(miri))
    )) {
        Self::Baseline
    } else {
        Self::Scalar
    };

    pub(super) const fn name(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            Self::Baseline => "baseline",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        }
    }
}

/// A [`SimdLevel`] that this CPU can run. Holding one is the proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Level(SimdLevel);

impl Level {
    /// The level of this process.
    #[inline(always)]
    pub fn current() -> Self {
        #[cfg(feature = "std")]
        return Self(super::detect::current());
        #[cfg(not(feature = "std"))]
        Self(SimdLevel::BUILD)
    }

    /// Whether the level of this process is at least `least`. If it is, this takes one comparison.
    #[inline(always)]
    pub fn is_at_least(least: SimdLevel) -> bool {
        #[cfg(feature = "std")]
        return super::detect::is_at_least(least);
        #[cfg(not(feature = "std"))]
        (SimdLevel::BUILD >= least)
    }

    /// Whether it can run `simd::run_wide`.
    #[inline(always)]
    pub fn is_wide(self) -> bool {
        self.0 >= if cfg!(target_arch = "x86_64") { SimdLevel::Avx2 } else { SimdLevel::Baseline }
    }

    /// The level for a loop that waits on loads from runs that lie `bytes` apart.
    #[inline(always)]
    pub fn for_stride(self, bytes: isize) -> Self {
        if bytes % 64 == 0 { self } else { self.within(Tuning::current().unaligned_bits) }
    }

    /// The level for built-in entrywise arithmetic on adjacent entries.
    #[inline(always)]
    pub fn for_contiguous(self) -> Self {
        // Most CPUs have nothing wider, and then the table need not be read.
        if self.0 <= SimdLevel::Avx2 {
            self
        } else {
            self.within(Tuning::current().contiguous_bits)
        }
    }

    #[inline(always)]
    fn within(self, bits: usize) -> Self {
        if bits < 512 { self.narrowed() } else { self }
    }

    /// The same level, but with vectors of at most 256 bits.
    #[inline(always)]
    pub fn narrowed(self) -> Self {
        Self(self.0.min(SimdLevel::Avx2))
    }

    /// The level that a plain loop runs at. The scalar level shares the code of the build.
    #[inline(always)]
    pub fn for_plain_loop(self) -> Self {
        Self(self.0.max(SimdLevel::BUILD.min(SimdLevel::Baseline)))
    }

    /// Which level this is.
    #[inline(always)]
    pub const fn get(self) -> SimdLevel {
        self.0
    }
}

/// The SIMD level that this process runs on.
///
/// It is the widest that the CPU has, capped by the environment variable `EXPRMAT_SIMD`
/// (`scalar`, `baseline`, `avx2` or `avx512`), which is read once. Any other value is reported
/// on standard error and ignored. Without the `std` feature it is the level of the build.
pub fn simd_level() -> SimdLevel {
    Level::current().get()
}
