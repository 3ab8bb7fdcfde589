//! The methods that LU, Cholesky and LDLT have in common.

/// Stamps out the methods of a factorisation that has the field `factors`, and the methods
/// `apply_inverse` and `apply_adjoint_inverse`. If it is `self_adjoint`, it has `write_inverse` in
/// place of the last.
macro_rules! solving_methods {
    (self_adjoint) => {
        solving_methods!();

        fn apply_adjoint_inverse(&self, b: ViewMut<'_, T>) {
            self.apply_inverse(b);
        }

        /// The inverse of `a`, which is exactly self-adjoint.
        pub fn inverse(&self) -> Matrix<T, D, D> {
            let n = self.factors.side();
            let mut inverse =
                $crate::error::OrPanic::or_panic($crate::linalg::support::matrices::identity(n, n));
            if const { !matches!(D::MAX, Some(..=32)) } && n > 32 {
                self.write_inverse(inverse.buffer.view_mut());
            } else {
                self.apply_inverse(inverse.buffer.view_mut());
                $crate::linalg::support::matrices::mirror_lower(&mut inverse);
            }
            inverse
        }
    };
    () => {
        /// Solves `a * x = b`, for a vector or a matrix `b`. NaN in `b` passes through.
        ///
        /// Panics if `b` is not as high as `a`. See [`try_solve`](Self::try_solve).
        #[inline]
        #[track_caller]
        pub fn solve<B: $crate::IntoExpr<Scalar = T>>(
            &self,
            b: B,
        ) -> $crate::linalg::support::operands::Solution<D, B>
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
        ) -> Result<$crate::linalg::support::operands::Solution<D, B>, Error>
        where
            D: $crate::SameDim<B::Rows>,
        {
            let mut x = $crate::linalg::support::operands::right_side(self.factors.shape(), b)?;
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
            self.apply_inverse($crate::linalg::support::operands::in_place(
                self.factors.shape(),
                b,
            )?);
            Ok(())
        }

        /// An estimate of the 1-norm of the inverse, from a few solves. It may fall short, but
        /// seldom by more than a factor of 3. Times the 1-norm of `a`, it is the
        /// [condition estimate](crate::linalg::Solve::condition_estimate).
        pub fn inverse_norm_estimate(&self) -> T::Real {
            $crate::error::OrPanic::or_panic(self.estimate_inverse_norm(num_traits::one()))
        }

        /// The estimate for `scale` times the inverse.
        pub(in $crate::linalg) fn estimate_inverse_norm(
            &self,
            scale: T::Real,
        ) -> Result<T::Real, Error> {
            let mut x = $crate::linalg::support::matrices::zeros::<T, D, $crate::U1>(
                self.factors.side(),
                1,
            )?;
            let solve = |x: &mut [T], adjoint| self.solve_column(x, adjoint);
            Ok($crate::linalg::support::condition::estimate_norm(x.as_mut_slice(), scale, &solve))
        }

        /// Multiplies `x` by the inverse, or by its adjoint.
        fn solve_column(&self, x: &mut [T], adjoint: bool) {
            let x = $crate::linalg::support::blocks::columns_mut(x, self.factors.side(), 1);
            if adjoint { self.apply_adjoint_inverse(x) } else { self.apply_inverse(x) }
        }

        /// Whether these factors of `a`, which have a doubtful pivot, pass the second test.
        #[cold]
        fn are_sound(
            &self,
            a: $crate::linalg::support::sensitivity::Original<'_, T>,
        ) -> Result<bool, Error> {
            let home = const { $crate::linalg::support::sizes::home::<D, D>() };
            Ok(a.is_clear_of_singular(&|x, adjoint| self.solve_column(x, adjoint), home)?)
        }
    };
}
pub(crate) use solving_methods;
