//! The methods that start a decomposition.

use expr_core::Node;
use expr_storage::{Field, LayoutError, SameDim};

use super::qr::Qr;
use super::qr::pivoted::PivotedQr;
use super::schur::Schur;
use super::spectral::general::{self, Eigen, Spectral};
use super::spectral::svd::Svd;
use super::spectral::svd_full::{FullSvd, null_space};
use super::spectral::symmetric;
use super::spectral::symmetric::SymmetricEigen;
use super::support::error::{DECOMPOSE, SOLVE};
use super::support::finite::check_finite;
use super::support::matrices::{computed, zeros};
use super::support::operands::{Side, finite_right_side, with_entries, with_matrix, with_square};
use crate::error::OrPanic;
use crate::lazy::{PartOf, node};
use crate::reduce::RealOf;
use crate::{Error, Expr, IntoExpr, Matrix, U1};
use num_complex::Complex;

/// QR, least squares, the SVD and eigenvalues, for any operand of real or complex entries.
pub trait Decompose: Expr<Scalar: Field> {
    /// The thin QR factorisation, for any shape. A NaN passes through to the factors.
    ///
    /// Panics if run-time sizes inside the operand disagree. See [`try_qr`](Self::try_qr).
    #[inline]
    #[track_caller]
    fn qr(self) -> Qr<Self::Scalar, Self::Rows, Self::Cols> {
        Qr::new(computed(node(self)).or_panic()).or_panic()
    }

    /// [`qr`](Self::qr), with an error in place of a panic.
    #[inline]
    fn try_qr(self) -> Result<Qr<Self::Scalar, Self::Rows, Self::Cols>, Error> {
        Qr::new(computed(node(self))?)
    }

    /// The thin QR factorisation with column pivots, which shows the rank. A NaN passes through.
    ///
    /// Panics if run-time sizes inside the operand disagree. See
    /// [`try_pivoted_qr`](Self::try_pivoted_qr).
    #[track_caller]
    fn pivoted_qr(self) -> PivotedQr<Self::Scalar, Self::Rows, Self::Cols> {
        self.try_pivoted_qr().or_panic()
    }

    /// [`pivoted_qr`](Self::pivoted_qr), with an error in place of a panic.
    fn try_pivoted_qr(self) -> Result<PivotedQr<Self::Scalar, Self::Rows, Self::Cols>, Error> {
        let a = node(self);
        LayoutError::check_dims::<Self::Rows, Self::Cols>(a.check()?)?;
        with_entries::<Self::Rows, Self::Cols, _, _>(a, PivotedQr::new)
    }

    /// The `x` that minimises the norm of `self * x - b`, for any shape and rank. `b` is a vector
    /// or a matrix.
    ///
    /// The [rank](Self::rank) is judged with the columns scaled to a norm of one, so their units do
    /// not matter. If many `x` fit equally well, the result is the shortest, with no scaling. It is
    /// an error if an operand or the result is not finite.
    ///
    /// ```
    /// # use exprmat::prelude::*;
    /// let a = matrix![1.0, 1.0; 2.0, 2.0; 3.0, 3.0];
    /// let x = a.least_squares(vector![2.0, 4.0, 6.0])?;
    /// assert!((x - vector![1.0, 1.0]).norm() < 1e-14);
    /// # Ok::<(), exprmat::Error>(())
    /// ```
    fn least_squares<B: IntoExpr<Scalar = Self::Scalar>>(
        self,
        b: B,
    ) -> Result<Matrix<Self::Scalar, Self::Cols, B::Cols>, Error>
    where
        Self::Rows: SameDim<B::Rows>,
    {
        let a = computed::<Self::Rows, Self::Cols, _>(node(self))?;
        let b = finite_right_side(a.shape(), b)?;
        if a.is_empty() {
            return zeros(a.ncols(), b.ncols());
        }
        check_finite(SOLVE, a.as_slice())?;
        PivotedQr::by_share(a)?.solve_owned(b)
    }

    /// The number of independent columns, as [`least_squares`](Self::least_squares) judges it.
    ///
    /// A column counts unless all but `(min(m, n) + 4 * sqrt(max(m, n))) * EPSILON` of its norm
    /// lies in the span of those that do. So a tiny column counts, unless it is zero. To compare
    /// with the largest singular value instead, use [`Svd::rank`]. It is an error if an entry is
    /// not finite.
    fn rank(self) -> Result<usize, Error> {
        let verb = "find the rank of";
        let a = computed::<Self::Rows, Self::Cols, _>(node(self))?;
        if a.is_empty() {
            return Ok(0);
        }
        check_finite(verb, a.as_slice())?;
        let qr = PivotedQr::by_share(a)?;
        qr.check(verb)?;
        Ok(qr.rank())
    }

    /// The thin singular value decomposition. It is an error if an entry is not finite.
    fn svd(self) -> Result<Svd<Self::Scalar, Self::Rows, Self::Cols>, Error> {
        with_matrix(self, |a| Svd::new(a, true))
    }

    /// The singular values alone, from the largest down. This is faster than [`svd`](Self::svd).
    fn singular_values(
        self,
    ) -> Result<Matrix<RealOf<Self::Scalar>, PartOf<Self::Cols>, U1>, Error> {
        with_matrix(self, |a| Ok(Svd::<_, Self::Rows, Self::Cols>::new(a, false)?.values))
    }

