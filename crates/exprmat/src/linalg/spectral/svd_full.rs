//! The singular value decomposition with square factors, and the null space.

use expr_storage::{Dim, Dyn, Field, Shape, View};

use super::svd::{checked_tolerance, rank};
use super::svd_methods::decompose;
use crate::error::OrPanic;
use crate::linalg::support::matrices::{from_fn, zeros};
use crate::linalg::support::pivots::rounding;
use crate::{Error, Matrix, U1};

/// The decomposition `a = u * s * v.adjoint()`, where `u` and `v` are square and unitary, and `s` has
/// the shape of `a` and the singular values on its diagonal.
///
/// ```
/// # use exprmat::prelude::*;
/// let a = matrix![3.0, 0.0; 4.0, 0.0; 0.0, 2.0];
/// let svd = a.full_svd()?;
/// let (u, s, v) = (svd.u(), svd.singular_values(), svd.v());
/// assert!((u.cols(..2) * s.as_diagonal() * v.t() - a).norm() < 1e-14);
/// assert!((a.t() * u.col(2)).norm() < 1e-14);
/// # Ok::<(), exprmat::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct FullSvd<T: Field, R: Dim = Dyn, C: Dim = Dyn> {
    u: Matrix<T, R, R>,
    v: Matrix<T, C, C>,
    values: Matrix<T::Real, C::Part, U1>,
    tolerance: T::Real,
}

impl<T: Field, R: Dim, C: Dim> FullSvd<T, R, C> {
    /// `R` and `C` allow the shape of `a`.
    pub(in crate::linalg) fn new(a: View<'_, T>) -> Result<Self, Error> {
        let Shape { rows, cols } = a.shape();
        let (mut u, mut v) = (zeros(rows, rows)?, zeros(cols, cols)?);
        let mut values = zeros(rows.min(cols), 1)?;
        decompose::<T, R, C>(a, values.as_mut_slice(), u.as_mut_slice(), v.as_mut_slice())?;
        Ok(Self { u, v, values, tolerance: rounding(rows, cols) })
    }

    /// The `min(m, n)` singular values of an `m` by `n` matrix, from the largest down.
    pub fn singular_values(&self) -> Matrix<T::Real, C::Part, U1> {
        self.values.clone()
    }

    /// The left singular vectors, as columns. The first [`rank`](Self::rank) span the range.
    pub fn u(&self) -> Matrix<T, R, R> {
        self.u.clone()
    }

    /// The right singular vectors, as columns.
    pub fn v(&self) -> Matrix<T, C, C> {
        self.v.clone()
    }

    /// Sets the tolerance of [`rank`](Self::rank) and [`null_space`](Self::null_space), as
    /// [`Svd::with_tolerance`](super::svd::Svd::with_tolerance) does.
    #[must_use]
    #[track_caller]
    pub fn with_tolerance(self, tolerance: T::Real) -> Self {
        Self { tolerance: checked_tolerance(tolerance), ..self }
    }

    /// The number of singular values above the [tolerance](Self::with_tolerance).
    pub fn rank(&self) -> usize {
        rank(self.values.as_slice(), self.tolerance)
    }

    /// The columns of `v` after the first [`rank`](Self::rank): an orthonormal basis of the vectors
    /// that `a` takes to zero.
    pub fn null_space(&self) -> Matrix<T, C, C::Part> {
        columns_from(&self.v, self.rank()).or_panic()
    }
}

fn columns_from<T: Field, C: Dim>(
    v: &Matrix<T, C, C>,
    first: usize,
) -> Result<Matrix<T, C, C::Part>, Error> {
    from_fn(v.nrows(), v.ncols() - first, |i, j| v[(i, first + j)])
}

/// [`FullSvd::null_space`] without the square `u`, which is large for a tall matrix.
pub(in crate::linalg) fn null_space<T: Field, R: Dim, C: Dim>(
    a: View<'_, T>,
) -> Result<Matrix<T, C, C::Part>, Error> {
    let (Shape { rows, cols }, count) = (a.shape(), a.shape().rows.min(a.shape().cols));
    let (mut u, mut v) = (zeros::<T, R, C::Part>(rows, count)?, zeros(cols, cols)?);
    let mut values = zeros::<T::Real, C::Part, U1>(count, 1)?;
    decompose::<T, R, C>(a, values.as_mut_slice(), u.as_mut_slice(), v.as_mut_slice())?;
    columns_from(&v, rank(values.as_slice(), rounding(rows, cols)))
}
