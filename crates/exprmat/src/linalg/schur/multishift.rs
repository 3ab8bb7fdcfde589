//! The QR iteration for large matrices: aggressive early deflation, and sweeps with many shifts.
//!
//! The method is that of Braman, Byers and Mathias. The Schur form of a window at the bottom turns
//! the one entry that joins it to the rest into a spike. Eigenvalues at which the spike is
//! negligible have converged, and the others are the shifts of the next sweep.

use core::ops::Range;

use expr_eval::blocks::{Factor, copy, subtract_product};
use expr_eval::memory::Home;
use expr_storage::{Field, ViewMut};
use num_traits::{Float, Zero};

use super::chain::{self, BULGES};
use super::grid::Grid;
use super::hessenberg::reduce_column;
use super::iteration::Iteration;
use super::pair::{ComplexOf, eigenvalues, widen};
use crate::linalg::support::blocks::{block, columns, columns_mut};
use crate::linalg::support::error::SolveError;
use crate::linalg::support::scalars::{least_square, magnitude};

/// The largest block that is left to single bulges.
pub const SINGLE: usize = 64;
/// The most pairs of shifts from one window.
const PAIRS: usize = 32;
/// The search of a window ends when this many blocks in a row have not converged.
const PATIENCE: usize = 4;
/// The rows or columns that are multiplied by the Schur vectors of a window in one go.
const STRETCH: usize = 192;
/// The rounds with no deflation from one set of exceptional shifts to the next.
const EXCEPTIONAL: usize = 6;
/// After this many, single bulges take over, which have more ways out.
const STALLED: usize = 20;

/// The rows of the window, and the pairs of shifts, for a block of `n` rows.
fn plan(n: usize) -> (usize, usize) {
    match n {
        ..150 => (15, 5),
        150..300 => (27, 8),
        300..600 => (43, 16),
        600..1500 => (63, 24),
        _ => (95, PAIRS),
    }
}

/// The distance between the columns of a window of `width` rows, which has one more for the spike.
fn window_height(width: usize) -> usize {
    ((width + 1).div_ceil(4) | 1) * 4
}

/// The workspace of [`Iteration::converge_large`] for a block of `n` rows.
pub fn room_for(n: usize) -> usize {
    if n <= SINGLE {
        return 0;
    }
    let (width, _) = plan(n);
    let window = 2 * window_height(width) * (width + 1);
    chain::ROOM.max(window + room_for(width).max(STRETCH * width))
}

/// The shifts of a sweep, in pairs that are real or conjugate if the matrix is real.
struct Shifts<T: Field> {
    pairs: [[ComplexOf<T>; 2]; PAIRS],
    count: usize,
    /// A shift that waits for a partner.
    single: Option<ComplexOf<T>>,
}

impl<T: Field> Shifts<T> {
    fn push(&mut self, pair: [ComplexOf<T>; 2]) {
        if let Some(slot) = self.pairs.get_mut(self.count) {
            (*slot, self.count) = (pair, self.count + 1);
        }
    }

    /// Adds the eigenvalues of the block `span` of the quasi-triangular `t`, from the bottom up.
    fn extend(&mut self, t: &Grid<'_, T>, Range { start, mut end }: Range<usize>) {
        while end > start {
            let size = t.block_before(end);
            end -= size;
            if size == 2 {
                self.push(eigenvalues(t.pair(end)));
            } else if let Some(other) = self.single.take() {
                self.push([other, widen(t[(end, end)])]);
            } else {
                self.single = Some(widen(t[(end, end)]));
            }
        }
    }
}

