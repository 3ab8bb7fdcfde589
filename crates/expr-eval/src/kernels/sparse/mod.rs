//! Loops over compressed rows and columns.
//!
//! An entry that is not stored takes part in nothing, so it never meets a NaN or an infinity.

#[cfg(feature = "alloc")]
pub mod assemble;
#[cfg(feature = "alloc")]
pub mod merge;
pub(crate) mod product;
