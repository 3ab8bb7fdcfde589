//! How `exprmat` computes an expression: the planner, the loops, SIMD dispatch and products.
//!
//! This crate is an internal part of `exprmat`. Only what `exprmat` re-exports is stable.

#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

pub mod cache;
pub mod context;
pub mod copy;
pub mod gemm;
pub mod math;
pub mod memory;
pub mod simd;
