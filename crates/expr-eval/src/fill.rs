//! The one loop that writes an expression to a destination.

use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::slice;

use expr_storage::{Rect, Shape, Strided};

use crate::combine::{Combine, put};
use crate::context::Context;
use crate::memory::Arena;
use crate::simd::{Isa, Kernel, Level, dispatch_loop, opaque};
use crate::source::{Reader, Source};
use crate::stream::{can_stream, stream_tile};
use crate::strided;
use crate::tiles::Tiling;

/// Writes the first `len` entries of the reader's first column to `out`.
///
/// The reader must be live and have those entries: at least [`SHORT`] bytes of them.
/// `out` must be writable for them, and initialised if `M` reads it.
struct WriteColumn<M, R: Reader> {
    reader: R,
    out: *mut R::Item,
    len: usize,
    combine: PhantomData<M>,
}

/// Columns of fewer bytes than the widest vector are not worth a call.
const SHORT: usize = 64;

/// The inner loop of a tree whose entries must each be written once.
///
/// The `&mut` tells LLVM that the destination overlaps no operand, which spares it checks at run
/// time. As a trait method it escapes rustc's own inliner, which would lose that fact.
trait WriteRun: Reader {
    unsafe fn write_run<M: Combine<Self::Item>>(&self, out: &mut [MaybeUninit<Self::Item>]);
}

impl<R: Reader> WriteRun for R {
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn write_run<M: Combine<R::Item>>(&self, out: &mut [MaybeUninit<R::Item>]) {
        let (first, len) = (out.as_mut_ptr().cast::<R::Item>(), out.len());
        let mut i = 0;
        while i < len {
            // SAFETY: the entry is in the tile, and `out` is its column in the destination.
            unsafe { put::<M, _>(first.add(i), self.read(i, 0)) };
            i += 1;
        }
    }
}

/// Whether every vector holds a whole number of `T`, and not too many to unroll.
pub(crate) const fn lanes_fit<T>() -> bool {
    matches!(size_of::<T>(), 4 | 8)
}

/// The entries in `bytes`, or 1 for a type that does not fit vectors.
pub(crate) const fn lanes<T>(bytes: usize) -> usize {
    if lanes_fit::<T>() { bytes / size_of::<T>() } else { 1 }
}

impl<M: Combine<R::Item>, R: Reader> WriteColumn<M, R> {
    /// Whether an entry may be written twice.
    const OVERLAPS: bool = R::REPEATABLE && !M::READS && lanes_fit::<R::Item>();

    /// Writes `len` entries from row `start`, which must be in the column and fit in four vectors.
    /// They are all read first, so LLVM need not prove that `out` is apart from the operands.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn write_vectors(reader: &R, out: *mut R::Item, start: usize, len: usize) {
        let mut values = MaybeUninit::<[u64; 4 * SHORT / 8]>::uninit();
        let (values, mut k) = (values.as_mut_ptr().cast::<R::Item>(), 0);
        // SAFETY: an entry that fits vectors is at most eight bytes, so `values` is aligned for it.
        unsafe {
            while k < len {
                values.add(k).write(reader.read(start + k, 0));
                k += 1;
            }
            k = 0;
            while k < len {
                out.add(start + k).write(*values.add(k));
                k += 1;
            }
        }
    }
}

impl<M: Combine<R::Item>, R: Reader> Kernel for &WriteColumn<M, R> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<I: Isa>(self) {
        let WriteColumn { reader, out, len: rows, .. } = *self;
        let lanes = const { lanes::<R::Item>(I::BYTES) };
        // SAFETY: a column of the destination is adjacent entries that nothing else is using. Each
        // run ends by `rows`, which is at least `lanes`.
        unsafe {
            if const { !WriteColumn::<M, R>::OVERLAPS } {
                return reader.write_run::<M>(slice::from_raw_parts_mut(out.cast(), rows));
            }
            // The loop covers whole, aligned groups of vectors. The ends are single vectors that
            // overlap it, so no entry is left to scalar code.
            let (mut start, skew) = (0, out.addr() / size_of::<R::Item>() % lanes);
            if skew != 0 && rows >= 16 * lanes {
                WriteColumn::<M, R>::write_vectors(&reader, out, 0, lanes);
                start = lanes - skew;
            }
            while start + 4 * lanes <= rows {
                WriteColumn::<M, R>::write_vectors(&reader, out, start, 4 * lanes);
                start = opaque(start + 4 * lanes);
            }
            while start < rows {
                let at = if start < rows - lanes { start } else { rows - lanes };
                WriteColumn::<M, R>::write_vectors(&reader, out, at, lanes);
                start += lanes;
            }
        }
    }
}

