//! Writes a tree whose operands are read in place, whatever their strides.
//!
//! Staging costs a pass and some setting up. It is not worth that for one row of a matrix, for a
//! broadcast, or for a transpose so small that its lines stay in cache from column to column.

use core::marker::PhantomData;
use core::mem::MaybeUninit;

use expr_storage::{Entry, Rect, Shape, Strided};

use crate::combine::{Combine, put};
use crate::fill::lanes_fit;
use crate::memory::LINE;
use crate::simd::{Isa, Kernel, Level, opaque, run_wide};
use crate::source::Source;

/// A group whose entry `k` is `entry(k)`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn group<T: Copy, const N: usize>(mut entry: impl FnMut(usize) -> T) -> [T; N] {
    let (mut group, mut k) = (MaybeUninit::<[T; N]>::uninit(), 0);
    // SAFETY: the loop writes each entry.
    unsafe {
        while k < N {
            group.as_mut_ptr().cast::<T>().add(k).write(entry(k));
            k += 1;
        }
        group.assume_init()
    }
}

/// Whether the types allow this traversal. A large tree is not worth one more copy of its loop.
pub(crate) const fn allows<S: Source>() -> bool {
    S::LEAVES <= 8 && lanes_fit::<S::Item>()
}

/// Whether it is the best traversal for `source`, which has something to stage.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn suits<S: Source>(source: &S, shape: Shape, level: Level) -> bool {
    (const { allows::<S>() }) && level.is_wide() && {
        let lines = source.demand(shape).lines;
        lines <= 128 || lines <= crate::cache::sizes().l1 / LINE * 3 / 4
    }
}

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
        let Self { rect: Rect { row, col, rows, cols }, out, .. } = self;
        // SAFETY: a source of leaves and entrywise functions is plain pointers and numbers. Its
        // copy stays in registers. Each index is inside the rectangle.
        unsafe {
            let source = core::mem::ManuallyDrop::new(core::ptr::read(self.source));
            for j in 0..cols {
                let (column, mut i) = (out.at(0, j), 0);
                while rows - i >= 16 {
                    put_group::<M, _, 16>(column.add(i), source.group(row + i, col + j));
                    i += 16;
                }
                while rows - i >= 4 {
                    put_group::<M, _, 4>(column.add(i), source.group(row + i, col + j));
                    i += 4;
                }
                for i in i..i + rows % 4 {
                    put::<M, _>(column.add(i), source.entry(opaque(row + i), col + j));
                }
            }
        }
    }
}

/// Combines `values` into the entries from `first`, with the duties of [`put`] for each.
#[inline(always)]
unsafe fn put_group<M: Combine<T>, T: Entry, const N: usize>(first: *mut T, values: [T; N]) {
    let mut k = 0;
    while k < N {
        // SAFETY: the duties are the same.
        unsafe { put::<M, _>(first.add(k), values[k]) };
        k += 1;
    }
}

/// Combines `rect` of a source that [`suits`] this traversal into `out`.
///
/// # Safety
///
/// As for [`fill`](crate::fill::fill).
#[inline(always)]
pub(crate) unsafe fn write<M: Combine<S::Item>, S: Source>(
    source: &S,
    rect: Rect,
    out: Strided<S::Item>,
) {
    // SAFETY: `suits` has checked the level, and the duties are the same.
    unsafe { run_wide(WriteGroups::<M, S> { source, rect, out, combine: PhantomData }) }
}
