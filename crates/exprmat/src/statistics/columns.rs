//! Sorting, quantiles, running totals and the like, down each column of a matrix.

use expr_storage::{Dim, Entry, Real, Scalar};

use super::order::{Quantile, Sorter, rank};
use crate::lazy::PartOf;
use crate::{Error, Expr, IntoExpr, Matrix, MatrixRef, Parts, U1};

/// Calls `f` with the entries of `operand` where they are stored, evaluating them first if need be.
pub fn with_entries<E: IntoExpr, U>(
    operand: E,
    f: impl FnOnce(MatrixRef<'_, E::Scalar, E::Rows, E::Cols>) -> Result<U, Error>,
) -> Result<U, Error> {
    let expr = operand.into_expr();
    if let Some(view) = expr.as_view() {
        return f(view);
    }
    f(expr.try_eval()?.view())
}

/// Calls `f` with each run of `len` entries of a matrix.
pub fn in_runs<T: Entry, R: Dim, C: Dim>(
    mut x: Matrix<T, R, C>,
    len: usize,
    f: impl FnMut(&mut [T]),
) -> Matrix<T, R, C> {
    x.as_mut_slice().chunks_exact_mut(len.max(1)).for_each(f);
    x
}

/// Sorts each run of `len` entries.
pub fn sorted<T: Entry + PartialOrd, R: Dim, C: Dim>(
    x: Matrix<T, R, C>,
    len: usize,
) -> Matrix<T, R, C> {
    let mut sorter = Sorter::new(R::MAX.and(C::MAX).is_none());
    in_runs(x, len, |line| sorter.sort(line))
}

/// The places that would sort each run of `len` entries.
pub fn argsort<T: Entry + PartialOrd, R: Dim, C: Dim>(
    x: &Matrix<T, R, C>,
    len: usize,
) -> Result<Matrix<usize, R, C>, Error> {
    let (rows, cols) = x.shape();
    let mut ranked = Matrix::<_, R, C>::try_from_shape_fn(rows, cols, |i, j| (x[(i, j)], 0))?;
    let runs = ranked.as_mut_slice().chunks_exact_mut(len.max(1));
    x.as_slice().chunks_exact(len.max(1)).zip(runs).for_each(|(line, ranked)| rank(line, ranked));
    Matrix::try_from_shape_fn(rows, cols, |i, j| ranked[(i, j)].1)
}

/// The quantile of each column.
pub fn quantiles<T: Real, R: Dim, C: Dim>(
    x: MatrixRef<'_, T, R, C>,
    q: Quantile,
) -> Result<Matrix<T, U1, C>, Error> {
    let mut line = Matrix::<T, R, U1>::try_from_shape_fn(x.nrows(), 1, |_, _| T::zero())?;
    Matrix::try_from_shape_fn(1, x.ncols(), |_, j| {
        line.assign(x.col(j));
        q.of(line.as_mut_slice())
    })
}

/// `total` with one more entry: their sum, or their `PRODUCT`.
#[inline(always)]
pub fn running<T: Scalar, const PRODUCT: bool>(total: T, value: T) -> T {
    if PRODUCT { total * value } else { total + value }
}

/// Turns each entry into the running total of those that lie a multiple of `gap` before it.
pub fn accumulate<T: Scalar, const PRODUCT: bool>(entries: &mut [T], gap: usize) {
    let mut runs = entries.chunks_exact_mut(gap.max(1));
    let Some(mut before) = runs.next() else { return };
    if gap == 1 {
        // The total stays in a register.
        let mut total = before[0];
        for entry in &mut entries[1..] {
            total = running::<T, PRODUCT>(total, *entry);
            *entry = total;
        }
        return;
    }
    for run in runs {
        let pairs = run.iter_mut().zip(&*before);
        pairs.for_each(|(entry, &total)| *entry = running::<T, PRODUCT>(total, *entry));
        before = run;
    }
}

/// `shift` as a number of places toward the end of a line of `len` entries, below `len` or zero.
#[inline]
pub fn places(shift: isize, len: usize) -> usize {
    shift.rem_euclid(len.max(1) as isize) as usize
}

/// Rolls `entries` by `shift` runs of `gap` entries.
pub fn roll<T>(entries: &mut [T], shift: isize, gap: usize) {
    entries.rotate_right(places(shift, entries.len() / gap.max(1)) * gap);
}

/// Each row less the one before it, or each column.
pub fn differences<T: Scalar, R: Dim, C: Dim>(
    x: MatrixRef<'_, T>,
    is_down: bool,
) -> Result<Matrix<T, R, C>, Error> {
    let (down, across) = (x.nrows().min(is_down.into()), x.ncols().min((!is_down).into()));
    let block = |i, j| x.block(i, j, x.nrows() - down, x.ncols() - across);
    (block(down, across) - block(0, 0)).try_into_dims()?.try_eval()
}

/// What [`differences`] gives down the columns of `E`, and along its rows.
pub type Shorter<E> =
    Matrix<<E as IntoExpr>::Scalar, PartOf<<E as IntoExpr>::Rows>, <E as IntoExpr>::Cols>;
pub type Narrower<E> =
    Matrix<<E as IntoExpr>::Scalar, <E as IntoExpr>::Rows, PartOf<<E as IntoExpr>::Cols>>;
