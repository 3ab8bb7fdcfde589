//! Inverses and determinants: by cofactors at sizes 2 to 4 where they can be trusted, and
//! otherwise by elimination.
//!
//! The guard is that of single matrices. It compares the determinant with the product of the norms
//! of the columns, in squares, so that it also refuses overflow, underflow and NaN.

use num_traits::{Float, NumCast};

use super::{identity, lu, multiply};
use crate::batch::layout::{Columns, Place};
use crate::batch::pack::Pack;
use crate::batch::tree::{Tree, columns};

/// The square of the most by which the determinant may fall short of its bound.
const CANCELLATION: f64 = 4096.0;

/// The 2x2 minor of these rows and columns.
#[inline(always)]
fn minor<P: Pack, const N: usize>(
    a: &Columns<P, N, N>,
    [r, s]: [usize; 2],
    [p, q]: [usize; 2],
) -> P {
    a[p][s].neg().mul_add(a[q][r], a[p][r] * a[q][s])
}

/// The cofactor of row `i` and column `j`. `N` is 2 to 4.
#[inline(always)]
fn cofactor<P: Pack, const N: usize>(a: &Columns<P, N, N>, i: usize, j: usize) -> P {
    let (r, s, p, q) = ((i + 1) % N, (i + 2) % N, (j + 1) % N, (j + 2) % N);
    let value = match N {
        2 => a[p][r],
        3 => return minor(a, [r, s], [p, q]),
        _ => {
            // Along the row that is paired with `i`, so that the cofactors share twelve minors.
            let (row, others) = (i ^ 1, if i < 2 { [2, 3] } else { [0, 1] });
            let [p, q, t] = [[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]][j];
            let sum = a[p][row] * minor(a, others, [q, t]) - a[q][row] * minor(a, others, [p, t]);
            a[t][row].mul_add(minor(a, others, [p, q]), sum)
        }
    };
    if (i + j).is_multiple_of(2) { value } else { value.neg() }
}

/// The adjugate, the determinant, and the mask of the items that pass the guard. `N` is 2 to 4.
#[inline(always)]
fn expand<P: Pack, const N: usize>(a: &Columns<P, N, N>) -> (Columns<P, N, N>, P, P) {
    let mut adjugate = [[P::zero(); N]; N];
    unrolled!(j in 0..N, {
        for i in 0..N {
            adjugate[j][i] = cofactor(a, j, i);
        }
    });
    let mut determinant = a[0][0] * adjugate[0][0];
    for j in 1..N {
        determinant = a[0][j].mul_add(adjugate[j][0], determinant);
    }
    // Added to each squared norm, so that their product stays normal.
    let sixteen: P::Lane = NumCast::from(16).unwrap_or(P::Lane::nan());
    let floor = P::splat(P::Lane::min_positive_value().sqrt().sqrt() * sixteen);
    let mut squares = [floor; N];
    for j in 0..N {
        for i in 0..N {
            squares[j] = a[j][i].mul_add(a[j][i], squares[j]);
        }
    }
    let mut bound = squares[0];
    for j in 1..N {
        bound = bound * squares[j];
    }
    (adjugate, determinant, bound.less(determinant * determinant * P::of(CANCELLATION)))
}

#[inline(always)]
fn guarded_inverse<P: Pack, const N: usize>(a: &Columns<P, N, N>) -> (Columns<P, N, N>, P) {
    let (mut adjugate, determinant, is_trusted) = expand(a);
    multiply(&mut adjugate, P::of(1.0) / determinant);
    (adjugate, is_trusted)
}

/// Reads a pack a second time, for a rare path that starts afresh. Whatever that path kept from the
/// common one would be stored on both.
#[inline(always)]
fn again<P: Pack, const N: usize>(tree: &impl Tree<P::Lane>, place: Place) -> Columns<P, N, N> {
    #[cold]
    #[inline(never)]
    fn hidden(index: usize) -> usize {
        core::hint::black_box(index)
    }

    columns(tree, Place { block: hidden(place.block), ..place })
}

/// The inverse, and the mask of the items that failed, which are NaN.
#[inline(always)]
pub fn inverse<P: Pack, const N: usize>(
    tree: &impl Tree<P::Lane>,
    place: Place,
) -> (Columns<P, N, N>, P) {
    let a = columns(tree, place);
    if const { N < 2 || N > 4 } {
        return lu::solve(a, identity());
    }
    let (inverse, is_trusted) = guarded_inverse(&a);
    if !is_trusted.not().any() {
        return (inverse, P::zero());
    }
    let a = again(tree, place);
    let (careful, failed) = lu::solve(a, identity::<P, N>());
    let (mut inverse, is_trusted) = guarded_inverse(&a);
    for j in 0..N {
        for i in 0..N {
            inverse[j][i] = is_trusted.select(inverse[j][i], careful[j][i]);
        }
    }
    (inverse, failed & is_trusted.not())
}

#[inline(always)]
pub fn determinant<P: Pack, const N: usize>(tree: &impl Tree<P::Lane>, place: Place) -> P {
    let a = columns::<P, N, N>(tree, place);
    if const { N < 2 || N > 4 } {
        return lu::determinant(a);
    }
    let (_, determinant, is_trusted) = expand(&a);
    if is_trusted.not().any() {
        is_trusted.select(determinant, lu::determinant::<P, N>(again(tree, place)))
    } else {
        determinant
    }
}
