//! The QR iteration with one bulge at a time: two shifts for a real matrix, one for a complex one.

use core::ops::Range;

use expr_eval::simd::{Arithmetic, vectorized};
use expr_storage::Field;
use num_complex::Complex;
use num_traits::{Float, Zero};

use super::bulge::{Reflector, first_column};
use super::grid::Grid;
use super::pair::{ComplexOf, eigenvalues, standard_form, widen};
use crate::linalg::support::error::{DECOMPOSE, SolveError};
use crate::linalg::support::scalars::{greater, least_square, magnitude, real, scattered};

/// After this many sweeps with no deflation, a sweep may start below the top of its block.
const SLOW: usize = 4;
/// The number of such sweeps from one exceptional shift to the next.
const EXCEPTIONAL: usize = 10;
/// After this many, an entry need only be negligible beside the largest of its block.
const STALLED: usize = 60;

/// A Hessenberg matrix on its way to Schur form.
pub struct Iteration<'a, T> {
    pub h: Grid<'a, T>,
    /// The Schur vectors. Without them, only the diagonal blocks of `h` are kept up to date.
    pub q: Option<Grid<'a, T>>,
}

impl<T: Field> Iteration<'_, T> {
    /// The rows and columns that change when the diagonal block `active` is transformed.
    #[inline(always)]
    pub fn reach(&self, active: Range<usize>) -> Range<usize> {
        if self.q.is_some() { 0..self.h.side } else { active }
    }

    /// Brings the diagonal block `active` to Schur form.
    pub fn converge(
        &mut self,
        Range { start: top, mut end }: Range<usize>,
    ) -> Result<(), SolveError> {
        let (limit, mut sweeps, mut start) = (30 * (end - top).max(10), 0, top);
        while end > top {
            let floor = match sweeps {
                ..STALLED => least_square(),
                _ => greater(self.h.largest(start..end) * Float::epsilon(), least_square()),
            };
            start = self.split(start..end, floor);
            if end - start <= if T::IS_COMPLEX { 1 } else { 2 } {
                if end - start == 2 {
                    self.standardise(start);
                }
                (start, end, sweeps) = (top, start, 0);
                continue;
            }
            sweeps += 1;
            if sweeps > limit {
                return Err(SolveError::NoConvergence { verb: DECOMPOSE });
            }
            let shift = match (sweeps % EXCEPTIONAL, sweeps / EXCEPTIONAL % 2) {
                (0, 0) => self.exceptional_shift(start..end, start, sweeps),
                (0, _) => self.exceptional_shift(start..end, end - 1, sweeps),
                _ => eigenvalues(self.h.pair(end - 2))[0],
            };
            if const { T::IS_COMPLEX } {
                let shift = T::from_parts(shift.re, shift.im);
                let column = |h: &Grid<'_, T>, k| [h[(k, k)] - shift, h[(k + 1, k)]];
                self.sweep(start..end, sweeps > SLOW, column);
            } else {
                let column = |h: &Grid<'_, T>, k| first_column(h, k, [shift, shift.conj()]);
                self.sweep(start..end, sweeps > SLOW, column);
            }
        }
        Ok(())
    }

    /// Zeroes the last negligible subdiagonal entry of `active`, and returns where the block below
    /// it starts. The test is that of Ahues and Tisseur, which spares small eigenvalues.
    pub fn split(&mut self, active: Range<usize>, floor: T::Real) -> usize {
        let (h, epsilon) = (&mut self.h, T::Real::epsilon());
        let is_negligible = |&k: &usize| {
            let [a, b, c, d] = h.pair(k - 1);
            let (below, mut beside) = (magnitude(c), magnitude(a) + magnitude(d));
            if beside.is_zero() {
                let neighbours = [k - 1, k + 1].into_iter();
                let inside = neighbours.filter(|&i| active.start < i && i < active.end);
                beside = inside.fold(beside, |sum, i| sum + magnitude(h[(i, i - 1)]));
            }
            below <= floor
                || below <= epsilon * beside && {
                    let (above, last, gap) = (magnitude(b), magnitude(d), magnitude(a - d));
                    let sum = above.max(below) + last.max(gap);
                    let product = |x: T::Real, y: T::Real| x.min(y) * (x.max(y) / sum);
                    product(above, below) <= floor.max(epsilon * product(last, gap))
                }
        };
        let Some(k) = (active.start + 1..active.end).rev().find(is_negligible) else {
            return active.start;
        };
        h[(k, k - 1)] = T::zero();
        k
    }

    /// A shift near diagonal entry `k` that breaks a cycle. Each `seed` gives another.
    pub fn exceptional_shift(&self, active: Range<usize>, k: usize, seed: usize) -> ComplexOf<T> {
        let below = |i: usize| magnitude(self.h[(i, i - 1)]);
        let row = k.max(active.start + 2).min(active.end - 1);
        let size = below(row) + below((row - 1).max(active.start + 1));
        let offset = Complex::new(scattered(2 * seed), scattered(2 * seed + 1));
        widen(self.h[(k, k)]) + (offset + real::<T::Real>(0.25)).times_real(size)
    }

    /// Chases one bulge down `active`. `column(h, k)` is the first column of the shifted block from
    /// `k` on. With `search`, it starts as low as two small subdiagonal entries allow, since above
    /// those the bulge may underflow.
    fn sweep<const N: usize>(
        &mut self,
        active: Range<usize>,
        search: bool,
        column: impl Fn(&Grid<'_, T>, usize) -> [T; N],
    ) {
        let (h, end, reach) = (&self.h, active.end, self.reach(active.clone()));
        let leaves_no_fill = |&k: &usize| {
            let sizes = column(h, k).map(magnitude);
            let rest = sizes[1..].iter().fold(T::Real::zero(), |sum, &size| sum + size);
            let diagonal =
                (k - 1..k + 2).fold(T::Real::zero(), |sum, i| sum + magnitude(h[(i, i)]));
            magnitude(h[(k, k - 1)]) * (rest / sizes[0]) <= diagonal * Float::epsilon()
        };
        let lower = (active.start + 1..=end - N).rev();
        let start = if search { { lower }.find(leaves_no_fill) } else { None };
        let start = start.unwrap_or(active.start);
        let (first, _) = Reflector::new(column(h, start));
        if start > active.start {
            self.h[(start, start - 1)] = self.h[(start, start - 1)] * (T::one() - first.0[0]);
        }
        let mut local = Iteration { h: self.h.reborrow(), q: self.q.as_mut().map(Grid::reborrow) };
        vectorized(
            #[inline(always)]
            move |ops| {
                for k in start..end + 1 - N {
                    let next =
                        if k == start { first } else { Reflector::clearing(&mut local.h, k) };
                    local.reflect(next, k, reach.start..end.min(k + N + 1), k..reach.end, ops);
                }
                if N > 2 {
                    let last = Reflector::<T, 2>::clearing(&mut local.h, end - 2);
                    local.reflect(last, end - 2, reach.start..end, end - 2..reach.end, ops);
                }
            },
        );
    }

    /// Reflects the coordinates from `k` on, where `h` is not zero: in `rows` and in `cols`.
    #[inline(always)]
    pub fn reflect<const N: usize>(
        &mut self,
        reflector: Reflector<T, N>,
        k: usize,
        rows: Range<usize>,
        cols: Range<usize>,
        ops: Arithmetic,
    ) {
        reflector.apply_left(&mut self.h, k, cols, ops);
        reflector.apply_right(&mut self.h, k, rows, ops);
        if let Some(q) = &mut self.q {
            reflector.apply_right(q, k, 0..q.side, ops);
        }
    }

    /// Rotates the real block of two rows from `k` to its standard form.
    pub fn standardise(&mut self, k: usize) {
        let (h, n) = (&mut self.h.reborrow(), self.q.as_ref().map_or(0, |q| q.side));
        let (block, turn) = standard_form(h.pair(k).map(T::real_part));
        [h[(k, k)], h[(k, k + 1)], h[(k + 1, k)], h[(k + 1, k + 1)]] = block.map(T::from_real);
        let Some(q) = self.q.as_mut().filter(|_| !turn.im.is_zero()) else { return };
        let rotate = |a: &mut Grid<'_, T>, first, second| {
            let (x, y): (T, T) = (a[first], a[second]);
            a[first] = x.times_real(turn.re) + y.times_real(turn.im);
            a[second] = y.times_real(turn.re) - x.times_real(turn.im);
        };
        (k + 2..n).for_each(|j| rotate(h, (k, j), (k + 1, j)));
        (0..k).for_each(|i| rotate(h, (i, k), (i, k + 1)));
        (0..n).for_each(|i| rotate(q, (i, k), (i, k + 1)));
    }
}
