//! Writes a result that is too large for the cache with stores that bypass it.
//!
//! An ordinary store first reads the line that it is about to overwrite. Skipping that saves up to
//! a third of the traffic to memory.

use core::mem::MaybeUninit;

use expr_storage::{Entry, Shape, Strided};

use crate::columns::{is_linear, lanes, lanes_fit};
use crate::combine::Combine;
use crate::copy::is_number;
use crate::memory::LINE;
use crate::simd::{Isa, Kernel, Level, Vector, run_wide};
use crate::source::{Columns, Reader};

/// Whether the types allow streaming.
pub(crate) const fn can_stream<M: Combine<T>, T>() -> bool {
    cfg!(target_arch = "x86_64") && !M::READS && lanes_fit::<T>()
}

/// A result of up to this many bytes is not streamed, however small the cache.
pub(crate) const NEVER_STREAMED: usize = 1 << 21;

/// Whether a result of this size, with two operands as large, would fill the last cache, and so not
/// be found there again. Tiles that run `across` an operand miss the cache from half that size.
#[inline(always)]
pub(crate) fn outgrows_cache(bytes: usize, across: bool) -> bool {
    bytes > NEVER_STREAMED && bytes >= crate::cache::sizes().l3 / if across { 6 } else { 3 }
}

/// Whether a number of this type can be streamed at `level`.
#[inline(always)]
pub(crate) fn is_available<T: Entry>(level: Level) -> bool {
    lanes_fit::<T>() && is_number::<T>() && level.is_wide() && cfg!(target_arch = "x86_64")
}

/// Streams one tile. Its duties are those of [`stream_tile`].
struct StreamTile<R: Reader> {
    reader: R,
    shape: Shape,
    out: Strided<R::Item>,
}

impl<R: Reader> Kernel for StreamTile<R> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<I: Isa>(self) {
        #[repr(align(64))]
        struct Line(#[allow(dead_code)] [u8; LINE]);

        let Self { reader, shape: Shape { rows, cols }, out } = self;
        let line = const { lanes::<R::Item>(LINE) };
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
                    column.add(i).write(reader.read(i, j));
                    i = if i + 1 == head { end } else { i + 1 };
                }
                for k in 0..lines {
                    // A core fetches faster from two places at once. A short column is too short
                    // for that, or for the CPU's own prefetcher.
                    let i =
                        if cols == 1 { k / 2 + k % 2 * lines.div_ceil(2) } else { k } * line + head;
                    if cols > 1 {
                        reader.prefetch(i, j + 2);
                    }
                    let mut values = MaybeUninit::<Line>::uninit();
                    let values = values.as_mut_ptr().cast::<R::Item>();
                    let mut lane = 0;
                    while lane < line {
                        values.add(lane).write(reader.read(i + lane, j));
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
}

/// Writes the tile that `reader` reads to `out`, past the cache.
///
/// # Safety
///
/// As for [`write_tile`](crate::columns::write_tile). Streaming must [be available](is_available),
/// and a [`Fence`] must be dropped before anything else touches `out`.
#[inline]
pub(crate) unsafe fn stream_tile<R: Reader>(reader: R, shape: Shape, out: Strided<R::Item>) {
    let shape =
        if is_linear(&reader, shape, out.col_stride) { Shape::new(shape.len(), 1) } else { shape };
    // SAFETY: the duties are the same, and a linear tile may be read as one column.
    unsafe { run_wide(StreamTile { reader, shape, out }) }
}

/// Copies columns of adjacent entries, past the cache where that is available.
///
/// # Safety
///
/// As for [`copy`](crate::copy::copy), and both sides must have columns of adjacent entries.
pub(crate) unsafe fn copy<T: Entry>(from: Strided<T>, to: Strided<T>, shape: Shape, level: Level) {
    // SAFETY: the duties are the same, and the fence ends the streaming.
    unsafe {
        if is_available::<T>(level) {
            let _fence = Fence;
            stream_tile(Columns::new(from), shape, to);
        } else {
            crate::copy::copy(from, to, shape, level);
        }
    }
}

/// When dropped, orders all streamed stores before whatever follows, also if a closure panics.
pub(crate) struct Fence;

impl Drop for Fence {
    #[inline]
    fn drop(&mut self) {
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        #[allow(unused_unsafe)]
        // SAFETY: the build has SSE.
        unsafe {
            core::arch::x86_64::_mm_sfence();
        }
    }
}
