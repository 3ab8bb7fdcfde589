//! Eigenvalues that are known, matrices that have broken other libraries, and bad input.

use std::f64::consts::TAU;

use exprmat::prelude::*;
use exprmat::{Complex, ErrorKind, Matrix};
use exprmat_tests::{count_allocations, on_stack};
use fastrand::Rng;

use crate::checks::{assert_small, check_all, check_eigen, check_schur};
use crate::families::{C64, Family};

#[test]
fn a_permuted_triangle_has_exact_eigenvalues() {
    let lower = |i: usize, j: usize| if i == j { i as f64 + 1.0 } else { 50.0 * f64::from(i > j) };
    for step in [1, 3, 7] {
        let a = DMatrix::from_fn(16, 16, |i, j| lower(i * step % 16, j * step % 16));
        let expected = DVector::from_fn(16, |k, _| C64::from(k as f64 + 1.0));
        assert_eq!(a.eigenvalues().unwrap(), expected);
        assert_eq!(a.eigen().unwrap().values(), expected);
    }
    let far_apart = matrix![1e300, 0.0; 1.0, 1e-300];
    assert_eq!(far_apart.eigen().unwrap().values(), vector![C64::from(1e-300), C64::from(1e300)]);
}

#[test]
fn repeated_eigenvalues_have_vectors() {
    let pairs =
        dmatrix![0.0, -1.0, 0.0, -1.0; 1.0, 0.0, 1.0, 0.0; 0.0, 0.0, 0.0, 1.0; 0.0, 0.0, -1.0, 0.0];
    check_all(&pairs, "two equal pairs");
    for n in 6..26 {
        check_eigen(&DMatrix::from_fn(n, n, |i, j| ((i + j) % 2) as f64), "parity");
        let jordan = DMatrix::from_fn(n, n, |i, j| f64::from(j == i || j == i + 1));
        check_eigen(&jordan, "a Jordan block");
        check_eigen(&jordan.map(|x| x as f32).eval(), "a Jordan block in f32");
    }
}

#[test]
fn a_graded_complex_matrix_has_real_eigenvalues() {
    for n in [20, 64, 66] {
        let entry = |k: usize| 10f64.powf(-300.0 * k as f64 / (n - 1) as f64);
        let a = DMatrix::from_fn(n, n, |i, j| entry(i.max(j)) * f64::from(i.abs_diff(j) < 2));
        let values = a.cast::<C64>().eigenvalues().unwrap();
        for (value, expected) in values.iter().zip(&a.symmetric_eigenvalues().unwrap()) {
            assert_small(value.im.abs(), 1e-15, "an imaginary part");
            assert_small((value.re - expected).abs(), n as f64 * f64::EPSILON, "a real part");
        }
    }
}

#[test]
fn a_critically_damped_oscillator_has_a_vector() {
    for rate in (1..200).map(|k| f64::from(k) / 100.0) {
        let (spring, damper) = (-rate * rate, -2.0 * rate);
        check_all(&dmatrix![0.0, 1.0; spring, damper], &format!("a rate of {rate}"));
        let coupled = dmatrix![5.0, 1.0, 2.0, 3.0; 0.0, 0.0, 1.0, 4.0; 0.0, spring, damper, 5.0; 0.0, 0.0, 0.0, 7.0];
        check_eigen(&coupled, &format!("a coupled rate of {rate}"));
    }
}

#[test]
fn a_cyclic_shift_has_the_roots_of_unity_in_any_units() {
    for (n, ratio) in [(2, 1e200), (3, 1.0), (4, 1e30), (7, 1e6), (80, 1.0)] {
        let unit = |i: usize| f64::powi(ratio, i as i32);
        let a =
            DMatrix::from_fn(n, n, |i, j| if i == (j + 1) % n { unit(i) / unit(j) } else { 0.0 });
        let values = a.eigenvalues().unwrap();
        for k in 0..n {
            let root = C64::from_polar(1.0, TAU * k as f64 / n as f64);
            let nearest = values.iter().map(|value| (value - root).norm()).fold(1.0, f64::min);
            assert_small(nearest, 1e-13, &format!("a root of order {n}"));
        }
    }
}

#[test]
fn subnormal_entries_are_decomposed() {
    let least = f64::from_bits(1);
    let turn = matrix![0.0, -least; least, 0.0];
    assert_eq!(
        turn.eigen().unwrap().values(),
        vector![C64::new(0.0, -least), C64::new(0.0, least)]
    );
    let mut rng = Rng::with_seed(7);
    for _ in 0..200 {
        let a = Family::LowRank.make::<f64>(4, &mut rng) + Family::Graph.make::<f64>(4, &mut rng);
        let a = (a * least).eval();
        let (t, vectors) = (a.schur().unwrap().t(), a.eigen().unwrap().vectors());
        assert!((1..4).all(|k| t[(k, k - 1)] == 0.0 || t[(k - 1, k)] != 0.0));
        (0..4).for_each(|j| assert_small((vectors.col(j).norm() - 1.0).abs(), 1e-15, "a norm"));
    }
}

#[test]
fn fixed_and_bounded_sizes_do_not_allocate() {
    fn check<T: Field<Real: exprmat::linalg::Spectral>, D: Dim>(n: usize) {
        let entries = Family::Random.make::<T>(n, &mut Rng::with_seed(8));
        let a = Matrix::<T, D, D>::from_expr(&entries);
        let calls = || assert!(a.schur().is_ok() && a.eigen().is_ok() && a.eigenvalues().is_ok());
        assert_eq!(count_allocations(calls), 0);
        check_schur(&a, "on the stack");
        check_eigen(&a, "on the stack");
    }
    check::<f64, Const<3>>(3);
    check::<Complex<f32>, UpTo<12>>(10);
    check::<f32, Const<66>>(66);
    let values: Vector2<C64> = matrix![2.0, 7.0; 0.0, -1.0].eigenvalues().unwrap();
    assert_eq!(values, vector![C64::from(-1.0), C64::from(2.0)]);
}

#[test]
fn a_dynamic_matrix_needs_little_stack() {
    let a = Family::Random.make::<f64>(66, &mut Rng::with_seed(9));
    on_stack(256, || assert!(a.eigen().is_ok()));
}

#[test]
fn bad_input_is_refused() {
    for (bad, place) in [(f64::INFINITY, (30, 2)), (f64::NAN, (0, 49))] {
        let mut a = DMatrix::<f64>::identity(50, 50);
        a[place] = bad;
        for result in [a.schur().map(drop), a.eigen().map(drop), a.eigenvalues().map(drop)] {
            let message = "cannot decompose the matrix: an entry is infinite or NaN";
            assert_eq!(result.unwrap_err().to_string(), message);
        }
    }
    let a = Matrix2::filled(f64::MAX);
    for result in [a.schur().map(drop), a.eigen().map(drop), a.eigenvalues().map(drop)] {
        assert!(result.unwrap_err().to_string().ends_with("the result overflows"));
    }
    let a = DMatrix::<f64>::zeros(2, 3);
    for result in [a.schur().map(drop), a.eigen().map(drop), a.eigenvalues().map(drop)] {
        assert_eq!(result.unwrap_err().kind(), ErrorKind::Shape);
    }
}
