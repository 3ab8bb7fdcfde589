//! The steps from a dense matrix to its condensed form, and from the vectors of that form back.

use core::any::Any;

use expr_eval::blocks::copy;
use expr_eval::memory::Home;
use expr_storage::{Field, View};
use num_traits::{Float, One};

use super::basis::Basis;
use super::lanes::stride_for;
use super::{
    bidiagonal, bidiagonalise, compare, divide, tolerance, tridiagonal, tridiagonalise, with_room,
};
use crate::linalg::qr::householder::{Direction, apply};
use crate::linalg::support::blocks::{block, columns, columns_mut};
use crate::linalg::support::scalars::sign;
use crate::{Error, MatrixMut, MatrixRef};

/// Writes the rising eigenvalues of the matrix with the lower triangle of `a` to `values`. `vectors`
/// is empty, or holds zeros and gets the eigenvectors.
///
/// Divided by the power of two `scale`, the entries are finite and the largest is near one. The
/// values are those of that quotient. The side is at least two.
#[inline(never)]
pub fn eigen<T: Field>(
    (a, scale): (View<'_, T>, T::Real),
    values: &mut [T::Real],
    vectors: &mut [T],
    home: Home,
) -> Result<(), Error> {
    let (n, stride) = (values.len(), stride_for(values.len()));
    let (entries, extra) = tridiagonalise::room_for(n);
    with_room(entries.saturating_add(extra), home, &mut |room: &mut [T]| {
        let (work, room) = room.split_at_mut(entries);
        load(a, work, (scale.recip(), false));
        for (j, column) in work.chunks_exact_mut(stride).take(n).enumerate() {
            column[..j].fill(T::zero());
            column[j] = column[j].made_real();
        }
        with_room(2 * n, home, &mut |reals| {
            let (taus, e) = reals.split_at_mut(n);
            tridiagonalise::reduce(work, taus, room, home);
            let (e, phases) = (&mut e[..n - 1], &mut room[..n]);
            phases[0] = T::one();
            for k in 0..n {
                values[k] = work[k + k * stride].real_part();
                if k + 1 < n {
                    (e[k], phases[k + 1]) = split_phase(work[k + 1 + k * stride], phases[k]);
                }
            }
            if vectors.is_empty() {
                tridiagonal::values(values, e, tolerance(values, e))?;
                values.sort_unstable_by(|&a, &b| compare(a, b));
                return Ok(());
            }
            with_real_vectors(vectors, n, phases, home, &mut |q| {
                divide::eigen(values, e, q, home)
            })?;
            reflect((work, stride), &taus[..n - 2], (vectors, n), home);
            Ok(())
        })
    })
}

/// Writes the falling singular values of `a`, which is not wide, to `values`. With `conjugate` it is
/// the conjugate of `a` that is decomposed. `scale` is as in [`eigen`].
///
/// `u` and `v` are empty, or hold zeros and get the vectors. `u` has columns of `height` entries,
/// of which as many as `a` has rows are written. It may have up to that many columns too.
#[inline(never)]
pub fn singular<T: Field>(
    (a, scale, conjugate): (View<'_, T>, T::Real, bool),
    values: &mut [T::Real],
    (u, height): (&mut [T], usize),
    v: &mut [T],
    home: Home,
) -> Result<(), Error> {
    let (m, n, stride) = (a.shape().rows, values.len(), stride_for(a.shape().rows));
    let (entries, extra) = bidiagonalise::room_for(m, n);
    with_room(entries.saturating_add(extra), home, &mut |room: &mut [T]| {
        let (work, room) = room.split_at_mut(entries);
        load(a, work, (scale.recip(), conjugate));
        with_room(3 * n, home, &mut |reals| {
            let (left_taus, reals) = reals.split_at_mut(n);
            let (right_taus, e) = reals.split_at_mut(n);
            bidiagonalise::reduce(work, m, [left_taus, right_taus], room, home);
            let (e, (left, right)) = (&mut e[..n - 1], room[..2 * n].split_at_mut(n));
            right[0] = T::one();
            for k in 0..n {
                (values[k], left[k]) = split_phase(work[k + k * stride], right[k]);
                if k + 1 < n {
                    let above = work[k + (k + 1) * stride];
                    (e[k], right[k + 1]) = split_phase(above.conjugate(), left[k]);
                }
            }
            if v.is_empty() {
                let (mut u, mut v) = (Basis::new(&mut [], 0, 0), Basis::new(&mut [], 0, 0));
                bidiagonal::solve(values, e, [&mut u, &mut v], tolerance(values, e))?;
                values.sort_unstable_by(|&a, &b| compare(b, a));
                return Ok(());
            }
            with_real_vectors(u, height, left, home, &mut |mut u| {
                with_real_vectors(v, n, right, home, &mut |v| {
                    divide::singular(values, e, [u.block(0..n), v], home)
                })
            })?;
            (n..m.min(u.len() / height)).for_each(|k| u[k + k * height] = T::one());
            let reflectors = columns(&work[..stride * n], stride, n).through(block(0, 0, m, n));
            let cols = u.len() / height;
            let u = columns_mut(u, height, cols).through(block(0, 0, m, cols.min(m)));
            apply(MatrixRef::new(reflectors), left_taus, Direction::Plain, MatrixMut::new(u), home);
            // The tails of the right reflectors move from rows to columns.
            for j in 2..n {
                (0..j - 1).for_each(|k| work[j + k * stride] = work[k + j * stride]);
            }
            reflect((work, stride), &right_taus[..n - 2], (v, n), home);
            Ok(())
        })
    })
}

/// Copies `a` to the padded columns of `work`, times a factor and conjugated if the flag is set.
fn load<T: Field>(a: View<'_, T>, work: &mut [T], (factor, conjugate): (T::Real, bool)) {
    let (rows, cols, stride) = (a.shape().rows, a.shape().cols, stride_for(a.shape().rows));
    let work = &mut work[..stride * cols];
    copy(a, columns_mut(work, stride, cols).through(block(0, 0, rows, cols)));
    if T::IS_COMPLEX && conjugate {
        work.iter_mut().for_each(|x| *x = x.conjugate());
    }
    if !factor.is_one() {
        work.iter_mut().for_each(|x| *x = x.times_real(factor));
    }
}

/// `entry * phase` as a real number times a new phase. Real entries need no phases.
#[inline(always)]
fn split_phase<T: Field>(entry: T, phase: T) -> (T::Real, T) {
    if !T::IS_COMPLEX || entry.is_zero() {
        return (entry.real_part(), phase);
    }
    (entry.modulus(), sign(sign(entry) * phase))
}

/// Lends `f` real zeros, which then become the first rows and columns of `out`, each row times its
/// entry of `phases`. The columns of `out` have `height` entries, and hold zeros.
fn with_real_vectors<T: Field>(
    out: &mut [T],
    height: usize,
    phases: &[T],
    home: Home,
    f: &mut dyn FnMut(Basis<'_, T::Real>) -> Result<(), Error>,
) -> Result<(), Error> {
    type Cast<T, R> = fn(&mut [T]) -> &mut [R];
    let n = phases.len();
    let same: Cast<T, T> = |entries| entries;
    if let Some(as_real) = <dyn Any>::downcast_ref::<Cast<T, T::Real>>(&same) {
        return f(Basis::new(as_real(out), height, n));
    }
    with_room(n * n, home, &mut |real| {
        f(Basis::new(real, n, n))?;
        for (out, real) in out.chunks_mut(height).zip(real.chunks(n)) {
            for ((out, &real), phase) in out.iter_mut().zip(real).zip(phases) {
                *out = phase.times_real(real);
            }
        }
        Ok(())
    })
}

/// Multiplies the square `out` of side `n` by the reflectors that start just below the diagonal of
/// `work`.
fn reflect<T: Field>(
    (work, stride): (&[T], usize),
    taus: &[T::Real],
    (out, n): (&mut [T], usize),
    home: Home,
) {
    let reflectors =
        columns(&work[..stride * n], stride, n).through(block(1, 0, n - 1, taus.len()));
    let out = MatrixMut::new(columns_mut(out, n, n).through(block(1, 0, n - 1, n)));
    apply(MatrixRef::new(reflectors), taus, Direction::Plain, out, home);
}
