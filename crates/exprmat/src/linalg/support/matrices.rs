//! New working matrices.

use expr_storage::{Dim, Field, Scalar};

use crate::Matrix;

#[inline(always)]
pub fn zeros<T: Scalar, R: Dim, C: Dim>(rows: usize, cols: usize) -> Matrix<T, R, C> {
    Matrix::from_shape_fn(rows, cols, |_, _| T::zero())
}

pub fn identity<T: Scalar, R: Dim, C: Dim>(rows: usize, cols: usize) -> Matrix<T, R, C> {
    Matrix::from_shape_fn(rows, cols, |i, j| if i == j { T::one() } else { T::zero() })
}

/// Copies the lower triangle of a square matrix to the upper, so that it is exactly self-adjoint.
pub fn mirror_lower<T: Field, D: Dim>(a: &mut Matrix<T, D, D>) {
    let (n, entries) = (a.nrows(), a.as_mut_slice());
    for j in 0..n {
        for i in 0..j {
            entries[i + j * n] = entries[j + i * n].conjugate();
        }
        entries[j + j * n] = entries[j + j * n].made_real();
    }
}
