//! The LU factors of each block of a block diagonal matrix.

use core::ops::Range;

use expr_eval::blocks::try_with_slice;
use expr_eval::memory::Home;
use expr_storage::{Field, View, ViewMut};

use super::guard::{is_far_from_singular, measure_columns, with_sizes};
use super::zeros::find_blocks;
use crate::linalg::lu::{LuFactors, eliminate_copy};
use crate::linalg::support::blocks::{block, columns};
use crate::linalg::support::sizes::SMALL;
use crate::linalg::support::square::padded_height;
use crate::linalg::support::views::clear;
use crate::linalg::support::widths::Widths;

/// The factors of all the blocks, one after another.
#[derive(Clone, Copy)]
pub(super) struct BlockFactors<'a, T> {
    entries: &'a [T],
    /// The swaps of each block, counted from its first row.
    swaps: &'a [usize],
    /// At the first row of each block, the first row of the next.
    ends: &'a [usize],
}

/// The rows of each block.
fn each_block(ends: &[usize]) -> impl Iterator<Item = Range<usize>> {
    let from = |start: usize| Some(start..*ends.get(start)?);
    core::iter::successors(from(0), move |rows| from(rows.end))
}

/// The entries that a block of this side takes up. They keep the next one aligned.
fn room<T>(side: usize) -> usize {
    (padded_height::<T>(side) * side).next_multiple_of(2 * SMALL)
}

impl<T: Field> BlockFactors<'_, T> {
    /// Lends `f` the factors of `a`, whose blocks lie in the band `widths`. It does not call `f` if
    /// LU might refuse `a`, or if there is no memory.
    #[inline(never)]
    pub fn lend(
        a: View<'_, T>,
        widths: Widths,
        home: Home,
        f: &mut dyn FnMut(BlockFactors<'_, T>),
    ) {
        let n = widths.n;
        let by_rows = a.raw().prefers_rows(a.shape());
        let _ = try_with_slice(2 * n, 0, home, &mut |indices| {
            let (swaps, ends) = indices.split_at_mut(n);
            let found =
                if by_rows { find_blocks(a.t(), widths.t()) } else { find_blocks(a, widths) };
            found.for_each(|rows| ends[rows.start] = rows.end);
            let len = each_block(ends).map(|rows| room::<T>(rows.len())).sum();
            let _ = try_with_slice(len, T::zero(), home, &mut |entries| {
                let is_sound = with_sizes::<T>(n, home, &mut |sizes| {
                    let mut free = &mut *entries;
                    for rows in each_block(ends) {
                        let side = rows.len();
                        let own = free.split_off_mut(..room::<T>(side)).expect("there is room");
                        let a = a.through(block(rows.start, rows.start, side, side));
                        measure_columns(a, Widths::new(side, side, side), &mut sizes[rows.clone()]);
                        eliminate_copy(a, own, &mut swaps[rows], home);
                    }
                    let factors = BlockFactors { entries, swaps, ends };
                    factors.each().all(|(_, lu)| lu.has_finite_pivots())
                        && is_far_from_singular(
                            sizes,
                            &|x, adjoint| factors.solve(x, adjoint, home),
                            home,
                        )
                });
                if is_sound {
                    f(BlockFactors { entries, swaps, ends });
                }
            });
        });
    }

    /// The rows and the factors of each block.
    fn each(&self) -> impl Iterator<Item = (Range<usize>, LuFactors<'_, T>)> {
        let mut rest = self.entries;
        each_block(self.ends).map(move |rows| {
            let (side, height) = (rows.len(), padded_height::<T>(rows.len()));
            let own = rest.split_off(..room::<T>(side)).expect("each block has its room");
            let entries =
                columns(&own[..height * side], height, side).through(block(0, 0, side, side));
            (rows.clone(), LuFactors { entries, swaps: &self.swaps[rows] })
        })
    }

    /// Multiplies `b` by the inverse, or by the `adjoint` of that.
    pub fn solve(self, mut b: ViewMut<'_, T>, adjoint: bool, home: Home) {
        let cols = b.shape().cols;
        for (rows, lu) in self.each() {
            lu.solve(b.reborrow().through(block(rows.start, 0, rows.len(), cols)), adjoint, home);
        }
    }

    pub fn write_inverse(self, mut out: ViewMut<'_, T>, home: Home) {
        clear(out.reborrow());
        for (rows, lu) in self.each() {
            let own = block(rows.start, rows.start, rows.len(), rows.len());
            lu.write_inverse(out.reborrow().through(own), home);
        }
    }
}
