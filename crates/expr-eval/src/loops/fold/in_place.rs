//! Folds entries one at a time, wherever they lie.
//!
//! It needs no working memory and no call for each column, so it suits small, short and strided
//! operands, and folds that may stop at their first entries.

use expr_core::Band;
use expr_core::reduction::Reduction;
use expr_storage::{Rect, Shape};

use crate::kernels::segments::Segment;
use crate::plan::Demand;
use crate::simd::opaque;
use crate::source::{Entries, Source};

/// The most entries that a fold which rounds should take in one [`fold_block`].
pub(super) const BLOCK: usize = 256;

/// Columns with fewer entries than this do not repay the call of a vector loop.
pub(super) const SHORT: usize = 16;

/// Whether these loops are compiled for `S`. A large tree is not worth one more loop.
pub(super) const fn allows<S: Source>() -> bool {
    S::LEAVES <= 8 || (S::CHEAP && S::PIECEWISE)
}

/// Whether `len` entries of a prepared source that has this demand are cheap to read one at a time.
#[inline(always)]
pub(super) fn can_read<S: Source>(demand: Demand, len: usize) -> bool {
    // Finding the piece that an entry lies in takes about as long as staging several.
    demand.lines != Demand::NEVER_IN_PLACE && (!S::PIECEWISE || len <= 4 * SHORT)
}

/// Folds a segment, and goes on from `before` if there is one.
///
/// With `GROUPS`, a long one is taken four entries at a time. The counter is opaque, which keeps the
/// loops as written: small, and quick to start.
///
/// # Safety
///
/// The entries must be live and prepared, and have every index of the segment, which is not empty.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn fold_segment<F: Reduction<E::Item>, E: Entries, const GROUPS: bool>(
    op: &F,
    entries: &E,
    segment: Segment,
    before: Option<F::Acc>,
) -> F::Acc {
    // SAFETY: `k` stays below the length of the segment.
    let entry = |k| unsafe { entries.entry(segment.at(k).0, segment.at(k).1) };
    let mut acc = match before {
        Some(acc) => op.step(acc, entry(0)),
        None => op.first(entry(0)),
    };
    let (mut k, mut left) = (1, segment.len - 1);
    if const { GROUPS && F::ANY_ORDER && !F::STOPS } && left >= 7 {
        // Four states make four times fewer steps wait on one another.
        let mut lanes = [acc, op.first(entry(1)), op.first(entry(2)), op.first(entry(3))];
        (k, left) = (4, left - 3);
        while left >= 4 {
            for (n, lane) in lanes.iter_mut().enumerate() {
                *lane = op.step(*lane, entry(k + n));
            }
            (k, left) = (k + 4, opaque(left - 4));
        }
        let [a, b, c, d] = lanes;
        acc = op.merge(op.merge(a, c), op.merge(b, d));
    }
    while const { GROUPS && !F::ANY_ORDER } && left >= 4 {
        for n in 0..4 {
            acc = op.step(acc, entry(k + n));
        }
        (k, left) = (k + 4, opaque(left - 4));
    }
    while left > 0 && !op.is_settled(&acc) {
        acc = op.step(acc, entry(k));
        (k, left) = (k + 1, opaque(left - 1));
    }
    acc
}

/// Folds `shape` from `(row, col)`, column after column. A fold that keeps its grouping goes on from
/// `before`. The duties are those of [`fold_segment`], for each column.
#[inline(never)]
pub(super) unsafe fn fold_block<F: Reduction<E::Item>, E: Entries>(
    op: &F,
    entries: &E,
    (row, col): (usize, usize),
    shape: Shape,
    before: Option<F::Acc>,
) -> F::Acc {
    let shape = if entries.is_one_run(shape.rows) { Shape::new(shape.len(), 1) } else { shape };
    let (mut state, mut j) = (before, col);
    loop {
        let (column, before) = (Segment::down(row, j, shape.rows), state.filter(|_| !F::REORDER));
        // SAFETY: the duties are the same.
        let acc = unsafe { fold_segment::<F, E, true>(op, entries, column, before) };
        let acc = state.filter(|_| F::REORDER).map_or(acc, |state| op.merge(state, acc));
        (state, j) = (Some(acc), j + 1);
        if j == col + shape.cols || op.is_settled(&acc) {
            return acc;
        }
    }
}

/// Folds the entries of `rect` that lie in `band`, which counts from its corner and must hold that.
/// The other duties are those of [`fold_segment`].
#[inline]
pub(super) unsafe fn fold_small_band<F: Reduction<E::Item>, E: Entries>(
    op: &F,
    entries: &E,
    rect: Rect,
    band: Band,
) -> F::Acc {
    // SAFETY: each index is inside the rectangle.
    let entry = |i, j| unsafe { entries.entry(rect.row + i, rect.col + j) };
    let (mut acc, mut taken) = (op.first(entry(0, 0)), 1);
    for (j, rows) in band.columns(rect.shape()) {
        let mut i = rows.start + taken;
        while i < rows.end {
            (acc, i) = (op.step(acc, entry(i, j)), opaque(i + 1));
        }
        taken = 0;
    }
    acc
}
