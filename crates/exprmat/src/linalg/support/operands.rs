//! Checks the shapes of operands and right sides, and computes them.

use expr_core::{Node, ShapeError, Wording};
use expr_eval::Eval;
use expr_storage::{Dim, Field, LayoutError, Shape, View, ViewMut};

use super::error::SOLVE;
use super::finite::{are_finite, check_result};
use super::matrices::computed;
use crate::lazy::{Both, node};
use crate::{Error, ErrorKind, IntoExpr, Matrix, PartsMut};

/// The solution of a system of side `D` for the right side `B`.
pub type Solution<D, B> =
    Matrix<<B as IntoExpr>::Scalar, Both<D, <B as IntoExpr>::Rows>, <B as IntoExpr>::Cols>;

/// Checks that right sides of shape `b` suit a matrix of `rows` by `cols`.
#[inline(always)]
pub fn check_sides((rows, cols): (usize, usize), b: Shape) -> Result<Shape, ShapeError> {
    const WORDING: Wording =
        Wording::new("solve", "for the right side", "the numbers of rows must be equal");
    ShapeError::check_pair(b.rows == rows, &WORDING, Shape::new(rows, cols), b)
}

/// A copy of the right sides `b`, if they suit a matrix of `shape`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn right_side<R: Dim, B: IntoExpr>(
    shape: (usize, usize),
    b: B,
) -> Result<Matrix<B::Scalar, R, B::Cols>, Error> {
    let b = node(b);
    check_sides(shape, b.check()?)?;
    computed(b)
}

/// [`right_side`], which must also be finite.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn finite_right_side<R: Dim, B: IntoExpr<Scalar: Field>>(
    shape: (usize, usize),
    b: B,
) -> Result<Matrix<B::Scalar, R, B::Cols>, Error> {
    let b = right_side(shape, b)?;
    check_right_side(b.as_slice())?;
    Ok(b)
}

/// Checks that the entries of a right side are finite.
#[inline(always)]
pub fn check_right_side<T: Field>(b: &[T]) -> Result<(), Error> {
    let message = "cannot solve for the right side: an entry is infinite or NaN";
    if are_finite(b) { Ok(()) } else { Err(Error::plain(ErrorKind::NonFinite, message)) }
}

/// The entries of `b`, if it suits a matrix of `shape`.
#[inline(always)]
pub fn in_place<B: PartsMut>(
    shape: (usize, usize),
    b: &mut B,
) -> Result<ViewMut<'_, B::Scalar>, Error> {
    let entries = b.entries_mut();
    check_sides(shape, entries.shape())?;
    Ok(entries)
}

/// The side of a square operand.
pub type Side<E> = Both<<E as IntoExpr>::Rows, <E as IntoExpr>::Cols>;

/// Calls `f` on the entries of a square operand of side `D`: where they lie, or else computed.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn with_square<D: Dim, N: Eval, R>(
    verb: &'static str,
    node: N,
    f: impl FnOnce(View<'_, N::Item>) -> Result<R, Error>,
) -> Result<R, Error> {
    LayoutError::check_dims::<D, D>(ShapeError::check_square(verb, node.check()?)?)?;
    with_entries::<D, D, _, _>(node, f)
}

/// Calls `f` on the entries of any operand: where they lie, or else computed.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn with_matrix<E: IntoExpr, Out>(
    operand: E,
    f: impl FnOnce(View<'_, E::Scalar>) -> Result<Out, Error>,
) -> Result<Out, Error> {
    let a = node(operand);
    LayoutError::check_dims::<E::Rows, E::Cols>(a.check()?)?;
    with_entries::<E::Rows, E::Cols, _, _>(a, f)
}

/// Calls `f` on the entries of an operand whose shape `R` and `C` allow.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn with_entries<R: Dim, C: Dim, N: Eval, Out>(
    node: N,
    f: impl FnOnce(View<'_, N::Item>) -> Result<Out, Error>,
) -> Result<Out, Error> {
    let mut slot = None;
    f(match node.as_view() {
        Some(view) => view,
        None => compute::<R, C, _>(node, &mut slot)?,
    })
}

/// Computes an operand into `slot`. In a debug build, its copies then leave the stack before the
/// solver starts.
#[cfg_attr(not(debug_assertions), inline(always))]
fn compute<R: Dim, C: Dim, N: Eval>(
    node: N,
    slot: &mut Option<Matrix<N::Item, R, C>>,
) -> Result<View<'_, N::Item>, Error> {
    Ok(slot.insert(computed(node)?).buffer.view())
}

/// Applies `solve` to a copy of `b`, for a matrix of side `n`. Both `b` and the result must be finite.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn solved<R: Dim, B: IntoExpr<Scalar: Field>>(
    n: usize,
    b: B,
    solve: impl FnOnce(ViewMut<'_, B::Scalar>) -> Result<(), Error>,
) -> Result<Matrix<B::Scalar, R, B::Cols>, Error> {
    let mut x = finite_right_side((n, n), b)?;
    solve(x.buffer.view_mut())?;
    check_result(SOLVE, x.as_slice())?;
    Ok(x)
}
