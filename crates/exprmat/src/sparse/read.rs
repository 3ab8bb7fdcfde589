//! Reading a stored sparse matrix: entries, parts, comparison and printing.

use core::fmt::{self, Debug, Display, Formatter};
use core::ops::RangeBounds;

use expr_eval::sparse::{filtered, picked, relaid};
use expr_storage::{Compressed, Rect, Shape, Window};

use super::expr::formed;
use super::{SparseMatrix, SparseRef};
use crate::error::OrPanic;
use crate::parts::windows::{block, ranges};
use crate::{DVector, Error, ErrorKind, Order, Scalar};

/// Entry `(i, j)`, which is zero unless it is in range and stored.
#[inline]
pub(super) fn entry<T: Scalar>(a: Compressed<'_, T>, i: usize, j: usize) -> T {
    a.position(i, j).map_or(T::zero(), |at| a.arrays().2[at])
}

/// A copy of the block that `window` shows.
fn part<T: Scalar, O: Order>(
    a: Compressed<'_, T>,
    window: Window,
) -> Result<SparseMatrix<T, O>, Error> {
    let ((i, j), shape) = (window.at(0, 0), window.shape);
    Ok(SparseMatrix::new(filtered(a, Rect::new(i, j, shape.rows, shape.cols), |_, _, _| true)?))
}

/// A copy of the rows of `a` that `picks` names, or of the columns.
fn selected<T: Scalar, O: Order>(
    a: Compressed<'_, T>,
    picks: &[usize],
    are_rows: bool,
) -> Result<SparseMatrix<T, O>, Error> {
    let shape = a.shape();
    let (line, count) = if are_rows { ("row", shape.rows) } else { ("column", shape.cols) };
    if let Some(k) = picks.iter().find(|&&k| k >= count) {
        let message = format_args!("cannot select {line} {k} of {shape}");
        return Err(Error::formatted(ErrorKind::OutOfRange, message));
    }
    Compressed::check_sides(Shape::new(picks.len(), 1))?;
    let lines = picked(formed(&a, Some(are_rows))?.view(), picks)?;
    let is_laid = are_rows == O::ROW_MAJOR;
    Ok(SparseMatrix::new(if is_laid { lines } else { relaid(lines.view())? }))
}

