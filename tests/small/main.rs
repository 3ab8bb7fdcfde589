//! Small values, and the same conveniences on the lazy types and in geometry.

mod lazy_types;
mod operators;
mod solvers;
mod transforms;
mod vectors;
