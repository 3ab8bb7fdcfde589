//! The QR iteration for a real symmetric tridiagonal matrix, with Wilkinson's shift.
//!
//! The diagonal is `d`, and `e` is beside it. The norm is near one, and entries of `e` up to
//! `tolerance` count as zero, so no square underflows. The values come out in no order.

use expr_eval::simd::{Arithmetic, vectorized};
use expr_storage::Real;

use super::basis::{Basis, Rotation, root_and_reciprocal};
use super::{Outcome, iterate};
use crate::linalg::support::scalars::{least_square, real};

/// The eigenvalue of `[first, off; off, last]` that is nearer to `last`, given the square of `off`.
#[inline(always)]
pub fn wilkinson_shift<R: Real>(first: R, square: R, last: R) -> R {
    let half = (first - last) * real(0.5);
    last - square / (half + (half * half + square).sqrt().copysign(half))
}

/// Replaces `d` with the eigenvalues, by the variant of Pal, Walker and Kahan that takes no roots.
#[inline(never)]
pub fn values<R: Real>(d: &mut [R], e: &mut [R], tolerance: R) -> Outcome {
    e.iter_mut().for_each(|e| *e = *e * *e);
    vectorized(
        #[inline(always)]
        |ops| {
            iterate(
                d,
                e,
                (tolerance * tolerance, real(4.0)),
                #[inline(always)]
                |_, d, squares| root_free_sweep(ops, d, squares),
            )
        },
    )
}

#[inline(always)]
fn root_free_sweep<R: Real>(ops: Arithmetic, d: &mut [R], squares: &mut [R]) {
    let last = squares.len();
    let shift = wilkinson_shift(d[last - 1], squares[last - 1], d[last]);
    let mut gamma = d[0] - shift;
    // The squares of the pivot, and of the last rotation's cosine and sine.
    let (mut pivot, mut cosine, mut sine) = (gamma * gamma, R::one(), R::zero());
    for k in 0..last {
        let (square, next, old) = (squares[k], d[k + 1], gamma);
        let length = pivot + square;
        if k > 0 {
            squares[k - 1] = sine * length;
        }
        let limit = cosine * square;
        gamma = ops.mul_sub_from(square, old, pivot * (next - shift)) / length;
        (cosine, sine) = (pivot / length, square / length);
        d[k] = old + (next - gamma);
        pivot = if pivot > least_square() { gamma * (length / pivot) * gamma } else { limit };
    }
    (squares[last - 1], d[last]) = (sine * pivot, gamma + shift);
}

/// Replaces `d` with the eigenvalues, and the padded identity `z` with the eigenvectors.
#[inline(never)]
pub fn vectors<R: Real>(d: &mut [R], e: &mut [R], z: &mut Basis<'_, R>, tolerance: R) -> Outcome {
    vectorized(
        #[inline(always)]
        |ops| {
            iterate(
                d,
                e,
                (tolerance, real(2.0)),
                #[inline(always)]
                |first, d, e| sweep(ops, d, e, z, first),
            )
        },
    )
}

#[inline(always)]
fn sweep<R: Real>(ops: Arithmetic, d: &mut [R], e: &mut [R], z: &mut Basis<'_, R>, first: usize) {
    let last = e.len();
    let shift = wilkinson_shift(d[last - 1], e[last - 1] * e[last - 1], d[last]);
    let mut pivot = d[0] - shift;
    let (mut gamma, mut cosine, mut sine) = (pivot, R::one(), R::zero());
    for k in 0..last {
        let (off, next, old) = (e[k], d[k + 1], gamma);
        let (length, reciprocal) = root_and_reciprocal(ops.mul_add(pivot, pivot, off * off));
        if k > 0 {
            e[k - 1] = sine * length;
        }
        let stretched = ops.mul_sub_from(cosine, off * off, pivot * (next - shift));
        (cosine, sine, pivot) = (pivot * reciprocal, off * reciprocal, stretched * reciprocal);
        gamma = cosine * pivot;
        d[k] = old + (next - gamma);
        z.rotate_next(ops, first + k, Rotation { cosine, sine });
    }
    (e[last - 1], d[last]) = (sine * pivot, gamma + shift);
}
