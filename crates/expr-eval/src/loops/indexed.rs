//! Moves entries between a block and rows and columns that are picked by index, in either direction.

use expr_core::index_map::{Picks, Select, Span};
use expr_storage::{Rect, Shape, Strided};

use super::pieces::put_rect;
use super::runs::{Run, put_runs};
use crate::kernels::combine::{Combine, put};
use crate::kernels::segments::CROSSING;
use crate::runtime::Context;
use crate::source::Source;

/// Combines `rect` of a selection into `out`.
///
/// Without `SCATTER` it gathers: the selection is from the source, and `out` has the shape of `rect`.
/// With it, the source has the shape of `rect`, and the selection is from `out`.
///
/// # Safety
///
/// The source must be live and prepared, `rect` must be a part of the selection, and every index
/// must be in range. `out` must be writable, and initialised if `M` reads it.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn put_selection<M: Combine<S::Item>, S: Source, const SCATTER: bool>(
    source: &S,
    select: Select<'_>,
    rect: Rect,
    out: Strided<S::Item>,
    cx: Context,
) {
    let spans = |picks, start, len| Picks::spans(picks, start..start + len);
    let mut j = 0;
    for cols in spans(select.cols(), rect.col, rect.cols) {
        let mut i = 0;
        for rows in spans(select.rows(), rect.row, rect.rows) {
            if !rows.is_empty() && !cols.is_empty() {
                let block = Block::<SCATTER> { rows, cols, corner: (i, j) };
                // SAFETY: the spans are a part of `rect`, which starts at `corner` in it.
                unsafe { block.put::<M, S>(source, out, cx) };
            }
            i += rows.len();
        }
        j += cols.len();
    }
}

/// The entries that two spans pick, and the corner of the block that they go to or come from.
#[derive(Clone, Copy)]
struct Block<'a, const SCATTER: bool> {
    rows: Span<'a>,
    cols: Span<'a>,
    corner: (usize, usize),
}

impl<const SCATTER: bool> Block<'_, SCATTER> {
    /// An index in the source and one in the destination, from one that is picked and one in the
    /// block.
    #[inline(always)]
    fn ends(picked: usize, plain: usize) -> (usize, usize) {
        if SCATTER { (plain, picked) } else { (picked, plain) }
    }

    /// Column `k`, in the source and in the destination.
    #[inline(always)]
    fn col(self, k: usize) -> (usize, usize) {
        Self::ends(self.cols.at(k), self.corner.1 + k)
    }

    /// The duties are those of [`put_selection`]. Neither span may be empty.
    #[inline]
    unsafe fn put<M: Combine<S::Item>, S: Source>(
        self,
        source: &S,
        out: Strided<S::Item>,
        cx: Context,
    ) {
        let (len, count, (col, to_col)) = (self.rows.len(), self.cols.len(), self.col(0));
        let (row, to_row) = Self::ends(self.rows.at(0), self.corner.0);
        // SAFETY: every arm combines each picked entry into its place, once.
        unsafe {
            match (self.rows, self.cols) {
                (Span::Range { .. }, Span::Range { .. }) => {
                    let rect = Rect::new(row, col, len, count);
                    put_rect::<M, S>(source, rect, out.from(to_row, to_col), cx)
                }
                (Span::Range { .. }, Span::List(list)) => {
                    let runs = list.iter().zip(self.corner.1..).map(move |(&picked, plain)| {
                        let (col, to_col) = Self::ends(picked, plain);
                        Run { row, col, len, out: out.at(to_row, to_col) }
                    });
                    let first_column = Rect::new(row, 0, len, 1);
                    put_runs::<M, S>(source, (first_column, len), runs, out.row_stride, cx)
                }
                // Rows of a product are computed whole, not one entry at a time.
                (Span::List(list), Span::Range { .. })
                    if const { !S::CHEAP } && source.stored().is_none() =>
                {
                    for (&picked, plain) in list.iter().zip(self.corner.0..) {
                        let (row, to_row) = Self::ends(picked, plain);
                        let rect = Rect::new(row, col, 1, count);
                        put_rect::<M, S>(source, rect, out.from(to_row, to_col), cx);
                    }
                }
                (Span::List(list), _) => self.put_listed_rows::<M, S>(source, list, out),
            }
        }
    }

    /// [`put`](Self::put), with its duties, one entry at a time. `list` is the span of rows.
    #[inline(never)]
    unsafe fn put_listed_rows<M: Combine<S::Item>, S: Source>(
        self,
        source: &S,
        list: &[usize],
        out: Strided<S::Item>,
    ) {
        // A row-major source is read a few rows at a time, so that their cache lines are used whole.
        let shape = Shape::new(list.len(), self.cols.len());
        let strip = if source.demand(shape).across { CROSSING } else { list.len() };
        let mut done = 0;
        while done < list.len() {
            let picks = &list[done..list.len().min(done + strip)];
            for k in 0..shape.cols {
                let (col, to_col) = self.col(k);
                let column = out.from(0, to_col);
                for (&picked, plain) in picks.iter().zip(self.corner.0 + done..) {
                    let (row, to_row) = Self::ends(picked, plain);
                    // SAFETY: one of the two indices is picked, and the other lies in the block.
                    unsafe { put::<M, _>(column.at(to_row, 0), source.entry(row, col)) };
                }
            }
            done += picks.len();
        }
    }
}
