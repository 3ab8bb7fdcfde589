//! Inverses and determinants by cofactors, at sizes 2 to 4, where they can be trusted.
//!
//! The guard compares the determinant with the product of the norms of the columns, which bounds
//! it and the terms that it sums. If the two are close, little has cancelled, so the result is
//! accurate. Partial pivoting ignores the scale of a column, so it would lose no pivot either, and
//! the two methods agree on what is singular.
//!
//! The guard works on squares. They leave the range of the scalar long before a cofactor does, so
//! the same comparison refuses overflow, underflow and NaN.

use expr_eval::blocks::Factor;
use expr_eval::quad::{Expansion, expand, expand_two};
use expr_storage::{Dim, Field, Real, View};

use super::support::finite::are_finite;
use super::support::matrices::{from_fn, zeros};
use super::support::scalars::real;
use crate::Matrix;

/// The square of the most by which the determinant may fall short of its bound.
const CANCELLATION: f64 = 4096.0;

/// A small matrix as an array of columns.
type Columns<T, const N: usize> = [[T; N]; N];

/// What cofactors give: the determinant, the inverse, and whether the guard accepts them.
struct Cofactors<T, const N: usize> {
    determinant: T,
    inverse: Columns<T, N>,
    trusted: bool,
}

/// Whether `D` allows the size `n`.
const fn allows<D: Dim>(n: usize) -> bool {
    match (D::FIXED, D::MAX) {
        (Some(size), _) => size == n,
        (_, Some(most)) => n <= most,
        _ => true,
    }
}

/// Stamps out a choice among the formulas, of which only those that `D` allows are compiled.
macro_rules! by_size {
    ($a:ident, |$cofactors:ident| $result:expr) => {
        by_size!($a, $cofactors, $result, 2 two, 3 three, 4 four)
    };
    ($a:ident, $cofactors:ident, $result:expr, $($n:literal $formula:ident),*) => {{
        $(if const { allows::<D>($n) } && $a.shape().rows == $n {
            let $cofactors = $formula(Factor::plain($a));
            return if $cofactors.trusted { Some($result) } else { None };
        })*
        None
    }};
}

/// The inverse of the square `a`, if a closed form gives it and there is memory for it.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn inverse<T: Field, D: Dim>(a: View<'_, T>) -> Option<Matrix<T, D, D>> {
    let n = a.shape().rows;
    by_size!(a, |cofactors| {
        let mut inverse = zeros(n, n).ok()?;
        inverse.as_mut_slice().copy_from_slice(cofactors.inverse.as_flattened());
        inverse
    })
}

/// The determinant of the square `a`, if a closed form gives it.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn determinant<T: Field, D: Dim>(a: View<'_, T>) -> Option<T> {
    by_size!(a, |cofactors| cofactors.determinant)
}

/// The inverse of a 4x4 whose last row is `(0, 0, 0, 1)`, if a closed form gives it. A long
/// translation fails the general guard, though it cancels with nothing.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn affine_inverse<T: Field, D: Dim>(a: View<'_, T>) -> Option<Matrix<T, D, D>> {
    if const { allows::<D>(4) } && a.shape().rows == 4 {
        let (a, last_row) = (Factor::plain(a), [T::zero(), T::zero(), T::zero(), T::one()]);
        if (0..4).all(|j| a.at(3, j) == last_row[j]) {
            let Cofactors { inverse: [x, y, z], trusted, .. } = three(a);
            let back = |i: usize| -(x[i] * a.at(0, 3) + y[i] * a.at(1, 3) + z[i] * a.at(2, 3));
            let columns = [x, y, z, [back(0), back(1), back(2)]];
            let entry = |i: usize, j: usize| if i < 3 { columns[j][i] } else { last_row[j] };
            if trusted && are_finite(&columns[3]) {
                return from_fn(4, 4, entry).ok();
            }
        }
    }
    None
}

/// What is added to the squared norm of each column, so that a product of four stays normal.
#[inline(always)]
fn floor<R: Real>() -> R {
    R::min_positive_value().sqrt().sqrt() * real(16.0)
}

/// The guard. `bound` is the product of the squared norms of the columns, each with its floor.
#[inline(always)]
fn is_trusted<T: Field>(determinant: T, bound: T::Real) -> bool {
    // Complex division squares the determinant, so the bound must overflow well before that does.
    let margin = if T::IS_COMPLEX { 4.0 } else { 1.0 };
    determinant.modulus_squared() * real(CANCELLATION * margin) > bound * real(margin)
}

#[inline(always)]
fn bound<T: Field, const N: usize>(columns: Columns<T, N>) -> T::Real {
    let square =
        |j: usize| columns[j].iter().fold(floor(), |sum: T::Real, x| sum + x.modulus_squared());
    (1..N).fold(square(0), |product, j| product * square(j))
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn two<T: Field>(m: Factor<'_, T>) -> Cofactors<T, 2> {
    let entries = [m.at(0, 0), m.at(1, 0), m.at(0, 1), m.at(1, 1)];
    let (determinant, [a, b, c, d], bound) = expand_two(entries, floor());
    Cofactors { determinant, inverse: [[a, b], [c, d]], trusted: is_trusted(determinant, bound) }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn three<T: Field>(m: Factor<'_, T>) -> Cofactors<T, 3> {
    let cross = |a: [T; 3], b: [T; 3]| {
        [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
    };
    let column = |j| [m.at(0, j), m.at(1, j), m.at(2, j)];
    let columns @ [a, b, c] = [column(0), column(1), column(2)];
    let [x, y, z] = [cross(b, c), cross(c, a), cross(a, b)];
    let determinant = a[0] * x[0] + a[1] * x[1] + a[2] * x[2];
    let scale = T::one() / determinant;
    let column = |j: usize| [x[j] * scale, y[j] * scale, z[j] * scale];
    let inverse = [column(0), column(1), column(2)];
    Cofactors { determinant, inverse, trusted: is_trusted(determinant, bound(columns)) }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn four<T: Field>(m: Factor<'_, T>) -> Cofactors<T, 4> {
    let columns = match m.entries.as_slice().and_then(|entries| entries.as_chunks().0.first_chunk())
    {
        Some(columns) => *columns,
        None => {
            let column = |j| [m.at(0, j), m.at(1, j), m.at(2, j), m.at(3, j)];
            [column(0), column(1), column(2), column(3)]
        }
    };
    let Expansion { determinant, inverse, bound } = expand(&columns, floor());
    Cofactors { determinant, inverse, trusted: is_trusted(determinant, bound) }
}
