//! Takes a formula over a run of entries, at the level at hand.
//!
//! [`simd::dispatch`](crate::simd::dispatch) knows vectors only as `Vector`. The formulas need
//! [`Bits`] too, so the level is matched here, where the vector types are concrete.

use super::Function;
use super::bits::Bits;
use super::constants::Constants;
use super::exp::{Exp, Tanh};
use super::ln::Ln;
use super::pack::{Formula, Pack};
use super::trig::Wave;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
use crate::simd::{Avx2, Avx512};
use crate::simd::{Baseline, Lane, Level, Scalar, SimdLevel};

/// How many vectors go through a formula in step. More would spill from 16 registers.
const IN_STEP: usize = 4;

/// Stamps out the entry for one type. It is not generic, so it is compiled in this crate alone.
macro_rules! entry {
    ($name:ident, $float:ty) => {
        /// Replaces each value with `function` of it.
        #[inline(never)]
        pub fn $name(function: Function, values: &mut [$float], level: Level) {
            match function {
                Function::Exp => at_level(Exp, values, level),
                Function::Ln => at_level(Ln, values, level),
                Function::Tanh => at_level(Tanh, values, level),
                Function::Sin => at_level(Wave { cosine: false }, values, level),
                Function::Cos => at_level(Wave { cosine: true }, values, level),
            }
        }
    };
}

entry!(apply_f32, f32);
entry!(apply_f64, f64);

/// A float whose vectors have [`Bits`] at every level.
trait Vectors: Constants {
    type Scalar: Bits<Lane = Self>;
    type Baseline: Bits<Lane = Self>;
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    type Avx2: Bits<Lane = Self>;
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    type Avx512: Bits<Lane = Self>;
}

macro_rules! vectors {
    ($($float:ty)*) => {
        $(impl Vectors for $float {
            type Scalar = <$float as Lane>::Vector<Scalar>;
            type Baseline = <$float as Lane>::Vector<Baseline>;
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            type Avx2 = <$float as Lane>::Vector<Avx2>;
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            type Avx512 = <$float as Lane>::Vector<Avx512>;
        })*
    };
}

vectors!(f32 f64);

#[inline(always)]
fn at_level<F: Formula, T: Vectors>(formula: F, values: &mut [T], level: Level) {
    // SAFETY: holding `level` proves that the CPU has it, and each arm uses that level's vector.
    unsafe {
        match level.get() {
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            SimdLevel::Avx512 => run_avx512::<F, T::Avx512>(formula, values),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            SimdLevel::Avx2 => run_avx2::<F, T::Avx2>(formula, values),
            // The guard drops this copy from builds for CPUs without vectors.
            SimdLevel::Baseline if SimdLevel::BUILD != SimdLevel::Scalar => {
                run_plain::<F, T::Baseline>(formula, values)
            }
            _ => run_plain::<F, T::Scalar>(formula, values),
        }
    }
}

/// Stamps out [`run`] as compiled for one level.
macro_rules! compiled {
    ($(#[$attribute:meta])* $name:ident) => {
        /// # Safety
        ///
        /// The CPU must have `V`, and the features that this function enables.
        $(#[$attribute])*
        #[inline(never)]
        pub(super) unsafe fn $name<F: Formula, V: Bits>(formula: F, values: &mut [V::Lane]) {
            // SAFETY: the caller vouches for the CPU.
            unsafe { run::<F, V>(formula, values) }
        }
    };
}

compiled!(run_plain);
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
compiled!(
    #[target_feature(enable = "avx2,fma")]
    run_avx2
);
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
compiled!(
    #[target_feature(enable = "avx2,fma,avx512f,avx512dq,avx512bw,avx512vl")]
    run_avx512
);

/// Takes whole packs first, and then the rest a vector at a time.
///
/// # Safety
///
/// The CPU must have `V`.
#[inline(always)]
unsafe fn run<F: Formula, V: Bits>(formula: F, values: &mut [V::Lane]) {
    let (mut at, mut left) = (values.as_mut_ptr(), values.len());
    // Packs of single lanes would gain little for their compile time.
    while const { V::LANES > 1 } && left >= IN_STEP * V::LANES {
        // SAFETY: the caller vouches for the CPU, and a whole pack is left.
        unsafe {
            formula.evaluate(Pack::<V, IN_STEP>::load(at)).store(at);
            at = at.add(IN_STEP * V::LANES);
        }
        left -= IN_STEP * V::LANES;
    }
    while left > 0 {
        let n = left.min(V::LANES);
        // SAFETY: the caller vouches for the CPU, `n` entries are left, and `1 <= n <= LANES`.
        unsafe {
            let x = match n {
                // A lone value was probably just written, and a masked load would wait for that.
                1 => V::splat(*at),
                _ if n == V::LANES => V::load(at),
                _ => V::load_first(at, n),
            };
            let Pack([result]) = formula.evaluate(Pack([x]));
            result.store_first(at, n);
            at = at.add(n);
        }
        left -= n;
    }
}
