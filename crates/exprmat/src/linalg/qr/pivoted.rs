//! The QR factorisation with column pivots, and least squares of any rank.

use expr_core::reduction::real_count;
use expr_eval::blocks::copy;
use expr_storage::{Dim, Dyn, Field, LayoutError, SameDim, View};
use num_traits::{Float, One, Zero};

use super::householder::Direction;
use super::pivoting::{Column, Rule};
use super::{Qr, QrFactors, pivoting};
use crate::error::OrPanic;
use crate::linalg::support::blocks::column;
use crate::linalg::support::error::{SOLVE, SolveError};
use crate::linalg::support::finite::check_result;
use crate::linalg::support::matrices::{computed, from_fn, zeros};
use crate::linalg::support::operands::{finite_right_side, in_place};
use crate::linalg::support::pivots::rounding;
use crate::linalg::support::scalars::real;
use crate::linalg::support::sizes::{home, is_small};
use crate::linalg::support::vectors::norm;
use crate::linalg::triangular::Triangle;
use crate::linalg::triangular::substitution::System;
use crate::sealed::Sealed;
use crate::{Error, Expr, IntoExpr, Matrix, MatrixMut, Parts, PartsMut, U1};

/// The factorisation `a * p = q * r`, where `p` reorders the columns so that the rank shows.
///
/// Each step takes the column of which most is left, but a column goes last once rounding is all
/// that is left of it. So the first [`rank`](Self::rank) entries of the diagonal of `r` fall in
/// size, and the rows after them are negligible. The factors are thin, as those of [`Qr`] are.
///
/// ```
/// # use exprmat::prelude::*;
/// let a = matrix![1.0, 2.0, 3.0; 4.0, 5.0, 6.0; 7.0, 8.0, 9.0];
/// let qr = a.pivoted_qr();
/// assert_eq!((qr.rank(), qr.permutation()), (2, vector![2, 0, 1]));
/// assert!((qr.q() * qr.r() - a * qr.p()).norm() < 1e-13);
/// ```
#[derive(Clone, Debug)]
pub struct PivotedQr<T: Field, R: Dim = Dyn, C: Dim = Dyn> {
    pub(in crate::linalg) qr: Qr<T, R, C>,
    pub(in crate::linalg) columns: Matrix<Column<T::Real>, C, U1>,
    rank: usize,
}

