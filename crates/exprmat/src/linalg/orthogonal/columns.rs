//! Arithmetic on columns of adjacent entries.
//!
//! Where a function takes `INLINE`, that is set for small fixed and bounded sizes. It then stays a
//! plain loop in its caller, which knows the lengths.

use expr_eval::simd::vectorized;
use expr_storage::{Entry, Field, Real};
use num_traits::{Float, One, Zero};

use crate::linalg::blocking::{Factor, Home, columns, columns_mut, subtract_product};
use crate::linalg::square::are_finite;
use crate::{MatrixMut, MatrixRef, Parts, PartsMut};

const ADJACENT: &str = "a working matrix is column-major";

/// Shorter columns do not repay a call of a kernel.
const SHORT: usize = 8;

#[inline(always)]
pub(super) fn column<T: Entry>(a: MatrixRef<'_, T>, j: usize) -> &[T] {
    a.col(j).to_slice().expect(ADJACENT)
}

#[inline(always)]
pub(super) fn column_mut<'a, T: Entry>(a: &'a mut MatrixMut<'_, T>, j: usize) -> &'a mut [T] {
    a.col_mut(j).into_slice().expect(ADJACENT)
}

/// Columns `p` and `q`, of which `p` comes first.
#[inline(always)]
pub(super) fn column_pair<'a, T: Entry>(
    a: &'a mut MatrixMut<'_, T>,
    p: usize,
    q: usize,
) -> (&'a mut [T], &'a mut [T]) {
    let (left, right) = a.split_at_col_mut(q);
    (
        left.into_col(p).into_slice().expect(ADJACENT),
        right.into_col(0).into_slice().expect(ADJACENT),
    )
}

/// The slice as one column of a product.
#[inline(always)]
pub(super) fn as_column<T: Field>(x: &[T]) -> Factor<'_, T> {
    Factor::plain(columns(x, x.len(), 1))
}

#[inline(always)]
pub(super) fn plain<T: Field, R, C>(a: MatrixRef<'_, T, R, C>) -> Factor<'_, T> {
    Factor::plain(a.node)
}

/// Takes a column-major matrix from the front of `room`.
#[inline(always)]
pub(super) fn take<'a, T: Entry>(
    room: &mut &'a mut [T],
    rows: usize,
    cols: usize,
) -> MatrixMut<'a, T> {
    let entries = room.split_off_mut(..rows * cols).expect("there is room");
    MatrixMut::new(columns_mut(entries, rows, cols))
}

/// Takes room for `-left * right` from the front of `room`, and computes it there.
pub(super) fn negated_product<'a, T: Field>(
    room: &mut &'a mut [T],
    left: Factor<'_, T>,
    right: Factor<'_, T>,
    home: Home,
) -> MatrixMut<'a, T> {
    let (rows, cols) = (left.entries.shape().rows, right.entries.shape().cols);
    room[..rows * cols].fill(T::zero());
    let mut out = take(room, rows, cols);
    subtract_product(out.view_mut().entries, left, right, home);
    out
}

/// The sum of `conj(x[i]) * y[i]`.
#[inline(always)]
pub(super) fn dot<T: Field, const INLINE: bool>(x: &[T], y: &[T]) -> T {
    if !INLINE && x.len() >= SHORT {
        return long_dot(x, y);
    }
    // Adding to minus zero changes nothing, so the compiler drops it.
    let (y, mut sum, mut other) = (&y[..x.len()], -T::zero(), -T::zero());
    for i in 0..x.len() {
        (sum, other) = (other, sum + x[i].conjugate() * y[i]);
    }
    sum + other
}

