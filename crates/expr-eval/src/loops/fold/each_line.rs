//! Folds many lines, each into one value.
//!
//! Lines that are adjacent entries are folded one after another. Lines that run across memory are
//! folded side by side, a strip of them at a time.

use core::any::TypeId;
use core::ops::Range;

use expr_core::reduction::Reduction;
use expr_storage::{Class, Rect, Shape, Strided};

use super::in_place::{self, BLOCK, SHORT, fold_segment};
use super::lanes::{Lanes, merge_lanes, sum_class, terms};
use super::run::{fold_columns, fold_run, longest_run, most_steps};
use crate::cpu::Turns;
use crate::kernels::extremes;
use crate::kernels::segments::Segment;
use crate::plan::{Demand, Tiling};
use crate::runtime::{Arena, Context, with_stack};
use crate::simd::{Isa, Kernel, dispatch_loop, opaque};
use crate::source::{Reader, Source};

/// The entries of each line that are folded in registers at a time, when lines are side by side.
/// More would be more runs of memory than the prefetcher follows.
const GROUP: usize = 8;

/// The most lines whose states are worked on at once in the destination. They stay in the first cache.
const WIDEST: usize = 2048;

/// The states of a strip of lines, with room for more strips after it.
#[derive(Clone, Copy)]
struct Strip<A> {
    first: *mut A,
    len: usize,
    /// Whether the states have yet to be written.
    fresh: bool,
}

impl<A> Strip<A> {
    /// Whether no further entry can change any of the states, which must have been written.
    #[inline(always)]
    unsafe fn is_settled<T>(&self, op: &impl Reduction<T, Acc = A>) -> bool {
        // SAFETY: the duties are the same.
        (0..self.len).all(|k| op.is_settled(unsafe { &*self.first.add(k) }))
    }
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
/// must be writable, with one state for each line. Only a fold that keeps its order may be given a
/// strip that is not fresh.
struct FoldLines<'a, F: Reduction<R::Item>, R: Reader, const ACROSS: bool> {
    op: &'a F,
    reader: R,
    range: Range<usize>,
    strip: Strip<F::Acc>,
}

impl<F: Reduction<R::Item>, R: Reader, const ACROSS: bool> FoldLines<'_, F, R, ACROSS> {
    /// Folds `cols` of `count` rows from `row` into their states.
    ///
    /// # Safety
    ///
    /// The CPU must have `I`. The entries must be in the tile, and `cols` must not be empty.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn fold_rows<I: Isa>(&self, row: usize, count: usize, cols: Range<usize>, fresh: bool) {
        let (op, mut at, mut left) = (self.op, self.reader.from(row, cols.start), cols.len() - 1);
        // SAFETY: `left` columns follow `at`. There is a state for each row, which is read only if
        // it is not fresh.
        unsafe {
            let states = self.strip.first.add(row);
            let mut lanes = terms(op, &at, count);
            // Adding columns in pairs halves the chain of sums that wait on one another.
            while count > Lanes::<F::Acc>::NARROW && left >= 2 {
                let next = at.from(0, 1);
                (at, left) = (next.from(0, 1), opaque(left - 2));
                let mut pair = terms(op, &next, count);
                pair.merge::<I, _, F>(op, terms(op, &at, count), count);
                lanes.merge::<I, _, F>(op, pair, count);
            }
            while left > 0 {
                (at, left) = (at.from(0, 1), opaque(left - 1));
                lanes.merge::<I, _, F>(op, terms(op, &at, count), count);
            }
            if !fresh {
                merge_lanes::<I, _, F>(op, lanes.first(), states, count);
            }
            states.copy_from_nonoverlapping(lanes.first(), count);
        }
    }

    /// Folds whole groups of `COLS` columns side by side, and returns how many columns that was.
    /// They share a loop, and come from memory together.
    ///
    /// # Safety
    ///
    /// The CPU must have `I`, the fold must be free to reorder, and there must be `NARROW` rows.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn fold_abreast<I: Isa, const COLS: usize>(&self) -> usize {
        let (op, strip, len, mut j) = (self.op, self.strip, self.range.len(), 0);
        while strip.len - j >= COLS {
            let reader = self.reader.from(self.range.start, j);
            // SAFETY: the group is in the tile, and has a state for each column.
            unsafe {
                let mut states = fold_columns::<I, F, R, COLS, false>(op, reader, len);
                let mut i = len - len % Lanes::<F::Acc>::NARROW;
                while i < len {
                    (0..COLS).for_each(|c| states[c] = op.step(states[c], reader.read(i, c)));
                    i = opaque(i + 1);
                }
                strip.first.add(j).copy_from_nonoverlapping(states.as_ptr(), COLS);
            }
            j = opaque(j + COLS);
        }
        j
    }

    /// Folds all rows, for a fold that keeps its order, over all rows.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn step_rows(&self) {
        let (Self { op, reader, strip, .. }, mut cols) = (self, self.range.clone());
        // SAFETY: every index is in the tile, and fresh states are written before they are read.
        unsafe {
            if strip.fresh {
                (0..strip.len)
                    .for_each(|i| *strip.first.add(i) = op.first(reader.read(i, cols.start)));
                cols.start += 1;
            }
            for j in cols {
                // Testing only at powers of two keeps the tests a small part of the work.
                if const { F::STOPS }
                    && (j - self.range.start).is_power_of_two()
                    && strip.is_settled(*op)
                {
                    return;
                }
                for i in 0..strip.len {
                    *strip.first.add(i) = op.step(*strip.first.add(i), reader.read(i, j));
                }
            }
        }
    }
}

