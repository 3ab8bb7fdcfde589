//! The loops for a tree whose operands all lie in columns of adjacent entries.
//!
//! They are scalar code that the compiler vectorises, so a closure in the tree is vectorised too,
//! and the bits are those of a plain loop.

use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::slice;

use expr_storage::{Shape, Strided};

use crate::cpu::{Level, Tuning};
use crate::kernels::combine::{Combine, put};
use crate::kernels::copy::is_all_zeros;
use crate::runtime::LINE;
use crate::runtime::trace::{Ran, record};
use crate::simd::{Isa, Kernel, dispatch_loop, enter_apart, lanes, lanes_fit, opaque};
use crate::source::Reader;

/// From this many bytes, zeros repay a call of `memset`.
const LEAST_CLEARED: usize = 4096;

/// Combines the first `len` entries of the reader's first column into `out`.
///
/// # Safety
///
/// The reader must be live and have those entries: at least `lanes(LINE)` of them. `out` must be
/// writable for them, except that with `M::IN_PLACE` operands may read it entry for entry. It must
/// be initialised if `M` reads it.
#[inline(always)]
pub(crate) unsafe fn linear<M: Combine<R::Item>, R: Reader>(
    reader: R,
    len: usize,
    out: *mut R::Item,
    level: Level,
) {
    let run = Run::<M, R> { reader, out, combine: PhantomData };
    // SAFETY: the duties are the same.
    unsafe { dispatch_loop(level, Linear(&run, len)) }
}

/// Combines each column of the reader's tile into `out`.
///
/// # Safety
///
/// As for [`linear`], for each column of `shape`, which is not empty and may have short columns.
#[inline(always)]
pub(crate) unsafe fn lines<M: Combine<R::Item>, R: Reader>(
    reader: R,
    shape: Shape,
    out: Strided<R::Item>,
    level: Level,
) {
    let first = Run::<M, R> { reader, out: out.ptr, combine: PhantomData };
    // SAFETY: the duties are the same.
    unsafe { dispatch_loop(level, &Lines { first, shape, col_stride: out.col_stride }) }
}

/// A column of the tile, and its place in the destination.
///
/// Its methods have the duties of [`linear`] for the rows that they are given.
struct Run<M, R: Reader> {
    reader: R,
    out: *mut R::Item,
    combine: PhantomData<M>,
}

