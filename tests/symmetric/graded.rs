//! Small values of graded matrices keep their relative accuracy.
//!
//! The product of the values is the size of the determinant, which scaling changes exactly. An
//! error in any one value shows in that product.

use exprmat::prelude::*;
use fastrand::Rng;

use crate::checks::*;
use crate::families::{mirrored, random};

/// Powers of two that fall by `bits` in all, in a random order.
fn scales(n: usize, bits: usize, rng: &mut Rng) -> Vec<f64> {
    let mut scales: Vec<f64> = (0..n).map(|k| 0.5f64.powi((k * bits / (n - 1)) as i32)).collect();
    rng.shuffle(&mut scales);
    scales
}

/// A dense definite matrix with eigenvalues from one to two, and the product of those.
fn definite<T: Field>(n: usize, rng: &mut Rng) -> (DMatrix<T>, f64) {
    let (q, value) = (random::<T>(n, n, rng).qr().q(), |k| 1.0 + k as f64 / n as f64);
    let scaled = DMatrix::from_fn(n, n, |i, j| q[(i, j)] * number(value(j), 0.0));
    (mirrored(&(&scaled * q.adjoint()).eval()), (0..n).map(value).product())
}

#[track_caller]
fn assert_product<T: Field>(values: &[T::Real], mut scales: Vec<f64>, product: f64, what: &str) {
    let mut values: Vec<f64> = values.iter().map(|&x| wide(x)).collect();
    values.sort_by(f64::total_cmp);
    scales.sort_by(f64::total_cmp);
    let found: f64 = values.iter().zip(&scales).map(|(value, scale)| value / scale).product();
    assert_within::<T>((found / product - 1.0).abs(), values.len(), 2.0, what, "relative error");
}

fn check<T: Field>(n: usize, bits: usize) {
    let (rng, what) = (&mut Rng::with_seed(n as u64), &format!("side {n}, {bits} bits"));
    let ((core, product), d) = (definite::<T>(n, rng), scales(n, bits, rng));
    let scaled = |by: &dyn Fn(usize, usize) -> f64| {
        DMatrix::from_fn(n, n, |i, j| core[(i, j)] * number(by(i, j), 0.0))
    };
    let (a, squares) = (scaled(&|i, j| d[i] * d[j]), || d.iter().map(|x| x * x).collect());
    for values in [a.symmetric_eigenvalues().unwrap(), a.symmetric_eigen().unwrap().values()] {
        assert_product::<T>(values.as_slice(), squares(), product, what);
    }
    // Without pivots on rows, graded rows must come from the largest down.
    let mut falling = d.clone();
    falling.sort_by(|a, b| b.total_cmp(a));
    for a in [scaled(&|_, j| d[j] * d[j]), scaled(&|i, _| falling[i] * falling[i])] {
        for values in [a.singular_values().unwrap(), a.svd().unwrap().singular_values()] {
            assert_product::<T>(values.as_slice(), squares(), product, what);
        }
    }
}

#[test]
fn small_values_keep_their_digits() {
    for n in [3, 4, 9, 34] {
        for bits in [6, 20] {
            check::<f32>(n, bits);
            check::<C32>(n, bits);
        }
        for bits in [6, 20, 100] {
            check::<f64>(n, bits);
            check::<C64>(n, bits);
        }
    }
}

#[test]
#[ignore = "long"]
fn long_run_at_large_sizes() {
    for n in [100, 300] {
        check::<f64>(n, 100);
        check::<C32>(n, 20);
    }
}
