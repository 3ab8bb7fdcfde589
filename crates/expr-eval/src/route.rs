//! Picks the traversal for an assignment, and runs it.
//!
//! The fastest loop depends on the strides of the destination and of every operand. No single node
//! sees them all, so the choice is made here, once, for both running and explaining.

use expr_storage::{Entry, Rect, Shape, Strided};

use crate::context::Context;
use crate::copy::{copy, end_streaming, stream};
use crate::fill::{Combine, fill, is_linear, put};
use crate::gemm::Fill;
use crate::memory::Arena;
use crate::plan::{Plan, Traversal};
use crate::source::Source;
use crate::tiles::{Demand, Tiling};

/// What is known about a destination besides its strides.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Destination {
    /// Memory that was just allocated, which the system hands over through the cache.
    Fresh,
    /// Any other memory that no operand reads.
    Apart,
    /// Memory that an operand reads, entry for entry.
    Shared,
}

/// A way to write a source.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Route {
    /// Products go straight into the destination.
    Accumulate,
    /// The loop writes the destination's columns.
    Columns,
    /// The loop writes a tile, which is then copied out, past the cache if `stream` is set.
    Buffered { stream: bool },
}

/// Whether a result is too large to be found in cache again, so that it is better not to read its
/// old lines in first.
#[inline(always)]
pub(crate) fn streams<M: Combine<T>, T>(shape: Shape, destination: Destination) -> bool {
    let bytes = shape.len().wrapping_mul(size_of::<T>());
    cfg!(target_arch = "x86_64")
        && !M::READS
        && destination == Destination::Apart
        && bytes >= 1 << 21
        && shape.rows >= 256
        && bytes >= crate::cache::sizes().l3 / 2
}

impl Route {
    #[inline(always)]
    pub(crate) fn choose<M: Combine<S::Item>, S: Source>(
        source: &S,
        shape: Shape,
        out: Strided<S::Item>,
        destination: Destination,
    ) -> Self {
        if const { S::PRODUCT_SUM }
            && destination != Destination::Shared
            && source.is_product_sum()
            && M::alpha().is_some()
        {
            Self::Accumulate
        } else if destination == Destination::Shared || !out.has_columns(shape) {
            Self::Buffered { stream: false }
        } else if streams::<M, S::Item>(shape, destination) && source.demand(shape).depth == 0 {
            Self::Buffered { stream: true }
        } else {
            Self::Columns
        }
    }

    /// Combines `rect` of `source` into `out`.
    ///
    /// # Safety
    ///
    /// The route must have been chosen for these. The source must be live and prepared, and `rect`
    /// in range. `out` must be writable, except that operands may read a shared destination entry
    /// for entry, and initialised if `M` reads it.
    #[inline(always)]
    pub(crate) unsafe fn run<M: Combine<S::Item>, S: Source>(
        self,
        source: &S,
        rect: Rect,
        out: Strided<S::Item>,
        cx: Context,
    ) {
        // SAFETY: `choose` has checked what each arm needs beyond the caller's duties.
        unsafe {
            match self {
                Self::Accumulate => {
                    if const { S::PRODUCT_SUM }
                        && let Some(alpha) = M::alpha()
                    {
                        source.accumulate(rect, out, alpha, M::READS, cx)
                    }
                }
                Self::Columns => {
                    let out = Strided { row_stride: 1, ..out };
                    if const { M::READS } {
                        fill::<M, S>(source, rect, out, cx)
                    } else {
                        source.write(rect, out, cx)
                    }
                }
                Self::Buffered { stream } => {
                    drain_into::<M, _>(source, source.demand(rect.shape()), rect, out, stream, cx)
                }
            }
        }
    }

