//! Matrices from tensors and tensors from matrices, with no copy.

use expr_storage::{Dim, Entry, Order, Shape, Strided, View, ViewMut};

use super::layout::{Dims, Raw};
use super::{Rank, Tensor, TensorMut, TensorRef, TwoLess};
use crate::{Lazy, Matrix, MatrixMut, MatrixRef};

/// The last two axes at `index`. Panics if that is out of range.
#[track_caller]
fn plane<T>(raw: &Raw<T>, dims: Dims, index: &[usize]) -> (Strided<T>, Shape) {
    let is_inside = index.iter().zip(dims.iter()).all(|(i, len)| i < len);
    assert!(is_inside, "matrix {index:?} is out of range for a {dims} tensor");
    let (rows, cols) = (index.len(), index.len() + 1);
    let strided = Strided::new(raw.at(index), raw.strides[rows], raw.strides[cols]);
    (strided, Shape::new(dims[rows], dims[cols]))
}

fn as_tensor<T>(strided: Strided<T>, Shape { rows, cols }: Shape) -> (Raw<T>, [usize; 2]) {
    let strides = [strided.row_stride, strided.col_stride];
    let dims = Dims::from([rows, cols]);
    (Raw::strided(strided.ptr, &dims, &strides), [rows, cols])
}

impl<'a, T: Entry, const N: usize> TensorRef<'a, T, N> {
    /// The last two axes as a matrix, at `index` on the others. Panics if that is out of range.
    #[track_caller]
    pub fn matrix<const M: usize>(&self, index: [usize; M]) -> MatrixRef<'a, T>
    where
        Rank<N>: TwoLess<M>,
    {
        let (strided, shape) = plane(&self.tree.raw, self.dims(), &index);
        // SAFETY: these are entries of the view, as just checked.
        Lazy::new(unsafe { View::from_raw(strided, shape) })
    }
}

impl<'a, T: Entry, const N: usize> TensorMut<'a, T, N> {
    /// The last two axes as a matrix, at `index` on the others. Panics if that is out of range.
    #[track_caller]
    pub fn matrix_mut<const M: usize>(self, index: [usize; M]) -> MatrixMut<'a, T>
    where
        Rank<N>: TwoLess<M>,
    {
        let (strided, shape) = plane(&self.raw, self.shape().into(), &index);
        // SAFETY: these are distinct entries of the view, which is consumed.
        MatrixMut::new(unsafe { ViewMut::from_raw(strided, shape) })
    }
}

impl<T: Entry, const N: usize> Tensor<T, N> {
    /// The last two axes as a matrix, at `index` on the others. Panics if that is out of range.
    ///
    /// ```
    /// use exprmat::prelude::*;
    /// use exprmat::tensor::*;
    ///
    /// let t = Tensor::from_fn([2, 2, 2], |[i, j, k]| 4 * i + 2 * j + k);
    /// assert_eq!(t.matrix([1]), matrix![4, 5; 6, 7]);
    /// ```
    #[track_caller]
    pub fn matrix<const M: usize>(&self, index: [usize; M]) -> MatrixRef<'_, T>
    where
        Rank<N>: TwoLess<M>,
    {
        self.view().matrix(index)
    }

    /// [`matrix`](Self::matrix), to write.
    #[track_caller]
    pub fn matrix_mut<const M: usize>(&mut self, index: [usize; M]) -> MatrixMut<'_, T>
    where
        Rank<N>: TwoLess<M>,
    {
        self.view_mut().matrix_mut(index)
    }
}

impl<'a, T: Entry, R: Dim, C: Dim> From<MatrixRef<'a, T, R, C>> for TensorRef<'a, T, 2> {
    fn from(matrix: MatrixRef<'a, T, R, C>) -> Self {
        let (raw, shape) = as_tensor(matrix.node.raw(), matrix.node.shape());
        // SAFETY: the entries and the borrow are the same.
        unsafe { Self::from_raw(raw, shape) }
    }
}

impl<'a, T: Entry, R: Dim, C: Dim, O: Order> From<&'a Matrix<T, R, C, O>> for TensorRef<'a, T, 2> {
    fn from(matrix: &'a Matrix<T, R, C, O>) -> Self {
        matrix.view().into()
    }
}

impl<'a, T: Entry, R: Dim, C: Dim> From<MatrixMut<'a, T, R, C>> for TensorMut<'a, T, 2> {
    fn from(matrix: MatrixMut<'a, T, R, C>) -> Self {
        let (raw, shape) = as_tensor(matrix.entries.raw(), matrix.entries.shape());
        // SAFETY: the entries are the same, and `matrix` is consumed.
        unsafe { Self::from_raw(raw, shape) }
    }
}
