//! How `exprmat` computes an expression: the planner, the loops, SIMD dispatch and products.
//!
//! This crate is an internal part of `exprmat`. Only what `exprmat` re-exports is stable.
//!
//! Code under a dispatch must be inlined into it, to be compiled for its level. A function that
//! would copy a user's whole tree is forced inline only without debug assertions: an unoptimised
//! build gains nothing from the copies, and takes many times as long to compile.

#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod assign;
pub mod blocks;
pub mod cache;
pub mod cofactors;
mod columns;
mod combine;
pub mod context;
pub mod copy;
mod eval;
mod fill;
mod fold;
pub mod gemm;
pub mod math;
pub mod memory;
mod plan;
pub mod reflect;
mod route;
pub mod simd;
mod small;
mod source;
mod spread;
mod squares;
mod stream;
mod strided;
mod threads;
mod tiles;
mod walk;

pub use assign::{
    Mode, assign, assign_each, evaluate, evaluate_one, evaluate_or_panic, explain, update,
};
pub use combine::{AddTo, Assign, Combine, DivBy, MulBy, SubFrom};
pub use eval::Eval;
pub use fold::reduce;
pub use plan::{Plan, Traversal};
pub use spread::spread;
