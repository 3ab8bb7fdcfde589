//! The matrix that owns its entries.

pub mod aliases;
mod construct;
mod convert;
mod coordinates;
mod equal;
mod iterators;
mod resize;
mod short;
mod tiny;

pub use construct::RunTimeDim;
pub(crate) use construct::for_each_new;
pub(crate) use convert::Ragged;
use expr_storage::{Buffer, ColMajor, Dim, Entry, Order, Shape};
pub(crate) use tiny::{computed, is_simply_computed, is_tiny};

use crate::{Lazy, MatrixMut, MatrixRef};

/// An `R` by `C` matrix that owns its entries, in the storage order `O`.
///
/// The entries are on the heap only if a dimension is [`Dyn`](crate::Dyn). With two fixed
/// dimensions it is `Copy`, and has the layout of an array of its entries. Most code names it
/// through an alias such as [`Matrix4`](crate::Matrix4), [`SMatrix`](crate::SMatrix) or
/// [`DMatrix`](crate::DMatrix).
///
/// | To | Use |
/// | --- | --- |
/// | Make one | [`matrix!`](crate::matrix!), [`zeros`](#method.zeros), [`identity`](#method.identity), [`from_fn`](#method.from_fn), [`from_row_major`](Self::from_row_major), [`generate`](crate::generate) |
/// | Read entries | `m[(i, j)]`, [`get`](Self::get), [`iter`](Self::iter), [`as_slice`](Self::as_slice) |
/// | Borrow it, or a slice, as a view | [`view`](Self::view), [`MatrixRef`], [`MatrixMut`] |
/// | Compute into it | [`assign`](Self::assign), `+=`, `-=`, `*=`, `/=`, [`update`](Self::update) |
/// | Compute a new one | [`eval`](crate::Expr::eval) |
/// | Work entry by entry | [`map`](crate::Expr::map), [`array`](crate::Expr::array) |
/// | Take blocks, rows and columns | [`Parts`](crate::Parts), [`PartsMut`](crate::PartsMut) |
/// | Transpose, reshape and stack | [`Rearrange`](crate::Rearrange) |
/// | Take sums, norms and extremes | [`Reduce`](crate::Reduce) |
/// | Reduce or broadcast along each column or row | [`Colwise`](crate::Colwise), [`Rowwise`](crate::Rowwise) |
/// | Take components, cross products and unit vectors | [`Vectors`](crate::Vectors) |
/// | Use triangles and diagonals | [`Structure`](crate::Structure), [`Packed`](crate::Packed) |
/// | Solve square systems and invert; find determinants, LU, Cholesky and LDLT | [`Solve`](crate::linalg::Solve) |
/// | Fit by least squares; find the rank, QR, the SVD and eigenvalues | [`Decompose`](crate::linalg::Decompose) |
/// | Rotate, transform and project | [`geometry`](crate::geometry) |
/// | Read and write files | [`io`](crate::io) |
/// | See how it will be computed | [`explain`](crate::Expr::explain) |
///
/// ```
/// use exprmat::prelude::*;
///
/// let a = matrix![1.0, 2.0; 3.0, 4.0];
/// let mut c = Matrix2::zeros();
/// c.assign(a * a.t() + a * 2.0);
/// c.col_mut(0).fill(0.0);
/// assert_eq!(c, matrix![0.0, 15.0; 0.0, 33.0]);
/// ```
#[repr(transparent)]
pub struct Matrix<T: Entry, R: Dim, C: Dim, O = ColMajor> {
    pub(crate) buffer: Buffer<T, R, C, O>,
}

impl<T: Entry, R: Dim, C: Dim, O: Order> Clone for Matrix<T, R, C, O> {
    #[inline]
    fn clone(&self) -> Self {
        Self { buffer: self.buffer.clone() }
    }
}

impl<T: Entry, R: Dim, C: Dim, O: Order> Copy for Matrix<T, R, C, O> where Buffer<T, R, C, O>: Copy {}

impl<T: Entry, R: Dim, C: Dim, O: Order> Matrix<T, R, C, O> {
    /// The number of rows and of columns.
    #[inline(always)]
    pub fn shape(&self) -> (usize, usize) {
        let Shape { rows, cols } = self.buffer.shape();
        (rows, cols)
    }

    /// The entries in storage order.
    #[inline(always)]
    pub fn as_slice(&self) -> &[T] {
        self.buffer.as_slice()
    }

    /// The entries in storage order, to write.
    #[inline(always)]
    pub fn as_mut_slice(&mut self) -> &mut [T] {
        self.buffer.as_mut_slice()
    }

    /// Borrows the whole matrix. The view keeps `R` and `C`, so that of a vector or a fixed size is
    /// not a `MatrixRef<'_, T>`. [`into_dyn`](crate::Expr::into_dyn) gives one.
    #[inline(always)]
    pub fn view(&self) -> MatrixRef<'_, T, R, C> {
        Lazy::new(self.buffer.view())
    }

    /// Borrows the whole matrix, to write.
    #[inline(always)]
    pub fn view_mut(&mut self) -> MatrixMut<'_, T, R, C> {
        MatrixMut::new(self.buffer.view_mut())
    }
}
