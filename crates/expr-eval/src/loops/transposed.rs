//! Writes a tree with transposed operands in squares of 4x4, which are turned in registers.
//!
//! Nothing is staged. At a ragged edge the squares overlap, unless each entry must be computed
//! once: then the [strided loop](super::strided) takes the edge.

use core::marker::PhantomData;

use expr_storage::{Rect, Strided};

use super::strided;
use crate::kernels::combine::{Combine, put};
use crate::kernels::square::SIDE;
use crate::runtime::trace::{Ran, record};
use crate::simd::{Isa, Kernel, opaque, opaque_pointer, run_wide};
use crate::source::{Reader, Source};

/// Its duties are those of [`write`], and `rect` must hold a square. Where a side is no multiple of
/// [`SIDE`], its last square overlaps the one before, so entries must be free to be written twice.
struct WriteSquares<'a, M, S: Source> {
    source: &'a S,
    rect: Rect,
    out: Strided<S::Item>,
    /// The side of the patches that the squares are taken in: a multiple of their own.
    patch: usize,
    combine: PhantomData<M>,
}

impl<M: Combine<S::Item>, S: Source> Kernel for WriteSquares<'_, M, S> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<I: Isa>(self) {
        record(Ran::Squares, Some(I::LEVEL));
        let Self { rect: Rect { row, col, rows, cols }, out, patch, .. } = self;
        let out = Strided { row_stride: 1, ..out };
        let height = if patch == SIDE { rows } else { patch };
        let (mut top, mut left) = (0, 0);
        while left < cols {
            let (bottom, right) = (rows.min(top + height), cols.min(left + patch));
            let mut j = left;
            while j < right {
                let at = (top.min(rows - SIDE), j.min(cols - SIDE));
                // SAFETY: a source of leaves and entrywise functions is plain pointers and numbers.
                // Its copy stays in registers. The squares are inside the rectangle.
                unsafe {
                    let mut source = core::mem::ManuallyDrop::new(core::ptr::read(self.source));
                    source.advance(row + at.0, col + at.1);
                    write_down::<I, M, S>(&mut source, out.from(at.0, at.1), bottom - at.0);
                }
                j = opaque(j + SIDE);
            }
            (top, left) = if bottom < rows { (bottom, left) } else { (0, right) };
        }
    }
}

/// Writes the squares down the first `rows` rows, which hold at least one. The duties are those of
/// [`WriteSquares`], and the CPU must have `I`.
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn write_down<I: Isa, M: Combine<S::Item>, S: Source>(
    source: &mut S,
    mut out: Strided<S::Item>,
    rows: usize,
) {
    let mut left = rows - SIDE;
    loop {
        // SAFETY: the square ends `left` rows before the last.
        unsafe {
            let (values, mut k) = (source.square::<I>(), 0);
            while k < SIDE {
                (0..SIDE).for_each(|r| put::<M, _>(out.at(r, k), values[k * SIDE + r]));
                k += 1;
            }
        }
        if left >= SIDE {
            source.advance(SIDE, 0);
            (out.ptr, left) = (opaque_pointer(out.at(SIDE, 0)), opaque(left - SIDE));
        } else if left > 0 {
            source.advance(left, 0);
            (out.ptr, left) = (out.at(left, 0), 0);
        } else {
            return;
        }
    }
}

/// Combines `rect` of `source` into `out`, in patches whose side is a multiple of a square's.
///
/// # Safety
///
/// As for [`strided::write`]. `out` must have a row stride of 1, and operands may read it only with
/// `M::IN_PLACE`.
#[inline]
pub(crate) unsafe fn write<M: Combine<S::Item>, S: Source>(
    source: &S,
    rect: Rect,
    out: Strided<S::Item>,
    patch: usize,
) {
    let overlaps = const { S::Reader::REPEATABLE && !M::READS && !M::IN_PLACE };
    let covered = |len: usize| if overlaps && len >= SIDE { len } else { len / SIDE * SIDE };
    let (rows, cols) = (covered(rect.rows), covered(rect.cols));
    // SAFETY: the level is wide, and the three parts divide the rectangle.
    unsafe {
        let whole = Rect { rows, cols, ..rect };
        if rows > 0 && cols > 0 {
            run_wide(WriteSquares::<M, S> {
                source,
                rect: whole,
                out,
                patch,
                combine: PhantomData,
            });
        }
        if rows < rect.rows && cols > 0 {
            let edge = Rect::new(rect.row + rows, rect.col, rect.rows - rows, cols);
            strided::write::<M, S>(source, edge, out.from(rows, 0));
        }
        if cols < rect.cols {
            let edge = Rect::new(rect.row, rect.col + cols, rect.rows, rect.cols - cols);
            strided::write::<M, S>(source, edge, out.from(0, cols));
        }
    }
}
