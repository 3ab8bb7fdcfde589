//! Arithmetic on columns of adjacent entries.
//!
//! Where a function takes `INLINE`, that is set for small fixed and bounded sizes. It then stays a
//! plain loop in its caller, which knows the lengths.

use expr_eval::blocks::subtract_product;
use expr_eval::memory::Home;
use expr_eval::simd::vectorized;
use expr_storage::Field;
use num_traits::{Float, Zero};

use super::blocks::{as_column, column, columns_mut, plain};
use super::finite::are_finite;
use super::scalars::{binary_scale, least_square};
use crate::{MatrixRef, Parts};

/// Shorter columns do not repay a call of a kernel.
const SHORT: usize = 8;

/// The sum of `conj(x[i]) * y[i]`.
#[inline(always)]
pub fn dot<T: Field, const INLINE: bool>(x: &[T], y: &[T]) -> T {
    if !INLINE && x.len() >= SHORT { pairwise_dot(x, y) } else { plain_dot(x, y) }
}

/// [`dot`] in two interleaved sums, so that each addition need not wait for the last.
#[inline(always)]
fn plain_dot<T: Field>(x: &[T], y: &[T]) -> T {
    // Adding to minus zero changes nothing, so the compiler drops it.
    let (y, mut sum, mut other) = (&y[..x.len()], -T::zero(), -T::zero());
    for i in 0..x.len() {
        (sum, other) = (other, sum + x[i].conjugate() * y[i]);
    }
    sum + other
}

/// [`dot`] as the sum of two halves, so that the error hardly grows with the length.
fn pairwise_dot<T: Field>(x: &[T], y: &[T]) -> T {
    let has_kernel = T::KIND.class().is_real_float();
    if x.len() > if has_kernel { 4096 } else { 64 } {
        let half = x.len() / 2;
        pairwise_dot(&x[..half], &y[..half]) + pairwise_dot(&x[half..], &y[half..])
    } else if const { T::KIND.class().is_real_float() } {
        expr_eval::reflect::dot(x, y)
    } else {
        plain_dot(x, y)
    }
}

/// Sets each `out[j]` to minus the [`dot`] of `x` and column `j` of `a`.
pub fn negated_dots<T: Field>(x: &[T], a: MatrixRef<'_, T>, out: &mut [T], home: Home) {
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
pub fn subtract_multiple<T: Field, const INLINE: bool>(y: &mut [T], x: &[T], factor: T) {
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

/// The largest real or imaginary part, in size. It passes over NaN.
pub fn largest_part<'a, T: Field>(x: impl IntoIterator<Item = &'a T>) -> T::Real {
    let size = |entry: &T| entry.real_part().abs().max(entry.imag_part().abs());
    x.into_iter().map(size).fold(Zero::zero(), Float::max)
}

/// The Euclidean norm, with no overflow or underflow on the way. It is NaN unless `x` is finite.
pub fn norm<T: Field>(x: &[T]) -> T::Real {
    let square = dot::<T, false>(x, x).real_part();
    if square >= least_square() && square.is_finite() {
        return square.sqrt();
    }
    let scale = binary_scale(largest_part(x));
    let add = |sum, entry: &T| sum + entry.over_real(scale).modulus_squared();
    let norm = x.iter().fold(T::Real::zero(), add).sqrt() * scale;
    if are_finite(x) { norm } else { Float::nan() }
}
