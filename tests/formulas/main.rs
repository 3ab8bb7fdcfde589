//! Formulas as on paper: their values, their rewrites, and what is refused.

mod exact;
mod fixed;
mod naive;
mod random;
mod refusals;
mod rules;
mod short;
mod symmetry;

use exprmat::num_traits::{NumCast, ToPrimitive};
use exprmat::prelude::*;
use exprmat::{Complex, Field};
use fastrand::Rng;

type C64 = Complex<f64>;

fn narrow<T: Field>(z: C64) -> T {
    let real = |x: f64| <T::Real as NumCast>::from(x).unwrap();
    T::from_parts(real(z.re), real(z.im))
}

fn widen<T: Field>(x: T) -> C64 {
    C64::new(x.real_part().to_f64().unwrap(), x.imag_part().to_f64().unwrap())
}

/// Entries that round in every product.
fn noise<T: Field>(rng: &mut Rng, rows: usize, cols: usize) -> DMatrix<T> {
    let entries: Vec<T> =
        (0..rows * cols).map(|_| narrow(C64::new(rng.f64() - 0.5, rng.f64() - 0.5))).collect();
    DMatrix::from_fn(rows, cols, move |i, j| entries[i + j * rows])
}

/// A general matrix that is far from singular.
fn regular<T: Field>(rng: &mut Rng, side: usize) -> DMatrix<T> {
    let m = noise::<T>(rng, side, side);
    let shift =
        |i, j| narrow::<T>(C64::new(if i == j { 1.0 + (side as f64).sqrt() } else { 0.0 }, 0.0));
    DMatrix::from_fn(side, side, |i, j| m[(i, j)] + shift(i, j))
}

/// A definite matrix that is exactly self-adjoint.
fn definite<T: Field>(rng: &mut Rng, side: usize) -> DMatrix<T> {
    regular::<T>(rng, side).self_adjoint_lower().eval()
}

/// So many matrices of one shape.
fn some<const N: usize>(rows: usize, cols: usize) -> [DMatrix<f64>; N] {
    let mut rng = Rng::with_seed((1000 * rows + cols) as u64);
    std::array::from_fn(|_| noise(&mut rng, rows, cols))
}

/// Whether a plan names this rewrite.
fn fires(plan: &Plan, rule: &str) -> bool {
    plan.to_string().contains(&format!("rewrite: {rule} "))
}
