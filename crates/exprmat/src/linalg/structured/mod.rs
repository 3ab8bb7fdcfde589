//! Notices the structure of a stored matrix, and factors it by the matching method.
//!
//! `survey` scans the entries and chooses. `methods` factors, and `guard` sends whatever is nearly
//! singular on to LU. So no structured method ever reports an error: LU alone decides those.

mod blocks;
mod guard;
mod methods;
mod survey;
mod sweep;
#[cfg(all(test, feature = "std"))]
mod tests;
mod zeros;

use expr_core::Band;
use expr_storage::{Dim, Field, View, ViewMut};

use self::methods::Found;
pub(crate) use self::survey::is_scanned;
use self::survey::{Structure, UNSCANNED};
use super::cholesky::Cholesky;
use super::lu::{Lu, with_lu};
use super::support::error::SOLVE;
use super::support::sizes::{home, is_small};
use super::support::views::{conjugate, write_identity};
use super::triangular::Triangle;
use super::triangular::inverse::invert_triangle;
use super::triangular::substitution::System;
use crate::Error;

/// Which matrix to solve with, given the factors of `A`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Op {
    Plain,
    Transpose,
    Conjugate,
    Adjoint,
}

/// The factors of an invertible matrix `A` of side `D`.
pub(crate) struct Factored<'a, T: Field, D: Dim>(Factors<'a, T, D>);

enum Factors<'a, T: Field, D: Dim> {
    General(&'a Lu<T, D>),
    /// A triangle by its band, which needs no factoring.
    Declared(View<'a, T>, Triangle),
    /// Only for the types that [are scanned](is_scanned), so that no others compile these methods.
    Found(Found<'a, T, D>),
}

/// Lends `f` the factors of the square `a`, which holds zeros outside `band`. `D` must allow its side.
///
/// The errors are those of [`solve`](super::Solve::solve). It allocates nothing if `D` is bounded.
#[inline(never)]
pub(crate) fn with_factors<T: Field, D: Dim>(
    a: View<'_, T>,
    band: Band,
    f: &mut dyn FnMut(&Factored<'_, T, D>),
) -> Result<(), Error> {
    let declared = Structure::declared(band);
    if const { is_scanned::<T, D>() } {
        let lend = &mut |found: Found<'_, T, D>| f(&Factored(Factors::Found(found)));
        let is_done = match declared {
            None => with_structure(a, band, lend),
            Some(Structure::Diagonal) => Found::lend(a, Structure::Diagonal, lend),
            Some(_) => false,
        };
        if is_done {
            return Ok(());
        }
    }
    if declared.is_some() {
        let triangle = if band.highest <= 0 { Triangle::LOWER } else { Triangle::UPPER };
        triangle.check(a)?;
        f(&Factored(Factors::Declared(a, triangle)));
        return Ok(());
    }
    with_lu(a, SOLVE, |lu| {
        f(&Factored(Factors::General(lu)));
        Ok(())
    })
}

/// Scans `a`, lends `f` its factors by the matching method, and returns true. If it returns false,
/// LU must decide. `band` must hold diagonals on both sides of the main one.
#[inline(always)]
pub(super) fn with_structure<T: Field, D: Dim>(
    a: View<'_, T>,
    band: Band,
    f: &mut dyn FnMut(Found<'_, T, D>),
) -> bool {
    a.shape().rows > UNSCANNED && Found::lend(a, Structure::find(a, band), f)
}

/// Replaces `b` with the solution and returns true, unless LU must decide, as for [`with_structure`].
#[inline]
pub(super) fn solve_by_structure<T: Field, D: Dim>(
    a: View<'_, T>,
    band: Band,
    b: &mut ViewMut<'_, T>,
) -> bool {
    #[inline(never)]
    fn scanned<T: Field, D: Dim>(a: View<'_, T>, band: Band, b: &mut ViewMut<'_, T>) -> bool {
        let structure = Structure::find(a, band);
        if let Structure::Triangle(triangle) = structure
            && a.raw().row_stride == 1
            && b.shape().cols == 1
            && let Some(b) = b.reborrow().into_slice()
        {
            return sweep::solve_column(a, triangle, b, home::<D, D>());
        }
        Found::<T, D>::lend(a, structure, &mut |found| found.solve(b.reborrow(), false))
    }

    a.shape().rows > UNSCANNED && scanned::<T, D>(a, band, b)
}

impl<T: Field, D: Dim> Factored<'_, T, D> {
    /// Replaces `b`, which is as high as `A` and has any strides, with `op(A)⁻¹ b`.
    #[inline(never)]
    pub fn solve(&self, b: ViewMut<'_, T>, op: Op) {
        let adjoint = matches!(op, Op::Transpose | Op::Adjoint);
        conjugated(b, matches!(op, Op::Transpose | Op::Conjugate), |b| match &self.0 {
            Factors::General(lu) if adjoint => lu.apply_adjoint_inverse(b),
            Factors::General(lu) => lu.apply_inverse(b),
            &Factors::Declared(a, triangle) => {
                System::new(a, Triangle { adjoint, ..triangle }).solve::<D>(b);
            }
            Factors::Found(found) if const { is_scanned::<T, D>() } => found.solve(b, adjoint),
            Factors::Found(_) => unreachable!("these types are never scanned"),
        });
    }

    /// Whether the factors are `A = L Lᴴ`.
    #[inline]
    pub fn is_cholesky(&self) -> bool {
        self.cholesky().is_some()
    }

    #[inline]
    fn cholesky(&self) -> Option<&Cholesky<T, D>> {
        if let Factors::Found(found) = &self.0 { found.cholesky() } else { None }
    }

    /// Replaces `b` with `L⁻¹ b`, or with `conj(L)⁻¹ b`. Panics unless it
    /// [is Cholesky's](Self::is_cholesky).
    #[inline(never)]
    pub fn half_solve(&self, b: ViewMut<'_, T>, conjugate: bool) {
        match self.cholesky() {
            Some(cholesky) if const { is_scanned::<T, D>() } => {
                conjugated(b, conjugate, |b| cholesky.apply_half(Triangle::LOWER, b));
            }
            _ => unreachable!("only a Cholesky factor has half solves"),
        }
    }

    /// Writes `A⁻¹` to `out`. From the factors of Cholesky or LDLT, it is exactly self-adjoint.
    #[inline(never)]
    pub fn write_inverse(&self, mut out: ViewMut<'_, T>) {
        match &self.0 {
            Factors::Found(found) if const { is_scanned::<T, D>() } => found.write_inverse(out),
            Factors::General(lu) if const { !is_small::<D>() } => lu.write_inverse(out),
            &Factors::Declared(a, triangle) if const { !is_small::<D>() } => {
                invert_triangle(a, triangle, out, home::<D, D>());
            }
            _ => {
                write_identity(out.reborrow());
                self.solve(out, Op::Plain);
            }
        }
    }
}

/// Applies `solve` to `b`. With `wanted`, it acts as the conjugate of its matrix would.
#[inline(always)]
fn conjugated<T: Field>(mut b: ViewMut<'_, T>, wanted: bool, solve: impl FnOnce(ViewMut<'_, T>)) {
    if wanted {
        conjugate(b.reborrow());
    }
    solve(b.reborrow());
    if wanted {
        conjugate(b);
    }
}
