//! The singular value decomposition.

use expr_eval::blocks::subtract_product;
use expr_storage::{Dim, Dyn, Field, Real, SameDim, Shape, View};
use num_traits::{Float, Zero};

use super::svd_methods::decompose;
use crate::linalg::support::blocks::plain;
use crate::linalg::support::error::SOLVE;
use crate::linalg::support::finite::check_result;
use crate::linalg::support::matrices::{from_fn, zeros};
use crate::linalg::support::operands::finite_right_side;
use crate::linalg::support::pivots::rounding;
use crate::linalg::support::sizes::home;
use crate::sealed::Sealed;
use crate::{Error, IntoExpr, Matrix, Parts, U1};

/// The decomposition `a = u * s.as_diagonal() * v.adjoint()`.
///
/// It is thin: for an `m` by `n` matrix, `u` and `v` have `min(m, n)` orthonormal columns, whatever
/// the rank. The singular values `s` fall. For a type that is not square, the factors come from
/// [`SvdFactors`].
///
/// ```
/// # use exprmat::prelude::*;
/// let a = matrix![3.0, 0.0; 4.0, 5.0];
/// let svd = a.svd()?;
/// let s = svd.singular_values();
/// assert!((s - vector![45f64.sqrt(), 5f64.sqrt()]).norm() < 1e-14);
/// assert!((svd.u() * s.as_diagonal() * svd.v().t() - a).norm() < 1e-14);
/// # Ok::<(), exprmat::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Svd<T: Field, R: Dim = Dyn, C: Dim = Dyn> {
    // Each takes no more room than `a`, whichever side is the longer.
    pub(in crate::linalg) u: Matrix<T, R, C::Part>,
    pub(in crate::linalg) v: Matrix<T, C, R::Part>,
    pub(in crate::linalg) values: Matrix<T::Real, C::Part, U1>,
    tolerance: T::Real,
}

impl<T: Field, R: Dim, C: Dim> Svd<T, R, C> {
    /// Without `vectors`, `u` and `v` have no columns. `R` and `C` allow the shape of `a`.
    pub(in crate::linalg) fn new(a: View<'_, T>, vectors: bool) -> Result<Self, Error> {
        let Shape { rows, cols } = a.shape();
        let (count, tolerance) = (rows.min(cols), rounding(rows, cols));
        let kept = if vectors { count } else { 0 };
        let (mut u, mut v) = (zeros(rows, kept)?, zeros(cols, kept)?);
        let mut values = zeros(count, 1)?;
        decompose::<T, R, C>(a, values.as_mut_slice(), u.as_mut_slice(), v.as_mut_slice())?;
        Ok(Self { u, v, values, tolerance })
    }

    /// Sets the share of the largest singular value at or below which one counts as zero, for
    /// [`rank`](Self::rank), [`solve`](Self::solve) and [`pseudo_inverse`](Self::pseudo_inverse).
    ///
    /// The default is `(min(m, n) + 4 * sqrt(max(m, n))) * EPSILON`. Panics if `tolerance` is
    /// negative or NaN.
    #[must_use]
    #[track_caller]
    pub fn with_tolerance(self, tolerance: T::Real) -> Self {
        Self { tolerance: checked_tolerance(tolerance), ..self }
    }

    /// The number of singular values above the [tolerance](Self::with_tolerance).
    pub fn rank(&self) -> usize {
        rank(self.values.as_slice(), self.tolerance)
    }

    /// The largest singular value over the smallest. It is infinite if that is zero, and one for
    /// an empty matrix.
    pub fn condition_number(&self) -> T::Real {
        match *self.values.as_slice() {
            [.., last] if last.is_zero() => Float::infinity(),
            [first, .., last] => first / last,
            _ => num_traits::one(),
        }
    }

