//! Solving with an operand that is diagonal by its structure.

use expr_core::ShapeError;
use expr_core::node::Part;
use expr_eval::Eval;
use expr_storage::{Axis, Dim, Field, LayoutError, Shape, ViewMut, Window};

use super::check_diagonal;
use super::substitution::over;
use crate::linalg::support::blocks::column_of;
use crate::linalg::support::error::SOLVE;
use crate::linalg::support::finite::are_finite;
use crate::linalg::support::matrices::computed;
use crate::linalg::support::operands::solved;
use crate::{Error, IntoExpr, Matrix, U1};

/// Solves `a * x = b`, for an `a` of side `D`. Only its diagonal is computed.
pub(in crate::linalg) fn solve<
    D: Dim,
    R: Dim,
    N: Eval<Item: Field>,
    B: IntoExpr<Scalar = N::Item>,
>(
    a: N,
    b: B,
) -> Result<Matrix<N::Item, R, B::Cols>, Error> {
    let shape = ShapeError::check_square(SOLVE, a.check()?)?;
    LayoutError::check_dims::<D, D>(shape)?;
    let window = Window::new(Axis::down(0, 1), Axis::down(0, 1), Shape::new(shape.rows, 1));
    let diagonal = computed::<D, U1, _>(a.remap::<Part>(window))?;
    solved(shape.rows, b, |x| divide_rows(x, diagonal.as_slice()))
}

fn divide_rows<T: Field>(mut x: ViewMut<'_, T>, diagonal: &[T]) -> Result<(), Error> {
    check_diagonal(are_finite(diagonal), diagonal.iter().copied())?;
    for j in 0..if diagonal.is_empty() { 0 } else { x.shape().cols } {
        let column = column_of(&mut x, j);
        column.iter_mut().zip(diagonal).for_each(|(x, &divisor)| *x = over(*x, divisor));
    }
    Ok(())
}
