//! Loops that pass through working memory, a tile at a time.

use expr_storage::{Entry, Rect, Shape, Strided};

use super::{contiguous, streaming};
use crate::cpu::Level;
use crate::kernels::combine::{Combine, put};
use crate::kernels::copy::copy;
use crate::kernels::gemm::Fill;
use crate::kernels::stream::can_stream;
use crate::plan::{Demand, Tiling, is_linear};
use crate::runtime::Context;
use crate::runtime::trace::{Ran, record};
use crate::simd::Fence;
use crate::source::{Reader, Source};

/// Stages the operands of each tile that are not in columns, and runs the contiguous loop on it at
/// `level`, or with `streams` the streaming one.
///
/// # Safety
///
/// As for [`Source::write`], and `out` must be initialised if `M` reads it. The tiling must be for
/// `rect` and the source's demand. With `streams`, streaming must be available.
#[inline]
pub(super) unsafe fn write<M: Combine<S::Item>, S: Source>(
    source: &S,
    rect: Rect,
    out: Strided<S::Item>,
    (tiling, level, streams): (&Tiling, Level, bool),
    cx: Context,
) {
    record(Ran::Tiles, None);
    let _fence = streams.then(|| Fence);
    tiling.for_each_staged(&mut |tile, mut arena| {
        let (shape, out) = (tile.shape(), out.from(tile.row, tile.col));
        let ahead = if out.is_linear(shape) && tiling.is_costly() { out.ptr.addr() } else { 0 };
        // SAFETY: the tile is a part of `rect`, and the arena is what the source demands for it.
        let reader = unsafe {
            source.reader::<true>(
                tile.shifted(rect.row, rect.col),
                &mut arena,
                Context { ahead, ..cx },
            )
        };
        let is_linear = (shape.cols == 1 || reader.is_linear(shape.rows))
            && is_linear(shape, size_of::<S::Item>(), out.col_stride);
        // SAFETY: the reader is for this tile of `out`, and the fence outlives the loop.
        unsafe {
            if const { can_stream::<M, S::Item>() } && streams {
                streaming::write(
                    reader,
                    if is_linear { Shape::new(shape.len(), 1) } else { shape },
                    out,
                )
            } else if is_linear {
                contiguous::linear::<M, _>(reader, shape.len(), out.ptr, level)
            } else {
                contiguous::lines::<M, _>(reader, shape, out, level)
            }
        }
    });
}

/// Computes each tile of `rect` into a buffer, and hands it to `drain` with its place in `rect`. No
/// user code runs on a tile's behalf once it has been handed over.
///
/// # Safety
///
/// The source must be live and prepared, and `rect` in range. The tiling must be a buffered one for
/// `rect` and `T`.
unsafe fn for_each_buffer<T: Entry>(
    source: &dyn Fill<T>,
    rect: Rect,
    tiling: &Tiling,
    cx: Context,
    drain: &mut dyn FnMut(Rect, Strided<T>),
) {
    tiling.for_each_staged(&mut |tile, mut arena| {
        let buffer = arena.take_matrix(tile.shape());
        // SAFETY: the tile is a part of `rect`, and the buffer is fresh memory of its shape.
        unsafe { source.fill(tile.shifted(rect.row, rect.col), buffer, cx) };
        drain(tile, buffer);
    });
}

/// [`for_each_buffer`], with its duties, in the tiles that suit the source's `demand`.
pub(crate) unsafe fn buffered<T: Entry>(
    source: &dyn Fill<T>,
    demand: Demand,
    rect: Rect,
    cx: Context,
    drain: &mut dyn FnMut(Rect, Strided<T>),
) {
    let tiling = Tiling::buffered(rect.shape(), demand, Demand::tile::<T>(), cx);
    // SAFETY: the duties are the same, and the tiling was just made for these.
    unsafe { for_each_buffer(source, rect, &tiling, cx, drain) }
}

/// Calls `f` with each tile of `shape`, and a column-major buffer of that tile's shape. The tiles
/// suit a source with this demand.
pub(crate) fn for_each_tile<T>(
    shape: Shape,
    demand: Demand,
    cx: Context,
    f: &mut dyn FnMut(Rect, Strided<T>),
) {
    Tiling::new(shape, demand.staged_as::<T>(), cx)
        .for_each_staged(&mut |tile, mut arena| f(tile, arena.take_matrix(tile.shape())));
}

/// Combines each finished tile into `out`, which may have any strides. It is compiled once for each
/// entry type, not for each expression.
///
/// # Safety
///
/// As for [`for_each_buffer`]. `out` must be valid to write over `rect`, and initialised if `M` reads
/// it. Operands may read it entry for entry.
pub(super) unsafe fn through_buffer<M: Combine<T>, T: Entry>(
    source: &dyn Fill<T>,
    rect: Rect,
    out: Strided<T>,
    tiling: &Tiling,
    cx: Context,
) {
    record(Ran::Tiles, None);
    // SAFETY: the tile has been written, and `out` is writable over it. No reference to `out` is
    // made, so a shared destination may be read at any time.
    let mut drain = |tile: Rect, buffer: Strided<T>| unsafe {
        let out = out.from(tile.row, tile.col);
        if const { M::READS } {
            for j in 0..tile.cols {
                (0..tile.rows).for_each(|i| put::<M, T>(out.at(i, j), *buffer.at(i, j)));
            }
        } else {
            copy(buffer, out, tile.shape(), cx.level);
        }
    };
    // SAFETY: the duties are the same.
    unsafe { for_each_buffer(source, rect, tiling, cx, &mut drain) }
}
