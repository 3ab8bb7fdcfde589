//! Several reflectors at once.
//!
//! A panel of reflectors is `I - V * T * V.adjoint()` for a small triangle `T`, which turns most
//! of the work into matrix products.

use expr_eval::blocks::{Factor, subtract_product};
use expr_eval::memory::Home;
use expr_storage::Field;

use super::householder::Direction;
use crate::linalg::support::blocks::{
    column, column_mut, column_pair, columns, negated_product, plain, split_at_row, take,
};
use crate::linalg::support::vectors::subtract_multiple;
use crate::{MatrixMut, MatrixRef, Parts, PartsMut};

/// The most columns that a panel reflects in one go, which bounds its working memory.
const STRETCH: usize = 512;
/// Up to this many rows, copying all of `V` is quicker than a second product.
const COPIED: usize = 256;

/// A panel in the compact WY form.
#[derive(Clone, Copy)]
pub(super) struct Panel<'a, T: Field> {
    /// The first rows of `V`, with its ones and zeros written out.
    head: MatrixRef<'a, T>,
    /// The other rows, where they are stored.
    tail: MatrixRef<'a, T>,
    t: MatrixRef<'a, T>,
}

fn head_rows(rows: usize, width: usize) -> usize {
    if rows <= COPIED { rows } else { width }
}

impl<'a, T: Field> Panel<'a, T> {
    /// The entries that hold the form of a panel of `rows` by at most `width`.
    pub fn form_len(rows: usize, width: usize) -> usize {
        width * (head_rows(rows, width) + width)
    }

    /// The entries to hold the form of any panel up to that size, and to [`reflect`](Self::reflect)
    /// so many columns.
    pub fn working_len(rows: usize, width: usize, cols: usize) -> usize {
        Self::form_len(rows.min(COPIED).max(width), width) + Self::room_len(width, cols)
    }

    /// The entries for the reflecting alone.
    pub fn room_len(width: usize, cols: usize) -> usize {
        2 * width * cols.min(STRETCH)
    }

    /// Writes the form of the `reflectors`.
    pub fn write_form(
        reflectors: MatrixRef<'_, T>,
        taus: &[T::Real],
        mut form: &mut [T],
        home: Home,
    ) {
        let (rows, width) = reflectors.shape();
        let top = head_rows(rows, width);
        let mut head = take(&mut form, top, width);
        for j in 0..width {
            let (above, below) = column_mut(&mut head, j).split_at_mut(j + 1);
            above.fill(T::zero());
            above[j] = T::one();
            below.copy_from_slice(&column(reflectors, j)[j + 1..top]);
        }
        let (head, tail) = (plain(head.view()), plain(reflectors.rows(top..)));
        let mut t = negated_product(&mut form, head.adjoint(), head, home);
        if top < rows {
            subtract_product(t.view_mut().entries, tail.adjoint(), tail, home);
        }
        overlaps_to_triangle(&mut t, taus);
    }

    /// The panel whose `form` has been written.
    pub fn new(reflectors: MatrixRef<'a, T>, form: &'a [T]) -> Self {
        let (rows, width) = reflectors.shape();
        let top = head_rows(rows, width);
        let part = |first: usize, rows| {
            MatrixRef::new(columns(&form[first..][..rows * width], rows, width))
        };
        Self { head: part(0, top), tail: reflectors.rows(top..), t: part(top * width, width) }
    }

    /// Multiplies `b` by all the reflectors.
    pub fn reflect(
        self,
        direction: Direction,
        mut b: MatrixMut<'_, T>,
        room: &mut [T],
        home: Home,
    ) {
        let (head, tail, top) = (plain(self.head), plain(self.tail), self.head.nrows());
        let t: Factor<'_, T> = plain(self.t);
        let (t, cols) = (if direction == Direction::Adjoint { t.adjoint() } else { t }, b.ncols());
        for start in (0..cols).step_by(STRETCH) {
            let (b, room) = (b.cols_mut(start..cols.min(start + STRETCH)), &mut &mut *room);
            let (upper, lower) = split_at_row(b.entries, top);
            let has_tail = lower.shape().rows > 0;
            let mut along =
                negated_product(room, head.adjoint(), Factor::plain(upper.view()), home);
            if has_tail {
                subtract_product(
                    along.view_mut().entries,
                    tail.adjoint(),
                    Factor::plain(lower.view()),
                    home,
                );
            }
            let factors = negated_product(room, t, plain(along.view()), home);
            subtract_product(upper, head, plain(factors.view()), home);
            if has_tail {
                subtract_product(lower, tail, plain(factors.view()), home);
            }
        }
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
