//! Batches against single matrices, at every length round a vector's width and every SIMD level.

mod common;
mod expressions;
mod items;
mod measures;
mod refusals;
mod solvers;
mod spectral;
