//! What the decompositions share: working matrices, the checks on input, and the tolerance.

use expr_core::{Node, ShapeError, Wording};
use expr_eval::memory::Home;
use expr_storage::{Dim, Field, Real, Scalar, Shape, ViewMut};

use crate::linalg::SolveError;
use crate::{Error, ErrorKind, Expr, IntoExpr, Matrix, PartsMut};

pub(super) const SOLVE: &str = "solve with";
pub(super) const DECOMPOSE: &str = "decompose";

const RIGHT_SIDE: Wording =
    Wording::new("solve", "for the right side", "they must have the same number of rows");

/// Whether an `R` by `C` matrix is small enough for plain loops in the caller's code.
pub(super) const fn is_inline<R: Dim, C: Dim>() -> bool {
    matches!((R::MAX, C::MAX), (Some(..=12), Some(..=12)))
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
    let real =
        |count: usize| <T as num_traits::NumCast>::from(count).expect("a count is a real number");
    (real(rows.min(cols)) + real(4) * real(rows.max(cols)).sqrt()) * T::epsilon()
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

/// A copy of `b`, if it suits a matrix of `shape`.
#[inline(always)]
pub(super) fn right_side<R: Dim, B: IntoExpr>(
    shape: (usize, usize),
    b: B,
) -> Result<Matrix<B::Scalar, R, B::Cols>, Error> {
    let b = b.into_expr();
    check_rows(shape, b.node.check()?)?;
    b.try_into_dims()?.try_eval()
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

#[inline(always)]
fn is_finite<T: Field>(entries: &[T]) -> bool {
    entries.iter().fold(true, |finite, entry| finite & entry.has_finite_parts())
}

pub(super) fn check_finite<T: Field>(verb: &'static str, entries: &[T]) -> Result<(), Error> {
    if is_finite(entries) { Ok(()) } else { Err(SolveError::NonFinite { verb }.into()) }
}

#[inline(always)]
pub(super) fn check_right_side<T: Field>(b: &[T]) -> Result<(), Error> {
    let message = "cannot solve for the right side: an entry is infinite or NaN";
    if is_finite(b) { Ok(()) } else { Err(Error::plain(ErrorKind::NonFinite, message)) }
}

/// Checks what has been computed from finite entries.
#[inline(always)]
pub(super) fn check_result<T: Field>(verb: &'static str, entries: &[T]) -> Result<(), Error> {
    if is_finite(entries) { Ok(()) } else { Err(SolveError::Overflow { verb }.into()) }
}
