//! Systems, inverses and determinants.

use super::{Cholesky, Lu, Mat, Svd, SymmetricEigen};
use crate::linalg::{Decompose, MatrixFunctions, Solve};
use crate::{Error, Field};

/// # Square systems
///
/// It is an error if the matrix holds an infinity or a NaN, or is singular where that matters. See
/// [`Solve`] for what counts as singular.
impl<T: Field, const N: usize> Mat<T, N, N> {
    /// Solves `self * x = b`, by LU with partial pivoting.
    #[inline(always)]
    pub fn solve<const K: usize>(self, b: impl Into<Mat<T, N, K>>) -> Result<Mat<T, N, K>, Error> {
        self.0.solve(b.into().0).map(Mat)
    }

    /// The inverse. To solve a system, [`solve`](Self::solve) is more accurate.
    #[doc(alias = "try_inverse")]
    #[inline(always)]
    pub fn inverse(self) -> Result<Self, Error> {
        self.0.inverse().map(Self)
    }

    /// The determinant. NaN passes through.
    #[inline(always)]
    pub fn determinant(self) -> T {
        self.0.determinant()
    }

    /// The LU factorisation with partial pivoting, to solve with many times.
    #[inline(always)]
    pub fn lu(self) -> Result<Lu<T, N>, Error> {
        self.0.lu().map(Lu)
    }

    /// The Cholesky factorisation of the self-adjoint matrix that has this lower triangle. It is an
    /// error if that is not positive definite.
    #[inline(always)]
    pub fn cholesky(self) -> Result<Cholesky<T, N>, Error> {
        self.0.cholesky().map(Cholesky)
    }

    /// The eigenvalues and eigenvectors of the self-adjoint matrix that has this lower triangle.
    #[inline(always)]
    pub fn symmetric_eigen(self) -> Result<SymmetricEigen<T, N>, Error> {
        self.0.symmetric_eigen().map(SymmetricEigen)
    }

    /// The singular value decomposition. A matrix that is not square has [`Decompose::svd`].
    #[inline(always)]
    pub fn svd(self) -> Result<Svd<T, N>, Error> {
        self.0.svd().map(Svd)
    }

    /// The matrix exponential.
    #[inline(always)]
    pub fn expm(self) -> Result<Self, Error> {
        self.0.expm().map(Self)
    }
}

/// # Least squares
impl<T: Field, const R: usize, const C: usize> Mat<T, R, C> {
    /// The `x` that brings `self * x` nearest to `b`, as [`Decompose::least_squares`] finds it.
    #[inline(always)]
    pub fn least_squares<const K: usize>(
        self,
        b: impl Into<Mat<T, R, K>>,
    ) -> Result<Mat<T, C, K>, Error> {
        self.0.least_squares(b.into().0).map(Mat)
    }

    /// The Moore-Penrose inverse. It is an error if an entry is not finite.
    #[inline(always)]
    pub fn pseudo_inverse(self) -> Result<Mat<T, C, R>, Error> {
        self.0.pseudo_inverse().map(Mat)
    }

    /// The rank, as [`Decompose::rank`] finds it.
    #[inline(always)]
    pub fn rank(self) -> Result<usize, Error> {
        self.0.rank()
    }
}
