//! The LU factorisation with partial pivoting.

mod blocked;
mod factors;
mod medium;
mod pivots;
#[cfg(feature = "rayon")]
mod shared;
mod small;
mod swaps;
mod tiny;

use core::fmt;

use expr_eval::blocks::copy;
use expr_eval::memory::Home;
use expr_storage::{Dim, Dyn, Field, View, ViewMut};

use self::blocked::eliminate;
pub(super) use self::factors::LuFactors;
use self::medium::eliminate_medium;
use self::pivots::check_pivots;
pub(super) use self::pivots::is_clear;
use self::small::{eliminate_small, eliminate_to_digits, solve_by_digits, solve_small};
use self::swaps::Swaps;
pub(super) use self::tiny::{is_tiny_system, solve_tiny};
use super::support::blocks::{block, columns_mut, small_column};
use super::support::determinant::{log_product, product};
use super::support::error::SolveError;
use super::support::finite::{CHECK_FIRST, is_finite};
use super::support::matrices::identity;
use super::support::methods::solving_methods;
use super::support::permutation::{order, swap_rows};
use super::support::sensitivity::Original;
use super::support::sizes::{MEDIUM, SMALL, by_side, home, is_small};
use super::support::square::{Square, padded_height};
use super::support::views::write_identity;
use super::triangular::Triangle;
use super::triangular::substitution::System;
use crate::error::OrPanic;
use crate::{Error, Matrix, U1};

/// Up to this side, an inverse is the solution for the whole identity, zeros and all.
const SOLVED_WHOLE: usize = 64;

/// The factors `P * A = L * U` of an invertible matrix of side `D`, from [`lu`](crate::linalg::Solve::lu).
///
/// ```
/// # use exprmat::prelude::*;
/// let a = matrix![1.0, 2.0; 4.0, 4.0];
/// let lu = a.lu()?;
/// assert_eq!(lu.solve(vector![5.0, 12.0]), vector![1.0, 2.0]);
/// assert_eq!(lu.determinant(), -4.0);
/// assert_eq!((lu.l() * lu.u()).eval(), a.select_rows(lu.permutation().as_slice()).eval());
/// # Ok::<(), exprmat::Error>(())
/// ```
#[derive(Clone)]
pub struct Lu<T: Field, D: Dim = Dyn> {
    /// `L` below the diagonal, and `U` on and above it.
    factors: Square<T, D>,
    swaps: Swaps<D>,
}

