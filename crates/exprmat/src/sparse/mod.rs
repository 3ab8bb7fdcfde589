//! Matrices that store only some of their entries, and their solvers.
//!
//! | For | See |
//! | --- | --- |
//! | Compressed rows and columns | [`CsrMatrix`], [`CscMatrix`], which are each a [`SparseMatrix`] |
//! | Arrays that you already have | [`CsrRef`], [`CscRef`] |
//! | Sums and products that stay sparse | [`SparseExpr`] |
//! | Solving by CG, MINRES, BiCGSTAB or GMRES | [`Krylov`], [`Preconditioner`] |
//! | Solving by Cholesky, LU or QR, with the feature `sparse-direct` | `solve`, `cholesky`, `lu`, `qr` and `least_squares` of a [`SparseMatrix`] |
//! | The diagonals near the main one, solved directly | [`BandMatrix`] |
//!
//! An entry that is not stored takes part in no product: it times a NaN or an infinity is zero. A
//! stored zero is a number like any other.

#![deny(unsafe_code)]

mod band;
mod band_lu;
mod band_product;
#[cfg(feature = "sparse-direct")]
mod direct;
mod expr;
mod krylov;
mod matrix;
mod ops;
mod read;

pub use band::BandMatrix;
pub use band_lu::BandLu;
#[cfg(feature = "sparse-direct")]
pub use direct::{SparseCholesky, SparseLu, SparseQr};
#[cfg(feature = "std")]
pub(crate) use expr::formed;
pub use expr::{CscRef, CsrRef, SparseExpr, SparseOperand, SparseRef};
pub use krylov::{
    FnOperator, Krylov, KrylovError, LinearOperator, Preconditioner, Progress, Solution,
};
pub use matrix::{CscMatrix, CsrMatrix, SparseMatrix};
