//! The heat equation on a square plate whose edges are held at zero, by a five-point stencil.
//!
//! Each step is one fused loop over five shifted blocks. The program checks itself against the
//! exact solution: the error must be small, and must fall fourfold when the grid is twice as fine.

use std::f64::consts::PI;

use exprmat::generate;
use exprmat::prelude::*;

/// The time step over the square of the grid spacing. Above 1/4 the scheme is unstable.
const RATE: f64 = 0.2;
const DURATION: f64 = 1.0 / 128.0;

/// Writes the interior of `next`, one time step after `now`.
fn step(now: &DMatrix<f64>, next: &mut DMatrix<f64>) {
    let inner = now.nrows() - 2;
    let shifted = |i, j| now.block(i, j, inner, inner);
    let neighbours = shifted(0, 1) + shifted(2, 1) + shifted(1, 0) + shifted(1, 2);
    let after = shifted(1, 1) * (1.0 - 4.0 * RATE) + neighbours * RATE;
    next.block_mut(1, 1, inner, inner).assign(after);
}

/// The exact temperature: two standing waves, each of which fades at its own rate.
fn exact(cells: usize, time: f64) -> DMatrix<f64> {
    let sine = |waves: f64| generate::linspace(cells + 1, 0.0, waves * PI).array().sin().eval();
    let mode = |down: f64, across: f64| {
        let fade = (-(down * down + across * across) * PI * PI * time).exp();
        sine(down).into_expr().outer(sine(across)) * fade
    };
    (mode(1.0, 1.0) + mode(2.0, 3.0) * 0.5).eval()
}

/// The worst error of a simulation with this many cells along each side.
fn error(cells: usize) -> f64 {
    let time_step = RATE / (cells * cells) as f64;
    let steps = (DURATION / time_step).round();
    let (mut now, mut next) = (exact(cells, 0.0), DMatrix::zeros(cells + 1, cells + 1));
    for _ in 0..steps as usize {
        step(&now, &mut next);
        std::mem::swap(&mut now, &mut next);
    }
    let error = (&now - exact(cells, steps * time_step)).norm_max();
    println!("{cells} cells, {steps} steps: hottest {:.5}, error {error:.2e}", now.norm_max());
    error
}

fn main() {
    let (coarse, fine) = (error(32), error(64));
    assert!(fine < 5e-4, "the simulation should follow the exact solution");
    assert!((3.8..4.2).contains(&(coarse / fine)), "the scheme should be of second order");
}
