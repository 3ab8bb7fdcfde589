//! Results that are known in closed form, and the types that they come in.

use std::f64::consts::PI;

use exprmat::prelude::*;

use crate::model::*;

#[test]
fn the_second_difference_has_its_known_spectrum() {
    let n = 17;
    let a = DMatrix::from_fn(n, n, |i, j| [2.0, -1.0, 0.0][i.abs_diff(j).min(2)]);
    let (values, singular) =
        (a.symmetric_eigen().unwrap().values(), a.svd().unwrap().singular_values());
    for k in 0..n {
        let expected = 2.0 - 2.0 * (PI * (k + 1) as f64 / (n + 1) as f64).cos();
        assert_small((values[k] - expected).abs(), 16.0 * f64::EPSILON, "eigenvalue");
        assert_small((singular[n - 1 - k] - expected).abs(), 32.0 * f64::EPSILON, "singular value");
    }
}

#[test]
fn a_hermitian_matrix_is_read_from_its_lower_triangle() {
    let nan = f64::NAN;
    let a =
        dmatrix![C64::new(1.0, nan), C64::new(nan, nan); C64::new(3.0, 4.0), C64::new(1.0, 9.0)];
    assert_eq!(a.symmetric_eigenvalues().unwrap(), vector![-4.0, 6.0]);
}

#[test]
fn a_diagonal_keeps_its_digits_at_any_scale() {
    for scale in [1f64, 1e-100, 3e300, 1e-110] {
        let d = [3.0 * scale, -7.0 * scale, 0.0, 1e-190 * scale];
        let a = DMatrix::from_fn(4, 4, |i, j| if i == j { d[i] } else { 0.0 });
        assert_eq!(a.symmetric_eigenvalues().unwrap(), vector![d[1], 0.0, d[3], d[0]]);
        for (value, expected) in a.singular_values().unwrap().iter().zip([-d[1], d[0], d[3], 0.0]) {
            assert_small((value - expected).abs(), 4.0 * f64::EPSILON * expected, "singular value");
        }
        check_svd(&a, "diagonal");
        assert_eq!((a.qr().q(), a.qr().r()), (DMatrix::identity(4, 4), a));
    }
}

#[test]
fn small_singular_values_of_scaled_columns_keep_their_digits() {
    let (a, scales) =
        (dmatrix![0.6, -0.8, 0.0; 0.48, 0.36, -0.8; 0.64, 0.48, 0.6], [1e-40, 1.0, 1e-20]);
    let svd = DMatrix::<f64>::from_fn(3, 3, |i, j| a[(i, j)] * scales[j]).svd().unwrap();
    for (value, expected) in svd.singular_values().iter().zip([1.0, 1e-20, 1e-40]) {
        assert_small((value / expected - 1.0).abs(), 8.0 * f64::EPSILON, "singular value");
    }
    assert_small((svd.condition_number() / 1e40 - 1.0).abs(), 16.0 * f64::EPSILON, "condition");
}

#[test]
fn subnormal_and_nearly_infinite_entries_are_decomposed() {
    let a = dmatrix![3.0, 0.0; 4.0, 5.0];
    for scale in [1e-310, 2e307] {
        let a = DMatrix::<f64>::from_fn(2, 2, |i, j| a[(i, j)] * scale);
        assert_small((a.singular_values().unwrap()[0] / scale - 45f64.sqrt()).abs(), 1e-12, "svd");
        assert_small((a.qr().r()[(0, 1)].abs() / scale - 4.0).abs(), 1e-12, "qr");
        assert_eq!(a.rank().unwrap(), 2);
    }
}

#[test]
fn a_tolerance_drops_small_singular_values() {
    let svd = dmatrix![2.0, 0.0; 0.0, 1e-3].svd().unwrap().with_tolerance(1e-2);
    assert_eq!(svd.pseudo_inverse().unwrap(), matrix![0.5, 0.0; 0.0, 0.0]);
    assert_eq!(DMatrix::<f64>::zeros(2, 2).svd().unwrap().condition_number(), f64::INFINITY);
}

#[test]
fn results_keep_the_sizes_of_their_operands() {
    let a = Matrix4::<f64>::identity();
    let (qr, svd, eigen) = (a.qr(), a.svd().unwrap(), a.symmetric_eigen().unwrap());
    let squares: [Matrix4<f64>; 6] =
        [qr.q(), qr.r(), svd.u(), svd.v(), eigen.vectors(), a.pseudo_inverse().unwrap()];
    assert_eq!(squares, [a; 6]);
    let ones = Vector4::<f64>::ones();
    let columns: [Vector4<f64>; 4] = [
        svd.singular_values(),
        eigen.values(),
        qr.solve(&ones).unwrap(),
        a.least_squares(&ones).unwrap(),
    ];
    assert_eq!(columns, [ones; 4]);
    // No factor takes room for the square of the longer side.
    type Wide = exprmat::linalg::Svd<f64, U3, Const<1000>>;
    assert!(size_of::<Wide>() < 3 * size_of::<SMatrix<f64, 3, 1000>>());
}
