//! Exchanging two neighbouring diagonal blocks of a Schur form.

use expr_eval::simd::{Arithmetic, vectorized};
use expr_storage::Field;
use num_traits::Float;

use super::bulge::Reflector;
use super::grid::{Grid, largest};
use super::iteration::Iteration;
use super::tiny::solve_for_block;
use crate::linalg::support::scalars::{least_square, magnitude, real};

impl<T: Field> Iteration<'_, T> {
    /// Exchanges the block of `upper` rows from `k` with the block of `lower` rows that follows.
    /// Returns false, and changes nothing, if their eigenvalues are too close to do so accurately.
    /// Blocks of two rows do not keep their standard form.
    pub fn swap(&mut self, k: usize, upper: usize, lower: usize) -> bool {
        if T::IS_COMPLEX || upper + lower == 2 {
            let [a, b, _, d] = self.h.pair(k);
            self.exchange(k, &[Reflector::new([b, d - a]).0]);
            [self.h[(k, k)], self.h[(k + 1, k + 1)]] = [d, a];
            true
        } else if upper == 1 {
            self.swap_real::<2>(k, lower)
        } else {
            self.swap_real::<3>(k, lower)
        }
    }

    /// [`swap`](Self::swap) for an upper block of `N - 1` rows.
    ///
    /// If `A X - X B = C` for the blocks `[A, C; 0, B]`, the columns of `[-X; I]` span the
    /// invariant subspace of `B`. Their QR factorisation makes the exchange.
    fn swap_real<const N: usize>(&mut self, k: usize, lower: usize) -> bool {
        let (upper, size, zero, ops) = (N - 1, N - 1 + lower, T::zero(), Arithmetic::PLAIN);
        let mut entries = [zero; 16];
        let mut trial = Grid { entries: &mut entries, height: 4, side: 4 };
        (0..size).for_each(|j| (0..size).for_each(|i| trial[(i, j)] = self.h[(k + i, k + j)]));
        let noise = (largest(trial.entries) * Float::epsilon()).max(least_square());
        let weight = |[i, j]: [usize; 2], [p, q]: [usize; 2]| {
            (if j == q { trial[(i, p)] } else { zero })
                - if i == p { trial[(upper + q, upper + j)] } else { zero }
        };
        let (x, _) = solve_for_block((upper, lower), weight, |i, j| trial[(i, upper + j)], noise);
        let column = |j: usize, last: T| -> [T; N] {
            core::array::from_fn(|i| if i < upper { -x[j][i] } else { last })
        };
        let (first, _) = Reflector::new(column(0, T::one()));
        let mut reflectors = [first; 2];
        if lower == 2 {
            let next = first.of_row(column(1, zero), ops);
            let below = core::array::from_fn(|i| if i < upper { next[i + 1] } else { T::one() });
            reflectors[1] = Reflector::new(below).0;
        }
        for (i, reflector) in reflectors[..lower].iter().enumerate() {
            reflector.apply_left(&mut trial, i, 0..4, ops);
            reflector.apply_right(&mut trial, i, 0..4, ops);
        }
        let is_clear = |j| (lower..size).all(|i| magnitude(trial[(i, j)]) <= noise * real(10.0));
        let is_accurate = (0..lower).all(is_clear);
        if is_accurate {
            self.exchange(k, &reflectors[..lower]);
        }
        is_accurate
    }

    /// Applies `reflectors` from `k` on, each one place lower, and clears what they have zeroed.
    fn exchange<const N: usize>(&mut self, k: usize, reflectors: &[Reflector<T, N>]) {
        let (n, middle) = (self.h.side, k + reflectors.len());
        vectorized(
            #[inline(always)]
            |ops| {
                for (i, &reflector) in reflectors.iter().enumerate() {
                    self.reflect(reflector, k + i, 0..middle + N - 1, k..n, ops);
                }
            },
        );
        (k..middle).for_each(|j| self.h.column_mut(j)[middle..middle + N - 1].fill(T::zero()));
    }
}
