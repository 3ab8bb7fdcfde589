//! The loop for a result that is too large for the cache: it writes with streaming stores.

use expr_storage::{Shape, Strided};

use super::contiguous::is_linear;
use crate::kernels::stream;
use crate::simd::{Isa, Kernel, run_wide};
use crate::source::Reader;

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
        let Self { reader, shape, out } = self;
        // SAFETY: each index is inside the reader's tile, and the other duties are the same.
        unsafe {
            stream::write::<I, _>(
                shape,
                out,
                #[inline(always)]
                |i, j| reader.read(i, j),
                #[inline(always)]
                |i, j| reader.prefetch(i, j),
            )
        }
    }
}

/// Writes the tile that `reader` reads to `out`, past the cache.
///
/// # Safety
///
/// As for [`write_tile`](crate::loops::contiguous::write_tile). Streaming must [be available](stream::is_available),
/// and a `Fence` must be dropped before anything else touches `out`.
#[inline]
pub(crate) unsafe fn stream_tile<R: Reader>(reader: R, shape: Shape, out: Strided<R::Item>) {
    let shape =
        if is_linear(&reader, shape, out.col_stride) { Shape::new(shape.len(), 1) } else { shape };
    // SAFETY: the duties are the same, and a linear tile may be read as one column.
    unsafe { run_wide(StreamTile { reader, shape, out }) }
}
