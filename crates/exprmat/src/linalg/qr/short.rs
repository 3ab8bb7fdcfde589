//! Unrolled code for the reflectors of at most [`SMALL`] entries: all those of a small matrix, and
//! the last few of a square one.

use expr_storage::{Dim, Field, Shape, ViewMut};

use super::rank::Corner;
use super::reflector::{make, reflect};
use crate::linalg::support::blocks::{block, column_of, columns, columns_mut};
use crate::linalg::support::sizes::{SMALL, counting_down, small_side, unrolled};
use crate::linalg::triangular::Triangle;
use crate::linalg::triangular::substitution::System;

/// The index of the first short reflector of a matrix of `rows` rows.
#[inline(always)]
pub(super) fn first(rows: usize) -> usize {
    rows.saturating_sub(SMALL)
}

/// Finishes factoring the columns `a`, from the [`first`] short reflector on. `taus` has an entry for
/// each column, and `R` must allow the rows that are left.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn factor<T: Field, R: Dim>(a: &mut [T], rows: usize, taus: &mut [T::Real]) {
    let cols = taus.len();
    counting_down::<R>(
        rows - first(rows),
        #[inline(always)]
        |rest| {
            let k = rows - 1 - rest;
            if rest == 0 || k >= cols {
                return;
            }
            // A local copy can stay in registers while the later columns are written.
            let (x, stored) = (&mut [T::zero(); SMALL][..=rest], &mut a[k * rows + k..][..=rest]);
            x.copy_from_slice(stored);
            let tau = make::<T, true>(x);
            stored.copy_from_slice(x);
            taus[k] = tau;
            for j in k + 1..cols {
                reflect::<T, true>(&x[1..], tau, &mut a[j * rows + k..][..=rest]);
            }
        },
    );
}

/// Multiplies the column `y` by each short reflector in `a` in turn.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn apply_adjoint<T: Field, R: Dim>(a: &[T], taus: &[T::Real], y: &mut [T]) {
    let (rows, mut last) = (y.len(), [T::zero(); SMALL]);
    counting_down::<R>(
        rows - first(rows),
        #[inline(always)]
        |rest| last[SMALL - 1 - rest] = y[rows - 1 - rest],
    );
    counting_down::<R>(
        rows - first(rows),
        #[inline(always)]
        |rest| {
            let (k, open) = (rows - 1 - rest, &mut last[SMALL - 1 - rest..]);
            if rest > 0 && k < taus.len() {
                reflect::<T, true>(&a[k * rows + k + 1..][..rest], taus[k], open);
            }
            y[k] = open[0];
        },
    );
}

/// Multiplies the column `y`, of the small and fixed height `R`, by the `Q` in `a`.
#[inline(always)]
pub(super) fn apply<T: Field, R: Dim>(a: &[T], taus: &[T::Real], y: &mut [T]) {
    let rows = R::FIXED.unwrap_or(0);
    counting_down::<R>(
        rows.saturating_sub(1),
        #[inline(always)]
        |k| {
            if k < taus.len() {
                reflect::<T, true>(&a[k * rows..][k + 1..rows], taus[k], &mut y[k..rows]);
            }
        },
    );
}

/// Factors a small matrix. Returns whether its columns are plainly independent.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn factor_small<T: Field, R: Dim, C: Dim>(
    a: &mut [T],
    rows: usize,
    taus: &mut [T::Real],
) -> bool {
    factor::<T, R>(a, rows, taus);
    if rows < taus.len() {
        return false;
    }
    let r = Corner { entries: a, height: rows, side: taus.len() };
    let (mut clear, share) = (true, r.safe_share());
    unrolled::<C>(
        r.side,
        #[inline(always)]
        |k| clear &= r.stands_out(k, share),
    );
    clear
}

/// Solves with what [`factor_small`] has left of a matrix that is not wide. The columns of `b` must be
/// adjacent entries.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn solve_small<T: Field, R: Dim, C: Dim>(
    a: &[T],
    taus: &[T::Real],
    mut b: ViewMut<'_, T>,
) {
    let (Shape { rows, cols }, n) = (b.shape(), taus.len());
    for j in 0..if rows == 0 { 0 } else { cols } {
        apply_adjoint::<T, R>(a, taus, column_of(&mut b, j));
    }
    let r = columns(a, rows, n).through(block(0, 0, n, n));
    System::new(r, Triangle::UPPER).solve::<C>(b.through(block(0, 0, n, cols)));
}

/// [`factor_small`] for a square matrix whose side is known only at run time.
#[inline(never)]
pub(super) fn factor_square<T: Field, D: Dim>(a: &mut [T], taus: &mut [T::Real]) -> bool {
    let n = small_side::<D>(taus.len());
    factor_small::<T, D, D>(&mut a[..n * n], n, &mut taus[..n])
}

/// [`solve_small`] for one column and such a matrix.
#[inline(never)]
pub(super) fn solve_square<T: Field, D: Dim>(a: &[T], taus: &[T::Real], x: &mut [T]) {
    let n = small_side::<D>(x.len());
    solve_small::<T, D, D>(&a[..n * n], &taus[..n], columns_mut(x, n, 1));
}
