//! Gaussian elimination with partial pivoting, inside a band.
//!
//! It picks the pivots that dense elimination would. A swap moves only the columns that are still
//! open, so each column of `L` stays in the band, and solving makes the swaps as it goes.

// The inner loops run over the lanes of vectors, where an index reads better than an iterator.
#![allow(clippy::needless_range_loop)]

use expr_eval::blocks::try_with_slice;
use expr_eval::memory::Home;
use expr_eval::simd::{Arithmetic, vectorized};
use expr_storage::{Field, LayoutError, ViewMut};
use num_traits::Zero;

use super::sides::{Sides, Substitute, solve_sides};
use super::{Banded, Widths, load};
use crate::Error;
use crate::linalg::lu::is_clear;
use crate::linalg::support::blocks::columns_mut;
use crate::linalg::support::error::SolveError;
use crate::linalg::support::finite::are_finite;
use crate::linalg::support::panel::{each_column, in_runs};
use crate::linalg::support::pivots::{Standing, largest, tolerance};
use crate::linalg::support::scalars::real;
use crate::linalg::support::sensitivity::Original;
use crate::linalg::triangular::substitution::over;

/// The LU factors of a band matrix, borrowed.
#[derive(Clone, Copy)]
pub(crate) struct BandLuFactors<'a, T> {
    /// The band of `entries`: that of the matrix, [with fill](Widths::with_fill).
    pub stored: Widths,
    /// The diagonals above the main one that `U` has filled.
    pub filled: usize,
    /// The multipliers below the diagonal, and `U` on and above it.
    pub entries: &'a [T],
    /// Step `k` swapped row `k` with this one.
    pub swaps: &'a [usize],
}

impl<'a, T: Field> BandLuFactors<'a, T> {
    /// Factors `a`, whatever its entries. `entries` must be zeros, with room for
    /// the fill.
    pub fn new(a: Banded<'_, T>, entries: &'a mut [T], swaps: &'a mut [usize]) -> Self {
        let stored = a.widths().with_fill();
        load(a, stored, entries);
        let filled = eliminate(entries, swaps, stored, a.widths().above);
        Self { stored, filled, entries, swaps }
    }

