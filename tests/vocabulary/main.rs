//! Each operation against a naive reference: on an owned matrix, on strided views and on an
//! expression, into each kind of destination, at every SIMD level, and with no allocation.

#[macro_use]
mod harness;

mod accuracy;
mod arrays;
mod costs;
mod division;
mod fixed;
mod generated;
mod iterators;
mod lines;
mod nesting;
mod packed;
mod parts;
mod parts_mut;
mod pieces;
mod printing;
mod rearranging;
mod reductions;
mod refusals;
mod structure;
mod table;
