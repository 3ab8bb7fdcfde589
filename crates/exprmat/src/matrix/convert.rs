//! Conversions with arrays, slices and `Vec`.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;
use core::fmt;

use expr_storage::{Const, Dim, Entry, Order, SameDim};

use super::Matrix;
use super::aliases::SVector;
use crate::{Error, IntoExpr, Lazy};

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

/// It is an error unless the slice has `N` entries.
impl<T: Entry, const N: usize> TryFrom<&[T]> for SVector<T, N> {
    type Error = Error;

    #[inline]
    fn try_from(entries: &[T]) -> Result<Self, Error> {
        Self::try_from_shape_fn(entries.len(), 1, |i, _| entries[i])
    }
}

impl<T: Entry, R: Dim, C: Dim, O: Order> Matrix<T, R, C, O> {
    /// Copies rows that are slices, arrays or `Vec`s. It is an error if their lengths differ, or if
    /// `R` and `C` do not allow the shape.
    ///
    /// ```
    /// # use exprmat::prelude::*;
    /// assert_eq!(DMatrix::from_row_slices(&[vec![1, 2], vec![3, 4]])?, matrix![1, 2; 3, 4]);
    /// assert!(DMatrix::from_row_slices(&[vec![1, 2], vec![3]]).is_err());
    /// # Ok::<(), exprmat::Error>(())
    /// ```
    pub fn from_row_slices(rows: &[impl AsRef<[T]>]) -> Result<Self, Error> {
        let cols = common_len(rows, false)?.unwrap_or(C::FIXED.unwrap_or(0));
        Self::try_from_shape_fn(rows.len(), cols, |i, j| rows[i].as_ref()[j])
    }

    /// Copies columns that are vectors, slices, arrays or `Vec`s. It is an error if their lengths
    /// differ, or if `R` and `C` do not allow the shape.
    ///
    /// ```
    /// # use exprmat::prelude::*;
    /// let points = vec![vector![1, 2], vector![3, 4], vector![5, 6]];
    /// assert_eq!(DMatrix::from_col_slices(&points)?, matrix![1, 3, 5; 2, 4, 6]);
    /// # Ok::<(), exprmat::Error>(())
    /// ```
    pub fn from_col_slices(cols: &[impl AsRef<[T]>]) -> Result<Self, Error> {
        let rows = common_len(cols, true)?.unwrap_or(R::FIXED.unwrap_or(0));
        Self::try_from_shape_fn(rows, cols.len(), |i, j| cols[j].as_ref()[i])
    }
}

/// The length of each row or column, if there is one.
fn common_len<T>(lines: &[impl AsRef<[T]>], are_columns: bool) -> Result<Option<usize>, Ragged> {
    let mut lengths = lines.iter().map(|line| line.as_ref().len()).enumerate();
    let Some((_, first)) = lengths.next() else { return Ok(None) };
    match lengths.find(|&(_, len)| len != first) {
        Some((index, len)) => Err(Ragged { are_columns, index, len, first }),
        None => Ok(Some(first)),
    }
}

/// A row or a column of `len` entries, where the first has `first`.
pub(crate) struct Ragged {
    are_columns: bool,
    index: usize,
    len: usize,
    first: usize,
}

impl fmt::Display for Ragged {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { are_columns, index, len, first } = self;
        let line = if *are_columns { "column" } else { "row" };
        write!(f, "{line}s must be of one length: ")?;
        write!(f, "{line} 0 has {first} entries, and {line} {index} has {len}")
    }
}

impl<T: Entry, const R: usize, const C: usize, O: Order> Matrix<T, Const<R>, Const<C>, O> {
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
    use crate::{DRowVector, DVector, Error};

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

    /// Stamps out the conversions of a column or a row, whose shape for `len` entries is `$shape`.
    macro_rules! vector {
        ($type:ident, |$len:ident| $shape:expr) => {
            /// It does not allocate.
            impl<T: Entry> From<Vec<T>> for $type<T> {
                #[track_caller]
                fn from(entries: Vec<T>) -> Self {
                    let $len = entries.len();
                    Self::from_vec($shape.0, $shape.1, entries).or_panic()
                }
            }

            impl<T: Entry> From<&[T]> for $type<T> {
                #[track_caller]
                fn from(entries: &[T]) -> Self {
                    Self::from_fn(entries.len(), |i, j| entries[i + j])
                }
            }

            impl<T: Entry, const N: usize> From<[T; N]> for $type<T> {
                fn from(entries: [T; N]) -> Self {
                    entries.as_slice().into()
                }
            }

            /// It does not allocate.
            impl<T: Entry> From<$type<T>> for Vec<T> {
                fn from(vector: $type<T>) -> Self {
                    vector.into_vec()
                }
            }

            impl<T: Entry> FromIterator<T> for $type<T> {
                fn from_iter<I: IntoIterator<Item = T>>(entries: I) -> Self {
                    Vec::from_iter(entries).into()
                }
            }
        };
    }

    vector!(DVector, |len| (len, 1));
    vector!(DRowVector, |len| (1, len));
}
