//! Tensors, and the statistics of matrices and tensors.
//!
//! Each new type of expression costs build time, so these tests vary shapes and strides, and share
//! a few expressions of `f64`.

mod cases;
mod costs;
mod files;
mod functions;
mod model;
mod products;
mod properties;
mod python;
mod refusals;
mod statistics;
mod tables;
