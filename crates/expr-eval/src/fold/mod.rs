//! Folds in place of a destination: of a whole tree, or of each of its columns.
//!
//! Sums of floats are taken in short runs over many lanes, and the runs are added pairwise, so the
//! error grows with the logarithm of the length.

mod lanes;
mod lines;
mod partials;
mod run;

use expr_core::ShapeError;
use expr_core::reduction::Reduction;
use expr_storage::{Dim, Rect, Shape, Window};
pub(crate) use lines::fold_lines;
use partials::Partials;
use run::{FoldRun, longest_run};

use crate::assign::{context, runs_inline};
use crate::context::Context;
use crate::eval::Eval;
use crate::memory::Arena;
use crate::simd::dispatch_loop;
use crate::source::{Entries, Reader, Source};
use crate::strided;
use crate::tiles::Tiling;
use crate::walk::Walk;

/// Folds `rect` one entry after another. `None` means that it is empty and `op` has no result.
///
/// # Safety
///
/// The entries must be live, and have every index of `rect`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn fold_entries<F: Reduction<E::Item>, E: Entries>(
    op: &F,
    entries: &E,
    rect: Rect,
) -> Option<F::Out> {
    if rect.shape().is_empty() {
        return op.empty();
    }
    // SAFETY: each index is inside the rectangle.
    let entry = |i, j| unsafe { entries.entry(rect.row + i, rect.col + j) };
    if const { F::REORDER } && rect.rows >= 4 && rect.shape().len() >= 8 {
        // Four states make four times fewer steps wait on one another.
        let first = |i| op.first(entry(i, 0));
        let mut lanes = [first(0), first(1), first(2), first(3)];
        for j in 0..rect.cols {
            for top in (if j == 0 { 4 } else { 0 }..rect.rows).step_by(4) {
                for (k, lane) in lanes.iter_mut().enumerate() {
                    if top + k < rect.rows {
                        *lane = op.step(*lane, entry(top + k, j));
                    }
                }
            }
        }
        let [a, b, c, d] = lanes;
        return Some(op.finish(op.merge(op.merge(a, c), op.merge(b, d)), rect.shape().len()));
    }
    let mut acc = op.first(entry(0, 0));
    for i in 1..rect.rows {
        acc = op.step(acc, entry(i, 0));
    }
    for j in 1..rect.cols {
        for i in 0..rect.rows {
            acc = op.step(acc, entry(i, j));
        }
    }
    Some(op.finish(acc, rect.shape().len()))
}

/// [`fold_entries`], with its duties, kept out of the caller's code.
#[inline(never)]
unsafe fn fold_in_place<F: Reduction<E::Item>, E: Entries>(
    op: &F,
    entries: &E,
    rect: Rect,
) -> Option<F::Out> {
    // SAFETY: the duties are the same.
    unsafe { fold_entries(op, entries, rect) }
}

/// Lowers what `window` shows, or its transpose if that runs closer to memory order, and says
/// whether it is the transpose.
///
/// # Safety
///
/// The gate must have passed.
#[inline(always)]
pub(crate) unsafe fn lower_in_memory_order<N: Eval>(node: &N, window: Window) -> (N::Source, bool) {
    // SAFETY: the duties are the same.
    let (straight, turned) = unsafe { (node.lower(window, false), node.lower(window.t(), false)) };
    let shape = window.shape;
    let turn = match (shape.rows, shape.cols) {
        (_, 1) => false,
        (1, _) => true,
        _ => turned.demand(shape.t()).tiles < straight.demand(shape).tiles,
    };
    (if turn { turned } else { straight }, turn)
}

/// Folds all of `node`. `None` means that it is empty and `op` has no result.
#[inline(always)]
pub fn reduce<R: Dim, C: Dim, F: Reduction<N::Item>, N: Eval>(
    node: &N,
    op: &F,
) -> Result<Option<F::Out>, ShapeError> {
    let shape = node.check()?;
    // SAFETY: the gate has passed, and the source is prepared before it is folded.
    Ok(unsafe {
        if const { runs_inline::<R, C, N>() } {
            fold_entries(op, &node.direct(), Rect::whole(shape))
        } else if shape.is_empty() {
            op.empty()
        } else {
            let (window, cx) = (Window::whole(shape), context::<N>());
            let (source, turned) = if F::REORDER || shape.rows == 1 {
                lower_in_memory_order(node, window)
            } else {
                (node.lower(window, false), false)
            };
            let whole = Rect::whole(if turned { shape.t() } else { shape });
            // One short run needs no tiles and no partial results.
            if const { !N::PROFILE.costly } && source.demand(whole.shape()).is_none() {
                let (reader, len) =
                    (source.reader::<false>(whole, &mut { Arena::EMPTY }, cx), shape.len());
                if (whole.cols == 1 || reader.is_linear(whole.rows))
                    && len <= longest_run::<N::Item, F>()
                {
                    let acc = dispatch_loop(cx.level, FoldRun { op, reader, len, before: None });
                    return Ok(Some(op.finish(acc, len)));
                }
            }
            // A few strided entries are quicker to read in place than to stage.
            if const { strided::allows::<N::Source>() }
                && shape.len() <= 256
                && !source.demand(whole.shape()).is_none()
            {
                return Ok(fold_in_place(op, &source, whole));
            }
            Some(op.finish(
                Walk::prepare(&source, cx, || fold_source(op, &source, whole, cx)),
                shape.len(),
            ))
        }
    })
}

/// # Safety
///
/// The source must be live and prepared, and `whole` must be its shape, which is not empty.
#[inline]
unsafe fn fold_source<F: Reduction<S::Item>, S: Source>(
    op: &F,
    source: &S,
    whole: Rect,
    cx: Context,
) -> F::Acc {
    let (demand, mut partials) = (source.demand(whole.shape()), Partials::new());
    // SAFETY: each tile is in range, and gets the working memory that the source demands.
    let mut fold = |tile: Rect, mut arena: Arena| unsafe {
        let reader = source.reader::<true>(tile, &mut arena, cx);
        let is_linear = reader.is_linear(tile.rows);
        let shape = if is_linear { Shape::new(tile.shape().len(), 1) } else { tile.shape() };
        for j in 0..shape.cols {
            let mut row = 0;
            while row < shape.rows {
                let len = (shape.rows - row).min(const { longest_run::<S::Item, F>() });
                let before = if const { F::REORDER } { None } else { partials.take() };
                let run = FoldRun { op, reader: reader.from(row, j), len, before };
                partials.push(op, dispatch_loop(cx.level, run));
                row += len;
            }
        }
    };
    if demand.is_none() {
        fold(whole, Arena::EMPTY);
    } else if F::REORDER {
        Tiling::new(whole.shape(), demand, cx).for_each_staged(&mut fold);
    } else {
        Tiling::in_order(whole.shape(), demand, cx).for_each_staged(&mut fold);
    }
    partials.total(op)
}
