//! The eigenvalues and eigenvectors of a symmetric or Hermitian matrix.

use expr_storage::{Dim, Dyn, Field};

use super::{jacobi, normalise};
use crate::linalg::support::blocks::take;
use crate::linalg::support::error::DECOMPOSE;
use crate::linalg::support::finite::check_result;
use crate::linalg::support::matrices::{identity, mirror_lower, zeros};
use crate::{Error, Matrix, U1};

/// The decomposition `a = vectors * values.as_diagonal() * vectors.adjoint()` of a symmetric or
/// Hermitian matrix.
///
/// ```
/// # use exprmat::prelude::*;
/// let a = matrix![2.0, 1.0; 1.0, 2.0];
/// let eigen = a.symmetric_eigen()?;
/// assert_eq!(eigen.values(), vector![1.0, 3.0]);
/// let v = eigen.vectors();
/// assert!((a * v.col(1) - v.col(1) * 3.0).norm() < 1e-14);
/// # Ok::<(), exprmat::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SymmetricEigen<T: Field, D: Dim = Dyn> {
    values: Matrix<T::Real, D, U1>,
    vectors: Matrix<T, D, D>,
}

impl<T: Field, D: Dim> SymmetricEigen<T, D> {
    pub(in crate::linalg) fn new(a: Matrix<T, D, D>) -> Result<Self, Error> {
        let mut vectors = identity(a.nrows(), a.nrows())?;
        Ok(Self { values: values(a, vectors.as_mut_slice())?, vectors })
    }

    /// The eigenvalues, from the least up.
    pub fn values(&self) -> Matrix<T::Real, D, U1> {
        self.values.clone()
    }

    /// Orthonormal eigenvectors, as columns in the order of the values.
    pub fn vectors(&self) -> Matrix<T, D, D> {
        self.vectors.clone()
    }
}

/// The eigenvalues of the matrix that has the lower triangle of `a`. `vectors` is empty, or holds
/// the identity and gets the eigenvectors.
pub(in crate::linalg) fn values<T: Field, D: Dim>(
    mut a: Matrix<T, D, D>,
    vectors: &mut [T],
) -> Result<Matrix<T::Real, D, U1>, Error> {
    let n = a.nrows();
    mirror_lower(&mut a);
    let scale = normalise(a.as_mut_slice())?;
    let mut values = zeros(n, 1)?;
    diagonalise(&mut a, vectors, values.as_mut_slice())?;
    values.iter_mut().for_each(|value| *value = *value * scale);
    check_result(DECOMPOSE, values.as_slice())?;
    Ok(values)
}

fn diagonalise<T: Field, D: Dim>(
    a: &mut Matrix<T, D, D>,
    mut vectors: &mut [T],
    values: &mut [T::Real],
) -> Result<(), Error> {
    let (n, rows) = (values.len(), vectors.len().min(values.len()));
    #[cfg(feature = "spectral")]
    if const { super::with_faer::takes::<T, D, D>() } && super::with_faer::is_large(n, n) {
        return super::with_faer::symmetric(a.as_slice(), vectors, values);
    }
    jacobi::diagonalise(&mut a.view_mut().into_dyn_mut(), &mut take(&mut vectors, rows, n), values)
}
