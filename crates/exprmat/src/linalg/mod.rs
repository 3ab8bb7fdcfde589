//! Factorisations, and the systems that they solve.
//!
//! The methods come from [`Solve`] and [`Decompose`], which every operand of real or complex
//! entries has. Results keep the fixed sizes of their operands, and fixed or bounded sizes never
//! allocate.

mod blocking;
mod bunch_kaufman;
mod cholesky;
mod closed_form;
mod condition;
mod determinant;
mod elimination;
mod error;
mod factors;
mod ldlt;
mod lu;
mod orthogonal;
mod packed;
mod panel;
mod pivots;
mod solve;
mod square;
mod substitution;
mod triangular;

pub use cholesky::Cholesky;
pub(crate) use error::SolveError;
pub use ldlt::Ldlt;
pub use lu::Lu;
pub use orthogonal::*;
pub use solve::Solve;
pub use triangular::Triangle;
