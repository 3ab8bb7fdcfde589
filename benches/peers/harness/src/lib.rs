//! What every lane has in common: the cases, their seeded inputs, the checks and the timing loop.
//!
//! Lanes need different compiler flags, so they live in different worker programs. Each worker
//! passes [`serve`] a function that builds its lanes for a case, and the driver does the rest.

mod case;
mod check;
pub mod fixed;
mod inputs;
mod lane;
mod worker;

pub use case::{Case, Form, Precision, Size, Work};
pub use inputs::{Data, Job};
pub use lane::{Float, Lane, Output, widen};
pub use worker::serve;

/// The diffusion rate of [`Work::Stencil`].
pub const HEAT_RATE: f64 = 0.1;