impl<F: Reduction<R::Item>, R: Reader, const ACROSS: bool> Kernel for FoldLines<'_, F, R, ACROSS> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<I: Isa>(self) {
        let (strip, Range { start, end }) = (self.strip, self.range);
        // SAFETY: every index is in the tile. A state is read only if the strip is not fresh, or
        // after it has been written here.
        unsafe {
            if const { !ACROSS } {
                let (this, mut done) = (Self { range: start..end, ..self }, 0);
                if const { I::BYTES >= 32 && F::REORDER && sum_class::<R::Item, F>().is_real_float() }
                    && end - start >= Lanes::<F::Acc>::NARROW
                    && !Turns::shun_neighbours(strip.len, (end - start) * size_of::<R::Item>())
                {
                    // Their lanes fill eight vectors.
                    done = if const { I::BYTES > 32 } {
                        this.fold_abreast::<I, 4>()
                    } else {
                        this.fold_abreast::<I, 2>()
                    };
                }
                for j in done..strip.len {
                    let state = strip.first.add(j);
                    let before =
                        if const { F::REORDER } || strip.fresh { None } else { Some(*state) };
                    *state =
                        fold_run::<I, F, R, false>(self.op, &self.reader, j, start..end, before);
                }
            } else if const { !F::REORDER } {
                Self { range: start..end, ..self }.step_rows();
            } else {
                let this = Self { range: start..end, ..self };
                let (wide, narrow) = (Lanes::<F::Acc>::WIDE, Lanes::<F::Acc>::NARROW);
                // What the first cache holds needs no prefetcher.
                let small = strip.len * (end - start) * size_of::<R::Item>() <= 32 << 10;
                // Vectors that take a line at once can follow more runs.
                let streams = if const { I::BYTES > 32 } { 2 * GROUP } else { GROUP };
                let group = if small { const { most_steps::<R::Item, F>() } } else { streams };
                let mut j = start;
                while j < end {
                    let (cols, mut row) = (j..end.min(j + group), 0);
                    while const { I::BYTES > 32 && size_of::<F::Acc>() == 8 }
                        && strip.len - row >= 2 * wide
                    {
                        this.fold_rows::<I>(row, 2 * wide, cols.clone(), j == start);
                        row = opaque(row + 2 * wide);
                    }
                    while strip.len - row >= wide {
                        this.fold_rows::<I>(row, wide, cols.clone(), j == start);
                        row = opaque(row + wide);
                    }
                    while strip.len - row >= narrow {
                        this.fold_rows::<I>(row, narrow, cols.clone(), j == start);
                        row = opaque(row + narrow);
                    }
                    (row..strip.len).for_each(
                        #[inline(always)]
                        |row| this.fold_rows::<I>(row, 1, cols.clone(), j == start),
                    );
                    j = cols.end;
                }
            }
        }
    }
}

/// The longest piece of a line that one call of the kernel should fold.
const fn longest_piece<T, F: Reduction<T>>(across: bool) -> usize {
    if across && F::REORDER { GROUP * most_steps::<T, F>() / 2 } else { longest_run::<T, F>() }
}