/// Sums in halves, so that the error hardly grows with the length.
fn long_dot<T: Field>(x: &[T], y: &[T]) -> T {
    if x.len() > if T::KIND.class().is_real_float() { 4096 } else { 128 } {
        let half = x.len() / 2;
        return long_dot(&x[..half], &y[..half]) + long_dot(&x[half..], &y[half..]);
    }
    if const { T::KIND.class().is_real_float() } {
        return expr_eval::reflect::dot(x, y);
    }
    let ((x, x_rest), (y, y_rest)) = (x.as_chunks::<4>(), y.as_chunks::<4>());
    let mut sums = [dot::<T, true>(x_rest, y_rest), T::zero(), T::zero(), T::zero()];
    for (x, y) in x.iter().zip(y) {
        for lane in 0..4 {
            sums[lane] = sums[lane] + x[lane].conjugate() * y[lane];
        }
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3])
}

/// Sets each `out[j]` to minus the [`dot`] of `x` and column `j` of `a`.
pub(super) fn negated_dots<T: Field>(x: &[T], a: MatrixRef<'_, T>, out: &mut [T], home: Home) {
    /// The terms that the kernel of a product may add up in one go.
    const STAGE: usize = 1024;
    if const { T::KIND.class().is_real_float() } {
        out.fill(T::zero());
        for (stage, x) in x.chunks(STAGE).enumerate() {
            let rows = plain(a.block(stage * STAGE, 0, x.len(), a.ncols())).adjoint();
            subtract_product(columns_mut(out, a.ncols(), 1), rows, as_column(x), home);
        }
    } else {
        (0..a.ncols()).for_each(|j| out[j] = -dot::<T, false>(x, column(a, j)));
    }
}

/// `y -= x * factor`.
#[inline(always)]
pub(super) fn subtract_multiple<T: Field, const INLINE: bool>(y: &mut [T], x: &[T], factor: T) {
    #[inline(never)]
    fn long<T: Field>(y: &mut [T], x: &[T], factor: T) {
        vectorized(
            #[inline(always)]
            move |ops| y.iter_mut().zip(x).for_each(|(y, &x)| *y = ops.mul_sub_from(x, factor, *y)),
        );
    }

    if !INLINE && x.len() >= SHORT {
        return long(y, x, factor);
    }
    let y = &mut y[..x.len()];
    for i in 0..x.len() {
        y[i] = y[i] - x[i] * factor;
    }
}

/// The least sum of squares that underflow cannot have spoiled.
#[inline(always)]
pub(super) fn least_square<T: Real>() -> T {
    T::min_positive_value() / T::epsilon()
}

/// The largest real or imaginary part, in size. It passes over NaN.
pub(super) fn largest_part<T: Field>(x: &[T]) -> T::Real {
    let size = |entry: &T| entry.real_part().abs().max(entry.imag_part().abs());
    x.iter().map(size).fold(Zero::zero(), Float::max)
}

/// A power of two near `size`, by which a division is exact. It is one if `size` is zero or is
/// near enough to one.
pub(super) fn binary_scale<T: Real>(size: T) -> T {
    let near = (T::one() + T::one()).powi(10);
    if size.is_zero() || near.recip() <= size && size <= near {
        return T::one();
    }
    (size.log2().floor() - T::one()).exp2().max(T::min_positive_value())
}

/// The Euclidean norm, with no overflow or underflow on the way. It is NaN unless `x` is finite.
pub(super) fn norm<T: Field>(x: &[T]) -> T::Real {
    let square = dot::<T, false>(x, x).real_part();
    if square >= least_square() && square.is_finite() {
        return square.sqrt();
    }
    let scale = binary_scale(largest_part(x));
    let add = |sum, entry: &T| sum + entry.over_real(scale).modulus_squared();
    let norm = x.iter().fold(T::Real::zero(), add).sqrt() * scale;
    if are_finite(x) { norm } else { Float::nan() }
}

/// The number of modulus one that points the way of `x`, given the modulus of `x`.
#[inline(always)]
pub(super) fn phase<T: Field>(x: T, modulus: T::Real) -> T {
    if !T::IS_COMPLEX {
        T::from_real(T::Real::one().copysign(x.real_part()))
    } else if modulus >= Float::min_positive_value() {
        x.over_real(modulus)
    } else {
        T::one()
    }
}
