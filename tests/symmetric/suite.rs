//! Every family, in every type, at sizes on both sides of every change of method.

use exprmat::prelude::*;
use fastrand::Rng;

use crate::checks::*;
use crate::families::{FAMILIES, Family};

/// Jacobi's methods end at 3, and columns are padded to multiples of 8.
const SMALL: [usize; 7] = [0, 1, 2, 3, 4, 8, 9];

/// A QR factorisation comes first from twice as many rows as columns.
const SHAPES: [(usize, usize); 6] = [(0, 5), (7, 3), (7, 4), (8, 4), (5, 9), (5, 10)];

fn assert_known<T: Field>(family: Family, mut found: Vec<f64>, side: usize, what: &str) {
    found.iter_mut().for_each(|x| *x = x.abs());
    found.sort_by(|a, b| b.total_cmp(a));
    for (found, known) in found.iter().zip(family.values::<T>(found.len()).unwrap_or_default()) {
        assert_within::<T>((found - known).abs(), side, 2.0, what, "error of a value");
    }
}

fn eigen<T: Field>(families: &[Family], n: usize, seed: u64) {
    for &family in families {
        let a = family.matrix::<T>((n, n), true, &mut Rng::with_seed(seed + n as u64));
        let what = format!("eigenvalues of {family:?}, side {n}, seed {seed}");
        assert_known::<T>(family, check_eigen(&a, &what), n, &what);
    }
}

fn svd<T: Field>(families: &[Family], (m, n): (usize, usize), seed: u64) {
    for &family in families {
        let a = family.matrix::<T>((m, n), false, &mut Rng::with_seed(seed + n as u64));
        let what = format!("SVD of {family:?}, {m}x{n}, seed {seed}");
        assert_known::<T>(family, check_svd(&a, false, &what), m.max(n), &what);
        if m != n {
            check_svd(&a, true, &what);
        }
    }
}

/// To be quick in a debug build, the four types share out the families at the larger sizes.
fn short_run<T: Field>(share: usize) {
    for n in SMALL {
        eigen::<T>(&FAMILIES, n, 1);
        svd::<T>(&FAMILIES, (n, n), 1);
    }
    SHAPES.into_iter().for_each(|shape| svd::<T>(&FAMILIES, shape, 1));
    // Divide and conquer starts at 33, and has two levels at 67.
    let families: Vec<Family> = FAMILIES.into_iter().skip(share).step_by(4).collect();
    let last = [[Family::Clusters, Family::Glued, Family::Random, Family::Blocks][share]];
    for (n, families) in [(32, &last[..]), (33, &families), (67, &last)] {
        eigen::<T>(families, n, 1);
        svd::<T>(families, (n, n), 1);
    }
}

#[test]
fn in_f32() {
    short_run::<f32>(0);
}

#[test]
fn in_f64() {
    short_run::<f64>(1);
}

#[test]
fn in_complex_f32() {
    short_run::<C32>(2);
}

#[test]
fn in_complex_f64() {
    short_run::<C64>(3);
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow in a debug build")]
fn reductions_by_panels() {
    eigen::<f64>(&[Family::Random], 421, 1);
    svd::<f64>(&[Family::Random], (363, 357), 1);
}

fn long_run<T: Field>() {
    for seed in 0..4 {
        for n in 0..=70 {
            let mut rng = Rng::with_seed(seed * 100 + n as u64);
            eigen::<T>(&FAMILIES, n, seed * 1000);
            svd::<T>(&FAMILIES, (n, n), seed * 1000);
            svd::<T>(&FAMILIES, (n, rng.usize(1..100)), seed * 1000);
        }
    }
    for n in [128, 131, 257] {
        eigen::<T>(&FAMILIES, n, 2);
        svd::<T>(&FAMILIES, (n, n), 2);
    }
    for shape in [(199, 100), (200, 100), (110, 200), (700, 40)] {
        svd::<T>(&FAMILIES, shape, 2);
    }
    let families = [Family::Random, Family::Geometric, Family::LowRank, Family::Glued];
    [384, 385, 600].into_iter().for_each(|n| eigen::<T>(&families, n, 3));
    // Jacobi's methods take the graded families, and do not change at these sizes.
    let plain: Vec<Family> = FAMILIES
        .into_iter()
        .filter(|family| !format!("{family:?}").starts_with("Graded"))
        .collect();
    eigen::<T>(&plain, 421, 3);
    svd::<T>(&plain, (357, 357), 3);
    for shape in [(320, 320), (321, 500), (600, 600)] {
        svd::<T>(&families, shape, 3);
    }
}

#[test]
#[ignore = "long"]
fn long_run_of_real_matrices() {
    long_run::<f32>();
    long_run::<f64>();
}

#[test]
#[ignore = "long"]
fn long_run_of_complex_matrices() {
    long_run::<C32>();
    long_run::<C64>();
}

/// Digit `k` of `pattern` in base three, less one.
fn sign<T: Field>(pattern: u64, k: usize) -> T {
    number((pattern / 3u64.pow(k as u32) % 3) as f64 - 1.0, 0.0)
}

#[test]
#[ignore = "long"]
fn long_run_of_symmetric_sign_patterns() {
    fn check<T: Field>(pattern: u64) {
        let place = |i: usize, j: usize| i.max(j) * (i.max(j) + 1) / 2 + i.min(j);
        let a = DMatrix::<T>::from_fn(4, 4, |i, j| sign(pattern, place(i, j)));
        check_eigen(&a, &format!("pattern {pattern}"));
        check_svd(&a, false, &format!("pattern {pattern}"));
    }
    for pattern in 0..3u64.pow(10) {
        check::<f32>(pattern);
        check::<f64>(pattern);
        check::<C32>(pattern);
        check::<C64>(pattern);
    }
}

#[test]
#[ignore = "long"]
fn long_run_of_general_sign_patterns() {
    // The step has no factor of three, so every digit takes every value.
    for pattern in (0..3u64.pow(16)).step_by(11) {
        let what = format!("pattern {pattern}");
        check_svd(&DMatrix::<f64>::from_fn(4, 4, |i, j| sign(pattern, i + 4 * j)), false, &what);
        check_svd(&DMatrix::<f32>::from_fn(4, 4, |i, j| sign(pattern, i + 4 * j)), false, &what);
    }
}
