//! How `exprmat` computes an expression: the planner, the loops, SIMD dispatch and products.
//!
//! This crate is an internal part of `exprmat`. Only what `exprmat` re-exports is stable.
//!
//! Each folder imports only from those before it: `cpu`, `simd`, `runtime`, `kernels`, `plan`,
//! `source`, `loops`, `nodes`, `entry`.
//!
//! Code under a dispatch must be inlined into it, to be compiled for its level. A function that
//! would copy a user's whole tree is forced inline only without debug assertions: an unoptimised
//! build gains nothing from the copies, and takes many times as long to compile.

#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

pub mod cpu;
mod entry;
mod kernels;
mod loops;
mod nodes;
mod plan;
mod runtime;
pub mod simd;
mod source;

pub use entry::assign::{assign, assign_raw};
pub use entry::evaluate::{evaluate, evaluate_one, evaluate_or_panic};
pub use entry::explain::{Statement, explain};
pub use entry::pass::Mode;
pub use entry::reduce::reduce;
pub use entry::scatter::{assign_band, assign_packed, assign_selection};
pub use entry::update::update;
pub use entry::{Refusal, blocks};
pub use kernels::combine::{AddTo, Assign, Combine, DivBy, MulBy, SubFrom};
pub use kernels::compare::equal;
pub use kernels::copy::copy;
pub use kernels::repeats::first_repeat;
#[cfg(feature = "alloc")]
pub use kernels::sort;
pub use kernels::spread::spread;
pub use kernels::{math, quad, reflect, symmetric};
pub use nodes::{Eval, Lowering};
pub use plan::formula::{Factors, Failure, Inverter, Turn};
pub use plan::{Plan, Traversal};
#[cfg(feature = "trace")]
pub use runtime::trace;

/// The limits on working memory, for algorithms that work on blocks.
pub mod memory {
    #[cfg(feature = "std")]
    pub use crate::runtime::release_scratch;
    pub use crate::runtime::{Home, LINE, TILE_BYTES};
}

/// Sparse matrices: making them, and computing trees whose operands are all sparse.
#[cfg(feature = "alloc")]
pub mod sparse {
    pub use crate::kernels::sparse::assemble::{
        Builder, filtered, mapped, picked, relaid, with_values,
    };
    pub use crate::kernels::sparse::memory::{collected, filled, room};
    pub use crate::kernels::sparse::product::multiply_rows;
    pub use crate::kernels::sparse::triplets::{Refused, Triplets};
    pub use crate::loops::sparse::{Formed, explain, form};
}

/// Threads, for algorithms that work on blocks. Their products are shared without asking.
pub mod threads {
    pub use crate::runtime::{alone, is_parallel, is_worth_sharing, join};
    #[cfg(feature = "rayon")]
    pub use crate::runtime::{parallel, pipeline};
}