macro_rules! read_methods {
    ($life:lifetime) => {
        /// The number of stored entries, zeros included.
        #[inline]
        pub fn nnz(&self) -> usize {
            self.arrays().nnz()
        }

        /// Entry `(i, j)`: zero if it is not stored, and `None` if it is out of range.
        #[inline]
        pub fn get(&self, i: usize, j: usize) -> Option<T> {
            self.arrays().shape().contains(i, j).then(|| entry(self.arrays(), i, j))
        }

        /// The `(row, column, value)` of each stored entry, in the order of storage.
        pub fn triplets(&self) -> impl Iterator<Item = (usize, usize, T)> + Clone {
            self.arrays().entries().map(|(i, j, &value)| (i, j, value))
        }

        /// Where each compressed row or column starts in the other two arrays, and where the last ends.
        #[doc(alias = "indptr")]
        #[inline]
        pub fn offsets(&self) -> &$life [usize] {
            self.arrays().arrays().0
        }

        /// The column of each stored entry, or in compressed columns its row.
        #[inline]
        pub fn indices(&self) -> &$life [u32] {
            self.arrays().arrays().1
        }

        /// The stored values.
        #[inline]
        pub fn values(&self) -> &$life [T] {
            self.arrays().arrays().2
        }

        /// The main diagonal, as a dense vector.
        pub fn diagonal(&self) -> DVector<T> {
            DVector::from_fn(self.nrows().min(self.ncols()), |k, _| entry(self.arrays(), k, k))
        }

        /// A copy of the `rows` by `cols` block whose first entry is `(i, j)`. Panics if that is out of
        /// range.
        #[track_caller]
        pub fn block(&self, i: usize, j: usize, rows: usize, cols: usize) -> SparseMatrix<T, O> {
            self.try_block(i, j, rows, cols).or_panic()
        }

        /// [`block`](Self::block), with an error in place of a panic.
        pub fn try_block(
            &self,
            i: usize,
            j: usize,
            rows: usize,
            cols: usize,
        ) -> Result<SparseMatrix<T, O>, Error> {
            part(self.arrays(), block(self.arrays().shape(), (i, rows), (j, cols))?)
        }

        /// A copy of a range of rows and a range of columns. Panics if they are out of range.
        #[track_caller]
        pub fn slice(
            &self,
            rows: impl RangeBounds<usize>,
            cols: impl RangeBounds<usize>,
        ) -> SparseMatrix<T, O> {
            part(self.arrays(), ranges(self.arrays().shape(), rows, cols).or_panic()).or_panic()
        }

        /// A copy of a range of rows. Panics if they are out of range.
        #[track_caller]
        pub fn rows(&self, range: impl RangeBounds<usize>) -> SparseMatrix<T, O> {
            self.slice(range, ..)
        }

        /// A copy of a range of columns. Panics if they are out of range.
        #[track_caller]
        pub fn cols(&self, range: impl RangeBounds<usize>) -> SparseMatrix<T, O> {
            self.slice(.., range)
        }

        /// A copy of the rows that `indices` names, in that order. One may come up more than once.
        /// Panics if one is out of range.
        #[track_caller]
        pub fn select_rows(&self, indices: &[usize]) -> SparseMatrix<T, O> {
            self.try_select_rows(indices).or_panic()
        }

        /// [`select_rows`](Self::select_rows), with an error in place of a panic.
        pub fn try_select_rows(&self, indices: &[usize]) -> Result<SparseMatrix<T, O>, Error> {
            selected(self.arrays(), indices, true)
        }

        /// The same as [`select_rows`](Self::select_rows), for columns.
        #[track_caller]
        pub fn select_cols(&self, indices: &[usize]) -> SparseMatrix<T, O> {
            self.try_select_cols(indices).or_panic()
        }

        /// [`select_cols`](Self::select_cols), with an error in place of a panic.
        pub fn try_select_cols(&self, indices: &[usize]) -> Result<SparseMatrix<T, O>, Error> {
            selected(self.arrays(), indices, false)
        }

        /// A copy of row `i`. Panics if it is out of range.
        #[track_caller]
        pub fn row(&self, i: usize) -> SparseMatrix<T, O> {
            self.block(i, 0, 1, self.ncols())
        }

        /// A copy of column `j`. Panics if it is out of range.
        #[track_caller]
        pub fn col(&self, j: usize) -> SparseMatrix<T, O> {
            self.block(0, j, self.nrows(), 1)
        }
    };
}

/// # Entries and parts
impl<T: Scalar, O: Order> SparseMatrix<T, O> {
    read_methods!('_);
}

impl<'a, T: Scalar, O: Order> SparseRef<'a, T, O> {
    read_methods!('a);
}

/// Compares entries, so a stored zero equals one that is not stored.
impl<T: Scalar, O: Order, P: Order> PartialEq<SparseMatrix<T, P>> for SparseMatrix<T, O> {
    fn eq(&self, other: &SparseMatrix<T, P>) -> bool {
        let (a, b) = (self.arrays(), other.arrays());
        let is_in = |a: Compressed<'_, T>, b| a.entries().all(|(i, j, &v)| v == entry(b, i, j));
        a.shape() == b.shape() && is_in(a, b) && is_in(b, a)
    }
}

fn print<T>(
    a: Compressed<'_, T>,
    f: &mut Formatter<'_>,
    value: fn(&T, &mut Formatter<'_>) -> fmt::Result,
) -> fmt::Result {
    let most = if f.alternate() { usize::MAX } else { 24 };
    write!(f, "sparse {}, {} stored", a.shape(), a.nnz())?;
    for (i, j, entry) in a.entries().take(most) {
        write!(f, "\n({i}, {j}) ")?;
        value(entry, f)?;
    }
    f.write_str(if a.nnz() > most { "\n..." } else { "" })
}

macro_rules! formats {
    ($($trait:ident for $type:ty),*) => {$(
        /// Prints the shape and then one stored entry on each line: the first 24, or with `#` all.
        impl<T: Scalar + $trait, O: Order> $trait for $type {
            fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
                print(self.arrays(), f, $trait::fmt)
            }
        }
    )*};
}

formats!(Display for SparseMatrix<T, O>, Debug for SparseMatrix<T, O>);
formats!(Display for SparseRef<'_, T, O>, Debug for SparseRef<'_, T, O>);
