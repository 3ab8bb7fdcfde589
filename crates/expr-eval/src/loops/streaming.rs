//! The loop for a result that is too large for the cache: it writes with streaming stores.

use expr_storage::{Shape, Strided};

use crate::kernels::stream;
use crate::runtime::trace::{Ran, record};
use crate::simd::{Isa, Kernel, run_wide};
use crate::source::Reader;

/// Streams one tile. Its duties are those of [`write()`].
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
        record(Ran::Streaming, Some(I::LEVEL));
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
/// The reader must be live and have `shape`, and `out` must be writable columns of adjacent entries.
/// Streaming must [be available](stream::is_available), and a `Fence` must be dropped before
/// anything else touches `out`.
#[inline]
pub(super) unsafe fn write<R: Reader>(reader: R, shape: Shape, out: Strided<R::Item>) {
    // SAFETY: streaming is available only at a wide level, and the duties are the same.
    unsafe { run_wide(StreamTile { reader, shape, out }) }
}
