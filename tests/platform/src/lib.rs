//! Checks every family of kernels against plain loops.
//!
//! The test suite is too large to build for each target, and needs an operating system. This is
//! the part of it that depends on the CPU. Without `std` it has no allocator either, and bounded
//! matrices stand in for dynamic ones.

#![cfg_attr(not(feature = "std"), no_std)]

mod entrywise;
#[cfg(feature = "std")]
mod lanes;
mod products;
mod reductions;
mod sample;
mod solvers;
#[cfg(any(target_os = "none", target_family = "wasm"))]
mod start;

use exprmat::{Complex, SimdLevel};

/// Runs every check at every SIMD level that the CPU has, and calls `passed` after each level.
/// A check that fails panics.
pub fn run(mut passed: impl FnMut(SimdLevel)) {
    #[cfg(feature = "std")]
    for level in exprmat::testing::available_levels() {
        exprmat::testing::with_level(level, check_all);
        passed(level);
    }
    #[cfg(not(feature = "std"))]
    {
        check_all();
        passed(exprmat::simd_level());
    }
}

fn check_all() {
    check_real::<f32>();
    check_real::<f64>();
    products::run_time_sizes::<Complex<f32>>();
    products::run_time_sizes::<Complex<f64>>();
    products::integers();
    solvers::run_time_sizes();
    solvers::spectra();
    #[cfg(feature = "std")]
    {
        lanes::batches::<f32>();
        lanes::batches::<f64>();
        lanes::sorting::<f32>();
        lanes::sorting::<f64>();
    }
}

fn check_real<T: exprmat::Real>() {
    entrywise::arithmetic::<T>();
    entrywise::functions::<T>();
    reductions::folds::<T>();
    reductions::nan_in_every_lane::<T>();
    products::run_time_sizes::<T>();
    products::fixed::<T, 2>();
    products::fixed::<T, 3>();
    products::fixed::<T, 4>();
    products::fixed::<T, 8>();
    solvers::fixed::<T>();
}
