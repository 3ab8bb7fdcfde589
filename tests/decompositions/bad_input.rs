//! Refusals name their cause, and change nothing.

use exprmat::prelude::*;
use exprmat::{Error, ErrorKind};
use exprmat_tests::panic_message;
use fastrand::Rng;

use crate::model::*;

#[track_caller]
fn refused<T>(result: Result<T, Error>, kind: ErrorKind, message: &str) {
    let Err(error) = result else { panic!("expected an error about {message:?}") };
    assert_eq!(error.kind(), kind, "{error}");
    assert!(error.to_string().contains(message), "{error}");
}

fn refuses_each_spoiled_entry<D: Dim>(clean: &Matrix<f64, D, D>, step: usize) {
    let n = clean.nrows();
    let b = Matrix::<f64, D, U1>::from_shape_fn(n, 1, |_, _| 1.0);
    for (at, bad) in (0..n * n)
        .step_by(step)
        .zip([f64::NAN, f64::INFINITY, f64::NEG_INFINITY].into_iter().cycle())
    {
        let (mut a, (i, j), mut kept) = (clean.clone(), (at % n, at / n), b.clone());
        a[(i, j)] = bad;
        let (qr, pivoted) = (a.qr(), a.pivoted_qr());
        let mut results = vec![
            qr.solve(&b).map(drop),
            qr.solve_in_place(&mut kept),
            pivoted.solve_in_place(&mut kept),
            a.least_squares(&b).map(drop),
            a.rank().map(drop),
            a.svd().map(drop),
            a.pseudo_inverse().map(drop),
        ];
        if i >= j {
            results.push(a.symmetric_eigen().map(drop));
        }
        results
            .into_iter()
            .for_each(|result| refused(result, ErrorKind::NonFinite, "infinite or NaN"));
        assert_eq!(kept, b);
        assert!(
            !Model::of(&qr.r()).norm().is_finite() && !Model::of(&pivoted.r()).norm().is_finite()
        );
    }
}

#[test]
fn an_entry_that_is_not_finite_is_refused_wherever_it_lies() {
    let random = |n| Model::random(n, n, false, &mut Rng::with_seed(8));
    refuses_each_spoiled_entry::<U4>(&Matrix4::identity(), 1);
    refuses_each_spoiled_entry::<U4>(&random(4).to(), 1);
    for (n, step) in [(1, 1), (5, 1), (13, 7), (70, 1213)] {
        refuses_each_spoiled_entry::<Dyn>(&DMatrix::identity(n, n), step);
        refuses_each_spoiled_entry::<Dyn>(&random(n).to(), step);
    }
    refuses_each_spoiled_entry::<Dyn>(&random(100).to(), 5555);
    let a = dmatrix![2.0, 0.0, 1.0; 1.0, 3.0, f64::INFINITY; 0.0, 1.0, 4.0];
    refused(
        a.svd(),
        ErrorKind::NonFinite,
        "cannot decompose the matrix: an entry is infinite or NaN",
    );
}

#[test]
fn a_right_side_or_a_result_that_is_not_finite_is_refused() {
    let a = dmatrix![1e-200, 0.0; 0.0, 1e-200];
    for (b, message) in
        [(dvector![1.0, f64::NAN], "right side"), (dvector![1.0, 1e200], "overflows")]
    {
        for result in [a.qr().solve(&b), a.least_squares(&b), a.svd().unwrap().solve(&b)] {
            refused(result, ErrorKind::NonFinite, message);
        }
    }
    let full = DMatrix::filled(3, 3, f64::MAX);
    refused(full.svd(), ErrorKind::NonFinite, "overflows");
    refused(full.symmetric_eigen(), ErrorKind::NonFinite, "overflows");
    refused(full.rank(), ErrorKind::NonFinite, "overflows");
    // No column's norm overflows here, but a row's does, and then a reflection.
    let (wide, steep) = (DMatrix::filled(1, 4, 1e308), dmatrix![1.2e308, 1e308; 1e308, 1.2e308]);
    refused(wide.least_squares(dvector![1e308]), ErrorKind::NonFinite, "overflows");
    refused(steep.rank(), ErrorKind::NonFinite, "overflows");
    refused(dmatrix![1e-310].pseudo_inverse(), ErrorKind::NonFinite, "overflows");
}

#[test]
fn a_singular_matrix_names_its_pivot_at_any_scale() {
    for scale in [0.1, 1e100, 1e-100] {
        let a = DMatrix::from_fn(3, 3, |i, j| (3 * i + j + 1) as f64 * scale);
        let bounded = Matrix::<f64, UpTo<7>, UpTo<7>>::from_fn(3, 3, |i, j| a[(i, j)]);
        let mut b = dvector![1.0, 2.0, 4.0];
        assert_eq!(a.qr().solve(&b).unwrap_err().pivot(), Some(2));
        refused(bounded.qr().solve_in_place(&mut b), ErrorKind::Singular, "pivot 2");
        refused(
            a.pivoted_qr().solve_in_place(&mut b),
            ErrorKind::RankDeficient,
            "rank is 2, and must be 3",
        );
        assert_eq!(b, vector![1.0, 2.0, 4.0]);
    }
}

#[test]
fn wrong_shapes_are_named() {
    let (a, mut b) = (DMatrix::<f64>::identity(4, 2), DVector::<f64>::ones(3));
    let message = "cannot solve 4x2 for the right side 3x1";
    for result in [
        a.qr().solve(&b),
        a.pivoted_qr().solve(&b),
        a.least_squares(&b),
        a.svd().unwrap().solve(&b),
    ] {
        refused(result, ErrorKind::Shape, message);
    }
    refused(a.qr().solve_in_place(&mut b), ErrorKind::Shape, message);
    refused(a.pivoted_qr().solve_in_place(&mut b), ErrorKind::Shape, message);
    refused(DMatrix::<f64>::identity(3, 5).qr().solve(&b), ErrorKind::Shape, "least_squares");
    refused(a.symmetric_eigen(), ErrorKind::Shape, "4x2: it must be square");
    assert_eq!(b, vector![1.0, 1.0, 1.0]);

    let other = DMatrix::<f64>::zeros(2, 2);
    refused((&a + &other).try_qr(), ErrorKind::Shape, "4x2");
    assert!(panic_message(|| (&a + &other).qr()).contains("4x2"));
    assert!(panic_message(|| a.svd().unwrap().with_tolerance(f64::NAN)).contains("tolerance"));
}

#[test]
fn empty_right_sides_succeed() {
    for (rows, sides) in [(0, 2), (3, 0), (0, usize::MAX / 2)] {
        let (a, b) = (DMatrix::<f64>::identity(rows, rows), DMatrix::<f64>::zeros(rows, sides));
        for x in [
            a.qr().solve(&b),
            a.pivoted_qr().solve(&b),
            a.least_squares(&b),
            a.svd().unwrap().solve(&b),
        ] {
            assert_eq!(x.unwrap().shape(), (rows, sides));
        }
    }
    assert_eq!(DMatrix::<f64>::zeros(0, 3).pseudo_inverse().unwrap().shape(), (3, 0));
    let endless = DMatrix::<f64>::zeros(0, usize::MAX / 2);
    assert_eq!(endless.rank().unwrap(), 0);
    assert!(endless.least_squares(DVector::zeros(0)).is_err());
}
