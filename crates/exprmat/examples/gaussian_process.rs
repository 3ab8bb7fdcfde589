//! Fits a Gaussian process to noisy samples of a curve, from the formulas of a textbook.
//!
//! No inverse below is formed. The program prints the steps that are taken instead, and checks the
//! fit against the curve and against the same steps written by hand.

use exprmat::generate::{identity, linspace};
use exprmat::prelude::*;

const NOISE: f64 = 0.05;
const LENGTH: f64 = 0.6;

fn curve(x: f64) -> f64 {
    x.sin() + 0.3 * (3.0 * x).cos()
}

/// The squared exponential covariance of each of `a` with each of `b`.
fn kernel(a: &DVector<f64>, b: &DVector<f64>) -> DMatrix<f64> {
    let gaps = a.replicate(1, b.len()).rowwise() - b.t();
    (gaps.array().square() * (-0.5 / (LENGTH * LENGTH))).exp().matrix().eval()
}

fn main() -> Result<(), exprmat::Error> {
    let (n, m) = (400, 60);
    let (x, x_new) = (linspace(n, 0.0, 10.0).eval(), linspace(m, 0.5, 9.5).eval());
    // Errors that are spread evenly, with a standard deviation of `NOISE`.
    let error =
        |i: usize| (((i * i) as f64 * 0.618_033_988_75).fract() - 0.5) * NOISE * 12f64.sqrt();
    let y = DVector::from_fn(n, |i, _| curve(x[i]) + error(i));
    let (k, k_cross, k_new) = (kernel(&x, &x), kernel(&x, &x_new), kernel(&x_new, &x_new));

    let k_noisy = &k + identity(n, n) * (NOISE * NOISE);
    let mean = k_cross.t() * k_noisy.inv() * &y;
    let covariance = &k_new - k_cross.t() * k_noisy.inv() * &k_cross;
    println!("The mean: {}\n\nThe covariance: {}\n", mean.explain(), covariance.explain());
    let (mean, covariance) = (mean.try_eval()?, covariance.try_eval()?);

    let spread = covariance.diagonal().array().sqrt().matrix().eval();
    for i in (0..m).step_by(10) {
        let (x, truth) = (x_new[i], curve(x_new[i]));
        println!("f({x:4.2}) = {:6.3} ± {:.3}   (made with {truth:6.3})", mean[i], spread[i]);
    }
    let misses = (&mean - x_new.map(curve)).array().abs();
    assert!(misses.lt(spread.array() * 4.0).all(), "the curve is outside the error bars");
    assert!(spread.array().lt(NOISE / 2.0).all(), "many samples say more than one");

    let cholesky = k_noisy.cholesky()?;
    let half = cholesky.solve_l(&k_cross);
    assert!(mean.approx_eq(k_cross.t() * cholesky.solve(&y), 1e-10, 0.0));
    assert!(covariance.approx_eq(&k_new - half.t() * &half, 1e-10, 0.0));
    assert_eq!(covariance, covariance.t().eval(), "a covariance is exactly symmetric");
    Ok(())
}
