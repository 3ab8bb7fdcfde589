//! Writes any source to a destination in columns, staging what its loop cannot read in place.

use expr_storage::{Rect, Strided};

use super::streaming::stream_tile;
use super::{strided, transposed};
use crate::kernels::combine::Combine;
use crate::kernels::stream::can_stream;
use crate::loops::contiguous::write_tile;
use crate::plan::Tiling;
use crate::runtime::{Arena, Context};
use crate::source::Source;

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
    } else if const { transposed::allows::<S>() }
        && !cx.streams
        && transposed::suits(source, rect.shape(), cx.level)
    {
        // SAFETY: the duties are the same.
        unsafe { transposed::write::<M, S>(source, rect, out, false) }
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
