//! Seeded matrices, of the kinds that trouble solvers.

use exprmat::prelude::*;

use crate::reference::{C64, Plain, epsilon, narrow, widen};

pub struct Random(pub u64);

impl Random {
    /// A number between -1 and 1.
    pub fn number(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 11) as f64 / (1u64 << 52) as f64 - 1.0
    }

    /// A matrix that `T` holds exactly.
    pub fn matrix<T: Field>(&mut self, rows: usize, cols: usize) -> Plain {
        rounded::<T>(&Plain::new(rows, cols, |_, _| C64::new(self.number(), self.number())))
    }
}

pub fn rounded<T: Field>(a: &Plain) -> Plain {
    a.map(|_, _, x| widen(narrow::<T>(x)))
}

pub fn hilbert(n: usize) -> Plain {
    Plain::new(n, n, |i, j| (1.0 / (i + j + 1) as f64).into())
}

/// A scale whose fourth power is out of the range of `T`.
pub fn huge<T: Field>() -> f64 {
    if epsilon::<T>() < 1e-10 { 1e100 } else { 1e15 }
}

/// `a` and its kin, which are self-adjoint or definite if it is.
fn family<T: Field>(a: Plain, random: &mut Random) -> Vec<(&'static str, Plain)> {
    let n = a.rows;
    let scaled = |by: &[f64]| rounded::<T>(&a.map(|i, j, x| x * (by[i] * by[j])));
    let grades: Vec<_> = (0..n).map(|i| epsilon::<T>().powf(0.5 * i as f64 / n as f64)).collect();
    let wild: Vec<_> = (0..n).map(|_| epsilon::<T>().powf(0.25 * random.number())).collect();
    let mut all = vec![
        ("random", rounded::<T>(&a)),
        ("graded", scaled(&grades)),
        ("badly scaled", scaled(&wild)),
        ("huge", scaled(&vec![huge::<T>().sqrt(); n])),
        ("tiny", scaled(&vec![huge::<T>().sqrt().recip(); n])),
    ];
    // The condition number grows by a factor of about 32 with each row.
    if 32f64.powi(n as i32) * epsilon::<T>() < 1.0 {
        all.push(("Hilbert", rounded::<T>(&hilbert(n))));
    }
    all
}

pub fn general<T: Field>(n: usize) -> Vec<(&'static str, Plain)> {
    let random = &mut Random(n as u64);
    family::<T>(random.matrix::<T>(n, n), random)
}

pub fn definite<T: Field>(n: usize) -> Vec<(&'static str, Plain)> {
    let random = &mut Random(100 + n as u64);
    let root = random.matrix::<T>(n, n + 2);
    family::<T>(root.times(&root.adjoint()).mirrored(), random)
}

/// Self-adjoint matrices. One has zeros on its diagonal, so that it needs 2x2 pivots.
pub fn indefinite<T: Field>(n: usize) -> Vec<(&'static str, Plain)> {
    let random = &mut Random(200 + n as u64);
    let a = random.matrix::<T>(n, n).mirrored();
    let hollow = a.map(|i, j, x| if i == j && n > 1 { 0.0.into() } else { x });
    let mut all = family::<T>(a, random);
    all.push(("hollow", hollow));
    all
}

/// `a` with NaN wherever a symmetric factorisation must not look.
pub fn lower_only(a: &Plain) -> Plain {
    a.map(|i, j, x| {
        C64::new(if i < j { f64::NAN } else { x.re }, if i <= j { f64::NAN } else { x.im })
    })
}
