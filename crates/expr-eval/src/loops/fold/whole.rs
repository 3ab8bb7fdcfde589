//! Folds a whole source, or the part of it that lies in a band, into one state.

use expr_core::Band;
use expr_core::reduction::Reduction;
use expr_storage::{Rect, Shape};

use super::in_place::{self, BLOCK, SHORT, fold_block, fold_small_band};
use super::partials::Partials;
use super::run::{FoldRun, longest_run};
use crate::plan::{Demand, Root, Tiling};
use crate::runtime::{Arena, Context, share_fold};
use crate::simd::dispatch_loop;
use crate::source::{Reader, Source};

/// Folds all of a source.
///
/// # Safety
///
/// The source must be live and prepared, and `shape` must be its shape, which is not empty.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn fold_source<F: Reduction<S::Item>, S: Source>(
    op: &F,
    source: &S,
    shape: Shape,
    cx: Context,
) -> F::Acc {
    // SAFETY: the duties are the same.
    unsafe {
        if const { in_place::allows::<S>() }
            && shape.len() <= BLOCK
            && suits_in_place::<F, S>(source, shape, source.demand(shape))
        {
            fold_block(op, source, (0, 0), shape, None)
        } else {
            fold_in_parts(op, source, shape, cx)
        }
    }
}

/// The general branch of [`fold_source`], with its duties.
#[inline(never)]
unsafe fn fold_in_parts<F: Reduction<S::Item>, S: Source>(
    op: &F,
    source: &S,
    shape: Shape,
    cx: Context,
) -> F::Acc {
    let fold = |rect| {
        let mut fold = Fold { op, source, partials: Partials::new(), is_settled: false };
        // SAFETY: the duties are the same, and `rect` is a part of the source that is not empty.
        unsafe { fold.take(rect, cx) };
        fold.partials.total(op)
    };
    if const { cfg!(feature = "rayon") && F::REORDER && !F::STOPS } {
        // SAFETY: a prepared source is only read, and a fold is `Sync`.
        unsafe { share_fold(shape, 0, cx, &fold, &|left, right| op.merge(left, right)) }
    } else {
        fold(Rect::whole(shape))
    }
}

/// Whether reading in place beats the vector loop, and the staging that it may need.
#[inline(always)]
fn suits_in_place<F: Reduction<S::Item>, S: Source>(
    source: &S,
    shape: Shape,
    demand: Demand,
) -> bool {
    let is_short = shape.rows < SHORT;
    if demand.is_none() {
        return is_short && (shape.cols == 1 || !source.is_one_run(shape.rows));
    }
    // Staging gains nothing for a plain chain of steps, unless it turns cache lines round.
    let is_chain = !F::REORDER && !F::SKIPS && (is_short || !demand.across);
    in_place::can_read::<S>(demand, shape.len()) && (shape.len() <= BLOCK || is_chain || F::STOPS)
}

/// Folds the entries of `rect` that lie in `band`. The others must be zeros, unless the source is
/// stored: then they are not read.
///
/// # Safety
///
/// The source must be live and prepared, with `rect` in range. The band counts from its corner,
/// and must reach each of its rows and columns.
#[inline]
pub(crate) unsafe fn fold_band<F: Reduction<S::Item>, S: Source>(
    op: &F,
    source: &S,
    (rect, band): (Rect, Band),
    cx: Context,
) -> F::Acc {
    let shape = rect.shape();
    if const { S::CHEAP } && shape.len() <= BLOCK {
        // SAFETY: the duties are the same. A band that reaches the first row and column holds the corner.
        return unsafe { fold_small_band(op, source, rect, band) };
    }
    let mut fold = Fold { op, source, partials: Partials::new(), is_settled: false };
    // A source that is staged for each part takes several columns at once, with a few of its zeros.
    let width = if S::ROOT == Root::Stored { 1 } else { 32 };
    let (whole, mut j) = (band.whole_columns(shape), 0);
    while j < shape.cols {
        let cols = if whole.contains(&j) { whole.end - j } else { width.min(shape.cols - j) };
        let part = band.from(0, j).bounds(Shape::new(shape.rows, cols));
        let part = part.expect("the band reaches each column").shifted(rect.row, rect.col + j);
        // SAFETY: the part is in `rect`. For a stored source it is in the band too.
        unsafe { fold.take(part, cx) };
        j += cols;
    }
    fold.partials.total(op)
}

