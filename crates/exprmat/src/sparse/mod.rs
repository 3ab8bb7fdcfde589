//! Matrices that store only some of their entries.
//!
//! A [`BandMatrix`] holds the diagonals near the main one. It is solved and multiplied in time and
//! memory in proportion to that band.

#![forbid(unsafe_code)]

mod band;
mod band_lu;
mod band_product;

pub use band::BandMatrix;
pub use band_lu::BandLu;
