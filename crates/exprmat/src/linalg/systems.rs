//! Picks the method for `a.solve(b)`.

use expr_core::{Node, ShapeError};
use expr_eval::Eval;
use expr_storage::{Dim, Field, LayoutError, SameDim, View, ViewMut};

use super::lu::{solve_tiny, with_lu};
use super::structured::{is_scanned, solve_by_structure};
use super::support::blocks::{columns, columns_mut};
use super::support::error::SOLVE;
use super::support::finite::check_result;
use super::support::operands::{Solution, check_right_side, check_sides, solved, with_square};
use super::support::sizes::is_small;
use super::triangular::substitution::System;
use super::triangular::{Triangle, diagonal};
use crate::lazy::node;
use crate::{Error, Expr, IntoExpr, Lazy};

/// Solves by whatever suits the structure of `a`, whose side is `D`.
#[inline]
pub(super) fn solve<
    D: Dim + SameDim<B::Rows>,
    N: Eval<Item: Field>,
    B: IntoExpr<Scalar = N::Item>,
>(
    a: N,
    b: B,
) -> Result<Solution<D, B>, Error> {
    let band = a.band();
    if const { !N::BORROWED && !is_small::<D>() } && band.lowest >= 0 && band.highest <= 0 {
        return diagonal::solve::<D, _, _, _>(a, b);
    }
    with_square::<D, _, _>(
        SOLVE,
        a,
        #[inline(always)]
        |a| {
            solved(
                a.shape().rows,
                b,
                #[inline(always)]
                |mut x| {
                    if band.highest <= 0 || band.lowest >= 0 {
                        let triangle =
                            if band.highest <= 0 { Triangle::LOWER } else { Triangle::UPPER };
                        return substitute::<_, D>(a, triangle, x);
                    }
                    if const { is_scanned::<N::Item, D>() }
                        && solve_by_structure::<_, D>(a, band, &mut x)
                    {
                        return Ok(());
                    }
                    with_lu::<_, D>(
                        a,
                        SOLVE,
                        #[inline(always)]
                        |lu| {
                            lu.apply_inverse(x);
                            Ok(())
                        },
                    )
                },
            )
        },
    )
}

/// [`solve`] for a dense system that [is tiny](super::lu::is_tiny_system).
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn solve_in_registers<
    D: Dim + SameDim<B::Rows>,
    N: Eval<Item: Field>,
    B: IntoExpr<Scalar = N::Item>,
>(
    a: N,
    b: B,
) -> Result<Solution<D, B>, Error> {
    /// Finds the error, or the solution after all.
    #[cold]
    #[inline(never)]
    fn by_factors<T: Field, D: Dim>(a: &[T], x: &mut [T]) -> Result<(), Error> {
        let n = D::FIXED.unwrap_or(1);
        check_right_side(x)?;
        with_lu::<T, D>(columns(a, n, n), SOLVE, |lu| {
            lu.apply_inverse(columns_mut(x, n, x.len() / n));
            check_result(SOLVE, x)
        })
    }

    let (shape, b) = (ShapeError::check_square(SOLVE, a.check()?)?, node(b));
    LayoutError::check_dims::<D, D>(shape)?;
    let sides = b.check()?;
    check_sides((shape.rows, shape.cols), sides)?;
    LayoutError::check_dims::<D, B::Cols>(sides)?;
    let (mut a, mut x): (_, Solution<D, B>) =
        (Lazy::<_, D, D, _>::new(a).eval(), Lazy::<_, _, _, _>::new(b).eval());
    if !solve_tiny::<_, D, B::Cols>(a.as_slice(), x.as_mut_slice()) {
        a.on_copy(|a| x.on_copy(|x| by_factors::<_, D>(a, x)))?;
    }
    Ok(x)
}

#[inline(always)]
pub(super) fn substitute<T: Field, D: Dim>(
    a: View<'_, T>,
    triangle: Triangle,
    b: ViewMut<'_, T>,
) -> Result<(), Error> {
    triangle.check(a)?;
    System::new(a, triangle).solve::<D>(b);
    Ok(())
}
