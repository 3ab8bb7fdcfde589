//! Plain matrices on which solvers are known to stall, or to return wrong results.

use exprmat::prelude::*;

use crate::checks::*;

/// Which sizes fail depends on rounding, so an optimised build tries a range around `n`.
fn sizes_around(n: usize) -> Vec<usize> {
    if cfg!(debug_assertions) { vec![n] } else { (n - 40..n + 40).collect() }
}

fn rank(values: &[f64]) -> usize {
    values.iter().filter(|x| x.abs() > 1e-11).count()
}

#[test]
fn singular_values_are_in_order() {
    for n in sizes_around(200) {
        let a = DMatrix::from_fn(n, n, |i, j| ((i + j) % 3) as f64);
        let values = check_svd(&a, false, "residues");
        assert_eq!(rank(&values), 3);
        if n == 200 {
            assert!(values.iter().zip([200.0, 115.5, 115.5]).all(|(x, y)| (x - y).abs() < 0.1));
        }
    }
    let a = DMatrix::from_fn(50, 50, |i, j| ((i + j) % 3) as f64);
    assert!((&a * a.pseudo_inverse().unwrap() * &a - &a).norm() < 1e-12);
}

#[test]
fn blocks_of_ones_keep_their_digits() {
    for n in sizes_around(130) {
        let a = DMatrix::from_fn(n, n, |i, j| f64::from(i / 8 == j / 8));
        assert_eq!(rank(&check_svd(&a, false, "blocks")), n.div_ceil(8));
        assert_eq!(rank(&check_eigen(&a, "blocks")), n.div_ceil(8));
        assert_eq!(a.svd().unwrap().rank(), n.div_ceil(8));
    }
}

#[test]
fn equal_rows_converge() {
    for n in sizes_around(136) {
        let values = check_svd(&DMatrix::from_fn(n, n, |_, j| (j + 1) as f64), false, "equal rows");
        let norm = ((n * n * (n + 1) * (2 * n + 1) / 6) as f64).sqrt();
        assert!((values[0] / norm - 1.0).abs() < 1e-14 && values[1] < 1e-14 * norm);
    }
}

#[test]
fn repeated_eigenvalues_have_vectors() {
    for n in 2..40 {
        let values = check_eigen(&DMatrix::from_fn(n, n, |i, j| ((i + j) % 2) as f64), "parity");
        let size = ((n / 2 * n.div_ceil(2)) as f64).sqrt();
        assert!(rank(&values) == 2 && (values[n - 1] - size).abs() < 1e-13);
    }
}

#[test]
fn values_a_few_roundings_apart_converge() {
    for (step, size) in (1..40).zip([1.0, 1.3, 1.99].into_iter().cycle()) {
        let link = f64::EPSILON * f64::from(step) / 4.0;
        let a = DMatrix::from_fn(6, 6, |i, j| [size, link, 0.0][i.abs_diff(j).min(2)]);
        check_eigen(&a, "close values");
        check_svd(&a, false, "close values");
    }
}

#[test]
fn glued_copies_of_a_matrix_have_accurate_vectors() {
    for len in [5, 7, 9, 11, 13, 15, 17] {
        let a = DMatrix::from_fn(35, 35, |i, j| match i.abs_diff(j) {
            0 => (i % len).abs_diff(len / 2) as f64,
            1 if i.max(j).is_multiple_of(len) => f64::EPSILON.sqrt(),
            1 => 1.0,
            _ => 0.0,
        });
        check_svd(&a, false, "glued");
    }
}

#[test]
fn a_steeply_graded_complex_tridiagonal() {
    let entry = |i: usize, j: usize| match i.abs_diff(j) {
        0 | 1 => 10f64.powf(-300.0 * i.max(j) as f64 / 63.0),
        _ => 0.0,
    };
    let a = DMatrix::<C64>::from_fn(64, 64, |i, j| number(entry(i, j), 0.0));
    check_eigen(&a, "steep");
    check_svd(&a, false, "steep");
}
