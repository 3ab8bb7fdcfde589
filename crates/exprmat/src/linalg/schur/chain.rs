//! A sweep with many shifts, as a chain of small bulges.
//!
//! The chain moves some steps at a time inside a window on the diagonal. Its reflectors are logged,
//! and then applied to the rest of the matrix in strips that stay in the cache. That is fewer
//! operations than gathering them into a matrix and multiplying by it.

use core::ops::Range;

use expr_eval::blocks::copy;
use expr_eval::simd::{Arithmetic, vectorized};
use expr_storage::{Field, ViewMut};

use super::bulge::{Reflector, first_column};
use super::grid::Grid;
use super::iteration::Iteration;
use super::pair::ComplexOf;
use crate::linalg::support::blocks::{block, columns, columns_mut};

/// The most bulges in a chain.
pub const BULGES: usize = 8;
/// The steps that a chain takes in one window.
const STEPS: usize = 24;
/// The distance from one bulge to the next.
const SPACING: usize = 3;
/// The rows of a full strip, and of one at the edge.
const STRIP: usize = 32;
const EDGE: usize = 8;
const LOG: usize = 3 * BULGES * STEPS;
/// The workspace of a sweep: the log, and a strip that is wider than any window.
pub const ROOM: usize = LOG + STRIP * (SPACING * BULGES + STEPS + 1);

/// Some steps of a chain. At time `t`, bulge `b` is `t - SPACING * b` rows down the block.
struct Stage {
    active: Range<usize>,
    times: Range<usize>,
    bulges: usize,
}

impl Stage {
    /// The bulges that are inside the block at `time`.
    #[inline(always)]
    fn moving(&self, time: usize) -> Range<usize> {
        (time + 2).saturating_sub(self.active.len()).div_ceil(SPACING)
            ..self.bulges.min(time / SPACING + 1)
    }

    /// The coordinates that the reflectors mix.
    fn window(&self) -> Range<usize> {
        let top = self.times.start.saturating_sub(SPACING * (self.bulges - 1));
        self.active.start + top..self.active.end.min(self.active.start + self.times.end + 2)
    }

    /// Moves the bulges inside the window, and logs the reflectors.
    #[inline(always)]
    fn chase<T: Field>(
        &self,
        mut h: Grid<'_, T>,
        shifts: &[[ComplexOf<T>; 2]],
        log: &mut [[T; 3]],
        ops: Arithmetic,
    ) {
        let (Range { start, end }, window, mut at) = (self.active.clone(), self.window(), 0);
        for time in self.times.clone() {
            // All the reflectors of a step are found first, so that their roots and divisions overlap.
            for (bulge, slot) in self.moving(time).zip(&mut log[at..]) {
                let k = start + time - SPACING * bulge;
                *slot = if k == start {
                    Reflector::new(first_column(&h, k, shifts[bulge])).0.0
                } else if k + 2 < end {
                    Reflector::clearing(&mut h, k).0
                } else {
                    let [tau, v] = Reflector::clearing(&mut h, k).0;
                    [tau, v, T::zero()]
                };
            }
            for bulge in self.moving(time) {
                let (k, [tau, v, w]) = (start + time - SPACING * bulge, log[at]);
                if k + 2 < end {
                    let reflector = Reflector([tau, v, w]);
                    reflector.apply_left(&mut h, k, k..window.end, ops);
                    reflector.apply_right(&mut h, k, window.start..end.min(k + 4), ops);
                } else {
                    Reflector([tau, v]).apply_left(&mut h, k, k..end, ops);
                    Reflector([tau, v]).apply_right(&mut h, k, window.start..end, ops);
                }
                at += 1;
            }
        }
    }

    /// Multiplies `a`, which is as wide as the window, by the logged reflectors.
    fn replay<T: Field>(&self, mut a: ViewMut<'_, T>, log: &[[T; 3]], room: &mut [T]) {
        let (rows, cols, mut top) = (a.shape().rows, a.shape().cols, 0);
        while top < rows {
            let height = if rows - top > STRIP - EDGE { STRIP } else { EDGE };
            let count = height.min(rows - top);
            // The last reflector of a bulge has two entries, and meets a spare column of zeros.
            let strip = &mut room[..height * (cols + 1)];
            strip[if count < height { 0 } else { height * cols }..].fill(T::zero());
            let (there, here) = (block(top, 0, count, cols), block(0, 0, count, cols));
            copy(a.view().through(there), columns_mut(strip, height, cols + 1).through(here));
            if height == STRIP {
                self.replay_on::<T, STRIP>(strip.as_chunks_mut().0, log);
            } else {
                self.replay_on::<T, EDGE>(strip.as_chunks_mut().0, log);
            }
            copy(columns(strip, height, cols + 1).through(here), a.reborrow().through(there));
            top += count;
        }
    }

    #[inline(never)]
    fn replay_on<T: Field, const ROWS: usize>(&self, strip: &mut [[T; ROWS]], log: &[[T; 3]]) {
        let skipped = self.window().start - self.active.start;
        vectorized(
            #[inline(always)]
            move |ops| {
                let mut log = log.iter();
                for time in self.times.clone() {
                    for (bulge, &reflector) in self.moving(time).zip(&mut log) {
                        let columns = strip[time - SPACING * bulge - skipped..].first_chunk_mut();
                        Reflector(reflector).of_rows(columns.expect("it is in the window"), ops);
                    }
                }
            },
        );
    }
}

impl<T: Field> Iteration<'_, T> {
    /// Chases a bulge for each pair of `shifts`, of which there are at most [`BULGES`], down `active`.
    pub fn sweep_chain(
        &mut self,
        active: Range<usize>,
        shifts: &[[ComplexOf<T>; 2]],
        room: &mut [T],
    ) {
        let (log, strip) = room.split_at_mut(LOG);
        let (log, reach, n) = (log.as_chunks_mut().0, self.reach(active.clone()), self.h.side);
        let duration = active.len() - 1 + SPACING * (shifts.len() - 1);
        for time in (0..duration).step_by(STEPS) {
            let times = time..duration.min(time + STEPS);
            let stage = Stage { active: active.clone(), times, bulges: shifts.len() };
            let (window, h) = (stage.window(), self.h.reborrow());
            vectorized(
                #[inline(always)]
                |ops| stage.chase(h, shifts, log, ops),
            );
            stage.replay(self.h.part_mut(reach.start..window.start, window.clone()), log, strip);
            if let Some(q) = &mut self.q {
                stage.replay(q.part_mut(0..n, window.clone()), log, strip);
            }
            log.iter_mut().for_each(|entry| *entry = Reflector(*entry).transposed().0);
            stage.replay(self.h.part_mut(window.clone(), window.end..reach.end).t(), log, strip);
        }
    }
}
