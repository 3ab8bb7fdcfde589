//! A pivot within the worst case of rounding gets a second test, which tells ill-conditioned
//! matrices from singular ones.

use std::f64::consts::PI;

use exprmat::prelude::*;
use exprmat::{Complex, Error, ErrorKind};

use crate::reference::{C64, narrow};
use crate::samples::Random;

/// A dense orthogonal matrix: the sine transform, with its rows shuffled.
fn orthogonal(n: usize, seed: u64) -> DMatrix<f64> {
    let (mut random, step) = (Random(seed), PI / (n + 1) as f64);
    let mut rows: Vec<_> = (1..=n).map(|i| (random.number(), i)).collect();
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    let scale = (2.0 / (n + 1) as f64).sqrt();
    DMatrix::from_fn(n, n, |i, j| scale * (step * (rows[i].1 * (j + 1)) as f64).sin())
}

/// `u * diag(values) * v.t()`, where `u` and `v` are orthogonal, and equal if `symmetric`.
fn with_values(n: usize, symmetric: bool, values: impl Fn(usize) -> f64) -> DMatrix<f64> {
    let (u, v) = (orthogonal(n, 1), orthogonal(n, if symmetric { 1 } else { 2 }));
    (DMatrix::from_fn(n, n, |i, j| u[(i, j)] * values(j)) * v.t()).eval()
}

#[track_caller]
fn assert_solved<T: Field>(
    a: &DMatrix<T>,
    solve: impl FnOnce(&DVector<T>) -> Result<DVector<T>, Error>,
) {
    let x = Random(9).matrix::<T>(a.nrows(), 1).to::<T, Dyn, U1>();
    let error = (solve(&(a * &x).eval()).unwrap() - &x).norm() / x.norm();
    assert!(error < narrow(0.1.into()), "an error of {error:?}");
}

#[test]
fn singular_values_from_one_to_a_millionth_in_f32() {
    let a = with_values(500, false, |k| 1e-6f64.powf(k as f64 / 499.0)).cast::<f32>().eval();
    assert_solved(&a, |b| a.solve(b));
}

#[test]
fn every_factorisation_solves_past_a_doubtful_pivot() {
    let n = 200;
    let graded = |k: usize| 10f64.powf(-6.0 * k as f64 / (n - 1) as f64);
    let a = with_values(n, false, graded).cast::<f32>().eval();
    for scale in [1.0, 1e-25, 1e25] {
        let a = (&a * scale).eval();
        assert_solved(&a, |b| Ok(a.lu()?.solve(b)));
    }
    assert!((1e6..1e9).contains(&a.condition_estimate().unwrap()));

    // The last two columns differ by a small multiple of a dense vector.
    let (mut b, q) = (DMatrix::<f64>::identity(n, n), orthogonal(n, 3));
    (b[(n - 2, n - 1)], b[(n - 1, n - 1)]) = (1.0, 1.5e-5);
    let a = (&q * &b).cast::<f32>().eval();
    assert_solved(&a, |b| a.qr().solve(b));

    b[(n - 1, n - 1)] = 4.4e-3;
    let turn = |k: usize| C64::from_polar(1.0, k as f64);
    let gram = (b.t() * &b).eval();
    let a = DMatrix::from_fn(n, n, |i, j| {
        narrow::<Complex<f32>>(turn(i) * gram[(i, j)] * turn(j).conj())
    });
    assert_solved(&a, |b| Ok(a.lower().eval().cholesky()?.solve(b)));
    assert_solved(&a, |b| Ok(a.lower().eval().ldlt()?.solve(b)));
}

/// Integers, of which column `k` is an exact combination of those before it.
fn dependent_column(rows: usize, cols: usize, k: usize, random: &mut Random) -> DMatrix<f64> {
    let mut a = DMatrix::from_fn(rows, cols, |_, _| (random.number() * 4.0).round());
    let sum = (a.cols(..k) * DVector::from_fn(k, |_, _| random.number().signum())).eval();
    a.col_mut(k).assign(&sum);
    a
}

#[test]
fn singular_matrices_stay_refused_at_their_pivot() {
    let (mut refused, mut total) = (0, 0);
    for (n, seed) in [12, 30, 70].into_iter().flat_map(|n| (0..8).map(move |seed| (n, seed))) {
        let (random, k) = (&mut Random(seed), if seed % 2 == 0 { n - 1 } else { n / 2 });
        let a = dependent_column(n, n, k, random);
        let tall = dependent_column(n + 5, n, k, random);
        let gram = (tall.t() * &tall).eval();
        // Tenths make the entries inexact, so that the matrices are singular only to within rounding.
        for scale in [1.0, 0.1] {
            let [a, gram] = [&a, &gram].map(|a| (a * scale).cast::<f32>().eval());
            let by_qr = a.qr().solve(a.col(0)).unwrap_err();
            assert_eq!((by_qr.kind(), by_qr.pivot()), (ErrorKind::Singular, Some(k)));
            let pivots =
                [a.lu().err(), gram.cholesky().err()].map(|error| error.map(|error| error.pivot()));
            assert!(pivots.iter().flatten().all(|&pivot| pivot == Some(k)), "{n}, {seed}");
            refused += pivots.iter().flatten().count() + usize::from(gram.ldlt().is_err());
            total += 3;
        }
    }
    // The first test is a guard that some pass. The second must add none to those.
    assert!(refused * 100 >= total * 80, "{refused} of {total}");
}

#[test]
fn a_singular_block_is_found_beside_a_solvable_one() {
    let (n, m) = (120, 40);
    let solvable = with_values(n, false, |k| 10f64.powf(-6.0 * k as f64 / (n - 1) as f64));
    for (seed, scale) in [(1, 1.0), (2, 1e-12), (3, 1e12)] {
        let mut a = DMatrix::zeros(n + m, n + m);
        a.block_mut(0, 0, n, n).assign(&solvable);
        a.block_mut(n, n, m, m).assign(dependent_column(m, m, m / 2, &mut Random(seed)) * scale);
        assert_eq!(a.cast::<f32>().lu().unwrap_err().kind(), ErrorKind::Singular);
    }
}
