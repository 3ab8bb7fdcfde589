//! Solving with one of the two factors.

use expr_storage::{Dim, Field, SameDim};

use super::Cholesky;
use crate::error::OrPanic;
use crate::linalg::support::operands::{Solution, in_place, right_side};
use crate::linalg::triangular::Triangle;
use crate::{Error, IntoExpr, Matrix, PartsMut};

impl<T: Field, D: Dim> Cholesky<T, D> {
    #[inline]
    fn half_solution<B: IntoExpr<Scalar = T>, R: Dim>(
        &self,
        half: Triangle,
        b: B,
    ) -> Result<Matrix<T, R, B::Cols>, Error> {
        let mut x = right_side(self.factors.shape(), b)?;
        self.apply_half(half, x.buffer.view_mut());
        Ok(x)
    }
}

macro_rules! half_solves {
    ($(
        $(#[$doc:meta])*
        $solve:ident, $try_solve:ident, $in_place:ident, $try_in_place:ident: $half:expr;
    )*) => {
        impl<T: Field, D: Dim> Cholesky<T, D> {$(
            $(#[$doc])*
            ///
            /// NaN in `b` passes through. Panics if `b` is not as high as `L`. See
            #[doc = concat!("[`", stringify!($try_solve), "`](Self::", stringify!($try_solve), ").")]
            #[inline]
            #[track_caller]
            pub fn $solve<B: IntoExpr<Scalar = T>>(&self, b: B) -> Solution<D, B>
            where
                D: SameDim<B::Rows>,
            {
                self.$try_solve(b).or_panic()
            }

            #[doc = concat!("[`", stringify!($solve), "`](Self::", stringify!($solve), "),")]
            /// with an error in place of a panic.
            #[inline]
            pub fn $try_solve<B: IntoExpr<Scalar = T>>(&self, b: B) -> Result<Solution<D, B>, Error>
            where
                D: SameDim<B::Rows>,
            {
                self.half_solution($half, b)
            }

            #[doc = concat!("[`", stringify!($solve), "`](Self::", stringify!($solve), ")")]
            /// that replaces `b`, a matrix or a mutable view, with the solution. It panics before
            /// writing anything.
            #[inline]
            #[track_caller]
            pub fn $in_place<B: PartsMut<Scalar = T>>(&self, b: &mut B)
            where
                D: SameDim<B::Rows>,
            {
                self.$try_in_place(b).or_panic()
            }

            #[doc = concat!("[`", stringify!($in_place), "`](Self::", stringify!($in_place), "),")]
            /// with an error in place of a panic.
            #[inline]
            pub fn $try_in_place<B: PartsMut<Scalar = T>>(&self, b: &mut B) -> Result<(), Error>
            where
                D: SameDim<B::Rows>,
            {
                self.apply_half($half, in_place(self.factors.shape(), b)?);
                Ok(())
            }
        )*}
    };
}

half_solves! {
    /// Solves `L * x = b`, for a vector or a matrix `b`, with no copy of the factor. This whitens
    /// `b`: for a vector, the squared norm of `x` is `bᴴ A⁻¹ b`.
    ///
    /// ```
    /// # use exprmat::prelude::*;
    /// let cholesky = matrix![4.0, 2.0; 2.0, 5.0].cholesky()?;
    /// let half = cholesky.solve_l(vector![8.0, 12.0]);
    /// assert_eq!(half, vector![4.0, 4.0]);
    /// assert_eq!(cholesky.solve_l_adjoint(half), cholesky.solve(vector![8.0, 12.0]));
    /// # Ok::<(), exprmat::Error>(())
    /// ```
    solve_l, try_solve_l, solve_l_in_place, try_solve_l_in_place: Triangle::LOWER;
    /// Solves `Lᴴ * x = b`, for a vector or a matrix `b`, with no copy of the factor.
    solve_l_adjoint, try_solve_l_adjoint, solve_l_adjoint_in_place, try_solve_l_adjoint_in_place:
        Triangle::LOWER.adjoint();
}
