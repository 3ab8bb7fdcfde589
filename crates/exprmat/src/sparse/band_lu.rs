//! The LU factors of a band matrix, kept to solve with many times.

use core::fmt;

use expr_eval::memory::Home;
use expr_storage::{Dyn, Field, SameDim};

use super::BandMatrix;
use crate::error::OrPanic;
use crate::linalg::banded::{BandLuFactors, Widths};
use crate::linalg::support::determinant::{log_product, product};
use crate::linalg::support::error::FACTOR;
use crate::linalg::support::matrices::zeros;
use crate::linalg::support::operands::{Solution, in_place, right_side};
use crate::{DMatrix, DVector, Error, IntoExpr, PartsMut};

/// The LU factors of a [`BandMatrix`], from [`lu`](BandMatrix::lu). Row swaps widen the band, so
/// they take `n * (2 * below + above + 1)` entries.
///
/// ```
/// # use exprmat::prelude::*;
/// use exprmat::sparse::BandMatrix;
///
/// // Implicit steps of the heat equation.
/// let lu = BandMatrix::from_fn(1000, 1, 1, |i, j| if i == j { 3.0 } else { -1.0 }).lu()?;
/// let mut heat = DVector::from_fn(1000, |i, _| f64::from(i == 500));
/// for _ in 0..10 {
///     lu.solve_in_place(&mut heat);
/// }
/// assert!((heat.sum() - 1.0).abs() < 1e-12);
/// # Ok::<(), exprmat::Error>(())
/// ```
#[derive(Clone)]
pub struct BandLu<T: Field> {
    stored: Widths,
    filled: usize,
    entries: DMatrix<T>,
    swaps: DVector<usize>,
}

impl<T: Field> BandLu<T> {
    pub(super) fn new(matrix: &BandMatrix<T>) -> Result<Self, Error> {
        let (a, widths, stored) = (matrix.banded(), matrix.widths, matrix.widths.with_fill());
        let mut entries: DMatrix<T> = zeros(stored.height(), widths.n)?;
        let mut swaps: DVector<usize> = zeros(widths.n, 1)?;
        let factors = BandLuFactors::new(a, entries.as_mut_slice(), swaps.as_mut_slice());
        factors.check(a, 1, FACTOR, Home::Heap)?;
        let filled = factors.filled;
        Ok(Self { stored, filled, entries, swaps })
    }

    fn factors(&self) -> BandLuFactors<'_, T> {
        let (entries, swaps) = (self.entries.as_slice(), self.swaps.as_slice());
        BandLuFactors { stored: self.stored, filled: self.filled, entries, swaps }
    }

    fn shape(&self) -> (usize, usize) {
        (self.stored.n, self.stored.n)
    }

    /// Solves `a * x = b`, for a vector or a matrix `b`. NaN in `b` passes through.
    ///
    /// Panics if `b` is not as high as `a`. See [`try_solve`](Self::try_solve).
    #[track_caller]
    pub fn solve<B: IntoExpr<Scalar = T>>(&self, b: B) -> Solution<Dyn, B>
    where
        Dyn: SameDim<B::Rows>,
    {
        self.try_solve(b).or_panic()
    }

    /// [`solve`](Self::solve), with an error in place of a panic.
    pub fn try_solve<B: IntoExpr<Scalar = T>>(&self, b: B) -> Result<Solution<Dyn, B>, Error>
    where
        Dyn: SameDim<B::Rows>,
    {
        let mut x = right_side(self.shape(), b)?;
        self.factors().solve(x.buffer.view_mut(), false, Home::Heap);
        Ok(x)
    }

    /// Replaces `b`, a matrix or a mutable view, with the solution of `a * x = b`.
    ///
    /// Panics, before writing anything, if `b` is not as high as `a`. See
    /// [`try_solve_in_place`](Self::try_solve_in_place).
    #[track_caller]
    pub fn solve_in_place<B: PartsMut<Scalar = T>>(&self, b: &mut B) {
        self.try_solve_in_place(b).or_panic()
    }

    /// [`solve_in_place`](Self::solve_in_place), with an error in place of a panic.
    pub fn try_solve_in_place<B: PartsMut<Scalar = T>>(&self, b: &mut B) -> Result<(), Error> {
        self.factors().solve(in_place(self.shape(), b)?, false, Home::Heap);
        Ok(())
    }

    /// The pivots, each negated if it took a swap.
    fn signed_pivots(&self) -> impl Iterator<Item = T> + Clone {
        self.swaps.as_slice().iter().enumerate().map(|(k, &row)| {
            let pivot = self.entries.as_slice()[self.stored.place(k, k)];
            if row == k { pivot } else { -pivot }
        })
    }

    /// The determinant of `a`.
    pub fn determinant(&self) -> T {
        product(self.signed_pivots())
    }

    /// The sign of the determinant, and the natural logarithm of its modulus.
    pub fn log_determinant(&self) -> (T, T::Real) {
        log_product(self.signed_pivots())
    }
}

impl<T: Field> fmt::Debug for BandLu<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("BandLu");
        fields.field("side", &self.stored.n).field("below", &self.stored.below);
        fields.field("above", &self.filled).finish_non_exhaustive()
    }
}
