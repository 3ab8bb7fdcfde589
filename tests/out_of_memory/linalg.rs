//! Solvers, decompositions and geometry.

use std::fmt::Debug;

use exprmat::geometry::{Affine, UnitQuaternion};
use exprmat::linalg::Triangle;
use exprmat::prelude::*;
use exprmat::{Complex, Error};

use crate::{each_refuses, number, refusals, sample};

/// [`refusals`] for a call that replaces `b`.
#[track_caller]
fn in_place<B: Clone + PartialEq + Debug + AsRef<[T]> + AsMut<[T]>, T: Field>(
    b: &B,
    call: impl Fn(&mut B) -> Result<(), Error>,
) {
    let (mut expected, mut x) = (b.clone(), b.clone());
    call(&mut expected).unwrap();
    refusals(|| {
        x.as_mut().copy_from_slice(b.as_ref());
        let result = call(&mut x);
        let near = |(&x, &y): (&T, &T)| (x - y).modulus() < number(1e-9);
        assert!(if result.is_ok() {
            x.as_ref().iter().zip(expected.as_ref()).all(near)
        } else {
            x == *b
        });
        result
    });
}

fn square_systems<T: Field>(n: usize) {
    let (a, b) = (sample::<T>(n, n), sample::<T>(n, 9));
    let (lu, cholesky, ldlt) = (a.lu().unwrap(), a.cholesky().unwrap(), a.ldlt().unwrap());
    let packed = LowerTriangular::<T>::from_expr(&a);
    each_refuses! {
        a.solve(&b);
        (&a + &a).solve(&a * &b);
        a.lower().solve(&b);
        a.col(0).as_diagonal().solve(&b);
        a.solve_triangular(Triangle::UPPER, &b);
        a.inverse();
        (&a + &a).try_determinant();
        (&a + &a).try_log_determinant();
        a.condition_estimate();
        (&a + &a).lu();
        (&a + &a).cholesky();
        (&a + &a).ldlt();
        lu.try_solve(&b);
        cholesky.try_solve(&b);
        ldlt.try_solve(&b);
        packed.solve(&b);
    }
    in_place(&b, |b| lu.try_solve_in_place(b));
    in_place(&b, |b| cholesky.try_solve_in_place(b));
    in_place(&b, |b| ldlt.try_solve_in_place(b));
    in_place(&b, |b| packed.solve_in_place(b));
    in_place(&b, |b| (&a + &a).solve_triangular_in_place(Triangle::LOWER, b));
}

#[test]
fn solving_square_systems() {
    [2, 4, 12, 40].into_iter().for_each(square_systems::<f64>);
    square_systems::<Complex<f64>>(3);
    let (large, mut shift) = (sample::<f64>(200, 200), DMatrix::<f64>::identity(4, 4));
    shift[(0, 3)] = 1e9;
    each_refuses! {
        large.lu();
        large.cholesky();
        shift.inverse();
    }
}

fn least_squares<T: Field>(rows: usize, cols: usize) {
    let (a, b) = (sample::<T>(rows, cols), sample::<T>(rows, 2));
    // The short third column is the difference of the first two, which takes more factorisations.
    let low = DMatrix::from_fn(rows, 3, |i, j| {
        number::<T>([1e6 + (i * i) as f64, 1e6, (i * i) as f64][j])
    });
    let (qr, pivoted, low_qr) = (a.qr(), a.pivoted_qr(), low.pivoted_qr());
    each_refuses! {
        (&a + &a).try_qr();
        a.try_pivoted_qr();
        (&low + &low).try_pivoted_qr();
        a.least_squares(&b);
        a.t().least_squares(a.t().col(0));
        low.least_squares(&b);
        a.rank();
        qr.solve(&b);
        pivoted.solve(&b);
        low_qr.solve(&b);
    }
    let by_rows = b.eval_as::<RowMajor>();
    in_place(&b, |b| qr.solve_in_place(b));
    in_place(&by_rows, |b| qr.solve_in_place(b));
    in_place(&by_rows, |b| pivoted.solve_in_place(b));
}

#[test]
fn qr_and_least_squares() {
    least_squares::<f64>(6, 4);
    least_squares::<Complex<f64>>(14, 10);
    // Panels of this height need more workspace than the stack gives.
    let (tall, b) = (sample::<f64>(600, 20), sample::<f64>(600, 10));
    let (qr, wide) = (tall.qr(), sample::<f64>(40, 260));
    each_refuses! {
        tall.try_qr();
        wide.rank();
    }
    in_place(&b, |b| qr.solve_in_place(b));
}

fn spectra<T: Field>(n: usize) {
    let (a, square) = (sample::<T>(n + 2, n), sample::<T>(n, n));
    let svd = a.svd().unwrap();
    each_refuses! {
        a.svd();
        a.t().svd();
        a.singular_values();
        a.pseudo_inverse();
        svd.solve(&a);
        svd.pseudo_inverse();
        square.symmetric_eigen();
        square.symmetric_eigenvalues();
        a.full_svd();
        a.t().null_space();
        square.generalized_symmetric_eigen(&square);
    }
}

#[test]
fn singular_values_and_symmetric_eigenvalues() {
    spectra::<f64>(5);
    spectra::<Complex<f64>>(3);
}

#[test]
fn spectra_whose_working_memory_is_on_the_heap() {
    let (a, mut graded) = (sample::<f64>(64, 64), sample::<f64>(12, 12));
    graded[(0, 0)] = 1e9;
    each_refuses! {
        a.svd();
        a.symmetric_eigen();
        a.cols(..8).singular_values();
        graded.symmetric_eigenvalues();
    }
}

#[test]
fn general_eigenvalues() {
    // Units of very different sizes make balancing take part.
    let a =
        DMatrix::from_fn(6, 6, |i, j| (1.0 + (i * j % 5) as f64) * 4f64.powi(i as i32 - j as i32));
    each_refuses! {
        a.eigenvalues();
        a.eigen();
        a.cast::<Complex<f64>>().eigen();
        a.schur();
    }
}

#[test]
fn matrix_functions_and_equations() {
    let a = sample::<f64>(12, 12);
    each_refuses! {
        a.expm();
        a.logm();
        a.sqrtm();
        a.matrix_power(-3);
        a.solve_sylvester(&a + &a, &a);
        a.solve_lyapunov(&a);
        (&a + &a).solve_discrete_lyapunov(&a);
    }
}

#[test]
fn geometry_needs_no_memory() {
    let turn = || UnitQuaternion::from_axis_angle(vector![1.0, 2.0, 2.0], 0.5);
    assert_eq!(refusals(|| UnitQuaternion::from_matrix(turn()?.to_matrix())), 0);
    assert_eq!(refusals(|| Affine::<f64, 3>::from_matrix(Matrix4::identity())?.inverse()), 0);
}
