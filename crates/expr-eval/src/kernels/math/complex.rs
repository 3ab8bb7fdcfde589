//! The exponential, logarithm and square root of complex numbers.
//!
//! None overflows or underflows on the way. The branch cut is the negative real axis, on which the
//! sign of a zero imaginary part picks the side. Infinities are treated as in C's `<complex.h>`.

use expr_storage::{Field, Real};
use num_complex::Complex;
use num_traits::{Float, Zero};

use super::{Function, apply};
use crate::cpu::Level;

/// The entries whose parts go through the real kernels at once.
const RUN: usize = 64;

/// Replaces each value with its exponential.
pub(super) fn exp<T: Field>(values: &mut [T], level: Level) {
    for run in values.chunks_mut(RUN) {
        let mut parts = [[T::Real::zero(); RUN]; 3];
        let [size, cos, sin] = parts.each_mut().map(|part| &mut part[..run.len()]);
        for (k, z) in run.iter().enumerate() {
            (size[k], cos[k], sin[k]) = (z.real_part(), z.imag_part(), z.imag_part());
        }
        apply(Function::Exp, size, level);
        apply(Function::Cos, cos, level);
        apply(Function::Sin, sin, level);
        for (k, z) in run.iter_mut().enumerate() {
            let (re, im) = match size[k].is_finite() & z.imag_part().is_finite() {
                true => (size[k] * cos[k], size[k] * sin[k]),
                false => exp_at_the_edge(z.real_part(), z.imag_part()),
            };
            *z = T::from_parts(re, im);
        }
    }
}

/// The exponential of `x + y i`, where `e^x` or `y` is not finite.
#[cold]
fn exp_at_the_edge<T: Real>(x: T, y: T) -> (T, T) {
    if y.is_zero() {
        (x.exp(), y)
    } else if x.is_infinite() && !y.is_finite() {
        if x > T::zero() { (x, T::nan()) } else { (T::zero(), T::zero()) }
    } else {
        // A small sine or cosine may bring the result back into range.
        let two = T::one() + T::one();
        let root = (x / (two * two)).exp();
        (y.cos() * root * root * root * root, y.sin() * root * root * root * root)
    }
}

/// The principal logarithm.
pub(super) fn ln<T: Field>(z: T) -> T {
    let (x, y, one) = (z.real_part(), z.imag_part(), num_traits::one::<T::Real>());
    let (large, small) = if x.abs() < y.abs() { (y.abs(), x.abs()) } else { (x.abs(), y.abs()) };
    let (two, size) = (one + one, z.modulus());
    let re = if size > two.recip() && size < two {
        // The logarithm is near zero here, so a rounded modulus would lose its digits.
        squares_less_one(large, small).ln_1p() / two
    } else if size.is_normal() || !z.has_finite_parts() || size.is_zero() {
        size.ln()
    } else {
        large.ln() + (small / large).powi(2).ln_1p() / two
    };
    T::from_parts(re, y.atan2(x))
}

/// `large² + small² - 1`, which keeps its digits where the terms cancel.
fn squares_less_one<T: Real>(large: T, small: T) -> T {
    let (p, q, half) = (large * large, small * small, (T::one() + T::one()).recip());
    // Near the unit circle, each of these differences is exact.
    let sum = if p < half { (p - half) + (q - half) } else { (p - T::one()) + q };
    sum + (large.mul_add(large, -p) + small.mul_add(small, -q))
}

/// The principal square root, which for a real type is its own.
#[inline(always)]
pub fn sqrt<T: Field>(z: T) -> T {
    if const { T::IS_COMPLEX } {
        let Complex { re, im } = complex_sqrt(z.real_part(), z.imag_part());
        T::from_parts(re, im)
    } else {
        T::from_real(z.real_part().sqrt())
    }
}

#[inline]
fn complex_sqrt<T: Real>(x: T, y: T) -> Complex<T> {
    let (one, two, largest) = (T::one(), T::one() + T::one(), x.abs().max(y.abs()));
    if y.is_infinite() {
        return Complex::new(T::infinity(), y);
    } else if x.is_zero() && y.is_zero() {
        return Complex::new(T::zero(), y);
    }
    // The root of the factor that brings the parts away from the ends of the range.
    let unit = if largest > T::max_value() / (two * two) {
        two.recip()
    } else if largest < T::min_positive_value() * two {
        T::epsilon().recip()
    } else {
        one
    };
    let scaled = Complex::new(x, y).scale(unit * unit);
    let major = ((scaled.modulus() + scaled.re.abs()) / two).sqrt() / unit;
    let minor = y.abs() / (major * two);
    let (re, im) = if x < T::zero() { (minor, major) } else { (major, minor) };
    Complex::new(re, im.copysign(y))
}
