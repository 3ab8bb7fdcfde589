//! Symmetric elimination with the pivots of Bunch and Kaufman, in place.
//!
//! A column is brought up to date only when it is a candidate for a pivot, and the rest of the
//! matrix once for each panel, by a product. That needs `D * Lᴴ`, which is kept above the diagonal.

use expr_eval::blocks::{Factor, subtract_product};
use expr_storage::{Dim, Field};
use num_traits::{Float, One, Zero};

use crate::linalg::support::blocks::{
    block, columns, columns_mut, split_at_row, subtract_lower_product,
};
use crate::linalg::support::error::{FACTOR, SolveError};
use crate::linalg::support::finite::are_finite;
use crate::linalg::support::permutation::origin;
use crate::linalg::support::pivots::{Standing, largest};
use crate::linalg::support::scalars::{magnitude, real};
use crate::linalg::support::sizes::{SMALL, home, is_small};

/// The columns that are factored between two updates of the rest.
const PANEL: usize = 32;
/// `(1 + √17) / 8`, the pivot threshold that minimises the bound on element growth.
const ALPHA: f64 = 0.640_388_203_202_207_6;

/// A self-adjoint 2x2 pivot, divided by the modulus of the entries off its diagonal.
#[derive(Clone, Copy)]
pub(super) struct Pair<T: Field> {
    first: T::Real,
    below: T,
    second: T::Real,
    scale: T::Real,
}

impl<T: Field> Pair<T> {
    pub fn new(first: T, below: T, second: T) -> Self {
        let scale = below.modulus();
        let (first, second) = (first.real_part() / scale, second.real_part() / scale);
        Self { first, below: below.over_real(scale), second, scale }
    }

    /// Two numbers whose product is the determinant.
    pub fn determinant(self) -> [T::Real; 2] {
        [self.scale * (self.first * self.second - T::Real::one()), self.scale]
    }

    /// The solution for the right side `(x, y)`.
    pub fn solve(self, x: T, y: T) -> (T, T) {
        let [divisor, _] = self.determinant();
        (
            (x.times_real(self.second) - self.below.conjugate() * y).over_real(divisor),
            (y.times_real(self.first) - self.below * x).over_real(divisor),
        )
    }
}

/// A matrix of side `n` in columns of `height`, part of the way through its factorisation.
pub(super) struct Elimination<'a, T> {
    a: &'a mut [T],
    height: usize,
    n: usize,
    /// The columns before this one have been subtracted from the rest.
    applied: usize,
    /// The columns before this one are factored.
    k: usize,
}

impl<'a, T: Field> Elimination<'a, T> {
    pub fn new(a: &'a mut [T], height: usize, n: usize) -> Self {
        Self { a, height, n, applied: 0, k: 0 }
    }

    /// Leaves `L` below the diagonal, and `D` on it and in `below`, which must start as zeros.
    /// Step `k` swaps row and column `k` with `swaps[k]`. `work` has room for two columns.
    ///
    /// Gives the first doubtful pivot, which is also blamed for a later failure.
    pub fn run<D: Dim>(
        mut self,
        swaps: &mut [usize],
        below: &mut [T],
        work: &mut [T],
    ) -> Result<Option<usize>, SolveError> {
        let (first, second) = work.split_at_mut(self.n);
        let (mut doubtful, singular) = (None, |pivot| SolveError::Singular { verb: FACTOR, pivot });
        while self.k < self.n {
            let k = self.k;
            if const { !is_small::<D>() } && k - self.applied >= PANEL {
                self.update_rest::<D>();
            }
            let (last, chosen) = self.choose::<D>(first, second);
            (swaps[k], swaps[last]) = (k, chosen);
            if chosen != last {
                self.swap(last, chosen);
                first.swap(last, chosen);
                second.swap(last, chosen);
            }
            if !are_finite(&first[k..=last]) || last > k && !second[last].has_finite_parts() {
                return Err(doubtful.map_or(SolveError::Overflow { verb: FACTOR }, singular));
            }
            // A pair is as far from singular as the entry off its diagonal is from zero.
            let factors = (&*self.a, self.height, self.n);
            let standing = Standing::in_factors(first[last].modulus(), factors, (last, k), k);
            if standing != Standing::Clear {
                let pivot = *doubtful.get_or_insert_with(|| origin(k, &swaps[..=last]));
                if standing == Standing::Lost {
                    return Err(singular(pivot));
                }
            }
            if last == k {
                self.take_one(first);
            } else {
                below[k] = first[last];
                self.take_pair(first, second);
            }
            self.k = last + 1;
        }
        Ok(doubtful)
    }

