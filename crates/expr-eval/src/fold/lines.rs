//! Folds many lines, each into one value.
//!
//! Lines that are adjacent entries are folded one after another. Lines that run across memory are
//! folded side by side, a strip of them at a time.

use core::ops::Range;

use expr_core::reduction::Reduction;
use expr_storage::{Rect, Shape, Strided};

use super::lanes::{Partials, fold_column};
use crate::context::Context;
use crate::memory::{Arena, Home, with_memory};
use crate::simd::{Isa, Kernel, dispatch_loop};
use crate::source::{Reader, Source};
use crate::tiles::Tiling;

/// The most entries of a line that are added one after another when lines are side by side.
const RUN: usize = 32;

/// The states of a strip of lines, with room for more strips after it.
#[derive(Clone, Copy)]
struct Strip<A> {
    first: *mut A,
    len: usize,
    /// Whether the states have yet to be written.
    fresh: bool,
}

/// Folds `range` of each line into `strip`, by halves, until a piece is at most `most` long.
///
/// # Safety
///
/// `leaf` must write the strip that it is given, and `merge` must be that of the fold, or `None`
/// if it keeps its order. There must be room for one more strip for each halving.
unsafe fn by_halves<A: Copy>(
    range: Range<usize>,
    most: usize,
    strip: Strip<A>,
    merge: Option<&dyn Fn(Strip<A>, Strip<A>)>,
    leaf: &mut dyn FnMut(Range<usize>, Strip<A>),
) {
    if range.len() <= most {
        return leaf(range, strip);
    }
    let middle = range.start + range.len().div_ceil(most) / 2 * most;
    // SAFETY: the duties are the same.
    unsafe {
        by_halves(range.start..middle, most, strip, merge, leaf);
        let Some(merge_into) = merge else {
            return by_halves(
                middle..range.end,
                most,
                Strip { fresh: false, ..strip },
                merge,
                leaf,
            );
        };
        let next = Strip { first: strip.first.add(strip.len), ..strip };
        by_halves(middle..range.end, most, next, merge, leaf);
        merge_into(strip, next);
    }
}

/// Folds `range` of each line of a tile into a strip: the columns, or with `ACROSS` the rows.
///
/// The reader must be live, `range` must be a part of its lines that is not empty, and the strip
/// must be writable, with one state for each line.
struct FoldLines<'a, F: Reduction<R::Item>, R: Reader, const ACROSS: bool> {
    op: &'a F,
    reader: R,
    range: Range<usize>,
    strip: Strip<F::Acc>,
}

/// The loop over lines that are side by side. See `WriteColumn` for why it is a trait.
trait StepAcross: Reader {
    unsafe fn step_across<const COLS: usize, F: Reduction<Self::Item>>(
        &self,
        op: &F,
        j: usize,
        states: &mut [F::Acc],
    );
}

impl<R: Reader> StepAcross for R {
    #[inline(always)]
    unsafe fn step_across<const COLS: usize, F: Reduction<R::Item>>(
        &self,
        op: &F,
        j: usize,
        states: &mut [F::Acc],
    ) {
        for (i, state) in states.iter_mut().enumerate() {
            for k in 0..COLS {
                // SAFETY: the caller gives columns that are in the tile, and a state for each row.
                *state = op.step(*state, unsafe { self.read(i, j + k) });
            }
        }
    }
}

impl<F: Reduction<R::Item>, R: Reader, const ACROSS: bool> Kernel for FoldLines<'_, F, R, ACROSS> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<I: Isa>(self) {
        let Self { op, reader, mut range, strip } = self;
        // SAFETY: every index is in the tile. A state is read only if the strip is not fresh, or
        // after it has been written here.
        unsafe {
            if const { !ACROSS } {
                for j in 0..strip.len {
                    let mut partials = Partials::new();
                    if !strip.fresh {
                        partials.push(op, *strip.first.add(j));
                    }
                    fold_column(op, &reader, j, range.end, &mut partials);
                    *strip.first.add(j) = partials.total(op);
                }
                return;
            }
            if strip.fresh {
                (0..strip.len)
                    .for_each(|i| *strip.first.add(i) = op.first(reader.read(i, range.start)));
                range.start += 1;
            }
            let states = core::slice::from_raw_parts_mut(strip.first, strip.len);
            while range.len() >= 4 {
                reader.step_across::<4, F>(op, range.start, states);
                range.start += 4;
            }
            range.for_each(|j| reader.step_across::<1, F>(op, j, states));
        }
    }
}

