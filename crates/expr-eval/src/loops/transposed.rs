//! Writes a tree with transposed operands in squares of 4x4, which are turned in registers.
//!
//! Nothing is staged. At a ragged edge the squares overlap, unless each entry must be computed
//! once: then the [strided loop](super::strided) takes the edge.

use core::marker::PhantomData;

use expr_storage::{Rect, Shape, Strided};

use super::strided;
use crate::cpu::Level;
use crate::cpu::cache::outgrows_cache;
use crate::kernels::combine::{Combine, put};
use crate::kernels::square::SIDE;
use crate::runtime::LINE;
use crate::simd::{Isa, Kernel, opaque, opaque_pointer, run_wide};
use crate::source::{Reader, Source};

/// Whether the types allow this traversal. A large tree is not worth one more copy of its loop.
pub(crate) const fn allows<S: Source>() -> bool {
    S::LEAVES <= 4 && strided::allows::<S>()
}

/// Whether it suits `source`, for a destination whose columns are adjacent entries.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn suits<S: Source>(source: &S, shape: Shape, level: Level) -> bool {
    let can_run = (const { allows::<S>() }) && level.is_wide() && source.demand(shape).across;
    can_run && shape.rows.min(shape.cols) >= SIDE && {
        let bytes = shape.len().wrapping_mul(size_of::<S::Item>());
        if strided::suits(source, shape, level) {
            // That loop runs down one column, which the prefetcher follows better.
            let caches = crate::cpu::cache::sizes();
            let is_even = (shape.rows | shape.cols).is_multiple_of(SIDE);
            let is_aligned = is_even && shape.rows.is_multiple_of(2 * SIDE);
            (is_even || (S::Reader::REPEATABLE && shape.rows.min(shape.cols) > 4 * SIDE))
                && bytes <= if is_aligned { caches.l2 / 3 } else { caches.l1 / 3 }
        } else {
            // Operands that come from main memory are quicker to stage, in long runs. So are narrow
            // entries that need patches, as staging turns twice as many at once.
            !outgrows_cache(bytes, true)
                && (size_of::<S::Item>() == 8 || lines_stay(source.demand(shape).lines))
        }
    }
}

/// Whether the [lines](crate::plan::Demand::lines) of transposed operands stay in cache from one
/// column of squares to the next.
#[inline(always)]
fn lines_stay(lines: usize) -> bool {
    lines <= 256 || lines <= crate::cpu::cache::sizes().l2 / LINE / 8
}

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
        let Self { rect: Rect { row, col, rows, cols }, out, patch, .. } = self;
        let out = Strided { row_stride: 1, ..out };
        let height = if patch == SIDE { rows } else { patch };
        // SAFETY: a source of leaves and entrywise functions is plain pointers and numbers. Its
        // copy stays in registers. Each square is inside the rectangle.
        unsafe {
            let source = core::mem::ManuallyDrop::new(core::ptr::read(self.source));
            let (mut top, mut left) = (0, 0);
            while left < cols {
                let (bottom, right) = (rows.min(top + height), cols.min(left + patch));
                let mut j = left;
                while j < right {
                    let mut i = top;
                    while i < bottom {
                        let at = (i.min(rows - SIDE), j.min(cols - SIDE));
                        let values = source.square::<I>(row + at.0, col + at.1);
                        let to = Strided { ptr: opaque_pointer(out.at(at.0, at.1)), ..out };
                        let mut k = 0;
                        while k < SIDE {
                            (0..SIDE).for_each(|r| put::<M, _>(to.at(r, k), values[k * SIDE + r]));
                            k += 1;
                        }
                        i += SIDE;
                    }
                    j = opaque(j + SIDE);
                }
                (top, left) = if bottom < rows { (bottom, left) } else { (0, right) };
            }
        }
    }
}

/// Combines `rect` of a source that [`suits`] this traversal into `out`.
///
/// # Safety
///
/// As for [`strided::write`]. `out` must have a row stride of 1, and operands may read it only if it
/// `is_shared`.
#[inline]
pub(crate) unsafe fn write<M: Combine<S::Item>, S: Source>(
    source: &S,
    rect: Rect,
    out: Strided<S::Item>,
    is_shared: bool,
) {
    let overlaps = (const { S::Reader::REPEATABLE && !M::READS }) && !is_shared;
    let covered = |len: usize| if overlaps && len >= SIDE { len } else { len / SIDE * SIDE };
    let (rows, cols) = (covered(rect.rows), covered(rect.cols));
    // Fewer columns at once are fewer streams to prefetch. But if the lines of a transposed operand
    // would leave the cache before the next columns come, each must be used up at once.
    let stay = lines_stay(source.demand(rect.shape()).lines);
    let patch = if stay { SIDE } else { LINE / size_of::<S::Item>().max(1) };
    // SAFETY: `suits` has checked the level, and the three parts divide the rectangle.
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
