//! The inverse of a triangle, and of the self-adjoint matrix that it is a factor of.
//!
//! Both go by halves, so that most of the work is products. Neither computes an entry that is known
//! to be zero, or that mirrors another.

use expr_eval::blocks::{Factor, subtract_product};
use expr_eval::memory::Home;
use expr_eval::symmetric::mirror;
use expr_storage::{Field, Shape, View, ViewMut};

use super::Triangle;
use super::substitution::System;
use crate::linalg::support::blocks::{block, part, subtract_lower_product};
use crate::linalg::support::sizes::halve;
use crate::linalg::support::views::{clear, copy_adjoint, quarters, write_identity};

/// Up to this side, the zeros that could be skipped do not repay a split.
const WHOLE: usize = 32;

/// Writes the inverse of a stored `triangle` of `a` to `out`.
pub(in crate::linalg) fn invert_triangle<T: Field>(
    a: View<'_, T>,
    triangle: Triangle,
    mut out: ViewMut<'_, T>,
    home: Home,
) {
    let n = a.shape().rows;
    if n <= WHOLE {
        write_identity(out.reborrow());
        return System::new(a, triangle).by_halves(out, home);
    } else if !triangle.lower {
        return invert_triangle(a.t(), Triangle { lower: true, ..triangle }, out.t(), home);
    }
    let (half, rest) = (halve(n), n - halve(n));
    let [mut first, beside, mut below, second] = quarters(out, half);
    let corner = a.through(block(half, half, rest, rest));
    invert_triangle(a.through(block(0, 0, half, half)), triangle, first.reborrow(), home);
    clear(beside);
    clear(below.reborrow());
    let link = Factor::plain(a.through(block(half, 0, rest, half)));
    subtract_times_lower(below.reborrow(), link, first.view(), home);
    System::new(corner, triangle).by_halves(below, home);
    invert_triangle(corner, triangle, second, home);
}

/// `out -= left * lower`, for a square `lower` that holds zeros above its diagonal.
fn subtract_times_lower<T: Field>(
    out: ViewMut<'_, T>,
    left: Factor<'_, T>,
    lower: View<'_, T>,
    home: Home,
) {
    let Shape { rows, cols } = out.shape();
    if cols <= 2 * WHOLE {
        return subtract_product(out, left, Factor::plain(lower), home);
    }
    let (half, rest) = (halve(cols), cols - halve(cols));
    let (mut first, second) = out.split_at_col(half);
    let (early, late) =
        (part(left, block(0, 0, rows, half)), part(left, block(0, half, rows, rest)));
    subtract_times_lower(first.reborrow(), early, lower.through(block(0, 0, half, half)), home);
    subtract_product(first, late, Factor::plain(lower.through(block(half, 0, rest, half))), home);
    subtract_times_lower(second, late, lower.through(block(half, half, rest, rest)), home);
}

/// The factor `D` of `L * D * Lᴴ`, where `L` has ones on its diagonal.
pub(in crate::linalg) struct Middle<'a, T> {
    /// The entries below its diagonal. A 2x2 block starts at each one that is not zero.
    pub below: &'a [T],
    /// Multiplies some rows by their part of its inverse, given the index of the first.
    pub divide: &'a dyn Fn(usize, ViewMut<'_, T>),
}

/// Writes the inverse of `L * D * Lᴴ`, or with no `middle` of `L * Lᴴ`, to `out`. It is exactly
/// self-adjoint. `L` is the lower triangle of `l`, whose first row is row `top` of `D`.
pub(in crate::linalg) fn invert_self_adjoint<T: Field>(
    l: View<'_, T>,
    (middle, top): (Option<&Middle<'_, T>>, usize),
    mut out: ViewMut<'_, T>,
    home: Home,
) {
    let (n, lower) = (l.shape().rows, Triangle { unit: middle.is_some(), ..Triangle::LOWER });
    if n <= WHOLE {
        write_identity(out.reborrow());
        System::new(l, lower).by_halves(out.reborrow(), home);
        if let Some(middle) = middle {
            (middle.divide)(top, out.reborrow());
        }
        System::new(l, lower.adjoint()).by_halves(out.reborrow(), home);
        return mirror(out);
    }
    let cuts_pair = middle.is_some_and(|middle| !middle.below[top + halve(n) - 1].is_zero());
    let half = halve(n) + usize::from(cuts_pair);
    let (rest, start) = (n - half, l.through(block(0, 0, half, half)));
    let [mut first, mut beside, mut below, mut second] = quarters(out, half);
    let corner = l.through(block(half, half, rest, rest));
    invert_self_adjoint(corner, (middle, top + half), second.reborrow(), home);

    // With M = L21 L11⁻¹, the block below is -X22 M, and the first gains Mᴴ X22 M. Until then, Mᴴ
    // is kept in the block beside.
    copy_adjoint(l.through(block(half, 0, rest, half)), beside.reborrow());
    System::new(start, lower.adjoint()).by_halves(beside.reborrow(), home);
    let turned = Factor::plain(beside.view());
    clear(below.reborrow());
    subtract_product(below.reborrow(), Factor::plain(second.view()), turned.adjoint(), home);
    invert_self_adjoint(start, (middle, top), first.reborrow(), home);
    subtract_lower_product(first.reborrow(), turned, Factor::plain(below.view()), home);
    mirror(first);
    copy_adjoint(below.view(), beside);
}
