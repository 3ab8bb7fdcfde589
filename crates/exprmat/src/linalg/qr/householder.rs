//! Sequences of reflectors: factoring without pivots, and multiplying by `Q`.

use expr_eval::blocks::try_with_slice;
use expr_eval::memory::Home;
use expr_storage::{Field, LayoutError};

use super::panel::Panel;
use super::reflector::{eliminate, reflect_all};
use super::short;
use crate::linalg::support::blocks::column;
use crate::{MatrixMut, MatrixRef, Parts, PartsMut};

/// Which of `Q` and its adjoint multiplies a matrix.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::linalg) enum Direction {
    Adjoint,
    Plain,
    /// `Q`, for a matrix that is zero below its diagonal.
    PlainOnTriangle,
}

/// The columns of the next panel of a matrix of `cols` columns, or `None` if panels do not pay.
pub(super) fn panel_width<T: Field>(rows: usize, cols: usize) -> Option<usize> {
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
    try_with_slice(Panel::<T>::working_len(rows, width, cols), T::zero(), home, f)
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
    #[cfg(feature = "rayon")]
    if let Some(width) = crate::linalg::support::shared::block_width(rows.min(cols), home) {
        return super::shared::factor_shared(a, taus, width);
    }
    match panel_width::<T>(rows, cols) {
        None => factor_in(a, taus, &mut [], home),
        Some(width) => with_room((rows, width, cols), home, &mut |room| {
            factor_in(a.view_mut(), taus, room, home);
        })?,
    }
    Ok(())
}

/// Takes one step for each entry of `taus`.
pub(super) fn factor_in<T: Field>(
    mut a: MatrixMut<'_, T>,
    taus: &mut [T::Real],
    room: &mut [T],
    home: Home,
) {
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
    b: MatrixMut<'_, T>,
    room: &mut [T],
    home: Home,
) {
    let (form, room) = room.split_at_mut(Panel::<T>::form_len(panel.nrows(), panel.ncols()));
    Panel::write_form(panel, taus, form, home);
    Panel::new(panel, form).reflect(direction, b, room, home);
}
