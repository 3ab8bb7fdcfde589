//! Factorisations, and the systems that they solve.
//!
//! The methods come from [`Solve`] and [`Decompose`], which every operand of real or complex
//! entries has. Results keep the fixed sizes of their operands, and fixed or bounded sizes never
//! allocate.

pub(crate) mod banded;
mod cholesky;
mod closed_form;
mod decompose;
mod functions;
mod lazy_inverse;
mod ldlt;
mod lu;
mod qr;
mod schur;
mod solve;
mod spectral;
pub(crate) mod structured;
pub(crate) mod support;
mod systems;
mod triangular;

pub use cholesky::Cholesky;
pub use decompose::Decompose;
pub use functions::MatrixFunctions;
pub use ldlt::Ldlt;
pub use lu::Lu;
pub use qr::pivoted::PivotedQr;
pub use qr::{Qr, QrFactors};
pub use schur::Schur;
pub use solve::Solve;
pub use spectral::general::{Eigen, Spectral};
pub use spectral::svd::{Svd, SvdFactors};
pub use spectral::svd_full::FullSvd;
pub use spectral::symmetric::SymmetricEigen;
pub(crate) use support::error::SolveError;
pub use triangular::Triangle;
