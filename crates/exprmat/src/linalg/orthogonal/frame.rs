//! What the decompositions share: working matrices, the checks on input, and the tolerance.

use expr_core::{Node, ShapeError, Wording};
use expr_storage::{Dim, Field, Real, Scalar, Shape, ViewMut};

use num_traits::One;

use super::columns::{binary_scale, largest_part};
use crate::linalg::SolveError;
use crate::linalg::blocking::{Home, is_small};
use crate::linalg::square::are_finite;
use crate::{Error, ErrorKind, Expr, IntoExpr, Matrix, PartsMut};

pub(super) const DECOMPOSE: &str = "decompose";

const RIGHT_SIDE: Wording =
    Wording::new("solve", "for the right side", "the numbers of rows must be equal");

/// Whether an `R` by `C` matrix is small enough for plain loops in the caller's code.
pub(super) const fn is_inline<R: Dim, C: Dim>() -> bool {
    is_small::<R>() && is_small::<C>()
}

/// Where the work on an `R` by `C` matrix finds its memory.
pub(super) const fn home<R: Dim, C: Dim>() -> Home {
    Home::for_sizes(R::MAX.is_some() && C::MAX.is_some())
}

/// The share of a column's norm that rounding may leave behind in a column that depends on others.
///
/// The customary `max(rows, cols) * epsilon` would be a tenth for a million rows of `f32`. Our
/// long sums run in blocks, so their error grows far more slowly than that.
#[inline(always)]
pub(super) fn rounding<T: Real>(rows: usize, cols: usize) -> T {
    let (short, long) = (count::<T>(rows.min(cols)), count::<T>(rows.max(cols)));
    (short + count::<T>(4) * long.sqrt()) * T::epsilon()
}

#[inline(always)]
pub(super) fn count<T: Real>(n: usize) -> T {
    num_traits::cast(n).expect("a count is a real number")
}

#[inline(always)]
pub(super) fn zeros<T: Scalar, R: Dim, C: Dim>(rows: usize, cols: usize) -> Matrix<T, R, C> {
    Matrix::from_shape_fn(rows, cols, |_, _| T::zero())
}

pub(super) fn identity<T: Scalar, R: Dim, C: Dim>(rows: usize, cols: usize) -> Matrix<T, R, C> {
    Matrix::from_shape_fn(rows, cols, |i, j| if i == j { T::one() } else { T::zero() })
}

#[inline(always)]
fn check_rows((rows, cols): (usize, usize), b: Shape) -> Result<Shape, ShapeError> {
    ShapeError::check_pair(rows == b.rows, &RIGHT_SIDE, Shape::new(rows, cols), b)
}

/// A copy of `b`, if it is finite and suits a matrix of `shape`.
#[inline(always)]
pub(super) fn right_side<R: Dim, B: IntoExpr<Scalar: Field>>(
    shape: (usize, usize),
    b: B,
) -> Result<Matrix<B::Scalar, R, B::Cols>, Error> {
    let b = b.into_expr();
    check_rows(shape, b.node.check()?)?;
    let b = b.try_into_dims()?.try_eval()?;
    let message = "cannot solve for the right side: an entry is infinite or NaN";
    if are_finite(b.as_slice()) { Ok(b) } else { Err(Error::plain(ErrorKind::NonFinite, message)) }
}

/// The entries of `b`, if it suits a matrix of `shape`.
#[inline(always)]
pub(super) fn in_place<B: PartsMut>(
    shape: (usize, usize),
    b: &mut B,
) -> Result<ViewMut<'_, B::Scalar>, Error> {
    let entries = b.entries_mut();
    check_rows(shape, entries.shape())?;
    Ok(entries)
}

pub(super) fn check_finite<T: Field>(verb: &'static str, entries: &[T]) -> Result<(), Error> {
    if are_finite(entries) { Ok(()) } else { Err(SolveError::NonFinite { verb }.into()) }
}

/// Checks what has been computed from finite entries.
#[inline(always)]
pub(super) fn check_result<T: Field>(verb: &'static str, entries: &[T]) -> Result<(), Error> {
    if are_finite(entries) { Ok(()) } else { Err(SolveError::Overflow { verb }.into()) }
}

/// Divides `entries` by a power of two that brings the largest near one, and returns that power.
pub(super) fn normalise<T: Field>(entries: &mut [T]) -> Result<T::Real, Error> {
    check_finite(DECOMPOSE, entries)?;
    let scale = binary_scale(largest_part(entries));
    if !scale.is_one() {
        entries.iter_mut().for_each(|entry| *entry = entry.over_real(scale));
    }
    Ok(scale)
}

/// The entries of a square operand.
#[inline]
pub(super) fn square<E: IntoExpr, D: Dim>(operand: E) -> Result<Matrix<E::Scalar, D, D>, Error> {
    let a = operand.into_expr();
    ShapeError::check_square("find the eigenvalues of", a.node.check()?)?;
    a.try_into_dims()?.try_eval()
}
