//! Which instructions this process may use.

use core::fmt;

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

    const fn name(self) -> &'static str {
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
        return Self(detect::current());
        #[cfg(not(feature = "std"))]
        Self(SimdLevel::BUILD)
    }

    /// Whether the level of this process is at least `least`. If it is, this takes one comparison.
    #[inline(always)]
    pub fn is_at_least(least: SimdLevel) -> bool {
        #[cfg(feature = "std")]
        return detect::is_at_least(least);
        #[cfg(not(feature = "std"))]
        (SimdLevel::BUILD >= least)
    }

    /// Whether it can run `simd::run_wide`.
    #[inline(always)]
    pub fn is_wide(self) -> bool {
        self.0 >= if cfg!(target_arch = "x86_64") { SimdLevel::Avx2 } else { SimdLevel::Baseline }
    }

    /// The level for a loop that waits on loads from runs that lie `bytes` apart. Unless those are
    /// whole cache lines, most 512-bit loads would cross a line, which halves their speed.
    #[inline(always)]
    pub fn for_stride(self, bytes: isize) -> Self {
        if bytes % 64 == 0 { self } else { self.narrowed() }
    }

    /// The same level, but with vectors of at most 256 bits.
    #[inline(always)]
    pub fn narrowed(self) -> Self {
        Self(self.0.min(SimdLevel::Avx2))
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

#[cfg(feature = "std")]
pub use detect::{available_levels, with_level};

#[cfg(feature = "std")]
mod detect {
    use core::sync::atomic::{AtomicU8, Ordering::Relaxed};
    use std::io::Write;
    use std::sync::{Mutex, Once, PoisonError};

    use super::SimdLevel::{self, Avx2, Avx512, Baseline, Scalar};

    const ALL: [SimdLevel; 4] = [Scalar, Baseline, Avx2, Avx512];

    /// Zero until the first use, and then a level that the CPU has.
    static CURRENT: AtomicU8 = AtomicU8::new(0);

    #[inline(always)]
    pub(super) fn current() -> SimdLevel {
        match CURRENT.load(Relaxed) {
            0 => first_use(),
            // SAFETY: only the discriminant of a `SimdLevel` is ever stored.
            level => unsafe { core::mem::transmute::<u8, SimdLevel>(level) },
        }
    }

    #[inline(always)]
    pub(super) fn is_at_least(least: SimdLevel) -> bool {
        let level = CURRENT.load(Relaxed);
        level >= least as u8 || (level == 0 && first_use() >= least)
    }

    #[cold]
    fn first_use() -> SimdLevel {
        static ONCE: Once = Once::new();
        ONCE.call_once(|| CURRENT.store(widest().min(cap()) as u8, Relaxed));
        current()
    }

    fn widest() -> SimdLevel {
        #[cfg(target_arch = "x86_64")]
        {
            use std::arch::is_x86_feature_detected as has;
            if has!("avx2") && has!("fma") {
                let wide =
                    has!("avx512f") && has!("avx512dq") && has!("avx512bw") && has!("avx512vl");
                return if wide { Avx512 } else { Avx2 };
            }
        }
        SimdLevel::BUILD
    }

    fn cap() -> SimdLevel {
        let value = std::env::var_os("EXPRMAT_SIMD").unwrap_or_default();
        let named = ALL.into_iter().find(|level| value.eq_ignore_ascii_case(level.name()));
        if named.is_none() && !value.is_empty() {
            // A closed standard error must not stop the arithmetic.
            let _ = writeln!(
                std::io::stderr(),
                "exprmat: ignoring EXPRMAT_SIMD={value:?}: expected scalar, baseline, avx2 or avx512"
            );
        }
        named.unwrap_or(Avx512)
    }

    /// Every level that this CPU can run, whatever `EXPRMAT_SIMD` says.
    pub fn available_levels() -> impl Iterator<Item = SimdLevel> {
        ALL.into_iter().filter(|&level| level <= widest())
    }

    /// A hook for tests: runs `f` with the whole process at `level`. Calls take turns, and must
    /// not nest. Panics if the CPU lacks the level.
    pub fn with_level<R>(level: SimdLevel, f: impl FnOnce() -> R) -> R {
        struct Restore(SimdLevel);
        impl Drop for Restore {
            fn drop(&mut self) {
                CURRENT.store(self.0 as u8, Relaxed);
            }
        }
        static TURN: Mutex<()> = Mutex::new(());

        assert!(level <= widest(), "this CPU cannot run {level}");
        let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        let _restore = Restore(current());
        CURRENT.store(level as u8, Relaxed);
        f()
    }
}
