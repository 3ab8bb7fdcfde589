//! Writes entries that do not form a rectangle, as runs down the columns of a source.

use expr_core::Band;
use expr_storage::{Rect, Strided};

use super::contiguous;
use crate::kernels::combine::{Combine, put};
use crate::kernels::segments::Segment;
use crate::plan::{Demand, FEW};
use crate::runtime::{Arena, Context, with_stack};
use crate::source::{Entries, Reader, Source};

/// From this many bytes, a run repays the call of a loop with wider vectors.
const LONG_BYTES: usize = 512;

/// `len` entries of a source from `(row, col)` down, and the address that the first one goes to.
pub(crate) struct Run<T> {
    pub row: usize,
    pub col: usize,
    pub len: usize,
    pub out: *mut T,
}

/// Combines the entries of `segment` into the first column of `out`.
///
/// # Safety
///
/// The entries must be live, prepared and in range. `out` must be writable for them, and initialised
/// if `M` reads it.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn put_segment<M: Combine<E::Item>, E: Entries>(
    entries: &E,
    segment: Segment,
    out: Strided<E::Item>,
) {
    let mut place = out.ptr;
    for k in 0..segment.len {
        let (i, j) = segment.at(k);
        // SAFETY: `(i, j)` is entry `k` of the segment, and `place` is row `k` of `out`.
        unsafe { put::<M, _>(place, entries.entry(i, j)) };
        place = place.wrapping_offset(out.row_stride);
    }
}

/// Combines the first `len` entries of the reader's first column into the first column of `out`.
///
/// # Safety
///
/// The reader must be live and have those entries. `out` is as for [`put_segment`].
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn put_column<M: Combine<R::Item>, R: Reader>(
    reader: R,
    len: usize,
    out: Strided<R::Item>,
    cx: Context,
) {
    // SAFETY: every arm reads rows `0..len` of the reader, and writes the same rows of `out`.
    unsafe {
        if out.row_stride != 1 {
            (0..len).for_each(|i| put::<M, _>(out.at(i, 0), reader.read(i, 0)));
        } else if len * size_of::<R::Item>() < LONG_BYTES {
            (0..len).for_each(|i| put::<M, _>(out.ptr.add(i), reader.read(i, 0)));
        } else {
            contiguous::linear::<M, _>(reader, len, out.ptr, cx.level.for_contiguous());
        }
    }
}

/// Combines each run into its destination, whose entries are `stride` apart. `bounds` holds all of
/// the runs, and none is longer than `longest`.
///
/// # Safety
///
/// The source must be live and prepared, with `bounds` in range if it is only leaves and entrywise
/// functions. Each run must be in range and not empty, and its destination must be writable, and
/// initialised if `M` reads it.
#[inline(never)]
pub(crate) unsafe fn put_runs<M: Combine<S::Item>, S: Source>(
    source: &S,
    (bounds, longest): (Rect, usize),
    runs: impl Iterator<Item = Run<S::Item>>,
    stride: isize,
    cx: Context,
) {
    let (demand, column) = (source.demand(bounds.shape()), |out| Strided::new(out, stride, 0));
    let is_plain = const { S::LEAVES < usize::MAX };
    if const { S::LEAVES < usize::MAX } && stride == 1 && demand.is_none() {
        // SAFETY: `bounds` is in range, and needs no staging.
        let reader = unsafe { source.reader::<false>(bounds, &mut { Arena::EMPTY }, cx) };
        for Run { row, col, len, out } in runs {
            let reader = reader.from(row - bounds.row, col - bounds.col);
            // SAFETY: the run lies inside `bounds`, and the caller vouches for its destination.
            unsafe { put_column::<M, _>(reader, len, Strided::columns(out, 0), cx) };
        }
    } else if const { S::CHEAP } && (is_plain || longest < FEW) {
        for Run { row, col, len, out } in runs {
            // SAFETY: the caller vouches for the run and its destination.
            unsafe { put_segment::<M, S>(source, Segment::down(row, col, len), column(out)) };
        }
    } else if const { S::PIECEWISE } {
        for Run { row, col, len, out } in runs {
            let rect = Rect::new(row, col, len, 1);
            // SAFETY: the caller vouches for the run and its destination.
            unsafe { source.put_pieces::<M>(rect, Band::DENSE, column(out), cx) };
        }
    } else if const { !S::CHEAP || S::LEAVES == usize::MAX } {
        let most = most_staged(demand, cx).min(longest);
        with_stack(most * demand.bytes + demand.padding, |arena| {
            for Run { row, col, len, out } in runs {
                let mut done = 0;
                while done < len {
                    let rect = Rect::new(row + done, col, most.min(len - done), 1);
                    // SAFETY: `rect` is a part of the run, and `arena` can stage `most` entries.
                    unsafe {
                        let reader = source.reader::<true>(rect, &mut { arena }, cx);
                        put_column::<M, _>(reader, rect.rows, column(out).from(done, 0), cx);
                    }
                    done += rect.rows;
                }
            }
        });
    }
}

/// How many entries can be staged at once, in half of the stack that a loop may take.
#[inline]
fn most_staged(demand: Demand, cx: Context) -> usize {
    (cx.tile_bytes as usize / 2 / demand.bytes.max(1)).max(1)
}
