//! The Cholesky factorisation.

mod blocked;
mod halves;
mod medium;
#[cfg(feature = "rayon")]
mod shared;
mod small;

use core::fmt;

use expr_eval::memory::Home;
use expr_storage::{Dim, Dyn, Field, View, ViewMut};

use self::blocked::factor_columns;
use self::medium::factor_medium;
use self::small::{factor_out_of_line, factor_small, solve_column, solve_small};
use super::support::blocks::small_column;
use super::support::determinant::{log_product, product};
use super::support::error::{FACTOR, SolveError};
use super::support::finite::{CHECK_FIRST, is_finite_self_adjoint};
use super::support::methods::solving_methods;
use super::support::pivots::{Standing, tolerance};
use super::support::sensitivity::Original;
use super::support::sizes::{MEDIUM, SMALL, by_side, home, is_small};
use super::support::square::Square;
use super::triangular::Triangle;
use super::triangular::inverse::invert_self_adjoint;
use super::triangular::substitution::System;
use crate::{Error, Matrix};

/// The factors `A = L * Lᴴ` of a positive definite matrix of side `D`, from
/// [`cholesky`](crate::linalg::Solve::cholesky).
///
/// ```
/// # use exprmat::prelude::*;
/// let cholesky = matrix![4.0, 2.0; 2.0, 5.0].cholesky()?;
/// assert_eq!(cholesky.l(), matrix![2.0, 0.0; 1.0, 2.0]);
/// assert_eq!(cholesky.solve(vector![8.0, 12.0]), vector![1.0, 2.0]);
/// # Ok::<(), exprmat::Error>(())
/// ```
#[derive(Clone)]
pub struct Cholesky<T: Field, D: Dim = Dyn> {
    /// `L` on and below the diagonal, and anything above it.
    factors: Square<T, D>,
}

impl<T: Field, D: Dim> Cholesky<T, D> {
    /// Factors the matrix that has the lower triangle of the square `a`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn new(a: View<'_, T>) -> Result<Self, Error> {
        if a.shape().rows >= CHECK_FIRST && !is_finite_self_adjoint(a) {
            return Err(SolveError::NonFinite { verb: FACTOR }.into());
        }
        let mut cholesky = Self { factors: Square::copy_of(a, true)? };
        let (n, entries) = (a.shape().rows, cholesky.factors.padded_mut());
        if const { is_small::<D>() } {
            factor_small::<T, D>(entries, n).map_err(|pivot| refusal(a, pivot))?;
        } else if const { D::FIXED.is_none() } && n <= SMALL {
            by_side!(n, factor_out_of_line::<T>(entries, n)).map_err(|pivot| refusal(a, pivot))?;
        } else if n > MEDIUM || !factor_medium(entries, n) {
            cholesky.factor_by_blocks(a)?;
        }
        Ok(cholesky)
    }

    #[inline(never)]
    fn factor_by_blocks(&mut self, a: View<'_, T>) -> Result<(), Error> {
        let (n, height, mut doubtful) = (self.factors.side(), self.factors.height(), None);
        if n <= MEDIUM {
            self.factors.restore(a);
        }
        factor_all(self.factors.padded_mut(), height, a, &mut doubtful, home::<D, D>())
            .map_err(|pivot| refusal(a, pivot))?;
        match doubtful {
            Some(pivot) if !self.are_sound(Original::SelfAdjoint(a))? => {
                Err(refusal(a, pivot).into())
            }
            _ => Ok(()),
        }
    }

    /// The factor of `a` if no pivot is lost and there is memory. A doubtful pivot gets no second
    /// test, so the caller must guard against a singular `a`.
    pub(super) fn unguarded(a: View<'_, T>) -> Option<Self> {
        let mut factors = Square::copy_of(a, true).ok()?;
        let height = factors.height();
        factor_all(factors.padded_mut(), height, a, &mut None, home::<D, D>()).ok()?;
        Some(Self { factors })
    }

    solving_methods!(self_adjoint);

    /// Writes the inverse to `out`.
    pub(super) fn write_inverse(&self, out: ViewMut<'_, T>) {
        invert_self_adjoint(self.factors.view(), (None, 0), out, const { home::<D, D>() });
    }

    /// Solves with `L` or its adjoint, as `half` says.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn apply_half(&self, half: Triangle, b: ViewMut<'_, T>) {
        System::new(self.factors.view(), half).solve::<D>(b);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn apply_inverse(&self, mut b: ViewMut<'_, T>) {
        let (n, factor) = (self.factors.side(), self.factors.padded());
        if const { is_small::<D>() } {
            solve_small::<T, D>(factor, b);
        } else if const { D::FIXED.is_none() }
            && let Some(x) = small_column(&mut b)
        {
            by_side!(n, solve_column::<T>(factor, x));
        } else {
            self.apply_half(Triangle::LOWER, b.reborrow());
            self.apply_half(Triangle::LOWER.adjoint(), b);
        }
    }

    /// The determinant of `a`, which is real.
    pub fn determinant(&self) -> T::Real {
        let root = product(self.factors.diagonal().map(T::real_part));
        root * root
    }

    /// The natural logarithm of the determinant, whose sign is always positive.
    pub fn log_determinant(&self) -> T::Real {
        let (_, half) = log_product(self.factors.diagonal());
        half + half
    }

    /// The factor `L`, which is lower triangular with a positive diagonal.
    pub fn l(&self) -> Matrix<T, D, D> {
        self.factors.triangle(true)
    }
}

impl<T: Field, D: Dim> fmt::Debug for Cholesky<T, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cholesky").field("l", &self.l()).finish()
    }
}

/// [`factor_columns`] for a whole matrix, which threads may share.
fn factor_all<T: Field>(
    a: &mut [T],
    height: usize,
    source: View<'_, T>,
    doubtful: &mut Option<usize>,
    home: Home,
) -> Result<(), usize> {
    let n = source.shape().rows;
    #[cfg(feature = "rayon")]
    if let Some(width) = super::support::shared::block_width(n, home) {
        return shared::factor_shared(a, (height, width), source, doubtful);
    }
    factor_columns(a, height, (0, n), source, doubtful, home)
}

/// How `pivot` stands in a matrix of side `n`. Its terms add up to the entry that it started from,
/// which is `original`.
#[inline(always)]
fn standing<T: Field>(pivot: T, original: T, n: usize) -> Standing {
    // A pivot is never above its original, so a negative one is below this bound too.
    Standing::of(pivot.real_part(), tolerance::<T::Real>(n) * original.real_part(), n)
}

/// Why `a` failed at `pivot`. An infinity or a NaN anywhere in its triangle fails some pivot.
#[cold]
fn refusal<T: Field>(a: View<'_, T>, pivot: usize) -> SolveError {
    match is_finite_self_adjoint(a) {
        true => SolveError::Indefinite { verb: FACTOR, pivot },
        false => SolveError::NonFinite { verb: FACTOR },
    }
}
