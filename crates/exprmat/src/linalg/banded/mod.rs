//! Factorisations of a matrix whose entries lie near its diagonal, in the memory of that band.
//!
//! A band is stored column after column, each from its highest diagonal to its lowest. The places
//! that would lie above the first row or below the last hold zeros.

mod lu;
mod sides;

use expr_eval::blocks::Factor;
use expr_storage::{Field, View};

pub(crate) use self::lu::BandLuFactors;
use super::support::blocks::block;
use super::support::panel::each_column;
pub(crate) use super::support::widths::Widths;

/// Copies the band `widths` of `a` to `entries`, which hold a band of `stored` that is no narrower.
pub(crate) fn load<T: Field>(a: View<'_, T>, widths: Widths, stored: Widths, entries: &mut [T]) {
    /// Shorter columns do not repay a call of `memcpy`.
    const LONG: usize = 16;
    let by_runs = widths.height() >= LONG && a.raw().row_stride == 1;
    for (j, column) in each_column(entries, stored.height()).enumerate() {
        let rows = widths.rows(j);
        let column = &mut column[stored.above + rows.start - j..][..rows.len()];
        if by_runs && let Some(run) = a.through(block(rows.start, j, rows.len(), 1)).as_slice() {
            column.copy_from_slice(run);
        } else {
            column.iter_mut().zip(rows).for_each(|(x, i)| *x = Factor::plain(a).at(i, j));
        }
    }
}
