//! Seeded matrices of the kinds that break eigenvalue and singular value solvers.

use exprmat::num_traits::Float;
use exprmat::prelude::*;
use fastrand::Rng;

use crate::checks::{epsilon, number, wide};

#[derive(Clone, Copy, Debug)]
pub enum Family {
    Zero,
    Identity,
    Random,
    Even,
    Geometric,
    OneLarge,
    OneSmall,
    Clusters,
    Graded,
    GradedDefinite,
    GradedLowRank,
    GradedIndefinite,
    NearlyGraded,
    Huge,
    Tiny,
    Subnormal,
    LowRank,
    RepeatedRows,
    Ones,
    Graph,
    SparseGraph,
    Cycle,
    Blocks,
    Triangle,
    Jordan,
    Wilkinson,
    Glued,
    Permutation,
    Arrow,
}

use Family::*;

#[rustfmt::skip]
pub const FAMILIES: [Family; 29] = [
    Zero, Identity, Random, Even, Geometric, OneLarge, OneSmall, Clusters, Graded, NearlyGraded,
    Huge, Tiny, Subnormal, LowRank, RepeatedRows, Ones, Graph, SparseGraph, Cycle, Blocks, Triangle,
    Jordan, Wilkinson, Glued, Permutation, Arrow, GradedDefinite, GradedLowRank,
    GradedIndefinite,
];

pub fn random<T: Field>(m: usize, n: usize, rng: &mut Rng) -> DMatrix<T> {
    DMatrix::from_fn(m, n, |_, _| number(2.0 * rng.f64() - 1.0, 2.0 * rng.f64() - 1.0))
}

/// The self-adjoint matrix with the lower triangle of `a`.
pub fn mirrored<T: Field>(a: &DMatrix<T>) -> DMatrix<T> {
    DMatrix::from_fn(a.nrows(), a.nrows(), |i, j| match i.cmp(&j) {
        std::cmp::Ordering::Less => a[(j, i)].conjugate(),
        std::cmp::Ordering::Equal => T::from_real(a[(i, i)].real_part()),
        std::cmp::Ordering::Greater => a[(i, j)],
    })
}

impl Family {
    /// The sizes of the values, from the largest down, if the family sets them.
    pub fn values<T: Field>(self, count: usize) -> Option<Vec<f64>> {
        let epsilon = epsilon::<T>();
        let value = |k: usize| {
            let share = k as f64 / count.max(2) as f64;
            Some(match self {
                Even => 1.0 - share,
                Geometric => epsilon.powf(share),
                OneLarge => [1.0, epsilon][k.min(1)],
                OneSmall => [1.0, epsilon][usize::from(k + 1 == count)],
                Clusters => 1.0 - (3.0 * share).floor() / 3.0 - 4.0 * epsilon * k as f64,
                _ => return None,
            })
        };
        (0..count).map(value).collect()
    }

    /// A matrix of `m` by `n`, which must be square if it `is_self_adjoint`.
    pub fn matrix<T: Field>(
        self,
        (m, n): (usize, usize),
        is_self_adjoint: bool,
        rng: &mut Rng,
    ) -> DMatrix<T> {
        let a = self.unmirrored(m, n, is_self_adjoint, rng);
        if is_self_adjoint { mirrored(&a) } else { a }
    }

    fn unmirrored<T: Field>(self, m: usize, n: usize, same: bool, rng: &mut Rng) -> DMatrix<T> {
        let (count, side) = (m.min(n), m.max(n).max(1) as f64);
        if let Some(values) = self.values::<T>(count) {
            let u = random::<T>(m, count, rng).qr().q();
            let v = if same { u.clone() } else { random(n, count, rng).qr().q() };
            let signed: Vec<f64> =
                values.iter().map(|&x| if rng.bool() { x } else { -x }).collect();
            let scaled = DMatrix::from_fn(m, count, |i, j| u[(i, j)] * number(signed[j], 0.0));
            return (&scaled * v.adjoint()).eval();
        }
        let (base, period) = (random::<T>(m, n, rng), rng.usize(2..9));
        let mut integer = || number::<T>(rng.i32(-3..4).into(), rng.i32(-3..4).into());
        let left = DMatrix::from_fn(m.max(period), period, |_, _| integer());
        let right = if same { left.clone() } else { DMatrix::from_fn(n, period, |_, _| integer()) };
        let mut order: Vec<usize> = (0..m.max(n)).collect();
        rng.shuffle(&mut order);
        let (least, most) = (wide(T::Real::min_positive_value()), wide(T::Real::max_value()));
        let real = |x: f64| number::<T>(x, 0.0);
        let flag = |is_set: bool| real(is_set.into());
        let wilkinson = |i: usize, j: usize, len: usize, glue: f64| match i.abs_diff(j) {
            0 => real((i % len).abs_diff(len / 2) as f64),
            1 => real(if i.max(j).is_multiple_of(len) { glue } else { 1.0 }),
            _ => T::zero(),
        };
        let low_rank = |i: usize, j: usize| {
            (0..period).fold(T::zero(), |sum, k| sum + left[(i, k)] * right[(j, k)].conjugate())
        };
        let grade =
            |i: usize, j: usize| real(epsilon::<T>().powf((order[i] + order[j]) as f64 / side));
        DMatrix::from_fn(m, n, |i, j| match self {
            Zero => T::zero(),
            Identity => flag(i == j),
            Graded => base[(i, j)] * grade(i, j),
            GradedDefinite => (base[(i, j)] + flag(i == j) * real(2.0 * side)) * grade(i, j),
            GradedLowRank => low_rank(i, j) * grade(i, j),
            // Only entries off the diagonal show that what a factorisation leaves is not zero.
            GradedIndefinite => (low_rank(i, j) + flag(i == j + 1) * real(1e-3)) * grade(i, j),
            NearlyGraded => base[(i, j)] * real(0.01f64.powf((2.0 * side - (i + j) as f64) / side)),
            Huge => base[(i, j)] * real(most / (2.0 * side)),
            Tiny => base[(i, j)] * real(least * 4.0),
            Subnormal => base[(i, j)] * real(least / 1024.0),
            LowRank => low_rank(i, j),
            RepeatedRows if same => real(((i + j) % period) as f64),
            RepeatedRows => right[(j, i % period)],
            Ones => T::one(),
            Graph => flag(i != j && rng.bool()),
            SparseGraph => flag(rng.f64() * side < 1.5),
            Cycle => flag((i + 1) % n == j || (j + 1) % m == i),
            Blocks => flag(i / period == j / period),
            Triangle if same => flag(i + j < n),
            Triangle => flag(i <= j),
            Jordan if same => flag(i == j + 1),
            Jordan => flag(i + 1 == j) + flag(i == j) * real(0.5 * (period % 3) as f64),
            Wilkinson => wilkinson(i, j, m.max(n), 1.0),
            Glued => wilkinson(i, j, 2 * period + 1, epsilon::<T>().sqrt()),
            Permutation if same => flag(order[i] ^ 1 == order[j]),
            Permutation => flag(order[i] == j),
            Arrow => flag(i == j) + base[(i, j)] * flag(i + 1 == m || j + 1 == n),
            _ => base[(i, j)],
        })
    }
}
