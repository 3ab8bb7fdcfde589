//! Results that are known exactly, and the types that they come in.

use exprmat::prelude::*;

use crate::reference::{C64, Plain};
use crate::samples::{Random, definite, hilbert, indefinite};

#[test]
fn empty_matrices_succeed() {
    let (a, b) = (DMatrix::<f64>::zeros(0, 0), DMatrix::<f64>::zeros(0, 2));
    assert_eq!(a.cholesky().unwrap().solve(&b).shape(), (0, 2));
    assert_eq!(a.ldlt().unwrap().solve(&b).shape(), (0, 2));
    assert_eq!(a.solve(&b).unwrap().shape(), (0, 2));
    let endless = DMatrix::<f64>::zeros(0, usize::MAX / 2);
    assert_eq!(a.solve(&endless).unwrap().shape(), endless.shape());
    assert_eq!(a.inverse().unwrap().shape(), (0, 0));
    assert_eq!((a.determinant(), a.log_determinant()), (1.0, (1.0, 0.0)));
    assert_eq!(a.condition_estimate().unwrap(), 1.0);
    assert_eq!(SMatrix::<f64, 0, 0>::zeros().determinant(), 1.0);
}

#[test]
fn results_keep_fixed_sizes() {
    fn generic<T: Field, N: Dim>(a: &Matrix<T, N, N>, b: &Matrix<T, N, U1>) -> Matrix<T, N, U1> {
        a.lu().unwrap().solve(a.solve(b).unwrap())
    }
    let (a, b) = (matrix![0.0, 2.0, 0.0; 1.0, 0.0, 0.0; 0.0, 0.0, 4.0], vector![4.0, 6.0, 16.0]);
    let x: Vector3<f64> = a.into_dyn().solve(b).unwrap();
    assert_eq!(x, vector![6.0, 2.0, 4.0]);
    let x: Vector3<f64> = a.solve(dvector![4.0, 6.0, 16.0]).unwrap();
    assert_eq!((x, generic(&a, &b)), (vector![6.0, 2.0, 4.0], vector![2.0, 3.0, 1.0]));
}

#[test]
fn determinants_have_the_sign_of_the_permutation() {
    for n in [1, 2, 3, 4, 5, 6, 20, 21] {
        let shift = DMatrix::from_fn(n, n, |i, j| if (i + 1) % n == j { 2.0 } else { 0.0 });
        let sign = if n % 2 == 0 { -1.0 } else { 1.0 };
        assert_eq!(shift.determinant(), sign * 2f64.powi(n as i32));
        let (log_sign, log) = shift.log_determinant();
        assert!(log_sign == sign && (log / n as f64 - 2f64.ln()).abs() < 4.0 * f64::EPSILON);
    }
    let zero = dmatrix![1.0, 2.0; 2.0, 4.0];
    assert_eq!((zero.determinant(), zero.log_determinant()), (0.0, (0.0, f64::NEG_INFINITY)));
}

#[test]
fn a_determinant_leaves_the_range_only_if_it_must() {
    let diagonal = |powers: &[i32]| {
        let n = powers.len();
        DMatrix::from_fn(n, n, |i, j| if i == j { 2f64.powi(powers[i]) } else { 0.0 })
    };
    assert_eq!(diagonal(&[900, 900, -900, -899]).determinant(), 2.0);
    assert_eq!(diagonal(&[-1000, -1000, -1000, 1000, 1000]).determinant(), 2f64.powi(-1000));
    assert_eq!(diagonal(&[900, 900]).determinant(), f64::INFINITY);
    assert_eq!(diagonal(&[-900, -900]).determinant(), 0.0);
    assert!((diagonal(&[900, 900]).log_determinant().1 / 2f64.ln() - 1800.0).abs() < 1e-12);
}

#[test]
fn the_factorisations_agree_on_determinants() {
    for n in [1, 2, 5, 12, 13] {
        let close = |x: f64, y: C64| assert!((y - x).norm() <= 1e-12 * x.abs(), "{x} against {y}");
        let a: DMatrix<C64> = definite::<C64>(n)[0].1.to();
        close(a.cholesky().unwrap().determinant(), a.determinant());
        close(a.cholesky().unwrap().log_determinant().exp(), a.determinant());
        let a: DMatrix<C64> = indefinite::<C64>(n).pop().unwrap().1.to();
        let ((sign, log), (lu_sign, lu_log)) =
            (a.ldlt().unwrap().log_determinant(), a.log_determinant());
        close(a.ldlt().unwrap().determinant(), a.determinant());
        close(sign * log.exp(), lu_sign * lu_log.exp());
    }
}

#[test]
fn the_condition_of_a_hilbert_matrix_at_any_scale() {
    // The largest column sums of H and of its integer inverse give 49/20 * 11865420.
    for scale in [1.0, 1e305, 1e-302] {
        let a: DMatrix<f64> = hilbert(6).map(|_, _, x| x * scale).to();
        let estimate = a.condition_estimate().unwrap();
        assert!((estimate / 29_070_279.0 - 1.0).abs() < 1e-6, "{estimate} at {scale}");
    }
    assert_eq!(Plain::identity(9).to::<f64, Dyn, Dyn>().condition_estimate().unwrap(), 1.0);
}

#[test]
fn an_exact_dependence_gives_a_determinant_of_zero() {
    for (n, k) in [(5, 2), (8, 7), (9, 8), (21, 0), (21, 3), (21, 12), (21, 20)] {
        let a = Random(8).matrix::<f64>(n, n);
        let no_column: DMatrix<f64> = a.map(|_, j, x| x * f64::from(j != k)).to();
        assert_eq!((no_column.determinant(), no_column.t().determinant()), (0.0, 0.0));
        assert_eq!(no_column.lu().unwrap_err().pivot(), Some(k));
        assert_eq!(no_column.t().lu().unwrap_err().pivot(), Some(n - 1));
    }
}

#[test]
fn ties_between_pivots() {
    // Sylvester's Hadamard matrices have orthogonal columns of ones and minus ones.
    for n in [4, 8, 16, 32] {
        let a =
            DMatrix::from_fn(n, n, |i, j| if (i & j).count_ones() % 2 == 0 { 1.0 } else { -1.0 });
        assert_eq!(a.lu().unwrap().inverse(), DMatrix::from_fn(n, n, |i, j| a[(j, i)] / n as f64));
    }
}

#[test]
fn a_complex_pivot_may_be_nearly_infinite() {
    let huge = 1.5 * 2f64.powi(1023);
    let x = dmatrix![C64::new(huge, huge)].solve(dvector![C64::new(huge, 0.0)]).unwrap();
    assert_eq!(x[0], C64::new(0.5, -0.5));
}
