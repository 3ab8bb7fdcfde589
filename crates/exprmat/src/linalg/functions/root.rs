//! The principal square root, from the Schur form.

use core::ops::Range;

use expr_eval::memory::Home;
use expr_storage::{Dim, Field, View, ViewMut};
use num_traits::{Float, Zero};

use super::similar::{assemble, check_invertible};
use super::sylvester::{self, middle};
use crate::linalg::schur::Schur;
use crate::linalg::schur::grid::Grid;
use crate::linalg::schur::iteration::Iteration;
use crate::linalg::schur::lending::with_value;
use crate::linalg::schur::pair::{ComplexOf, square_root, upper_eigenvalue, widen};
use crate::linalg::support::blocks::{entry, split_at_row};
use crate::linalg::support::scalars::{magnitude, real};
use crate::linalg::support::sizes::home;
use crate::{Error, ErrorKind, Matrix};

pub const VERB: &str = "take the square root of";

const NEGATIVE: &str = "cannot take the square root of the matrix: it has a negative eigenvalue, so \
                        its principal root is not real; cast it to complex";
const DEFECTIVE: &str = "cannot take the square root of the matrix: zero is a defective eigenvalue, \
                         to within rounding, so it has no principal root";
const SPLIT: &str = "cannot take the square root of the matrix: it has a defective eigenvalue on the \
                     negative axis, which rounding has split across the branch cut";

/// How far beyond its usual rounding error a value may be, and still count as zero where it could
/// not be used otherwise.
const LEEWAY: f64 = 8.0;

pub fn of<T: Field, D: Dim>(a: View<'_, T>) -> Result<Matrix<T, D, D>, Error> {
    with_value(|| Schur::new(a, VERB), |schur| from_schur(a, schur))
}

fn from_schur<T: Field, D: Dim>(
    a: View<'_, T>,
    schur: &mut Schur<T, D>,
) -> Result<Matrix<T, D, D>, Error> {
    let (active, noise) = (schur.active.clone(), schur.noise());
    let is_singular = !active.is_empty()
        && match check_invertible::<T, D>(a, VERB) {
            Err(error) if error.kind() == ErrorKind::TooLarge => return Err(error),
            result => result.is_err_and(|error| error.kind() == ErrorKind::Singular),
        };
    let mut form = Iteration { h: Grid::padded(&mut schur.t), q: Some(Grid::dense(&mut schur.q)) };
    let rank = sink_zeros(&mut form, active.clone(), noise, is_singular)?;
    let t = &mut form.h;
    let has_left_half = settle_branch(t, active.clone(), noise, NEGATIVE)?;
    let growth = take_root(t, rank, const { home::<D, D>() });
    // Rounding splits a defective eigenvalue, and the root of what it leaves is huge.
    if is_singular && growth > T::Real::epsilon().sqrt().sqrt().recip() {
        return Err(Error::plain(ErrorKind::Degenerate, DEFECTIVE));
    } else if has_left_half && is_split(growth) {
        return Err(Error::plain(ErrorKind::Degenerate, SPLIT));
    }
    assemble(schur, VERB)
}

/// Whether a root with this `growth` has lost most of its digits.
pub fn is_split<R: Float>(growth: R) -> bool {
    growth * R::epsilon() > R::epsilon().sqrt().sqrt()
}

/// The eigenvalue of the diagonal block `span`: the upper one, if it has two.
pub fn eigenvalue<T: Field>(t: &Grid<'_, T>, span: Range<usize>) -> ComplexOf<T> {
    let k = span.start;
    if span.len() == 1 { widen(t[(k, k)]) } else { upper_eigenvalue(t.pair(k)) }
}

