//! The owned sparse matrix: making it, and changing it in place.

use alloc::vec::Vec;
use core::marker::PhantomData;

use expr_eval::Eval;
use expr_eval::sparse::{Builder, Refused, Triplets, filtered, mapped, relaid};
use expr_storage::{Compressed, CompressedBuf, Flaw, Rect, Shape};

use super::SparseRef;
use super::expr::{SparseExpr, formed};
use crate::error::OrPanic;
use crate::lazy::node;
use crate::linalg::support::operands::with_entries;
use crate::{ColMajor, Dyn, Error, ErrorKind, IntoExpr, MatrixRef, Order, RowMajor, Scalar};

/// A matrix that stores only some entries, in compressed rows or compressed columns.
///
/// Use it as [`CsrMatrix`] or [`CscMatrix`]. Each stored entry takes its value and a 32-bit index, so
/// a side is at most `u32::MAX`. The number of entries has no such limit.
///
/// A reference to it is an operand. With a dense operand it gives a dense expression, and with a
/// scalar or another sparse operand a [`SparseExpr`].
///
/// ```
/// # use exprmat::prelude::*;
/// use exprmat::sparse::CsrMatrix;
///
/// let s = CsrMatrix::from_triplets(2, 3, [(0, 0, 4.0), (1, 2, -1.0), (0, 0, 1.0)])?;
/// assert_eq!(s.to_dense(), matrix![5.0, 0.0, 0.0; 0.0, 0.0, -1.0]);
/// assert_eq!((&s * dvector![1.0, 2.0, 3.0]).eval(), vector![5.0, -3.0]);
///
/// let gram: CsrMatrix<f64> = (s.t() * &s).eval();
/// assert_eq!(gram.nnz(), 2);
/// # Ok::<(), exprmat::Error>(())
/// ```
#[derive(Clone)]
pub struct SparseMatrix<T, O> {
    /// Its lines are rows if `O` is `RowMajor`.
    pub(crate) buffer: CompressedBuf<T>,
    order: PhantomData<O>,
}

/// A sparse matrix in compressed rows. It is the faster one on the left of a product.
#[doc(alias = "csr_matrix")]
pub type CsrMatrix<T> = SparseMatrix<T, RowMajor>;

/// A sparse matrix in compressed columns.
#[doc(alias = "csc_matrix")]
pub type CscMatrix<T> = SparseMatrix<T, ColMajor>;

#[doc(hidden)]
impl From<Flaw> for Error {
    fn from(flaw: Flaw) -> Self {
        let kind = match flaw {
            Flaw::Side { .. } => ErrorKind::TooLarge,
            Flaw::Outside { .. } => ErrorKind::OutOfRange,
            _ => ErrorKind::Layout,
        };
        Self::formatted(kind, format_args!("{flaw}"))
    }
}

impl<T: Scalar, O: Order> SparseMatrix<T, O> {
    /// Wraps arrays that lie as `O` says.
    pub(crate) fn new(buffer: CompressedBuf<T>) -> Self {
        debug_assert_eq!(buffer.view().by_rows(), O::ROW_MAJOR);
        Self { buffer, order: PhantomData }
    }

