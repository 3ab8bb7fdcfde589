//! Sound in a cubic room: the wave equation on a 3D grid, by the leapfrog scheme.
//!
//! Each step is one fused pass over seven shifted slices, in place. The program checks itself against
//! the exact solution: the error must be small, and must fall fourfold when the grid is twice as fine.

use std::f64::consts::PI;

use exprmat::tensor::*;

/// The time step over the grid spacing. Above 1/√3 the scheme is unstable.
const COURANT: f64 = 0.5;
const DURATION: f64 = 0.75;

/// Turns the interior of `before`, one time step behind `now`, into that one step ahead.
fn step(now: &Tensor<f64, 3>, before: &mut Tensor<f64, 3>) {
    let inner = now.shape()[0] - 2;
    let at = |i, j, k| now.slice([i..i + inner, j..j + inner, k..k + inner]);
    let around = at(0, 1, 1) + at(2, 1, 1) + at(1, 0, 1) + at(1, 2, 1) + at(1, 1, 0) + at(1, 1, 2);
    let rate = COURANT * COURANT;
    let mut interior = before.slice_mut((1..=inner, 1..=inner, 1..=inner));
    interior.update(|before| at(1, 1, 1) * (2.0 - 6.0 * rate) + around * rate - before);
}

/// The exact pressure: a standing wave. Three lines broadcast to the whole cube.
fn exact(cells: usize, time: f64) -> Tensor<f64, 3> {
    let waves = [1.0, 2.0, 1.0];
    let [x, y, z] = [0, 1, 2].map(|axis| {
        let mut shape = [1; 3];
        shape[axis] = cells + 1;
        Tensor::from_fn(shape, |index| (waves[axis] * PI * index[axis] as f64 / cells as f64).sin())
    });
    let frequency = PI * waves.iter().map(|k| k * k).sum::<f64>().sqrt();
    (x * y * z * (frequency * time).cos()).eval()
}

/// The worst error of a simulation with this many cells along each side.
fn error(cells: usize) -> f64 {
    let time_step = COURANT / cells as f64;
    let steps = (DURATION / time_step).round();
    let (mut before, mut now) = (exact(cells, -time_step), exact(cells, 0.0));
    for _ in 0..steps as usize {
        step(&now, &mut before);
        std::mem::swap(&mut now, &mut before);
    }
    let error = (&now - exact(cells, steps * time_step)).norm_max();
    println!("{cells} cells, {steps} steps: loudest {:.5}, error {error:.2e}", now.norm_max());
    error
}

fn main() {
    let (coarse, fine) = (error(16), error(32));
    assert!(fine < 5e-3, "the simulation should follow the exact solution");
    assert!((3.6..4.4).contains(&(coarse / fine)), "the scheme should be of second order");
}
