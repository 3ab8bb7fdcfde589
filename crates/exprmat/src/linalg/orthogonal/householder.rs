//! Sequences of reflectors: factoring without pivots, and multiplying by `Q`.
//!
//! A panel of reflectors is `I - V * T * V.adjoint()` for a small triangle `T`, which turns most
//! of the work into matrix products.

use expr_eval::borrowed::{Outcome, multiply, with_slice};
use expr_eval::memory::Home;
use expr_storage::{Field, View};

use super::columns::{column, column_mut, column_pair, subtract_multiple, take};
use super::reflector::{eliminate, make, reflect};
use crate::{MatrixMut, MatrixRef, Parts, PartsMut};

/// Which of `Q` and its adjoint multiplies a matrix.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Adjoint,
    Plain,
    /// `Q`, for a matrix that is zero below its diagonal.
    PlainOnTriangle,
}

/// The most columns that a panel reflects in one go, which bounds its working memory.
const STRETCH: usize = 256;

/// The columns of the next panel of a matrix of `cols` columns, or `None` if panels do not pay.
fn panel_width(rows: usize, cols: usize) -> Option<usize> {
    match rows.min(cols) {
        ..=8 => None,
        _ if rows * cols <= 40 * 40 => None,
        ..=64 => Some(8),
        65..=160 => Some(16),
        161..=640 => Some(32),
        _ => Some(64),
    }
}

/// Lends `f` the working memory of [`reflect_by_panel`].
fn with_room<T: Field>(
    (rows, width, cols): (usize, usize, usize),
    home: Home,
    f: &mut dyn FnMut(&mut [T]),
) {
    let copies = if T::IS_COMPLEX { 2 } else { 1 };
    with_slice(width * (copies * rows + width + 2 * cols.min(STRETCH)), T::zero(), home, f);
}

/// Replaces `a` with `R` and the tails of its reflectors. `taus` has an entry for each of them.
pub(super) fn factor<T: Field>(mut a: MatrixMut<'_, T>, taus: &mut [T::Real], home: Home) {
    let (rows, cols) = a.shape();
    match panel_width(rows, cols) {
        None => factor_in(a, taus, &mut [], home),
        Some(width) => with_room((rows, width, cols), home, &mut |room| {
            factor_in(a.view_mut(), taus, room, home);
        }),
    }
}

fn factor_in<T: Field>(mut a: MatrixMut<'_, T>, taus: &mut [T::Real], room: &mut [T], home: Home) {
    let mut k = 0;
    while k < taus.len() {
        let rest = a.slice_mut(k.., k..);
        if let Some(width) = panel_width(rest.nrows(), rest.ncols()) {
            let (mut panel, rest) = rest.into_split_at_col(width);
            let taus = &mut taus[k..k + width];
            factor_in(panel.view_mut(), taus, room, home);
            reflect_by_panel(panel.view(), taus, Direction::Adjoint, rest, room, home);
            k += width;
        } else {
            taus[k] = eliminate(rest, home);
            k += 1;
        }
    }
}

/// [`factor`] for the entries of a small matrix, whose sizes the caller's types bound.
#[inline(always)]
pub(super) fn factor_inline<T: Field>(a: &mut [T], rows: usize, taus: &mut [T::Real]) {
    let cols = taus.len();
    for k in 0..rows.min(cols) {
        let (done, rest) = a.split_at_mut((k + 1) * rows);
        let x = &mut done[k * rows + k..];
        taus[k] = make::<T, true>(x);
        if k + 1 < rows {
            for j in 0..cols - k - 1 {
                reflect::<T, true>(&x[1..], taus[k], &mut rest[j * rows + k..(j + 1) * rows]);
            }
        }
    }
}

/// Multiplies the column `y` by the adjoint of the `Q` that [`factor_inline`] has left in `a`.
#[inline(always)]
pub(super) fn apply_adjoint_inline<T: Field>(a: &[T], taus: &[T::Real], y: &mut [T]) {
    let rows = y.len();
    for k in 0..taus.len().min(rows.saturating_sub(1)) {
        reflect::<T, true>(&a[k * rows + k + 1..(k + 1) * rows], taus[k], &mut y[k..]);
    }
}

