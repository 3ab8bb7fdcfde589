//! Solving with an operand that is diagonal by its structure.

use expr_core::ShapeError;
use expr_core::node::Part;
use expr_eval::Eval;
use expr_eval::simd::vectorized;
use expr_storage::{Axis, Dim, Field, LayoutError, Shape, ViewMut, Window};

use super::check_diagonal;
use super::substitution::over;
use crate::linalg::support::blocks::block;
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
    let diagonal = diagonal.as_slice();
    solved(shape.rows, b, |x| {
        check_diagonal(are_finite(diagonal), diagonal.iter().copied())?;
        divide_rows(x, diagonal, false);
        Ok(())
    })
}

/// Divides each row of `x` by its entry of `diagonal`, or by the `conjugate` of that.
#[inline(never)]
pub(in crate::linalg) fn divide_rows<T: Field>(x: ViewMut<'_, T>, diagonal: &[T], conjugate: bool) {
    let by_rows = x.raw().prefers_rows(x.shape());
    let mut lines = if by_rows { x.t() } else { x };
    let Shape { rows: len, cols: count } = lines.shape();
    let turned = move |divisor: T| if conjugate { divisor.conjugate() } else { divisor };
    vectorized(
        #[inline(always)]
        move |_| {
            for k in 0..if len == 0 { 0 } else { count } {
                let mut line = lines.reborrow().through(block(0, k, len, 1));
                match line.reborrow().into_slice() {
                    Some(row) if by_rows => {
                        let divisor = turned(diagonal[k]);
                        for x in row {
                            *x = over(*x, divisor);
                        }
                    }
                    Some(column) => {
                        for (x, &divisor) in column.iter_mut().zip(diagonal) {
                            *x = over(*x, turned(divisor));
                        }
                    }
                    None => {
                        for (i, x) in line.into_iter().enumerate() {
                            *x = over(*x, turned(diagonal[if by_rows { k } else { i }]));
                        }
                    }
                }
            }
        },
    );
}
