//! The Cholesky factorisation.

use core::fmt;

use expr_storage::{Dim, Dyn, Field, View, ViewMut};
use num_traits::Float;

use super::blocking::{
    Factor, Home, SMALL, block, columns_mut, entry, halve, home, is_small, split_at_row,
    subtract_lower_product, unrolled,
};
use super::determinant::{log_product, product};
use super::factors::{CHECK_FIRST, FACTOR, mirrored, solving_methods};
use super::pivots::tolerance;
use super::square::{Square, is_finite_self_adjoint};
use super::substitution::System;
use super::{SolveError, Triangle};
use crate::{Error, Matrix, U1};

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
        // The terms of a pivot add up to the diagonal entry that it started from.
        let floor = |k, _| (tolerance::<T::Real>(n) * factors.at(k, k).real_part()).abs();
        let floors = Matrix::<_, D, U1>::try_from_shape_fn(n, 1, floor)?;
        let outcome = if const { is_small::<D>() } {
            factor_small::<T, D>(factors.padded_mut(), n, floors.as_slice())
        } else {
            let all = columns_mut(factors.padded_mut(), height, n).through(block(0, 0, n, n));
            factor(all, floors.as_slice(), const { home::<D>() })
        };
        match outcome {
            Ok(()) => Ok(Self { factors }),
            Err(pivot) => Err(refusal(a, pivot).into()),
        }
    }

    solving_methods!();

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn apply_inverse(&self, mut b: ViewMut<'_, T>) {
        System::new(self.factors.view(), Triangle::LOWER).solve::<D>(b.reborrow());
        System::new(self.factors.view(), Triangle::LOWER.adjoint()).solve::<D>(b);
    }

    fn apply_adjoint_inverse(&self, b: ViewMut<'_, T>) {
        self.apply_inverse(b);
    }

    /// The inverse of `a`, which is exactly self-adjoint.
    pub fn inverse(&self) -> Matrix<T, D, D> {
        let mut inverse = self.factors.identity();
        self.apply_inverse(inverse.buffer.view_mut());
        mirrored(inverse)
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

/// Factors the first columns of `a`, one for each of `floors`, where a column has `height` entries.
/// Fails with the index of the first pivot that is not above its floor.
#[inline(always)]
fn factor_small<T: Field, D: Dim>(
    a: &mut [T],
    height: usize,
    floors: &[T::Real],
) -> Result<(), usize> {
    let (a, mut outcome) = (&mut a[..height * height], Ok(()));
    unrolled::<D>(
        floors.len(),
        #[inline(always)]
        |j| {
            if outcome.is_err() {
                return;
            }
            for k in 0..j {
                let factor = a[j + k * height].conjugate();
                for i in j..height {
                    a[i + j * height] = a[i + j * height] - a[i + k * height] * factor;
                }
            }
            let pivot = a[j + j * height].real_part();
            if pivot > floors[j] {
                let root = pivot.sqrt();
                a[j + j * height] = T::from_real(root);
                for i in j + 1..height {
                    a[i + j * height] = a[i + j * height].over_real(root);
                }
            } else {
                outcome = Err(j);
            }
        },
    );
    outcome
}

/// [`factor_small`] for a view of at most [`SMALL`] columns, on a copy that is padded to that size.
#[inline(never)]
fn factor_corner<T: Field>(mut a: ViewMut<'_, T>, floors: &[T::Real]) -> Result<(), usize> {
    let (n, mut copy) = (floors.len(), [T::zero(); SMALL * SMALL]);
    assert!(a.shape().rows == n && a.shape().cols == n);
    unrolled::<Dyn>(
        n,
        #[inline(always)]
        |i| (0..=i).for_each(|j| copy[i + j * SMALL] = *entry(&mut a, i, j)),
    );
    factor_small::<T, Dyn>(&mut copy, SMALL, floors)?;
    unrolled::<Dyn>(
        n,
        #[inline(always)]
        |i| (0..=i).for_each(|j| *entry(&mut a, i, j) = copy[i + j * SMALL]),
    );
    Ok(())
}

/// [`factor_small`] for a square view of any size.
fn factor<T: Field>(a: ViewMut<'_, T>, floors: &[T::Real], home: Home) -> Result<(), usize> {
    if floors.len() <= SMALL {
        return factor_corner(a, floors);
    }
    let half = halve(floors.len());
    let (left, right) = a.split_at_col(half);
    let ((mut first, mut below), (_, mut second)) =
        (split_at_row(left, half), split_at_row(right, half));
    factor(first.reborrow(), &floors[..half], home)?;
    System::new(first.view(), Triangle::LOWER).conjugated().by_halves(below.reborrow().t(), home);
    let below = Factor::plain(below.view());
    subtract_lower_product(second.reborrow(), below, below.adjoint(), home);
    factor(second, &floors[half..], home).map_err(|pivot| half + pivot)
}
