//! What the feature `spectral` adds. It is a target of its own because faer is slow to compile.

#[allow(dead_code)]
#[path = "../decompositions/model.rs"]
mod model;

use exprmat::ErrorKind;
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

#[test]
fn bad_input_is_refused_before_it_reaches_faer() {
    let mut a = DMatrix::<f64>::identity(40, 40);
    a[(30, 2)] = f64::INFINITY;
    for result in [a.svd().map(drop), a.symmetric_eigen().map(drop)] {
        assert_eq!(result.unwrap_err().kind(), ErrorKind::NonFinite);
    }
}