/// Runs the kernel for one direction. The duties are those of [`FoldLines`].
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn fold_piece<F: Reduction<R::Item>, R: Reader>(
    (op, reader): (&F, R),
    (across, range): (bool, Range<usize>),
    strip: Strip<F::Acc>,
    cx: Context,
) {
    if const { F::EXTREME.is_some() }
        && !across
        && let Some(columns) = reader.as_columns()
    {
        let (from, shape) =
            (columns.strided().from(range.start, 0), Shape::new(range.len(), strip.len));
        // SAFETY: the duties are the same, and a fold that reorders is given only fresh strips.
        if unsafe { find_extremes::<F, _>(from, shape, strip.first, cx) } {
            return;
        }
    }
    let rows = if across { strip.len } else { range.len() };
    // Only a sum has so little arithmetic that it waits on its loads.
    let level = match const { F::SUM.is_some() } {
        true => cx.level.for_stride(rows.wrapping_mul(size_of::<R::Item>()) as isize),
        false => cx.level,
    };
    // SAFETY: the duties are the same.
    unsafe {
        if across {
            dispatch_loop(level, FoldLines::<F, _, true> { op, reader, range, strip })
        } else {
            dispatch_loop(level, FoldLines::<F, _, false> { op, reader, range, strip })
        }
    }
}

/// Tries [`extremes::of_columns`], with its duties, if the fold is an extreme of real floats.
#[inline(always)]
unsafe fn find_extremes<F: Reduction<T>, T>(
    from: Strided<T>,
    shape: Shape,
    out: *mut F::Acc,
    cx: Context,
) -> bool {
    macro_rules! as_one_of {
        ($($class:ident $float:ty, $max:literal;)*) => {$(
            if const { matches!(F::EXTREME, Some(($max, kind)) if matches!(kind.class(), Class::$class)) } {
                // SAFETY: the kind proves the type of a state, which is that of an entry.
                return unsafe { extremes::of_columns::<$float, $max>(from.cast(), shape, out.cast(), cx.level) };
            }
        )*};
    }
    as_one_of!(F32 f32, false; F32 f32, true; F64 f64, false; F64 f64, true;);
    false
}

/// Folds each column of `lines`, and writes the results down `out`. With `across`, the source
/// holds the transpose.
///
/// # Safety
///
/// The source must be live and prepared, and have those lines, at least one. `out` must be valid
/// to write for a row for each. If the lines are empty, `op` must have a result for that.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn fold_lines<F: Reduction<S::Item>, S: Source>(
    op: &F,
    source: &S,
    lines: Rect,
    across: bool,
    out: Strided<F::Out>,
    cx: Context,
) {
    let Rect { rows: len, cols: count, .. } = lines;
    let piece = if across { lines.t() } else { lines };
    let demand = source.demand(piece.shape());
    let holds_states = TypeId::of::<F::Acc>() == TypeId::of::<F::Out>() && out.row_stride == 1;
    // SAFETY: the duties are the same. Where a state is of the type of its result, adjacent results
    // can hold the states until they are finished.
    unsafe {
        if const { in_place::allows::<S>() }
            && suits_in_place::<F, S>(lines.shape(), across, demand)
        {
            fold_in_place(
                op,
                source,
                (lines.col, across),
                lines.shape(),
                (out.ptr, out.row_stride),
            );
        } else if const { size_of::<F::Out>() == size_of::<F::Acc>() }
            && holds_states
            && demand.is_none()
            && (1..=longest_piece::<S::Item, F>(across)).contains(&len)
        {
            let (reader, mut start) = (source.reader::<false>(piece, &mut { Arena::EMPTY }, cx), 0);
            while start < count {
                let reader = if across { reader.from(start, 0) } else { reader.from(0, start) };
                let (out, count) = (out.ptr.add(start), WIDEST.min(count - start));
                let strip = Strip { first: out.cast(), len: count, fresh: true };
                fold_piece((op, reader), (across, 0..len), strip, cx);
                (0..count).for_each(|k| *out.add(k) = op.finish(*strip.first.add(k), len));
                start += count;
            }
        } else {
            fold_in_strips(op, source, lines, across, out, cx);
        }
    }
}

