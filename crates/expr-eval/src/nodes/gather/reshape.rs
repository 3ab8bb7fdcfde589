//! An operand whose entries, column after column, are laid out in another shape.

use expr_core::index_map::{IndexMap, Reshape};
use expr_storage::{Rect, Shape, Strided};

use super::Rearrangement;
use crate::kernels::combine::{Combine, put};
use crate::loops::pieces::{Piece, put_rect};
use crate::runtime::Context;
use crate::source::Source;

/// Columns with fewer entries than this are quicker entry by entry than as parts of the operand.
const SHORT: usize = 32;

impl Rearrangement for Reshape {
    #[inline(always)]
    fn stored<T>(&self, (entries, shape): (Strided<T>, Shape), rect: Rect) -> Option<Strided<T>> {
        let step = if shape.rows == 1 { entries.col_stride } else { entries.row_stride };
        let reshaped = Strided::new(entries.ptr, step, step.wrapping_mul(self.0.rows as isize));
        (shape.rows == 1 || entries.is_one_run(shape)).then(|| reshaped.from(rect.row, rect.col))
    }

    #[inline]
    unsafe fn put_block<M: Combine<A::Item>, A: Source>(
        &self,
        (inner, shape): (&A, Shape),
        Piece { rect, out, .. }: Piece<A::Item>,
        cx: Context,
    ) -> bool {
        let start = |j| self.at(rect.row, rect.col + j, shape);
        let is_whole = rect.rows == self.0.rows;
        // SAFETY: a column of `rect` is consecutive entries of the operand, column after column. So
        // are whole columns together, which go to one run of `out` where that has been checked.
        unsafe {
            if is_whole && out.is_one_run(rect.shape()) {
                put_consecutive::<M, A>((inner, shape), start(0), rect.shape().len(), out, cx);
            } else if const { !A::CHEAP } || rect.rows >= SHORT {
                for j in 0..rect.cols {
                    put_consecutive::<M, A>(
                        (inner, shape),
                        start(j),
                        rect.rows,
                        out.from(0, j),
                        cx,
                    );
                }
            } else {
                let (mut row, mut col) = start(0);
                for j in 0..rect.cols {
                    if !is_whole {
                        (row, col) = start(j);
                    }
                    for i in 0..rect.rows {
                        put::<M, _>(out.at(i, j), inner.entry(row, col));
                        (row, col) =
                            if row + 1 == shape.rows { (0, col + 1) } else { (row + 1, col) };
                    }
                }
            }
        }
        true
    }
}

/// Combines `len` entries of the operand, column after column from `(row, col)`, down the first
/// column of `out`. They are at most three rectangles: the end of a column, whole columns, and the
/// start of one.
///
/// # Safety
///
/// The operand must be live and prepared, and have those entries. `out` must be writable for them,
/// and initialised if `M` reads it.
#[inline]
unsafe fn put_consecutive<M: Combine<A::Item>, A: Source>(
    (inner, shape): (&A, Shape),
    (mut row, mut col): (usize, usize),
    len: usize,
    out: Strided<A::Item>,
    cx: Context,
) {
    let col_stride = out.row_stride.wrapping_mul(shape.rows as isize);
    let mut done = 0;
    while done < len {
        let rows = (shape.rows - row).min(len - done);
        let rect =
            Rect::new(row, col, rows, if rows == shape.rows { (len - done) / rows } else { 1 });
        // SAFETY: `rect` is the next entries of the `len`, and its columns follow one another in `out`.
        unsafe { put_rect::<M, A>(inner, rect, Strided { col_stride, ..out.from(done, 0) }, cx) };
        (row, col, done) = (0, col + rect.cols, done + rect.shape().len());
    }
}
