//! Symmetric eigenvalues and the SVD by Jacobi rotations, at sizes 2 and 3.
//!
//! Sweeps go on until no lane needs a rotation. A lane that needs none is turned by the identity.

use super::vectors::dot;
use super::{are_finite, identity, multiply, rescale, spoil};
use crate::batch::layout::Columns;
use crate::batch::pack::Pack;

/// Convergence is quadratic, and takes about five sweeps. An item that needs more than this fails.
const SWEEPS: usize = 32;

/// Runs the body for each pair of indices below 2 or 3, with the two as constants.
macro_rules! for_each_pair {
    ($n:ident, |$p:ident, $q:ident| $body:block) => {
        for_each_pair!($n, $p, $q, $body, (0, 1), (0, $n - 1), (1, $n - 1))
    };
    ($n:ident, $p:ident, $q:ident, $body:block, $first:expr, $($rest:expr),*) => {{
        const { assert!($n == 2 || $n == 3) };
        let ($p, $q): (usize, usize) = $first;
        $body
        $(if const { $n == 3 } {
            let ($p, $q): (usize, usize) = $rest;
            $body
        })*
    }};
}

/// A rotation in a plane.
#[derive(Clone, Copy)]
struct Rotation<P> {
    cos: P,
    sin: P,
}

impl<P: Pack> Rotation<P> {
    /// The rotation with these proportions in the `active` lanes, and the identity elsewhere.
    #[inline(always)]
    fn towards(cos: P, sin: P, active: P) -> Self {
        let (cos, sin) = (active.select(cos, P::of(1.0)), active & sin);
        let length = cos.mul_add(cos, sin * sin).sqrt();
        Self { cos: cos / length, sin: sin / length }
    }

    /// The least rotation that diagonalises `[first, off; off, second]` in the `active` lanes, and
    /// what it moves from `first` to `second`.
    #[inline(always)]
    fn diagonalizing(first: P, second: P, off: P, active: P) -> (Self, P) {
        let half_gap = (second - first) * P::of(0.5);
        let cos = half_gap.abs() + half_gap.mul_add(half_gap, off * off).sqrt();
        let sin = off.neg_if(half_gap.less(P::zero()));
        (Self::towards(cos, sin, active), active & (sin / cos * off))
    }

    #[inline(always)]
    fn turn(self, x: P, y: P) -> (P, P) {
        (x.mul_add(self.cos, (y * self.sin).neg()), x.mul_add(self.sin, y * self.cos))
    }

    #[inline(always)]
    fn turn_columns<const N: usize>(self, a: &mut Columns<P, N, N>, p: usize, q: usize) {
        for i in 0..N {
            (a[p][i], a[q][i]) = self.turn(a[p][i], a[q][i]);
        }
    }
}

#[inline(always)]
fn swap_columns<P: Pack, const N: usize>(a: &mut Columns<P, N, N>, p: usize, q: usize, mask: P) {
    for i in 0..N {
        (a[p][i], a[q][i]) = mask.swap(a[p][i], a[q][i]);
    }
}

/// The rising eigenvalues and the vectors of the symmetric matrix with this lower triangle, and
/// the mask of the items that failed, which are NaN.
#[inline(always)]
pub fn symmetric_eigen<P: Pack, const N: usize>(
    mut a: Columns<P, N, N>,
) -> ((Columns<P, N, 1>, Columns<P, N, N>), P) {
    for_each_pair!(N, |p, q| {
        a[q][p] = a[p][q];
    });
    let is_finite = are_finite(&a);
    let unit = rescale(&mut a);
    let tolerance = P::epsilon() * P::epsilon();
    let (mut vectors, mut unsettled) = (identity::<P, N>(), P::zero());
    for _ in 0..SWEEPS {
        unsettled = P::zero();
        for_each_pair!(N, |p, q| {
            let (first, second, off) = (a[p][p], a[q][q], a[p][q]);
            let negligible = ((first * second).abs() + tolerance) * tolerance;
            let active = negligible.less(off * off) & is_finite;
            if active.any() {
                unsettled = unsettled | active;
                let (rotation, shift) = Rotation::diagonalizing(first, second, off, active);
                (a[p][p], a[q][q], a[p][q]) = (first - shift, second + shift, off & active.not());
                if const { N == 3 } {
                    let r = 3 - p - q;
                    let (i, j, k, l) = (p.min(r), p.max(r), q.min(r), q.max(r));
                    (a[i][j], a[k][l]) = rotation.turn(a[i][j], a[k][l]);
                }
                rotation.turn_columns(&mut vectors, p, q);
            }
        });
        if !unsettled.any() {
            break;
        }
    }
    let mut values = [P::zero(); N];
    for k in 0..N {
        values[k] = a[k][k] * unit;
    }
    for_each_pair!(N, |p, q| {
        let mask = values[q].less(values[p]);
        (values[p], values[q]) = mask.swap(values[p], values[q]);
        swap_columns(&mut vectors, p, q, mask);
    });
    let mut values = [values];
    let failed = (is_finite & are_finite(&values)).not() | unsettled;
    spoil(&mut values, failed);
    spoil(&mut vectors, failed);
    ((values, vectors), failed)
}

