//! Sequences of reflectors: factoring without pivots, and multiplying by `Q`.
//!
//! A panel of reflectors is `I - V * T * V.adjoint()` for a small triangle `T`, which turns most
//! of the work into matrix products.

use expr_eval::blocks::{subtract_product, try_with_slice};
use expr_eval::memory::Home;
use expr_storage::{Field, LayoutError};

use super::reflector::{eliminate, reflect_all};
use super::short;
use crate::linalg::support::blocks::{
    column, column_mut, column_pair, negated_product, plain, take,
};
use crate::linalg::support::vectors::subtract_multiple;
use crate::{MatrixMut, MatrixRef, Parts, PartsMut};

/// Which of `Q` and its adjoint multiplies a matrix.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::linalg) enum Direction {
    Adjoint,
    Plain,
    /// `Q`, for a matrix that is zero below its diagonal.
    PlainOnTriangle,
}

/// The most columns that a panel reflects in one go, which bounds its working memory.
const STRETCH: usize = 512;

/// The columns of the next panel of a matrix of `cols` columns, or `None` if panels do not pay.
fn panel_width<T: Field>(rows: usize, cols: usize) -> Option<usize> {
    // Single reflectors have a vector kernel only for real floats.
    let few = if T::KIND.class().is_real_float() { 64 * 64 } else { 32 * 32 };
    match rows.min(cols) {
        ..=8 => None,
        _ if rows * cols <= few => None,
        9..=64 => Some(8),
        65..=320 => Some(16),
        _ => Some(48),
    }
}

/// Lends `f` the working memory of [`reflect_by_panel`].
fn with_room<T: Field>(
    (rows, width, cols): (usize, usize, usize),
    home: Home,
    f: &mut dyn FnMut(&mut [T]),
) -> Result<(), LayoutError> {
    try_with_slice(width * (rows + width + 2 * cols.min(STRETCH)), T::zero(), home, f)
}

/// Replaces `a` with `R` and the tails of its reflectors, which get an entry of `taus` each. It stops
/// where those become [short], and leaves the rest to that module.
#[inline(never)]
pub(super) fn factor_long<T: Field>(
    mut a: MatrixMut<'_, T>,
    taus: &mut [T::Real],
    home: Home,
) -> Result<(), LayoutError> {
    let (rows, cols) = a.shape();
    let taus = &mut taus[..short::first(rows).min(cols)];
    match panel_width::<T>(rows, cols) {
        None => factor_in(a, taus, &mut [], home),
        Some(width) => with_room((rows, width, cols), home, &mut |room| {
            factor_in(a.view_mut(), taus, room, home);
        })?,
    }
    Ok(())
}

/// Takes one step for each entry of `taus`.
fn factor_in<T: Field>(mut a: MatrixMut<'_, T>, taus: &mut [T::Real], room: &mut [T], home: Home) {
    let mut k = 0;
    while k < taus.len() {
        let rest = a.slice_mut(k.., k..);
        if let Some(width) = panel_width::<T>(rest.nrows(), rest.ncols()) {
            let width = width.min(taus.len() - k);
            let (mut panel, rest) = rest.into_split_at_col(width);
            let taus = &mut taus[k..k + width];
            factor_in(panel.view_mut(), taus, room, home);
            reflect_by_panel(panel.view(), taus, Direction::Adjoint, rest, room, home);
            k += width;
        } else {
            taus[k] = eliminate(rest);
            k += 1;
        }
    }
}

/// Multiplies `b`, which is column-major, by the square `Q` whose reflectors are in `a`.
pub(in crate::linalg) fn apply<T: Field>(
    a: MatrixRef<'_, T>,
    taus: &[T::Real],
    direction: Direction,
    mut b: MatrixMut<'_, T>,
    home: Home,
) {
    let ((rows, cols), count) = (b.shape(), taus.len());
    let width = panel_width::<T>(rows, count.min(2 * cols)).unwrap_or(1);
    let mut run = |width: usize, room: &mut [T]| {
        let panels = count.div_ceil(width);
        for step in 0..panels {
            let k = width * if direction == Direction::Adjoint { step } else { panels - 1 - step };
            let skipped = if direction == Direction::PlainOnTriangle { k } else { 0 };
            let (b, end) = (b.slice_mut(k.., skipped..), count.min(k + width));
            if end - k > 1 {
                reflect_by_panel(a.slice(k.., k..end), &taus[k..end], direction, b, room, home);
            } else {
                reflect_all(&column(a, k)[k + 1..], taus[k], b);
            }
        }
    };
    // Single reflectors need no workspace, so this cannot fail once it has started to write.
    if width == 1 || with_room((rows, width, cols), home, &mut |room| run(width, room)).is_err() {
        run(1, &mut []);
    }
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
    let mut v = take(&mut room, rows, width);
    for j in 0..width {
        let (above, tail) = column_mut(&mut v, j).split_at_mut(j + 1);
        above.fill(T::zero());
        above[j] = T::one();
        tail.copy_from_slice(&column(panel, j)[j + 1..]);
    }
    let v = plain(v.view());
    let mut t = negated_product(&mut room, v.adjoint(), v, home);
    overlaps_to_triangle(&mut t, taus);
    let t =
        if direction == Direction::Adjoint { plain(t.view()).adjoint() } else { plain(t.view()) };
    for start in (0..cols).step_by(STRETCH) {
        let (b, room) = (b.cols_mut(start..cols.min(start + STRETCH)), &mut &mut *room);
        let along = negated_product(room, v.adjoint(), plain(b.view()), home);
        let factors = negated_product(room, t, plain(along.view()), home);
        subtract_product(b.entries, v, plain(factors.view()), home);
    }
}

/// Turns `-V.adjoint() * V` into the triangle `T` of the compact WY form, a column at a time.
fn overlaps_to_triangle<T: Field>(t: &mut MatrixMut<'_, T>, taus: &[T::Real]) {
    for (j, &tau) in taus.iter().enumerate() {
        for k in 0..j {
            let (done, next) = column_pair(t, k, j);
            let overlap = core::mem::replace(&mut next[k], T::zero()).times_real(-tau);
            subtract_multiple::<T, true>(next, &done[..=k], overlap);
        }
        let next = column_mut(t, j);
        next[j..].fill(T::zero());
        next[j] = T::from_real(tau);
    }
}