/// Moves the eigenvalues that count as zero to the end, clears their block, and returns where it
/// starts. Those in `active` have rounding errors of about `noise`.
fn sink_zeros<T: Field>(
    form: &mut Iteration<'_, T>,
    active: Range<usize>,
    noise: T::Real,
    is_singular: bool,
) -> Result<usize, Error> {
    let (n, zero) = (form.h.side, T::Real::zero());
    let (mut rank, mut end, mut has_moved) = (n, n, false);
    let defective = || Error::plain(ErrorKind::Degenerate, DEFECTIVE);
    while end > 0 {
        let size = form.h.block_before(end);
        end -= size;
        let value = eigenvalue(&form.h, end..end + size);
        let bound = match value.re < zero && (is_singular || !T::IS_COMPLEX && size == 1) {
            _ if !active.contains(&end) => zero,
            true => noise * real(LEEWAY),
            false if is_singular => noise,
            false => zero,
        };
        if magnitude(value) > bound {
            continue;
        }
        let mut k = end;
        while k + size < rank {
            let next = k + size;
            let lower = if next + 1 < rank { form.h.block_before(next + 2) } else { 1 };
            if !form.swap(k, size, lower) {
                return Err(defective());
            }
            (k, has_moved) = (k + lower, true);
        }
        rank -= size;
    }
    let t = &mut form.h;
    let moved = if has_moved { t.largest(0..n) * Float::epsilon() } else { zero };
    if t.largest(rank..n) > noise.max(moved) * real(2.0 * LEEWAY) {
        return Err(defective());
    }
    t.map(rank..n, |_| T::zero());
    for k in 1..rank {
        if has_moved && form.h.block_before(k + 1) == 2 {
            form.standardise(k - 1);
        }
    }
    Ok(rank)
}

/// Refuses a real `t` with a negative eigenvalue. In a complex one, an eigenvalue within `noise` of
/// the negative axis is put on it, so that rounding does not choose the branch.
///
/// Returns whether any eigenvalue has a negative real part, and some in `active` are inexact.
pub fn settle_branch<T: Field>(
    t: &mut Grid<'_, T>,
    active: Range<usize>,
    noise: T::Real,
    refusal: &'static str,
) -> Result<bool, Error> {
    let (mut end, mut has_left_half) = (t.side, false);
    while end > 0 {
        let k = end - t.block_before(end);
        let value = eigenvalue(t, k..end);
        let is_on_axis = value.im.abs() <= if active.contains(&k) { noise } else { Zero::zero() };
        if value.re < Zero::zero() {
            has_left_half = true;
            if !T::IS_COMPLEX && k + 1 == end {
                return Err(Error::plain(ErrorKind::Degenerate, refusal));
            } else if T::IS_COMPLEX && is_on_axis && value.im.abs() <= -value.re {
                t[(k, k)] = T::from_real(value.re);
            }
        }
        end = k;
    }
    Ok(has_left_half && !active.is_empty())
}

/// Replaces the Schur form `t` with its root. Its eigenvalues from `rank` on are a block of zeros,
/// and no other is zero. Returns the square of the largest entry, over the largest from before.
pub fn take_root<T: Field>(t: &mut Grid<'_, T>, rank: usize, home: Home) -> T::Real {
    let (n, before) = (t.side, t.largest(0..t.side));
    if rank > 0 {
        in_halves(t.part_mut(0..n, 0..n), rank, home);
    }
    (t.largest(0..n) / before.sqrt()).powi(2)
}

fn in_halves<T: Field>(mut t: ViewMut<'_, T>, rank: usize, home: Home) {
    let n = t.shape().rows;
    let Some(cut) = (if rank < n { Some(rank) } else { middle(t.view()) }) else {
        return of_block(&mut t);
    };
    let (left, right) = t.split_at_col(cut);
    let ((mut first, _), (above, mut second)) = (split_at_row(left, cut), split_at_row(right, cut));
    in_halves(first.reborrow(), cut, home);
    if rank == n {
        in_halves(second.reborrow(), n - cut, home);
    }
    sylvester::solve(first.view(), second.view(), above, None, home);
}

/// The root of one entry, or of a block in standard form, which it keeps.
fn of_block<T: Field>(t: &mut ViewMut<'_, T>) {
    let first = *entry(t, 0, 0);
    if t.shape().rows == 1 {
        let root = square_root(widen(first));
        *entry(t, 0, 0) = T::from_parts(root.re, root.im);
    } else {
        let root = square_root(upper_eigenvalue([first, *entry(t, 0, 1), *entry(t, 1, 0), first]));
        for k in 0..2 {
            *entry(t, k, k) = T::from_real(root.re);
            *entry(t, k, 1 - k) = entry(t, k, 1 - k).over_real(root.re + root.re);
        }
    }
}
