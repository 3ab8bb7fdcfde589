//! Conversions with arrays, slices and `Vec`.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use expr_storage::{Dim, Entry, Order, SameDim};

use super::Matrix;
use super::aliases::{SMatrix, SVector};
use crate::{IntoExpr, Lazy};

impl<T: Entry, const N: usize> From<[T; N]> for SVector<T, N> {
    #[inline]
    fn from(entries: [T; N]) -> Self {
        Self::from_cols([entries])
    }
}

impl<T: Entry, const N: usize> From<SVector<T, N>> for [T; N] {
    #[inline]
    fn from(vector: SVector<T, N>) -> Self {
        core::array::from_fn(|i| vector[(i, 0)])
    }
}

impl<T: Entry, const R: usize, const C: usize> SMatrix<T, R, C> {
    /// The rows, as arrays.
    #[inline]
    pub fn to_rows(&self) -> [[T; C]; R] {
        core::array::from_fn(|i| core::array::from_fn(|j| self[(i, j)]))
    }

    /// The columns, as arrays.
    #[inline]
    pub fn to_cols(&self) -> [[T; R]; C] {
        core::array::from_fn(|j| core::array::from_fn(|i| self[(i, j)]))
    }
}

/// Computes the expression. Panics if run-time sizes disagree.
impl<T: Entry, R, C, O: Order, R2, C2, N, M> From<Lazy<T, R2, C2, N, M>> for Matrix<T, R, C, O>
where
    Lazy<T, R2, C2, N, M>: IntoExpr<Scalar = T, Rows = R2, Cols = C2>,
    R: Dim + SameDim<R2>,
    C: Dim + SameDim<C2>,
{
    #[inline(always)]
    #[track_caller]
    fn from(lazy: Lazy<T, R2, C2, N, M>) -> Self {
        Self::from_expr(lazy)
    }
}

/// The entries in storage order.
impl<T: Entry, R: Dim, C: Dim, O: Order> AsRef<[T]> for Matrix<T, R, C, O> {
    fn as_ref(&self) -> &[T] {
        self.as_slice()
    }
}

/// The entries in storage order.
impl<T: Entry, R: Dim, C: Dim, O: Order> AsMut<[T]> for Matrix<T, R, C, O> {
    fn as_mut(&mut self) -> &mut [T] {
        self.as_mut_slice()
    }
}

#[cfg(feature = "alloc")]
mod heap {
    use expr_storage::{Buffer, Shape};

    use super::{Dim, Entry, Matrix, Order, Vec};
    use crate::error::OrPanic;
    use crate::{DVector, Error};

    impl<T: Entry, R: Dim, C: Dim, O: Order> Matrix<T, R, C, O> {
        /// Adopts `entries`, which are in storage order. It does not allocate.
        pub fn from_vec(rows: usize, cols: usize, entries: Vec<T>) -> Result<Self, Error> {
            Ok(Self { buffer: Buffer::from_vec(Shape::new(rows, cols), entries)? })
        }

        /// The entries in storage order. It does not allocate if a dimension is `Dyn`.
        pub fn into_vec(self) -> Vec<T> {
            self.buffer.into_vec()
        }
    }

    impl<T: Entry> From<Vec<T>> for DVector<T> {
        #[track_caller]
        fn from(entries: Vec<T>) -> Self {
            Self::from_vec(entries.len(), 1, entries).or_panic()
        }
    }

    impl<T: Entry> From<&[T]> for DVector<T> {
        #[track_caller]
        fn from(entries: &[T]) -> Self {
            Self::from_fn(entries.len(), |i, _| entries[i])
        }
    }

    impl<T: Entry> From<DVector<T>> for Vec<T> {
        fn from(vector: DVector<T>) -> Self {
            vector.into_vec()
        }
    }

    impl<T: Entry> FromIterator<T> for DVector<T> {
        fn from_iter<I: IntoIterator<Item = T>>(entries: I) -> Self {
            Vec::from_iter(entries).into()
        }
    }
}
