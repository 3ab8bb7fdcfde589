//! The loops that write a source to a destination, or fold it.

pub(crate) mod contiguous;
pub(crate) mod fold;
pub(crate) mod run;
pub(crate) mod staged;
mod streaming;
pub(crate) mod strided;
mod transposed;
