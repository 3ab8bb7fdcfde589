//! Arithmetic on padded columns, in arrays that the compiler keeps in vector registers.
//!
//! Every slice here has a length that is a multiple of [`PAD`], or starts and ends at a multiple
//! of the lanes `L`. Zeros mask the entries that take no part, so no loop has a ragged end.

// The loops below are unrolled over registers, where an index reads better than an iterator.
#![allow(clippy::needless_range_loop)]

use core::hint::black_box;
use core::ops::Range;

use expr_eval::simd::Arithmetic;
use expr_storage::Field;

/// The columns that one loop reads together.
pub const GROUP: usize = 4;

/// A multiple of any number of lanes, and of [`GROUP`].
pub const PAD: usize = 8;

/// The stride of columns of `rows` entries. It is not a large power of two, at which the columns
/// would compete for the same cache sets.
pub fn stride_for(rows: usize) -> usize {
    let padded = rows.next_multiple_of(PAD);
    if padded.is_multiple_of(128) { padded + PAD } else { padded }
}

/// `a * b + c`.
#[inline(always)]
pub fn mul_add<T: Field>(ops: Arithmetic, a: T, b: T, c: T) -> T {
    if const { !T::IS_COMPLEX } {
        return ops.mul_add(a, b, c);
    }
    let (re, im) = (a.real_part(), a.imag_part());
    T::from_parts(
        ops.mul_add(im, -b.imag_part(), ops.mul_add(re, b.real_part(), c.real_part())),
        ops.mul_add(re, b.imag_part(), ops.mul_add(im, b.real_part(), c.imag_part())),
    )
}

/// `sum += x * factor` in each lane.
#[inline(always)]
pub fn add_multiple<T: Field, const L: usize>(
    ops: Arithmetic,
    sum: &mut [T; L],
    x: &[T; L],
    factor: T,
) {
    for l in 0..L {
        sum[l] = mul_add(ops, x[l], factor, sum[l]);
    }
}

/// `sum += x * conj(y)` in each lane.
#[inline(always)]
pub fn add_products<T: Field, const L: usize>(
    ops: Arithmetic,
    sum: &mut [T; L],
    x: &[T; L],
    y: &[T; L],
) {
    for l in 0..L {
        sum[l] = mul_add(ops, x[l], y[l].conjugate(), sum[l]);
    }
}

/// The conjugate of the sum of the lanes of each of `sums`.
#[inline(always)]
pub fn totals<T: Field, const L: usize, const N: usize>(sums: [[T; L]; N]) -> [T; N] {
    // Without the barrier, the compiler vectorises the loop that made the sums across them.
    let (mut sums, mut out) = (black_box(sums), [T::zero(); N]);
    for c in 0..N {
        let mut half = L / 2;
        while half > 0 {
            for l in 0..half {
                sums[c][l] = sums[c][l] + sums[c][l + half];
            }
            half /= 2;
        }
        out[c] = sums[c][0].conjugate();
    }
    out
}

/// `len` vectors of `x`, from entry `top` on.
#[inline(always)]
pub fn vectors<T, const L: usize>(x: &[T], top: usize, len: usize) -> &[[T; L]] {
    &x[top..].as_chunks().0[..len]
}

/// [`vectors`], to write.
#[inline(always)]
pub fn vectors_mut<T, const L: usize>(x: &mut [T], top: usize, len: usize) -> &mut [[T; L]] {
    &mut x[top..].as_chunks_mut().0[..len]
}

/// [`vectors_mut`] of each of the first [`GROUP`] columns of `a`.
#[inline(always)]
pub fn group<T, const L: usize>(
    a: &mut [T],
    stride: usize,
    top: usize,
    len: usize,
) -> [&mut [[T; L]]; GROUP] {
    let (first, rest) = a.split_at_mut(stride);
    let (second, rest) = rest.split_at_mut(stride);
    let (third, fourth) = rest.split_at_mut(stride);
    [
        vectors_mut(first, top, len),
        vectors_mut(second, top, len),
        vectors_mut(third, top, len),
        vectors_mut(fourth, top, len),
    ]
}

/// The first entry and the number of the vectors that cover `range`.
#[inline(always)]
pub fn cover<const L: usize>(range: Range<usize>) -> (usize, usize) {
    (range.start / L * L, range.end.div_ceil(L) - range.start / L)
}

/// The sum of `conj(x[i]) * y[i]` over the vectors that cover `range`.
#[inline(always)]
pub fn dot<T: Field, const L: usize>(ops: Arithmetic, x: &[T], y: &[T], range: Range<usize>) -> T {
    let (top, len) = cover::<L>(range);
    let (x, y, mut sum) = (vectors(x, top, len), vectors(y, top, len), [T::zero(); L]);
    for i in 0..len {
        add_products(ops, &mut sum, &x[i], &y[i]);
    }
    totals([sum])[0]
}

/// `y = y * scale + x * factor` over the vectors that cover `range`.
#[inline(always)]
pub fn combine<T: Field, const L: usize>(
    ops: Arithmetic,
    (y, scale): (&mut [T], T),
    (x, factor): (&[T], T),
    range: Range<usize>,
) {
    let (top, len) = cover::<L>(range);
    let (x, y) = (vectors::<T, L>(x, top, len), vectors_mut::<T, L>(y, top, len));
    for i in 0..len {
        let mut sum = y[i];
        for l in 0..L {
            sum[l] = sum[l] * scale;
        }
        add_multiple(ops, &mut sum, &x[i], factor);
        y[i] = sum;
    }
}
