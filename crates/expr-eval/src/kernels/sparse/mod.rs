//! Loops over compressed rows and columns.
//!
//! An entry that is not stored takes part in nothing, so it never meets a NaN or an infinity.

pub mod assemble;
pub(crate) mod gustavson;
pub(crate) mod kronecker;
mod lines;
pub mod memory;
pub(crate) mod product;
mod scatter;
mod sort;
pub(crate) mod sum;
pub mod triplets;
mod walk;
