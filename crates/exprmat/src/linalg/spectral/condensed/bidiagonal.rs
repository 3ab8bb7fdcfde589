//! The implicit QR iteration of Golub and Kahan, for a real upper bidiagonal matrix.
//!
//! The diagonal is `d`, and `e` is above it. The norm is near one, and entries up to `tolerance`
//! count as zero. The values come out in no order.

use expr_eval::simd::{Arithmetic, vectorized};
use expr_storage::Real;

use super::basis::{Basis, Rotation, root_and_reciprocal};
use super::tridiagonal::wilkinson_shift;
use super::{Outcome, iterate};
use crate::linalg::support::scalars::{least_square, real};

/// Replaces `d` with the singular values. `u` and `v` are padded identities that become the
/// vectors, or have a side of zero.
///
/// If `e` is as long as `d`, the matrix has one more column than rows, and the last column of `v`
/// becomes its null vector.
#[inline(never)]
pub fn solve<R: Real>(
    d: &mut [R],
    e: &mut [R],
    [u, v]: [&mut Basis<'_, R>; 2],
    tolerance: R,
) -> Outcome {
    let n = d.len();
    if e.len() == n {
        let mut bulge = e[n - 1];
        for k in (0..n).rev() {
            let rotation;
            (rotation, d[k]) = Rotation::zeroing(d[k], bulge);
            v.rotate(k, n, rotation);
            if k > 0 {
                (e[k - 1], bulge) = (rotation.cosine * e[k - 1], -rotation.sine * e[k - 1]);
            }
        }
    }
    vectorized(
        #[inline(always)]
        |ops| {
            iterate(
                d,
                &mut e[..n - 1],
                (tolerance, real(2.0)),
                #[inline(always)]
                |first, d, e| {
                    if d.iter().fold(false, |found, d| found | (d.abs() <= tolerance)) {
                        deflate_zero(d, e, [u, v], first, tolerance);
                    } else {
                        sweep(ops, d, e, [u, v], first);
                    }
                },
            )
        },
    )?;
    for (k, d) in d.iter_mut().enumerate() {
        if *d < R::zero() && v.side() > 0 {
            v.column(k).iter_mut().for_each(|entry| *entry = -*entry);
        }
        *d = d.abs();
    }
    Ok(())
}

/// Chases a bulge down the matrix.
#[inline(always)]
fn sweep<R: Real>(
    ops: Arithmetic,
    d: &mut [R],
    e: &mut [R],
    [u, v]: [&mut Basis<'_, R>; 2],
    first: usize,
) {
    let last = e.len();
    let (above, beside, corner) = (d[last - 1], e[last - 1], d[last]);
    // This is the square of a singular value of the last two rows and columns.
    let off = beside * corner;
    let shift = wilkinson_shift(above * above + beside * beside, off * off, corner * corner);
    // The right rotation zeroes `g` against `f`. The row below them holds `diagonal` and `upper`.
    let (mut f, mut g) = (d[0] - shift / d[0], e[0]);
    let (mut diagonal, mut upper) = (d[0], e[0]);
    for k in 0..last {
        // The block after the right rotation, times the length of `(f, g)`. With that length left
        // in, the left rotation need not wait for it.
        let next = d[k + 1];
        let (top, bulge) = (ops.mul_add(f, diagonal, g * upper), g * next);
        let (side, bottom) = (ops.mul_sub_from(g, diagonal, f * upper), f * next);
        let squares = (ops.mul_add(f, f, g * g), ops.mul_add(top, top, bulge * bulge));
        let (right, left, length);
        if squares.0 > least_square() && squares.1 > least_square() {
            let (by_right, (stretched, by_left));
            (length, by_right) = root_and_reciprocal(squares.0);
            (stretched, by_left) = root_and_reciprocal(squares.1);
            right = Rotation { cosine: f * by_right, sine: g * by_right };
            left = Rotation { cosine: top * by_left, sine: bulge * by_left };
            d[k] = stretched * by_right;
            f = ops.mul_add(top, side, bulge * bottom) * by_right * by_left;
            diagonal = ops.mul_sub_from(bulge, side, top * bottom) * by_right * by_left;
        } else {
            (right, length) = Rotation::zeroing(f, g);
            let Rotation { cosine, sine } = right;
            let (side, bottom) = (cosine * upper - sine * diagonal, cosine * next);
            (left, d[k]) = Rotation::zeroing(cosine * diagonal + sine * upper, sine * next);
            f = left.cosine * side + left.sine * bottom;
            diagonal = left.cosine * bottom - left.sine * side;
        }
        if k > 0 {
            e[k - 1] = length;
        }
        if k + 1 < last {
            (g, upper) = (left.sine * e[k + 1], left.cosine * e[k + 1]);
        }
        if u.side() > 0 {
            v.rotate_next(ops, first + k, right);
            u.rotate_next(ops, first + k, left);
        }
    }
    (e[last - 1], d[last]) = (f, diagonal);
}

/// The sweep of Demmel and Kahan with no shift. It takes a zero on the diagonal to the last row,
/// where it splits off exactly.
#[inline(never)]
fn deflate_zero<R: Real>(
    d: &mut [R],
    e: &mut [R],
    [u, v]: [&mut Basis<'_, R>; 2],
    first: usize,
    tolerance: R,
) {
    d.iter_mut().filter(|d| d.abs() <= tolerance).for_each(|d| *d = R::zero());
    let (last, none) = (e.len(), Rotation { cosine: R::one(), sine: R::zero() });
    let (mut right, mut left) = (none, none);
    for k in 0..last {
        let length;
        (right, length) = Rotation::zeroing(d[k] * right.cosine, e[k]);
        if k > 0 {
            e[k - 1] = left.sine * length;
        }
        (left, d[k]) = Rotation::zeroing(left.cosine * length, d[k + 1] * right.sine);
        v.rotate(first + k, first + k + 1, right);
        u.rotate(first + k, first + k + 1, left);
    }
    let corner = d[last] * right.cosine;
    (e[last - 1], d[last]) = (corner * left.sine, corner * left.cosine);
}
