//! The methods that solve square systems.

use expr_core::node::Inverse;
use expr_core::{Band, Node};
use expr_eval::Eval;
use expr_storage::{Dim, Field, SameDim, View};
use num_traits::{Float, One};

use super::cholesky::Cholesky;
use super::closed_form;
use super::lazy_inverse::Solvers;
use super::ldlt::Ldlt;
use super::lu::{Lu, is_tiny_system, with_lu};
use super::structured::{is_scanned, with_structure};
use super::support::condition::one_norm;
use super::support::error::{FACTOR, SOLVE};
use super::support::finite::check_result;
use super::support::matrices::zeros;
use super::support::operands::{Side, Solution, in_place, solved, with_square};
use super::support::scalars::real;
use super::support::sizes::is_small;
use super::support::square::Square;
use super::systems::{self, substitute};
use super::triangular::Triangle;
use crate::error::OrPanic;
use crate::lazy::{Shaped, node};
use crate::matrix::{is_simply_computed, is_tiny};
use crate::rearrange::RealOf;
use crate::{Error, ErrorKind, Expr, IntoExpr, Lazy, Matrix, PartsMut};

const DETERMINANT: &str = "take the determinant of";

/// Square systems, inverses and determinants, for any operand of real or complex entries.
///
/// Results keep the fixed sizes of their operands. The operand is never changed. It is an error if
/// it is not square, holds an infinity or a NaN, or is singular.
///
/// *Singular* means that a pivot is lost to rounding: `|u_kk| <= n * eps * sum_j |l_kj| |u_jk|`.
/// That does not depend on the scale of the matrix. Above a side of 8, a pivot that would pass with
/// 8 in place of `n` is kept if a second test finds the matrix clear of singular. This is a guard and
/// not a test of rank, and a few singular matrices pass it: see
/// [`condition_estimate`](Self::condition_estimate).
///
/// ```
/// # use exprmat::prelude::*;
/// let a = matrix![2.0, 1.0; 4.0, 4.0];
/// assert_eq!(a.solve(vector![4.0, 12.0])?, vector![1.0, 2.0]);
/// assert_eq!(a.inverse()?, matrix![1.0, -0.25; -1.0, 0.5]);
/// assert_eq!(a.determinant(), 4.0);
/// assert!(matrix![1.0, 2.0; 2.0, 4.0].inverse().is_err());
/// # Ok::<(), exprmat::Error>(())
/// ```
pub trait Solve: Expr<Scalar: Field> {
    /// Solves `self * x = b`, for a vector or a matrix `b`, by LU with partial pivoting. An operand
    /// that is triangular by its structure, such as `m.lower()`, is solved by substitution. One
    /// that is diagonal, such as `v.as_diagonal()`, costs only its diagonal.
    ///
    /// A larger matrix whose entries turn out to be diagonal, triangular, banded, block diagonal,
    /// self-adjoint or definite gets the matching method. The errors are still those of LU.
    ///
    /// It is also an error if `b` has the wrong height, or if `b` or `x` is not finite.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn solve<B: IntoExpr<Scalar = Self::Scalar>>(
        self,
        b: B,
    ) -> Result<Solution<Side<Self>, B>, Error>
    where
        Self::Rows: SameDim<Self::Cols, Out: SameDim<B::Rows>>,
    {
        if const {
            is_tiny_system::<Side<Self>, B::Cols>()
                && is_simply_computed::<Self>()
                && is_simply_computed::<B>()
                && !Self::Node::BANDED
        } {
            systems::solve_in_registers::<Side<Self>, _, _>(node(self), b)
        } else {
            systems::solve::<Side<Self>, _, _>(node(self), b)
        }
    }

    /// Solves with one triangle of `self`, by substitution. A matrix or a view is not copied.
    ///
    /// The triangle is singular if it has a zero on its diagonal. Other errors are those of
    /// [`solve`](Self::solve).
    ///
    /// ```
    /// # use exprmat::prelude::*;
    /// use exprmat::linalg::Triangle;
    ///
    /// let m = matrix![2.0, f64::NAN; 1.0, 4.0];
    /// assert_eq!(m.solve_triangular(Triangle::LOWER, vector![2.0, 9.0])?, vector![1.0, 2.0]);
    /// assert_eq!(m.solve_triangular(Triangle::LOWER.adjoint(), vector![4.0, 8.0])?, vector![1.0, 2.0]);
    /// # Ok::<(), exprmat::Error>(())
    /// ```
    #[inline]
    fn solve_triangular<B: IntoExpr<Scalar = Self::Scalar>>(
        self,
        triangle: Triangle,
        b: B,
    ) -> Result<Solution<Side<Self>, B>, Error>
    where
        Self::Rows: SameDim<Self::Cols, Out: SameDim<B::Rows>>,
    {
        with_square::<Side<Self>, _, _>(SOLVE, node(self), |a| {
            solved(a.shape().rows, b, |x| substitute::<_, Side<Self>>(a, triangle, x))
        })
    }

    /// [`solve_triangular`](Self::solve_triangular) that replaces `b`, a matrix or a mutable view,
    /// with the solution. NaN in `b` passes through, and an error leaves `b` as it was.
    #[inline]
    fn solve_triangular_in_place<B: PartsMut<Scalar = Self::Scalar>>(
        self,
        triangle: Triangle,
        b: &mut B,
    ) -> Result<(), Error>
    where
        Self::Rows: SameDim<Self::Cols, Out: SameDim<B::Rows>>,
    {
        with_square::<Side<Self>, _, _>(SOLVE, node(self), |a| {
            let b = in_place((a.shape().rows, a.shape().cols), b)?;
            substitute::<_, Side<Self>>(a, triangle, b)
        })
    }

    /// The inverse. It is also an error if that overflows.
    ///
    /// Sizes 2 to 4 use a closed form unless it would lose accuracy. To solve a system,
    /// [`solve`](Self::solve) is more accurate.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn inverse(self) -> Result<Matrix<Self::Scalar, Side<Self>, Side<Self>>, Error>
    where
        Self::Rows: SameDim<Self::Cols>,
    {
        let mut inverse = None;
        let outcome = with_square::<Side<Self>, _, _>(
            "invert",
            node(self),
            #[inline(always)]
            |a| {
                inverse = closed_form::inverse(a);
                if inverse.is_none() {
                    // Copies in and out let the caller keep both matrices in registers.
                    let mut slow = None;
                    if const { is_small::<Side<Self>>() } {
                        invert_by_pivots(
                            Square::<_, Side<Self>>::copy_of(a, false)?.view(),
                            &mut slow,
                        )?
                    } else {
                        invert_by_pivots(a, &mut slow)?
                    };
                    inverse = slow;
                }
                Ok(())
            },
        );
        match (outcome, inverse) {
            (Ok(()), Some(inverse)) => Ok(inverse),
            (outcome, _) => Err(opaque_error(outcome)),
        }
    }

    /// The inverse as a lazy operand, so that a formula can be written as on paper.
    ///
    /// As a factor it is a solve, on either side, and is never formed. It is formed only where its own
    /// entries are needed. A statement factors a matrix once, however often it inverts that matrix or
    /// its transpose. Only code that runs inline, at fixed sides up to 8, factors it for each use.
    ///
    /// If the operand is not square, is not finite or is singular, `assign` and `eval` panic before they
    /// write, and their `try_` forms give the errors of [`solve`](Self::solve). An infinity or a NaN in
    /// another operand is no error, and shows in the result.
    ///
    /// ```
    /// # use exprmat::prelude::*;
    /// let (a, b) = (matrix![2.0, 1.0; 4.0, 4.0], vector![4.0, 12.0]);
    /// assert_eq!((a.inv() * b).eval(), vector![1.0, 2.0]);
    /// assert_eq!((b.t() * a.t().inv()).eval(), matrix![1.0, 2.0]);
    /// assert!((matrix![1.0, 2.0; 2.0, 4.0].inv() * b).try_eval().is_err());
    /// ```
    #[inline(always)]
    fn inv(self) -> Shaped<Self, Side<Self>, Side<Self>, Inverse<Side<Self>, Solvers, Self::Node>>
    where
        Self::Rows: SameDim<Self::Cols>,
    {
        Lazy::new(Inverse::new(node(self)))
    }

    /// The determinant, which is 1 for an empty matrix. NaN passes through.
    ///
    /// For a singular matrix it is small, but rounding may keep it from zero. Panics if the operand
    /// is not square. See [`try_determinant`](Self::try_determinant).
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[track_caller]
    fn determinant(self) -> Self::Scalar
    where
        Self::Rows: SameDim<Self::Cols>,
    {
        self.try_determinant().or_panic()
    }

    /// [`determinant`](Self::determinant), with an error in place of a panic.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn try_determinant(self) -> Result<Self::Scalar, Error>
    where
        Self::Rows: SameDim<Self::Cols>,
    {
        with_square::<Side<Self>, _, _>(
            DETERMINANT,
            node(self),
            #[inline(always)]
            |a| match closed_form::determinant::<_, Side<Self>>(a) {
                Some(determinant) => Ok(determinant),
                // A copy lets the caller keep the matrix in registers.
                None if const { is_small::<Side<Self>>() } => {
                    let copy = Square::<_, Side<Self>>::copy_of(a, false)?;
                    Ok(small_determinant::<_, Side<Self>>(copy.view()))
                }
                None => Ok(factor_any::<_, Side<Self>>(a)?.determinant()),
            },
        )
    }

    /// The sign of the determinant and the natural logarithm of its modulus, which stay in range
    /// where the determinant does not.
    ///
    /// The sign has modulus 1, unless the determinant is zero: that gives `(0, -inf)`. NaN passes
    /// through. Panics if the operand is not square. See
    /// [`try_log_determinant`](Self::try_log_determinant).
    #[track_caller]
    fn log_determinant(self) -> (Self::Scalar, RealOf<Self>)
    where
        Self::Rows: SameDim<Self::Cols>,
    {
        self.try_log_determinant().or_panic()
    }

    /// [`log_determinant`](Self::log_determinant), with an error in place of a panic.
    fn try_log_determinant(self) -> Result<(Self::Scalar, RealOf<Self>), Error>
    where
        Self::Rows: SameDim<Self::Cols>,
    {
        with_square::<Side<Self>, _, _>(DETERMINANT, node(self), |a| {
            Ok(factor_any::<_, Side<Self>>(a)?.log_determinant())
        })
    }

    /// An estimate of the condition number in the 1-norm, at little more than the cost of LU. A
    /// solution may lose about its logarithm in digits.
    ///
    /// It may fall short, but seldom by more than a factor of 3. It is infinite for a singular
    /// matrix, and 1 for an empty one.
    fn condition_estimate(self) -> Result<RealOf<Self>, Error>
    where
        Self::Rows: SameDim<Self::Cols>,
    {
        with_square::<Side<Self>, _, _>(CONDITION, node(self), condition::<_, Side<Self>>)
    }

    /// The LU factorisation with partial pivoting, to solve with many times.
    #[inline]
    fn lu(self) -> Result<Lu<Self::Scalar, Side<Self>>, Error>
    where
        Self::Rows: SameDim<Self::Cols>,
    {
        with_square::<Side<Self>, _, _>(
            FACTOR,
            node(self),
            #[inline(always)]
            |a| Lu::new(a, FACTOR),
        )
    }

    /// The Cholesky factorisation of the self-adjoint matrix that has this lower triangle. It is an
    /// error if that is not positive definite.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn cholesky(self) -> Result<Cholesky<Self::Scalar, Side<Self>>, Error>
    where
        Self::Rows: SameDim<Self::Cols>,
    {
        #[inline]
        fn at_any_size<D: Dim, N: Eval<Item: Field>>(a: N) -> Result<Cholesky<N::Item, D>, Error> {
            with_square::<D, _, _>(FACTOR, a, Cholesky::new)
        }

        // A call would pass a tiny factor through memory, which costs more than finding it.
        if const { is_tiny::<Side<Self>, Side<Self>>() } {
            #[allow(clippy::redundant_closure, reason = "the closure carries the attribute")]
            with_square::<Side<Self>, _, _>(
                FACTOR,
                node(self),
                #[inline(always)]
                |a| Cholesky::new(a),
            )
        } else {
            at_any_size(node(self))
        }
    }

    /// The Bunch-Kaufman factorisation of the self-adjoint matrix that has this lower triangle,
    /// which need not be definite.
    #[inline]
    fn ldlt(self) -> Result<Ldlt<Self::Scalar, Side<Self>>, Error>
    where
        Self::Rows: SameDim<Self::Cols>,
    {
        with_square::<Side<Self>, _, _>(FACTOR, node(self), Ldlt::new)
    }
}