    #[inline(always)]
    pub(crate) fn arrays(&self) -> Compressed<'_, T> {
        self.buffer.view()
    }

    /// The matrix with these `(row, column, value)` entries, in any order. Repeats are added up in
    /// the order given, and zeros stay stored. The error names an entry that is out of range.
    #[doc(alias = "coo", alias = "setFromTriplets")]
    pub fn from_triplets(
        rows: usize,
        cols: usize,
        triplets: impl IntoIterator<Item = (usize, usize, T)>,
    ) -> Result<Self, Error> {
        Self::from_triplets_with(rows, cols, triplets, |sum, value| sum + value)
    }

    /// [`from_triplets`](Self::from_triplets), where `merge(earlier, later)` joins repeats.
    pub fn from_triplets_with(
        rows: usize,
        cols: usize,
        triplets: impl IntoIterator<Item = (usize, usize, T)>,
        merge: impl FnMut(T, T) -> T,
    ) -> Result<Self, Error> {
        let (shape, triplets) =
            (Compressed::check_sides(Shape::new(rows, cols))?, triplets.into_iter());
        let entries = Triplets::new(shape, O::ROW_MAJOR, triplets.size_hint().0)?;
        match entries
            .extend(triplets.map(|(i, j, v)| if O::ROW_MAJOR { (i, j, v) } else { (j, i, v) }))
        {
            Ok(entries) => Ok(Self::new(entries.compress(merge)?)),
            Err(Refused::Flaw(flaw)) => Err(flaw.into()),
            Err(Refused::Layout(error)) => Err(error.into()),
        }
    }

    /// Takes over the three arrays, with no copy. Row `k` of a [`CsrMatrix`], or column `k` of a
    /// [`CscMatrix`], is the part of `indices` and `values` from `offsets[k]` to `offsets[k + 1]`. Its
    /// indices must rise strictly. The error names the first offset or entry that is wrong.
    ///
    /// [`SparseRef::from_parts`] borrows them instead.
    pub fn from_parts(
        rows: usize,
        cols: usize,
        offsets: Vec<usize>,
        indices: Vec<u32>,
        values: Vec<T>,
    ) -> Result<Self, Error> {
        let form = (Shape::new(rows, cols), O::ROW_MAJOR);
        Ok(Self::new(CompressedBuf::new(form, offsets, indices, values)?))
    }

    /// The matrix with these diagonals, each given by its offset and its values. A positive offset is
    /// above the main diagonal. A single value fills all of its diagonal, and otherwise there must be
    /// one for each entry.
    ///
    /// ```
    /// # use exprmat::prelude::*;
    /// # use exprmat::sparse::CsrMatrix;
    /// let s = CsrMatrix::from_diagonals(3, 3, &[(0, &[1, 2, 3]), (1, &[-1])])?;
    /// assert_eq!(s.to_dense(), matrix![1, -1, 0; 0, 2, -1; 0, 0, 3]);
    /// # Ok::<(), exprmat::Error>(())
    /// ```
    #[doc(alias = "diags", alias = "spdiags")]
    pub fn from_diagonals(
        rows: usize,
        cols: usize,
        diagonals: &[(isize, &[T])],
    ) -> Result<Self, Error> {
        let shape = Compressed::check_sides(Shape::new(rows, cols))?;
        let extent = |offset: isize| {
            let (i, j) = (offset.min(0).unsigned_abs(), offset.max(0).unsigned_abs());
            (i, j, rows.saturating_sub(i).min(cols.saturating_sub(j)))
        };
        let mut count = 0usize;
        for &(offset, values) in diagonals {
            let (len, found) = (extent(offset).2, values.len());
            if found != len && found != 1 {
                let message = format_args!(
                    "diagonal {offset} of {shape} takes {len} values, or one, not {found}"
                );
                return Err(Error::formatted(ErrorKind::Layout, message));
            }
            count = count.saturating_add(len);
        }
        let mut entries = Triplets::new(shape, O::ROW_MAJOR, count)?;
        for &(offset, values) in diagonals {
            let (i, j, len) = extent(offset);
            for (k, &value) in (0..len).zip(values.iter().cycle()) {
                entries.push(i + k, j + k, value)?;
            }
        }
        Ok(Self::new(entries.compress(T::add)?))
    }

    /// The entries of a dense matrix, view or expression that are not zero.
    pub fn from_dense(dense: impl IntoExpr<Scalar = T>) -> Result<Self, Error> {
        let node = node(dense);
        if let Some(tree) = node.as_sparse() {
            let formed = formed(tree, Some(O::ROW_MAJOR))?;
            let whole = Rect::whole(formed.view().shape());
            return Ok(Self::new(filtered(formed.view(), whole, |_, _, value| !value.is_zero())?));
        }
        with_entries::<Dyn, Dyn, _, _>(node, |view| Self::from_view(MatrixRef::new(view)))
    }

    fn from_view(dense: MatrixRef<'_, T>) -> Result<Self, Error> {
        let shape = Compressed::check_sides(dense.node.shape())?;
        let mut out = Builder::new(shape, O::ROW_MAJOR, 0)?;
        let Shape { rows: lines, cols: len } = if O::ROW_MAJOR { shape } else { shape.t() };
        for k in 0..lines {
            for index in 0..len {
                let value = dense[if O::ROW_MAJOR { (k, index) } else { (index, k) }];
                if !value.is_zero() {
                    out.reserve(1)?;
                    out.push(index as u32, value);
                }
            }
            out.end_line();
        }
        Ok(Self::new(out.finish()))
    }

    /// A matrix that stores nothing. Panics if a side is too long.
    #[track_caller]
    pub fn zeros(rows: usize, cols: usize) -> Self {
        Self::from_triplets(rows, cols, []).or_panic()
    }

    /// The identity of side `n`. Panics if that is too long.
    #[track_caller]
    pub fn identity(n: usize) -> Self {
        Self::from_diagonals(n, n, &[(0, &[T::one()])]).or_panic()
    }

    /// A view of all of it.
    #[inline(always)]
    pub fn view(&self) -> SparseRef<'_, T, O> {
        SparseExpr::new(self.arrays())
    }

    /// The offsets, the indices and the values, as [`from_parts`](Self::from_parts) takes them.
    pub fn into_parts(self) -> (Vec<usize>, Vec<u32>, Vec<T>) {
        self.buffer.into_arrays()
    }

    /// The same matrix in the layout `P`. There is no copy if it has that layout. Panics if there is no
    /// memory.
    #[track_caller]
    pub fn into_order<P: Order>(self) -> SparseMatrix<T, P> {
        let is_same = P::ROW_MAJOR == O::ROW_MAJOR;
        SparseMatrix::new(if is_same { self.buffer } else { relaid(self.arrays()).or_panic() })
    }

    /// The stored values, to change in place. To assemble the matrix again, fill them with zeros and
    /// add to each through [`get_mut`](Self::get_mut).
    pub fn values_mut(&mut self) -> &mut [T] {
        self.buffer.arrays_mut().2
    }

    /// Entry `(i, j)`, if it is stored. It takes a binary search of one row or column.
    #[inline]
    pub fn get_mut(&mut self, i: usize, j: usize) -> Option<&mut T> {
        let at = self.arrays().position(i, j)?;
        Some(&mut self.values_mut()[at])
    }

    /// Keeps the stored entries for which `keep(row, column, value)` is true. Panics if there is no
    /// memory.
    #[track_caller]
    pub fn retain(&mut self, keep: impl FnMut(usize, usize, T) -> bool) {
        self.buffer = filtered(self.arrays(), Rect::whole(self.arrays().shape()), keep).or_panic();
    }

    /// Drops the stored zeros.
    #[doc(alias = "eliminate_zeros")]
    #[track_caller]
    pub fn prune(&mut self) {
        self.retain(|_, _, value| !value.is_zero());
    }

    /// The matrix with `f` of each stored value. Entries that are not stored stay zero.
    #[track_caller]
    pub fn map_values<U: Scalar>(&self, f: impl FnMut(T) -> U) -> SparseMatrix<U, O> {
        SparseMatrix::new(mapped(self.arrays(), f).or_panic())
    }
}

impl<T: Scalar> From<CscMatrix<T>> for CsrMatrix<T> {
    fn from(matrix: CscMatrix<T>) -> Self {
        matrix.into_order()
    }
}

impl<T: Scalar> From<CsrMatrix<T>> for CscMatrix<T> {
    fn from(matrix: CsrMatrix<T>) -> Self {
        matrix.into_order()
    }
}

impl<'a, T: Scalar, O: Order> SparseRef<'a, T, O> {
    /// A view of the caller's arrays, with no copy. They are checked as by
    /// [`SparseMatrix::from_parts`].
    pub fn from_parts(
        rows: usize,
        cols: usize,
        offsets: &'a [usize],
        indices: &'a [u32],
        values: &'a [T],
    ) -> Result<Self, Error> {
        let form = (Shape::new(rows, cols), O::ROW_MAJOR);
        Ok(Self::new(Compressed::new(form, offsets, indices, values)?))
    }

    #[inline(always)]
    pub(crate) fn arrays(&self) -> Compressed<'a, T> {
        self.tree
    }
}