/// A fold that is under way. The `unsafe` methods need a live and prepared source, and a rectangle
/// of it that is not empty.
struct Fold<'a, F: Reduction<S::Item>, S: Source> {
    op: &'a F,
    source: &'a S,
    partials: Partials<F::Acc>,
    is_settled: bool,
}

impl<F: Reduction<S::Item>, S: Source> Fold<'_, F, S> {
    /// Adds the state that `fold` gives. A fold that keeps its grouping hands it the state so far.
    #[inline(always)]
    fn push(&mut self, fold: impl FnOnce(Option<F::Acc>) -> F::Acc) {
        let acc = fold(if const { F::REORDER } { None } else { self.partials.take() });
        self.is_settled = self.op.is_settled(&acc);
        self.partials.push(self.op, acc);
    }

    #[inline(always)]
    fn has_stopped(&self) -> bool {
        F::STOPS && self.is_settled
    }

    /// Takes in the entries of `rect`.
    #[inline(always)]
    unsafe fn take(&mut self, rect: Rect, cx: Context) {
        let demand = self.source.demand(rect.shape());
        // SAFETY: the duties are the same.
        unsafe {
            if const { in_place::allows::<S>() }
                && suits_in_place::<F, S>(self.source, rect.shape(), demand)
            {
                self.take_in_place(rect)
            } else {
                self.take_tiles(rect, demand, cx)
            }
        }
    }

    #[inline(always)]
    unsafe fn take_in_place(&mut self, rect: Rect) {
        // A fold that rounds comes here with short columns, or with one block in all.
        let (op, source) = (self.op, self.source);
        let width = if F::REORDER { (BLOCK / rect.rows).max(1) } else { rect.cols };
        let mut j = 0;
        while j < rect.cols {
            let shape = Shape::new(rect.rows, width.min(rect.cols - j));
            // SAFETY: the block is a part of `rect`.
            self.push(|before| unsafe {
                fold_block(op, source, (rect.row, rect.col + j), shape, before)
            });
            j += shape.cols;
        }
    }

    #[inline(always)]
    unsafe fn take_tiles(&mut self, rect: Rect, demand: Demand, cx: Context) {
        let shape = rect.shape();
        if demand.is_none() {
            // SAFETY: the duties are the same, and nothing is staged.
            return unsafe { self.take_tile(rect, Arena::EMPTY, cx) };
        }
        let tiling = if F::ANY_ORDER { Tiling::new } else { Tiling::in_order }(shape, demand, cx);
        tiling.with_memory(&mut |tiling, arena| {
            let mut next = Some(Rect::whole(tiling.tile));
            while let Some(tile) = next.filter(|_| !self.has_stopped()) {
                // SAFETY: the tile is a part of `rect`, and the arena is that of the tiling.
                unsafe { self.take_tile(tile.shifted(rect.row, rect.col), arena, cx) };
                next = tile.next_tile(tiling.tile, shape);
            }
        });
    }

    /// `arena` must be the working memory that the source demands for `tile`.
    unsafe fn take_tile(&mut self, tile: Rect, mut arena: Arena, cx: Context) {
        // SAFETY: the duties are the same.
        let (op, reader) = (self.op, unsafe { self.source.reader::<true>(tile, &mut arena, cx) });
        let is_linear = reader.is_linear(tile.rows);
        let shape = if is_linear { Shape::new(tile.shape().len(), 1) } else { tile.shape() };
        for j in 0..shape.cols {
            let mut row = 0;
            while row < shape.rows {
                let len = (shape.rows - row).min(const { longest_run::<S::Item, F>() });
                let reader = reader.from(row, j);
                // SAFETY: the run lies in the tile.
                self.push(|before| unsafe {
                    dispatch_loop(cx.level, FoldRun { op, reader, len, before })
                });
                if self.has_stopped() {
                    return;
                }
                row += len;
            }
        }
    }
}
