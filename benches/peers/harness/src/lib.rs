//! What every lane has in common: the cases, their seeded inputs, the checks and the timing loop.
//!
//! Lanes need different compiler flags, so they live in different worker programs. Each worker
//! passes [`serve`] a function that builds its lanes for a case, and the driver does the rest.

mod case;
mod check;
mod data;
pub mod fixed;
mod formula;
mod inputs;
mod lane;
mod python;
mod spectral;
mod suite;
mod worker;

pub use case::{Case, Form, Precision, Size, Work};
pub use data::Data;
pub use formula::{Formula, SHIFT, Structure};
pub use inputs::Job;
pub use lane::{Float, Lane, Output, widen};
pub use python::python_lane;
pub use spectral::{Spectral, unpack_eigen};
pub use suite::{Suite, SuiteRow, close, serve_suite};
pub use worker::serve;

/// The diffusion rate of [`Work::Stencil`].
pub const HEAT_RATE: f64 = 0.1;