    fn at(&mut self, i: usize, j: usize) -> &mut T {
        &mut self.a[i + j * self.height]
    }

    /// Gives the last index of the next pivot, and the index that is to be swapped there. The
    /// pivot's columns are left in `first` and, for a pair, `second`.
    fn choose<D: Dim>(&mut self, first: &mut [T], second: &mut [T]) -> (usize, usize) {
        let (k, alpha) = (self.k, real::<T::Real>(ALPHA));
        self.current_column::<D>(k, first);
        let (diagonal, (offset, beside)) = (magnitude(first[k]), largest(&first[k + 1..]));
        if diagonal >= alpha * beside || k + 1 == self.n {
            return (k, k);
        }
        let rival = k + 1 + offset;
        self.current_column::<D>(rival, second);
        // Both columns hold this entry, but rounded differently.
        second[k] = first[rival].conjugate();
        let beside_rival = largest(&second[k..rival]).1.max(largest(&second[rival + 1..]).1);
        if diagonal > T::Real::zero() && diagonal >= alpha * beside * (beside / beside_rival) {
            (k, k)
        } else if magnitude(second[rival]) >= alpha * beside_rival {
            first.copy_from_slice(second);
            (k, rival)
        } else {
            (k + 1, rival)
        }
    }

    /// Writes rows `k..` of column `j` of what is left to factor to the same rows of `out`.
    fn current_column<D: Dim>(&mut self, j: usize, out: &mut [T]) {
        let Self { height, n, applied, k, .. } = *self;
        for (i, out) in out.iter_mut().enumerate().take(j).skip(k) {
            *out = self.at(j, i).conjugate();
        }
        out[j..].copy_from_slice(&self.a[j * height..][j..n]);
        if const { !is_small::<D>() } && n > SMALL {
            let all = columns(self.a, height, n);
            let left = Factor::plain(all.through(block(k, applied, n - k, k - applied)));
            let right = Factor::plain(all.through(block(applied, j, k - applied, 1)));
            subtract_product(columns_mut(&mut out[k..], n - k, 1), left, right, home::<D, D>());
        } else {
            for earlier in applied..k {
                let (column, factor) =
                    (&self.a[earlier * height..][k..n], self.a[earlier + j * height]);
                out[k..].iter_mut().zip(column).for_each(|(out, &l)| *out = *out - l * factor);
            }
        }
        out[j] = out[j].made_real();
    }

    /// Subtracts the columns of the finished panel from the rest.
    fn update_rest<D: Dim>(&mut self) {
        let Self { height, n, applied, k, .. } = *self;
        let (side, depth) = (n - applied, k - applied);
        let open = columns_mut(self.a, height, n).through(block(applied, applied, side, side));
        let (panel, rest) = open.split_at_col(depth);
        let ((_, left), (right, rest)) = (split_at_row(panel, depth), split_at_row(rest, depth));
        let (left, right) = (Factor::plain(left.view()), Factor::plain(right.view()));
        subtract_lower_product(rest, left, right, home::<D, D>());
        self.applied = k;
    }

    /// Swaps rows `p < q`, and the same columns.
    fn swap(&mut self, p: usize, q: usize) {
        let height = self.height;
        for j in 0..p {
            self.a.swap(p + j * height, q + j * height);
        }
        for i in (0..self.k).chain(q + 1..self.n) {
            self.a.swap(i + p * height, i + q * height);
        }
        for i in p + 1..q {
            (*self.at(i, p), *self.at(q, i)) =
                (self.at(q, i).conjugate(), self.at(i, p).conjugate());
        }
        *self.at(q, p) = self.at(q, p).conjugate();
        self.a.swap(p + p * height, q + q * height);
    }

    fn take_one(&mut self, column: &[T]) {
        let k = self.k;
        *self.at(k, k) = column[k];
        for (i, &entry) in column.iter().enumerate().skip(k + 1) {
            *self.at(i, k) = entry.over_real(column[k].real_part());
            *self.at(k, i) = entry.conjugate();
        }
    }

    fn take_pair(&mut self, first: &[T], second: &[T]) {
        let (k, next) = (self.k, self.k + 1);
        let pair = Pair::new(first[k], first[next], second[next]);
        (*self.at(k, k), *self.at(next, k), *self.at(next, next)) =
            (first[k], T::zero(), second[next]);
        for i in next + 1..self.n {
            let (x, y) = (first[i].conjugate(), second[i].conjugate());
            (*self.at(k, i), *self.at(next, i)) = (x, y);
            let (x, y) = pair.solve(x, y);
            (*self.at(i, k), *self.at(i, next)) = (x.conjugate(), y.conjugate());
        }
    }
}
