//! The factorisation of a self-adjoint matrix that need not be definite.

mod bunch_kaufman;

use core::fmt;

use expr_storage::{Dim, Dyn, Field, Shape, View, ViewMut};

use self::bunch_kaufman::{Elimination, Pair};
use super::support::blocks::entry;
use super::support::determinant::{log_product, product};
use super::support::error::{FACTOR, SolveError};
use super::support::finite::is_finite_self_adjoint;
use super::support::matrices::{mirror_lower, zeros};
use super::support::methods::solving_methods;
use super::support::permutation::{order, swap_long_rows, swap_rows};
use super::support::sensitivity::Original;
use super::support::sizes::{home, is_small};
use super::support::square::Square;
use super::triangular::Triangle;
use super::triangular::inverse::{Middle, invert_self_adjoint};
use super::triangular::substitution::System;
use crate::{Error, Matrix, U1, U2};

/// The Bunch-Kaufman factors `P * A * Pᵀ = L * D * Lᴴ` of an invertible self-adjoint matrix, from
/// [`ldlt`](crate::linalg::Solve::ldlt). The factor `D` is diagonal but for some 2x2 blocks.
///
/// ```
/// # use exprmat::prelude::*;
/// let ldlt = matrix![0.0, 1.0; 1.0, 0.0].ldlt()?;
/// assert_eq!(ldlt.solve(vector![2.0, 3.0]), vector![3.0, 2.0]);
/// assert_eq!(ldlt.determinant(), -1.0);
/// # Ok::<(), exprmat::Error>(())
/// ```
#[derive(Clone)]
pub struct Ldlt<T: Field, D: Dim = Dyn> {
    /// `L` below the diagonal, the diagonal of `D` on it, and anything above it.
    factors: Square<T, D>,
    /// The entries below the diagonal of `D`. A block starts at each one that is not zero.
    below: Matrix<T, D, U1>,
    /// Step `k` swapped row and column `k` with this one.
    swaps: Matrix<usize, D, U1>,
}

impl<T: Field, D: Dim> Ldlt<T, D> {
    /// Factors the matrix that has the lower triangle of the square `a`.
    pub(super) fn new(a: View<'_, T>) -> Result<Self, Error> {
        if !is_finite_self_adjoint(a) {
            return Err(SolveError::NonFinite { verb: FACTOR }.into());
        }
        let mut factors = Square::<T, D>::copy_of(a, true)?;
        let (n, height) = (factors.side(), factors.height());
        let mut below = zeros(n, 1)?;
        let mut swaps = Matrix::try_from_shape_fn(n, 1, |_, _| 0)?;
        let mut work = zeros::<T, D, U2>(n, 2)?;
        let doubtful = Elimination::new(factors.padded_mut(), height, n).run::<D>(
            swaps.as_mut_slice(),
            below.as_mut_slice(),
            work.as_mut_slice(),
        )?;
        let ldlt = Self { factors, below, swaps };
        if const { !is_small::<D>() }
            && let Some(pivot) = doubtful
            && !ldlt.are_sound(Original::SelfAdjoint(a))?
        {
            return Err(SolveError::Singular { verb: FACTOR, pivot }.into());
        }
        Ok(ldlt)
    }

    solving_methods!(self_adjoint);

    /// The 2x2 block of `D` that holds index `k`, if there is one, and the place of `k` in it.
    fn pair(&self, k: usize) -> Option<(Pair<T>, usize)> {
        let below = self.below.as_slice();
        let first = (k.saturating_sub(1)..=k).find(|&first| !below[first].is_zero())?;
        let diagonal = |k| self.factors.at(k, k);
        Some((Pair::new(diagonal(first), below[first], diagonal(first + 1)), k - first))
    }

    pub(super) fn apply_inverse(&self, mut b: ViewMut<'_, T>) {
        let lower = Triangle::LOWER.unit();
        self.permute(b.reborrow(), false);
        System::new(self.factors.view(), lower).solve::<D>(b.reborrow());
        self.divide(0, b.reborrow());
        System::new(self.factors.view(), lower.adjoint()).solve::<D>(b.reborrow());
        self.permute(b, true);
    }

    /// Writes the inverse to `out`.
    pub(super) fn write_inverse(&self, mut out: ViewMut<'_, T>) {
        let divide = &|top, b: ViewMut<'_, T>| self.divide(top, b);
        let middle = Middle { below: self.below.as_slice(), divide };
        let home = const { home::<D, D>() };
        invert_self_adjoint(self.factors.view(), (Some(&middle), 0), out.reborrow(), home);
        self.permute(out.reborrow(), true);
        self.permute(out.t(), true);
    }

    #[inline(always)]
    fn permute(&self, mut b: ViewMut<'_, T>, undo: bool) {
        if const { is_small::<D>() } {
            swap_rows(&mut b, self.swaps.as_slice(), undo);
        } else {
            swap_long_rows(b, self.swaps.as_slice(), undo);
        }
    }

    /// Multiplies `b` by the inverse of the rows of `D` from `top` on, which hold whole blocks.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn divide(&self, top: usize, mut b: ViewMut<'_, T>) {
        /// The columns that are walked together, whose cache lines then last from row to row.
        const GROUP: usize = 64;
        let Shape { rows, cols } = b.shape();
        for first in (0..if rows == 0 { 0 } else { cols }).step_by(GROUP) {
            for k in 0..rows {
                let (pivot, pair) = (self.factors.at(top + k, top + k), self.pair(top + k));
                for j in first..cols.min(first + GROUP) {
                    let x = *entry(&mut b, k, j);
                    match pair {
                        None => *entry(&mut b, k, j) = x.over_real(pivot.real_part()),
                        Some((pair, 0)) => {
                            let y = *entry(&mut b, k + 1, j);
                            (*entry(&mut b, k, j), *entry(&mut b, k + 1, j)) = pair.solve(x, y);
                        }
                        Some(_) => break,
                    }
                }
            }
        }
    }

    /// Numbers whose product is the determinant.
    fn pivots(&self) -> impl Iterator<Item = T::Real> + Clone {
        self.factors.diagonal().enumerate().map(|(k, pivot)| {
            self.pair(k).map_or(pivot.real_part(), |(pair, place)| pair.determinant()[place])
        })
    }

    /// The determinant of `a`, which is real.
    pub fn determinant(&self) -> T::Real {
        product(self.pivots())
    }

    /// The sign of the determinant, and the natural logarithm of its modulus.
    pub fn log_determinant(&self) -> (T::Real, T::Real) {
        log_product(self.pivots())
    }

    /// The factor `L`, which is lower triangular with ones on its diagonal.
    pub fn l(&self) -> Matrix<T, D, D> {
        self.factors.unit_lower()
    }

    /// The factor `D`, which has blocks of one or two rows on its diagonal.
    pub fn d(&self) -> Matrix<T, D, D> {
        let mut d = self.factors.build(|i, j| match i.checked_sub(j) {
            Some(0) => self.factors.at(i, j),
            Some(1) => self.below.as_slice()[j],
            _ => T::zero(),
        });
        mirror_lower(&mut d);
        d
    }

    /// The order `p` of the rows and columns: entry `(i, j)` of `L * D * Lᴴ` is entry
    /// `(p[i], p[j])` of `a`.
    pub fn permutation(&self) -> Matrix<usize, D, U1> {
        order(self.swaps.as_slice())
    }
}

impl<T: Field, D: Dim> fmt::Debug for Ldlt<T, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Ldlt");
        fields.field("l", &self.l()).field("d", &self.d());
        fields.field("permutation", &self.permutation().as_slice()).finish()
    }
}
