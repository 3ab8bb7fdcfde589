//! Refusals name their cause, and change nothing.

use exprmat::ErrorKind;
use exprmat::linalg::Triangle;
use exprmat::prelude::*;
use exprmat_tests::panic_message;

#[test]
fn messages_name_the_cause() {
    let (a, wide) = (dmatrix![1.0, 2.0; 2.0, 4.0], DMatrix::<f64>::zeros(2, 3));
    let message = |error: Option<exprmat::Error>| error.unwrap().to_string();
    assert_eq!(
        message(a.inverse().err()),
        "cannot invert the matrix: it is singular (pivot 1 is zero or lost to rounding)"
    );
    assert_eq!(
        message(dmatrix![1.0, 2.0; 2.0, 1.0].cholesky().err()),
        "cannot factor the matrix: it is not positive definite \
         (pivot 1 is negative, zero or lost to rounding)"
    );
    assert_eq!(message(wide.lu().err()), "cannot factor 2x3: it must be square");
    assert_eq!(
        message(a.solve(dvector![1.0, 2.0, 3.0]).err()),
        "cannot solve 2x2 for the right side 3x1: the numbers of rows must be equal"
    );
    assert_eq!(
        message(dmatrix![1.0].solve(dvector![f64::NAN]).err()),
        "cannot solve for the right side: an entry is infinite or NaN"
    );
    assert_eq!(
        panic_message(|| wide.determinant()),
        "cannot take the determinant of 2x3: it must be square"
    );
}

#[test]
fn wrong_shapes() {
    let (wide, b) = (DMatrix::<f64>::ones(2, 3), DVector::<f64>::ones(2));
    let errors = [
        wide.solve(&b).err(),
        wide.solve_triangular(Triangle::LOWER, &b).err(),
        wide.inverse().err(),
        wide.try_determinant().err(),
        wide.try_log_determinant().err(),
        wide.condition_estimate().err(),
        wide.cholesky().err(),
        wide.ldlt().err(),
    ];
    assert_eq!(errors.map(|error| error.unwrap().kind()), [ErrorKind::Shape; 8]);

    let (a, mut x) = (DMatrix::<f64>::identity(3, 3), b.clone());
    let errors = [
        a.lu().unwrap().try_solve(&b).err(),
        a.cholesky().unwrap().try_solve_in_place(&mut x).err(),
        a.solve_triangular_in_place(Triangle::UPPER, &mut x).err(),
        LowerTriangular::<f64>::identity(3).solve_in_place(&mut x).err(),
    ];
    assert_eq!(errors.map(|error| error.unwrap().kind()), [ErrorKind::Shape; 4]);
    assert!(
        panic_message(|| a.ldlt().unwrap().solve_in_place(&mut x))
            .contains("3x3 for the right side 2x1")
    );
    assert_eq!(x, b);
}

/// Puts each kind of non-finite value at each of `places` in a diagonal and in a full matrix.
fn check_non_finite<D: Dim>(n: usize, places: &[usize]) {
    let pairs = places.iter().flat_map(|&i| places.iter().map(move |&j| (i, j)));
    for ((i, j), rest) in pairs.flat_map(|at| [(at, 0.0), (at, 0.5)]) {
        for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
            let mut a =
                Matrix::<f64, D, D>::from_shape_fn(n, n, |i, j| if i == j { 2.0 } else { rest });
            a[(i, j)] = bad;
            let mut errors = vec![a.lu().err(), a.inverse().err()];
            if i >= j {
                errors.extend([a.cholesky().err(), a.ldlt().err()]);
            }
            for error in errors {
                assert_eq!(error.map(|error| error.kind()), Some(ErrorKind::NonFinite), "{a:?}");
            }
            assert!(!bad.is_nan() || a.determinant().is_nan(), "{a:?}");
        }
    }
}

#[test]
fn a_non_finite_entry_anywhere_is_refused() {
    check_non_finite::<U3>(3, &[0, 1, 2]);
    check_non_finite::<U4>(4, &[0, 1, 2, 3]);
    check_non_finite::<Dyn>(2, &[0, 1]);
    check_non_finite::<Dyn>(19, &[0, 7, 8, 18]);
}

#[test]
fn a_large_matrix_is_checked_too() {
    let mut a = DMatrix::<f64>::identity(512, 512);
    a[(511, 510)] = f64::NAN;
    assert_eq!(a.lu().unwrap_err().kind(), ErrorKind::NonFinite);
    assert_eq!(a.cholesky().unwrap_err().kind(), ErrorKind::NonFinite);
}

#[test]
fn nan_outranks_a_zero_pivot() {
    let a = dmatrix![0.0, 0.0; 0.0, f64::NAN];
    assert_eq!(a.lu().unwrap_err().kind(), ErrorKind::NonFinite);
    assert_eq!(a.cholesky().unwrap_err().kind(), ErrorKind::NonFinite);
    assert!(a.determinant().is_nan() && a.log_determinant().1.is_nan());
}

#[test]
fn overflow_is_refused() {
    let errors = [
        dmatrix![1e-310, 0.0; 0.0, 1.0].inverse().err(),
        dmatrix![1e-300].solve(dvector![1e300]).err(),
        dmatrix![1e308, 1e308; -1e308, 1e308].lu().err(),
        dmatrix![1e308, 1e308; 1e308, -1e308].ldlt().err(),
    ];
    for error in errors {
        assert!(error.unwrap().to_string().ends_with("the result overflows"));
    }
}

#[test]
fn a_bad_triangle_leaves_the_right_side_alone() {
    let mut x = dvector![1.0, 2.0];
    let (zero, nan) = (dmatrix![1.0, 0.0; 3.0, 0.0], dmatrix![1.0, 0.0; f64::NAN, 1.0]);
    assert_eq!(
        zero.solve_triangular_in_place(Triangle::LOWER, &mut x).unwrap_err().pivot(),
        Some(1)
    );
    let packed = |a: &DMatrix<f64>| LowerTriangular::<f64>::from_fn(2, |i, j| a[(i, j)]);
    assert_eq!(packed(&zero).solve_in_place(&mut x).unwrap_err().pivot(), Some(1));
    let errors = [
        nan.solve_triangular_in_place(Triangle::LOWER.unit(), &mut x),
        nan.t().solve_triangular_in_place(Triangle::UPPER, &mut x),
        packed(&nan).solve_in_place(&mut x),
    ];
    assert_eq!(errors.map(|error| error.unwrap_err().kind()), [ErrorKind::NonFinite; 3]);
    assert_eq!(x, vector![1.0, 2.0]);
}

#[test]
fn nan_in_a_right_side_passes_through_a_factorisation() {
    let x = dmatrix![2.0, 1.0; 1.0, 2.0].lu().unwrap().solve(dmatrix![f64::NAN, 3.0; 1.0, 3.0]);
    assert!(x[(0, 0)].is_nan() && x[(1, 0)].is_nan());
    assert_eq!(x.col(1), vector![1.0, 1.0]);
}
