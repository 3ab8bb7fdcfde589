//! The reflectors of two or three entries that chase a bulge down a Hessenberg matrix.

// The loops below are unrolled over registers, where an index reads better than an iterator.
#![allow(clippy::needless_range_loop)]

use core::hint::black_box;
use core::ops::Range;

use expr_eval::simd::Arithmetic;
use expr_storage::Field;
use num_traits::Zero;

use super::grid::Grid;
use super::pair::{ComplexOf, widen};
use crate::linalg::qr::reflector::make;
use crate::linalg::support::scalars::magnitude;

/// The rows that are reflected together.
const LANES: usize = 4;

/// `I - tau v vᴴ`. The real `tau` is kept in place of `v[0]`, which is one.
#[derive(Clone, Copy)]
pub struct Reflector<T, const N: usize>(pub [T; N]);

impl<T: Field, const N: usize> Reflector<T, N> {
    /// The reflector that zeroes all of `x` but its first entry, and the new value of that.
    #[inline(always)]
    pub fn new(mut x: [T; N]) -> (Self, T) {
        let tau = make::<T, true>(&mut x);
        let first = core::mem::replace(&mut x[0], T::from_real(tau));
        (Self(x), first)
    }

    /// Zeroes column `k - 1` of `h` below row `k`, and gives the reflector that does so.
    #[inline(always)]
    pub fn clearing(h: &mut Grid<'_, T>, k: usize) -> Self {
        let x = h.entries[(k - 1) * h.height + k..].first_chunk_mut().expect("the bulge is inside");
        let (reflector, first) = Self::new(*x);
        *x = [T::zero(); N];
        x[0] = first;
        reflector
    }

    /// The reflector whose effect on a row is that of this one on a column.
    #[inline(always)]
    pub fn transposed(mut self) -> Self {
        for k in 1..N {
            self.0[k] = self.0[k].conjugate();
        }
        self
    }

    /// Multiplies the row `x` by the reflector.
    #[inline(always)]
    pub fn of_row(self, mut x: [T; N], ops: Arithmetic) -> [T; N] {
        let mut sum = x[0];
        for k in 1..N {
            sum = ops.mul_add(x[k], self.0[k], sum);
        }
        sum = sum.times_real(self.0[0].real_part());
        x[0] = x[0] - sum;
        for k in 1..N {
            x[k] = ops.mul_sub_from(sum, self.0[k].conjugate(), x[k]);
        }
        x
    }

    /// [`of_row`](Self::of_row) for each row of some short columns.
    #[inline(always)]
    pub fn of_rows<const ROWS: usize>(self, columns: &mut [[T; ROWS]; N], ops: Arithmetic) {
        for i in 0..ROWS {
            let mut x = [T::zero(); N];
            for k in 0..N {
                x[k] = columns[k][i];
            }
            x = self.of_row(x, ops);
            for k in 0..N {
                columns[k][i] = x[k];
            }
        }
    }

    /// Reflects the `N` rows from `k` on, in the columns `cols`.
    #[inline(always)]
    pub fn apply_left(self, a: &mut Grid<'_, T>, k: usize, cols: Range<usize>, ops: Arithmetic) {
        let (transposed, height) = (self.transposed(), a.height);
        let mut rest = &mut a.entries[cols.start * height..cols.end * height];
        while let Some(column) = rest.split_off_mut(..height) {
            let x = column[k..].first_chunk_mut().expect("the rows are inside");
            *x = transposed.of_row(*x, ops);
        }
    }

    /// Reflects the `N` columns from `k` on, in `rows`. Below those they must be zero.
    #[inline(always)]
    pub fn apply_right(self, a: &mut Grid<'_, T>, k: usize, rows: Range<usize>, ops: Arithmetic) {
        let (height, top) = (a.height, rows.start);
        let len = rows.len().next_multiple_of(LANES).min(height - top);
        let mut rest = &mut a.entries[k * height..];
        let mut columns: [&mut [T]; N] = [(); N].map(|()| Default::default());
        for column in &mut columns {
            *column =
                &mut rest.split_off_mut(..height).expect("the columns are inside")[top..][..len];
        }
        for run in 0..len / LANES {
            // Keeps the compiler from vectorising across runs, which takes many shuffles.
            black_box(());
            self.reflect_run::<LANES>(&mut columns, run, ops);
        }
        for i in len - len % LANES..len {
            black_box(());
            self.reflect_run::<1>(&mut columns, i, ops);
        }
    }

    #[inline(always)]
    fn reflect_run<const ROWS: usize>(
        self,
        columns: &mut [&mut [T]; N],
        run: usize,
        ops: Arithmetic,
    ) {
        let mut tile = [[T::zero(); ROWS]; N];
        for k in 0..N {
            tile[k] = columns[k].as_chunks().0[run];
        }
        self.of_rows(&mut tile, ops);
        for k in 0..N {
            columns[k].as_chunks_mut().0[run] = tile[k];
        }
    }
}

/// The direction of the first column of `(H - first) (H - second)`, where `H` is the block of `h`
/// from `k` on. For a real `h` the shifts are real or conjugate.
#[inline]
pub fn first_column<T: Field>(
    h: &Grid<'_, T>,
    k: usize,
    [first, second]: [ComplexOf<T>; 2],
) -> [T; 3] {
    let [a, b, c, d] = h.pair(k);
    let (less_first, less_second) = (widen(a) - first, widen(a) - second);
    let scale = magnitude(less_second) + magnitude(c);
    if scale.is_zero() {
        return [T::zero(); 3];
    }
    let (c, narrow) = (c.over_real(scale), |x: ComplexOf<T>| T::from_parts(x.re, x.im));
    [
        c * b + narrow(less_first * less_second.over_real(scale)),
        c * narrow(less_first + (widen(d) - second)),
        c * h[(k + 2, k + 1)],
    ]
}
