//! Changing the shape of a matrix while keeping its entries.

use expr_storage::{Dim, Entry, Order, Shape, Vacant};

use super::Matrix;
use crate::error::OrPanic;
use crate::{Error, Expr, PartsMut, Rearrange};

impl<T: Entry, R: Dim, C: Dim, O: Order> Matrix<T, R, C, O> {
    /// Changes the shape. Each entry that is still in range keeps its index, and new ones are `fill`.
    ///
    /// Panics if the type does not allow the shape. See [`try_resize`](Self::try_resize).
    ///
    /// ```
    /// # use exprmat::prelude::*;
    /// let mut m = dmatrix![1, 2; 3, 4];
    /// m.resize(1, 3, 0);
    /// assert_eq!(m, matrix![1, 2, 0]);
    /// ```
    #[track_caller]
    pub fn resize(&mut self, rows: usize, cols: usize, fill: T) {
        self.try_resize(rows, cols, fill).or_panic()
    }

    /// [`resize`](Self::resize), with an error in place of a panic.
    pub fn try_resize(&mut self, rows: usize, cols: usize, fill: T) -> Result<(), Error> {
        if (rows, cols) != self.shape() {
            let mut resized = Self { buffer: Vacant::new(Shape::new(rows, cols))?.fill(fill) };
            let (new, old) = if O::ROW_MAJOR { (cols, self.ncols()) } else { (rows, self.nrows()) };
            let lines = resized.as_mut_slice().chunks_exact_mut(new.max(1));
            for (to, from) in lines.zip(self.as_slice().chunks_exact(old.max(1))) {
                to.iter_mut().zip(from).for_each(|(to, from)| *to = *from);
            }
            *self = resized;
        }
        Ok(())
    }

    /// Replaces the matrix with its transpose. A square one needs no extra memory.
    ///
    /// Panics if the type does not allow the new shape. See
    /// [`try_transpose_in_place`](Self::try_transpose_in_place).
    #[track_caller]
    pub fn transpose_in_place(&mut self) {
        self.try_transpose_in_place().or_panic()
    }

    /// [`transpose_in_place`](Self::transpose_in_place), with an error in place of a panic.
    pub fn try_transpose_in_place(&mut self) -> Result<(), Error> {
        const BLOCK: usize = 16;
        let side = self.nrows();
        if side != self.ncols() {
            *self = self.t().try_into_dims()?.try_eval_as()?;
            return Ok(());
        }
        // Blocks keep both of the entries that are swapped in cache.
        for first_col in (0..side).step_by(BLOCK) {
            for first_row in (first_col..side).step_by(BLOCK) {
                for j in first_col..side.min(first_col + BLOCK) {
                    (first_row.max(j + 1)..side.min(first_row + BLOCK))
                        .for_each(|i| self.swap((i, j), (j, i)));
                }
            }
        }
        Ok(())
    }
}
