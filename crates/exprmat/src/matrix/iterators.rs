//! Sums and products of an iterator of operands. The sum at a fixed size is with the reductions.

use core::iter::{Product, Sum};

use expr_core::{Node, ShapeError};
use expr_storage::{Dim, Fixed, Length, Order, SameDim, Scalar};

use super::{Matrix, RunTimeDim};
use crate::error::OrPanic;
use crate::{Expr, IntoExpr};

macro_rules! sums {
    ($([$($generics:tt)*] $r:ty, $c:ty;)*) => {$(
        /// Adds up an iterator of operands, in order. With no operands, each run-time size is zero.
        /// Panics if their sizes disagree.
        impl<T: Scalar, $($generics)*, O: Order, E> Sum<E> for Matrix<T, $r, $c, O>
        where
            E: IntoExpr<Scalar = T>,
            $r: SameDim<E::Rows>,
            $c: SameDim<E::Cols>,
        {
            fn sum<I: Iterator<Item = E>>(mut operands: I) -> Self {
                let mut sum = operands.next().map_or_else(empty, Self::from_expr);
                operands.for_each(|operand| sum += operand.into_expr());
                sum
            }
        }
    )*};
}

sums! {
    [R: RunTimeDim, C: RunTimeDim] R, C;
    [R: RunTimeDim, C: Length] R, Fixed<C>;
    [R: Length, C: RunTimeDim] Fixed<R>, C;
}

/// Multiplies an iterator of square operands, from left to right. No operands give the identity,
/// which at a run-time size is 0x0. Panics unless they are square and of one size.
impl<T: Scalar, D: Dim, O: Order, E> Product<E> for Matrix<T, D, D, O>
where
    E: IntoExpr<Scalar = T, Rows: SameDim<E::Cols>>,
    D: SameDim<E::Rows> + SameDim<E::Cols>,
{
    fn product<I: Iterator<Item = E>>(operands: I) -> Self {
        let mut factors = operands.map(|factor| {
            let factor = factor.into_expr();
            let shape = factor.node.check().or_panic();
            ShapeError::check_square("take the running product of", shape).or_panic();
            factor.try_into_dims().or_panic()
        });
        let first = factors.next().map_or_else(empty, Expr::eval_as);
        factors.fold(first, times)
    }
}

#[inline(always)]
fn times<T: Scalar, D: Dim, O: Order, N: expr_eval::Eval<Item = T>>(
    left: Matrix<T, D, D, O>,
    right: crate::Lazy<T, D, D, N>,
) -> Matrix<T, D, D, O> {
    (&left * right).eval_as()
}

/// The identity, with each run-time size zero.
fn empty<T: Scalar, R: Dim, C: Dim, O: Order>() -> Matrix<T, R, C, O> {
    let entry = |i, j| if i == j { T::one() } else { T::zero() };
    Matrix::from_shape_fn(R::FIXED.unwrap_or(0), C::FIXED.unwrap_or(0), entry)
}
