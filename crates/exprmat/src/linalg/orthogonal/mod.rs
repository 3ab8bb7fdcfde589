//! Decompositions by reflections and rotations: QR, least squares, the SVD and eigenvalues.
//!
//! The public types own their matrices, and so carry the dimensions. The algorithms under them
//! work on views of run-time size, so that each is compiled once for a scalar type.

mod columns;
mod decompose;
mod frame;
mod householder;
mod qr;
mod reflector;

pub use decompose::{Decompose, QrFactors};
pub use qr::Qr;

use crate::sealed;
