//! Decisions about how to compute an assignment, as plain data.
//!
//! Nothing here is generic over a tree. A tree is summed up in [`Facts`], and [`Route::choose`]
//! turns those into the value that the loops run and that `explain` prints.

mod facts;
mod pattern;
mod report;
mod route;
mod tiling;

pub use facts::Root;
pub(crate) use facts::{Facts, Form, Target, calls_kernels, context, runs_inline};
pub use pattern::Pattern;
pub(crate) use report::Note;
pub use report::{Plan, Traversal};
pub(crate) use route::{FEW, Loop, Route, TINY, is_linear, shortest_run};
pub use tiling::{Demand, Tiling};