    /// The pseudo-inverse times `b`: the shortest `x` that minimises the norm of `a * x - b`.
    ///
    /// It is an error if `b` or `x` is not finite.
    pub fn solve<B: IntoExpr<Scalar = T>>(&self, b: B) -> Result<Matrix<T, C, B::Cols>, Error>
    where
        R: SameDim<B::Rows>,
    {
        let b = finite_right_side::<R, B>((self.u.nrows(), self.v.nrows()), b)?;
        let u = plain(self.u.cols(..self.rank()));
        let mut along = zeros(self.rank(), b.ncols())?;
        subtract_product(along.view_mut().entries, u.adjoint(), plain(b.view()), home::<R, C>());
        self.combine(SOLVE, along)
    }

    /// The Moore-Penrose pseudo-inverse. It is an error if that overflows.
    pub fn pseudo_inverse(&self) -> Result<Matrix<T, C, R>, Error> {
        self.combine(
            "invert",
            from_fn(self.rank(), self.u.nrows(), |k, j| -self.u[(j, k)].conjugate())?,
        )
    }

    /// `-v * along`, where row `k` of `along` is first divided by singular value `k`.
    fn combine<K: Dim>(
        &self,
        verb: &'static str,
        mut along: Matrix<T, C::Part, K>,
    ) -> Result<Matrix<T, C, K>, Error> {
        for (entry, &value) in
            along.iter_mut().zip(self.values.as_slice()[..self.rank()].iter().cycle())
        {
            *entry = entry.over_real(value);
        }
        let mut x = zeros(self.v.nrows(), along.ncols())?;
        let v = plain(self.v.cols(..along.nrows()));
        subtract_product(x.view_mut().entries, v, plain(along.view()), home::<R, C>());
        check_result(verb, x.as_slice())?;
        Ok(x)
    }
}

#[track_caller]
pub(super) fn checked_tolerance<R: Real>(tolerance: R) -> R {
    assert!(tolerance >= R::zero(), "the tolerance must be zero or more, not {tolerance:?}");
    tolerance
}

/// How many of the falling `values` are above a share of `tolerance` of the first.
pub(super) fn rank<R: Real>(values: &[R], tolerance: R) -> usize {
    values.iter().take_while(|&&value| value > values[0] * tolerance).count()
}

/// A copy of a factor, with the type of its columns changed.
fn copy<T: Field, R: Dim, C: Dim, K: Dim>(factor: &Matrix<T, R, C>) -> Matrix<T, R, K> {
    Matrix::from_shape_fn(factor.nrows(), factor.ncols(), |i, j| factor[(i, j)])
}

/// # The factors of a square type
impl<T: Field, D: Dim> Svd<T, D, D> {
    /// The singular values, from the largest down.
    pub fn singular_values(&self) -> Matrix<T::Real, D, U1> {
        Matrix::from_shape_fn(self.values.len(), 1, |k, _| self.values[k])
    }

    /// The left singular vectors, as columns.
    pub fn u(&self) -> Matrix<T, D, D> {
        copy(&self.u)
    }

    /// The right singular vectors, as columns.
    pub fn v(&self) -> Matrix<T, D, D> {
        copy(&self.v)
    }
}

/// The factors of an [`Svd`] whose type is not square, as [`QrFactors`](crate::linalg::QrFactors) explains.
pub trait SvdFactors<T: Field, R: Dim, C: Dim>: Sealed {
    /// The singular values, from the largest down.
    fn singular_values(&self) -> Matrix<T::Real, C::Part, U1>;

    /// The left singular vectors, as columns.
    fn u(&self) -> Matrix<T, R, C::Part>;

    /// The right singular vectors, as columns.
    fn v(&self) -> Matrix<T, C, R::Part>;
}

impl<T: Field, R: Dim, C: Dim> Sealed for Svd<T, R, C> {}

impl<T: Field, R: Dim, C: Dim> SvdFactors<T, R, C> for Svd<T, R, C> {
    fn singular_values(&self) -> Matrix<T::Real, C::Part, U1> {
        self.values.clone()
    }

    fn u(&self) -> Matrix<T, R, C::Part> {
        self.u.clone()
    }

    fn v(&self) -> Matrix<T, C, R::Part> {
        self.v.clone()
    }
}
