//! What the feature `spectral` adds. It is a target of its own because faer is slow to compile.

#[allow(dead_code)]
#[path = "../decompositions/model.rs"]
mod model;

use std::f64::consts::TAU;

use exprmat::ErrorKind;
use exprmat::linalg::Spectral;
use exprmat::prelude::*;
use model::*;

#[test]
fn the_svd_holds_on_both_sides_of_the_handover() {
    for_each::<f64, Dyn, Dyn>(
        &[(0, 40), (31, 31), (32, 32), (90, 33), (33, 50)],
        &KINDS,
        check_svd,
    );
    for_each::<f64, Dyn, Dyn>(&[(140, 135)], &[Kind::Random, Kind::LowRank, Kind::Ones], check_svd);
    for_each::<C64, Dyn, Dyn>(&[(32, 40)], &KINDS, check_svd);
}

#[test]
fn symmetric_eigenvalues_hold_on_both_sides_of_the_handover() {
    for_each::<f64, Dyn, Dyn>(&[(0, 0), (31, 31), (32, 32), (135, 135)], &KINDS, check_symmetric);
    for_each::<exprmat::Complex<f32>, Dyn, Dyn>(&[(33, 33)], &KINDS, check_symmetric);
}

fn check_general<T: Field<Real: Spectral>>(a: &DMatrix<T>, what: &str) {
    let (model, eigen) =
        (Model::of(a), a.eigen().unwrap_or_else(|error| panic!("{what}: {error}")));
    let (values, v) = (Model::of(&eigen.values()), Model::of(&eigen.vectors()));
    let units = units::<T>(&model) * model.rows as f64;
    let residual = model.times(&v).minus(&v.map(|_, j, x| x * values.at(j, 0)));
    assert_small(residual.norm(), units * model.norm(), what);
    v.column_norms().iter().for_each(|norm| assert_small((norm - 1.0).abs(), units, what));
    for values in [values, Model::of(&a.eigenvalues().unwrap())] {
        assert!(values.reals().is_sorted() && values.rows == model.rows, "{what}");
    }
}

#[test]
fn general_eigenvectors_have_small_residuals() {
    let squares = [0, 1, 2, 3, 10, 40].map(|n| (n, n));
    for_each::<f64, Dyn, Dyn>(&squares, &KINDS, check_general);
    for_each::<f64, Dyn, Dyn>(&[(90, 90)], &[Kind::Random], check_general);
    for_each::<f32, Dyn, Dyn>(&squares, &KINDS, check_general);
    for_each::<C64, Dyn, Dyn>(&squares, &KINDS, check_general);
    check_general::<f64>(&DMatrix::identity(5, 5), "identity");
    check_general::<f64>(
        &DMatrix::from_fn(4, 4, |i, j| f64::from(j == i || j == i + 1)),
        "Jordan block",
    );
}

#[test]
fn a_critically_damped_oscillator_has_a_vector() {
    for rate in (1..200).map(|k| f64::from(k) / 100.0) {
        let (spring, damper) = (-rate * rate, -2.0 * rate);
        check_general(&dmatrix![0.0, 1.0; spring, damper], &format!("a rate of {rate}"));
        let coupled = dmatrix![5.0, 1.0, 2.0, 3.0; 0.0, 0.0, 1.0, 4.0; 0.0, spring, damper, 5.0; 0.0, 0.0, 0.0, 7.0];
        check_general(&coupled, &format!("a coupled rate of {rate}"));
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
        assert!(values.iter().all(|value| values.iter().any(|other| *other == value.conj())));
    }
}

#[test]
fn fixed_sizes_are_kept() {
    let values: Vector2<C64> = matrix![2.0, 7.0; 0.0, -1.0].eigenvalues().unwrap();
    assert_eq!(values, vector![C64::from(-1.0), C64::from(2.0)]);
}

#[test]
fn bad_input_is_refused_before_it_reaches_faer() {
    let mut a = DMatrix::<f64>::identity(40, 40);
    a[(30, 2)] = f64::INFINITY;
    for result in [a.svd().map(drop), a.symmetric_eigen().map(drop), a.eigenvalues().map(drop)] {
        assert_eq!(result.unwrap_err().kind(), ErrorKind::NonFinite);
    }
    assert_eq!(DMatrix::<f64>::zeros(2, 3).eigen().unwrap_err().kind(), ErrorKind::Shape);
}
