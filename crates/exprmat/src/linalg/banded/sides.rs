//! The right sides of a banded system, as rows of lanes.
//!
//! Each row of a solution waits for the one before it, so a single right side leaves the CPU idle
//! most of the time. Many are therefore solved together, each in a SIMD lane of its own.

// The inner loops run over the lanes of vectors, where an index reads better than an iterator.
#![allow(clippy::needless_range_loop)]

use core::array;

use expr_eval::blocks::{copy, try_with_slice};
use expr_eval::memory::Home;
use expr_eval::simd::{Arithmetic, vectorized};
use expr_storage::{Field, Shape, ViewMut};

use crate::linalg::support::blocks::{block, columns_mut, entry};
use crate::linalg::support::vectors::dot;

/// The right sides that are solved together.
const LANES: usize = 16;

/// `W` right sides.
pub(super) trait Sides<T: Field, const W: usize> {
    /// Row `i`.
    fn row(&mut self, i: usize) -> &mut [T; W];

    /// `len` rows from `first` on.
    fn rows(&mut self, first: usize, len: usize) -> impl Iterator<Item = &mut [T; W]>;

    /// The same, if they are one run of memory that a kernel can read.
    #[inline(always)]
    fn run(&self, _first: usize, _len: usize) -> Option<&[T]> {
        None
    }

    /// Exchanges rows `i` and `other`, and gives what is then row `i`.
    #[inline(always)]
    fn exchange(&mut self, i: usize, other: usize) -> [T; W] {
        let mut row = *self.row(i);
        if other != i {
            core::mem::swap(&mut row, self.row(other));
            *self.row(i) = row;
        }
        row
    }

    /// Subtracts `known` times each of `factors` from the rows from `first` on.
    #[inline(always)]
    fn subtract_from(&mut self, first: usize, factors: &[T], known: [T; W], ops: Arithmetic) {
        for (row, &factor) in self.rows(first, factors.len()).zip(factors) {
            let mut new = *row;
            for lane in 0..W {
                new[lane] = ops.mul_sub_from(factor, known[lane], new[lane]);
            }
            *row = new;
        }
    }

    /// Row `i`, less the rows from `first` on times the conjugates of `factors`.
    #[inline(always)]
    fn remainder(&mut self, i: usize, first: usize, factors: &[T], ops: Arithmetic) -> [T; W] {
        /// Shorter sums do not repay a call of the kernel.
        const LONG: usize = 24;
        let mut sums = *self.row(i);
        if factors.len() >= LONG
            && let Some(run) = self.run(first, factors.len())
        {
            return [sums[0] - dot::<T, false>(factors, run); W];
        }
        for (row, &factor) in self.rows(first, factors.len()).zip(factors) {
            for lane in 0..W {
                sums[lane] = ops.mul_sub_from(factor.conjugate(), row[lane], sums[lane]);
            }
        }
        sums
    }
}

impl<T: Field, const W: usize> Sides<T, W> for [[T; W]] {
    #[inline(always)]
    fn row(&mut self, i: usize) -> &mut [T; W] {
        &mut self[i]
    }

    #[inline(always)]
    fn rows(&mut self, first: usize, len: usize) -> impl Iterator<Item = &mut [T; W]> {
        self[first..][..len].iter_mut()
    }

    #[inline(always)]
    fn run(&self, first: usize, len: usize) -> Option<&[T]> {
        if W == 1 { Some(self[first..][..len].as_flattened()) } else { None }
    }
}

/// One column with any stride.
impl<T: Field> Sides<T, 1> for ViewMut<'_, T> {
    #[inline(always)]
    fn row(&mut self, i: usize) -> &mut [T; 1] {
        array::from_mut(entry(self, i, 0))
    }

    #[inline(always)]
    fn rows(&mut self, first: usize, len: usize) -> impl Iterator<Item = &mut [T; 1]> {
        self.reborrow().through(block(first, 0, len, 1)).into_iter().map(array::from_mut)
    }
}

/// The substitutions of a banded factorisation.
pub(super) trait Substitute<T: Field>: Copy {
    /// Replaces `x` with the solutions. Mark it `#[inline(always)]`, so that it is vectorised.
    fn substitute<const W: usize>(self, x: &mut (impl Sides<T, W> + ?Sized), ops: Arithmetic);
}

/// Replaces `b` with the solution. With no memory for a tile, it solves one column after another.
pub(super) fn solve_sides<T: Field>(system: impl Substitute<T>, mut b: ViewMut<'_, T>, home: Home) {
    let Shape { rows: n, cols } = b.shape();
    if n == 0 {
        return;
    }
    let mut done = 0;
    if cols >= LANES / 3 {
        let _ = try_with_slice(n.saturating_mul(LANES), T::zero(), home, &mut |tile| {
            while cols - done >= LANES / 3 {
                let width = LANES.min(cols - done);
                let (sides, lanes) = (block(0, done, n, width), block(0, 0, n, width));
                copy(b.view().through(sides), columns_mut(tile, LANES, n).t().through(lanes));
                solve_rows(system, tile.as_chunks_mut::<LANES>().0);
                let solved = columns_mut(tile, LANES, n).t().through(lanes);
                copy(solved.view(), b.reborrow().through(sides));
                done += width;
            }
        });
    }
    for j in done..cols {
        let mut column = b.reborrow().through(block(0, j, n, 1));
        match column.reborrow().into_slice() {
            Some(column) => solve_rows(system, column.as_chunks_mut::<1>().0),
            None => system.substitute(&mut column, Arithmetic::PLAIN),
        }
    }
}

#[inline(never)]
fn solve_rows<T: Field, const W: usize>(system: impl Substitute<T>, rows: &mut [[T; W]]) {
    vectorized(
        #[inline(always)]
        move |ops| system.substitute(rows, ops),
    );
}
