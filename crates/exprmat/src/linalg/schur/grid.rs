//! A square working matrix whose columns may be padded.

use core::ops::{Index, IndexMut, Range};

use expr_eval::blocks::Factor;
use expr_storage::{Dim, Field, ViewMut};
use num_traits::Zero;

use crate::Matrix;
use crate::linalg::support::blocks::{block, columns, columns_mut};
use crate::linalg::support::scalars::greater;
use crate::linalg::support::square::Square;

/// `side` columns that start `height` entries apart. The padding is zero.
pub struct Grid<'a, T> {
    pub entries: &'a mut [T],
    pub height: usize,
    pub side: usize,
}

impl<'a, T: Field> Grid<'a, T> {
    #[inline]
    pub fn padded<D: Dim>(a: &'a mut Square<T, D>) -> Self {
        Self { height: a.height(), side: a.side(), entries: a.padded_mut() }
    }

    #[inline]
    pub fn dense<D: Dim>(a: &'a mut Matrix<T, D, D>) -> Self {
        Self { height: a.nrows(), side: a.nrows(), entries: a.as_mut_slice() }
    }

    /// Splits a grid of zeros off the front of the workspace `room`.
    pub fn take(room: &mut &'a mut [T], height: usize, side: usize) -> Self {
        let entries = room.split_off_mut(..height * side).expect("there is room");
        entries.fill(T::zero());
        Self { entries, height, side }
    }

    #[inline(always)]
    pub fn reborrow(&mut self) -> Grid<'_, T> {
        Grid { entries: self.entries, height: self.height, side: self.side }
    }

    #[inline(always)]
    pub fn column(&self, j: usize) -> &[T] {
        &self.entries[j * self.height..][..self.side]
    }

    #[inline(always)]
    pub fn column_mut(&mut self, j: usize) -> &mut [T] {
        &mut self.entries[j * self.height..][..self.side]
    }

    #[inline(always)]
    pub fn part(&self, rows: Range<usize>, cols: Range<usize>) -> Factor<'_, T> {
        let window = block(rows.start, cols.start, rows.len(), cols.len());
        Factor::plain(columns(self.entries, self.height, self.side).through(window))
    }

    #[inline(always)]
    pub fn part_mut(&mut self, rows: Range<usize>, cols: Range<usize>) -> ViewMut<'_, T> {
        let window = block(rows.start, cols.start, rows.len(), cols.len());
        columns_mut(self.entries, self.height, self.side).through(window)
    }

    /// The largest real or imaginary part in the diagonal block `span`.
    pub fn largest(&self, span: Range<usize>) -> T::Real {
        let of_column = |j| largest(&self.column(j)[span.clone()]);
        span.clone().map(of_column).fold(Zero::zero(), |most, size| greater(size, most))
    }

    /// Replaces each entry of the diagonal block `span` with `f` of it.
    pub fn map(&mut self, span: Range<usize>, f: impl Fn(T) -> T) {
        for j in span.clone() {
            self.column_mut(j)[span.clone()].iter_mut().for_each(|entry| *entry = f(*entry));
        }
    }

    pub fn swap_rows(&mut self, p: usize, q: usize) {
        (0..self.side).for_each(|j| self.column_mut(j).swap(p, q));
    }

    pub fn swap_columns(&mut self, p: usize, q: usize) {
        (0..self.side).for_each(|i| self.entries.swap(p * self.height + i, q * self.height + i));
    }

    /// The size of the diagonal block of a quasi-triangular matrix that ends before `end`.
    #[inline(always)]
    pub fn block_before(&self, end: usize) -> usize {
        1 + usize::from(!T::IS_COMPLEX && end > 1 && !self[(end - 1, end - 2)].is_zero())
    }

    /// The 2x2 diagonal block from `k`, row by row.
    #[inline(always)]
    pub fn pair(&self, k: usize) -> [T; 4] {
        [self[(k, k)], self[(k, k + 1)], self[(k + 1, k)], self[(k + 1, k + 1)]]
    }
}

impl<T> Index<(usize, usize)> for Grid<'_, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, (i, j): (usize, usize)) -> &T {
        &self.entries[i + j * self.height]
    }
}

impl<T> IndexMut<(usize, usize)> for Grid<'_, T> {
    #[inline(always)]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut T {
        &mut self.entries[i + j * self.height]
    }
}

/// The larger of the real and the imaginary part, in size.
#[inline(always)]
pub fn larger_part<T: Field>(x: T) -> T::Real {
    let real = num_traits::Float::abs(x.real_part());
    if T::IS_COMPLEX { greater(num_traits::Float::abs(x.imag_part()), real) } else { real }
}

/// The largest [`larger_part`], in a loop that vectorises. It passes over NaN.
pub fn largest<T: Field>(x: &[T]) -> T::Real {
    let (runs, odd) = x.as_chunks::<4>();
    let mut most = [T::Real::zero(); 4];
    for run in runs {
        most.iter_mut().zip(run).for_each(|(most, &x)| *most = greater(larger_part(x), *most));
    }
    let most = greater(greater(most[0], most[2]), greater(most[1], most[3]));
    odd.iter().fold(most, |most, &x| greater(larger_part(x), most))
}
