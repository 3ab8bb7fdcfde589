//! What the factorisations of square matrices have in common: right sides, and solving for them.

use expr_core::{Node, ShapeError, Wording};
use expr_eval::Mode;
use expr_storage::{Dim, Field, Shape, ViewMut};

use super::SolveError;
use super::square::are_finite;
use crate::lazy::{Both, node};
use crate::{Error, ErrorKind, IntoExpr, Matrix};

/// The verbs of error messages.
pub(super) const SOLVE: &str = "solve with";
pub(super) const FACTOR: &str = "factor";

/// From this side on, input is checked before it is factored, so that a refusal is prompt. Below
/// it, input is looked at only after the factorisation has failed.
pub(super) const CHECK_FIRST: usize = 512;

/// The solution of a system of side `D` for the right side `B`.
pub(super) type Solution<D, B> =
    Matrix<<B as IntoExpr>::Scalar, Both<D, <B as IntoExpr>::Rows>, <B as IntoExpr>::Cols>;

/// Checks that right sides of `shape` suit a system of side `n`.
#[inline(always)]
pub(super) fn check_sides(n: usize, shape: Shape) -> Result<Shape, ShapeError> {
    const WORDING: Wording =
        Wording::new("solve", "for the right side", "the numbers of rows must be equal");
    ShapeError::check_pair(shape.rows == n, &WORDING, Shape::new(n, n), shape)
}

/// Computes the right sides of a system of side `n`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn right_side<R: Dim, B: IntoExpr>(
    n: usize,
    b: B,
) -> Result<Matrix<B::Scalar, R, B::Cols>, Error> {
    let b = node(b);
    check_sides(n, b.check()?)?;
    Ok(Matrix { buffer: expr_eval::evaluate::<_, _, _, _, Error>(b, Mode::SERIAL)? })
}

/// Applies `solve` to the right sides `x`, which must be finite before and after.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn solved<T: Field, R: Dim, C: Dim>(
    mut x: Matrix<T, R, C>,
    solve: impl FnOnce(ViewMut<'_, T>) -> Result<(), Error>,
) -> Result<Matrix<T, R, C>, Error> {
    if !are_finite(x.as_slice()) {
        let message = "cannot solve for the right side: an entry is infinite or NaN";
        return Err(Error::plain(ErrorKind::NonFinite, message));
    }
    solve(x.buffer.view_mut())?;
    if are_finite(x.as_slice()) { Ok(x) } else { Err(SolveError::Overflow { verb: SOLVE }.into()) }
}

/// Stamps out the methods of a factorisation that has the field `factors`, and the methods
/// `apply_inverse` and, unless it is `self_adjoint`, `apply_adjoint_inverse`.
macro_rules! solving_methods {
    (self_adjoint) => {
        solving_methods!();

        fn apply_adjoint_inverse(&self, b: ViewMut<'_, T>) {
            self.apply_inverse(b);
        }

        /// The inverse of `a`, which is exactly self-adjoint.
        pub fn inverse(&self) -> Matrix<T, D, D> {
            let mut inverse = self.factors.identity();
            self.apply_inverse(inverse.buffer.view_mut());
            super::factors::mirrored(inverse)
        }
    };
    () => {
        /// Solves `a * x = b`, for a vector or a matrix `b`. NaN in `b` passes through.
        ///
        /// Panics if `b` is not as high as `a`. See [`try_solve`](Self::try_solve).
        #[inline]
        #[track_caller]
        pub fn solve<B: $crate::IntoExpr<Scalar = T>>(&self, b: B) -> super::factors::Solution<D, B>
        where
            D: $crate::SameDim<B::Rows>,
        {
            $crate::error::OrPanic::or_panic(self.try_solve(b))
        }

        /// [`solve`](Self::solve), with an error in place of a panic.
        #[cfg_attr(not(debug_assertions), inline(always))]
        pub fn try_solve<B: $crate::IntoExpr<Scalar = T>>(
            &self,
            b: B,
        ) -> Result<super::factors::Solution<D, B>, Error>
        where
            D: $crate::SameDim<B::Rows>,
        {
            let mut x = super::factors::right_side(self.factors.side(), b)?;
            self.apply_inverse(x.buffer.view_mut());
            Ok(x)
        }

        /// Replaces `b`, a matrix or a mutable view, with the solution of `a * x = b`.
        ///
        /// Panics, before writing anything, if `b` is not as high as `a`. See
        /// [`try_solve_in_place`](Self::try_solve_in_place).
        #[inline]
        #[track_caller]
        pub fn solve_in_place<B: $crate::PartsMut<Scalar = T>>(&self, b: &mut B)
        where
            D: $crate::SameDim<B::Rows>,
        {
            $crate::error::OrPanic::or_panic(self.try_solve_in_place(b))
        }

        /// [`solve_in_place`](Self::solve_in_place), with an error in place of a panic.
        #[inline]
        pub fn try_solve_in_place<B: $crate::PartsMut<Scalar = T>>(
            &self,
            b: &mut B,
        ) -> Result<(), Error>
        where
            D: $crate::SameDim<B::Rows>,
        {
            let b = b.entries_mut();
            super::factors::check_sides(self.factors.side(), b.shape())?;
            self.apply_inverse(b);
            Ok(())
        }

        /// An estimate of the 1-norm of the inverse, from a few solves. It may fall short, but
        /// seldom by more than a factor of 3. Times the 1-norm of `a`, it is the
        /// [condition estimate](super::Solve::condition_estimate).
        pub fn inverse_norm_estimate(&self) -> T::Real {
            self.estimate_inverse_norm(num_traits::one())
        }

        /// The estimate for `scale` times the inverse.
        pub(super) fn estimate_inverse_norm(&self, scale: T::Real) -> T::Real {
            let mut x =
                Matrix::<T, D, $crate::U1>::from_shape_fn(self.factors.side(), 1, |_, _| T::zero());
            super::condition::estimate_norm(x.as_mut_slice(), scale, &|x, adjoint| {
                let x = super::blocking::columns_mut(x, self.factors.side(), 1);
                if adjoint { self.apply_adjoint_inverse(x) } else { self.apply_inverse(x) }
            })
        }
    };
}
pub(super) use solving_methods;

/// Copies the lower triangle of a square matrix to the upper, so that it is exactly self-adjoint.
pub(super) fn mirrored<T: Field, D: Dim>(mut a: Matrix<T, D, D>) -> Matrix<T, D, D> {
    let (n, entries) = (a.nrows(), a.as_mut_slice());
    for j in 0..n {
        for i in 0..j {
            entries[i + j * n] = entries[j + i * n].conjugate();
        }
        entries[j + j * n] = entries[j + j * n].made_real();
    }
    a
}
