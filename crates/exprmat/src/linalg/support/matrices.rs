//! New working matrices.

use expr_storage::{Dim, Scalar};

use crate::Matrix;

#[inline(always)]
pub fn zeros<T: Scalar, R: Dim, C: Dim>(rows: usize, cols: usize) -> Matrix<T, R, C> {
    Matrix::from_shape_fn(rows, cols, |_, _| T::zero())
}

pub fn identity<T: Scalar, R: Dim, C: Dim>(rows: usize, cols: usize) -> Matrix<T, R, C> {
    Matrix::from_shape_fn(rows, cols, |i, j| if i == j { T::one() } else { T::zero() })
}
