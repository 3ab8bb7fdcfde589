//! Householder reflectors, one at a time.
//!
//! A reflector is `I - tau * v * v.adjoint()`, where `v[0]` is one. `tau` is real even for complex
//! entries, so a reflector is its own adjoint and its own inverse. The rest of `v`, its tail, is
//! kept in the entries that the reflector has zeroed.

use expr_storage::Field;
use num_traits::{Float, Zero};

use crate::MatrixMut;
use crate::linalg::support::blocks::column_mut;
use crate::linalg::support::scalars::{binary_scale, least_square, phase};
use crate::linalg::support::sizes::SMALL;
use crate::linalg::support::vectors::{dot, largest_part, subtract_multiple};

/// Finds the reflector that zeroes all of `x` but its first entry, and returns its `tau`. Leaves
/// that entry's new value in `x`, and then the tail of `v`.
#[inline(always)]
pub(in crate::linalg) fn make<T: Field, const INLINE: bool>(x: &mut [T]) -> T::Real {
    if x.len() < 2 {
        return Zero::zero();
    }
    let below = dot::<T, INLINE>(&x[1..], &x[1..]).real_part();
    let square = below + x[0].modulus_squared();
    if below >= least_square() && square <= Float::max_value() {
        from_norm(x, square.sqrt())
    } else if INLINE {
        // A copy goes out of line, so that the caller's matrix can stay in registers.
        let mut copy = [T::zero(); SMALL];
        let copy = &mut copy[..x.len()];
        copy.copy_from_slice(x);
        let tau = make_with_scaling::<T, true>(copy);
        x.copy_from_slice(copy);
        tau
    } else {
        make_with_scaling::<T, false>(x)
    }
}

#[inline(always)]
fn from_norm<T: Field>(x: &mut [T], norm: T::Real) -> T::Real {
    let size = x[0].modulus();
    let phase = phase(x[0], size);
    let factor = phase.conjugate().over_real(size + norm);
    x[0] = -phase.times_real(norm);
    x[1..].iter_mut().for_each(|entry| *entry = *entry * factor);
    (size + norm) / norm
}

/// [`make`] for a column that needs no reflecting, is not finite, or has squares out of range.
#[cold]
#[inline(never)]
fn make_with_scaling<T: Field, const INLINE: bool>(x: &mut [T]) -> T::Real {
    if x[1..].iter().all(T::is_zero) {
        return Zero::zero();
    }
    let scale = binary_scale(largest_part(&*x));
    x.iter_mut().for_each(|entry| *entry = entry.over_real(scale));
    let norm = dot::<T, INLINE>(x, x).real_part().sqrt();
    let tau = from_norm(x, norm);
    x[0] = x[0].times_real(scale);
    tau
}

/// Reflects the column `y`. A `tau` of zero is no shortcut, so that a NaN in `y` spreads.
#[inline(always)]
pub(super) fn reflect<T: Field, const INLINE: bool>(tail: &[T], tau: T::Real, y: &mut [T]) {
    let (first, rest) = y.split_first_mut().expect("a reflector has a first entry");
    let factor = (*first + dot::<T, INLINE>(tail, rest)).times_real(tau);
    *first = *first - factor;
    subtract_multiple::<T, INLINE>(rest, tail, factor);
}

/// [`reflect`] for each column of `b`.
#[inline]
pub(in crate::linalg) fn reflect_all<T: Field>(tail: &[T], tau: T::Real, mut b: MatrixMut<'_, T>) {
    if (tail.len() < 6 && b.ncols() <= SMALL) || (tail.len() < 2 * SMALL && b.ncols() == 1) {
        (0..b.ncols()).for_each(|j| reflect::<T, true>(tail, tau, column_mut(&mut b, j)));
    } else if const { T::KIND.class().is_real_float() } {
        expr_eval::reflect::reflect(tail, T::from_real(tau), b.entries);
    } else {
        (0..b.ncols()).for_each(|j| reflect::<T, false>(tail, tau, column_mut(&mut b, j)));
    }
}

/// Zeroes the first column of `a` below its first entry, reflects the others to match, and returns
/// `tau`.
#[inline]
pub(super) fn eliminate<T: Field>(a: MatrixMut<'_, T>) -> T::Real {
    let (mut first, rest) = a.into_split_at_col(1);
    let x = column_mut(&mut first, 0);
    let tau = make::<T, false>(x);
    if x.len() > 1 {
        reflect_all(&x[1..], tau, rest);
    }
    tau
}
