//! Factorisations, and the systems that they solve.
//!
//! The methods come from [`Solve`], which every operand of real or complex entries has. Results
//! keep the fixed sizes of their operands, and fixed or bounded sizes never allocate.

mod error;
mod orthogonal;
mod solve;
#[allow(dead_code)]
mod triangular;

pub(crate) use error::SolveError;
pub use orthogonal::*;
pub use solve::Solve;
