//! The methods that start a decomposition.

use expr_storage::{Dim, Field};

use super::Qr;
use crate::error::OrPanic;
use crate::sealed::Sealed;
use crate::{Error, Expr, Matrix};

/// QR, least squares, the SVD and eigenvalues, for any operand of real or complex entries.
pub trait Decompose: Expr<Scalar: Field> {
    /// The thin QR factorisation, for any shape. A NaN passes through to the factors.
    ///
    /// Panics if run-time sizes inside the operand disagree. See [`try_qr`](Self::try_qr).
    #[inline]
    #[track_caller]
    fn qr(self) -> Qr<Self::Scalar, Self::Rows, Self::Cols> {
        Qr::new(self.try_eval().or_panic())
    }

    /// [`qr`](Self::qr), with an error in place of a panic.
    #[inline]
    fn try_qr(self) -> Result<Qr<Self::Scalar, Self::Rows, Self::Cols>, Error> {
        Ok(Qr::new(self.try_eval()?))
    }
}

impl<E: Expr<Scalar: Field>> Decompose for E {}

/// The factors of a QR factorisation whose type is not square.
///
/// Stable Rust has no `min` of two dimension types, so the side that the factors share is set at
/// run time. Square types have methods of the same names, which keep their dimension.
pub trait QrFactors<T: Field, R: Dim, C: Dim>: Sealed {
    /// The factor with orthonormal columns.
    fn q(&self) -> Matrix<T, R, C::Part>;

    /// The upper triangular factor.
    fn r(&self) -> Matrix<T, R::Part, C>;
}