/// Room for four cache lines of entries, each of at most 16 bytes.
#[repr(align(16))]
struct Group(#[allow(dead_code)] [u8; 4 * LINE]);

/// Combines a whole column into a slice.
///
/// The `&mut` tells LLVM that the destination overlaps no operand, which spares it checks at run
/// time. As a trait method it escapes rustc's own inliner, which would lose that fact.
trait WriteSlice: Reader {
    unsafe fn write_slice<M: Combine<Self::Item>>(&self, out: &mut [MaybeUninit<Self::Item>]);
}

impl<R: Reader> WriteSlice for R {
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn write_slice<M: Combine<R::Item>>(&self, out: &mut [MaybeUninit<R::Item>]) {
        let (first, len) = (out.as_mut_ptr().cast::<R::Item>(), out.len());
        let mut i = 0;
        while i < len {
            // SAFETY: the entry is in the tile, and `out` is its column in the destination.
            unsafe { put::<M, _>(first.add(i), self.read(i, 0)) };
            i += 1;
        }
    }
}

impl<M: Combine<R::Item>, R: Reader> Run<M, R> {
    /// Whether entries may be written twice, and in any order.
    const OVERLAPS: bool = R::REPEATABLE && !M::READS && !M::IN_PLACE && lanes_fit::<R::Item>();
    /// Whether a group of entries fits in a [`Group`].
    const HAS_GROUPS: bool = matches!(size_of::<R::Item>(), 1 | 2 | 4 | 8 | 16);

    /// The next column, or with `usize::MAX` the one before.
    #[inline(always)]
    fn step(&self, cols: usize, col_stride: isize) -> Self {
        let out = self.out.wrapping_offset(col_stride.wrapping_mul(cols as isize));
        Self { reader: self.reader.from(0, cols), out, combine: PhantomData }
    }

    /// The same column from `rows` further down. The number wraps, to step back.
    #[inline(always)]
    fn down(&self, rows: usize) -> Self {
        Self {
            reader: self.reader.from(rows, 0),
            out: self.out.wrapping_add(rows),
            combine: PhantomData,
        }
    }

    /// Reads `len` entries from row `start` into `values`, which must have room for them.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn read_rows(&self, start: usize, len: usize, values: *mut R::Item) {
        let mut k = 0;
        while k < len {
            // SAFETY: the row is in the column, and there is room for it.
            unsafe { values.add(k).write(self.reader.read(start + k, 0)) };
            k += 1;
        }
    }

    /// Combines `len` initialised `values` into the rows from `start`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn put_rows(&self, start: usize, len: usize, values: *const R::Item) {
        let mut k = 0;
        while k < len {
            // SAFETY: the row is in the column, and has a value.
            unsafe { put::<M, _>(self.out.add(start + k), *values.add(k)) };
            k += 1;
        }
    }

    /// Writes `len` entries from row `start`, which fit in a [`Group`]. They are all read first, so
    /// LLVM need not prove that `out` is apart from the operands.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn write_rows(&self, start: usize, len: usize) {
        let mut values = MaybeUninit::<Group>::uninit();
        // SAFETY: the group holds the entries, and each is written before it is read.
        unsafe {
            self.read_rows(start, len, values.as_mut_ptr().cast());
            self.put_rows(start, len, values.as_ptr().cast());
        }
    }

    /// [`write_rows`](Self::write_rows) for the first `len` rows, which is a multiple of four.
    ///
    /// They are read in quarters. LLVM would find one loop over a long tree too large to unroll, and
    /// its values would then pass through the stack.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn write_quarters(&self, len: usize) {
        let mut values = MaybeUninit::<Group>::uninit();
        let (values, quarter) = (values.as_mut_ptr().cast::<R::Item>(), len / 4);
        // SAFETY: the group holds the entries, and each is written before it is read.
        unsafe {
            self.read_rows(0, quarter, values);
            self.read_rows(quarter, quarter, values.add(quarter));
            self.read_rows(2 * quarter, quarter, values.add(2 * quarter));
            self.read_rows(3 * quarter, quarter, values.add(3 * quarter));
            self.put_rows(0, len, values);
        }
    }

    /// Writes rows `start..end` in scalar code.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn write_each(&self, mut start: usize, end: usize) {
        while start < end {
            // SAFETY: the row is in the column.
            unsafe { put::<M, _>(self.out.add(start), self.reader.read(start, 0)) };
            start = opaque(start + 1);
        }
    }

    /// Writes each of `len` rows, which fill no cache line, exactly once.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn write_short<I: Isa>(&self, len: usize) {
        let mut at = 0;
        // SAFETY: every group ends by `len`.
        unsafe {
            if const { Self::HAS_GROUPS && !is_rare::<I>() } {
                while const { size_of::<R::Item>() <= 4 } && at + 8 <= len {
                    self.write_rows(at, 8);
                    at = opaque(at + 8);
                }
                if const { size_of::<R::Item>() <= 8 } && at + 4 <= len {
                    self.write_rows(at, 4);
                    at += 4;
                }
            }
            self.write_each(at, len)
        }
    }

    /// Writes each of `len` rows exactly once, from the first.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn write_once<I: Isa>(&self, len: usize) {
        // SAFETY: every group ends by `len`. Unless operands read it, nothing else is using `out`.
        unsafe {
            if const { !M::IN_PLACE && !(R::REPEATABLE && lanes_fit::<R::Item>()) } {
                return self
                    .reader
                    .write_slice::<M>(slice::from_raw_parts_mut(self.out.cast(), len));
            }
            let mut at = 0;
            if const { Self::HAS_GROUPS } {
                // LLVM unrolls no more than 32 entries.
                let group = (4 * I::BYTES / size_of::<R::Item>().max(1)).min(32);
                while len - at >= group {
                    self.down(at).write_quarters(group);
                    at = opaque(at + group);
                }
                let vector = (group / 4).max(1);
                while len - at >= vector {
                    self.down(at).write_rows(0, vector);
                    at = opaque(at + vector);
                }
            }
            self.write_each(at, len)
        }
    }

    /// Whether the column is quicker to write from its end, if the `knob` of the tuning allows that.
    ///
    /// An x86 core holds a load back if a store just before it has the same place in its page.
    /// Matrices that were allocated one after another often lie so, and going forwards then takes
    /// half as long again.
    #[inline(always)]
    fn runs_backwards(&self, knob: usize) -> bool {
        cfg!(target_arch = "x86_64") && knob != 0 && self.reader.trailing(self.out.addr()) > 0
    }
}