impl<E: Expr<Scalar: Field>> Solve for E {}

/// Unwraps the error out of line. A fixed matrix in a `Result` overlaps the fields of the error, and
/// if the caller wrote those one by one, LLVM would split the SIMD stores of the matrix to match.
#[cold]
#[inline(never)]
fn opaque_error(outcome: Result<(), Error>) -> Error {
    outcome.expect_err("only an error leaves no inverse")
}

/// The inverse where the general closed form has none. It stays out of the caller's code.
#[cold]
#[inline(never)]
fn invert_by_pivots<T: Field, D: Dim>(
    a: View<'_, T>,
    out: &mut Option<Matrix<T, D, D>>,
) -> Result<(), Error> {
    let verb = "invert";
    *out = closed_form::affine_inverse(a);
    if out.is_some() {
        return Ok(());
    }
    if const { is_scanned::<T, D>() } {
        let (n, mut outcome) = (a.shape().rows, Ok(()));
        let is_done = with_structure::<T, D>(a, Band::DENSE, &mut |found| {
            outcome = zeros(n, n).and_then(|inverse| {
                let inverse = out.insert(inverse);
                found.write_inverse(inverse.buffer.view_mut());
                check_result(verb, inverse.as_slice())
            });
        });
        if is_done {
            return outcome;
        }
    }
    with_lu(a, verb, |lu| check_result(verb, out.insert(lu.try_inverse()?).as_slice()))
}

#[inline(never)]
fn factor_any<T: Field, D: Dim>(a: View<'_, T>) -> Result<Lu<T, D>, Error> {
    let mut lu = Lu::unfactored(a)?;
    lu.eliminate(a);
    Ok(lu)
}

/// The determinant by pivots, at a size that needs no allocation.
#[inline(never)]
fn small_determinant<T: Field, D: Dim>(a: View<'_, T>) -> T {
    factor_any::<T, D>(a).or_panic().determinant()
}

const CONDITION: &str = "estimate the condition of";

fn condition<T: Field, D: Dim>(a: View<'_, T>) -> Result<T::Real, Error> {
    let (n, one) = (a.shape().rows, T::Real::one());
    match Lu::<T, D>::new(a, CONDITION) {
        Err(error) if error.kind() == ErrorKind::Singular => Ok(Float::infinity()),
        Err(error) => Err(error),
        Ok(_) if n == 0 => Ok(one),
        Ok(lu) => {
            // Scaling keeps both norms in range wherever their product is.
            let side = real::<T::Real>(n as f64);
            let mean = one_norm(a, side.recip());
            let scale = mean.min(one);
            Ok((lu.estimate_inverse_norm(scale)? * (mean / scale) * side).max(one))
        }
    }
}
