//! Keeps a structured method from accepting a matrix that LU refuses as singular.
//!
//! Its pivots cannot: they are not those of LU, and in a semidefinite matrix rounding often leaves
//! the last one well above zero. But LU refuses only a matrix that is nearly singular once each
//! column is scaled to a largest entry of one. A solve or two show whether that can be so.

// The inner loops run over the lanes of vectors, where an index reads better than an iterator.
#![allow(clippy::needless_range_loop)]

use expr_eval::blocks::{Factor, try_with_slice};
use expr_eval::memory::Home;
use expr_eval::simd::vectorized;
use expr_storage::{Field, View, ViewMut};
use num_traits::{Float, Zero};

use crate::linalg::support::blocks::{block, columns_mut};
use crate::linalg::support::pivots::tolerance;
use crate::linalg::support::scalars::{greater, magnitude, scattered};
use crate::linalg::support::widths::Widths;
use crate::linalg::triangular::Triangle;
use crate::linalg::triangular::substitution::System;

/// Lends `f` room for the size of each of `n` columns, and gives its answer. With no memory, that
/// is no.
pub(super) fn with_sizes<T: Field>(
    n: usize,
    home: Home,
    f: &mut dyn FnMut(&mut [T::Real]) -> bool,
) -> bool {
    let mut answer = false;
    let _ = try_with_slice(n, T::Real::zero(), home, &mut |sizes| answer = f(sizes));
    answer
}

/// The greater of `size` and the magnitude of `x`. It is NaN from the first `x` that is not finite.
#[inline(always)]
fn grown<T: Field>(size: T::Real, x: T) -> T::Real {
    greater(magnitude(x), size) + magnitude(x) * Zero::zero()
}

/// Raises each of `sizes` to the largest magnitude in the band `widths` of that column of `a`. It
/// becomes NaN if an entry there is not finite.
#[inline(never)]
pub(super) fn measure_columns<T: Field>(a: View<'_, T>, widths: Widths, sizes: &mut [T::Real]) {
    let by_rows = a.raw().prefers_rows(a.shape());
    let (lines, widths) = if by_rows { (a.t(), widths.t()) } else { (a, widths) };
    vectorized(
        #[inline(always)]
        move |_| {
            for k in 0..widths.n {
                let span = widths.rows(k);
                let line = lines.through(block(span.start, k, span.len(), 1));
                match (line.as_slice(), by_rows) {
                    (Some(column), false) => sizes[k] = largest_size(column),
                    (Some(row), true) => {
                        for (size, &x) in sizes[span].iter_mut().zip(row) {
                            *size = grown(*size, x);
                        }
                    }
                    (None, _) => {
                        for (i, &x) in span.zip(line) {
                            let size = &mut sizes[if by_rows { i } else { k }];
                            *size = grown(*size, x);
                        }
                    }
                }
            }
        },
    );
}

/// [`grown`] over a whole column.
#[inline(always)]
fn largest_size<T: Field>(column: &[T]) -> T::Real {
    const RUN: usize = 16;
    let zero = T::Real::zero();
    let Some(last) = column.last_chunk::<RUN>() else {
        return column.iter().fold(zero, |size, &x| grown(size, x));
    };
    // Two sets of lanes, so that neither waits for the other. `faults` stay zero or turn to NaN.
    let (mut sizes, mut faults) = ([zero; RUN], [zero; RUN]);
    let runs = column.as_chunks::<RUN>().0;
    for index in 0..=runs.len() {
        let run = runs.get(index).unwrap_or(last);
        for i in 0..RUN {
            sizes[i] = greater(magnitude(run[i]), sizes[i]);
            faults[i] = faults[i] + magnitude(run[i]) * zero;
        }
    }
    for width in [8, 4, 2, 1] {
        for i in 0..width {
            sizes[i] = greater(sizes[i + width], sizes[i]);
            faults[i] = faults[i] + faults[i + width];
        }
    }
    sizes[0] + faults[0]
}

/// Sets `sizes` to bounds on the columns of the definite `a`, from its diagonal alone.
pub(super) fn bound_columns<T: Field>(a: View<'_, T>, sizes: &mut [T::Real]) {
    let mut largest = T::Real::zero();
    for (k, size) in sizes.iter_mut().enumerate() {
        *size = Factor::plain(a).at(k, k).real_part().sqrt();
        largest = greater(*size, largest);
    }
    sizes.iter_mut().for_each(|size| *size = *size * largest);
}

/// Whether LU surely accepts `a`, which holds zeros outside `triangle` and has columns of `sizes`.
pub(super) fn is_sound_triangle<T: Field>(
    a: View<'_, T>,
    triangle: Triangle,
    sizes: &[T::Real],
    home: Home,
) -> bool {
    let mut has_swaps = false;
    for (k, &size) in sizes.iter().enumerate() {
        let pivot = magnitude(Factor::plain(a).at(k, k));
        if pivot.is_zero() || !size.is_finite() {
            return false;
        }
        has_swaps |= triangle.lower && pivot < size;
    }
    // With no swaps, the pivots of LU are the diagonal, exactly.
    let solve = |x: ViewMut<'_, T>, adjoint| {
        System::new(a, Triangle { adjoint, ..triangle }).by_halves(x, home);
    };
    !has_swaps || is_far_from_singular(sizes, &solve, home)
}

/// Whether a matrix whose columns have these `sizes` is too far from singular for LU to refuse it.
/// `solve(x, adjoint)` multiplies by its inverse, or by the adjoint of that.
#[inline(never)]
pub(super) fn is_far_from_singular<T: Field>(
    sizes: &[T::Real],
    solve: &dyn Fn(ViewMut<'_, T>, bool),
    home: Home,
) -> bool {
    let (n, mut is_far) = (sizes.len(), false);
    // A few times the distance at which the second test of LU starts to refuse.
    let limit = tolerance::<T::Real>(2 * n + 256).recip();
    let norm = |x: &[T]| x.iter().fold(T::Real::zero(), |sum, x| sum + x.modulus_squared()).sqrt();
    let _ = try_with_slice(n, T::zero(), home, &mut |x| {
        x.iter_mut().enumerate().for_each(|(i, x)| *x = T::from_real(scattered(i)));
        solve(columns_mut(x, n, 1), false);
        x.iter_mut().zip(sizes).for_each(|(x, &size)| *x = x.times_real(size));
        // This falls short of the norm of the inverse if the vector happens to miss the worst
        // direction. Unless it leaves a wide margin, a step of inverse iteration settles it.
        let rough = norm(x);
        is_far = rough * rough <= limit;
        if !is_far && rough.is_finite() {
            x.iter_mut().zip(sizes).for_each(|(x, &size)| *x = x.over_real(rough).times_real(size));
            solve(columns_mut(x, n, 1), true);
            is_far = norm(x) <= limit;
        }
    });
    is_far
}
