//! Products between working matrices, and the way from a Schur form and back.

use expr_eval::blocks::{Factor, copy, subtract_product};
use expr_eval::memory::Home;
use expr_storage::{Dim, Field, View};

use crate::linalg::lu::Lu;
use crate::linalg::schur::Schur;
use crate::linalg::schur::lending::{with_list, with_value, worked};
use crate::linalg::support::blocks::{columns, columns_mut};
use crate::linalg::support::finite::{check_finite, check_result};
use crate::linalg::support::matrices::zeros;
use crate::linalg::support::sizes::home;
use crate::{Error, Matrix};

/// A copy of the square `a`, which must be finite.
pub fn finite_copy<T: Field, D: Dim>(
    a: View<'_, T>,
    verb: &'static str,
) -> Result<Matrix<T, D, D>, Error> {
    worked(
        || zeros::<T, D, D>(a.shape().rows, a.shape().rows),
        |x| {
            copy(a, x.buffer.view_mut());
            check_finite(verb, x.as_slice())
        },
    )
}

/// Refuses the square `a` as [`Lu`] does: if it is singular, or is not finite.
pub fn check_invertible<T: Field, D: Dim>(a: View<'_, T>, verb: &'static str) -> Result<(), Error> {
    with_value(|| Lu::<T, D>::unfactored(a), |lu| lu.factor(a, verb))
}

/// The `n` by `n` matrix in `entries`.
#[inline(always)]
pub fn square<T: Field>(entries: &[T], n: usize) -> Factor<'_, T> {
    Factor::plain(columns(entries, n, n))
}

/// `out = -left * right`. If each of the three holds minus a matrix, that is their plain product.
pub fn write_negated_product<T: Field>(
    out: &mut [T],
    left: Factor<'_, T>,
    right: Factor<'_, T>,
    home: Home,
) {
    out.fill(T::zero());
    let out = columns_mut(out, left.entries.shape().rows, right.entries.shape().cols);
    subtract_product(out, left, right, home);
}

/// Negates `entries`, but makes no negative zero.
pub fn negate<T: Field>(entries: &mut [T]) {
    entries.iter_mut().for_each(|entry| *entry = T::zero() - *entry);
}

/// Replaces `x` with `left * x * right`, for square factors. `room` is as long as `x`.
pub fn transform<T: Field>(
    left: Factor<'_, T>,
    x: &mut [T],
    right: Factor<'_, T>,
    room: &mut [T],
    home: Home,
) {
    let (rows, cols) = (left.entries.shape().rows, right.entries.shape().rows);
    write_negated_product(room, left, Factor::plain(columns(x, rows, cols)), home);
    write_negated_product(x, Factor::plain(columns(room, rows, cols)), right, home);
}

/// The matrix `q t qᴴ`, which must be finite.
pub fn assemble<T: Field, D: Dim>(
    schur: &Schur<T, D>,
    verb: &'static str,
) -> Result<Matrix<T, D, D>, Error> {
    let (n, home) = (schur.t.side(), const { home::<D, D>() });
    let q = square(schur.q.as_slice(), n);
    let multiply = |out: &mut Matrix<T, D, D>| {
        with_list(n * n, T::zero(), home, |room| {
            write_negated_product(room, q, Factor::plain(schur.t.view()), home);
            write_negated_product(out.as_mut_slice(), square(room, n), q.adjoint(), home);
            check_result(verb, out.as_slice())
        })
    };
    worked(|| zeros(n, n), multiply)
}
