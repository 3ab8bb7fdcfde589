//! Solutions and factors are small values too.

use exprmat::small::{Mat, Mat2, Mat3, Vec2, Vec3};
use exprmat::{DMatrix, Error, ErrorKind, Real, Reduce, linalg::Solve};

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

/// Whole numbers, which are often singular, and now and then an entry that is huge, tiny or not finite.
fn awkward<T: Real, const R: usize, const C: usize>(rng: &mut fastrand::Rng) -> Mat<T, R, C> {
    let odd = [T::nan(), T::infinity(), T::max_value(), T::min_positive_value()];
    Mat::from_fn(|_, _| match rng.usize(..100) {
        k @ ..4 => odd[k],
        _ => T::from(rng.i8(-2..=2)).unwrap(),
    })
}

fn agrees_with_the_factors<T: Real, const N: usize, const K: usize>() {
    let (mut rng, mut counts) = (fastrand::Rng::with_seed(N as u64), [0; 2]);
    for _ in 0..2000 {
        let (a, b) = (awkward::<T, N, N>(&mut rng), awkward::<T, N, K>(&mut rng));
        let dynamic = DMatrix::from_fn(N, N, |i, j| a[(i, j)]);
        match (a.solve(b), dynamic.solve(DMatrix::from_fn(N, K, |i, j| b[(i, j)]))) {
            (Ok(x), Ok(expected)) => {
                let bound =
                    T::epsilon() * dynamic.condition_estimate().unwrap() * expected.norm_max();
                assert!(
                    (*x - &expected).norm_max() <= (bound + bound).max(T::epsilon()),
                    "{a:?} {b:?}"
                );
                counts[0] += 1;
            }
            (Err(error), Err(expected)) => {
                assert_eq!(error.to_string(), expected.to_string());
                counts[1] += 1;
            }
            different => panic!("{a:?} {b:?} {different:?}"),
        }
    }
    assert!(counts[0] > 100 && counts[1] > 100, "{counts:?}");
}

#[test]
fn a_system_in_registers_has_the_solutions_and_errors_of_lu() {
    agrees_with_the_factors::<f32, 2, 1>();
    agrees_with_the_factors::<f64, 3, 6>();
    agrees_with_the_factors::<f32, 4, 2>();
}
