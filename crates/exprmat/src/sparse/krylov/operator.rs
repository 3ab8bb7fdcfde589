//! What a solver multiplies by.

use core::fmt;
use core::ops::Range;

use expr_eval::Eval;
use expr_eval::sparse::multiply_rows;
use expr_eval::threads::is_parallel;
use expr_storage::{Compressed, Shape};

use super::scaling::shift;
use super::sweep::sweep;
use super::{KrylovError, Solution};
use crate::lazy::node;
use crate::linalg::support::operands::with_entries;
use crate::sealed::Sealed;
use crate::sparse::expr::formed;
use crate::{Dyn, Expr, Field, IntoExpr, MatrixMut, MatrixRef, U1};

/// A function that writes to its second argument what it makes of its first.
pub(super) type Function<'a, T> =
    dyn FnMut(MatrixRef<'_, T, Dyn, U1>, MatrixMut<'_, T, Dyn, U1>) + 'a;

/// Calls `f` on two vectors.
pub(super) fn call<T: Field>(f: &mut Function<'_, T>, x: &[T], y: &mut [T]) {
    let x = MatrixRef::from_col_major(x.len(), 1, x).and_then(Expr::try_into_dims);
    let y = MatrixMut::from_col_major(y.len(), 1, y).and_then(MatrixMut::try_into_dims_mut);
    f(x.expect("a slice is a column"), y.expect("a slice is a column"));
}

/// An operator, with its type erased.
pub enum Operator<'a, T: Field> {
    Sparse(Compressed<'a, T>),
    Dense(MatrixRef<'a, T>),
    Function(usize, &'a mut Function<'a, T>),
}

impl<T: Field> Operator<'_, T> {
    pub(super) fn shape(&self) -> Shape {
        match self {
            Self::Sparse(a) => a.shape(),
            Self::Dense(a) => a.node.shape(),
            Self::Function(side, _) => Shape::new(*side, *side),
        }
    }
}

/// An operator times two to the `power`.
pub(super) struct Scaled<'a, T: Field> {
    pub operator: Operator<'a, T>,
    pub power: i32,
}

impl<T: Field> Scaled<'_, T> {
    /// Writes `a x` to `y`, and sweeps over that with `then`. Compressed rows do both in one pass.
    pub(super) fn apply(
        &mut self,
        x: &[T],
        y: &mut [T],
        then: &(dyn Fn(Range<usize>, &mut [T]) -> [T; 2] + Sync),
    ) -> [T; 2] {
        let (mut rows, power) = (None, self.power);
        match &mut self.operator {
            Operator::Sparse(a) if a.by_rows() => rows = Some(*a),
            Operator::Sparse(a) => multiply_rows(*a, x, 0, y),
            Operator::Dense(a) => call(&mut |x, mut y| y.assign(*a * x), x, y),
            Operator::Function(_, f) => call(*f, x, y),
        }
        sweep(y.len(), [y], |at, [y]| {
            rows.inspect(|&a| multiply_rows(a, x, at.start, y));
            shift(y, power);
            then(at, y)
        })
    }
}

type Solved<T> = Result<Solution<T>, KrylovError<T>>;

/// What a [`Krylov`](super::Krylov) solver takes as its matrix: any sparse or dense operand, or an
/// [`FnOperator`]. This trait is sealed.
pub trait LinearOperator<T: Field>: Sealed {
    #[doc(hidden)]
    fn lend(self, f: &mut dyn FnMut(Operator<'_, T>) -> Solved<T>) -> Solved<T>;
}

impl<T: Field, E: IntoExpr<Scalar = T>> LinearOperator<T> for E {
    fn lend(self, f: &mut dyn FnMut(Operator<'_, T>) -> Solved<T>) -> Solved<T> {
        let node = node(self);
        match node.as_sparse() {
            // Threads can share a product only in rows, which repays the copy in a few iterations.
            Some(tree) => f(Operator::Sparse(formed(tree, is_parallel().then_some(true))?.view())),
            None => {
                with_entries::<Dyn, Dyn, _, _>(node, |a| Ok(f(Operator::Dense(MatrixRef::new(a)))))?
            }
        }
    }
}

/// A square matrix that is known only by its products with vectors.
///
/// ```
/// # use exprmat::prelude::*;
/// use exprmat::sparse::{CsrMatrix, FnOperator, Krylov};
///
/// // The normal equations, with no `sᵀ s` formed.
/// let s = CsrMatrix::from_triplets(3, 2, [(0, 0, 1.0), (1, 1, 2.0), (2, 1, 1.0)])?;
/// let normal = FnOperator::new(2, |x, mut y| y.assign(s.t() * &s * x));
/// let found = Krylov::cg().solve(normal, s.t() * dvector![1.0, 4.0, 2.0])?;
/// assert!((found.x() - vector![1.0, 2.0]).norm() < 1e-7);
/// # Ok::<(), exprmat::Error>(())
/// ```
#[doc(alias = "matrix_free")]
#[derive(Clone, Copy)]
pub struct FnOperator<F> {
    side: usize,
    f: F,
}

impl<F> FnOperator<F> {
    /// The matrix of side `n` for which `f(x, y)` overwrites all of `y` with the product with `x`.
    pub fn new<T: Field>(n: usize, f: F) -> Self
    where
        F: FnMut(MatrixRef<'_, T, Dyn, U1>, MatrixMut<'_, T, Dyn, U1>),
    {
        Self { side: n, f }
    }
}

impl<F> fmt::Debug for FnOperator<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FnOperator").field("side", &self.side).finish_non_exhaustive()
    }
}

impl<F> Sealed for FnOperator<F> {}

impl<T: Field, F> LinearOperator<T> for FnOperator<F>
where
    F: FnMut(MatrixRef<'_, T, Dyn, U1>, MatrixMut<'_, T, Dyn, U1>),
{
    fn lend(mut self, f: &mut dyn FnMut(Operator<'_, T>) -> Solved<T>) -> Solved<T> {
        f(Operator::Function(self.side, &mut self.f))
    }
}