impl<T: Field, D: Dim> Lu<T, D> {
    /// Holds a copy of the square `a`, which has yet to be factored.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn unfactored(a: View<'_, T>) -> Result<Self, Error> {
        let swaps = Swaps::new(a.shape().rows)?;
        Square::copy_of(a, false).map(|factors| Self { factors, swaps })
    }

    /// Factors the square `a`, which must be invertible.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn new(a: View<'_, T>, verb: &'static str) -> Result<Self, Error> {
        let mut lu = Self::unfactored(a)?;
        lu.factor(a, verb)?;
        Ok(lu)
    }

    /// Factors the `a` that this [holds](Self::unfactored), whatever its entries. Returns true if the
    /// pivots need no further check.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn eliminate(&mut self, a: View<'_, T>) -> bool {
        let (n, height) = (a.shape().rows, self.factors.height());
        let (entries, swaps) = (self.factors.padded_mut(), self.swaps.list.as_mut_slice());
        if const { is_small::<D>() } {
            return eliminate_small::<T, D>(entries, swaps);
        } else if const { D::FIXED.is_none() } && n <= SMALL {
            let clear;
            (self.swaps.digits, clear) = by_side!(n, eliminate_to_digits::<T>(entries, n));
            return clear;
        } else if n <= MEDIUM {
            if eliminate_medium(entries, swaps) {
                return true;
            }
            self.factors.restore(a);
        }
        let (entries, swaps) = (self.factors.padded_mut(), self.swaps.list.as_mut_slice());
        eliminate_all(entries, (height, n), swaps, const { home::<D, D>() });
        false
    }

    /// [`eliminate`](Self::eliminate) for an `a` that must be invertible.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn factor(&mut self, a: View<'_, T>, verb: &'static str) -> Result<(), Error> {
        if a.shape().rows >= CHECK_FIRST && !is_finite(a) {
            return Err(SolveError::NonFinite { verb }.into());
        }
        if !self.eliminate(a)
            && let Some(pivot) =
                check_pivots(a, self.factors.padded(), self.factors.height(), verb)?
            && (const { is_small::<D>() } || !self.are_sound(Original::General(a))?)
        {
            return Err(SolveError::Singular { verb, pivot }.into());
        }
        Ok(())
    }

    solving_methods!();

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn apply_inverse(&self, mut b: ViewMut<'_, T>) {
        let (n, factors) = (self.factors.side(), self.factors.padded());
        if const { is_small::<D>() } {
            solve_small::<T, D>(factors, self.swaps.list.as_slice(), b);
        } else if const { D::FIXED.is_none() }
            && let Some(x) = small_column(&mut b)
        {
            by_side!(n, solve_by_digits::<T>(factors, self.swaps.digits, x));
        } else {
            self.with_view(|lu| lu.solve(b, false, const { home::<D, D>() }));
        }
    }

    pub(super) fn apply_adjoint_inverse(&self, mut b: ViewMut<'_, T>) {
        if const { is_small::<D>() } {
            for triangle in [Triangle::UPPER, Triangle::LOWER.unit()] {
                System::new(self.factors.view(), triangle.adjoint()).solve::<D>(b.reborrow());
            }
            self.with_swaps(|swaps| swap_rows(&mut b, swaps, true));
        } else {
            self.with_view(|lu| lu.solve(b, true, const { home::<D, D>() }));
        }
    }

    /// The inverse of `a`. To solve a system, [`solve`](Self::solve) is quicker and more accurate.
    pub fn inverse(&self) -> Matrix<T, D, D> {
        self.try_inverse().or_panic()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn try_inverse(&self) -> Result<Matrix<T, D, D>, Error> {
        let mut inverse = identity(self.factors.side(), self.factors.side())?;
        self.invert_identity(&mut inverse);
        Ok(inverse)
    }

    /// Turns the identity into the inverse.
    fn invert_identity(&self, inverse: &mut Matrix<T, D, D>) {
        if const { !matches!(D::MAX, Some(..=SOLVED_WHOLE)) } && self.factors.side() > SOLVED_WHOLE
        {
            self.write_inverse(inverse.buffer.view_mut());
        } else {
            self.apply_inverse(inverse.buffer.view_mut());
        }
    }

    /// Writes the inverse to `out`.
    pub(super) fn write_inverse(&self, mut out: ViewMut<'_, T>) {
        if const { !matches!(D::MAX, Some(..=SOLVED_WHOLE)) } && self.factors.side() > SOLVED_WHOLE
        {
            self.with_view(|lu| lu.write_inverse(out, const { home::<D, D>() }));
        } else {
            write_identity(out.reborrow());
            self.apply_inverse(out);
        }
    }

    #[inline(always)]
    fn with_view(&self, f: impl FnOnce(LuFactors<'_, T>)) {
        self.with_swaps(|swaps| f(LuFactors { entries: self.factors.view(), swaps }));
    }

    /// Lends `f` the swaps.
    #[inline(always)]
    fn with_swaps<R>(&self, f: impl FnOnce(&[usize]) -> R) -> R {
        f(self.swaps.as_slice(self.factors.side(), &mut [0; SMALL]))
    }

    /// The pivots, each negated if it took one of the `swaps`.
    #[inline(always)]
    fn signed_pivots(&self, swaps: &[usize]) -> impl Iterator<Item = T> + Clone {
        let swapped = swaps.iter().enumerate().map(|(k, &row)| row != k);
        self.factors
            .diagonal()
            .zip(swapped)
            .map(|(pivot, swapped)| if swapped { -pivot } else { pivot })
    }

    /// The determinant of `a`.
    pub fn determinant(&self) -> T {
        self.with_swaps(|swaps| product(self.signed_pivots(swaps)))
    }

    /// The sign of the determinant, and the natural logarithm of its modulus.
    pub fn log_determinant(&self) -> (T, T::Real) {
        self.with_swaps(|swaps| log_product(self.signed_pivots(swaps)))
    }

    /// The factor `L`, which is lower triangular with ones on its diagonal.
    pub fn l(&self) -> Matrix<T, D, D> {
        self.factors.unit_lower()
    }

    /// The factor `U`, which is upper triangular.
    pub fn u(&self) -> Matrix<T, D, D> {
        self.factors.triangle(false)
    }

    /// The order of the rows: row `i` of `L * U` is row `permutation[i]` of `a`.
    pub fn permutation(&self) -> Matrix<usize, D, U1> {
        self.with_swaps(order)
    }
}

/// Lends `f` the LU factors of `a`. They are never moved, which saves a debug build much stack.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn with_lu<T: Field, D: Dim>(
    a: View<'_, T>,
    verb: &'static str,
    f: impl FnOnce(&Lu<T, D>) -> Result<(), Error>,
) -> Result<(), Error> {
    match Lu::unfactored(a) {
        Ok(ref mut lu) => {
            lu.factor(a, verb)?;
            f(lu)
        }
        Err(error) => Err(error),
    }
}

/// Factors the square `a`, whatever its entries, in `room`: zeros for columns of [`padded_height`].
pub(super) fn eliminate_copy<T: Field>(
    a: View<'_, T>,
    room: &mut [T],
    swaps: &mut [usize],
    home: Home,
) {
    let (n, height) = (swaps.len(), padded_height::<T>(swaps.len()));
    let room = &mut room[..height * n];
    let load = |room: &mut [T]| copy(a, columns_mut(room, height, n).through(block(0, 0, n, n)));
    if n <= MEDIUM {
        load(room);
        if eliminate_medium(room, swaps) {
            return;
        }
    }
    load(room);
    eliminate_all(room, (height, n), swaps, home);
}

/// [`eliminate`] for a whole matrix, which threads may share.
fn eliminate_all<T: Field>(a: &mut [T], sizes: (usize, usize), swaps: &mut [usize], home: Home) {
    #[cfg(feature = "rayon")]
    if let Some(width) = super::support::shared::block_width(swaps.len(), home) {
        return shared::eliminate_shared(a, sizes, swaps, width);
    }
    eliminate(a, sizes, 0, swaps, home);
}

impl<T: Field, D: Dim> fmt::Debug for Lu<T, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Lu");
        fields.field("l", &self.l()).field("u", &self.u());
        fields.field("permutation", &self.permutation().as_slice()).finish()
    }
}
