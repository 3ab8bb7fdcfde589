//! Inverses and determinants: by cofactors at sizes 2 and 3 where they can be trusted, and
//! otherwise by elimination.
//!
//! The guard is that of single matrices. It compares the determinant with the product of the norms
//! of the columns, in squares, so that it also refuses overflow, underflow and NaN.

use num_traits::{Float, NumCast};

use super::vectors::dot;
use super::{identity, lu, multiply};
use crate::batch::layout::Columns;
use crate::batch::pack::Pack;

/// The square of the most by which the determinant may fall short of its bound.
const CANCELLATION: f64 = 4096.0;

/// The adjugate, the determinant, and the mask of the items that pass the guard. `N` is 2 or 3.
#[inline(always)]
fn expand<P: Pack, const N: usize>(a: &Columns<P, N, N>) -> (Columns<P, N, N>, P, P) {
    let mut adjugate = [[P::zero(); N]; N];
    for j in 0..N {
        for i in 0..N {
            let (p, q, r, s) = ((i + 1) % N, (i + 2) % N, (j + 1) % N, (j + 2) % N);
            adjugate[j][i] = match N {
                2 if i == j => a[p][r],
                2 => a[p][r].neg(),
                _ => a[p][r] * a[q][s] - a[p][s] * a[q][r],
            };
        }
    }
    let mut determinant = a[0][0] * adjugate[0][0];
    for j in 1..N {
        determinant = a[0][j].mul_add(adjugate[j][0], determinant);
    }
    // Added to each squared norm, so that their product stays normal.
    let sixteen: P::Lane = NumCast::from(16).unwrap_or(P::Lane::nan());
    let floor = P::splat(P::Lane::min_positive_value().sqrt().sqrt() * sixteen);
    let mut bound = dot(&a[0], &a[0]) + floor;
    for j in 1..N {
        bound = bound * (dot(&a[j], &a[j]) + floor);
    }
    (adjugate, determinant, bound.less(determinant * determinant * P::of(CANCELLATION)))
}

/// The inverse, and the mask of the items that failed, which are NaN.
#[inline(always)]
pub fn inverse<P: Pack, const N: usize>(a: Columns<P, N, N>) -> (Columns<P, N, N>, P) {
    if const { N != 2 && N != 3 } {
        return lu::solve(a, identity());
    }
    let (mut inverse, determinant, is_trusted) = expand(&a);
    multiply(&mut inverse, P::of(1.0) / determinant);
    if !is_trusted.not().any() {
        return (inverse, P::zero());
    }
    let (careful, failed) = lu::solve(a, identity::<P, N>());
    for j in 0..N {
        for i in 0..N {
            inverse[j][i] = is_trusted.select(inverse[j][i], careful[j][i]);
        }
    }
    (inverse, failed & is_trusted.not())
}

#[inline(always)]
pub fn determinant<P: Pack, const N: usize>(a: Columns<P, N, N>) -> P {
    if const { N != 2 && N != 3 } {
        return lu::determinant(a);
    }
    let (_, determinant, is_trusted) = expand(&a);
    if is_trusted.not().any() {
        is_trusted.select(determinant, lu::determinant(a))
    } else {
        determinant
    }
}
