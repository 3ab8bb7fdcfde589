//! The QR factorisation without pivots.

pub(super) mod householder;
pub(super) mod pivoted;
mod pivoting;
mod rank;
mod reflector;

use expr_core::ShapeError;
use expr_eval::memory::Home;
use expr_storage::{Dim, Dyn, Field, LayoutError, SameDim};

use self::householder::Direction;
use self::rank::Corner;
use super::support::error::{SOLVE, SolveError};
use super::support::finite::check_result;
use super::support::matrices::{identity, zeros};
use super::support::operands::{finite_right_side, in_place};
use super::support::sizes::{home, is_inline, unrolled};
use super::triangular;
use super::triangular::Triangle;
use crate::error::OrPanic;
use crate::sealed::Sealed;
use crate::{Error, Expr, IntoExpr, Lazy, Matrix, MatrixMut, Parts, PartsMut, U1};

/// The factorisation `a = q * r`, by Householder reflectors.
///
/// It is thin: for an `m` by `n` matrix, `q` has `min(m, n)` orthonormal columns, and the upper
/// triangle `r` has as many rows. The diagonal of `r` may be negative or complex. For a type that is
/// not square, the factors come from [`QrFactors`].
///
/// ```
/// # use exprmat::prelude::*;
/// let a = matrix![1.0, 0.0; 1.0, 1.0; 1.0, 2.0; 1.0, 3.0];
/// let qr = a.qr();
/// assert!((qr.q() * qr.r() - a).norm() < 1e-14);
/// let line = qr.solve(vector![1.0, 2.0, 2.0, 5.0])?;
/// assert!((line - vector![0.7, 1.2]).norm() < 1e-14);
/// # Ok::<(), exprmat::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Qr<T: Field, R: Dim = Dyn, C: Dim = Dyn> {
    /// `R`, above the tails of the reflectors.
    pub(super) factors: Matrix<T, R, C>,
    /// One for each reflector, and then zeros.
    taus: Matrix<T::Real, C, U1>,
    /// A column that keeps `solve` from having one answer.
    dependent: Option<usize>,
}

impl<T: Field, R: Dim, C: Dim> Qr<T, R, C> {
    /// Holds `a`, which has yet to be factored.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unfactored(a: Matrix<T, R, C>) -> Result<Self, Error> {
        Ok(Self { taus: zeros(a.ncols(), 1)?, factors: a, dependent: None })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn new(a: Matrix<T, R, C>) -> Result<Self, Error> {
        let ((rows, cols), mut qr) = (a.shape(), Self::unfactored(a)?);
        let taus = qr.taus.as_mut_slice();
        if const { is_inline::<R, C>() } {
            householder::factor_inline::<T, C>(qr.factors.as_mut_slice(), rows, taus);
        } else {
            let a = qr.factors.view_mut().into_dyn_mut();
            householder::factor(a, &mut taus[..rows.min(cols)], home::<R, C>())?;
        }
        if rows >= cols {
            qr.dependent = qr.dependent_column()?;
        }
        Ok(qr)
    }

