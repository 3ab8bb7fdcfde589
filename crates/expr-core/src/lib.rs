//! What `exprmat` computes: the lazy nodes of an expression tree, and their shape rules.
//!
//! A node describes work and does none. This crate is an internal part of `exprmat`. Only what
//! `exprmat` re-exports is stable.

#![no_std]
#![forbid(unsafe_code)]

mod band;
mod divisor;
mod error;
pub mod index_map;
pub mod node;
pub mod op;
pub mod order;
mod profile;
pub mod reduction;

pub use band::Band;
pub use divisor::{Quotient, QuotientOfPair};
pub use error::{ShapeError, Wording};
pub use node::Node;
pub use profile::{Chain, Profile};

mod sealed {
    pub trait Sealed {}
}
