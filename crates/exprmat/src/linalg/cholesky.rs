//! The Cholesky factorisation.

use core::fmt;

use expr_eval::simd::{Arithmetic, vectorized};
use expr_storage::{Dim, Dyn, Field, View, ViewMut};
use num_traits::Float;

use super::blocking::{
    Factor, Home, SMALL, block, columns, columns_mut, halve, home, is_small,
    subtract_lower_product, unrolled,
};
use super::determinant::{log_product, product};
use super::factors::{CHECK_FIRST, FACTOR, solving_methods};
use super::panel::{map_column, panel_rows, subtract_columns};
use super::pivots::tolerance;
use super::square::{Square, is_finite_self_adjoint};
use super::substitution::System;
use super::{SolveError, Triangle};
use crate::{Error, Matrix};

/// The factors `A = L * Lᴴ` of a positive definite matrix of side `D`, from
/// [`cholesky`](super::Solve::cholesky).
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
        let mut factors = Square::<T, D>::copy_of(a, true)?;
        let (n, height) = (factors.side(), factors.height());
        let outcome = if const { is_small::<D>() } {
            factor_small::<T, D>(factors.padded_mut(), n)
        } else {
            factor_any(factors.padded_mut(), height, a, const { home::<D>() })
        };
        match outcome {
            Ok(()) => Ok(Self { factors }),
            Err(pivot) => Err(refusal(a, pivot).into()),
        }
    }

    solving_methods!(self_adjoint);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn apply_inverse(&self, mut b: ViewMut<'_, T>) {
        System::new(self.factors.view(), Triangle::LOWER).solve::<D>(b.reborrow());
        System::new(self.factors.view(), Triangle::LOWER.adjoint()).solve::<D>(b);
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
        self.factors.build(|i, j| if i >= j { self.factors.at(i, j) } else { T::zero() })
    }
}

impl<T: Field, D: Dim> fmt::Debug for Cholesky<T, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cholesky").field("l", &self.l()).finish()
    }
}

/// Why `a` failed at `pivot`. An infinity or a NaN anywhere in its triangle fails some pivot.
#[cold]
fn refusal<T: Field>(a: View<'_, T>, pivot: usize) -> SolveError {
    match is_finite_self_adjoint(a) {
        true => SolveError::Indefinite { verb: FACTOR, pivot },
        false => SolveError::NonFinite { verb: FACTOR },
    }
}

/// The root of `pivot`, unless it is negative or lost to rounding in a matrix of side `n`. The
/// terms of a pivot add up to the entry that it started from, which is `original`.
#[inline(always)]
fn root<T: Field>(pivot: T, original: T, n: usize) -> Option<T::Real> {
    // A pivot is never above its original, so a negative one is below this floor too.
    let floor = tolerance::<T::Real>(n) * original.real_part();
    (pivot.real_part() > floor).then(|| pivot.real_part().sqrt())
}

/// Factors a small matrix with no padding, or gives the index of the pivot that fails.
#[inline(always)]
fn factor_small<T: Field, D: Dim>(a: &mut [T], n: usize) -> Result<(), usize> {
    let (a, mut outcome) = (&mut a[..n * n], Ok(()));
    unrolled::<D>(
        n,
        #[inline(always)]
        |j| {
            if outcome.is_err() {
                return;
            }
            let original = a[j + j * n];
            for k in 0..j {
                let factor = a[j + k * n].conjugate();
                for i in j..n {
                    a[i + j * n] = a[i + j * n] - a[i + k * n] * factor;
                }
            }
            let Some(root) = root(a[j + j * n], original, n) else { return outcome = Err(j) };
            a[j + j * n] = T::from_real(root);
            for i in j + 1..n {
                a[i + j * n] = a[i + j * n].over_real(root);
            }
        },
    );
    outcome
}

/// [`factor_small`] for a copy of `source` of any size, in columns of `height`.
#[inline(never)]
fn factor_any<T: Field>(
    a: &mut [T],
    height: usize,
    source: View<'_, T>,
    home: Home,
) -> Result<(), usize> {
    match source.shape().rows {
        n @ ..=SMALL => factor_small::<T, Dyn>(a, n),
        n => factor_columns(a, height, (0, n), source, home),
    }
}

/// Factors the `width` columns from `top` on, which are all that `a` holds.
fn factor_columns<T: Field>(
    a: &mut [T],
    height: usize,
    (top, width): (usize, usize),
    source: View<'_, T>,
    home: Home,
) -> Result<(), usize> {
    if width <= SMALL {
        return vectorized(
            #[inline(always)]
            move |ops| factor_panel(a, height, (top, width), source, ops),
        );
    }
    let (half, rest) = (halve(width), width - halve(width));
    let (left, right) = a.split_at_mut(half * height);
    factor_columns(left, height, (top, half), source, home)?;

    let (done, middle) = (columns(left, height, half), top + half);
    let rows = source.shape().rows - middle;
    let below = Factor::plain(done.through(block(middle, 0, rows, half)));
    let beside = Factor::plain(done.through(block(middle, 0, rest, half))).adjoint();
    let open = columns_mut(right, height, rest).through(block(middle, 0, rows, rest));
    subtract_lower_product(open, below, beside, home);
    factor_columns(right, height, (middle, rest), source, home)
}

/// [`factor_columns`] for at most [`SMALL`] columns. It works on whole runs of rows, so it leaves
/// rubbish above the diagonal.
#[inline(always)]
fn factor_panel<T: Field>(
    a: &mut [T],
    height: usize,
    (top, width): (usize, usize),
    source: View<'_, T>,
    ops: Arithmetic,
) -> Result<(), usize> {
    let (n, mut roots) = (source.shape().rows, [T::zero(); SMALL]);
    let rows = panel_rows((height, n), top);
    for (j, slot) in roots[..width].iter_mut().enumerate() {
        let (done, column) = a.split_at_mut(j * height);
        let (done, column, k) = (done.chunks_exact(height), &mut column[rows.clone()], top + j);
        let factors = done.clone().map(|earlier| earlier[k].conjugate());
        subtract_columns(column, (done, top), factors, ops);
        let root = root(column[j], Factor::plain(source).at(k, k), n).ok_or(k)?;
        let scale = root.recip();
        map_column(column, |entry| entry.times_real(scale));
        *slot = T::from_real(root);
    }
    for (j, &root) in roots[..width].iter().enumerate() {
        a[top + j + j * height] = root;
    }
    Ok(())
}
