//! One step of a product: operands that lie in memory, and where their product goes.

use core::ops::Range;

use expr_storage::{Scalar, Shape, Strided};

use super::Band;
use crate::runtime::trace::{Ran, record};
use crate::simd::opaque_pointer;

/// `out = alpha * (left * right)`, or `out += ...`, over memory.
///
/// A block is *valid* when no size is zero, the operands are valid to read over their shapes, and
/// `out` is valid to write over `rows x cols`, with distinct entries that nothing else is using
/// and that are initialised if `accumulate` is set.
#[derive(Clone, Copy)]
pub(super) struct Block<T> {
    pub rows: usize,
    pub depth: usize,
    pub cols: usize,
    pub left: Strided<T>,
    pub right: Strided<T>,
    pub out: Strided<T>,
    pub alpha: T,
    pub accumulate: bool,
    /// Whether `left` is in strips, as `Kernels::pack` lays them out. Its strides
    /// then mean nothing.
    pub packed: bool,
    /// How many bytes past each entry of `out` lies one to prefetch, or zero.
    pub ahead: usize,
}

impl<T: Scalar> Block<T> {
    /// The product of some ranges of a block. If it is packed, only `cols` may be partial.
    #[inline(always)]
    pub fn part(&self, rows: Range<usize>, depth: Range<usize>, cols: Range<usize>) -> Self {
        Self {
            rows: rows.end - rows.start,
            depth: depth.end - depth.start,
            cols: cols.end - cols.start,
            left: self.left.from(rows.start, depth.start),
            right: self.right.from(depth.start, cols.start),
            out: self.out.from(rows.start, cols.start),
            ..*self
        }
    }

    /// Computes a block that is too small to repay the call of a kernel.
    ///
    /// # Safety
    ///
    /// The block must be valid and not packed.
    #[inline(never)]
    pub unsafe fn multiply_by_entries(&self) {
        record(Ran::ByEntries, None);
        let Self { rows, depth, cols, left, right, out, alpha, accumulate, .. } = *self;
        let scales = T::KIND.class().is_float() && alpha != T::one();
        for j in 0..cols {
            let (mut row, mut at) = (left.ptr, out.at(0, j));
            for _ in 0..rows {
                let (mut a, mut b) = (row, right.at(0, j));
                // SAFETY: `a` runs along a row of `left`, and `b` down a column of `right`. `out` is
                // read only to accumulate.
                unsafe {
                    let mut sum = *a * *b;
                    for _ in 1..depth {
                        // This keeps LLVM from unrolling so short a loop.
                        a = opaque_pointer(a.offset(left.col_stride));
                        b = b.offset(right.row_stride);
                        sum = sum + *a * *b;
                    }
                    let sum = if scales { alpha * sum } else { sum };
                    *at = if accumulate { *at + sum } else { sum };
                }
                row = opaque_pointer(row.wrapping_offset(left.row_stride));
                at = at.wrapping_offset(out.row_stride);
            }
        }
    }

    /// The shape of `left`.
    #[inline(always)]
    pub fn left_shape(&self) -> Shape {
        Shape::new(self.rows, self.depth)
    }

    /// The shape of `right`.
    #[inline(always)]
    pub fn right_shape(&self) -> Shape {
        Shape::new(self.depth, self.cols)
    }
}

/// What products ask of a [`Band`].
pub(super) trait Reach {
    /// The part of `cols` in which some row of `rows`, which is not empty, may be non-zero.
    fn reach(self, rows: Range<usize>, cols: Range<usize>) -> Range<usize>;

    /// Whether `shape`, which is not empty, holds no structural zero.
    fn covers(self, shape: Shape) -> bool;

    /// Whether at most `count` diagonals may be non-zero.
    fn is_within(&self, count: isize) -> bool;
}

impl Reach for Band {
    #[inline]
    fn reach(self, rows: Range<usize>, cols: Range<usize>) -> Range<usize> {
        let clip = |j: isize| (j.max(0) as usize).max(cols.start).min(cols.end);
        let start = clip((rows.start as isize).saturating_add(self.lowest));
        start..clip((rows.end as isize).saturating_add(self.highest)).max(start)
    }

    #[inline]
    fn covers(self, shape: Shape) -> bool {
        self.contains(shape.rows - 1, 0) && self.contains(0, shape.cols - 1)
    }

    #[inline]
    fn is_within(&self, count: isize) -> bool {
        self.highest.saturating_sub(self.lowest) < count
    }
}

/// Divides a range into pieces of at most `step`, which is not zero.
#[derive(Clone, Copy)]
pub(super) struct Pieces {
    start: usize,
    end: usize,
    step: usize,
}

/// The pieces of `range`.
#[inline(always)]
pub(super) fn pieces(range: Range<usize>, step: usize) -> Pieces {
    Pieces { start: range.start, end: range.end, step }
}

impl Iterator for Pieces {
    type Item = Range<usize>;

    #[inline(always)]
    fn next(&mut self) -> Option<Range<usize>> {
        let start = self.start;
        if start >= self.end {
            return None;
        }
        self.start += self.step.min(self.end - start);
        Some(start..self.start)
    }
}