/// Rotates the columns of `a` until they are orthogonal. Returns the product of the rotations, and
/// the mask of the items that did not settle. The largest entry of `a` is near `1 / eps`.
#[inline(always)]
fn orthogonalize<P: Pack, const N: usize>(a: &mut Columns<P, N, N>) -> (Columns<P, N, N>, P) {
    let tolerance = P::epsilon() * P::epsilon() * P::of(4.0);
    let (mut v, mut unsettled) = (identity::<P, N>(), P::zero());
    for _ in 0..SWEEPS {
        unsettled = P::zero();
        for_each_pair!(N, |p, q| {
            let (first, second, off) = (dot(&a[p], &a[p]), dot(&a[q], &a[q]), dot(&a[p], &a[q]));
            let active = (first * second).mul_add(tolerance, P::epsilon()).less(off * off);
            if active.any() {
                unsettled = unsettled | active;
                let (rotation, _) = Rotation::diagonalizing(first, second, off, active);
                rotation.turn_columns(a, p, q);
                rotation.turn_columns(&mut v, p, q);
            }
        });
        if !unsettled.any() {
            break;
        }
    }
    (v, unsettled)
}

/// The left vectors, the falling singular values and the right vectors, and the mask of the items
/// that failed, which are NaN.
#[inline(always)]
pub fn svd<P: Pack, const N: usize>(
    mut a: Columns<P, N, N>,
) -> ((Columns<P, N, N>, (Columns<P, N, 1>, Columns<P, N, N>)), P) {
    let is_finite = are_finite(&a);
    let unit = rescale(&mut a);
    // At this scale fourth powers still fit, and what is lost below 1 is less than a rounding.
    multiply(&mut a, P::of(1.0) / P::epsilon());
    let (mut v, unsettled) = orthogonalize(&mut a);
    let mut values = [P::zero(); N];
    for k in 0..N {
        values[k] = dot(&a[k], &a[k]).sqrt();
    }
    for_each_pair!(N, |p, q| {
        let mask = values[p].less(values[q]);
        (values[p], values[q]) = mask.swap(values[p], values[q]);
        swap_columns(&mut a, p, q, mask);
        swap_columns(&mut v, p, q, mask);
    });
    // Dividing the columns by their norms would fail at a low rank. Their QR factors do not.
    let mut u = identity::<P, N>();
    for_each_pair!(N, |p, q| {
        let (top, below) = (a[p][p], a[p][q]);
        let active = (P::epsilon() * P::epsilon()).less(below.abs());
        let rotation = Rotation::towards(top, below.neg(), active);
        for j in p..N {
            (a[j][p], a[j][q]) = rotation.turn(a[j][p], a[j][q]);
        }
        rotation.turn_columns(&mut u, p, q);
    });
    for k in 0..N {
        values[k] = values[k] * P::epsilon() * unit;
        for i in 0..N {
            u[k][i] = u[k][i].neg_if(a[k][k].less(P::zero()));
        }
    }
    let mut values = [values];
    let failed = (is_finite & are_finite(&values)).not() | unsettled;
    spoil(&mut u, failed);
    spoil(&mut values, failed);
    spoil(&mut v, failed);
    ((u, (values, v)), failed)
}