impl<T: Field, R: Dim, C: Dim> PivotedQr<T, R, C> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unfactored(a: Matrix<T, R, C>) -> Result<Self, Error> {
        let zero = T::Real::zero();
        let columns = from_fn(a.ncols(), 1, |j, _| Column::new(j, zero, zero))?;
        Ok(Self { qr: Qr::unfactored(a)?, columns, rank: 0 })
    }

    /// Pivots on the longest column, however little is left of it. Unless `row_order` is empty,
    /// rows are pivoted too, and it is swapped to match.
    pub(in crate::linalg) fn by_length(
        a: Matrix<T, R, C>,
        row_order: &mut [usize],
    ) -> Result<Self, Error> {
        let mut qr = Self::unfactored(a)?;
        qr.factor(Rule::Length, row_order)?;
        Ok(qr)
    }

    /// Pivots on the column of which the largest share is left. This defines the rank.
    pub(in crate::linalg) fn by_share(a: Matrix<T, R, C>) -> Result<Self, Error> {
        let mut qr = Self::unfactored(a)?;
        qr.factor_to_rounding(Rule::Share)?;
        Ok(qr)
    }

    /// Pivots on the longest column that is not spent, and finds the rank of
    /// [`by_share`](Self::by_share).
    pub(in crate::linalg) fn new(a: View<'_, T>) -> Result<Self, Error> {
        let mut qr = Self::unfactored(computed(a)?)?;
        qr.factor_to_rounding(Rule::Length)?;
        if qr.check(SOLVE).is_ok() && !qr.has_plain_rank()? {
            qr.factor_again(a)?;
        }
        Ok(qr)
    }

    fn factor(&mut self, rule: Rule, row_order: &mut [usize]) -> Result<(), LayoutError> {
        let count = self.qr.count();
        let (a, taus) =
            (self.qr.factors.view_mut().into_dyn_mut(), &mut self.qr.taus.as_mut_slice()[..count]);
        self.rank = pivoting::factor(
            a,
            taus,
            self.columns.as_mut_slice(),
            row_order,
            rule,
            home::<R, C>(),
        )?;
        Ok(())
    }

    /// Factors, and counts a column as spent once rounding error may be all that is left of it.
    fn factor_to_rounding(&mut self, rule: Rule) -> Result<(), LayoutError> {
        let tolerance = self.tolerance();
        self.columns.iter_mut().for_each(|column| column.tolerance = tolerance);
        self.factor(rule, &mut [])
    }

    fn tolerance(&self) -> T::Real {
        rounding(self.qr.factors.nrows(), self.qr.factors.ncols())
    }

    /// Whether any choice of pivots would give this rank: the columns that count are well clear of
    /// dependent, and what is left of the others is well below the tolerance.
    fn has_plain_rank(&self) -> Result<bool, LayoutError> {
        let (rank, columns, margin) = (self.rank, self.columns.as_slice(), real::<T::Real>(4.0));
        let (r, tolerance) = (self.qr.factors.into_dyn(), self.tolerance());
        let is_gone = |j: usize| {
            let left = &column(r, j)[rank..r.nrows().min(j + 1)];
            norm(left) * margin <= tolerance * columns[j].norm
        };
        let floor = tolerance * margin * real_count::<T::Real>(columns.len() - rank + 1).sqrt();
        // With unit columns, the least singular value is over half the determinant.
        let shares = (0..rank).map(|k| r[(k, k)].modulus() / columns[k].norm);
        Ok((rank..columns.len()).all(is_gone)
            && (shares.fold(T::Real::one(), |product, share| product * share) > floor
                || self.qr.corner(rank).least_singular_value(home::<R, C>())? > floor))
    }

    /// Factors `a` by share to learn which columns count, and then by length with those first.
    #[cold]
    fn factor_again(&mut self, a: View<'_, T>) -> Result<(), LayoutError> {
        copy(a, self.qr.factors.buffer.view_mut());
        self.factor_to_rounding(Rule::Share)?;
        for (k, column) in self.columns.iter_mut().enumerate() {
            column.tolerance =
                if k < self.rank { Float::neg_infinity() } else { Float::infinity() };
        }
        self.columns.as_mut_slice().sort_unstable_by_key(|column| column.origin);
        copy(a, self.qr.factors.buffer.view_mut());
        self.factor(Rule::Length, &mut [])
    }

    /// The number of independent columns, as [`Decompose::rank`](crate::linalg::Decompose::rank)
    /// gives it. It means nothing unless the matrix was finite.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// For each column of `q * r`, the index of that column in `a`.
    pub fn permutation(&self) -> Matrix<usize, C, U1> {
        self.try_permutation().or_panic()
    }

    fn try_permutation(&self) -> Result<Matrix<usize, C, U1>, Error> {
        from_fn(self.columns.len(), 1, |k, _| self.columns[k].origin)
    }

    /// The permutation, as a matrix.
    pub fn p(&self) -> Matrix<T, C, C> {
        let mut p = zeros(self.columns.len(), self.columns.len()).or_panic();
        self.columns.iter().enumerate().for_each(|(k, column)| p[(column.origin, k)] = T::one());
        p
    }

    /// The square matrix whose first columns are `q`. Those after the first [`rank`](Self::rank)
    /// span what is orthogonal to the columns of `a`.
    pub fn full_q(&self) -> Matrix<T, R, R> {
        self.qr.full_q()
    }

    /// The `x` that minimises the norm of `a * x - b`, and the shortest if there are many.
    ///
    /// It is an error if `a`, `b` or `x` is not finite. If the rank is below the number of
    /// columns, each call factors `r` again, so pass right sides together.
    pub fn solve<B: IntoExpr<Scalar = T>>(&self, b: B) -> Result<Matrix<T, C, B::Cols>, Error>
    where
        R: SameDim<B::Rows>,
    {
        self.solve_owned(finite_right_side::<R, B>(self.qr.factors.shape(), b)?)
    }

    /// [`solve`](Self::solve) in the memory of `b`, whose first `a.ncols()` rows become `x`.
    ///
    /// It has the errors of [`Qr::solve_in_place`], and also refuses a rank below the number of
    /// columns.
    pub fn solve_in_place<B: PartsMut<Scalar = T>>(&self, b: &mut B) -> Result<(), Error>
    where
        R: SameDim<B::Rows>,
    {
        in_place(self.qr.factors.shape(), b)?;
        self.check(SOLVE)?;
        let (rank, needed) = (self.rank, self.columns.len());
        if rank < needed {
            Err(SolveError::RankDeficient { verb: SOLVE, rank, needed })?;
        }
        let mut order = self.try_permutation()?;
        self.qr.solve_in_place(b)?;
        for k in 0..needed {
            while order[k] != k {
                let place = order[k];
                b.swap_rows(k, place);
                order.as_mut_slice().swap(k, place);
            }
        }
        Ok(())
    }

    /// Refuses a matrix that was not finite, or has a column whose norm or pivot is not.
    pub(in crate::linalg) fn check(&self, verb: &'static str) -> Result<(), Error> {
        if self.columns.iter().any(|column| column.norm.is_nan()) {
            Err(SolveError::NonFinite { verb })?;
        }
        self.columns.iter().try_for_each(|column| check_result(verb, &[column.norm]))?;
        (0..self.qr.count()).try_for_each(|k| check_result(verb, &[self.qr.factors[(k, k)]]))
    }

    pub(in crate::linalg) fn solve_owned<K: Dim>(
        &self,
        mut b: Matrix<T, R, K>,
    ) -> Result<Matrix<T, C, K>, Error> {
        self.check(SOLVE)?;
        let (cols, rank) = (self.columns.len(), self.rank);
        let mut x = zeros(cols, b.ncols())?;
        if x.is_empty() {
            return Ok(x);
        }
        self.qr.apply(Direction::Adjoint, b.view_mut().into_dyn_mut());
        if rank == cols {
            self.substitute(Triangle::UPPER, b.rows_mut(..rank));
            for j in 0..b.ncols() {
                (0..cols).for_each(|k| x[(self.columns[k].origin, j)] = b[(k, j)]);
            }
        } else {
            self.shortest_solution(&b, &mut x)?;
        }
        check_result(SOLVE, x.as_slice())?;
        Ok(x)
    }

    /// Solves with the corner of `r` that is as high as `b`.
    fn substitute<M: Dim, K: Dim>(&self, triangle: Triangle, b: MatrixMut<'_, T, M, K>) {
        let system = System::new(self.qr.factors.top_left(b.nrows(), b.nrows()).node, triangle);
        // Either type may be the one that bounds the side.
        if const { is_small::<C>() || R::MAX.is_none() } {
            system.solve::<C>(b.entries);
        } else {
            system.solve::<R>(b.entries);
        }
    }

    /// Finds the shortest `x` that the first `rank` rows of `r` take to those of `c`, from the QR
    /// factorisation of their adjoint.
    ///
    /// The rows of that adjoint differ in scale as the columns of `a` do. Reflectors keep each
    /// row's own accuracy only if both rows and columns are pivoted.
    fn shortest_solution<K: Dim>(
        &self,
        c: &Matrix<T, R, K>,
        x: &mut Matrix<T, C, K>,
    ) -> Result<(), Error> {
        let (cols, rank, columns) = (self.columns.len(), self.rank, &self.columns);
        // Rounding in a long dependent column must not pass for a share in a short one.
        let tolerance = self.tolerance();
        let adjoint = from_fn::<T, C, R::Part>(cols, rank, |j, k| {
            let entry = self.qr.factors[(k, j)];
            let is_noise = j >= rank && entry.modulus() <= tolerance * columns[j].norm;
            if j < k || is_noise { T::zero() } else { entry.conjugate() }
        })?;
        let mut order = self.try_permutation()?;
        let second = PivotedQr::by_length(adjoint, order.as_mut_slice())?;
        second.check(SOLVE).map_err(|_| SolveError::Overflow { verb: SOLVE })?;
        let mut y = from_fn::<T, C, K>(cols, c.ncols(), |k, j| {
            if k < rank { c[(second.columns[k].origin, j)] } else { T::zero() }
        })?;
        second.substitute(Triangle::UPPER.adjoint(), y.rows_mut(..rank));
        second.qr.apply(Direction::Plain, y.view_mut().into_dyn_mut());
        for j in 0..c.ncols() {
            (0..cols).for_each(|i| x[(order[i], j)] = y[(i, j)]);
        }
        Ok(())
    }
}

/// # The factors of a square type
impl<T: Field, D: Dim> PivotedQr<T, D, D> {
    /// The factor with orthonormal columns. A `Dyn` matrix need not be square.
    pub fn q(&self) -> Matrix<T, D, D> {
        self.qr.q()
    }

    /// The upper triangular factor.
    pub fn r(&self) -> Matrix<T, D, D> {
        self.qr.r()
    }
}

impl<T: Field, R: Dim, C: Dim> Sealed for PivotedQr<T, R, C> {}

impl<T: Field, R: Dim, C: Dim> QrFactors<T, R, C> for PivotedQr<T, R, C> {
    fn q(&self) -> Matrix<T, R, C::Part> {
        self.qr.q()
    }

    fn r(&self) -> Matrix<T, R::Part, C> {
        self.qr.r()
    }
}
