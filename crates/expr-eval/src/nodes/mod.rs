//! [`Eval`], and how each node of `expr-core` is computed.

mod alpha;
mod blockwise;
mod broadcast;
mod distinct;
mod eval;
mod fold;
mod gather;
mod generate;
pub(crate) mod inline;
mod inverse;
mod kept;
mod kronecker;
mod leaf;
mod lent;
mod map;
mod once;
mod product;
mod remap;
mod seam;
#[cfg(feature = "alloc")]
mod sparse;
mod sparse_product;
mod transcendental;
mod zip;

pub use eval::Eval;
pub(crate) use fold::lower_in_memory_order;
pub(crate) use leaf::Leaf;
pub use remap::Lowering;
pub(crate) use sparse_product::Request;
