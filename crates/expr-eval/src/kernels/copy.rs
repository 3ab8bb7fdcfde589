//! Copies between any two layouts.
//!
//! Columns move with `memcpy` where the layouts agree. Where they do not, numbers of four and
//! eight bytes are transposed in registers, by code that is compiled once, in this crate.

use core::any::TypeId;

use expr_storage::{Entry, Shape, Strided};
use num_complex::Complex;

use super::segments::{CROSSING, SHORT_COLUMN, Segments};
use crate::cpu::cache::prefetch;
use crate::cpu::{Level, SimdLevel};
use crate::runtime::LINE;
use crate::simd::{Isa, Kernel, Lane, Vector, dispatch_loop, opaque_pointer};

/// Whether `T` is a number of four bytes or more. It then has no padding and no pointers, so its
/// bytes may pass through a vector of floats.
#[inline(always)]
pub(crate) fn is_number<T: Entry>() -> bool {
    macro_rules! any_of {
        ($($type:ty),*) => { $(TypeId::of::<T>() == TypeId::of::<$type>())||* };
    }
    any_of!(f64, f32, Complex<f64>, Complex<f32>, i32, i64, isize, u32, u64, usize)
        && size_of::<T>() >= 4
}

/// Whether `value` is a [number](is_number) whose bytes are all zero.
#[inline(always)]
pub(crate) fn is_all_zeros<T: Entry>(value: T) -> bool {
    // SAFETY: a number has no padding, so each of its bytes is initialised.
    let byte = |k| unsafe { (&raw const value).cast::<u8>().add(k).read() };
    is_number::<T>() && (0..size_of::<T>()).all(|k| byte(k) == 0)
}

/// Copies `shape` from `from` to `to`.
///
/// # Safety
///
/// Over `shape`, `from` must be valid to read and `to` valid to write, and they must not overlap.
#[inline]
pub unsafe fn copy<T: Entry>(from: Strided<T>, to: Strided<T>, shape: Shape, level: Level) {
    if shape.is_empty() || size_of::<T>() == 0 {
        return;
    }
    // SAFETY: the duties are the same, and a linear matrix is `shape.len()` adjacent entries.
    unsafe {
        if from.is_linear(shape) && to.is_linear(shape) {
            to.ptr.copy_from_nonoverlapping(from.ptr, shape.len());
        } else if to.prefers_rows(shape) {
            copy_columns(from.t(), to.t(), shape.t(), level);
        } else {
            copy_columns(from, to, shape, level);
        }
    }
}

/// [`copy`], with its duties, for a shape that is not empty and is best written down its columns.
#[inline(never)]
unsafe fn copy_columns<T: Entry>(from: Strided<T>, to: Strided<T>, shape: Shape, level: Level) {
    let Shape { rows, cols } = shape;
    let one_run = from.is_one_run(shape) && to.is_one_run(shape);
    let runs = if one_run { Shape::new(shape.len(), 1) } else { shape };
    let has_runs = to.row_stride == 1 && runs.rows >= SHORT_COLUMN;
    // SAFETY: every arm touches the entries of `shape` alone, and a run is copied or filled only
    // where its entries are adjacent. The casts are between numbers of the same size.
    unsafe {
        if has_runs && from.row_stride == 1 {
            for j in 0..runs.cols {
                to.at(0, j).copy_from_nonoverlapping(from.at(0, j), runs.rows);
            }
        } else if has_runs && from.row_stride == 0 {
            for j in 0..runs.cols {
                let (value, column) = (from.at(0, j).read(), to.at(0, j));
                for i in 0..runs.rows {
                    column.add(i).write(value);
                }
            }
        } else if const { size_of::<T>() == 4 || size_of::<T>() == 8 }
            && (to.row_stride == 1 && from.col_stride == 1 && rows.min(cols) >= 4)
            && (level.get() != SimdLevel::Scalar && is_number::<T>())
        {
            if const { size_of::<T>() == 4 } {
                transpose_words(Transpose { from: from.cast(), to: to.cast(), shape }, level);
            } else {
                transpose_doubles(Transpose { from: from.cast(), to: to.cast(), shape }, level);
            }
        } else {
            // A source that lies in rows is read in strips, whose cache lines stay in cache. Long
            // rows may all fall into one cache set, so only a few of those are read at a time.
            let strip = match from.prefers_rows(shape) && rows >= SHORT_COLUMN && !one_run {
                true if cols > 16 => 8,
                true => CROSSING,
                false => usize::MAX,
            };
            Segments::new(shape, one_run).at_most(strip).for_each(
                #[inline(always)]
                |segment| copy_strided(segment.of(from), segment.of(to), segment.len),
            );
        }
    }
}

