//! The QR factorisation on several threads, by blocks of columns.

use alloc::vec::Vec;

use expr_eval::blocks::try_with_slice;
use expr_eval::memory::Home;
use expr_eval::threads::pipeline;
use expr_storage::{Field, LayoutError};

use super::householder::{Direction, factor_in, panel_width};
use super::panel::Panel;
use crate::{MatrixMut, Parts, PartsMut};

struct Block<'a, T: Field> {
    top: usize,
    columns: MatrixMut<'a, T>,
    /// One for each reflector. The last blocks of a wide matrix have none.
    taus: &'a mut [T::Real],
    form: &'a mut [T],
    room: &'a mut [T],
}

/// [`factor_in`] for the whole matrix, in blocks of `width` columns.
pub(super) fn factor_shared<T: Field>(
    a: MatrixMut<'_, T>,
    mut taus: &mut [T::Real],
    width: usize,
) -> Result<(), LayoutError> {
    let ((rows, cols), home) = (a.shape(), Home::Heap);
    let form_len = |top| Panel::<T>::form_len(rows.saturating_sub(top), width);
    // A block is itself factored in narrower panels.
    let inner = panel_width::<T>(rows, width).unwrap_or(0);
    let room_len =
        Panel::<T>::working_len(rows, inner, width).max(Panel::<T>::room_len(width, width));
    let (tops, mut rest) = ((0..cols).step_by(width), Some(a));
    let len = tops.clone().map(|top| form_len(top) + room_len).sum();
    try_with_slice(len, T::zero(), home, &mut |mut memory| {
        let mut blocks = Vec::new();
        for top in tops.clone() {
            let all = rest.take().expect("each block has columns");
            let own = width.min(all.ncols());
            let (columns, later) = all.into_split_at_col(own);
            rest = Some(later);
            let taus = taus.split_off_mut(..own.min(taus.len())).expect("there are so many");
            let own = memory.split_off_mut(..form_len(top) + room_len).expect("there is room");
            let (form, room) = own.split_at_mut(form_len(top));
            blocks.push(Block { top, columns, taus, form, room });
        }
        pipeline(
            &mut blocks,
            &|done, open| {
                if !done.taus.is_empty() {
                    let panel =
                        Panel::new(done.columns.slice(done.top.., ..done.taus.len()), done.form);
                    panel.reflect(
                        Direction::Adjoint,
                        open.columns.rows_mut(done.top..),
                        open.room,
                        home,
                    );
                }
            },
            &|Block { top, columns, taus, form, room }| {
                if !taus.is_empty() {
                    factor_in(columns.rows_mut(*top..), taus, room, home);
                    if *top + columns.ncols() < cols {
                        Panel::write_form(columns.slice(*top.., ..taus.len()), taus, form, home);
                    }
                }
                true
            },
        );
    })
}
