//! Arrays with any number of axes, on the same engine as matrices.
//!
//! Operators work entry by entry and build a lazy expression. Operands have equal ranks, and an axis
//! of length 1 broadcasts. An entrywise expression is one pass with no allocation, except that a
//! costly function under a broadcast is computed first.
//!
//! ```
//! use exprmat::tensor::*;
//!
//! let t = Tensor::from_fn([2, 3, 4], |[i, j, k]| (i + j * k) as f64);
//! let mut weights = (&t - t.axis(2).max()).exp().eval();
//! weights.update(|w| w / w.axis(2).sum());
//! assert!((weights.sum() - 6.0).abs() < 1e-12);
//! assert_eq!(t.permute([2, 0, 1]).shape(), [4, 2, 3]);
//! ```
//!
//! | For | See |
//! | --- | --- |
//! | Making, indexing and assigning | [`Tensor`] |
//! | Memory that you already have | [`TensorRef`], [`TensorMut`] |
//! | Slices, permuted axes, reshapes and `matmul` | [`TensorOps`], [`TensorPartsMut`] |
//! | Functions of entries, and masks | [`TensorFunctions`] |
//! | Sums, extremes and statistics | [`TensorFolds`] for the whole, [`Along`] for axes |
//! | Contractions | [`einsum`] |
//! | Joining | [`concatenate`], [`stack`] |
//!
//! It needs the feature `alloc`.

// Functions that are not generic and have few callers are `#[inline]`. That puts off their code
// generation, so a program with no tensors does not pay for it.
#![allow(unsafe_code)]

mod along;
mod assign;
mod change;
mod computed;
mod copy;
mod driver;
mod einsum;
mod expr;
mod fold;
mod fold_lines;
mod functions;
mod join;
mod kept;
pub(crate) mod layout;
mod lines;
mod matmul;
mod matrices;
mod memory;
mod narrow;
mod ops;
mod owned;
mod plan;
mod print;
mod running;
mod states;
mod tiny;
mod tree;
mod view;
mod walk;
mod whole;

pub use along::Along;
pub use assign::CurrentTensor;
pub use change::{OneLess, OneMore, Ranges, Rank, TwoLess};
pub use einsum::{EinsumOperands, einsum};
pub use expr::{IntoTensor, TensorExpr, TensorOps};
pub use functions::TensorFunctions;
pub use join::{concatenate, stack};
pub use ops::TensorOperand;
pub use owned::Tensor;
pub use plan::TensorPlan;
pub use view::{TensorMut, TensorPartsMut, TensorRef};
pub use whole::TensorFolds;