/// Copies the first `len` rows of the first column, with the duties of [`copy`].
#[inline(always)]
unsafe fn copy_strided<T: Entry>(mut from: Strided<T>, mut to: Strided<T>, len: usize) {
    const GROUP: usize = 4;
    // SAFETY: both pointers move down together, `len` rows in all.
    unsafe {
        for _ in 0..len / GROUP {
            (0..GROUP).for_each(|i| to.at(i, 0).write(from.at(i, 0).read()));
            (from.ptr, to.ptr) =
                (opaque_pointer(from.at(GROUP, 0)), opaque_pointer(to.at(GROUP, 0)));
        }
        (0..len % GROUP).for_each(|i| to.at(i, 0).write(from.at(i, 0).read()));
    }
}

/// A copy from rows of adjacent entries to columns of them. Its duties are those of [`copy`], and
/// `shape` must be at least 4x4. The pointers need not be aligned.
#[derive(Clone, Copy)]
struct Transpose<T> {
    from: Strided<T>,
    to: Strided<T>,
    shape: Shape,
}

#[inline(never)]
unsafe fn transpose_words(job: Transpose<f32>, level: Level) {
    // SAFETY: the caller meets the job's duties.
    unsafe { dispatch_loop(level, job) }
}

#[inline(never)]
unsafe fn transpose_doubles(job: Transpose<f64>, level: Level) {
    // SAFETY: the caller meets the job's duties.
    unsafe { dispatch_loop(level, job) }
}

type Half<V> = <V as Vector>::Half;

impl<T: Lane> Kernel for Transpose<T> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<I: Isa>(self) {
        // SAFETY: the duties are the same, and a CPU that has a vector has its half.
        unsafe {
            if const { I::BYTES > 32 } {
                self.with::<Half<T::Vector<I>>>()
            } else {
                self.with::<T::Vector<I>>()
            }
        }
    }
}

impl<T: Lane> Transpose<T> {
    /// Runs the copy with `V`, which the CPU must have, of at most eight lanes.
    #[inline(always)]
    unsafe fn with<V: Vector<Lane = T>>(self) {
        // SAFETY: the shape is at least 4x4, so at least as large as the vector that is picked.
        unsafe {
            if const { V::LANES > 4 } && self.shape.rows.min(self.shape.cols) < V::LANES {
                self.by_blocks::<V::Half>()
            } else {
                self.by_blocks::<V>()
            }
        }
    }

    /// Walks bands of rows. The shape must hold a block of `V`. The last block of a row or a column
    /// overlaps the one before it.
    #[inline(always)]
    unsafe fn by_blocks<V: Vector<Lane = T>>(self) {
        /// The columns in one pass. Each may have a page of its own.
        const WIDTH: usize = 256;
        /// The rows in one pass over columns that compete for the cache.
        const RUN: usize = 256;
        let Self { from, to, shape: Shape { rows, cols } } = self;
        let (lanes, line) = (V::LANES, LINE / size_of::<T>());
        // The CPU's own prefetcher does not follow short runs on separate pages.
        let scattered = cols >= 4 * line && from.row_stride.unsigned_abs() * size_of::<T>() > 4096;
        // SAFETY: each block starts at least `lanes` from the end of its row and its column.
        unsafe {
            // Many columns that share a cache set must each be written in long runs.
            if cols <= 8 * line
                && cols > line
                && (to.col_stride * size_of::<T>() as isize) % 2048 == 0
            {
                for top in (0..rows).step_by(RUN) {
                    for j in (0..cols).step_by(lanes).map(|j| j.min(cols - lanes)) {
                        for i in
                            (top..rows.min(top + RUN)).step_by(lanes).map(|i| i.min(rows - lanes))
                        {
                            V::transpose(
                                from.at(i, j),
                                from.row_stride,
                                to.at(i, j),
                                to.col_stride,
                            );
                        }
                    }
                }
                return;
            } else if cols <= 8 * line {
                let (mut top, last) = (0, cols - lanes);
                while top < rows {
                    let row = top.min(rows - lanes);
                    if scattered {
                        self.fetch(row + line, lanes, 0..cols);
                    }
                    let (mut source, mut target) = (from.at(row, 0), to.at(row, 0));
                    for _ in 0..last.div_ceil(lanes) {
                        V::transpose(source, from.row_stride, target, to.col_stride);
                        source = source.add(lanes);
                        target = target.offset(lanes as isize * to.col_stride);
                    }
                    V::transpose(
                        from.at(row, last),
                        from.row_stride,
                        to.at(row, last),
                        to.col_stride,
                    );
                    top += lanes;
                }
                return;
            }
            // A wide band fills a whole cache line of each column at once, so no line on either side
            // has to survive long, even when all of them fall into one cache set.
            for left in (0..cols).step_by(WIDTH) {
                for top in (0..rows).step_by(line) {
                    for j in (left..cols.min(left + WIDTH)).step_by(lanes) {
                        if scattered && j % line == 0 {
                            self.fetch(top + line, line, j..j + 1);
                        }
                        for block in 0..line / lanes {
                            let (i, j) =
                                ((top + block * lanes).min(rows - lanes), j.min(cols - lanes));
                            V::transpose(
                                from.at(i, j),
                                from.row_stride,
                                to.at(i, j),
                                to.col_stride,
                            );
                        }
                    }
                }
            }
        }
    }

