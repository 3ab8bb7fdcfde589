//! The Cholesky factor, and solving, unrolled for small matrices.

use expr_storage::{Dim, Field, ViewMut};
use num_traits::Float;

use super::standing;
use crate::linalg::support::blocks::{columns, columns_mut};
use crate::linalg::support::pivots::Standing;
use crate::linalg::support::sizes::{small_side, unrolled};
use crate::linalg::triangular::Triangle;
use crate::linalg::triangular::substitution::System;

/// Factors a small matrix with no padding, or gives the index of the pivot that fails.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn factor_small<T: Field, D: Dim>(a: &mut [T], n: usize) -> Result<(), usize> {
    let n = small_side::<D>(n);
    let (a, mut outcome) = (&mut a[..n * n], Ok(()));
    unrolled::<D>(
        n,
        #[inline(always)]
        |j| {
            if outcome.is_err() {
                return;
            }
            let original = a[j + j * n];
            for k in 0..j {
                let factor = a[j + k * n].conjugate();
                for i in j..n {
                    a[i + j * n] = a[i + j * n] - a[i + k * n] * factor;
                }
            }
            if standing(a[j + j * n], original, n) != Standing::Clear {
                return outcome = Err(j);
            }
            let root = a[j + j * n].real_part().sqrt();
            a[j + j * n] = T::from_real(root);
            for i in j + 1..n {
                a[i + j * n] = a[i + j * n].over_real(root);
            }
        },
    );
    outcome
}

/// Replaces `b` with the solution for what [`factor_small`] has left.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn solve_small<T: Field, D: Dim>(factor: &[T], mut b: ViewMut<'_, T>) {
    let n = small_side::<D>(b.shape().rows);
    let factor = columns(factor, n, n);
    System::new(factor, Triangle::LOWER).solve::<D>(b.reborrow());
    System::new(factor, Triangle::LOWER.adjoint()).solve::<D>(b);
}

/// [`factor_small`] for a side that is known only at run time.
#[inline(never)]
pub(super) fn factor_out_of_line<T: Field, D: Dim>(a: &mut [T], n: usize) -> Result<(), usize> {
    factor_small::<T, D>(a, n)
}

/// [`solve_small`] for one column of such a side.
#[inline(never)]
pub(super) fn solve_column<T: Field, D: Dim>(factor: &[T], x: &mut [T]) {
    let n = small_side::<D>(x.len());
    solve_small::<T, D>(factor, columns_mut(x, n, 1));
}
