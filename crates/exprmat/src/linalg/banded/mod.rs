//! Factorisations of a matrix whose entries lie near its diagonal, in the memory of that band.
//!
//! A band is stored column after column, each from its highest diagonal to its lowest. The places
//! that would lie above the first row or below the last hold zeros.

mod lu;
mod sides;

use expr_storage::Field;

pub(crate) use self::lu::BandLuFactors;
use super::support::panel::each_column;
pub(crate) use super::support::widths::{Banded, Widths};

/// Copies `a` to `entries`, which hold a band of `stored` that is no narrower.
fn load<T: Field>(a: Banded<'_, T>, stored: Widths, entries: &mut [T]) {
    /// Shorter columns do not repay a call of `memcpy`.
    const LONG: usize = 16;
    let widths = a.widths();
    for (j, column) in each_column(entries, stored.height()).enumerate() {
        let rows = widths.rows(j);
        let column = &mut column[stored.above + rows.start - j..][..rows.len()];
        if widths.height() >= LONG
            && let Some(run) = a.column(j).as_slice()
        {
            column.copy_from_slice(run);
        } else {
            column.iter_mut().zip(rows).for_each(|(x, i)| *x = a.at(i, j));
        }
    }
}