/// Whether a tile and its destination are each one run of entries.
#[inline(always)]
pub(crate) fn is_linear<R: Reader>(reader: &R, shape: Shape, col_stride: isize) -> bool {
    shape.cols == 1 || (reader.is_linear(shape.rows) & (col_stride == shape.rows as isize))
}

/// Combines the tile that `reader` reads into `out`.
///
/// # Safety
///
/// The reader must be live and for a tile of `shape`, which is not empty. `out` must have columns
/// of adjacent entries, be writable, and be initialised if `M` reads it.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn write_tile<M: Combine<R::Item>, R: Reader>(
    reader: R,
    shape: Shape,
    out: Strided<R::Item>,
    level: Level,
) {
    let is_linear = is_linear(&reader, shape, out.col_stride);
    let len = if is_linear { shape.len() } else { shape.rows };
    let column = WriteColumn::<M, R> { reader, out: out.ptr, len, combine: PhantomData };
    // SAFETY: the duties are the same, and a linear tile may be read as one column.
    unsafe {
        if is_linear && len >= const { lanes::<R::Item>(SHORT) } {
            dispatch_loop(level, &column)
        } else {
            write_columns(column, if is_linear { 1 } else { shape.cols }, out.col_stride, level)
        }
    }
}

/// Writes `cols` columns, which are `col_stride` apart in the destination, from `column` on. The
/// duties are those of [`write_tile`].
#[inline(never)]
unsafe fn write_columns<M: Combine<R::Item>, R: Reader>(
    mut column: WriteColumn<M, R>,
    cols: usize,
    col_stride: isize,
    level: Level,
) {
    // SAFETY: each column is in the tile.
    unsafe {
        if column.len < const { lanes::<R::Item>(SHORT) } {
            let WriteColumn { reader, out, len, .. } = column;
            for j in 0..cols {
                for i in 0..len {
                    put::<M, _>(
                        out.offset(j as isize * col_stride).add(i),
                        reader.read(opaque(i), j),
                    );
                }
            }
            return;
        }
        for _ in 0..cols {
            dispatch_loop(level, &column);
            column.reader.next_column();
            column.out = column.out.wrapping_offset(col_stride);
        }
    }
}

/// Combines `rect` of `source` into `out`, a tile at a time.
///
/// # Safety
///
/// As for [`Source::write`], and `out` must be initialised if `M` reads it.
pub(crate) unsafe fn fill<M: Combine<S::Item>, S: Source>(
    source: &S,
    rect: Rect,
    out: Strided<S::Item>,
    cx: Context,
) {
    let demand = source.demand(rect.shape());
    // SAFETY: each tile is a part of `rect`, and gets the working memory that the source demands.
    // Only an assignment is planned to stream, and its route ends the streaming.
    let mut write = |tile: Rect, mut arena: Arena| unsafe {
        let out = out.from(tile.row, tile.col);
        let ahead =
            if out.is_linear(tile.shape()) && demand.depth > 0 { out.ptr.addr() } else { 0 };
        let inner = Context { streams: false, ahead, ..cx };
        let reader = source.reader::<true>(tile.shifted(rect.row, rect.col), &mut arena, inner);
        if const { can_stream::<M, S::Item>() } && cx.streams {
            stream_tile(reader, tile.shape(), out);
        } else {
            write_tile::<M, _>(reader, tile.shape(), out, cx.level);
        }
    };
    if demand.is_none() {
        write(Rect::whole(rect.shape()), Arena::EMPTY);
    } else if const { strided::allows::<S>() }
        && !cx.streams
        && strided::suits(source, rect.shape(), cx.level)
    {
        // SAFETY: the duties are the same.
        unsafe { strided::write::<M, S>(source, rect, out) }
    } else {
        Tiling::new(rect.shape(), demand, cx).for_each_staged(&mut write);
    }
}
