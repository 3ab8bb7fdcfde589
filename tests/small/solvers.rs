//! Solutions and factors are small values too.

use exprmat::small::{Mat, Mat2, Mat3, Vec2, Vec3};
use exprmat::{Error, ErrorKind};

const A: Mat3<f64> = Mat3::new(4.0, 2.0, 0.0, 2.0, 5.0, 2.0, 0.0, 2.0, 10.0);
const X: Vec3<f64> = Vec3::new(1.0, -2.0, 3.0);

#[track_caller]
fn assert_near<const R: usize, const C: usize>(got: Mat<f64, R, C>, wanted: Mat<f64, R, C>) {
    assert!((got - wanted).norm() <= 32.0 * f64::EPSILON * wanted.norm(), "{got} is not {wanted}");
}

#[test]
fn each_solver_finds_the_solution() -> Result<(), Error> {
    let (b, lu, cholesky) = (A * X, A.lu()?, A.cholesky()?);
    for x in [A.solve(b)?, A.inverse()? * b, lu.solve(b), cholesky.solve(b), A.svd()?.solve(b)?] {
        assert_near(x, X);
    }
    assert_near(lu.inverse(), cholesky.inverse());
    assert_eq!([A.determinant(), lu.determinant(), cholesky.determinant()], [144.0; 3]);
    assert!((cholesky.log_determinant() - 144f64.ln()).abs() < 1e-14);

    let tall = A.fixed_cols::<2>(0);
    let gain: Mat<f64, 2, 3> = A.solve(tall)?.t();
    assert_near(gain, Mat::IDENTITY);
    assert_near(tall.least_squares(tall * X.xy())?, X.xy());
    assert_near(tall.pseudo_inverse()? * tall, Mat2::IDENTITY);
    assert_eq!(X.outer(X).rank()?, 1);
    Ok(())
}

#[test]
fn factors_multiply_back() -> Result<(), Error> {
    let l = A.cholesky()?.l();
    assert_eq!(l * l.t(), A);
    let eigen = A.symmetric_eigen()?;
    assert_near(eigen.vectors() * Mat::from_diagonal(eigen.values()) * eigen.vectors().t(), A);
    assert!(eigen.values().x < eigen.values().y);
    let skewed = A + X.skew();
    let svd = skewed.svd()?;
    assert_near(svd.u() * Mat::from_diagonal(svd.singular_values()) * svd.v().t(), skewed);
    assert_near(Mat2::new(0.0, 3.0, 0.0, 0.0).expm()?, Mat2::new(1.0, 3.0, 0.0, 1.0));
    Ok(())
}

#[test]
fn bad_matrices_are_errors() {
    let flat = Mat2::new(1.0, 2.0, 2.0, 4.0);
    assert_eq!(flat.solve(Vec2::X).unwrap_err().kind(), ErrorKind::Singular);
    assert_eq!(flat.inverse().unwrap_err().kind(), ErrorKind::Singular);
    assert_eq!((A * f64::NAN).inverse().unwrap_err().kind(), ErrorKind::NonFinite);
    assert!((-A).cholesky().is_err());
}
