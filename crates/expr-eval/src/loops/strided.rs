//! Writes a tree whose operands are read in place, whatever their strides.
//!
//! Staging costs a pass and some setting up. It is not worth that for a strided operand, for a
//! broadcast, or for a transpose so small that its lines stay in cache from column to column. The
//! loop reads each entry once, before it is written, so it also serves an `update` in place.

use core::marker::PhantomData;
use core::mem::MaybeUninit;

use expr_storage::{Entry, Rect, Strided};

use crate::kernels::combine::{Combine, put};
use crate::plan::Pattern;
use crate::runtime::trace::{Ran, record};
use crate::simd::{Isa, Kernel, opaque, opaque_pointer, run_wide};
use crate::source::Source;

/// Its duties are those of [`write`].
struct WriteGroups<'a, M, S: Source> {
    source: &'a S,
    rect: Rect,
    out: Strided<S::Item>,
    combine: PhantomData<M>,
}

impl<M: Combine<S::Item>, S: Source> Kernel for WriteGroups<'_, M, S> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<I: Isa>(self) {
        record(Ran::Strided, Some(I::LEVEL));
        // SAFETY: the duties are the same, and a pattern is given only if it is the source's.
        unsafe {
            // The usual layouts of two operands each get a loop with no tests in it.
            if const { S::LEAVES == 2 } && self.out.row_stride == 1 {
                match self.source.pattern() {
                    Pattern::FIRST_APART => return self.write(Pattern::FIRST_APART),
                    Pattern::SECOND_APART => return self.write(Pattern::SECOND_APART),
                    Pattern::SECOND_REPEATED => return self.write(Pattern::SECOND_REPEATED),
                    _ => {}
                }
            }
            self.write(Pattern::ANY)
        }
    }
}

impl<M: Combine<S::Item>, S: Source> WriteGroups<'_, M, S> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn write(&self, pattern: Pattern) {
        let Self { rect: rect @ Rect { row, col, mut rows, mut cols }, mut out, .. } = *self;
        if pattern != Pattern::ANY {
            out.row_stride = 1;
        } else if out.is_one_run(rect.shape()) && self.source.is_one_run(rows) {
            (rows, cols) = (rows * cols, 1);
        }
        // SAFETY: a source of leaves and entrywise functions is only read, and owns nothing, so a
        // copy of it is as good, and stays in registers. Each index is inside the rectangle, or is
        // one that `is_one_run` allows.
        unsafe {
            let source = core::mem::ManuallyDrop::new(core::ptr::read(self.source));
            for j in 0..cols {
                let (j, mut i) = (opaque(j), 0);
                let column = out.from(0, j);
                while rows - i >= 8 {
                    let values = source.group(row + i, col + j, pattern);
                    put_group::<M, _, 8>(column.from(i, 0), values, pattern);
                    i += 8;
                }
                if rows - i >= 4 {
                    let values = source.group(row + i, col + j, pattern);
                    put_group::<M, _, 4>(column.from(i, 0), values, pattern);
                    i += 4;
                }
                for i in i..i + rows % 4 {
                    put::<M, _>(column.at(i, 0), source.entry(opaque(row + i), col + j));
                }
            }
        }
    }
}

/// Combines `values` down the first column of `out`, with the duties of [`put`] for each. Its
/// entries must be adjacent, unless the pattern promises nothing.
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn put_group<M: Combine<T>, T: Entry, const N: usize>(
    out: Strided<T>,
    values: [T; N],
    pattern: Pattern,
) {
    // SAFETY: the duties are the same. The buffer is read only after it has been written.
    unsafe {
        if pattern != Pattern::ANY {
            return (0..N).for_each(|k| put::<M, _>(out.ptr.add(k), values[k]));
        }
        // LLVM computes in vectors only what it stores in vectors. So there is one such store, to
        // a buffer if need be.
        let mut buffer = MaybeUninit::<[T; N]>::uninit();
        let is_direct = !M::READS && out.row_stride == 1;
        let to = opaque_pointer(if is_direct { out.ptr } else { buffer.as_mut_ptr().cast() });
        (0..N).for_each(|k| to.add(k).write(values[k]));
        if out.row_stride != 1 {
            (0..N).for_each(|k| put::<M, _>(out.at(k, 0), *to.add(k)));
        } else if const { M::READS } {
            let values = to.cast::<[T; N]>().read();
            (0..N).for_each(|k| put::<M, _>(out.ptr.add(k), values[k]));
        }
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
    unsafe { run_wide(WriteGroups::<M, S> { source, rect, out, combine: PhantomData }) }
}
