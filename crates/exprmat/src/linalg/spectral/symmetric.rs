//! The eigenvalues and eigenvectors of a symmetric or Hermitian matrix.

use expr_core::{ShapeError, Wording};
use expr_eval::symmetric::mirror;
use expr_storage::{Dim, Dyn, Field, View};

use super::survey::{self, TINY, may_condense};
use super::{condensed, jacobi, jacobi_definite, normalise};
use crate::linalg::support::error::DECOMPOSE;
use crate::linalg::support::finite::{check_finite, check_result};
use crate::linalg::support::matrices::{computed, mirror_lower, zeros};
use crate::linalg::support::sizes::{SMALL, home, is_small};
use crate::linalg::support::views::conjugate;
use crate::linalg::{Cholesky, Triangle};
use crate::{Error, Matrix, U1};

/// The verb for an operand that is not square.
pub(in crate::linalg) const VERB: &str = "find the eigenvalues of";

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
    /// `a` is square, and `D` allows its side.
    pub(in crate::linalg) fn new(a: View<'_, T>) -> Result<Self, Error> {
        let mut vectors = zeros(a.shape().rows, a.shape().rows)?;
        Ok(Self { values: values(a, vectors.as_mut_slice())?, vectors })
    }

    /// Solves `a * v = m * v * value` as the plain problem for `l.inv() * a * l.adjoint().inv()`,
    /// where `l` is the Cholesky factor of `m`.
    pub(in crate::linalg) fn generalized(a: View<'_, T>, m: View<'_, T>) -> Result<Self, Error> {
        const WORDING: Wording = Wording::new(VERB, "relative to", "the shapes must be equal");
        ShapeError::check_pair(a.shape() == m.shape(), &WORDING, a.shape(), m.shape())?;
        let mut a = computed::<D, D, _>(a)?;
        mirror(a.buffer.view_mut());
        check_finite(DECOMPOSE, a.as_slice())?;
        let cholesky = Cholesky::<T, D>::new(m)?;
        cholesky.apply_half(Triangle::LOWER, a.buffer.view_mut());
        // A solve from the right is one from the left on the adjoint.
        conjugate(a.buffer.view_mut());
        cholesky.apply_half(Triangle::LOWER, a.buffer.view_mut().t());
        conjugate(a.buffer.view_mut());
        check_result(DECOMPOSE, a.as_slice())?;
        let mut eigen = Self::new(a.buffer.view())?;
        cholesky.apply_half(Triangle::LOWER.adjoint(), eigen.vectors.buffer.view_mut());
        check_result(DECOMPOSE, eigen.vectors.as_slice())?;
        Ok(eigen)
    }

    /// The eigenvalues, from the least up.
    pub fn values(&self) -> Matrix<T::Real, D, U1> {
        self.values.clone()
    }

    /// Orthonormal eigenvectors, as columns in the order of the values. For a generalised problem,
    /// it is `vectors.adjoint() * m * vectors` that is the identity.
    pub fn vectors(&self) -> Matrix<T, D, D> {
        self.vectors.clone()
    }
}

/// The eigenvalues of the matrix that has the lower triangle of `a`. `vectors` is empty, or holds
/// zeros and gets the eigenvectors.
pub(in crate::linalg) fn values<T: Field, D: Dim>(
    a: View<'_, T>,
    vectors: &mut [T],
) -> Result<Matrix<T::Real, D, U1>, Error> {
    let (n, home) = (a.shape().rows, home::<D, D>());
    let mut values = zeros(n, 1)?;
    let scale = if const { may_condense::<T, D>() }
        && n > TINY
        && let Some(scale) = survey::self_adjoint(a, home)?
    {
        condensed::eigen((a, scale), values.as_mut_slice(), vectors, home)?;
        scale
    } else {
        by_rotations::<T, D>(a, values.as_mut_slice(), vectors)?
    };
    values.iter_mut().for_each(|value| *value = *value * scale);
    check_result(DECOMPOSE, values.as_slice())?;
    Ok(values)
}

/// Jacobi's method. Returns what the values must be multiplied by.
fn by_rotations<T: Field, D: Dim>(
    a: View<'_, T>,
    values: &mut [T::Real],
    vectors: &mut [T],
) -> Result<T::Real, Error> {
    let (n, rows) = (values.len(), vectors.len().min(values.len()));
    let mut a = computed::<D, D, _>(a)?;
    mirror_lower(&mut a);
    let scale = normalise(a.as_mut_slice())?;
    if const { may_condense::<T, D>() && !is_small::<D>() } && n > SMALL {
        let mut spare = zeros::<T, D::Part, D>(n - rows, n)?;
        let x = if rows == 0 { spare.as_mut_slice() } else { &mut *vectors };
        if jacobi_definite::diagonalise(a.as_slice(), values, x, rows > 0)? {
            return Ok(scale);
        }
    }
    (0..rows).for_each(|k| vectors[k + k * n] = T::one());
    jacobi::sized!(D, diagonalise(a.as_mut_slice(), vectors, values))?;
    Ok(scale)
}
