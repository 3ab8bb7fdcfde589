//! Dot products, cross products and norms.

use num_traits::Float;

use super::rescale;
use crate::batch::layout::Columns;
use crate::batch::pack::Pack;

/// The sum of the products of the entries.
#[inline(always)]
pub fn dot<P: Pack>(a: &[P], b: &[P]) -> P {
    let mut sum = P::zero();
    for k in 0..a.len() {
        sum = if k == 0 { a[k] * b[k] } else { a[k].mul_add(b[k], sum) };
    }
    sum
}

/// Nothing is fused, so that equal vectors give zero.
#[inline(always)]
pub fn cross<P: Pack>(a: [P; 3], b: [P; 3]) -> [P; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// Divides the items whose squares would overflow or underflow by a power of two. Returns the norm
/// that is left, and that power, which is 1 for the other items.
#[inline(always)]
fn norm_and_unit<P: Pack, const R: usize, const C: usize>(a: &mut Columns<P, R, C>) -> (P, P) {
    let mut squares = dot(a.as_flattened(), a.as_flattened());
    let least = P::splat(P::Lane::min_positive_value() / P::Lane::epsilon());
    let is_safe = least.less(squares) & squares.less(P::splat(P::Lane::infinity()));
    let mut unit = P::of(1.0);
    if is_safe.not().any() {
        let mut scaled = *a;
        unit = is_safe.select(unit, rescale(&mut scaled));
        for j in 0..C {
            for i in 0..R {
                a[j][i] = is_safe.select(a[j][i], scaled[j][i]);
            }
        }
        squares = dot(a.as_flattened(), a.as_flattened());
    }
    (squares.sqrt(), unit)
}

/// The Frobenius norm, which overflows or underflows only if the result does.
#[inline(always)]
pub fn norm<P: Pack, const R: usize, const C: usize>(mut a: Columns<P, R, C>) -> P {
    let (norm, unit) = norm_and_unit(&mut a);
    norm * unit
}

/// Each item over its norm, or zeros if it is zero or not finite.
#[inline(always)]
pub fn normalize_or_zero<P: Pack, const R: usize, const C: usize>(
    mut a: Columns<P, R, C>,
) -> Columns<P, R, C> {
    let (norm, _) = norm_and_unit(&mut a);
    let has_direction = P::zero().less(norm) & norm.less(P::splat(P::Lane::infinity()));
    for j in 0..C {
        for i in 0..R {
            a[j][i] = (a[j][i] / norm) & has_direction;
        }
    }
    a
}
