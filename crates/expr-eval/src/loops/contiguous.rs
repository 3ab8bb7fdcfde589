//! The loops that write an expression whose operands are all in columns of adjacent entries.

use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::slice;

use expr_storage::{Shape, Strided};

use crate::cpu::Level;
use crate::kernels::combine::{Combine, put};
use crate::simd::{Isa, Kernel, dispatch_light, dispatch_loop, lanes, lanes_fit, opaque, run_wide};
use crate::source::Reader;

/// Writes the first `len` entries of the reader's first column to `out`.
///
/// The reader must be live and have those entries: at least `lanes(SHORT)` of them.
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

impl<M: Combine<R::Item>, R: Reader> WriteColumn<M, R> {
    /// Whether entries may be written twice, and in any order.
    const OVERLAPS: bool = R::REPEATABLE && !M::READS && lanes_fit::<R::Item>();

    /// Runs the loop, with its duties.
    ///
    /// Built-in functions wait on memory, and there 256-bit vectors beat 512-bit ones by a fifth.
    /// A closure may have enough arithmetic to gain from those.
    #[inline(always)]
    unsafe fn dispatch(&self, level: Level) {
        // SAFETY: the duties are the same.
        unsafe {
            if const { R::REPEATABLE } {
                dispatch_light(level, self)
            } else {
                dispatch_loop(level, self)
            }
        }
    }

    /// Writes `len` entries from row `start`, which must be in the column and fit in four vectors.
    /// They are all read first, so LLVM need not prove that `out` is apart from the operands.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn write_vectors(reader: &R, out: *mut R::Item, start: usize, len: usize) {
        let reader = reader.from(start, 0);
        #[repr(align(8))]
        struct Room(#[allow(dead_code)] [u8; 4 * SHORT]);

        let mut values = MaybeUninit::<Room>::uninit();
        let (values, mut k) = (values.as_mut_ptr().cast::<R::Item>(), 0);
        // SAFETY: an entry that fits vectors is at most eight bytes, so `values` is aligned for it.
        unsafe {
            while k < len {
                values.add(k).write(reader.read(k, 0));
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

/// Whether a loop from `reader` to `out` is quicker from the end to the start.
///
/// An x86 core holds a load back if a store just before it has the same place in its page. Matrices
/// that were allocated one after another often lie so, and going forwards then takes half as long
/// again.
#[inline(always)]
fn runs_backwards<R: Reader>(reader: &R, out: *mut R::Item) -> bool {
    cfg!(target_arch = "x86_64") && reader.trailing(out.addr()) > 0
}

impl<M: Combine<R::Item>, R: Reader> Kernel for &WriteColumn<M, R> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<I: Isa>(self) {
        let WriteColumn { reader, out, len: rows, .. } = *self;
        let lanes = const { lanes::<R::Item>(I::BYTES) };
        let group = 4 * lanes;
        // SAFETY: a column of the destination is adjacent entries that nothing else is using. Each
        // run ends by `rows`, which is at least `lanes`.
        unsafe {
            if const { !WriteColumn::<M, R>::OVERLAPS } {
                return reader.write_run::<M>(slice::from_raw_parts_mut(out.cast(), rows));
            }
            // The loop covers whole, aligned groups of vectors. The ends are single vectors that
            // overlap it, so no entry is left to scalar code.
            let mut end = rows / group * group;
            let (mut at, mut stop, mut step) = (0, end, group);
            if rows >= 8 * group {
                let head = (out.addr() / size_of::<R::Item>()).wrapping_neg() % lanes;
                if head != 0 {
                    WriteColumn::<M, R>::write_vectors(&reader, out, 0, lanes);
                }
                end = head + (rows - head) / group * group;
                (at, stop, step) = match runs_backwards(&reader, out) {
                    true => (end - group, head.wrapping_sub(group), group.wrapping_neg()),
                    false => (head, end, group),
                };
            }
            while at != stop {
                WriteColumn::<M, R>::write_vectors(&reader, out, at, group);
                at = opaque(at.wrapping_add(step));
            }
            while end < rows {
                let at = if end < rows - lanes { end } else { rows - lanes };
                WriteColumn::<M, R>::write_vectors(&reader, out, at, lanes);
                end += lanes;
            }
        }
    }
}

/// Writes `cols` columns from `first` on, a cache line at a time. Each has the duties of
/// [`WriteColumn`], and its entries must be free to overlap.
struct WriteLines<'a, M, R: Reader> {
    first: &'a WriteColumn<M, R>,
    cols: usize,
    col_stride: isize,
}

impl<M: Combine<R::Item>, R: Reader> Kernel for WriteLines<'_, M, R> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<I: Isa>(self) {
        let WriteColumn { reader, out, len: rows, .. } = *self.first;
        let line = const { lanes::<R::Item>(SHORT) };
        let (last, backwards) = (rows - line, runs_backwards(&reader, out));
        let (enter, leave, step) =
            if backwards { (last, 0, line.wrapping_neg()) } else { (0, last, line) };
        let (first, next) = if backwards { (self.cols - 1, usize::MAX) } else { (0, 1) };
        let (mut reader, mut column) =
            (reader.from(0, first), Strided::new(out, 1, self.col_stride).from(0, first));
        let next = opaque(next);
        for _ in 0..self.cols {
            let out = column.ptr;
            // SAFETY: the column is in the tile, and each run starts between 0 and `last`.
            unsafe {
                WriteColumn::<M, R>::write_vectors(&reader, out, enter, line);
                // The aligned lines that start strictly between the two ends. Below 0, `at` wraps.
                let skew = (out.addr() / size_of::<R::Item>()).wrapping_add(enter);
                let mut at = match backwards {
                    true => last.wrapping_sub(1 + skew.wrapping_sub(1) % line),
                    false => line - skew % line,
                };
                while at.wrapping_sub(1) < last.saturating_sub(1) {
                    WriteColumn::<M, R>::write_vectors(&reader, out, at, line);
                    at = opaque(at.wrapping_add(step));
                }
                if last > 0 {
                    WriteColumn::<M, R>::write_vectors(&reader, out, leave, line);
                }
            }
            (reader, column) = (reader.from(0, next), column.from(0, next));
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
            column.dispatch(level)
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
        if const { WriteColumn::<M, R>::OVERLAPS } && level.is_wide() {
            return run_wide(WriteLines { first: &column, cols, col_stride });
        }
        for _ in 0..cols {
            column.dispatch(level);
            column.reader = column.reader.from(0, 1);
            column.out = column.out.wrapping_offset(col_stride);
        }
    }
}
