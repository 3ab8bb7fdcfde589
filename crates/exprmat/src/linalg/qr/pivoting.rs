//! Householder QR with column pivots.
//!
//! Each pivot depends on the step before, so a panel cannot be factored ahead. What can wait is
//! the update of the later columns: it is put off for a panel's width, and is then one product.

use core::mem::replace;
use core::ops::Range;

use expr_eval::blocks::{Factor, subtract_product, try_with_slice};
use expr_eval::memory::Home;
use expr_storage::{Field, LayoutError, Real};

use super::reflector::{eliminate, make};
use crate::linalg::support::blocks::{as_column, column, column_mut, negated_product, plain, take};
use crate::linalg::support::vectors::{negated_dots, norm};
use crate::{MatrixMut, Parts, PartsMut};

/// The number of reflectors whose update is delayed.
const PANEL: usize = 16;
/// The fewest entries for which that pays.
const LARGE: usize = 96 * 96;

/// The norms of a column, which are swapped along with it.
#[derive(Clone, Copy, Debug)]
pub(in crate::linalg) struct Column<T> {
    /// Where it stood in the matrix.
    pub origin: usize,
    /// Its norm there.
    pub norm: T,
    /// The norm of what is left of it, below the finished rows.
    left: T,
    /// `left` when it was last computed from the entries. Since then it has been downdated.
    summed: T,
    /// The column is spent once no more than this share of its norm is left. Spent columns go last.
    pub tolerance: T,
}

impl<T: Real> Column<T> {
    pub fn new(origin: usize, norm: T, tolerance: T) -> Self {
        Self { origin, norm, left: norm, summed: norm, tolerance }
    }

    /// Downdates `left` by an entry of modulus `size`. Returns false if that cancels so much that
    /// it must be computed again from the entries.
    fn shorten(&mut self, size: T) -> bool {
        if self.left.is_zero() {
            return true;
        }
        let share = size / self.left;
        self.left = self.left * ((T::one() - share) * (T::one() + share)).max(T::zero()).sqrt();
        self.is_reliable()
    }

    fn is_reliable(&self) -> bool {
        self.left >= self.summed * T::epsilon().sqrt().sqrt()
    }
}

/// What the next pivot has most of, among the columns that are not spent.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rule {
    /// What is left of it.
    Length,
    /// What is left as a share of its norm, as if all had started with a norm of one.
    Share,
}

impl Rule {
    /// The best of `columns`, and whether even that is spent.
    fn choose<T: Real>(self, columns: &[Column<T>]) -> (usize, bool) {
        let merit = |column: &Column<T>| {
            let share = if column.norm.is_zero() { T::zero() } else { column.left / column.norm };
            let is_live = share > column.tolerance;
            (is_live, if self == Self::Share { share } else { column.left }, column.left)
        };
        let mut best = (0, merit(&columns[0]));
        for (index, merit) in columns.iter().map(merit).enumerate().skip(1) {
            if merit > best.1 {
                best = (index, merit);
            }
        }
        (best.0, !best.1.0)
    }
}

/// A factorisation under way.
struct Pivoting<'a, T: Field> {
    a: MatrixMut<'a, T>,
    taus: &'a mut [T::Real],
    columns: &'a mut [Column<T::Real>],
    row_order: &'a mut [usize],
    rule: Rule,
    rank: usize,
    home: Home,
}

/// Replaces `a` with the QR factorisation of its columns in a new order, which `columns` records.
/// Only their tolerances need be set. Returns how many pivots came before the first that was spent.
///
/// Unless `row_order` is empty, the rows are pivoted too, and it is swapped to match. That keeps
/// small rows accurate beside large ones.
pub(super) fn factor<T: Field>(
    mut a: MatrixMut<'_, T>,
    taus: &mut [T::Real],
    columns: &mut [Column<T::Real>],
    row_order: &mut [usize],
    rule: Rule,
    home: Home,
) -> Result<usize, LayoutError> {
    let ((rows, cols), count) = (a.shape(), taus.len());
    for (j, record) in columns.iter_mut().enumerate() {
        *record = Column::new(j, norm(column(a.view(), j)), record.tolerance);
    }
    let mut state = Pivoting { a: a.view_mut(), taus, columns, row_order, rule, rank: count, home };
    let is_large = |k: usize| count - k > 2 * PANEL && (rows - k) * (cols - k) >= LARGE;
    let mut k = 0;
    if is_large(0) {
        try_with_slice((PANEL + 1) * cols, T::zero(), home, &mut |mut room| {
            let mut pending = take(&mut room, cols, PANEL);
            while is_large(k) {
                k = state.factor_panel(k, pending.view_mut(), room);
            }
        })?;
    }
    for k in k..count {
        state.bring_pivot(k);
        state.bring_row(k);
        state.taus[k] = eliminate(state.a.slice_mut(k.., k..));
        if !state.shorten_columns(k) {
            state.sum_again(k + 1);
        }
    }
    Ok(state.rank)
}

