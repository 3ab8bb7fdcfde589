//! Factorisations inside `parallel` solve as well as outside it, and refuse the same matrices.

use exprmat::prelude::*;
use exprmat::{Complex, Error, parallel};

use crate::{in_any_pool, rough};

/// Several blocks of columns, and a few more.
const N: usize = 389;

fn definite<T: Field>(n: usize) -> DMatrix<T> {
    let (a, shift) = (rough::<T>(n, n), T::from_real(exprmat::num_traits::cast(40).unwrap()));
    DMatrix::from_fn(n, n, |i, j| if i == j { shift } else { a[(i, j)] + a[(j, i)].conjugate() })
}

#[test]
fn lu_solves() {
    let (a, b) = (rough::<f64>(N, N), rough::<f64>(N, 1));
    let x = in_any_pool(|| a.solve(&b).unwrap());
    assert!((&a * &x - &b).norm() < 1e-14 * a.norm() * x.norm());
}

#[test]
fn cholesky_solves() {
    let (a, b) = (definite::<f64>(N), rough::<f64>(N, 2));
    let x = in_any_pool(|| a.cholesky().unwrap().solve(&b));
    assert!((&a * &x - &b).norm() < 1e-15 * a.norm() * x.norm());
}

#[test]
fn many_right_sides_are_solved_in_groups() {
    let (a, b) = (rough::<f64>(170, 170), rough::<f64>(170, 301));
    let x = in_any_pool(|| a.solve(&b).unwrap());
    assert!((&a * &x - &b).norm() < 1e-15 * a.norm() * x.norm());
}

#[test]
fn qr_solves() {
    let (a, b) = (rough::<f64>(N + 3, N), rough::<f64>(N + 3, 1));
    let x = in_any_pool(|| a.qr().solve(&b).unwrap());
    assert!((a.t() * (&a * &x - &b)).norm() < 1e-15 * a.norm_squared() * x.norm());

    // Reflectors keep the norm of each column, also of those that get no reflector of their own.
    let wide = rough::<f64>(N, N + 70);
    let r = parallel(|| wide.qr()).r();
    assert!((r.colwise().norm() - wide.colwise().norm()).norm() < 1e-12);
    assert!((r.t() * r.col(N + 69) - wide.t() * wide.col(N + 69)).norm() < 1e-11);
}

#[test]
fn complex_products_in_a_solver_are_shared_too() {
    let (a, b) = (definite::<Complex<f32>>(N), rough::<Complex<f32>>(N, 1));
    let x = parallel(|| a.cholesky()).unwrap().solve(&b);
    assert!((&a * &x - &b).norm() < 1e-6 * a.norm() * x.norm());
}

#[test]
fn refusals_name_the_same_pivot() {
    let why = |error: Error| (error.kind(), error.pivot());
    let mut a = definite::<f32>(N);
    a.row_mut(150).fill(0.0);
    a.col_mut(150).fill(0.0);
    let refusals = |a: &DMatrix<f32>| [a.lu().err().map(why), a.cholesky().err().map(why)];
    assert_eq!(
        parallel(|| refusals(&a)),
        [exprmat::ErrorKind::Singular, exprmat::ErrorKind::Indefinite]
            .map(|kind| Some((kind, Some(150))))
    );
    a[(N - 1, 300)] = f32::NAN;
    assert_eq!(parallel(|| refusals(&a)), [Some((exprmat::ErrorKind::NonFinite, None)); 2]);
}