    /// Records the route in `plan`.
    ///
    /// # Safety
    ///
    /// The source must be live and measured, with a shape that is not empty.
    pub(crate) unsafe fn describe<S: Source>(
        self,
        source: &S,
        shape: Shape,
        col_stride: isize,
        cx: Context,
        plan: &mut Plan,
    ) {
        let demand = source.demand(shape);
        plan.streams = self == Self::Buffered { stream: true };
        plan.traversal = match self {
            Self::Accumulate => Traversal::Products,
            _ if demand.depth > 0 => Traversal::Panels,
            _ if !demand.is_none() || self == (Self::Buffered { stream: false }) => {
                Traversal::Tiles
            }
            _ => {
                // SAFETY: nothing is staged, and the reader is not read.
                let reader = unsafe {
                    source.reader::<false>(Rect::whole(shape), &mut { Arena::EMPTY }, cx)
                };
                if is_linear(&reader, shape, col_stride) {
                    Traversal::Linear
                } else {
                    Traversal::Lines
                }
            }
        };
        if matches!(plan.traversal, Traversal::Tiles | Traversal::Panels) {
            let tiling = match self {
                Self::Buffered { stream } => buffer_tiling::<S::Item>(shape, demand, stream, cx),
                _ => Tiling::new(shape, demand, cx),
            };
            plan.tile = Some((tiling.tile, tiling.bytes()));
        }
    }
}

/// Tiles with room for the result as well as for the staged operands.
fn buffer_tiling<T>(shape: Shape, demand: Demand, stream: bool, cx: Context) -> Tiling {
    let tiling = Tiling::new(shape, demand.and(Demand::tile::<T>()), cx);
    // Short bursts let the loads of one overlap the streamed stores of the last.
    let burst = Shape::new((1024 / size_of::<T>().max(1)).max(1), 1);
    if stream && demand.is_none() { tiling.limited_to(burst) } else { tiling }
}

/// Computes `rect` of `source` a tile at a time, and hands each finished tile to `drain`, with its
/// place in `rect`. No user code runs on a tile's behalf once it has been handed over.
///
/// # Safety
///
/// The source must be live and prepared, and `rect` in range.
pub(crate) unsafe fn buffered<T: Entry>(
    source: &dyn Fill<T>,
    demand: Demand,
    rect: Rect,
    stream: bool,
    cx: Context,
    drain: &mut dyn FnMut(Rect, Strided<T>),
) {
    let tiling = buffer_tiling::<T>(rect.shape(), demand, stream, cx);
    let bytes = Arena::bytes_for::<T>(tiling.tile.len());
    crate::memory::with_memory(bytes, cx.home, |mut arena| {
        let first = arena.take::<T>(tiling.tile.len());
        tiling.for_each(&mut |tile| {
            let buffer = Strided::columns(first, tile.rows);
            // SAFETY: the tile is a part of `rect`, and fits in the buffer.
            unsafe { source.fill(tile.shifted(rect.row, rect.col), buffer, cx) };
            drain(tile, buffer);
        });
    });
}

/// The buffered route. It is compiled once for each entry type, not for each expression.
///
/// # Safety
///
/// As for [`Route::run`]. With `streaming`, `out` must have columns of adjacent entries.
unsafe fn drain_into<M: Combine<T>, T: Entry>(
    source: &dyn Fill<T>,
    demand: Demand,
    rect: Rect,
    out: Strided<T>,
    streaming: bool,
    cx: Context,
) {
    /// Also runs when a closure panics.
    struct Fence;
    impl Drop for Fence {
        fn drop(&mut self) {
            end_streaming();
        }
    }

    let _fence = if streaming { Some(Fence) } else { None };
    // SAFETY: the tile has been written, and `out` is writable over it. No reference to `out` is
    // made, so a shared destination may be read at any time.
    let mut drain = |tile: Rect, buffer: Strided<T>| unsafe {
        let out = out.from(tile.row, tile.col);
        if const { M::READS } {
            for j in 0..tile.cols {
                (0..tile.rows).for_each(|i| put::<M, T>(out.at(i, j), *buffer.at(i, j)));
            }
        } else if streaming {
            (0..tile.cols).for_each(|j| stream(buffer.at(0, j), out.at(0, j), tile.rows, cx.level));
        } else {
            copy(buffer, out, tile.shape(), cx.level);
        }
    };
    // SAFETY: the duties are the same.
    unsafe { buffered(source, demand, rect, streaming, cx, &mut drain) }
}
