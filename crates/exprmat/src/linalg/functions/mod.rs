//! Functions of a square matrix, and linear equations for a matrix.

mod equations;
mod exponential;
mod growth;
mod logarithm;
mod pade;
mod power;
mod root;
mod similar;
mod sylvester;

use expr_core::{Node, ShapeError, Wording};
use expr_storage::{Dim, Field, SameDim, Shape};

use self::sylvester::Time;
use super::schur::lending::worked;
use super::support::error::SOLVE;
use super::support::matrices::computed;
use super::support::operands::{Side, with_square};
use crate::lazy::{Both, node};
use crate::{Error, Expr, IntoExpr, Matrix};

/// A square matrix of the size of `E`.
type Like<E> = Matrix<<E as IntoExpr>::Scalar, Side<E>, Side<E>>;
/// The solution of an equation with the square operands `A` and `B`, and the right side `C`.
type Unknown<A, B, C> = Matrix<
    <A as IntoExpr>::Scalar,
    Both<Side<A>, <C as IntoExpr>::Rows>,
    Both<Side<B>, <C as IntoExpr>::Cols>,
>;
/// The solution of a Lyapunov equation with the square operands `A` and `Q`.
type Gramian<A, Q> =
    Matrix<<A as IntoExpr>::Scalar, Both<Side<A>, Side<Q>>, Both<Side<A>, Side<Q>>>;

/// The exponential, logarithm, root and powers of a square operand of real or complex entries, and
/// the Sylvester and Lyapunov equations.
///
/// Each is an error if an operand or the result is not finite.
pub trait MatrixFunctions: Expr<Scalar: Field> {
    /// The matrix exponential.
    ///
    /// ```
    /// # use exprmat::prelude::*;
    /// let (sin, cos) = f64::sin_cos(0.5);
    /// let turn = matrix![0.0, -0.5; 0.5, 0.0].expm()?;
    /// assert!((turn - matrix![cos, -sin; sin, cos]).norm() < 1e-15);
    /// # Ok::<(), exprmat::Error>(())
    /// ```
    fn expm(self) -> Result<Like<Self>, Error>
    where
        Self::Rows: SameDim<Self::Cols>,
    {
        with_square::<Side<Self>, _, _>(exponential::VERB, node(self), exponential::of)
    }

    /// The principal logarithm, whose eigenvalues have imaginary parts in `(-π, π]`.
    ///
    /// It is an error if the matrix is singular, or is real and has a negative eigenvalue. In the
    /// second case, [cast](Expr::cast) it to complex.
    fn logm(self) -> Result<Like<Self>, Error>
    where
        Self::Rows: SameDim<Self::Cols>,
    {
        with_square::<Side<Self>, _, _>(logarithm::VERB, node(self), logarithm::of)
    }

    /// The principal square root, whose eigenvalues have no negative real part.
    ///
    /// It is an error if zero is a defective eigenvalue, or if the matrix is real and has a negative
    /// one. In the second case, [cast](Expr::cast) it to complex. A negative eigenvalue that is
    /// within rounding of zero counts as zero.
    fn sqrtm(self) -> Result<Like<Self>, Error>
    where
        Self::Rows: SameDim<Self::Cols>,
    {
        with_square::<Side<Self>, _, _>(root::VERB, node(self), root::of)
    }

    /// The matrix times itself, `power` times over. Zero gives the identity. A negative power is a
    /// power of the inverse, and is an error if the matrix is singular.
    fn matrix_power(self, power: impl Into<i64>) -> Result<Like<Self>, Error>
    where
        Self::Rows: SameDim<Self::Cols>,
    {
        let power = power.into();
        with_square::<Side<Self>, _, _>(power::VERB, node(self), |a| power::of(a, power))
    }

    /// The `x` for which `self * x + x * b = c`, where `b` is square.
    ///
    /// It is an error if an eigenvalue of `self` and one of `b` add up to zero, to within rounding.
    fn solve_sylvester<B, C>(self, b: B, c: C) -> Result<Unknown<Self, B, C>, Error>
    where
        B: IntoExpr<Scalar = Self::Scalar>,
        C: IntoExpr<Scalar = Self::Scalar>,
        Self::Rows: SameDim<Self::Cols>,
        B::Rows: SameDim<B::Cols>,
        Side<Self>: SameDim<C::Rows>,
        Side<B>: SameDim<C::Cols>,
    {
        with_square::<Side<Self>, _, _>(SOLVE, node(self), |a| {
            with_square::<Side<B>, _, _>(SOLVE, node(b), |b| {
                let (c, shape) = (node(c), Shape::new(a.shape().rows, b.shape().rows));
                ShapeError::check_equal(&RIGHT_SIDE, shape, c.check()?)?;
                worked(|| computed(c), |c| equations::sylvester(a, b, c))
            })
        })
    }

    /// The `x` for which `self * x + x * self.adjoint() = q`. It is self-adjoint if `q` is.
    ///
    /// It is an error if an eigenvalue and the conjugate of one add up to zero, to within rounding.
    fn solve_lyapunov<Q>(self, q: Q) -> Result<Gramian<Self, Q>, Error>
    where
        Q: IntoExpr<Scalar = Self::Scalar>,
        Self::Rows: SameDim<Self::Cols>,
        Q::Rows: SameDim<Q::Cols>,
        Side<Self>: SameDim<Side<Q>>,
    {
        lyapunov(self, q, Time::Continuous)
    }

    /// The `x` for which `self * x * self.adjoint() - x + q` is zero. It is self-adjoint if `q` is.
    ///
    /// It is an error if an eigenvalue times the conjugate of one is 1, to within rounding.
    fn solve_discrete_lyapunov<Q>(self, q: Q) -> Result<Gramian<Self, Q>, Error>
    where
        Q: IntoExpr<Scalar = Self::Scalar>,
        Self::Rows: SameDim<Self::Cols>,
        Q::Rows: SameDim<Q::Cols>,
        Side<Self>: SameDim<Side<Q>>,
    {
        lyapunov(self, q, Time::Discrete)
    }
}

impl<E: Expr<Scalar: Field>> MatrixFunctions for E {}

const RIGHT_SIDE: Wording = Wording::equal("solve for an unknown of", "with the right side");

fn lyapunov<A: IntoExpr<Scalar: Field>, Q: IntoExpr<Scalar = A::Scalar>, D: Dim>(
    a: A,
    q: Q,
    time: Time,
) -> Result<Matrix<A::Scalar, D, D>, Error> {
    let (a, q) = (node(a), node(q));
    let shape = ShapeError::check_square(SOLVE, a.check()?)?;
    ShapeError::check_equal(&RIGHT_SIDE, shape, q.check()?)?;
    with_square::<D, _, _>(SOLVE, a, |a| {
        worked(|| computed(q), |q| equations::lyapunov(a, q, time))
    })
}