/// Whether the columns of `lines` are quickest to fold one entry at a time. A fold that rounds is
/// never given lines that are longer than a block.
#[inline(always)]
fn suits_in_place<F: Reduction<S::Item>, S: Source>(
    lines: Shape,
    across: bool,
    demand: Demand,
) -> bool {
    let (len, all) = (lines.rows, lines.len());
    let suits = if demand.is_none() {
        let has_vectors = const { sum_class::<S::Item, F>().is_real_float() };
        all < if has_vectors { SHORT } else { 5 * SHORT }
    } else {
        all <= BLOCK || F::STOPS || !(F::REORDER || F::SKIPS || across || demand.across)
    };
    suits && len > 0 && in_place::can_read::<S>(demand, all)
}

/// [`fold_lines`], with its duties, one entry at a time, for the columns of `lines` from `first`.
/// They must not be empty. The arguments are pairs, which are passed in registers.
#[inline(never)]
unsafe fn fold_in_place<F: Reduction<S::Item>, S: Source>(
    op: &F,
    source: &S,
    (first, across): (usize, bool),
    lines: Shape,
    (mut out, stride): (*mut F::Out, isize),
) {
    let (len, step) = (lines.rows, (usize::from(!across), usize::from(across)));
    for k in first..first + lines.cols {
        let line = Segment { row: k * step.1, col: k * step.0, step, len };
        // SAFETY: the line is in range, and `out` is at its row.
        unsafe { *out = op.finish(fold_segment::<F, S, true>(op, source, line, None), len) };
        out = out.wrapping_offset(stride);
    }
}

/// The general branch of [`fold_lines`], with its duties.
#[inline(never)]
unsafe fn fold_in_strips<F: Reduction<S::Item>, S: Source>(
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
    let tiling = Tiling::new(turn(lines.shape()), source.demand(turn(lines.shape())), cx);
    // SAFETY: the duties are the same, and the memory is that of the tiling.
    tiling.with_memory(&mut |tiling, arena| unsafe {
        fold_tiles(op, source, (lines, across), out, (turn(tiling.tile), arena), cx)
    });
}

/// [`fold_in_strips`], with its duties, for lines that are not empty. `arena` must be the memory
/// that the source demands for `tile`, whose columns are pieces of lines.
#[inline(always)]
unsafe fn fold_tiles<F: Reduction<S::Item>, S: Source>(
    op: &F,
    source: &S,
    (lines, across): (Rect, bool),
    out: Strided<F::Out>,
    (tile, arena): (Shape, Arena),
    cx: Context,
) {
    let Rect { rows: len, cols: count, .. } = lines;
    let most = longest_piece::<S::Item, F>(across);
    // Short tiles take more halvings than runs do.
    let halvings = (len.div_ceil(most).ilog2() + 3).max(len.div_ceil(tile.rows).ilog2() + 2);
    let strips = 1 + if F::REORDER { halvings as usize } else { 0 };
    let widest = (cx.tile_bytes as usize / strips / size_of::<F::Acc>().max(1)).max(1);
    let tile =
        Shape::new(tile.rows, tile.cols.min(if widest > 16 { widest / 16 * 16 } else { widest }));

    // SAFETY: both strips have been written, and are of one length.
    let merge = |into: Strip<F::Acc>, from: Strip<F::Acc>| unsafe {
        (0..into.len)
            .for_each(|k| *into.first.add(k) = op.merge(*into.first.add(k), *from.first.add(k)));
    };
    let merge = F::REORDER.then_some::<&dyn Fn(_, _)>(&merge);
    // SAFETY: each piece is a part of `lines` that fits a tile, and gets the working memory that
    // the source demands. There is a strip for each halving, and all are written before the first
    // is finished.
    let fold_strip = |start: usize, strip: Strip<F::Acc>| unsafe {
        by_halves(0..len, tile.rows, strip, merge, &mut |range, strip| {
            if const { F::STOPS } && !strip.fresh && strip.is_settled(op) {
                return;
            }
            let piece = Rect::new(range.start, lines.col + start, range.len(), strip.len);
            let reader =
                source.reader::<true>(if across { piece.t() } else { piece }, &mut { arena }, cx);
            by_halves(0..piece.rows, most, strip, merge, &mut |range, strip| {
                fold_piece((op, reader), (across, range), strip, cx)
            });
        });
        (0..strip.len).for_each(|k| *out.at(start + k, 0) = op.finish(*strip.first.add(k), len));
    };
    with_stack(Arena::bytes_for::<F::Acc>(strips * tile.cols), |mut states| {
        let first = states.take(strips * tile.cols);
        for start in (0..count).step_by(tile.cols) {
            fold_strip(start, Strip { first, len: tile.cols.min(count - start), fresh: true });
        }
    });
}