impl<T: Field> Pivoting<'_, T> {
    /// Swaps the best column into place `k`, and returns where it was.
    fn bring_pivot(&mut self, k: usize) -> usize {
        let (offset, is_spent) = self.rule.choose(&self.columns[k..]);
        if is_spent {
            self.rank = self.rank.min(k);
        }
        self.a.swap_cols(k, k + offset);
        self.columns.swap(k, k + offset);
        k + offset
    }

    /// If rows are pivoted, swaps the one with the largest entry in column `k` into place `k`.
    fn bring_row(&mut self, k: usize) {
        if !self.row_order.is_empty() {
            let x = column(self.a.view(), k);
            let larger =
                |best: usize, i: usize| if x[i].modulus() > x[best].modulus() { i } else { best };
            let best = (k..x.len()).fold(k, larger);
            self.a.swap_rows(k, best);
            self.row_order.swap(k, best);
        }
    }

    /// Takes the finished row `k` out of the later norms, and returns whether all are reliable.
    fn shorten_columns(&mut self, k: usize) -> bool {
        let later = self.columns.iter_mut().enumerate().skip(k + 1);
        later.fold(true, |all, (j, record)| all & record.shorten(self.a[(k, j)].modulus()))
    }

    /// Sums the unreliable norms from row and column `k` on.
    fn sum_again(&mut self, k: usize) {
        for (j, record) in self.columns.iter_mut().enumerate().skip(k) {
            if !record.is_reliable() {
                record.left = norm(&column(self.a.view(), j)[k..]);
                record.summed = record.left;
            }
        }
    }

    /// Factors up to [`PANEL`] columns from `start` on, and returns the index of the next. The
    /// update of the later columns, `V * pending.t()`, is delayed until the end, except in the
    /// finished rows. `row` is workspace for one row.
    fn factor_panel(
        &mut self,
        start: usize,
        mut pending: MatrixMut<'_, T>,
        row: &mut [T],
    ) -> usize {
        let (home, cols, mut k, mut is_reliable) = (self.home, self.a.ncols(), start, true);
        while is_reliable && k < start + PANEL {
            let (step, pivot) = (k - start, self.bring_pivot(k));
            pending.swap_rows(k, pivot);
            self.catch_up(start, k..k + 1, &pending);
            self.bring_row(k);
            let v = &mut column_mut(&mut self.a, k)[k..];
            let tau = make::<T, false>(v);
            let diagonal = replace(&mut v[0], T::one());
            self.taus[k] = tau;

            let (a, along) = (self.a.slice(k.., start..), &mut row[..cols - start]);
            negated_dots(column(a, step), a, along, home);
            along.iter_mut().for_each(|entry| *entry = entry.times_real(-tau));
            let (earlier, mut next) = pending.slice_mut(k + 1.., ..=step).into_split_at_col(step);
            column_mut(&mut next, 0).copy_from_slice(&along[step + 1..]);
            subtract_product(next.entries, plain(earlier.view()), as_column(&along[..step]), home);

            let (left, right) = (pending.slice(k + 1.., ..=step), a.slice(..1, ..=step).node.t());
            let change = negated_product(&mut &mut *row, plain(left), Factor::plain(right), home);
            for (entry, &change) in self.a.slice_mut(k..=k, k + 1..).iter_mut().zip(&change) {
                *entry = *entry + change;
            }
            self.a[(k, k)] = diagonal;
            is_reliable = self.shorten_columns(k);
            k += 1;
        }
        self.catch_up(start, k..cols, &pending);
        self.sum_again(k);
        k
    }

    /// Applies to `cols` the delayed update from the reflectors `start..cols.start`.
    fn catch_up(&mut self, start: usize, cols: Range<usize>, pending: &MatrixMut<'_, T>) {
        let steps = cols.start - start;
        let (v, rest) = self.a.slice_mut(cols.start.., start..cols.end).into_split_at_col(steps);
        let owed = Factor::plain(pending.slice(cols, ..steps).node.t());
        subtract_product(rest.entries, plain(v.view()), owed, self.home);
    }
}
