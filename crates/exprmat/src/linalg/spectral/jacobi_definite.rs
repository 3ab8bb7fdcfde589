//! The method of Veselić and Hari, for a matrix that is positive definite or semidefinite.
//!
//! Rotations make the columns of a pivoted Cholesky factor orthogonal. That is as accurate as
//! rotating the matrix itself, and several times as fast.

use expr_core::reduction::real_count;
use expr_storage::{Dyn, Field};
use num_traits::{Float, One};

use super::jacobi::{make_unitary, orthogonalise};
use crate::linalg::support::blocks::take;
use crate::linalg::support::vectors::subtract_multiple;
use crate::{Error, PartsMut};

/// Writes the rising eigenvalues of `a` to `values`, and with `vectors` the eigenvectors to `x`.
/// Both triangles of `a` are stored, and its largest entry is near one. `x` holds zeros.
///
/// If `a` turns out to be indefinite, this returns false and leaves zeros in `x`.
pub(super) fn diagonalise<T: Field>(
    a: &[T],
    values: &mut [T::Real],
    mut x: &mut [T],
    vectors: bool,
) -> Result<bool, Error> {
    let n = values.len();
    if !factor(a, x, values) {
        x.fill(T::zero());
        return Ok(false);
    }
    orthogonalise::<T, Dyn>(x, &mut [], values)?;
    if vectors {
        let mut x = take(&mut x, n, n);
        make_unitary(&mut x, values);
        (0..n / 2).for_each(|j| x.swap_cols(j, n - 1 - j));
    }
    values.reverse();
    values.iter_mut().for_each(|value| *value = *value * *value);
    Ok(true)
}

/// Finds an `x` for which `x * x.adjoint()` is `a`, if there is one. The error of each entry is
/// small beside its two on the diagonal. The rows stay in place, so `x` is not a triangle.
fn factor<T: Field>(a: &[T], x: &mut [T], left: &mut [T::Real]) -> bool {
    let n = left.len();
    let diagonal = |i: usize| a[i + i * n].real_part();
    let tolerance = (real_count::<T::Real>(n).sqrt() + One::one()) * Float::epsilon();
    // What is left of each entry on the diagonal, or this once it has been a pivot.
    let used = T::Real::neg_infinity();
    (0..n).for_each(|i| left[i] = diagonal(i));
    // Column `k` of `x` becomes column `p` of what the earlier ones leave of `a`.
    let remainder = |x: &mut [T], left: &[T::Real], k: usize, p: usize| {
        let (earlier, column) = x[..(k + 1) * n].split_at_mut(k * n);
        column.copy_from_slice(&a[p * n..][..n]);
        for earlier in earlier.chunks_exact(n) {
            subtract_multiple::<T, false>(column, earlier, earlier[p].conjugate());
        }
        (0..n).filter(|&i| left[i] == used).for_each(|i| column[i] = T::zero());
    };
    for k in 0..n {
        if left.iter().zip(0..).any(|(&x, i)| x != used && x < -tolerance * diagonal(i)) {
            return false;
        }
        let candidates = (0..n).filter(|&i| left[i] > tolerance * diagonal(i));
        let Some(p) = candidates.reduce(|p, i| if left[i] > left[p] { i } else { p }) else {
            return (0..n).filter(|&p| left[p] != used).all(|p| {
                remainder(x, left, k, p);
                let bound =
                    |i: usize| (tolerance + tolerance) * diagonal(i).sqrt() * diagonal(p).sqrt();
                (0..n)
                    .all(|i| core::mem::replace(&mut x[i + k * n], T::zero()).modulus() <= bound(i))
            });
        };
        remainder(x, left, k, p);
        let (column, root) = (&mut x[k * n..][..n], left[p].sqrt());
        for (entry, left) in column.iter_mut().zip(&mut *left) {
            *entry = entry.over_real(root);
            // The floor keeps a square that overflows from passing for a pivot.
            if *left != used {
                *left = (*left - entry.modulus_squared()).max(Float::min_value());
            }
        }
        (column[p], left[p]) = (T::from_real(root), used);
    }
    true
}
