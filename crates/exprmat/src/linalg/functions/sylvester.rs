//! Sylvester equations whose two matrices are in Schur form.
//!
//! The longer side of the unknown is halved again and again, so that products do most of the work.

use expr_eval::blocks::{Factor, subtract_product};
use expr_eval::memory::Home;
use expr_storage::{Field, View, ViewMut};
use num_traits::{Float, Zero};

use crate::linalg::schur::tiny::solve_for_block;
use crate::linalg::support::blocks::{block, column_of, entry, split_at_row};

/// Which equation is solved.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Time {
    /// `a x + x b = c`.
    Continuous,
    /// `x - a x b = c`.
    Discrete,
}

/// Where to halve the quasi-triangular `t`, unless it is one diagonal block.
pub fn middle<T: Field>(t: View<'_, T>) -> Option<usize> {
    let (n, half) = (t.shape().rows, t.shape().rows / 2);
    let cut = half + usize::from(half > 0 && !Factor::plain(t).at(half, half - 1).is_zero());
    (0 < cut && cut < n).then_some(cut)
}

/// The first diagonal block, the block above the second, and the second.
fn thirds<T: Field>(t: View<'_, T>, cut: usize) -> (View<'_, T>, Factor<'_, T>, View<'_, T>) {
    let rest = t.shape().rows - cut;
    let above = Factor::plain(t.through(block(0, cut, cut, rest)));
    (t.through(block(0, 0, cut, cut)), above, t.through(block(cut, cut, rest, rest)))
}

/// Replaces `c` with the solution, which is not finite if the equation is singular. No side is empty.
///
/// The equation is discrete if there is a `z`. That starts as zeros, and gathers `-x b`.
pub fn solve<T: Field>(
    a: View<'_, T>,
    b: View<'_, T>,
    c: ViewMut<'_, T>,
    z: Option<ViewMut<'_, T>>,
    home: Home,
) {
    let is_high = a.shape().rows >= b.shape().rows;
    match (middle(a), middle(b)) {
        (Some(cut), other) if is_high || other.is_none() => {
            let ((first, above, second), (mut top, mut bottom)) =
                (thirds(a, cut), split_at_row(c, cut));
            let (z_top, mut z_bottom) = z.map(|z| split_at_row(z, cut)).unzip();
            solve(second, b, bottom.reborrow(), z_bottom.as_mut().map(ViewMut::reborrow), home);
            let known = z_bottom.as_ref().unwrap_or(&bottom).view();
            subtract_product(top.reborrow(), above, Factor::plain(known), home);
            solve(first, b, top, z_top, home);
        }
        (_, Some(cut)) => {
            let ((first, above, second), (mut left, mut right)) =
                (thirds(b, cut), c.split_at_col(cut));
            let (z_left, mut z_right) = z.map(|z| z.split_at_col(cut)).unzip();
            solve(a, first, left.reborrow(), z_left, home);
            let out = z_right.as_mut().map_or(right.reborrow(), ViewMut::reborrow);
            subtract_product(out, Factor::plain(left.view()), above, home);
            solve(a, second, right, z_right, home);
        }
        _ => solve_blocks(Factor::plain(a), Factor::plain(b), c, z, home),
    }
}

/// [`solve`] for one diagonal block on each side.
fn solve_blocks<T: Field>(
    a: Factor<'_, T>,
    b: Factor<'_, T>,
    mut c: ViewMut<'_, T>,
    z: Option<ViewMut<'_, T>>,
    home: Home,
) {
    let (rows, cols) = (c.shape().rows, c.shape().cols);
    if let Some(z) = &z {
        subtract_product(c.reborrow(), a, Factor::plain(z.view()), home);
    }
    let weight = |[i, j]: [usize; 2], [p, q]: [usize; 2]| {
        let when = |holds, x| if holds { x } else { T::zero() };
        let weight = match z {
            None => when(j == q, a.at(i, p)) + when(i == p, b.at(q, j)),
            Some(_) => when(i == p && j == q, T::one()) - a.at(i, p) * b.at(q, j),
        };
        // A division by an overflow would give a zero that looks sound.
        if weight.has_finite_parts() { weight } else { T::from_real(Float::nan()) }
    };
    let right = Factor::plain(c.view());
    let (x, _) = solve_for_block((rows, cols), weight, |i, j| right.at(i, j), T::Real::zero());
    (0..cols).for_each(|j| (0..rows).for_each(|i| *entry(&mut c, i, j) = x[j][i]));
    if let Some(z) = z {
        subtract_product(z, Factor::plain(c.view()), b, home);
    }
}

/// Replaces `b` with `t⁻¹ b`, for a quasi-triangular `t`.
pub fn divide<T: Field>(t: View<'_, T>, mut b: ViewMut<'_, T>, home: Home) {
    if let Some(cut) = middle(t) {
        let ((first, above, second), (mut top, mut bottom)) =
            (thirds(t, cut), split_at_row(b, cut));
        divide(second, bottom.reborrow(), home);
        subtract_product(top.reborrow(), above, Factor::plain(bottom.view()), home);
        return divide(first, top, home);
    }
    let (rows, t) = (t.shape().rows, Factor::plain(t));
    for j in 0..b.shape().cols {
        let column = column_of(&mut b, j);
        let weight = |[i, _]: [usize; 2], [p, _]: [usize; 2]| t.at(i, p);
        let (x, _) = solve_for_block((rows, 1), weight, |i, _| column[i], Zero::zero());
        column.copy_from_slice(&x[0][..rows]);
    }
}
