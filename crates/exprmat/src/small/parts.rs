//! Transposes, rows, columns and blocks, as copies.

use super::{Mat, Vector};
use crate::{Entry, Expr, Parts, PartsMut, Rearrange, Scalar};

/// # Parts
///
/// Each is a copy. A part that is out of range panics.
impl<T: Entry, const R: usize, const C: usize> Mat<T, R, C> {
    /// The transpose.
    #[inline(always)]
    pub fn t(self) -> Mat<T, C, R> {
        Mat(Rearrange::t(&self.0).eval())
    }

    /// The same as [`t`](Self::t).
    #[inline(always)]
    pub fn transpose(self) -> Mat<T, C, R> {
        self.t()
    }

    /// The conjugate transpose.
    #[inline(always)]
    pub fn adjoint(self) -> Mat<T, C, R>
    where
        T: Scalar,
    {
        Mat(self.0.adjoint().eval())
    }

    /// Column `j`.
    #[doc(alias = "column")]
    #[inline(always)]
    #[track_caller]
    pub fn col(&self, j: usize) -> Vector<T, R> {
        Mat(self.0.col(j).eval())
    }

    /// Row `i`.
    #[inline(always)]
    #[track_caller]
    pub fn row(&self, i: usize) -> Mat<T, 1, C> {
        Mat(self.0.row(i).eval())
    }

    /// The `H` by `W` block whose first entry is `(i, j)`.
    #[doc(alias = "fixed_view")]
    #[inline(always)]
    #[track_caller]
    pub fn fixed_block<const H: usize, const W: usize>(&self, i: usize, j: usize) -> Mat<T, H, W> {
        Mat(self.0.fixed_block::<H, W>(i, j).eval())
    }

    /// `H` rows, from row `i` on.
    #[inline(always)]
    #[track_caller]
    pub fn fixed_rows<const H: usize>(&self, i: usize) -> Mat<T, H, C> {
        self.fixed_block(i, 0)
    }

    /// `W` columns, from column `j` on.
    #[inline(always)]
    #[track_caller]
    pub fn fixed_cols<const W: usize>(&self, j: usize) -> Mat<T, R, W> {
        self.fixed_block(0, j)
    }

    /// Replaces column `j`.
    #[doc(alias = "set_column")]
    #[inline(always)]
    #[track_caller]
    pub fn set_col(&mut self, j: usize, column: impl Into<Vector<T, R>>) {
        self.0.col_mut(j).assign(column.into().0);
    }

    /// Replaces row `i`.
    #[inline(always)]
    #[track_caller]
    pub fn set_row(&mut self, i: usize, row: impl Into<Mat<T, 1, C>>) {
        self.0.row_mut(i).assign(row.into().0);
    }

    /// Replaces the block whose first entry is `(i, j)`.
    #[inline(always)]
    #[track_caller]
    pub fn set_block<const H: usize, const W: usize>(
        &mut self,
        i: usize,
        j: usize,
        block: impl Into<Mat<T, H, W>>,
    ) {
        self.0.fixed_block_mut::<H, W>(i, j).assign(block.into().0);
    }
}

impl<T: Entry, const N: usize> Mat<T, N, N> {
    /// The diagonal.
    #[inline(always)]
    pub fn diagonal(&self) -> Vector<T, N> {
        Mat(self.0.diagonal().eval())
    }
}

impl<T: Entry> Mat<T, 1, 1> {
    /// The one entry, as of `x.t() * a * x`.
    #[inline(always)]
    pub fn to_scalar(self) -> T {
        self[(0, 0)]
    }
}
