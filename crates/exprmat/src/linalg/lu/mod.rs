//! The LU factorisation with partial pivoting.

mod elimination;
mod pivots;
mod small;

use core::fmt;

use expr_eval::memory::Home;
use expr_storage::{Dim, Dyn, Field, View, ViewMut};

use self::elimination::eliminate;
use self::pivots::{check_pivots, is_clear};
use self::small::eliminate_small;
use super::support::blocks::block;
use super::support::determinant::{log_product, product};
use super::support::error::SolveError;
use super::support::finite::{CHECK_FIRST, is_finite};
use super::support::matrices::{identity, zeros};
use super::support::methods::solving_methods;
use super::support::permutation::{gather_rows, order, swap_rows};
use super::support::sensitivity::Original;
use super::support::sizes::{SMALL, home, is_small, unrolled};
use super::support::square::Square;
use super::triangular::Triangle;
use super::triangular::substitution::System;
use crate::error::OrPanic;
use crate::{Error, Matrix, PartsMut, U1};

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
    /// Step `k` swapped row `k` with this one.
    swaps: Matrix<usize, D, U1>,
}

impl<T: Field, D: Dim> Lu<T, D> {
    /// Room for the factors of the square `a`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn unfactored(a: View<'_, T>) -> Result<Self, Error> {
        let n = a.shape().rows;
        let swaps = zeros(n, 1)?;
        let factors = if n <= SMALL { Square::zeros(n) } else { Square::copy_of(a, false) };
        factors.map(|factors| Self { factors, swaps })
    }

    /// Factors the square `a`, which must be invertible.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn new(a: View<'_, T>, verb: &'static str) -> Result<Self, Error> {
        let mut lu = Self::unfactored(a)?;
        lu.factor(a, verb)?;
        Ok(lu)
    }

    /// Factors the `a` that this is [room](Self::unfactored) for, whatever it holds.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn eliminate(&mut self, a: View<'_, T>) {
        let height = self.factors.height();
        let (entries, swaps) = (self.factors.padded_mut(), self.swaps.as_mut_slice());
        if const { is_small::<D>() } {
            eliminate_small::<T, D>(a, entries, swaps);
        } else {
            eliminate_any(a, entries, height, swaps, const { home::<D, D>() });
        }
    }

    /// [`eliminate`](Self::eliminate) for an `a` that must be invertible.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn factor(&mut self, a: View<'_, T>, verb: &'static str) -> Result<(), Error> {
        let n = a.shape().rows;
        if n >= CHECK_FIRST && !is_finite(a) {
            return Err(SolveError::NonFinite { verb }.into());
        }
        self.eliminate(a);
        let (factors, height) = (self.factors.padded(), self.factors.height());
        let mut clear = is_small::<D>();
        if const { is_small::<D>() } {
            unrolled::<D>(
                n,
                #[inline(always)]
                |k| clear &= is_clear(&factors[k * height..][..=k], n),
            );
        }
        if !clear
            && let Some(pivot) = check_pivots(a, factors, height, verb)?
            && (const { is_small::<D>() } || !self.are_sound(Original::General(a))?)
        {
            return Err(SolveError::Singular { verb, pivot }.into());
        }
        Ok(())
    }

    solving_methods!();

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn apply_inverse(&self, mut b: ViewMut<'_, T>) {
        if const { is_small::<D>() } {
            gather_rows::<T, D>(&mut b, self.swaps.as_slice());
        } else {
            swap_rows(&mut b, self.swaps.as_slice(), false);
        }
        System::new(self.factors.view(), Triangle::LOWER.unit()).solve::<D>(b.reborrow());
        System::new(self.factors.view(), Triangle::UPPER).solve::<D>(b);
    }

    fn apply_adjoint_inverse(&self, mut b: ViewMut<'_, T>) {
        for triangle in [Triangle::UPPER, Triangle::LOWER.unit()] {
            System::new(self.factors.view(), triangle.adjoint()).solve::<D>(b.reborrow());
        }
        swap_rows(&mut b, self.swaps.as_slice(), true);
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
        /// The columns of the identity that are solved together.
        const BAND: usize = 96;
        let (n, mut x) = (self.factors.side(), inverse.buffer.view_mut());
        if const { is_small::<D>() } || n <= BAND {
            return self.apply_inverse(x);
        }
        // The inverse of `L` is lower too, so each band starts at the diagonal.
        for first in (0..n).step_by(BAND) {
            let (rows, cols) = (n - first, BAND.min(n - first));
            let corner = self.factors.view().through(block(first, first, rows, rows));
            let band = x.reborrow().through(block(first, first, rows, cols));
            System::new(corner, Triangle::LOWER.unit()).solve::<D>(band);
        }
        System::new(self.factors.view(), Triangle::UPPER).solve::<D>(x);
        for (k, &other) in self.swaps.as_slice().iter().enumerate().rev() {
            inverse.swap_cols(k, other);
        }
    }

    /// The pivots, each negated if it took a swap.
    #[inline(always)]
    fn signed_pivots(&self) -> impl Iterator<Item = T> + Clone {
        let swapped = self.swaps.as_slice().iter().enumerate().map(|(k, &row)| row != k);
        self.factors
            .diagonal()
            .zip(swapped)
            .map(|(pivot, swapped)| if swapped { -pivot } else { pivot })
    }

    /// The determinant of `a`.
    pub fn determinant(&self) -> T {
        product(self.signed_pivots())
    }

    /// The sign of the determinant, and the natural logarithm of its modulus.
    pub fn log_determinant(&self) -> (T, T::Real) {
        log_product(self.signed_pivots())
    }

    /// The factor `L`, which is lower triangular with ones on its diagonal.
    pub fn l(&self) -> Matrix<T, D, D> {
        self.factors.unit_lower()
    }

    /// The factor `U`, which is upper triangular.
    pub fn u(&self) -> Matrix<T, D, D> {
        self.factors.build(|i, j| if i <= j { self.factors.at(i, j) } else { T::zero() })
    }

    /// The order of the rows: row `i` of `L * U` is row `permutation[i]` of `a`.
    pub fn permutation(&self) -> Matrix<usize, D, U1> {
        order(self.swaps.as_slice())
    }
}

impl<T: Field, D: Dim> fmt::Debug for Lu<T, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Lu");
        fields.field("l", &self.l()).field("u", &self.u());
        fields.field("permutation", &self.permutation().as_slice()).finish()
    }
}

#[inline(never)]
fn eliminate_any<T: Field>(
    source: View<'_, T>,
    a: &mut [T],
    height: usize,
    swaps: &mut [usize],
    home: Home,
) {
    if swaps.len() <= SMALL {
        eliminate_small::<T, Dyn>(source, a, swaps);
    } else {
        eliminate(a, (height, swaps.len()), 0, swaps, home);
    }
}
