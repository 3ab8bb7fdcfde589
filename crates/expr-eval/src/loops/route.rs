//! Picks the traversal for an assignment, and runs it.
//!
//! The fastest loop depends on the strides of the destination and of every operand. No single node
//! sees them all, so the choice is made here, once, for both running and explaining.

use expr_core::Band;
use expr_storage::{Entry, Rect, Shape, Strided};

use super::{strided, transposed};
use crate::cpu::cache::outgrows_cache;
use crate::kernels::combine::{Combine, put};
use crate::kernels::copy::copy;
use crate::kernels::gemm::Fill;
use crate::kernels::square::SIDE;
use crate::kernels::stream::{self, can_stream};
use crate::loops::contiguous::is_linear;
use crate::loops::staged::fill;
use crate::plan::{Demand, Plan, Tiling, Traversal};
use crate::runtime::{Arena, Context};
use crate::simd::Fence;
use crate::source::Source;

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
    /// A stack, a triangle or an index list writes each of its pieces straight to the destination.
    Pieces,
    /// The loop writes the destination's columns.
    Columns,
    /// The same, with stores that bypass the cache.
    Streamed,
    /// The strided loop writes a destination that is strided, or that an operand reads.
    Strided,
    /// Squares are written to a destination that an operand reads.
    Squares,
    /// The loop writes a tile, which is then copied out.
    Buffered,
}

impl Route {
    #[inline(always)]
    pub(crate) fn choose<M: Combine<S::Item>, S: Source>(
        source: &S,
        shape: Shape,
        out: Strided<S::Item>,
        destination: Destination,
        cx: Context,
    ) -> Self {
        if const { S::PRODUCT_SUM }
            && destination != Destination::Shared
            && source.is_product_sum()
            && M::alpha().is_some()
        {
            Self::Accumulate
        } else if const { S::PIECEWISE } && destination != Destination::Shared {
            Self::Pieces
        } else if destination == Destination::Shared || !out.has_columns(shape) {
            if out.row_stride == 1 && transposed::suits(source, shape, cx.level) {
                Self::Squares
            } else if strided::suits(source, shape, cx.level) {
                Self::Strided
            } else {
                Self::Buffered
            }
        } else if const { can_stream::<M, S::Item>() }
            && destination == Destination::Apart
            && outgrows_cache(
                shape.len().wrapping_mul(size_of::<S::Item>()),
                source.demand(shape).across,
            )
            && stream::is_available::<S::Item>(cx.level)
            && (shape.rows >= 256 || out.is_linear(shape))
            && source.demand(shape).depth == 0
        {
            Self::Streamed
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
                Self::Pieces => source.put_pieces::<M>(rect, Band::DENSE, out, cx),
                Self::Columns => {
                    let out = Strided { row_stride: 1, ..out };
                    if const { M::READS } {
                        fill::<M, S>(source, rect, out, cx)
                    } else {
                        source.write(rect, out, cx)
                    }
                }
                Self::Streamed => {
                    if const { can_stream::<M, S::Item>() } {
                        let (_fence, cx) = (Fence, Context { streams: true, ..cx });
                        fill::<M, S>(source, rect, Strided { row_stride: 1, ..out }, cx)
                    }
                }
                Self::Strided => {
                    if const { strided::allows::<S>() } {
                        strided::write::<M, S>(source, rect, out)
                    }
                }
                Self::Squares => {
                    if const { transposed::allows::<S>() } {
                        transposed::write::<M, S>(source, rect, out, true)
                    }
                }
                Self::Buffered => {
                    drain_into::<M, _>(source, source.demand(rect.shape()), rect, out, cx)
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
        plan.streams = self == Self::Streamed;
        let fills = self == Self::Columns && !S::COPIES;
        if self == Self::Squares || (fills && transposed::suits(source, shape, cx.level)) {
            plan.traversal = Traversal::Tiles;
            plan.tile = Some((Shape::new(SIDE, SIDE), 0));
            return;
        }
        plan.traversal = match self {
            Self::Accumulate => Traversal::Products,
            Self::Strided => Traversal::Strided,
            _ if demand.depth > 0 => Traversal::Panels,
            _ if fills && !demand.is_none() && strided::suits(source, shape, cx.level) => {
                Traversal::Strided
            }
            _ if !demand.is_none() || self == Self::Buffered => Traversal::Tiles,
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
                Self::Buffered => buffer_tiling::<S::Item>(shape, demand, cx),
                _ => Tiling::new(shape, demand, cx),
            };
            plan.tile = Some((tiling.tile, tiling.bytes()));
        }
    }
}

/// Tiles with room for the result as well as for the staged operands.
fn buffer_tiling<T>(shape: Shape, demand: Demand, cx: Context) -> Tiling {
    Tiling::new(shape, demand.and(Demand::tile::<T>()), cx)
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
    cx: Context,
    drain: &mut dyn FnMut(Rect, Strided<T>),
) {
    // The tiling's memory is for the result alone. The source finds its own, for tiles no larger.
    let tiling = buffer_tiling::<T>(rect.shape(), demand, cx).holding(Demand::tile::<T>());
    tiling.for_each_staged(&mut |tile, mut arena| {
        let buffer = arena.take_matrix(tile.shape());
        // SAFETY: the tile is a part of `rect`, and the buffer is fresh memory of its shape.
        unsafe { source.fill(tile.shifted(rect.row, rect.col), buffer, cx) };
        drain(tile, buffer);
    });
}

/// The buffered route. It is compiled once for each entry type, not for each expression.
///
/// # Safety
///
/// As for [`Route::run`].
unsafe fn drain_into<M: Combine<T>, T: Entry>(
    source: &dyn Fill<T>,
    demand: Demand,
    rect: Rect,
    out: Strided<T>,
    cx: Context,
) {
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
    unsafe { buffered(source, demand, rect, cx, &mut drain) }
}
