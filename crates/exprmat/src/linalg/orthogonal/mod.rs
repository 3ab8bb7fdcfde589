//! Decompositions by reflections and rotations: QR, least squares, the SVD and eigenvalues.
//!
//! The public types own their matrices, and so carry the dimensions. The algorithms under them
//! work on views of run-time size, so that each is compiled once for a scalar type.

mod columns;
mod decompose;
mod frame;
#[cfg(feature = "spectral")]
mod general;
mod householder;
mod jacobi;
mod pivoted_qr;
mod pivoting;
mod qr;
mod reflector;
#[cfg(feature = "spectral")]
mod spectral;
mod svd;
mod symmetric;

pub use decompose::{Decompose, QrFactors};
#[cfg(feature = "spectral")]
pub use general::{Eigen, Spectral};
pub use pivoted_qr::PivotedQr;
pub use qr::Qr;
pub use svd::{Svd, SvdFactors};
pub use symmetric::SymmetricEigen;

use crate::sealed;
