//! Streaming stores, which bypass the cache.
//!
//! An ordinary store first reads the cache line that it is about to overwrite. Skipping that saves
//! up to a third of the traffic to memory.

use core::mem::MaybeUninit;

use expr_storage::{Entry, Shape, Strided};

use super::combine::Combine;
use super::copy::is_number;
use crate::cpu::{Level, Tuning};
use crate::runtime::LINE;
use crate::simd::{Fence, Isa, Kernel, Vector, lanes, lanes_fit, run_wide};

/// Whether the types allow streaming.
pub(crate) const fn can_stream<M: Combine<T>, T>() -> bool {
    cfg!(target_arch = "x86_64") && !M::READS && !M::IN_PLACE && lanes_fit::<T>()
}

/// Whether a number of this type can be streamed at `level`.
#[inline(always)]
pub(crate) fn is_available<T: Entry>(level: Level) -> bool {
    lanes_fit::<T>() && is_number::<T>() && level.is_wide() && cfg!(target_arch = "x86_64")
}

/// Writes `entry(i, j)` to each place in `shape` of `out`. `prefetch` is told of later entries.
///
/// # Safety
///
/// The CPU must have `I`, and streaming must [be available](is_available) for `T`. `out` must have
/// columns of adjacent entries that are valid to write, and a [`Fence`] must be dropped before
/// anything else touches them.
#[inline(always)]
pub(crate) unsafe fn write<I: Isa, T: Entry>(
    Shape { rows, cols }: Shape,
    out: Strided<T>,
    entry: impl Fn(usize, usize) -> T,
    prefetch: impl Fn(usize, usize),
) {
    #[repr(align(64))]
    struct Line(#[allow(dead_code)] [u8; LINE]);

    let line = const { lanes::<T>(LINE) };
    // Some cores fetch faster from two places at once. A short column is too short for that, or
    // for the CPU's own prefetcher.
    let halves = cols == 1 && Tuning::current().streaming_places == 2;
    for j in 0..cols {
        let column = out.at(0, j);
        // An entry that is less aligned than it is long may never reach the start of a line.
        let head = column.align_offset(LINE).min(rows);
        let lines = (rows - head) / line;
        let end = head + lines * line;
        // SAFETY: every index is in the tile, and the parts divide the column. The middle one is
        // whole, aligned lines, and numbers may pass through a vector.
        unsafe {
            let mut i = if head == 0 { end } else { 0 };
            while i < rows {
                column.add(i).write(entry(i, j));
                i = if i + 1 == head { end } else { i + 1 };
            }
            for k in 0..lines {
                let i = if halves { k / 2 + k % 2 * lines.div_ceil(2) } else { k } * line + head;
                if cols > 1 {
                    prefetch(i, j + 2);
                }
                let mut values = MaybeUninit::<Line>::uninit();
                let values = values.as_mut_ptr().cast::<T>();
                let mut lane = 0;
                while lane < line {
                    values.add(lane).write(entry(i + lane, j));
                    lane += 1;
                }
                for at in (0..LINE).step_by(I::BYTES) {
                    let (from, to) = (values.byte_add(at), column.add(i).byte_add(at));
                    I::F64::load(from.cast()).store_streaming(to.cast());
                }
            }
        }
    }
}

/// Its duties are those of [`copy`], and streaming must be available.
struct Copy<T> {
    from: Strided<T>,
    to: Strided<T>,
    shape: Shape,
}

impl<T: Entry> Kernel for Copy<T> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<I: Isa>(self) {
        let (Self { from, to, shape }, _fence) = (self, Fence);
        let is_linear = from.is_linear(shape) && to.is_linear(shape);
        let shape = if is_linear { Shape::new(shape.len(), 1) } else { shape };
        let ahead = |i, j| crate::cpu::cache::prefetch(from.at(i, j));
        // SAFETY: each index is inside `shape`, over which both sides are valid, in adjacent rows.
        // The fence is dropped on return.
        unsafe {
            write::<I, T>(
                shape,
                to,
                #[inline(always)]
                |i, j| *from.at(0, j).add(i),
                ahead,
            )
        }
    }
}

/// Copies columns of adjacent entries, past the cache where that is available.
///
/// # Safety
///
/// As for [`copy`](super::copy::copy), and both sides must have columns of adjacent entries.
pub(crate) unsafe fn copy<T: Entry>(from: Strided<T>, to: Strided<T>, shape: Shape, level: Level) {
    // SAFETY: `is_available` has checked the level and the type, and the duties are the same.
    unsafe {
        if is_available::<T>(level) {
            run_wide(Copy { from, to, shape });
        } else {
            super::copy::copy(from, to, shape, level);
        }
    }
}