/// Whether `I` is a level that few CPUs stop at, which is not worth much of a user's build time.
const fn is_rare<I: Isa>() -> bool {
    cfg!(target_arch = "x86_64") && I::BYTES < 32
}

/// The kernel of [`linear`], with its duties. It is passed in two registers.
struct Linear<'a, M, R: Reader>(&'a Run<M, R>, usize);

impl<M: Combine<R::Item>, R: Reader> Kernel for Linear<'_, M, R> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<I: Isa>(self) {
        record(Ran::Linear, Some(I::LEVEL));
        let (run, len) = (Run::<M, R> { ..*self.0 }, self.1);
        if const { !Run::<M, R>::OVERLAPS } {
            // SAFETY: the duties are the same.
            return unsafe { run.write_once::<I>(len) };
        }
        // The last vector may overlap the one before, so no entry is left to scalar code.
        let vector = const { lanes::<R::Item>(I::BYTES) };
        if const { !is_rare::<I>() } && len >= 8 * long_group::<I, R::Item>() {
            // SAFETY: the duties are the same, and the run is long.
            return unsafe { enter_apart::<I, _>(LongLinear(self.0, len)) };
        }
        // A short run ends sooner with no unrolling. The rare levels take long runs here too.
        let (group, mut at) = (if const { is_rare::<I>() } { 2 * vector } else { vector }, 0);
        // SAFETY: each group ends by `len`, which is at least a cache line, and so one group.
        unsafe {
            while at < len - group {
                run.write_rows(at, group);
                at = opaque(at + group);
            }
            run.write_rows(len - group, group);
        }
    }
}

/// The entries that one turn of a long loop takes. LLVM unrolls no more than 32.
#[inline(always)]
const fn long_group<I: Isa, T>() -> usize {
    let four = 4 * lanes::<T>(I::BYTES);
    if four < 32 { four } else { 32 }
}

/// [`Linear`], with its duties, for a run of several groups whose entries are free to overlap. It is
/// apart so that a short run need not save the registers that this takes.
struct LongLinear<'a, M, R: Reader>(&'a Run<M, R>, usize);

impl<M: Combine<R::Item>, R: Reader> Kernel for LongLinear<'_, M, R> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<I: Isa>(self) {
        let (run, len) = (Run::<M, R> { ..*self.0 }, self.1);
        // The system's way to clear memory need not read it first.
        if let Some(value) = run.reader.as_constant()
            && len * size_of::<R::Item>() >= LEAST_CLEARED
            && is_all_zeros(value)
        {
            // SAFETY: `out` is writable for `len` entries, and those bytes are the value.
            return unsafe { run.out.write_bytes(0, len) };
        }
        // The loop covers aligned groups of vectors. The ends are single vectors that overlap it.
        let (vector, group) = const { (lanes::<R::Item>(I::BYTES), long_group::<I, R::Item>()) };
        let head = (run.out.addr() / size_of::<R::Item>()).wrapping_neg() % vector;
        let groups = (len - head) / group;
        // The ends go first, so that the loop can then move the only copy of each pointer.
        let mut end = head + groups * group;
        let mut at = if head == 0 { end } else { 0 };
        end += if head == 0 { vector } else { 0 };
        while at < len {
            // SAFETY: the vector ends by `len`, which is more than one vector.
            unsafe { run.write_rows(at.min(len - vector), vector) };
            (at, end) = (end, opaque(end + vector));
        }
        let (mut run, step) = match run.runs_backwards(Tuning::current().reverses_runs) {
            true => (run.down(head + (groups - 1) * group), group.wrapping_neg()),
            false => (run.down(head), group),
        };
        for _ in 0..groups {
            // SAFETY: `run` steps through the whole groups from `head`.
            unsafe { run.write_quarters(group) };
            run = run.down(step);
        }
    }
}