    /// Lends `f` the same factors, in working memory.
    pub fn lend(
        a: Banded<'_, T>,
        home: Home,
        f: &mut dyn FnMut(BandLuFactors<'_, T>),
    ) -> Result<(), LayoutError> {
        let widths = a.widths();
        let (len, mut outcome) = (widths.with_fill().height().saturating_mul(widths.n), Ok(()));
        try_with_slice(widths.n, 0, home, &mut |swaps| {
            outcome = try_with_slice(len, T::zero(), home, &mut |entries| {
                f(BandLuFactors::new(a, entries, swaps));
            });
        })?;
        outcome
    }

    /// Refuses the factors by the rule of dense LU, with each pivot taken as `margin` times smaller.
    /// They are those of `a`.
    pub fn check(
        self,
        a: Banded<'_, T>,
        margin: usize,
        verb: &'static str,
        home: Home,
    ) -> Result<(), Error> {
        let original = Original::Banded(a);
        let (Widths { n, above, .. }, mut doubtful) = (self.stored, None);
        let is_finite = are_finite(self.entries);
        if !is_finite && !original.is_finite() {
            return Err(SolveError::NonFinite { verb }.into());
        }
        let (share, margin) = (tolerance::<T::Real>(n), real::<T::Real>(margin as f64));
        let quick = share * margin * real(4.0);
        for (k, column) in self.entries.chunks_exact(self.stored.height()).enumerate() {
            if is_clear(&column[above - self.filled..=above], quick) {
                continue;
            } else if !column[above].has_finite_parts() {
                break;
            }
            match Standing::of(column[above].modulus(), self.terms(k, share) * margin, n) {
                Standing::Clear => {}
                Standing::Doubtful => doubtful = doubtful.or(Some(k)),
                Standing::Lost => {
                    return Err(SolveError::Singular { verb, pivot: doubtful.unwrap_or(k) }.into());
                }
            }
        }
        let solve = |x: &mut [T], adjoint| self.solve(columns_mut(x, n, 1), adjoint, home);
        match doubtful {
            None if !is_finite => Err(SolveError::Overflow { verb }.into()),
            Some(pivot) if !is_finite || !original.is_clear_of_singular(&solve, home)? => {
                Err(SolveError::Singular { verb, pivot }.into())
            }
            _ => Ok(()),
        }
    }

    /// `share` of the sum of the moduli of the terms that left pivot `k`.
    fn terms(self, k: usize, share: T::Real) -> T::Real {
        let size = |i, j| self.entries[self.stored.place(i, j)].modulus();
        // Follow the pivot's row back through the swaps, to find its multipliers.
        let (mut row, mut sum) = (self.swaps[k], T::Real::zero());
        for j in (k.saturating_sub(self.filled)..k).rev() {
            if row <= j + self.stored.below {
                sum = sum + share * size(row, j) * size(j, k);
            }
            if row == self.swaps[j] {
                row = j;
            }
        }
        sum
    }

    /// Multiplies `b` by the inverse, or by the `adjoint` of that.
    #[inline(never)]
    pub fn solve(self, b: ViewMut<'_, T>, adjoint: bool, home: Home) {
        solve_sides((self, adjoint), b, home);
    }

    /// Column `k`: the part of `U` above the pivot, the pivot, and the multipliers.
    #[inline(always)]
    fn column(self, k: usize) -> (&'a [T], T, &'a [T]) {
        let Widths { n, below, .. } = self.stored;
        let (higher, lower) = self.entries.split_at(self.stored.place(k, k));
        let higher = &higher[higher.len() - self.filled.min(k)..];
        (higher, lower[0], &lower[1..=below.min(n - 1 - k)])
    }
}

/// The factors, and whether to solve with their adjoint.
impl<T: Field> Substitute<T> for (BandLuFactors<'_, T>, bool) {
    #[inline(always)]
    fn substitute<const W: usize>(self, x: &mut (impl Sides<T, W> + ?Sized), ops: Arithmetic) {
        let ((factors, adjoint), n) = (self, self.0.stored.n);
        if adjoint {
            for k in 0..n {
                let (higher, pivot, _) = factors.column(k);
                let mut row = x.remainder(k, k - higher.len(), higher, ops);
                for lane in 0..W {
                    row[lane] = over(row[lane], pivot.conjugate());
                }
                *x.row(k) = row;
            }
            for k in (0..n).rev() {
                *x.row(k) = x.remainder(k, k + 1, factors.column(k).2, ops);
                x.exchange(k, factors.swaps[k]);
            }
            return;
        }
        for k in 0..n {
            let known = x.exchange(k, factors.swaps[k]);
            x.subtract_from(k + 1, factors.column(k).2, known, ops);
        }
        for k in (0..n).rev() {
            let ((higher, pivot, _), mut known) = (factors.column(k), *x.row(k));
            for lane in 0..W {
                known[lane] = over(known[lane], pivot);
            }
            *x.row(k) = known;
            x.subtract_from(k - higher.len(), higher, known, ops);
        }
    }
}

/// Factors the band `stored`, of which `above` upper diagonals are in use so far. Gives how many are
/// at the end. A zero pivot leaves its column as it is.
#[inline(never)]
fn eliminate<T: Field>(
    entries: &mut [T],
    swaps: &mut [usize],
    stored: Widths,
    above: usize,
) -> usize {
    vectorized(
        #[inline(always)]
        move |ops| {
            let (Widths { n, above: middle, .. }, height) = (stored, stored.height());
            // `reach` is the last column in which a row that has been a pivot's holds anything.
            let (mut reach, mut filled) = (0, 0);
            for k in 0..n {
                let (column, later) = entries[k * height..].split_at_mut(height);
                let column = &mut column[middle..];
                let offset = largest(column).0;
                swaps[k] = k + offset;
                reach = reach.max(k + offset + above).min(n - 1);
                filled = filled.max(reach - k);
                let open = &mut later[..(reach - k) * height];
                if offset != 0 {
                    column.swap(0, offset);
                    for (next, top) in each_column(open, height).zip((0..middle).rev()) {
                        next.swap(top, top + offset);
                    }
                }
                if !column[0].is_zero() {
                    let rows = 1..column.len();
                    in_runs!(rows, |first| update::<T>(column, open, stored, first, ops));
                }
            }
            filled
        },
    )
}

/// Turns `W` rows of `column`, which starts at its pivot, into multipliers. Subtracts those multiples
/// of the pivot's row from the same rows of the `open` columns. Each of these holds a row one place
/// earlier than the last.
#[inline(always)]
fn update<T: Field, const W: usize>(
    column: &mut [T],
    open: &mut [T],
    stored: Widths,
    first: usize,
    ops: Arithmetic,
) {
    let (pivot, mut multipliers) = (column[0], [T::zero(); W]);
    let run = &mut column[first..][..W];
    for i in 0..W {
        multipliers[i] = run[i].quotient(pivot);
    }
    run.copy_from_slice(&multipliers);
    for (next, top) in each_column(open, stored.height()).zip((0..stored.above).rev()) {
        let factor = next[top];
        let run = &mut next[top + first..][..W];
        for i in 0..W {
            run[i] = ops.mul_sub_from(multipliers[i], factor, run[i]);
        }
    }
}
