//! The 1-norm of a matrix, and its estimate from products with vectors.

use expr_eval::blocks::Factor;
use expr_storage::{Field, View};
use num_traits::{Float, One, Zero};

use super::pivots::largest;
use super::scalars::{real, sign};

/// The largest sum of the moduli in a column of the square `a`, times `scale`.
pub fn one_norm<T: Field>(a: View<'_, T>, scale: T::Real) -> T::Real {
    let (n, a, zero) = (a.shape().rows, Factor::plain(a), T::Real::zero());
    (0..n)
        .map(|j| (0..n).fold(zero, |sum, i| sum + a.at(i, j).modulus() * scale))
        .fold(zero, Float::max)
}

/// Estimates the 1-norm of `scale` times a matrix by the method of Hager and Higham, which climbs
/// toward the largest column. `apply(x, adjoint)` multiplies by the matrix or by its adjoint, and
/// `x` is room for one column. Overflow gives infinity.
pub fn estimate_norm<T: Field>(
    x: &mut [T],
    scale: T::Real,
    apply: &dyn Fn(&mut [T], bool),
) -> T::Real {
    const CLIMBS: usize = 5;
    let (n, zero, one) = (x.len(), T::Real::zero(), T::Real::one());
    // The norm of the product with a vector of unit norm, which is a lower bound.
    let probe = |x: &mut [T], entry: &dyn Fn(usize) -> T::Real| {
        x.iter_mut().enumerate().for_each(|(i, x)| *x = T::from_real(entry(i) * scale));
        apply(x, false);
        let norm = x.iter().fold(zero, |sum, x| sum + x.modulus());
        if norm.is_nan() { Float::infinity() } else { norm }
    };
    let mut best = probe(x, &|_| real(1.0 / n as f64));
    if n < 2 {
        return best;
    }
    let mut last = None;
    for _ in 0..CLIMBS {
        x.iter_mut()
            .for_each(|x| *x = if x.is_zero() { T::one() } else { sign(*x) }.times_real(scale));
        apply(x, true);
        let (column, _) = largest(x);
        if last.replace(column) == Some(column) {
            break;
        }
        best = best.max(probe(x, &|i| if i == column { one } else { zero }));
    }
    // Alternating signs catch the matrices on which the climb stalls.
    let ramp = |i: usize| (1.0 + i as f64 / (n - 1) as f64) / (1.5 * n as f64);
    best.max(probe(x, &|i| real(if i % 2 == 0 { ramp(i) } else { -ramp(i) })))
}
