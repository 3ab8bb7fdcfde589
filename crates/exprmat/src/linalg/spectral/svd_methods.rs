//! Picks the method for an SVD, and reduces a wide or very tall matrix to one that suits it.

use expr_eval::blocks::Factor;
use expr_storage::{Dim, Field, Shape, View};
use num_traits::{Float, One};

use super::survey::{self, TINY, may_condense};
use super::{condensed, jacobi, normalise};
use crate::linalg::qr::Qr;
use crate::linalg::qr::householder::Direction;
use crate::linalg::qr::pivoted::PivotedQr;
use crate::linalg::support::blocks::columns_mut;
use crate::linalg::support::error::DECOMPOSE;
use crate::linalg::support::finite::check_result;
use crate::linalg::support::matrices::{computed, from_fn, identity};
use crate::linalg::support::sizes::home;
use crate::linalg::support::views::conjugate;
use crate::{Error, Matrix, MatrixMut};

/// Writes the falling singular values of `a`, whose shape `R` and `C` allow, to `values`.
///
/// `u` and `v` hold zeros and get the vectors. Both have no columns, or else each has one for each
/// value and may have more, up to a square.
pub fn decompose<T: Field, R: Dim, C: Dim>(
    a: View<'_, T>,
    values: &mut [T::Real],
    u: &mut [T],
    v: &mut [T],
) -> Result<(), Error> {
    let scale = if a.shape().rows >= a.shape().cols {
        decompose_tall::<T, R, C>(Factor::plain(a), values, u, v)?
    } else {
        decompose_tall::<T, C, R>(Factor::plain(a).adjoint(), values, v, u)?
    };
    values.iter_mut().for_each(|value| *value = *value * scale);
    check_result(DECOMPOSE, values)
}

/// [`decompose`] for a matrix that is not wide. Returns what the values must be multiplied by.
fn decompose_tall<T: Field, R: Dim, C: Dim>(
    a: Factor<'_, T>,
    values: &mut [T::Real],
    u: &mut [T],
    v: &mut [T],
) -> Result<T::Real, Error> {
    let (Shape { rows, cols }, home) = (a.entries.shape(), home::<R, C>());
    if const { may_condense::<T, R>() && may_condense::<T, C>() }
        && cols > TINY
        && let Some(scale) = survey::general(a.entries, home)?
    {
        if rows < 2 * cols {
            condensed::singular((a.entries, scale, a.conjugate), values, (u, rows), v, home)?;
        } else {
            after_qr::<T, R, C>(a, scale, values, u, v)?;
        }
        return Ok(scale);
    }
    by_rotations::<T, R, C>(a, values, u, v)
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn owned<T: Field, R: Dim, C: Dim>(a: Factor<'_, T>) -> Result<Matrix<T, R, C>, Error> {
    let mut copy = computed::<R, C, _>(a.entries)?;
    if a.conjugate {
        conjugate(copy.buffer.view_mut());
    }
    Ok(copy)
}

/// Turns the left vectors of the triangle of `qr`, in the first rows and columns of `u`, into those
/// of the whole matrix.
fn expand<T: Field, R: Dim, C: Dim>(qr: &Qr<T, R, C>, u: &mut [T]) {
    if !u.is_empty() {
        let (rows, cols) = (qr.factors.nrows(), u.len() / qr.factors.nrows());
        (qr.count()..cols).for_each(|k| u[k + k * rows] = T::one());
        qr.apply(Direction::Plain, MatrixMut::new(columns_mut(u, rows, cols)));
    }
}

/// Decomposes the triangle of a QR factorisation of `a` over `scale`.
fn after_qr<T: Field, R: Dim, C: Dim>(
    a: Factor<'_, T>,
    scale: T::Real,
    values: &mut [T::Real],
    u: &mut [T],
    v: &mut [T],
) -> Result<(), Error> {
    let (mut a, factor) = (owned::<T, R, C>(a)?, scale.recip());
    if !scale.is_one() {
        a.as_mut_slice().iter_mut().for_each(|x| *x = x.times_real(factor));
    }
    let ((rows, n), qr) = (a.shape(), Qr::new(a)?);
    let entry = |i, j| if i <= j { qr.factors[(i, j)] } else { T::zero() };
    let r = from_fn::<T, C, R::Part>(n, n, entry)?;
    condensed::singular(
        (r.buffer.view(), One::one(), false),
        values,
        (u, rows),
        v,
        home::<R, C>(),
    )?;
    expand(&qr, u);
    Ok(())
}

/// Jacobi's method. Returns what the values must be multiplied by.
///
/// Rotations make the columns of `r.adjoint()` orthogonal, where `r` is from the pivoted QR
/// factorisation. That is square, and needs far fewer sweeps than `a` would.
fn by_rotations<T: Field, R: Dim, C: Dim>(
    a: Factor<'_, T>,
    values: &mut [T::Real],
    u: &mut [T],
    v: &mut [T],
) -> Result<T::Real, Error> {
    let mut a = owned::<T, R, C>(a)?;
    let ((rows, n), scale) = (a.shape(), normalise(a.as_mut_slice())?);
    let PivotedQr { qr, columns, .. } = PivotedQr::by_length(a, &mut [])?;
    let entry = |i, j| if i >= j { qr.factors[(j, i)].conjugate() } else { T::zero() };
    let mut x = from_fn::<T, C, R::Part>(n, n, entry)?;
    let mut turns = identity::<T, R::Part, C>(n.min(v.len()), n)?;
    jacobi::sized!(C, orthogonalise(x.as_mut_slice(), turns.as_mut_slice(), values))?;
    if !v.is_empty() {
        jacobi::make_unitary(&mut x.view_mut().into_dyn_mut(), values);
        for j in 0..n {
            for k in 0..n {
                (u[k + j * rows], v[columns[k].origin + j * n]) = (turns[(k, j)], x[(k, j)]);
            }
        }
    }
    expand(&qr, u);
    Ok(scale)
}
