//! A pointer with two strides: the unchecked form of a view, which kernels pass around.

use crate::{Order, Shape, Window};

/// Entry `(i, j)` is at `ptr + i * row_stride + j * col_stride`.
///
/// It has no shape and promises nothing, like a raw pointer. Moving it about wraps, so it may
/// stand outside its allocation for as long as nothing is read there.
#[derive(Debug)]
pub struct Strided<T> {
    /// The address of entry `(0, 0)`.
    pub ptr: *mut T,
    /// The distance in entries from one row to the next.
    pub row_stride: isize,
    /// The distance in entries from one column to the next.
    pub col_stride: isize,
}

impl<T> Clone for Strided<T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Strided<T> {}

impl<T> Strided<T> {
    /// Entries from `ptr`, with the given strides.
    #[inline(always)]
    pub const fn new(ptr: *mut T, row_stride: isize, col_stride: isize) -> Self {
        Self { ptr, row_stride, col_stride }
    }

    /// Columns of adjacent entries that start `col_stride` entries apart.
    #[inline(always)]
    pub const fn columns(ptr: *mut T, col_stride: usize) -> Self {
        Self::new(ptr, 1, col_stride as isize)
    }

    /// `shape` with no gaps, in the order `O`.
    #[inline(always)]
    pub const fn dense<O: Order>(ptr: *mut T, shape: Shape) -> Self {
        if O::ROW_MAJOR {
            Self::columns(ptr, shape.cols).t()
        } else {
            Self::columns(ptr, shape.rows)
        }
    }

    /// The transpose.
    #[inline(always)]
    pub const fn t(self) -> Self {
        Self::new(self.ptr, self.col_stride, self.row_stride)
    }

    /// The same memory, read as another type of the same size.
    #[inline(always)]
    pub const fn cast<U>(self) -> Strided<U> {
        Strided::new(self.ptr as *mut U, self.row_stride, self.col_stride)
    }

    #[inline(always)]
    const fn distance(self, i: isize, j: isize) -> isize {
        i.wrapping_mul(self.row_stride).wrapping_add(j.wrapping_mul(self.col_stride))
    }

    /// The address of entry `(i, j)`.
    #[inline(always)]
    pub const fn at(self, i: usize, j: usize) -> *mut T {
        self.ptr.wrapping_offset(self.distance(i as isize, j as isize))
    }

    /// The entries from `(i, j)` on.
    #[inline(always)]
    pub const fn from(self, i: usize, j: usize) -> Self {
        Self::new(self.at(i, j), self.row_stride, self.col_stride)
    }

    /// The entries that `window` shows.
    #[inline(always)]
    pub const fn through(self, window: Window) -> Self {
        let Window { row, col, .. } = window;
        Self::new(
            self.ptr.wrapping_offset(self.distance(row.start, col.start)),
            self.distance(row.per_row, col.per_row),
            self.distance(row.per_col, col.per_col),
        )
    }

    /// Whether the entries of each column of `shape` are adjacent and in order.
    #[inline(always)]
    pub const fn has_columns(self, shape: Shape) -> bool {
        self.row_stride == 1 || shape.rows <= 1
    }

    /// Whether `shape` is one run of entries, column after column.
    #[inline(always)]
    pub const fn is_linear(self, shape: Shape) -> bool {
        self.has_columns(shape) && (self.col_stride == shape.rows as isize || shape.cols <= 1)
    }

    /// Whether `shape` can be read as one long column, with the row stride throughout.
    #[inline(always)]
    pub const fn is_one_run(self, shape: Shape) -> bool {
        self.col_stride == self.row_stride.wrapping_mul(shape.rows as isize) || shape.cols <= 1
    }

    /// Whether a walk over `shape` runs closer to memory order along rows than down columns.
    #[inline(always)]
    pub const fn prefers_rows(self, shape: Shape) -> bool {
        shape.cols > 1
            && (shape.rows == 1 || self.col_stride.unsigned_abs() < self.row_stride.unsigned_abs())
    }
}
