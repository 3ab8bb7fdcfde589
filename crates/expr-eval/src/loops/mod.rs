//! The loops that write a source to a destination, or fold it.

pub(crate) mod contiguous;
pub(crate) mod fold;
pub(crate) mod formula;
pub(crate) mod indexed;
pub(crate) mod pieces;
pub(crate) mod plain;
pub(crate) mod prepare;
pub(crate) mod run;
pub(crate) mod runs;
pub(crate) mod short;
#[cfg(feature = "alloc")]
pub(crate) mod sparse;
pub(crate) mod staged;
mod streaming;
pub(crate) mod strided;
mod transposed;
