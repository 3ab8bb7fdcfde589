//! Rewrites a formula: all that lies above a product or an inverse.
//!
//! A lowered tree describes itself to a [`Graph`] (`build`), in which equal subtrees become one node
//! (`lookup`). The planner then adds the *steps* that compute it (`steps`, `chain`, `order`, `sums`),
//! by what is known of each node (`symmetry`) and what it costs (`costs`). Last, `schedule` decides
//! which steps get a temporary. Nothing here is generic, so it is compiled once, in this crate.

mod algebra;
mod build;
mod chain;
mod costs;
mod graph;
mod inverter;
mod lookup;
mod node;
mod order;
mod schedule;
#[cfg_attr(not(feature = "alloc"), allow(dead_code))]
mod sparse;
mod steps;
mod sums;
mod symmetry;

pub use algebra::Algebra;
pub(crate) use algebra::{Work, gram_needs_planner};
pub use graph::Graph;
pub(crate) use graph::{Binding, Bound, Deferred};
pub(crate) use inverter::{Erased, Scalars, WithFactors};
pub use inverter::{Factors, Failure, Inverter, Turn};
pub(crate) use node::{Function, Node, Op, Role, Scale, is_tame};
pub use node::{Ref, Term};
pub(crate) use sparse::Arrays;
#[cfg(feature = "alloc")]
pub(crate) use sparse::SparseSteps;
pub(crate) use symmetry::halves;