/// The kernel of [`lines`], with its duties.
struct Lines<M, R: Reader> {
    first: Run<M, R>,
    shape: Shape,
    col_stride: isize,
}

impl<M: Combine<R::Item>, R: Reader> Kernel for &Lines<M, R> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<I: Isa>(self) {
        record(Ran::Lines, Some(I::LEVEL));
        let (Shape { rows, cols }, mut run) = (self.shape, Run::<M, R> { ..self.first });
        let line = const { lanes::<R::Item>(LINE) };
        if rows < line.max(4) {
            for _ in 0..cols {
                // SAFETY: the column is in the tile.
                unsafe { run.write_short::<I>(rows) };
                run = run.step(1, self.col_stride);
            }
        } else if const { Run::<M, R>::OVERLAPS } {
            // SAFETY: the columns are at least a cache line long, and may overlap.
            unsafe { self.by_cache_lines::<I>() }
        } else {
            for _ in 0..cols {
                // SAFETY: the column is in the tile.
                unsafe { run.write_once::<I>(rows) };
                run = run.step(1, self.col_stride);
            }
        }
    }
}

impl<M: Combine<R::Item>, R: Reader> Lines<M, R> {
    /// Writes each column as aligned vectors, a cache line of them at a time, with one that overlaps
    /// them at either end. Its entries must be free to overlap, and fill at least one cache line.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn by_cache_lines<I: Isa>(&self) {
        let Shape { rows, cols } = self.shape;
        let (line, vector) = const { (lanes::<R::Item>(LINE), lanes::<R::Item>(I::BYTES)) };
        // Aligning may take one more vector, which a short column does not repay.
        let mask = if rows >= 6 * vector { vector - 1 } else { 0 };
        let backwards = const { !is_rare::<I>() }
            && self.first.runs_backwards(Tuning::current().reverses_lines);
        // Going backwards, `sign` is minus one, and all that follows wraps.
        let (enter, leave, first, sign) = if backwards {
            (rows - vector, 0, cols - 1, usize::MAX)
        } else {
            (0, rows - vector, 0, 1)
        };
        let (mut run, sign) = (self.first.step(first, self.col_stride), opaque(sign));
        // A line starts this far before the vector that is met first in it.
        let (ahead, step) = (if backwards { line - vector } else { 0 }, line.wrapping_mul(sign));
        for _ in 0..cols {
            let place = (run.out.addr() / size_of::<R::Item>()).wrapping_add(enter);
            let head = place.wrapping_mul(sign).wrapping_neg() & mask;
            let mut at = enter.wrapping_add(head.wrapping_mul(sign)).wrapping_sub(ahead);
            // SAFETY: the column is in the tile, and each group lies in it. Below 0, `at` wraps.
            unsafe {
                if head > 0 {
                    run.write_rows(enter, vector);
                }
                while at <= rows - line {
                    run.write_rows(at, line);
                    at = opaque(at.wrapping_add(step));
                }
                let (mut at, mut left) = (at.wrapping_add(ahead), (rows - head) % line);
                while left > 0 {
                    run.write_rows(if left >= vector { at } else { leave }, vector);
                    at = at.wrapping_add(vector.wrapping_mul(sign));
                    left = opaque(left.saturating_sub(vector));
                }
            }
            run = run.step(sign, self.col_stride);
        }
    }
}

#[cfg(all(test, feature = "std"))]
mod tests;
