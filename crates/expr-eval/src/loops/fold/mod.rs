//! Folds in place of a destination: of a whole tree, or of each of its columns.
//!
//! Sums of floats are taken in short runs over many lanes, and the runs are added pairwise, so the
//! error grows with the logarithm of the length.

mod each_line;
mod lanes;
mod partials;
mod run;

pub(crate) use each_line::fold_lines;
use expr_core::reduction::Reduction;
use expr_storage::{Rect, Shape};
use partials::Partials;
pub(crate) use run::{FoldRun, longest_run};

use crate::plan::Tiling;
use crate::runtime::{Arena, Context};
use crate::simd::dispatch_loop;
use crate::source::{Entries, Reader, Source};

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
pub(crate) unsafe fn fold_in_place<F: Reduction<E::Item>, E: Entries>(
    op: &F,
    entries: &E,
    rect: Rect,
) -> Option<F::Out> {
    // SAFETY: the duties are the same.
    unsafe { fold_entries(op, entries, rect) }
}

/// # Safety
///
/// The source must be live and prepared, and `whole` must be its shape, which is not empty.
#[inline]
pub(crate) unsafe fn fold_source<F: Reduction<S::Item>, S: Source>(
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
