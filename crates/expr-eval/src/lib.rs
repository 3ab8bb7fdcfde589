//! How `exprmat` computes an expression: the planner, the loops, SIMD dispatch and products.
//!
//! This crate is an internal part of `exprmat`. Only what `exprmat` re-exports is stable.

#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

pub mod cache;
mod assign;
pub mod context;
mod eval;
mod fill;
mod fold;
mod plan;
mod route;
mod small;
mod source;
mod threads;
mod tiles;
mod walk;
pub mod copy;
pub mod gemm;
pub mod math;
pub mod memory;
pub mod simd;

pub use assign::{Mode, assign, assign_each, evaluate, evaluate_one, explain, update};
pub use eval::Eval;
pub use fill::{AddTo, Assign, Combine, DivBy, MulBy, SubFrom};
pub use fold::reduce;
pub use plan::{Plan, Traversal};
