//! An operand that is repeated down and across.

use core::ops::Range;

use expr_core::Band;
use expr_core::index_map::Repeat;
use expr_storage::{Axis, Rect, Shape, Strided, Window};

use super::Rearrangement;
use crate::kernels::combine::{Assign, Combine};
use crate::kernels::copy::copy;
use crate::loops::pieces::{Piece, put_rect};
use crate::loops::staged::for_each_tile;
use crate::nodes::leaf::Leaf;
use crate::plan::Demand;
use crate::runtime::Context;
use crate::source::Source;

/// A period with fewer entries than this does not repay a call.
const SHORT_PERIOD: usize = 64;

/// Cuts `len` indices from `start` at each multiple of `period`. For each part, it gives its place
/// among the `len`, and its range within its period.
#[inline(always)]
fn periods(start: usize, len: usize, period: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
    let (mut done, mut first) = (0, Repeat::wrap(start, period));
    core::iter::from_fn(move || {
        let part = (done, first..period.min(first + len - done));
        (done, first) = (done + part.1.len(), 0);
        (part.0 < len).then_some(part)
    })
}

impl Rearrangement for Repeat {
    #[inline(always)]
    fn t(&self) -> Option<Self> {
        Some(Self(self.0.t()))
    }

    /// Repeating one row or one column is a broadcast.
    #[inline(always)]
    fn simplified(&self, inner: Shape) -> (Window, Self) {
        let axis = |len, times| if len == 1 { (0, times, 1) } else { (1, len, times) };
        let (down, rows, times_down) = axis(inner.rows, self.0.rows);
        let (across, cols, times_across) = axis(inner.cols, self.0.cols);
        let window =
            Window::new(Axis::down(0, down), Axis::across(0, across), Shape::new(rows, cols));
        (window, Self(Shape::new(times_down, times_across)))
    }

    #[inline(always)]
    fn stored<T>(&self, (entries, shape): (Strided<T>, Shape), rect: Rect) -> Option<Strided<T>> {
        let (row, col) = (Self::wrap(rect.row, shape.rows), Self::wrap(rect.col, shape.cols));
        shape.contains(row + rect.rows - 1, col + rect.cols - 1).then(|| entries.from(row, col))
    }

    #[inline]
    unsafe fn put_block<M: Combine<A::Item>, A: Source>(
        &self,
        (inner, shape): (&A, Shape),
        Piece { rect, out, .. }: Piece<A::Item>,
        cx: Context,
    ) -> bool {
        // Many periods that are short, or computed, are quicker to lay out first and then combine.
        if const { M::READS }
            && shape.len() <= rect.shape().len() / 4
            && (shape.len() < SHORT_PERIOD || inner.stored().is_none())
        {
            for_each_tile(rect.shape(), Demand::NONE, cx, &mut |tile, buffer| {
                let (rect, band) = (tile.shifted(rect.row, rect.col), Band::DENSE);
                // SAFETY: the tile is a part of the piece. It is written to the buffer, and then read.
                unsafe {
                    let piece = Piece { rect, band, out: buffer };
                    self.put_block::<Assign, A>((inner, shape), piece, cx.nested());
                    let (whole, out) = (Rect::whole(tile.shape()), out.from(tile.row, tile.col));
                    put_rect::<M, Leaf<_>>(&Leaf(buffer), whole, out, cx.nested());
                }
            });
            return true;
        }
        // An assignment computes one period, and then doubles what it has until `rect` is full.
        let Shape { mut rows, mut cols } = match M::READS {
            true => rect.shape(),
            false => Shape::new(rect.rows.min(shape.rows), rect.cols.min(shape.cols)),
        };
        for (j, across) in periods(rect.col, cols, shape.cols) {
            for (i, down) in periods(rect.row, rows, shape.rows) {
                let part = Rect::new(down.start, across.start, down.len(), across.len());
                // SAFETY: `part` lies in the operand, and from `(i, j)` it fits in `out`.
                unsafe { put_rect::<M, A>(inner, part, out.from(i, j), cx) };
            }
        }
        while rows < rect.rows {
            let more = Shape::new(rows.min(rect.rows - rows), cols);
            // SAFETY: the first `rows` rows are written, and the next `more` lie in `out` below them.
            unsafe { copy(out, out.from(rows, 0), more, cx.level) };
            rows += more.rows;
        }
        while cols < rect.cols {
            let more = Shape::new(rows, cols.min(rect.cols - cols));
            // SAFETY: the first `cols` columns are written, and the next `more` lie in `out` beside them.
            unsafe { copy(out, out.from(0, cols), more, cx.level) };
            cols += more.cols;
        }
        true
    }
}
