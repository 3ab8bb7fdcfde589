//! Copies between any two layouts.
//!
//! Columns move with `memcpy` where the layouts agree. Where they do not, numbers of four and
//! eight bytes are transposed in registers, by code that is compiled once, in this crate.

use core::any::TypeId;

use expr_storage::{Entry, Shape, Strided};
use num_complex::Complex;

use crate::cache::prefetch;
use crate::memory::LINE;
use crate::simd::{Isa, Kernel, Lane, Level, SimdLevel, Vector, dispatch_loop};

/// Whether `T` is a number of four bytes or more. It then has no padding and no pointers, so its
/// bytes may pass through a vector of floats.
#[inline(always)]
fn is_number<T: Entry>() -> bool {
    macro_rules! any_of {
        ($($type:ty),*) => { $(TypeId::of::<T>() == TypeId::of::<$type>())||* };
    }
    any_of!(f64, f32, Complex<f64>, Complex<f32>, i32, i64, isize, u32, u64, usize)
        && size_of::<T>() >= 4
}

/// Copies `shape` from `from` to `to`.
///
/// # Safety
///
/// Over `shape`, `from` must be valid to read and `to` valid to write, and they must not overlap.
pub unsafe fn copy<T: Entry>(from: Strided<T>, to: Strided<T>, shape: Shape, level: Level) {
    if shape.is_empty() || size_of::<T>() == 0 {
        return;
    }
    let (from, to, shape) =
        if to.prefers_rows(shape) { (from.t(), to.t(), shape.t()) } else { (from, to, shape) };
    let Shape { rows, cols } = shape;
    // SAFETY: every arm touches the entries of `shape` alone, and a run is copied or filled only
    // where its entries are adjacent. The casts are between numbers of the same size.
    unsafe {
        if from.is_linear(shape) && to.is_linear(shape) {
            to.ptr.copy_from_nonoverlapping(from.ptr, shape.len());
        } else if to.row_stride == 1 && from.row_stride == 1 {
            for j in 0..cols {
                to.at(0, j).copy_from_nonoverlapping(from.at(0, j), rows);
            }
        } else if to.row_stride == 1 && from.row_stride == 0 {
            for j in 0..cols {
                let (value, column) = (from.at(0, j).read(), to.at(0, j));
                for i in 0..rows {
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
            // A source that lies in rows is read in strips, whose lines stay in cache.
            let strip = if from.prefers_rows(shape) { 8 } else { rows };
            let mut top = 0;
            while top < rows {
                let bottom = rows.min(top + strip);
                for j in 0..cols {
                    for i in top..bottom {
                        to.at(i, j).write(from.at(i, j).read());
                    }
                }
                top = bottom;
            }
        }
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

    /// Walks strips that fill one cache line of each column of the destination, so no line on
    /// either side has to survive long, even when all of them fall into one cache set. The shape
    /// must hold a block of `V`. The last block of a row or column overlaps the one before it.
    #[inline(always)]
    unsafe fn by_blocks<V: Vector<Lane = T>>(self) {
        /// The columns in one pass. Each may have a page of its own.
        const WIDTH: usize = 256;
        let Self { from, to, shape: Shape { rows, cols } } = self;
        let (lanes, line) = (V::LANES, LINE / size_of::<T>());
        let (last_row, last_col) = (rows - lanes, cols - lanes);
        // The CPU's own prefetcher does not follow short runs that lie far apart.
        let scattered = from.row_stride.unsigned_abs() * size_of::<T>() >= 16 * LINE;
        let mut left = 0;
        while left < cols {
            let right = cols.min(left + WIDTH);
            let mut top = 0;
            while top < rows {
                let bottom = rows.min(top + line);
                let mut j = left;
                while j < right {
                    let mut i = top;
                    while i < bottom {
                        let (row, col) = (i.min(last_row), j.min(last_col));
                        if scattered && j % line == 0 {
                            for k in 0..lanes {
                                prefetch(from.at(i + line + k, j));
                            }
                        }
                        let (source, target) = (from.at(row, col), to.at(row, col));
                        // SAFETY: the block lies inside the shape.
                        unsafe { V::transpose(source, from.row_stride, target, to.col_stride) };
                        i += lanes;
                    }
                    j += lanes;
                }
                top = bottom;
            }
            left = right;
        }
    }
}

/// Copies `len` adjacent entries with stores that bypass the cache. Call [`end_streaming`] before
/// anything else touches them.
///
/// # Safety
///
/// As for `core::ptr::copy_nonoverlapping`.
#[inline]
pub unsafe fn stream<T: Entry>(from: *const T, to: *mut T, len: usize, level: Level) {
    // SAFETY: the duties are the same, and only numbers pass through vectors.
    unsafe {
        if cfg!(target_arch = "x86_64") && level.get() != SimdLevel::Scalar && is_number::<T>() {
            stream_bytes(from.cast(), to.cast(), len * size_of::<T>(), level);
        } else {
            to.copy_from_nonoverlapping(from, len);
        }
    }
}

/// Streams the whole cache lines of `to`, and copies the bytes around them.
unsafe fn stream_bytes(from: *const u8, to: *mut u8, bytes: usize, level: Level) {
    /// Its duties: `to` is aligned to a line, and `bytes` is a number of whole lines.
    struct Lines(*const u8, *mut u8, usize);

    impl Kernel for Lines {
        type Output = ();

        #[inline(always)]
        unsafe fn run<I: Isa>(self) {
            let Self(from, to, bytes) = self;
            for line in 0..bytes / LINE {
                for part in 0..LINE / I::BYTES {
                    let at = line * LINE + part * I::BYTES;
                    // SAFETY: the vector lies inside a line of the run, so it is aligned in `to`.
                    unsafe { I::F64::load(from.add(at).cast()).store_streaming(to.add(at).cast()) };
                }
            }
        }
    }

    let head = (to.addr().wrapping_neg() % LINE).min(bytes);
    let end = bytes - (bytes - head) % LINE;
    // SAFETY: the three parts divide the run, and the middle one is whole lines of `to`.
    unsafe {
        if head > 0 {
            to.copy_from_nonoverlapping(from, head);
        }
        dispatch_loop(level, Lines(from.add(head), to.add(head), end - head));
        if end < bytes {
            to.add(end).copy_from_nonoverlapping(from.add(end), bytes - end);
        }
    }
}

/// Orders all streamed stores before whatever follows.
#[inline]
pub fn end_streaming() {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    #[allow(unused_unsafe)]
    // SAFETY: the build has SSE.
    unsafe {
        core::arch::x86_64::_mm_sfence();
    }
}

#[cfg(all(test, feature = "std"))]
mod tests {
    use core::fmt::Debug;
    use std::vec::Vec;

    use super::*;
    use crate::simd::{available_levels, with_level};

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
            unsafe { stream(source.as_ptr(), got.as_mut_ptr().add(start), len, level) };
            end_streaming();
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