impl<T: Field> Iteration<'_, T> {
    /// [`converge`](Self::converge) for a block of any size.
    pub fn converge_large(
        &mut self,
        Range { start: top, mut end }: Range<usize>,
        room: &mut [T],
        home: Home,
    ) -> Result<(), SolveError> {
        let mut rounds = 0;
        while end > top {
            let start = self.split(top..end, least_square());
            if end - start <= SINGLE || rounds >= STALLED {
                self.converge(start..end)?;
                (end, rounds) = (start, 0);
                continue;
            }
            let (width, pairs) = plan(end - start);
            let mut shifts = Shifts { pairs: [[Zero::zero(); 2]; PAIRS], count: 0, single: None };
            let found = self.deflate_early(start..end, width, &mut shifts, room, home)?;
            self.converge(end - found..end)?;
            (end, rounds) = (end - found, if found > 0 { 0 } else { rounds + 1 });
            // After a good harvest, another window is likely to find more with no sweep.
            if 5 * found > width || end - start <= SINGLE {
                continue;
            }
            if rounds % EXCEPTIONAL == EXCEPTIONAL - 1 {
                shifts.count = 0;
                for k in 0..pairs {
                    let shift = self.exceptional_shift(start..end, end - 1 - 2 * k, rounds + k);
                    shifts.push([shift, shift.conj()]);
                }
            }
            for chain in shifts.pairs[..pairs.min(shifts.count)].chunks(BULGES) {
                self.sweep_chain(start..end, chain, room);
            }
        }
        Ok(())
    }

    /// Splits off the eigenvalues that have converged in the last `width` rows of `active`, and
    /// returns their number. The others go to `shifts`.
    fn deflate_early(
        &mut self,
        active: Range<usize>,
        width: usize,
        shifts: &mut Shifts<T>,
        mut room: &mut [T],
        home: Home,
    ) -> Result<usize, SolveError> {
        let (span, inner, side) = (active.end - width..active.end, 1..width + 1, width + 1);
        let link = self.h[(span.start, span.start - 1)];
        let mut t = Grid::take(&mut room, window_height(width), side);
        let mut v = Grid::take(&mut room, window_height(width), side);
        copy(self.h.part(span.clone(), span.clone()).entries, t.part_mut(1..side, 1..side));
        (0..side).for_each(|k| v[(k, k)] = T::one());
        let mut window = Iteration { h: t.reborrow(), q: Some(v.reborrow()) };
        window.converge_large(inner.clone(), room, home)?;
        let (tried, end) = window.sink_converged(magnitude(link));
        shifts.extend(&t, 1..tried);
        shifts.extend(&t, tried..end);
        if end == side {
            return Ok(0);
        }
        (1..end).for_each(|i| t[(i, 0)] = v[(1, i)].conjugate() * link);
        for k in 0..end.saturating_sub(2) {
            reduce_column(&mut t, Some(&mut v), k..end, room);
            t.column_mut(k)[k + 2..].fill(T::zero());
        }
        let with_link = self.h.part_mut(span.clone(), span.start - 1..span.end);
        copy(t.part(inner.clone(), 0..side).entries, with_link);
        // Products subtract, so this makes them multiply by `v`.
        v.map(inner.clone(), |entry| -entry);
        let (v, reach) = (v.part(inner.clone(), inner), self.reach(active));
        multiply(self.h.part_mut(reach.start..span.start, span.clone()), v, false, room, home);
        multiply(self.h.part_mut(span.clone(), span.end..reach.end), v, true, room, home);
        if let Some(q) = &mut self.q {
            multiply(q.part_mut(0..q.side, span), v, false, room, home);
        }
        Ok(side - end)
    }

    /// Reorders a window in Schur form, whose spike is `link` times row 1 of its Schur vectors.
    /// Returns the end of the blocks that were tried and lifted, and the start of those that have
    /// converged.
    fn sink_converged(&mut self, link: T::Real) -> (usize, usize) {
        let (mut tried, mut end, mut misses) = (1, self.h.side, 0);
        while tried < end {
            let size = self.h.block_before(end);
            let (mut k, v) = (end - size, self.q.as_ref().expect("a window has Schur vectors"));
            let spike = link * magnitude(v[(1, k)]).max(magnitude(v[(1, end - 1)]));
            let value = match size {
                1 => magnitude(self.h[(k, k)]),
                _ => magnitude(eigenvalues(self.h.pair(k))[0]),
            };
            let scale = if value.is_zero() { link } else { value };
            if spike <= (scale * Float::epsilon()).max(least_square()) {
                (end, misses) = (k, 0);
                continue;
            }
            misses += 1;
            if misses >= PATIENCE {
                break;
            }
            while k > tried {
                let upper = self.h.block_before(k);
                if !self.swap(k - upper, upper, size) {
                    break;
                }
                k -= upper;
            }
            tried = k + size;
        }
        (tried, end)
    }
}

/// Replaces `a` with `-a * v`, or with `-vᴴ * a` if `from_left`.
fn multiply<T: Field>(
    mut a: ViewMut<'_, T>,
    v: Factor<'_, T>,
    from_left: bool,
    room: &mut [T],
    home: Home,
) {
    let width = v.entries.shape().rows;
    let length = if from_left { a.shape().cols } else { a.shape().rows };
    for first in (0..length).step_by(STRETCH) {
        let count = STRETCH.min(length - first);
        let (i, j, rows, cols) =
            if from_left { (0, first, width, count) } else { (first, 0, count, width) };
        let (part, out) = (a.reborrow().through(block(i, j, rows, cols)), &mut room[..rows * cols]);
        let old = Factor::plain(part.view());
        let (left, right) = if from_left { (v.adjoint(), old) } else { (old, v) };
        out.fill(T::zero());
        subtract_product(columns_mut(out, rows, cols), left, right, home);
        copy(columns(out, rows, cols), part);
    }
}
