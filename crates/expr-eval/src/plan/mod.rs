//! Decisions about how to compute an assignment, as plain data.
//!
//! Nothing here is generic over a tree. A tree is summed up in [`Facts`], and [`Route::choose`]
//! turns those into the value that the loops run and that `explain` prints. What lies above a
//! product is first rewritten in `formula`.

mod facts;
pub(crate) mod formula;
mod note;
mod pattern;
mod report;
mod route;
mod short;
mod tiling;

pub use facts::Root;
pub(crate) use facts::{Facts, Form, Target, calls_kernels, context, runs_inline};
pub(crate) use note::{Note, Part, Rule};
pub use pattern::Pattern;
pub use report::{Plan, Traversal};
pub(crate) use route::{FEW, Loop, Route, TINY, is_linear, shortest_run};
pub use short::ShortSum;
pub(crate) use short::{INNER_BYTES, ShortTerm};
pub use tiling::{Demand, Tiling};
