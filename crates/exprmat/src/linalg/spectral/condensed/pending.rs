//! The reflectors of a reduction, and their updates that have yet to reach the matrix.

#![allow(clippy::needless_range_loop)]

use core::ops::Range;

use expr_eval::blocks::Factor;
use expr_eval::simd::Arithmetic;
use expr_storage::Field;
use num_traits::{Float, Zero};

use super::lanes::{add_multiple, add_products, cover, dot, totals, vectors, vectors_mut};
use crate::linalg::support::blocks::{block, columns};
use crate::linalg::support::scalars::phase;

/// The steps of a reduction whose updates make one product.
pub const PANEL: usize = 16;

/// A Householder reflector `I - tau * v * v.adjoint()`, in the form that the QR factorisation uses.
pub struct Reflector<T: Field> {
    pub tau: T::Real,
    /// What is left in the first entry of the reflected vector.
    pub head: T,
    /// What the other entries were multiplied by to make `v`.
    pub factor: T,
}

impl<T: Field> Reflector<T> {
    /// Replaces `x[range]` with the `v` that zeroes all but its first entry. The rest of `x` must be
    /// zero. It comes from a matrix whose largest entry is near one, so tiny entries are dropped.
    #[inline(always)]
    pub fn new<const L: usize>(ops: Arithmetic, x: &mut [T], range: Range<usize>) -> Self {
        let first = core::mem::replace(&mut x[range.start], T::zero());
        let below = dot::<T, L>(ops, x, x, range.clone()).real_part();
        let epsilon = T::Real::epsilon();
        let reflector = if below <= epsilon * epsilon * epsilon {
            Self { tau: Zero::zero(), head: first, factor: T::zero() }
        } else {
            let (size, norm) = (first.modulus(), (below + first.modulus_squared()).sqrt());
            let phase = phase(first, size);
            let factor = phase.conjugate().over_real(size + norm);
            Self { tau: (size + norm) / norm, head: -phase.times_real(norm), factor }
        };
        let (top, len) = cover::<L>(range.clone());
        for x in vectors_mut::<T, L>(x, top, len) {
            for l in 0..L {
                x[l] = x[l] * reflector.factor;
            }
        }
        x[range.start] = T::one();
        reflector
    }
}

/// One factor of the update `a -= left * right.adjoint()`. Each step adds two columns to both.
pub struct Pending<'a, T> {
    entries: &'a mut [T],
    stride: usize,
    count: usize,
}

impl<'a, T: Field> Pending<'a, T> {
    #[inline(always)]
    pub fn new(entries: &'a mut [T], stride: usize) -> Self {
        Self { entries, stride, count: 0 }
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.count
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.count = 0;
    }

    #[inline(always)]
    pub fn push(&mut self, first: &[T], second: &[T]) {
        for x in [first, second] {
            self.entries[self.count * self.stride..][..self.stride].copy_from_slice(x);
            self.count += 1;
        }
    }

    /// Columns `c` and `c + 1`.
    #[inline(always)]
    pub fn pair(&self, c: usize) -> [&[T]; 2] {
        let (first, second) = self.entries[c * self.stride..].split_at(self.stride);
        [first, second]
    }

    /// Row `i` of [`pair`](Self::pair), conjugated and negated.
    #[inline(always)]
    pub fn factors(&self, c: usize, i: usize) -> [T; 2] {
        let [first, second] = self.pair(c);
        [-first[i].conjugate(), -second[i].conjugate()]
    }

    /// Zeroes row `i`, so that the update passes over it.
    #[inline(always)]
    pub fn mask(&mut self, i: usize) {
        for c in 0..self.count {
            self.entries[i + c * self.stride] = T::zero();
        }
    }

    /// Adds `pair(c) * factors` to the vectors of `y` that cover `rows`.
    #[inline(always)]
    fn add_pair<const L: usize>(
        &self,
        ops: Arithmetic,
        (c, factors): (usize, [T; 2]),
        y: &mut [T],
        rows: Range<usize>,
    ) {
        let ((top, len), [first, second]) = (cover::<L>(rows), self.pair(c));
        let (first, second) = (vectors(first, top, len), vectors(second, top, len));
        let y = vectors_mut::<T, L>(y, top, len);
        for i in 0..len {
            let mut sum = y[i];
            add_multiple(ops, &mut sum, &first[i], factors[0]);
            add_multiple(ops, &mut sum, &second[i], factors[1]);
            y[i] = sum;
        }
    }

    /// Subtracts column `j` of `self * other.adjoint()` from the vectors of `y` that cover `rows`.
    #[inline(always)]
    pub fn subtract_column<const L: usize>(
        &self,
        ops: Arithmetic,
        (other, j): (&Self, usize),
        y: &mut [T],
        rows: Range<usize>,
    ) {
        for c in 0..self.count / 2 {
            self.add_pair::<L>(ops, (2 * c, other.factors(2 * c, j)), y, rows.clone());
        }
    }

    /// Subtracts `self * other.adjoint() * x` from the vectors of `y` that cover `rows`. Outside
    /// `terms`, `x` is zero.
    #[inline(always)]
    pub fn subtract_image<const L: usize>(
        &self,
        ops: Arithmetic,
        (other, x, terms): (&Self, &[T], Range<usize>),
        y: &mut [T],
        rows: Range<usize>,
    ) {
        let (top, len) = cover::<L>(terms);
        let x = vectors::<T, L>(x, top, len);
        for c in 0..self.count / 2 {
            let ([first, second], mut sums) = (other.pair(2 * c), [[T::zero(); L]; 2]);
            let (first, second) = (vectors(first, top, len), vectors(second, top, len));
            for i in 0..len {
                add_products(ops, &mut sums[0], &first[i], &x[i]);
                add_products(ops, &mut sums[1], &second[i], &x[i]);
            }
            let [first, second] = totals(sums);
            self.add_pair::<L>(ops, (2 * c, [-first, -second]), y, rows.clone());
        }
    }

    /// Takes `rows` as the left factor of a product, and forgets all columns.
    pub fn take(&mut self, rows: Range<usize>) -> Factor<'_, T> {
        let count = core::mem::take(&mut self.count);
        let all = columns(&self.entries[..count * self.stride], self.stride, count);
        Factor::plain(all.through(block(rows.start, 0, rows.len(), count)))
    }

    /// [`take`](Self::take) for the right factor, which is stored conjugated for a faster product.
    pub fn take_adjoint(&mut self, rows: Range<usize>) -> Factor<'_, T> {
        if const { T::IS_COMPLEX } {
            self.entries.iter_mut().for_each(|x| *x = x.conjugate());
        }
        Factor::plain(self.take(rows).entries.t())
    }
}
