//! Many small matrices of one shape, computed together with one item in each SIMD lane.
//!
//! A [`Batch`] has the lazy operators of a matrix. They act item by item, and a whole expression
//! runs in one pass. A plain fixed matrix serves every item.
//!
//! ```
//! use exprmat::batch::Batch;
//! use exprmat::prelude::*;
//!
//! let points: Batch<f32, 3, 1> = (0..100).map(|k| vector![k as f32, 0.0, 4.0]).collect();
//! let turn = matrix![0.0, -1.0, 0.0; 1.0, 0.0, 0.0; 0.0, 0.0, 1.0];
//! let moved = (&turn * &points + vector![0.0, 1.0, -1.0]).eval();
//! assert_eq!(moved.get(3), Some(vector![0.0, 4.0, 3.0]));
//! assert_eq!(moved.norm().get(3), Some(matrix![5.0]));
//! ```
//!
//! Batches of different lengths are refused before anything is written. A solver lists the items
//! that failed and fills their results with NaN. No item's result depends on another item.

// Loops over indices unroll, and need no closure that would be compiled without the SIMD level.
#![allow(clippy::needless_range_loop)]

mod across;
mod assign;
mod copy;
mod expr;
mod items;
mod kernels;
mod layout;
mod lower;
mod measures;
mod ops;
mod pack;
mod parts;
mod pass;
mod rearranged;
mod solve;
mod spectral;
mod tree;

use alloc::vec::Vec;

pub use expr::{BatchExpr, Batched, Operand};
pub use items::Iter;
pub use layout::{Element, Item};
pub use spectral::{Svd, SymmetricEigen};

/// A list of `R` by `C` matrices of `f32` or `f64`, stored so that each lies in one SIMD lane.
///
/// | To | Call |
/// | --- | --- |
/// | Make one | `collect()`, [`from_slice`](Self::from_slice), [`zeros`](Self::zeros), [`filled`](Self::filled) |
/// | Read and write items | [`get`](Self::get), [`set`](Self::set), [`push`](Self::push), [`iter`](Self::iter) |
/// | Copy all items | [`to_vec`](Self::to_vec), [`copy_to_slice`](Self::copy_to_slice), [`copy_from_slice`](Self::copy_from_slice) |
/// | Compute an expression | [`assign`](Self::assign), [`update`](Self::update), `+=`, `-=`, [`BatchExpr::eval`] |
/// | Take parts | [`t`](Self::t), [`col`](Self::col), [`row`](Self::row), [`fixed_block`](Self::fixed_block), [`diagonal`](Self::diagonal) |
/// | Put parts together | [`from_columns`](Self::from_columns), [`set_block`](Self::set_block), [`as_diagonal`](Self::as_diagonal) |
/// | Work on all entries or items | [`map`](Self::map), [`sum`](Self::sum), [`mean`](Self::mean) |
/// | Measure | [`norm`](Self::norm), [`dot`](Self::dot), [`determinant`](Self::determinant) |
/// | Solve | [`solve`](Self::solve), [`inverse`](Self::inverse), [`cholesky_solve`](Self::cholesky_solve) |
/// | Decompose | [`cholesky`](Self::cholesky), and at sizes 2 and 3 `svd` and `symmetric_eigen` |
#[derive(Clone)]
pub struct Batch<T: Element, const R: usize, const C: usize> {
    /// As many as `len` items need.
    blocks: Vec<layout::Block<T, R, C>>,
    len: usize,
}