    /// The singular value decomposition with square `u` and `v`. It is an error if an entry is not
    /// finite.
    fn full_svd(self) -> Result<FullSvd<Self::Scalar, Self::Rows, Self::Cols>, Error> {
        with_matrix(self, FullSvd::new)
    }

    /// An orthonormal basis, in columns, of the vectors that `self` takes to zero.
    ///
    /// Singular values count as zero up to the default [tolerance](Svd::with_tolerance). For another,
    /// use [`FullSvd::null_space`]. It is an error if an entry is not finite.
    ///
    /// ```
    /// # use exprmat::prelude::*;
    /// let a = matrix![1.0, 2.0, 3.0; 2.0, 4.0, 6.0];
    /// let basis = a.null_space()?;
    /// assert_eq!(basis.shape(), (3, 2));
    /// assert!((a * &basis).norm() < 1e-14);
    /// # Ok::<(), exprmat::Error>(())
    /// ```
    fn null_space(self) -> Result<Matrix<Self::Scalar, Self::Cols, PartOf<Self::Cols>>, Error> {
        with_matrix(self, null_space::<_, Self::Rows, Self::Cols>)
    }

    /// The Moore-Penrose pseudo-inverse, with the default [tolerance](Svd::with_tolerance).
    fn pseudo_inverse(self) -> Result<Matrix<Self::Scalar, Self::Cols, Self::Rows>, Error> {
        self.svd()?.pseudo_inverse()
    }

    /// The eigenvalues and eigenvectors of a symmetric or Hermitian matrix.
    ///
    /// Only the lower triangle is read, and only the real parts of the diagonal. It is an error if
    /// the matrix is not square, or if one of those entries is not finite.
    fn symmetric_eigen(self) -> Result<SymmetricEigen<Self::Scalar, Side<Self>>, Error>
    where
        Self::Rows: SameDim<Self::Cols>,
    {
        with_square::<Side<Self>, _, _>(symmetric::VERB, node(self), SymmetricEigen::new)
    }

    /// The values alone of [`symmetric_eigen`](Self::symmetric_eigen), from the least up.
    fn symmetric_eigenvalues(self) -> Result<Matrix<RealOf<Self::Scalar>, Side<Self>, U1>, Error>
    where
        Self::Rows: SameDim<Self::Cols>,
    {
        with_square::<Side<Self>, _, _>(symmetric::VERB, node(self), |a| {
            symmetric::values(a, &mut [])
        })
    }

    /// The values and vectors for which `self * v = m * v * value`, where `self` is symmetric or
    /// Hermitian, and `m` is also positive definite.
    ///
    /// Only the lower triangles are read. The vectors are scaled so that `v.adjoint() * m * v` is the
    /// identity. The errors are those of [`symmetric_eigen`](Self::symmetric_eigen), and those of
    /// [`cholesky`](super::Solve::cholesky) for `m`. Accuracy falls with the condition number of `m`.
    ///
    /// ```
    /// # use exprmat::prelude::*;
    /// let (stiffness, mass) = (matrix![6.0, -2.0; -2.0, 4.0], matrix![2.0, 0.0; 0.0, 1.0]);
    /// let modes = stiffness.generalized_symmetric_eigen(&mass)?;
    /// assert!((modes.values() - vector![2.0, 5.0]).norm() < 1e-14);
    /// # Ok::<(), exprmat::Error>(())
    /// ```
    fn generalized_symmetric_eigen<M: IntoExpr<Scalar = Self::Scalar>>(
        self,
        m: M,
    ) -> Result<SymmetricEigen<Self::Scalar, Side<Self>>, Error>
    where
        Self::Rows: SameDim<Self::Cols> + SameDim<M::Rows> + SameDim<M::Cols>,
    {
        with_square::<Side<Self>, _, _>(symmetric::VERB, node(self), |a| {
            with_matrix(m, |m| SymmetricEigen::generalized(a, m))
        })
    }

    /// The eigenvalues of any square matrix, by rising real part and then by rising imaginary part.
    ///
    /// Rows and columns are permuted and balanced first. It is an error if an entry is not finite.
    fn eigenvalues(self) -> Result<Matrix<Complex<RealOf<Self::Scalar>>, Side<Self>, U1>, Error>
    where
        Self::Scalar: Field<Real: Spectral>,
        Self::Rows: SameDim<Self::Cols>,
    {
        with_square::<Side<Self>, _, _>("find the eigenvalues of", node(self), general::values)
    }

    /// The [`eigenvalues`](Self::eigenvalues) of any square matrix, with their eigenvectors.
    fn eigen(self) -> Result<Eigen<RealOf<Self::Scalar>, Side<Self>>, Error>
    where
        Self::Scalar: Field<Real: Spectral>,
        Self::Rows: SameDim<Self::Cols>,
    {
        with_square::<Side<Self>, _, _>("find the eigenvalues of", node(self), Eigen::new)
    }

    /// The Schur form of any square matrix. It is an error if an entry is not finite.
    fn schur(self) -> Result<Schur<Self::Scalar, Side<Self>>, Error>
    where
        Self::Rows: SameDim<Self::Cols>,
    {
        with_square::<Side<Self>, _, _>(DECOMPOSE, node(self), |a| Schur::new(a, DECOMPOSE))
    }
}

impl<E: Expr<Scalar: Field>> Decompose for E {}
