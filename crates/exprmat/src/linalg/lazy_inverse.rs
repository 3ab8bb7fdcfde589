//! The solvers behind [`inv`](super::Solve::inv), which the evaluator calls.

use expr_core::Band;
use expr_eval::simd::vectorized;
use expr_eval::{Factors, Failure, Inverter, Turn};
use expr_storage::{Dim, Field, View, ViewMut};

use super::closed_form;
use super::lu::with_lu;
use super::structured::{Factored, Op, with_factors};
use super::support::blocks::entry;
use super::support::error::SOLVE;
use super::support::finite::are_finite;
use super::support::sizes::is_small;
use super::support::views::{clear, write_identity};
use super::triangular::diagonal::divide_rows;
use super::triangular::substitution::{System, over};
use super::triangular::{Triangle, check_diagonal};
use crate::Error;

/// Stands for the solvers in the type of an inverse.
pub enum Solvers {}

/// Whether a temporary, or its transpose, is finite.
#[inline(always)]
fn is_finite<T: Field>(b: View<'_, T>) -> bool {
    let entries = b.as_slice().or(b.t().as_slice()).expect("a temporary has no gaps");
    if entries.len() <= 256 {
        are_finite(entries)
    } else {
        vectorized(
            #[inline(always)]
            |_| are_finite(entries),
        )
    }
}

/// Applies `solve` to `b`. An infinity or a NaN in `b` is passed on, but none may arise.
#[inline(always)]
fn checked<T: Field>(
    mut b: ViewMut<'_, T>,
    solve: impl FnOnce(ViewMut<'_, T>),
) -> Result<(), Failure> {
    let was_finite = is_finite(b.view());
    solve(b.reborrow());
    if was_finite && !is_finite(b.view()) { Err(Failure::Overflow) } else { Ok(()) }
}

impl<T: Field, D: Dim> Factors<T> for Factored<'_, T, D> {
    fn solve(&self, b: ViewMut<'_, T>, Turn { t, conj }: Turn, half: bool) -> Result<(), Failure> {
        checked(b, |b| match (t, conj) {
            _ if half && self.is_cholesky() => self.half_solve(b, t != conj),
            (false, false) => self.solve(b, Op::Plain),
            (true, false) => self.solve(b, Op::Transpose),
            (false, true) => self.solve(b, Op::Conjugate),
            (true, true) => self.solve(b, Op::Adjoint),
        })
    }

    fn is_cholesky(&self) -> bool {
        self.is_cholesky()
    }

    fn write_inverse(&self, out: ViewMut<'_, T>) -> Result<(), Failure> {
        checked(out, |out| self.write_inverse(out))
    }
}

/// The diagonal of a matrix that has nothing else.
struct Diagonal<'a, T>(&'a [T]);

impl<T: Field> Factors<T> for Diagonal<'_, T> {
    fn solve(&self, b: ViewMut<'_, T>, turn: Turn, _half: bool) -> Result<(), Failure> {
        checked(b, |b| divide_rows(b, self.0, turn.conj))
    }

    fn is_cholesky(&self) -> bool {
        false
    }

    fn write_inverse(&self, out: ViewMut<'_, T>) -> Result<(), Failure> {
        checked(out, |mut out| {
            clear(out.reborrow());
            for (k, &divisor) in self.0.iter().enumerate() {
                *entry(&mut out, k, k) = over(T::one(), divisor);
            }
        })
    }
}

impl<T: Field, D: Dim> Inverter<T, D> for Solvers {
    fn with_factors(
        a: View<'_, T>,
        band: Band,
        f: &mut dyn FnMut(&dyn Factors<T>),
    ) -> Result<(), Failure> {
        if band.lowest >= 0 && band.highest <= 0 {
            let diagonal = a.as_slice().expect("a diagonal is lent as one column");
            check_diagonal(are_finite(diagonal), diagonal.iter().copied())
                .map_err(|error| Error::from(error).into_failure())?;
            f(&Diagonal(diagonal));
            return Ok(());
        }
        with_factors::<T, D>(a, band, &mut |factored| f(factored)).map_err(Error::into_failure)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn solve_inline(a: View<'_, T>, band: Band, b: ViewMut<'_, T>) -> Result<(), Failure> {
        if band.highest <= 0 || band.lowest >= 0 {
            let triangle = if band.highest <= 0 { Triangle::LOWER } else { Triangle::UPPER };
            triangle.check(a).map_err(|error| Error::from(error).into_failure())?;
            return checked(b, |b| System::new(a, triangle).solve::<D>(b));
        }
        let mut outcome = Ok(());
        with_lu::<T, D>(
            a,
            SOLVE,
            #[inline(always)]
            |lu| {
                outcome = checked(
                    b,
                    #[inline(always)]
                    |b| lu.apply_inverse(b),
                );
                Ok(())
            },
        )
        .map_err(Error::into_failure)?;
        outcome
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn invert_inline(a: View<'_, T>, band: Band, mut out: ViewMut<'_, T>) -> Result<(), Failure> {
        if const { is_small::<D>() }
            && let Some(inverse) = closed_form::inverse::<T, D>(a)
        {
            out.into_slice()
                .expect("an inline inverse has no gaps")
                .copy_from_slice(inverse.as_slice());
            return Ok(());
        }
        write_identity(out.reborrow());
        <Self as Inverter<T, D>>::solve_inline(a, band, out)
    }
}
