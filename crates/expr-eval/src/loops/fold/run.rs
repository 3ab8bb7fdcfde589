//! The loop that folds a run of adjacent entries, or several side by side.

use core::ops::Range;

use expr_core::reduction::Reduction;

use super::lanes::{Lanes, terms};
use crate::kernels::square::group;
use crate::simd::{Isa, Kernel, opaque};
use crate::source::Reader;

/// The most states that are merged one after another. Single precision can afford only a few
/// before its error shows.
pub(super) const fn most_steps<T, F: Reduction<T>>() -> usize {
    if size_of::<F::Out>() <= 4 || align_of::<F::Out>() <= 4 { 32 } else { 256 }
}

/// The most entries that [`fold_run`] should be given.
pub(crate) const fn longest_run<T, F: Reduction<T>>() -> usize {
    if F::REORDER { most_steps::<T, F>() * Lanes::<F::Acc>::WIDE } else { usize::MAX }
}

/// Folds the first `len` rows of `COLS` columns side by side, but for the last `len % NARROW`.
/// A column's bits do not depend on `COLS`. They may on `ALONE`, which is for one column that is
/// compared with no other.
///
/// # Safety
///
/// The CPU must have `I`. The fold must be free to reorder, and the entries, at least `NARROW` of
/// each column, must be in the reader's tile.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) unsafe fn fold_columns<
    I: Isa,
    F: Reduction<R::Item>,
    R: Reader,
    const COLS: usize,
    const ALONE: bool,
>(
    op: &F,
    reader: R,
    len: usize,
) -> [F::Acc; COLS] {
    let narrow = Lanes::<F::Acc>::NARROW;
    let wide = Lanes::<F::Acc>::WIDE;
    let mut lanes = [Lanes::NONE; COLS];
    let (mut at, mut left) = (reader, len);
    // SAFETY: `at` has `left` rows, and only lanes that were made are read.
    unsafe {
        if left >= wide {
            for (c, lanes) in lanes.iter_mut().enumerate() {
                *lanes = terms(op, &at.from(0, c), wide);
            }
            (at, left) = (at.from(wide, 0), left - wide);
            // The lanes of a column are only two of the widest vectors, whose sums would wait on
            // one another. So a second set takes every other group.
            if const { ALONE && I::BYTES > 32 && F::SUM.is_some() } && left >= wide {
                let mut second = terms(op, &at, wide);
                (at, left) = (at.from(wide, 0), left - wide);
                while left >= 2 * wide {
                    lanes[0].absorb::<I, F, R>(op, &at, wide);
                    second.absorb::<I, F, R>(op, &at.from(wide, 0), wide);
                    (at, left) = (at.from(2 * wide, 0), opaque(left - 2 * wide));
                }
                lanes[0].merge::<I, _, F>(op, second, wide);
            }
            while left >= wide {
                for (c, lanes) in lanes.iter_mut().enumerate() {
                    lanes.absorb::<I, F, R>(op, &at.from(0, c), wide);
                }
                (at, left) = (at.from(wide, 0), opaque(left - wide));
            }
            for lanes in &mut lanes {
                *lanes = lanes.halved::<I, _, F>(op, 2 * narrow);
                *lanes = lanes.halved::<I, _, F>(op, narrow);
            }
        } else {
            for (c, lanes) in lanes.iter_mut().enumerate() {
                *lanes = terms(op, &at.from(0, c), narrow);
            }
            (at, left) = (at.from(narrow, 0), left - narrow);
        }
        while left >= narrow {
            for (c, lanes) in lanes.iter_mut().enumerate() {
                lanes.merge::<I, _, F>(op, terms(op, &at.from(0, c), narrow), narrow);
            }
            (at, left) = (at.from(narrow, 0), opaque(left - narrow));
        }
        group(
            #[inline(always)]
            |c| lanes[c].total::<I, _, F>(op),
        )
    }
}

/// Folds rows `row..end` of column `j`. A fold that keeps its order goes on from `before`.
///
/// # Safety
///
/// The CPU must have `I`, and the entries, at least one, must be in the reader's tile.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) unsafe fn fold_run<I: Isa, F: Reduction<R::Item>, R: Reader, const ALONE: bool>(
    op: &F,
    reader: &R,
    j: usize,
    Range { start: mut row, end }: Range<usize>,
    before: Option<F::Acc>,
) -> F::Acc {
    let narrow = Lanes::<F::Acc>::NARROW;
    // SAFETY: each group of lanes ends by `end`.
    unsafe {
        let mut acc = if const { F::REORDER } && end - row >= narrow {
            let [acc] = fold_columns::<I, F, R, 1, ALONE>(op, reader.from(row, j), end - row);
            row = end - (end - row) % narrow;
            acc
        } else if let Some(acc) = before {
            acc
        } else {
            row += 1;
            op.first(reader.read(row - 1, j))
        };
        while const { F::SKIPS } && end - row >= 16 {
            // One test in vectors settles most groups.
            let mut values = Lanes::new(
                16,
                #[inline(always)]
                |k| reader.read(row + k, j),
            );
            let values = core::slice::from_raw_parts(values.first(), 16);
            acc = if values.iter().fold(0, |count, value| count + u64::from(op.heeds(&acc, value)))
                > 0
            {
                values.iter().fold(acc, |acc, value| op.step(acc, *value))
            } else {
                op.skip(acc, 16)
            };
            row += 16;
        }
        if const { F::STOPS } {
            return fold_until_settled(op, reader.from(0, j), row..end, acc);
        }
        while row < end {
            acc = op.step(acc, reader.read(row, j));
            row = if const { F::REORDER } { opaque(row + 1) } else { row + 1 };
        }
        acc
    }
}

/// Goes on from `acc` over `rows` of the reader's first column, which must be in its tile.
///
/// A test for each entry would keep the loop from being vectorised. So after a few entries it tests
/// between stretches that double in length, and reads at most about twice what it needs.
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn fold_until_settled<F: Reduction<R::Item>, R: Reader>(
    op: &F,
    reader: R,
    Range { start: mut row, end }: Range<usize>,
    mut acc: F::Acc,
) -> F::Acc {
    // SAFETY: each row is below `end`.
    let step = |acc, row| op.step(acc, unsafe { reader.read(row, 0) });
    let (singly, mut stretch) = (end.min(row + 7), 32);
    while row < singly && !op.is_settled(&acc) {
        (acc, row) = (step(acc, row), opaque(row + 1));
    }
    while row < end && !op.is_settled(&acc) {
        let stop = row + stretch.min(end - row);
        while row < stop {
            (acc, row) = (step(acc, row), row + 1);
        }
        stretch = stretch.saturating_mul(2);
    }
    acc
}

/// [`fold_run`], with its duties, over the first `len` rows of the reader's first column.
pub(crate) struct FoldRun<'a, F: Reduction<R::Item>, R: Reader> {
    pub op: &'a F,
    pub reader: R,
    pub len: usize,
    pub before: Option<F::Acc>,
}

impl<F: Reduction<R::Item>, R: Reader> Kernel for FoldRun<'_, F, R> {
    type Output = F::Acc;

    #[inline(always)]
    unsafe fn run<I: Isa>(self) -> F::Acc {
        let before = if const { F::REORDER } { None } else { self.before };
        // SAFETY: the duties are the same.
        unsafe { fold_run::<I, F, R, true>(self.op, &self.reader, 0, 0..self.len, before) }
    }
}
