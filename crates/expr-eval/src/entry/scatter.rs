//! Assigns to a destination that is not a whole matrix: a band, a packed triangle, or rows and
//! columns that are picked by index. Only the entries that it has are computed.

use expr_core::index_map::{IndexMap, Pack, Select};
use expr_core::{Band, ShapeError};
use expr_storage::{Dim, Rect, Shape, Strided, ViewMut, Window};

use super::Refusal;
use crate::kernels::combine::{Assign, Combine, put};
use crate::loops::indexed::put_selection;
use crate::loops::pieces::{Piece, put_piece};
use crate::loops::prepare::prepare;
use crate::loops::runs::{Run, put_column, put_runs};
use crate::loops::staged::{buffered, for_each_tile};
use crate::nodes::inline::Outcome;
use crate::nodes::{Eval, Leaf};
use crate::plan::{context, runs_inline};
use crate::runtime::Context;
use crate::source::{Entries, Source};

/// Lowers all of `node`, or with `transposed` its transpose, and calls `f` once it is prepared.
///
/// # Safety
///
/// The gate must have passed with `shape`.
#[inline(always)]
unsafe fn with_source<N: Eval>(
    (node, shape): (&N, Shape),
    transposed: bool,
    f: impl FnOnce(&N::Source, Context),
) -> Result<(), Refusal> {
    if shape.is_empty() {
        return Ok(());
    }
    let (whole, cx) = (Window::whole(shape), context::<N>());
    // SAFETY: the gate has passed, and `node` stays borrowed, so the source is live.
    unsafe {
        let window = if transposed { whole.t() } else { whole };
        let source = node.lower(window, false);
        Ok(prepare(&source, window.shape, cx, || f(&source, cx))?)
    }
}

/// Combines the entries of `node` that lie in `band` into those of `out`. `R` and `C` say what is
/// known of their shape.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn assign_band<M: Combine<N::Item>, R: Dim, C: Dim, N: Eval>(
    out: ViewMut<'_, N::Item>,
    band: Band,
    node: N,
) -> Result<(), Refusal> {
    let shape = ShapeError::check_equal(M::WORDING, node.check()?, out.shape())?;
    let out = out.raw();
    // An inline product is formed whole, which is wasted on half of a dense one.
    if const { runs_inline::<R, C, N>() && (N::BANDED || !N::PROFILE.costly) } {
        let outcome = &Outcome::default();
        // SAFETY: the gate has passed, and the tree runs inline.
        let entries = unsafe { node.direct(outcome) };
        outcome.check::<N>()?;
        for j in 0..shape.cols {
            for i in (0..shape.rows).filter(|&i| band.contains(i, j)) {
                // SAFETY: the index is inside `shape`, and a mutable view is initialised.
                unsafe { put::<M, _>(out.at(i, j), entries.entry(i, j)) };
            }
        }
        return Ok(());
    }
    let transposed = out.prefers_rows(shape);
    let piece = match transposed {
        true => Piece { rect: Rect::whole(shape.t()), band: band.t(), out: out.t() },
        false => Piece { rect: Rect::whole(shape), band, out },
    };
    // SAFETY: the gate has passed. A mutable view is initialised and reached by nothing else, and is
    // transposed if the source is.
    unsafe {
        with_source((&node, shape), transposed, |source, cx| put_piece::<M, _>(source, piece, cx))
    }
}

/// Combines one triangle of `node` into `out`, which holds it as `pack` says.
///
/// Panics if `out` is of another length.
#[inline]
pub fn assign_packed<M: Combine<N::Item>, N: Eval>(
    out: &mut [N::Item],
    pack: Pack,
    node: N,
) -> Result<(), Refusal> {
    assert!(pack.entries() == Some(out.len()), "a packed triangle has the wrong length");
    let square = Shape::new(pack.side, pack.side);
    ShapeError::check_equal(M::WORDING, node.check()?, square)?;
    let (len, first) = (out.len(), out.as_mut_ptr());
    // The runs of the triangle within `tile`, whose rows and columns count from its corner.
    let runs = move |tile: Rect| {
        let columns = pack.band().from(tile.row, tile.col).columns(tile.shape());
        columns.filter(|(_, rows)| !rows.is_empty()).map(move |(col, rows)| {
            let out = first.wrapping_add(pack.position(tile.row + rows.start, tile.col + col));
            Run { row: rows.start, col, len: rows.len(), out }
        })
    };
    // SAFETY: the gate has passed. A run of the triangle is consecutive entries of `out`, and a
    // packed reader has all `len` of them. A buffer is read only where it has just been written.
    let write = |source: &N::Source, cx: Context| unsafe {
        let (whole, demand) = (Rect::whole(square), source.demand(square));
        if let Some(reader) = source.packed_reader(pack) {
            put_column::<M, _>(reader, len, Strided::columns(first, len), cx);
        } else if const { N::PROFILE.costly } && demand.depth > 0 {
            for_each_tile(square, demand, cx, &mut |rect, out| {
                let band = pack.band().from(rect.row, rect.col);
                put_piece::<Assign, _>(source, Piece { rect, band, out }, cx.nested());
                let bounds = (Rect::whole(rect.shape()), rect.rows);
                put_runs::<M, _>(&Leaf::<_>(out), bounds, runs(rect), 1, cx);
            });
        } else {
            put_runs::<M, _>(source, (whole, pack.side), runs(whole), 1, cx);
        }
    };
    // SAFETY: the gate has passed.
    unsafe { with_source((&node, square), false, write) }
}

/// Combines `node` into the entries of `out` that `select` picks.
#[inline]
pub fn assign_selection<M: Combine<N::Item>, N: Eval>(
    out: ViewMut<'_, N::Item>,
    select: Select<'_>,
    node: N,
) -> Result<(), Refusal> {
    select.check(out.shape())?;
    let shape = ShapeError::check_equal(M::WORDING, node.check()?, select.shape(out.shape()))?;
    let transposed = out.raw().prefers_rows(out.shape());
    let (select, whole, out) = match transposed {
        true => (select.t(), shape.t(), out.raw().t()),
        false => (select, shape, out.raw()),
    };
    // SAFETY: the indices have been checked against `out`, which as a mutable view is initialised
    // and reached by nothing else. The source, or the buffer that it has just filled, has the shape
    // of the rectangle.
    let write = |source: &N::Source, cx: Context| unsafe {
        if const { N::Source::CHEAP } {
            return put_selection::<M, _, true>(source, select, Rect::whole(whole), out, cx);
        }
        buffered(source, source.demand(whole), Rect::whole(whole), cx, &mut |tile, buffer| {
            put_selection::<M, _, true>(&Leaf::<_>(buffer), select, tile, out, cx);
        });
    };
    // SAFETY: the gate has passed.
    unsafe { with_source((&node, shape), transposed, write) }
}
