//! The QR factorisation without pivots.

pub(super) mod householder;
mod panel;
pub(super) mod pivoted;
mod pivoting;
mod rank;
pub(super) mod reflector;
#[cfg(feature = "rayon")]
mod shared;
mod short;
mod taus;

use expr_core::ShapeError;
use expr_eval::memory::Home;
use expr_storage::{Dim, Dyn, Field, LayoutError, SameDim, Shape, ViewMut};

use self::householder::Direction;
use self::rank::Corner;
use self::short::{factor_small, factor_square, solve_small, solve_square};
use self::taus::Taus;
use super::support::blocks::{block, column_of, columns, columns_mut, small_column};
use super::support::error::{SOLVE, SolveError};
use super::support::finite::check_result;
use super::support::matrices::{from_fn, identity, top_rows};
use super::support::operands::{finite_right_side, in_place};
use super::support::sizes::{AnySmall, SMALL, by_side, home, is_inline};
use super::triangular::Triangle;
use super::triangular::substitution::System;
use crate::error::OrPanic;
use crate::sealed::Sealed;
use crate::{Error, IntoExpr, Matrix, MatrixMut, MatrixRef, PartsMut};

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
    taus: Taus<T::Real, C>,
    /// A column that keeps `solve` from having one answer.
    dependent: Option<usize>,
}

impl<T: Field, R: Dim, C: Dim> Qr<T, R, C> {
    /// Holds `a`, which has yet to be factored.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unfactored(a: Matrix<T, R, C>) -> Result<Self, Error> {
        Ok(Self { taus: Taus::zeros(a.ncols())?, factors: a, dependent: None })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn new(a: Matrix<T, R, C>) -> Result<Self, Error> {
        let ((rows, cols), mut qr) = (a.shape(), Self::unfactored(a)?);
        let (a, taus) = (qr.factors.as_mut_slice(), qr.taus.as_mut_slice());
        let is_clear = if const { is_inline::<R, C>() } {
            factor_small::<T, R, C>(a, rows, taus)
        } else if const { R::FIXED.is_none() && C::FIXED.is_none() }
            && rows == cols
            && rows <= SMALL
        {
            by_side!(rows, factor_square::<T>(a, taus))
        } else {
            factor_any(a, rows, taus, home::<R, C>())?;
            false
        };
        // Every reflector has passed over each later column, so an entry that was not finite has
        // reached the diagonal, and counts as dependent.
        if !is_clear && rows >= cols {
            qr.dependent = if const { is_inline::<R, C>() } {
                qr.dependent_in_copy()?
            } else {
                qr.corner(cols).dependent_column(home::<R, C>())?
            };
        }
        Ok(qr)
    }

    /// A copy goes out of line, so that small factors can stay in registers.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn dependent_in_copy(&self) -> Result<Option<usize>, LayoutError> {
        let r = self.corner(self.factors.ncols());
        Corner { entries: self.factors.clone().as_slice(), ..r }.dependent_column(Home::Stack)
    }

    /// The first `side` rows and columns of `R`.
    #[inline(always)]
    fn corner(&self, side: usize) -> Corner<'_, T> {
        Corner { entries: self.factors.as_slice(), height: self.factors.nrows(), side }
    }

    /// The number of reflectors.
    #[inline(always)]
    pub(super) fn count(&self) -> usize {
        self.factors.nrows().min(self.factors.ncols())
    }

    /// Multiplies `b`, which is column-major, by the square `Q` or its adjoint.
    #[inline(always)]
    pub(super) fn apply(&self, direction: Direction, mut b: MatrixMut<'_, T>) {
        let taus = &self.taus.as_slice()[..self.count()];
        if const { crate::matrix::is_tiny::<R, R>() } && direction == Direction::Plain {
            let a = self.factors.as_slice();
            return (0..b.ncols())
                .for_each(|j| short::apply::<T, R>(a, taus, column_of(&mut b.entries, j)));
        }
        householder::apply(
            MatrixRef::new(self.factors.buffer.view()),
            taus,
            direction,
            b,
            home::<R, C>(),
        );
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
        self.solve_columns(b.buffer.view_mut());
        let x = top_rows(b, self.factors.ncols())?;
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
            self.solve_columns(b.entries);
        } else {
            let mut copy = from_fn::<T, R, B::Cols>(b.nrows(), b.ncols(), |i, j| b[(i, j)])?;
            self.solve_columns(copy.buffer.view_mut());
            b.iter_mut().zip(&copy).for_each(|(to, from)| *to = *from);
        }
        Ok(())
    }

    /// Solves for `b`, whose columns are adjacent entries. The matrix has passed its check.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn solve_columns(&self, mut b: ViewMut<'_, T>) {
        let ((rows, cols), a, taus) =
            (self.factors.shape(), self.factors.as_slice(), self.taus.as_slice());
        if const { is_inline::<R, C>() } {
            solve_small::<T, R, C>(a, taus, b);
        } else if const { R::FIXED.is_none() && C::FIXED.is_none() }
            && rows == cols
            && let Some(x) = small_column(&mut b)
        {
            by_side!(rows, solve_square::<T>(a, taus, x));
        } else {
            apply_adjoint_any(a, taus, b.reborrow(), home::<R, C>());
            let x = block(0, 0, cols, b.shape().cols);
            System::new(
                self.factors.buffer.view().through(block(0, 0, cols, cols)),
                Triangle::UPPER,
            )
            .solve::<C>(b.through(x));
        }
    }

    /// Refuses a matrix that leaves no one answer.
    #[inline(always)]
    fn check(&self) -> Result<(), Error> {
        if self.factors.nrows() < self.factors.ncols() {
            let rule = "QR needs at least as many rows as columns, and `least_squares` does not";
            Err(ShapeError::Single {
                verb: SOLVE,
                shape: self.factors.buffer.view().shape(),
                rule,
            })?;
        }
        let Some(pivot) = self.dependent else { return Ok(()) };
        let is_finite = self.factors.as_slice().iter().all(|entry| entry.has_finite_parts());
        let verb = SOLVE;
        Err(if is_finite {
            SolveError::Singular { verb, pivot }
        } else {
            SolveError::NonFinite { verb }
        }
        .into())
    }
}

/// Factors the columns `a` of any height. `taus` has an entry for each.
#[inline(never)]
fn factor_any<T: Field>(
    a: &mut [T],
    rows: usize,
    taus: &mut [T::Real],
    home: Home,
) -> Result<(), LayoutError> {
    if short::first(rows) > 0 {
        householder::factor_long(MatrixMut::new(columns_mut(a, rows, taus.len())), taus, home)?;
    }
    short::factor::<T, AnySmall>(a, rows, taus);
    Ok(())
}

/// Multiplies `b` by the adjoint of the `Q` in `a`, which is not wide.
#[inline(never)]
fn apply_adjoint_any<T: Field>(a: &[T], taus: &[T::Real], mut b: ViewMut<'_, T>, home: Home) {
    let Shape { rows, cols } = b.shape();
    // Many columns repay the kernels at any length.
    let long = if cols < SMALL { short::first(rows).min(taus.len()) } else { taus.len() };
    if long > 0 {
        let (a, b) = (MatrixRef::new(columns(a, rows, taus.len())), MatrixMut::new(b.reborrow()));
        householder::apply(a, &taus[..long], Direction::Adjoint, b, home);
    }
    if long < taus.len() {
        (0..cols).for_each(|j| short::apply_adjoint::<T, AnySmall>(a, taus, column_of(&mut b, j)));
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