/// Multiplies `b`, which is column-major, by the square `Q` whose reflectors are in `a`.
pub(super) fn apply<T: Field>(
    a: MatrixRef<'_, T>,
    taus: &[T::Real],
    direction: Direction,
    mut b: MatrixMut<'_, T>,
    home: Home,
) {
    let ((rows, cols), count) = (b.shape(), taus.len());
    let width = panel_width(rows, count.min(2 * cols)).unwrap_or(1);
    let mut run = |room: &mut [T]| {
        let panels = count.div_ceil(width);
        for step in 0..panels {
            let k = width * if direction == Direction::Adjoint { step } else { panels - 1 - step };
            let skipped = if direction == Direction::PlainOnTriangle { k } else { 0 };
            let (mut b, end) = (b.slice_mut(k.., skipped..), count.min(k + width));
            if end - k > 1 {
                reflect_by_panel(a.slice(k.., k..end), &taus[k..end], direction, b, room, home);
            } else {
                let tail = &column(a, k)[k + 1..];
                (0..b.ncols())
                    .for_each(|j| reflect::<T, false>(tail, taus[k], column_mut(&mut b, j)));
            }
        }
    };
    if width == 1 { run(&mut []) } else { with_room((rows, width, cols), home, &mut run) }
}

/// Multiplies `b` by all the reflectors of `panel` at once.
fn reflect_by_panel<T: Field>(
    panel: MatrixRef<'_, T>,
    taus: &[T::Real],
    direction: Direction,
    mut b: MatrixMut<'_, T>,
    mut room: &mut [T],
    home: Home,
) {
    let ((rows, width), cols) = (panel.shape(), b.ncols());
    let product = |out: MatrixMut<'_, T>, outcome, left: View<'_, T>, right: View<'_, T>| {
        multiply(out.entries, outcome, (left, right), home);
    };
    let mut v = take(&mut room, rows, width);
    for j in 0..width {
        let (above, tail) = column_mut(&mut v, j).split_at_mut(j + 1);
        above.fill(T::zero());
        above[j] = T::one();
        tail.copy_from_slice(&column(panel, j)[j + 1..]);
    }
    let conjugate = if T::IS_COMPLEX {
        let mut copy = take(&mut room, rows, width);
        copy.iter_mut().zip(&v).for_each(|(to, from)| *to = from.conjugate());
        copy.into_view()
    } else {
        v.view()
    };
    let (v, adjoint) = (v.view().node, conjugate.node.t());

    let mut t = take(&mut room, width, width);
    product(t.view_mut(), Outcome::Assign, adjoint, v);
    overlaps_to_triangle(&mut t, taus);
    let t = if direction == Direction::Adjoint {
        t.iter_mut().for_each(|entry| *entry = entry.conjugate());
        t.view().node.t()
    } else {
        t.view().node
    };

    for start in (0..cols).step_by(STRETCH) {
        let (b, room) = (b.cols_mut(start..cols.min(start + STRETCH)), &mut &mut *room);
        let (mut along, mut factors) = (take(room, width, b.ncols()), take(room, width, b.ncols()));
        product(along.view_mut(), Outcome::Assign, adjoint, b.view().node);
        product(factors.view_mut(), Outcome::Assign, t, along.view().node);
        product(b, Outcome::Subtract, v, factors.view().node);
    }
}

/// Turns `V.adjoint() * V` into `T`, a column at a time.
fn overlaps_to_triangle<T: Field>(t: &mut MatrixMut<'_, T>, taus: &[T::Real]) {
    for (j, &tau) in taus.iter().enumerate() {
        for k in 0..j {
            let (done, next) = column_pair(t, k, j);
            let overlap = core::mem::replace(&mut next[k], T::zero()).times_real(tau);
            subtract_multiple::<T, true>(next, &done[..=k], overlap);
        }
        let next = column_mut(t, j);
        next[j..].fill(T::zero());
        next[j] = T::from_real(tau);
    }
}