/// Folds each column of `lines`, and writes the results down `out`. With `across`, the source
/// holds the transpose.
///
/// # Safety
///
/// The source must be live and prepared, and have those lines, at least one. `out` must be valid
/// to write for a row for each. If the lines are empty, `op` must have a result for that.
pub(crate) unsafe fn fold_lines<F: Reduction<S::Item>, S: Source>(
    op: &F,
    source: &S,
    lines: Rect,
    across: bool,
    out: Strided<F::Out>,
    cx: Context,
) {
    let Rect { rows: len, cols: count, .. } = lines;
    if len == 0 {
        let empty = op.empty().expect("the gate refuses empty lines");
        // SAFETY: `out` has a row for each line.
        return (0..count).for_each(|k| unsafe { *out.at(k, 0) = empty });
    }
    let turn = |shape: Shape| if across { shape.t() } else { shape };
    let halvings = if F::REORDER { len.div_ceil(RUN).ilog2() as usize + 3 } else { 0 };
    let tiling = Tiling::new(turn(lines.shape()), source.demand(turn(lines.shape())), cx);
    // Short tiles take more halvings than runs do.
    let strips = 1 + halvings.max(if F::REORDER {
        len.div_ceil(turn(tiling.tile).rows).ilog2() as usize + 2
    } else {
        0
    });
    let widest = (cx.tile_bytes as usize / strips / size_of::<F::Acc>().max(1)).max(1);
    let tiling = tiling
        .limited_to(turn(Shape::new(len, if widest > 16 { widest / 16 * 16 } else { widest })));
    let tile = turn(tiling.tile);

    // SAFETY: both strips have been written, and are of one length.
    let merge = |into: Strip<F::Acc>, from: Strip<F::Acc>| unsafe {
        (0..into.len)
            .for_each(|k| *into.first.add(k) = op.merge(*into.first.add(k), *from.first.add(k)));
    };
    let merge = F::REORDER.then_some::<&dyn Fn(_, _)>(&merge);
    // SAFETY: each piece is a part of `lines` that fits a tile, and gets the working memory that
    // the source demands. There is a strip for each halving, and all are written before the first
    // is finished.
    let fold_strip = |start: usize, strip: Strip<F::Acc>, arena: Arena| unsafe {
        by_halves(0..len, tile.rows, strip, merge, &mut |range, strip| {
            let piece = Rect::new(range.start, lines.col + start, range.len(), strip.len);
            let reader =
                source.reader::<true>(if across { piece.t() } else { piece }, &mut { arena }, cx);
            if across {
                by_halves(
                    0..piece.rows,
                    if F::REORDER { RUN } else { len },
                    strip,
                    merge,
                    &mut |range, strip| {
                        dispatch_loop(
                            cx.level,
                            FoldLines::<F, _, true> { op, reader, range, strip },
                        )
                    },
                );
            } else {
                dispatch_loop(
                    cx.level,
                    FoldLines::<F, _, false> { op, reader, range: 0..piece.rows, strip },
                );
            }
        });
        (0..strip.len).for_each(|k| *out.at(start + k, 0) = op.finish(*strip.first.add(k), len));
    };
    with_memory(Arena::bytes_for::<F::Acc>(strips * tile.cols), Home::Stack, |mut states| {
        let first = states.take(strips * tile.cols);
        tiling.with_memory(&mut |arena| {
            for start in (0..count).step_by(tile.cols) {
                fold_strip(
                    start,
                    Strip { first, len: tile.cols.min(count - start), fresh: true },
                    arena,
                );
            }
        });
    });
}