    /// The first `side` rows and columns of `R`.
    #[inline(always)]
    fn corner(&self, side: usize) -> Corner<'_, T> {
        Corner { entries: self.factors.as_slice(), height: self.factors.nrows(), side }
    }

    /// Every reflector has passed over each later column, so an entry that was not finite has
    /// reached the diagonal, and counts as dependent.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn dependent_column(&self) -> Result<Option<usize>, LayoutError> {
        let r = self.corner(self.factors.ncols());
        if const { !is_inline::<R, C>() } {
            return r.dependent_column(home::<R, C>());
        }
        let (mut clear, share) = (true, r.safe_share());
        unrolled::<C>(
            r.side,
            #[inline(always)]
            |k| clear &= r.stands_out(k, share),
        );
        if clear {
            return Ok(None);
        }
        // A copy goes out of line, so that the factors can stay in registers.
        Corner { entries: self.factors.clone().as_slice(), ..r }.dependent_column(Home::Stack)
    }

    /// The number of reflectors.
    #[inline(always)]
    pub(super) fn count(&self) -> usize {
        self.factors.nrows().min(self.factors.ncols())
    }

    /// Multiplies `b`, which is column-major, by the square `Q` or its adjoint.
    #[inline(always)]
    pub(super) fn apply(&self, direction: Direction, b: MatrixMut<'_, T>) {
        let taus = &self.taus.as_slice()[..self.count()];
        householder::apply(self.factors.into_dyn(), taus, direction, b, home::<R, C>());
    }

    fn q_columns<K: Dim>(&self, cols: usize) -> Matrix<T, R, K> {
        let mut q = identity(self.factors.nrows(), cols).or_panic();
        self.apply(Direction::PlainOnTriangle, q.view_mut().into_dyn_mut());
        q
    }

    fn r_as<K: Dim>(&self) -> Matrix<T, K, C> {
        let entry = |i, j| if i <= j { self.factors[(i, j)] } else { T::zero() };
        Matrix::from_shape_fn(self.count(), self.factors.ncols(), entry)
    }

    /// The square matrix whose first columns are `q`. The others span what is orthogonal to them.
    pub fn full_q(&self) -> Matrix<T, R, R> {
        self.q_columns(self.factors.nrows())
    }

    /// The `x` that solves `a * x = b`, in the sense of least squares if `a` is tall.
    ///
    /// It is an error if `a` is wide, if its columns are dependent to within rounding, or if `a`,
    /// `b` or `x` is not finite. Without pivots that is a guard and not a rank test: see
    /// [`least_squares`](crate::linalg::Decompose::least_squares).
    #[inline]
    pub fn solve<B: IntoExpr<Scalar = T>>(&self, b: B) -> Result<Matrix<T, C, B::Cols>, Error>
    where
        R: SameDim<B::Rows>,
    {
        let mut b = finite_right_side::<R, B>(self.factors.shape(), b)?;
        self.check()?;
        self.solve_columns(b.view_mut());
        let x = Matrix::try_from_shape_fn(self.factors.ncols(), b.ncols(), |i, j| b[(i, j)])?;
        check_result(SOLVE, x.as_slice())?;
        Ok(x)
    }

    /// [`solve`](Self::solve) in the memory of `b`, whose first `a.ncols()` rows become `x`. In each
    /// column, the norm of the other rows is that of the residual.
    ///
    /// After an error `b` is unchanged. A NaN in `b` passes through.
    pub fn solve_in_place<B: PartsMut<Scalar = T>>(&self, b: &mut B) -> Result<(), Error>
    where
        R: SameDim<B::Rows>,
    {
        let mut b = MatrixMut::<T, R, B::Cols>::new(in_place(self.factors.shape(), b)?);
        self.check()?;
        if b.strides().0 == 1 {
            self.solve_columns(b);
        } else {
            let mut copy =
                Matrix::<T, R, B::Cols>::try_from_shape_fn(b.nrows(), b.ncols(), |i, j| b[(i, j)])?;
            self.solve_columns(copy.view_mut());
            b.iter_mut().zip(&copy).for_each(|(to, from)| *to = *from);
        }
        Ok(())
    }

    #[inline(always)]
    fn solve_columns<K: Dim>(&self, mut b: MatrixMut<'_, T, R, K>) {
        if const { is_inline::<R, C>() } {
            for j in 0..b.ncols() {
                let y = b.col_mut(j).into_slice().expect("the columns are adjacent entries");
                householder::apply_adjoint_inline::<T, C>(
                    self.factors.as_slice(),
                    self.taus.as_slice(),
                    y,
                );
            }
        } else {
            self.apply(Direction::Adjoint, b.view_mut().into_dyn_mut());
        }
        let n = self.factors.ncols();
        let r = Lazy::<T, C, C, _>::new(self.factors.rows(..n).node);
        triangular::solve_in_place(
            r,
            Triangle::UPPER,
            MatrixMut::<T, C, K>::new(b.into_rows(..n).entries),
        );
    }

    /// Refuses a matrix that leaves no one answer.
    #[inline(always)]
    fn check(&self) -> Result<(), Error> {
        if self.factors.nrows() < self.factors.ncols() {
            let rule = "QR needs at least as many rows as columns, and `least_squares` does not";
            Err(ShapeError::Single { verb: SOLVE, shape: self.factors.buffer.shape(), rule })?;
        }
        let Some(pivot) = self.dependent else { return Ok(()) };
        let is_finite = self.factors.iter().all(|entry| entry.has_finite_parts());
        let verb = SOLVE;
        Err(if is_finite {
            SolveError::Singular { verb, pivot }
        } else {
            SolveError::NonFinite { verb }
        }
        .into())
    }
}

/// # The factors of a square type
impl<T: Field, D: Dim> Qr<T, D, D> {
    /// The factor with orthonormal columns. A `Dyn` matrix need not be square.
    pub fn q(&self) -> Matrix<T, D, D> {
        self.q_columns(self.count())
    }

    /// The upper triangular factor.
    pub fn r(&self) -> Matrix<T, D, D> {
        self.r_as()
    }
}

impl<T: Field, R: Dim, C: Dim> Sealed for Qr<T, R, C> {}

impl<T: Field, R: Dim, C: Dim> QrFactors<T, R, C> for Qr<T, R, C> {
    fn q(&self) -> Matrix<T, R, C::Part> {
        self.q_columns(self.count())
    }

    fn r(&self) -> Matrix<T, R::Part, C> {
        self.r_as()
    }
}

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
