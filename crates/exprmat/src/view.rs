//! Matrices over memory that someone else owns.

use core::marker::PhantomData;

use expr_storage::{ColMajor, Dim, Dyn, Entry, LayoutError, RowMajor, Shape, View, ViewMut};

use crate::{Error, Lazy, U1};

/// A borrowed matrix, with any strides. It is `Copy`, and a part of one is a `MatrixRef` again.
///
/// ```
/// # use exprmat::prelude::*;
/// let pixels = [1, 10, 2, 20, 3, 30, 4, 40];
/// let second_channel = MatrixRef::from_strided(2, 2, 4, 2, &pixels[1..])?;
/// assert_eq!(second_channel, matrix![10, 20; 30, 40]);
/// # Ok::<(), exprmat::Error>(())
/// ```
///
/// As a parameter it takes any stored matrix or part, with no generics.
/// [`into_dyn`](crate::Expr::into_dyn) forgets a fixed size, such as the width of a column.
///
/// ```
/// # use exprmat::prelude::*;
/// fn total(m: MatrixRef<'_, i32>) -> i32 {
///     m.sum()
/// }
///
/// let m = dmatrix![1, 2; 3, 4];
/// assert_eq!((total(m.view()), total(m.col(0).into_dyn())), (10, 4));
/// ```
pub type MatrixRef<'a, T, R = Dyn, C = Dyn> = Lazy<T, R, C, View<'a, T>>;

/// A mutably borrowed matrix, with any strides that keep its entries apart.
///
/// It is assigned to like a [`Matrix`](crate::Matrix), but is never resized.
///
/// ```
/// # use exprmat::prelude::*;
/// let mut data = [0; 4];
/// MatrixMut::from_row_major(2, 2, &mut data)?.assign(matrix![1, 2; 3, 4] * 2);
/// assert_eq!(data, [2, 4, 6, 8]);
/// # Ok::<(), exprmat::Error>(())
/// ```
pub struct MatrixMut<'a, T, R = Dyn, C = Dyn> {
    pub(crate) entries: ViewMut<'a, T>,
    dims: PhantomData<(R, C)>,
}

/// A stride beyond `isize` is out of reach, unless nothing steps along it.
fn signed(stride: usize) -> isize {
    isize::try_from(stride).unwrap_or(isize::MAX)
}

macro_rules! view_constructors {
    ($type:ident, $inner:ident, $slice:ty) => {
        impl<'a, T: Entry> $type<'a, T> {
            /// A view of `data`, which holds one column after another and nothing else.
            #[inline]
            pub fn from_col_major(rows: usize, cols: usize, data: $slice) -> Result<Self, Error> {
                Ok(Self::new($inner::dense::<ColMajor>(Shape::new(rows, cols), data)?))
            }

            /// A view of `data`, which holds one row after another and nothing else.
            #[inline]
            pub fn from_row_major(rows: usize, cols: usize, data: $slice) -> Result<Self, Error> {
                Ok(Self::new($inner::dense::<RowMajor>(Shape::new(rows, cols), data)?))
            }

            /// A view whose entry `(i, j)` is `data[i * row_stride + j * col_stride]`.
            ///
            /// It is an error if that leaves `data`, or if entries of a mutable view coincide.
            pub fn from_strided(
                rows: usize,
                cols: usize,
                row_stride: usize,
                col_stride: usize,
                data: $slice,
            ) -> Result<Self, Error> {
                Self::from_signed_strides(
                    rows,
                    cols,
                    0,
                    signed(row_stride),
                    signed(col_stride),
                    data,
                )
            }

            /// A view whose entry `(i, j)` is `data[offset + i * row_stride + j * col_stride]`.
            ///
            /// It is an error if that leaves `data`, or if entries of a mutable view coincide.
            pub fn from_signed_strides(
                rows: usize,
                cols: usize,
                offset: usize,
                row_stride: isize,
                col_stride: isize,
                data: $slice,
            ) -> Result<Self, Error> {
                Ok(Self::new($inner::strided(
                    Shape::new(rows, cols),
                    offset,
                    (row_stride, col_stride),
                    data,
                )?))
            }
        }

        /// The slice as a column.
        impl<'a, T: Entry> From<$slice> for $type<'a, T, Dyn, U1> {
            #[track_caller]
            fn from(data: $slice) -> Self {
                Self::new(crate::error::OrPanic::or_panic($inner::dense::<ColMajor>(
                    Shape::new(data.len(), 1),
                    data,
                )))
            }
        }
    };
}

view_constructors!(MatrixRef, View, &'a [T]);
view_constructors!(MatrixMut, ViewMut, &'a mut [T]);

impl<'a, T: Entry, R: Dim, C: Dim> MatrixRef<'a, T, R, C> {
    /// The distances in entries from one row, and from one column, to the next.
    #[inline(always)]
    pub fn strides(&self) -> (isize, isize) {
        (self.node.raw().row_stride, self.node.raw().col_stride)
    }

    /// The entries as a slice, if they are adjacent and run column after column.
    #[inline(always)]
    pub fn to_slice(self) -> Option<&'a [T]> {
        self.node.as_slice()
    }

    /// The view itself, for code that also takes a matrix.
    #[inline(always)]
    pub fn view(&self) -> Self {
        *self
    }
}

impl<'a, T: Entry, R: Dim, C: Dim> MatrixMut<'a, T, R, C> {
    /// Wraps entries whose shape `R` and `C` allow.
    #[inline(always)]
    pub(crate) fn new(entries: ViewMut<'a, T>) -> Self {
        Self { entries, dims: PhantomData }
    }

    /// The number of rows and of columns.
    #[inline(always)]
    pub fn shape(&self) -> (usize, usize) {
        self.view().shape()
    }

    /// The distances in entries from one row, and from one column, to the next.
    #[inline(always)]
    pub fn strides(&self) -> (isize, isize) {
        self.view().strides()
    }

    /// Borrows the entries to read.
    #[inline(always)]
    pub fn view(&self) -> MatrixRef<'_, T, R, C> {
        Lazy::new(self.entries.view())
    }

    /// Borrows the entries for a shorter time, so that `self` can be used again afterwards.
    #[inline(always)]
    pub fn view_mut(&mut self) -> MatrixMut<'_, T, R, C> {
        MatrixMut::new(self.entries.reborrow())
    }

    /// Gives up the right to write.
    #[inline(always)]
    pub fn into_view(self) -> MatrixRef<'a, T, R, C> {
        Lazy::new(self.entries.into_view())
    }

    /// The entries as a slice, if they are adjacent and run column after column.
    #[inline(always)]
    pub fn into_slice(self) -> Option<&'a mut [T]> {
        self.entries.into_slice()
    }

    /// The same view with its fixed sizes forgotten.
    #[inline(always)]
    pub fn into_dyn_mut(self) -> MatrixMut<'a, T> {
        MatrixMut::new(self.entries)
    }

    /// The same view with the dimension types `R2` and `C2`, if its shape allows them.
    #[inline(always)]
    pub fn try_into_dims_mut<R2: Dim, C2: Dim>(self) -> Result<MatrixMut<'a, T, R2, C2>, Error> {
        LayoutError::check_dims::<R2, C2>(self.entries.shape())?;
        Ok(MatrixMut::new(self.entries))
    }
}
