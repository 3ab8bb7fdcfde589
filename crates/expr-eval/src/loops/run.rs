//! Runs the route that the planner has chosen.

use expr_core::Band;
use expr_storage::{Rect, Shape, Strided};

use super::{contiguous, plain, staged, streaming, strided, transposed};
use crate::kernels::combine::{Assign, Combine};
use crate::kernels::stream::can_stream;
use crate::plan::{Loop, Root, Route, Target};
use crate::runtime::trace::{Nested, Ran, record};
use crate::runtime::{Arena, Context};
use crate::simd::{Fence, opaque, opaque_pointer};
use crate::source::{Source, facts, form};

/// Writes `rect` of an entrywise source to working memory, by the route that suits it.
///
/// # Safety
///
/// As for [`Source::write`].
#[inline(always)]
pub(crate) unsafe fn fill<S: Source>(source: &S, rect: Rect, out: Strided<S::Item>, cx: Context) {
    let target = Target { takes_products: false, ..Target::fresh::<Assign, _>(out) };
    // SAFETY: the target describes `out`, and `Assign` does not read it.
    unsafe { choose_and_run::<Assign, S>(source, rect, out, &target, cx) }
}

/// Runs [`Loop::Pieces`], with the duties of [`Source::put_pieces`].
#[inline(always)]
pub(crate) unsafe fn by_pieces<M: Combine<S::Item>, S: Source>(
    source: &S,
    rect: Rect,
    out: Strided<S::Item>,
    cx: Context,
) {
    record(Ran::Pieces, None);
    let _nested = Nested::new();
    // SAFETY: the duties are the same.
    unsafe { source.put_pieces::<M>(rect, Band::DENSE, out, cx) }
}

/// The same values, read a field at a time. The caller has just stored them so, and a wider load
/// would wait until those stores had reached the cache.
#[inline(always)]
fn by_fields<T>(rect: Rect, out: Strided<T>) -> (Rect, Strided<T>) {
    let stride = |stride: isize| opaque(stride as usize) as isize;
    (
        Rect::new(opaque(rect.row), opaque(rect.col), opaque(rect.rows), opaque(rect.cols)),
        Strided::new(opaque_pointer(out.ptr), stride(out.row_stride), stride(out.col_stride)),
    )
}

/// Combines `rect` of `source` into `out`, by the route that suits it.
///
/// # Safety
///
/// - The source must be live and prepared, and `rect` in range.
/// - `out` must be writable, except that with `M::IN_PLACE` operands may read it entry for entry.
///   It must be initialised if `M` reads it.
/// - `target` must have been made for `M` and `out`.
pub(crate) unsafe fn choose_and_run<M: Combine<S::Item>, S: Source>(
    source: &S,
    rect: Rect,
    out: Strided<S::Item>,
    target: &Target,
    cx: Context,
) {
    let (rect, out) = by_fields(rect, out);
    // SAFETY: the source is live and prepared.
    let Route { how, level } = Route::choose(&unsafe { facts(source, rect, cx) }, target, cx);
    // SAFETY: it is called only on the routes for which nothing is staged.
    let in_place = || unsafe { source.reader::<false>(rect, &mut { Arena::EMPTY }, cx) };
    let columns = Strided { row_stride: 1, ..out };
    // SAFETY: `choose` has checked the level, the layouts and the types that each loop needs beyond
    // the caller's duties. It picks no loop that the constants below leave out.
    unsafe {
        match how {
            Loop::Linear => {
                contiguous::linear::<M, _>(in_place(), rect.shape().len(), out.ptr, level)
            }
            Loop::Lines => contiguous::lines::<M, _>(in_place(), rect.shape(), columns, level),
            Loop::Streaming { is_linear } if const { can_stream::<M, S::Item>() } => {
                let shape =
                    if is_linear { Shape::new(rect.shape().len(), 1) } else { rect.shape() };
                let _fence = Fence;
                streaming::write(in_place(), shape, columns)
            }
            Loop::Plain { .. } if const { form::<S>().is_cheap } => {
                plain::write::<M, S>(source, rect, out)
            }
            Loop::Strided if const { form::<S>().has_strided_loop() } => {
                strided::write::<M, S>(source, rect, out)
            }
            Loop::Squares { patch } if const { form::<S>().has_squares() } => {
                transposed::write::<M, S>(source, rect, out, patch)
            }
            Loop::Copy { .. } | Loop::OwnWay { .. } if const { !matches!(S::ROOT, Root::Entrywise) } =>
            {
                record(if S::ROOT == Root::Stored { Ran::Copy } else { Ran::OwnWay }, None);
                let _nested = Nested::new();
                source.write(rect, columns, cx)
            }
            Loop::Pieces { .. } if const { S::PIECEWISE && !M::IN_PLACE } => {
                by_pieces::<M, S>(source, rect, out, cx)
            }
            Loop::Staged { tiling, streams } if const { !M::IN_PLACE } => {
                staged::write::<M, S>(source, rect, columns, (&tiling, level, streams), cx)
            }
            Loop::Buffered { tiling } => {
                staged::through_buffer::<M, _>(source, rect, out, &tiling, cx)
            }
            Loop::Products if const { S::PRODUCT_SUM } => {
                record(Ran::Products, None);
                let alpha = M::alpha().expect("the target takes products");
                source.accumulate(rect, out, alpha, M::READS, cx)
            }
            _ => unreachable!("the planner picks only loops that the types allow"),
        }
    }
}
