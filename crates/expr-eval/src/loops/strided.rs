//! Writes a tree whose operands are read in place, whatever their strides.
//!
//! Staging costs a pass and some setting up. It is not worth that for a strided operand, for a
//! broadcast, or for a transpose so small that its lines stay in cache from column to column. The
//! loop reads each entry once, before it is written, so it also serves an `update` in place.

use core::marker::PhantomData;
use core::mem::ManuallyDrop;

use expr_storage::{Rect, Shape, Strided};

use crate::kernels::combine::Combine;
use crate::kernels::square::group;
use crate::plan::{Pattern, Root};
use crate::runtime::trace::{Ran, record};
use crate::simd::{Isa, Kernel, in_vectors, opaque, opaque_pointer, run_wide};
use crate::source::Source;

/// Its duties are those of [`write`]. With `ADJACENT`, the row stride of `out` must be 1.
struct WriteGroups<'a, M, S: Source, const ADJACENT: bool> {
    source: &'a S,
    rect: Rect,
    out: Strided<S::Item>,
    combine: PhantomData<M>,
}

impl<M: Combine<S::Item>, S: Source, const ADJACENT: bool> Kernel
    for WriteGroups<'_, M, S, ADJACENT>
{
    type Output = ();

    #[inline(always)]
    unsafe fn run<I: Isa>(self) {
        record(Ran::Strided, Some(I::LEVEL));
        let Self { source, rect, out, .. } = self;
        let one_run = || match out.is_one_run(rect.shape()) && source.is_one_run(rect.rows) {
            true => Shape::new(rect.rows * rect.cols, 1),
            false => rect.shape(),
        };
        // SAFETY: a source of leaves and entrywise functions is only read, and owns nothing, so a
        // copy of it is as good, and stays in registers. The shape is that of the rectangle, or one
        // that `is_one_run` allows. A pattern is the source's, or promises nothing.
        unsafe {
            let copy = ManuallyDrop::new(core::ptr::read(source));
            let mut cursor = Cursor::<M, S, ADJACENT> { source: copy, out, combine: PhantomData };
            cursor.source.advance(rect.row, rect.col);
            if const { !ADJACENT } {
                return cursor.write(one_run(), Pattern::ALL_APART);
            }
            cursor.out.row_stride = 1;
            // The usual layouts of two operands each get a loop with no tests in it.
            if const { S::LEAVES == 2 } {
                match source.pattern() {
                    Pattern::FIRST_APART => {
                        return cursor.write(rect.shape(), Pattern::FIRST_APART);
                    }
                    Pattern::SECOND_APART => {
                        return cursor.write(rect.shape(), Pattern::SECOND_APART);
                    }
                    Pattern::SECOND_REPEATED => {
                        return cursor.write(rect.shape(), Pattern::SECOND_REPEATED);
                    }
                    _ => {}
                }
            }
            cursor.write(one_run(), Pattern::ANY)
        }
    }
}

/// A source and its destination, which move together. That takes less setting up than indices do.
///
/// Its methods have the duties of [`write`] for the entries that they cover, and those of
/// [`Source::group`] for the pattern.
struct Cursor<M, S: Source, const ADJACENT: bool> {
    source: ManuallyDrop<S>,
    out: Strided<S::Item>,
    combine: PhantomData<M>,
}

impl<M: Combine<S::Item>, S: Source, const ADJACENT: bool> Cursor<M, S, ADJACENT> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn advance(&mut self, rows: usize, cols: usize) {
        self.source.advance(rows, cols);
        self.out.ptr = opaque_pointer(self.out.at(rows, cols));
    }

    /// Writes `shape`, which is not empty.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn write(&mut self, Shape { rows, mut cols }: Shape, pattern: Pattern) {
        loop {
            let mut left = rows;
            // SAFETY: `left` entries remain in the column.
            unsafe {
                if const { ADJACENT } {
                    while left >= 8 {
                        self.write_group::<8>(pattern);
                        left = opaque(left - 8);
                    }
                }
                while left >= 4 {
                    self.write_group::<4>(pattern);
                    left = opaque(left - 4);
                }
                while left > 0 {
                    self.write_group::<1>(pattern);
                    left = opaque(left - 1);
                }
            }
            cols -= 1;
            if cols == 0 {
                return;
            }
            self.advance(rows.wrapping_neg(), 1);
        }
    }

    /// Writes the next `N` entries of the column, and moves past them.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn write_group<const N: usize>(&mut self, pattern: Pattern) {
        let out = self.out;
        // SAFETY: the duties are the same.
        unsafe {
            let mut values = self.source.group::<N>(pattern);
            if const { M::READS } {
                values = group(
                    #[inline(always)]
                    |k| M::combine(*out.at(k, 0), values[k]),
                );
            }
            // Scattered stores alone would leave the arithmetic to scalar code.
            if const { !ADJACENT && (M::READS || !matches!(S::ROOT, Root::Stored)) } {
                values = in_vectors(values);
            }
            (0..N).for_each(|k| out.at(k, 0).write(values[k]));
        }
        self.advance(N, 0);
    }
}

/// Combines `rect` of `source` into `out`.
///
/// # Safety
///
/// The level must be wide, the source live and prepared, and `rect` in range. `out` may have any
/// strides. It must be writable, except that operands may read it entry for entry, and initialised
/// if `M` reads it.
#[inline(always)]
pub(crate) unsafe fn write<M: Combine<S::Item>, S: Source>(
    source: &S,
    rect: Rect,
    out: Strided<S::Item>,
) {
    // SAFETY: the duties are the same.
    unsafe {
        if out.row_stride == 1 {
            run_wide(WriteGroups::<M, S, true> { source, rect, out, combine: PhantomData })
        } else {
            run_wide(WriteGroups::<M, S, false> { source, rect, out, combine: PhantomData })
        }
    }
}
