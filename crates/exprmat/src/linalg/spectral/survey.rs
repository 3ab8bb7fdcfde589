//! One look at the entries, which finds their scale and picks the method.
//!
//! A matrix is graded if its rows or columns differ greatly in size. Its small values are then
//! often known to all their digits, which Jacobi's methods find and a condensed form loses.

use expr_eval::blocks::{Factor, try_with_slice};
use expr_eval::memory::Home;
use expr_eval::simd::vectorized;
use expr_storage::{Dim, Field, Real, View};
use num_traits::{Float, Zero};

use crate::Error;
use crate::linalg::support::blocks::block;
use crate::linalg::support::error::{DECOMPOSE, SolveError};
use crate::linalg::support::finite::are_finite;
use crate::linalg::support::scalars::{greater, real};

/// The ratio of sizes above which a matrix is graded. A condensed form loses up to this factor in
/// the relative accuracy of the others.
const GRADED: f64 = 1000.0;

/// Up to this many values, Jacobi's methods are about as fast, and far less code to compile.
pub const TINY: usize = 3;

/// Whether a matrix with the side `D` may go by a condensed form. Those methods drop tiny terms and
/// rely on the range of the built-in floats, so a user's own scalar does not.
pub const fn may_condense<T: Field, D: Dim>() -> bool {
    T::KIND.class().is_float() && !matches!(D::MAX, Some(..=TINY))
}

/// The larger part of `x`, in size.
#[inline(always)]
fn size<T: Field>(x: T) -> T::Real {
    let real = x.real_part().abs();
    if T::IS_COMPLEX { greater(x.imag_part().abs(), real) } else { real }
}

/// Raises each of `sizes` to that of its entry of `line`. Returns the largest size in `line`, or NaN
/// if it is not finite.
fn scan<T: Field>(line: View<'_, T>, sizes: &mut [T::Real]) -> T::Real {
    const LANES: usize = 8;
    let raise = |known: &mut T::Real, x: T| *known = greater(size(x), *known);
    let (mut largest, mut lanes) = (T::Real::zero(), [T::Real::zero(); LANES]);
    let is_finite = if let Some(line) = line.as_slice() {
        vectorized(
            #[inline(always)]
            |_| {
                sizes.iter_mut().zip(line).for_each(|(known, &x)| raise(known, x));
                let (runs, odd) = line.as_chunks::<LANES>();
                for run in runs {
                    (0..LANES).for_each(|l| raise(&mut lanes[l], run[l]));
                }
                odd.iter().for_each(|&x| raise(&mut largest, x));
                are_finite(line)
            },
        )
    } else {
        line.into_iter().zip(sizes).fold(true, |is_finite, (&x, known)| {
            raise(known, x);
            raise(&mut largest, x);
            is_finite & x.has_finite_parts()
        })
    };
    if is_finite { lanes.into_iter().fold(largest, greater) } else { Float::nan() }
}

/// The largest of `sizes`, and whether one that is not zero is far below it.
fn spread<R: Real>(sizes: impl Iterator<Item = R>) -> (R, bool) {
    let (mut least, mut largest) = (R::infinity(), R::zero());
    for size in sizes {
        largest = greater(size, largest);
        least = if size < least && size > R::zero() { size } else { least };
    }
    (largest, least * real(GRADED) < largest)
}

/// The power of two by which to divide a matrix with the entry `largest`, unless it is graded or
/// zero. Its reciprocal is finite.
fn verdict<R: Real>(largest: R, is_graded: bool) -> Option<R> {
    (!is_graded && !largest.is_zero()).then(|| {
        if real::<R>(0.25) <= largest && largest <= real(16.0) {
            return R::one();
        }
        let exponent = largest.log2().floor() - R::one();
        exponent.exp2().max(R::min_positive_value())
    })
}

/// The scale of `a` if it suits a bidiagonal form. It is an error if an entry is not finite.
pub fn general<T: Field>(a: View<'_, T>, home: Home) -> Result<Option<T::Real>, Error> {
    let a = if a.raw().prefers_rows(a.shape()) { a.t() } else { a };
    let (rows, cols, mut found) = (a.shape().rows, a.shape().cols, None);
    try_with_slice(rows + cols, Zero::zero(), home, &mut |sizes| {
        let (of_rows, of_cols) = sizes.split_at_mut(rows);
        (0..cols).for_each(|j| of_cols[j] = scan(a.through(block(0, j, rows, 1)), of_rows));
        if are_finite(of_cols) {
            let (largest, is_graded) = spread(of_cols.iter().copied());
            found = Some(verdict(largest, is_graded || spread(of_rows.iter().copied()).1));
        }
    })?;
    found.ok_or_else(|| SolveError::NonFinite { verb: DECOMPOSE }.into())
}

/// [`general`] for the self-adjoint matrix with the lower triangle of `a`, and a tridiagonal form.
pub fn self_adjoint<T: Field>(a: View<'_, T>, home: Home) -> Result<Option<T::Real>, Error> {
    let (n, mut found) = (a.shape().rows, None);
    let diagonal = |k| Factor::plain(a).at(k, k).real_part().abs();
    let by_rows = a.raw().prefers_rows(a.shape());
    try_with_slice(n, T::Real::zero(), home, &mut |sizes| {
        for k in 0..n {
            let largest = match by_rows {
                true => scan(a.t().through(block(0, k, k, 1)), &mut sizes[..k]),
                false => scan(a.through(block(k + 1, k, n - k - 1, 1)), &mut sizes[k + 1..]),
            };
            if !largest.is_finite() || !diagonal(k).is_finite() {
                return;
            }
            sizes[k] = greater(greater(largest, diagonal(k)), sizes[k]);
        }
        let (largest, is_graded) = spread(sizes.iter().copied());
        // In a definite matrix the diagonal shows the grading, and the rows only its square root.
        // There, no entry is above the geometric mean of its two on the diagonal.
        let may_be_definite =
            |k: usize| (sizes[k] / largest).powi(2) <= diagonal(k) / largest * real(2.0);
        let is_graded = is_graded || spread((0..n).map(diagonal)).1 && (0..n).all(may_be_definite);
        found = Some(verdict(largest, is_graded));
    })?;
    found.ok_or_else(|| SolveError::NonFinite { verb: DECOMPOSE }.into())
}
