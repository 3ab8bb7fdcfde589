//! Fits a trend and a yearly cycle to noisy readings, with a standard error for each coefficient.
//!
//! The readings are made from known coefficients, so the program can check its own answer.

use std::f64::consts::TAU;

use exprmat::prelude::*;

const NAMES: [&str; 5] = ["level", "slope", "curve", "sine", "cosine"];
const TRUTH: SVector<f64, 5> = vector![315.0, 0.8, 0.012, 2.6, -1.1];
const NOISE: f64 = 0.3;

/// Noise of variance one: the sum of twelve uniform numbers from a linear congruence.
fn noise(state: &mut u64) -> f64 {
    let mut uniform = || {
        *state = state.wrapping_mul(6364136223846793005).wrapping_add(1);
        (*state >> 11) as f64 / (1u64 << 53) as f64
    };
    (0..12).map(|_| uniform()).sum::<f64>() - 6.0
}

fn main() -> Result<(), exprmat::Error> {
    // One row for each month of forty years, and one column for each term of the model.
    let months = 480;
    let design = Matrix::<f64, Dyn, U5>::from_fn(months, |month, term| {
        let year = month as f64 / 12.0;
        [1.0, year, year * year, (TAU * year).sin(), (TAU * year).cos()][term]
    });
    let mut state = 1;
    let errors = DVector::from_fn(months, |_, _| NOISE * noise(&mut state));
    let readings = (&design * TRUTH + &errors).eval();

    let fit = design.least_squares(&readings)?;
    let residual = (&readings - &design * fit).eval();
    let spread = residual.norm() / ((months - NAMES.len()) as f64).sqrt();

    // The fit is the pseudo-inverse times the readings, so row `k` of that says how much of the
    // noise reaches coefficient `k`.
    let inverse = design.pseudo_inverse()?;
    for (k, name) in NAMES.iter().enumerate() {
        let error = spread * inverse.row(k).norm();
        println!("{name:>6} = {:9.4} ± {error:.4}   (made with {})", fit[k], TRUTH[k]);
        assert!((fit[k] - TRUTH[k]).abs() < 4.0 * error, "{name} is too far off");
    }
    println!(" noise = {spread:9.4}            (made with {NOISE})");
    assert!((spread / NOISE - 1.0).abs() < 0.1);

    // No column can explain any of what is left, and no other fit leaves less.
    assert!((design.t() * &residual).norm() < 1e-12 * design.norm() * readings.norm());
    assert!(residual.norm() <= errors.norm());
    Ok(())
}