    /// Prefetches `cols` of `count` rows of the source from `first`, which may lie outside it.
    #[inline(always)]
    fn fetch(self, first: usize, count: usize, cols: core::ops::Range<usize>) {
        let mut j = cols.start;
        while j < cols.end {
            (first..first + count).for_each(|i| prefetch(self.from.at(i, j)));
            j += LINE / size_of::<T>();
        }
    }
}

#[cfg(all(test, feature = "std"))]
mod tests {
    use core::fmt::Debug;
    use std::vec::Vec;

    use super::*;
    use crate::cpu::{available_levels, with_level};

    /// The offset of entry `(0, 0)` and the strides of each layout that keeps entries apart.
    fn layouts(Shape { rows, cols }: Shape) -> Vec<(isize, isize, isize)> {
        let (m, n) = (rows as isize, cols as isize);
        std::vec![(0, 1, m), (1, 1, m + 3), (0, n, 1), (3, n + 1, 1), (2 * m * n, -2, -2 * m)]
    }

    fn check<T: Entry + PartialEq + Debug>(make: fn(usize) -> T, level: Level) {
        for (rows, cols) in [(0, 3), (1, 9), (9, 1), (3, 5), (4, 4), (7, 13), (19, 8), (9, 261)] {
            let shape = Shape::new(rows, cols);
            let len = 2 * (rows + 2) * (cols + 2);
            let mut source: Vec<T> = (1..=len).map(make).collect();
            for (start, down, across) in layouts(shape).into_iter().chain([(0, 0, 1), (0, 1, 0)]) {
                let from = Strided::new(source.as_mut_ptr().wrapping_offset(start), down, across);
                for (start, down, across) in layouts(shape) {
                    let (mut got, mut want) = (std::vec![make(0); len], std::vec![make(0); len]);
                    let [to, reference] = [&mut got, &mut want].map(|entries| {
                        Strided::new(entries.as_mut_ptr().wrapping_offset(start), down, across)
                    });
                    // SAFETY: each layout lies inside its vector.
                    unsafe {
                        copy(from, to, shape, level);
                        for (i, j) in (0..shape.len()).map(|at| (at % rows, at / rows)) {
                            *reference.at(i, j) = *from.at(i, j);
                        }
                    }
                    assert_eq!(got, want, "{shape}");
                }
            }
        }
        let source: Vec<T> = (1..100).map(make).collect();
        for (start, len) in (0..17).flat_map(|start| [0, 1, 16, 83].map(|len| (start, len))) {
            let (mut got, mut want) = ([make(0); 100], [make(0); 100]);
            // SAFETY: both runs lie inside their arrays.
            unsafe {
                let from = Strided::columns(source.as_ptr().cast_mut(), len);
                let to = Strided::columns(got.as_mut_ptr().add(start), len);
                crate::kernels::stream::copy(from, to, Shape::new(len, 1), level);
            }
            want[start..start + len].copy_from_slice(&source[..len]);
            assert_eq!(got, want);
        }
    }

    #[test]
    fn copies_match_a_plain_loop_and_touch_nothing_else() {
        for level in available_levels() {
            let level = with_level(level, Level::current);
            check(|n| n as f64, level);
            check(|n| Complex::new(n as f32, 0.5), level);
            // These bits are signalling NaNs to a float vector.
            check(|n| 0x7f80_0001 + n as u32, level);
            check(|n| (n as u8, n as u32), level);
        }
    }
}
