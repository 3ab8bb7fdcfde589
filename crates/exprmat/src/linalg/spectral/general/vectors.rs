//! Eigenvectors from a Schur form, by back substitution.
//!
//! A conjugate pair of a real matrix shares two columns: the real and the imaginary part of the
//! vector whose eigenvalue has the positive imaginary part.

use core::ops::Range;

use expr_eval::blocks::{Factor, subtract_product};
use expr_eval::memory::Home;
use expr_storage::Field;
use num_traits::Float;

use crate::linalg::schur::grid::Grid;
use crate::linalg::schur::pair::{ComplexOf, upper_eigenvalue};
use crate::linalg::schur::tiny::solve;
use crate::linalg::support::blocks::{block, columns, columns_mut, split_at_row};
use crate::linalg::support::scalars::{least_square, magnitude};
use crate::linalg::support::vectors::subtract_multiple;

/// The vectors that are found together, and the rows that are solved between two products. A block
/// of two rows is never cut, which can make it one more.
const PANEL: usize = 24;

/// The workspace of [`replace_with_vectors`].
pub fn room_for(n: usize) -> usize {
    n * n.min(PANEL + 1)
}

/// Replaces the Schur form `t`, which is safely scaled, with the eigenvectors of `q t qᴴ`. They have
/// no set length.
pub fn replace_with_vectors<T: Field>(
    t: &mut Grid<'_, T>,
    q: &Grid<'_, T>,
    room: &mut [T],
    home: Home,
) {
    let (n, mut end) = (t.side, t.side);
    while end > 0 {
        let panel = panel_before(t, end);
        let (width, mut rows) = (panel.len(), panel.clone());
        let x = &mut room[..end * width];
        x.fill(T::zero());
        loop {
            let mut last = end;
            while last > panel.start {
                let k = last - t.block_before(last);
                let parts = &mut x[(k - panel.start) * end..(last - panel.start) * end];
                if T::IS_COMPLEX || k + 1 == last {
                    Vector { parts, len: end }.advance(
                        t,
                        k..last,
                        [-T::one(); 2],
                        t[(k, k)],
                        &rows,
                    );
                } else {
                    let (value, start) = pair_vector(t.pair(k));
                    Vector { parts, len: end }.advance(t, k..last, start, value, &rows);
                }
                last = k;
            }
            if rows.start == 0 {
                break;
            }
            let (above, below) = split_at_row(columns_mut(x, end, width), rows.start);
            let solved = Factor::plain(below.view().through(block(0, 0, rows.len(), width)));
            subtract_product(above, t.part(0..rows.start, rows.clone()), solved, home);
            rows = panel_before(t, rows.start);
        }
        // No vector that is still to come reads these columns.
        panel.clone().for_each(|j| t.column_mut(j).fill(T::zero()));
        let x = Factor::plain(columns(x, end, width));
        subtract_product(t.part_mut(0..n, panel.clone()), q.part(0..n, 0..end), x, home);
        end = panel.start;
    }
}

fn panel_before<T: Field>(t: &Grid<'_, T>, end: usize) -> Range<usize> {
    let start = end.saturating_sub(PANEL);
    start + 1 - t.block_before(start + 1)..end
}

/// The upper eigenvalue of a block in standard form, and a vector of it with no entry above one.
fn pair_vector<T: Field>(block: [T; 4]) -> (ComplexOf<T>, [ComplexOf<T>; 2]) {
    let (value, [_, b, c, _]) = (upper_eigenvalue(block), block.map(T::real_part));
    let (one, i) = (-ComplexOf::<T>::from_real(num_traits::one()), ComplexOf::<T>::i());
    let is_wide = b.abs() >= c.abs();
    (
        value,
        if is_wide {
            [one, i.times_real(-value.im / b)]
        } else {
            [i.times_real(-value.im / c), one]
        },
    )
}

/// One column of `len` entries, or two that hold the parts of a complex vector. Its entries are of
/// a type `S` that is complex in that case, and is `T` otherwise.
struct Vector<'a, T> {
    parts: &'a mut [T],
    len: usize,
}

impl<T: Field> Vector<'_, T> {
    #[inline(always)]
    fn get<S: Field<Real = T::Real>>(&self, i: usize) -> S {
        let is_split = S::IS_COMPLEX && !T::IS_COMPLEX;
        let im =
            if is_split { self.parts[self.len + i].real_part() } else { self.parts[i].imag_part() };
        S::from_parts(self.parts[i].real_part(), im)
    }

    /// Sets entry `i`, and takes its multiple of column `i` of `t` from the entries `above`.
    #[inline(always)]
    fn settle<S: Field<Real = T::Real>>(
        &mut self,
        t: &Grid<'_, T>,
        i: usize,
        x: S,
        above: Range<usize>,
    ) {
        let mut set = |offset: usize, x: T| {
            let part = &mut self.parts[offset..];
            part[i] = x;
            subtract_multiple::<T, false>(&mut part[above.clone()], &t.column(i)[above.clone()], x);
        };
        set(0, T::from_parts(x.real_part(), x.imag_part()));
        if S::IS_COMPLEX && !T::IS_COMPLEX {
            set(self.len, T::from_real(x.imag_part()));
        }
    }

    /// Finds the entries in `rows` of the vector of `value`, which has the entries `start` in its
    /// `own` block.
    ///
    /// A divisor that is lost to rounding is raised to that level. Before an entry would exceed
    /// `1 / EPSILON` by much, the whole vector shrinks, so nothing overflows.
    fn advance<S: Field<Real = T::Real>>(
        mut self,
        t: &Grid<'_, T>,
        own: Range<usize>,
        start: [S; 2],
        value: S,
        rows: &Range<usize>,
    ) {
        let (epsilon, least) = (T::Real::epsilon(), least_square::<T::Real>());
        let floor = (magnitude(value) * epsilon).max(least);
        let at = |i, j| S::from_parts(t[(i, j)].real_part(), t[(i, j)].imag_part());
        if rows.contains(&own.start) {
            own.clone().zip(start).for_each(|(i, x)| self.settle(t, i, x, rows.start..own.start));
        }
        let mut end = rows.end.min(own.start);
        while end > rows.start {
            let k = end - t.block_before(end);
            let x = if k + 1 == end {
                [solve([[at(k, k) - value]], [self.get(k)], floor).0[0], S::zero()]
            } else {
                let shifted =
                    [[at(k, k) - value, at(k, k + 1)], [at(k + 1, k), at(k + 1, k + 1) - value]];
                solve(shifted, [self.get(k), self.get(k + 1)], floor).0
            };
            let size = magnitude(x[0]) + magnitude(x[1]);
            if size * epsilon <= num_traits::one() {
                (k..end).zip(x).for_each(|(i, x)| self.settle(t, i, x, rows.start..k));
                end = k;
            } else {
                let factor = if size.is_finite() { size.recip() } else { least.sqrt() };
                self.parts.iter_mut().for_each(|entry| *entry = entry.times_real(factor));
            }
        }
    }
}
