//! Sizes and rectangles of indices.

use core::fmt;

/// A number of rows and of columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// The number of rows.
    pub rows: usize,
    /// The number of columns.
    pub cols: usize,
}

impl Shape {
    /// `rows` by `cols`.
    #[inline(always)]
    pub const fn new(rows: usize, cols: usize) -> Self {
        Self { rows, cols }
    }

    /// The shape of the transpose.
    #[inline(always)]
    pub const fn t(self) -> Self {
        Self::new(self.cols, self.rows)
    }

    /// The number of entries of a shape that keeps invariant 2.
    #[inline(always)]
    pub const fn len(self) -> usize {
        self.rows * self.cols
    }

    /// Whether there are no entries.
    #[inline(always)]
    pub const fn is_empty(self) -> bool {
        self.rows == 0 || self.cols == 0
    }

    /// The number of entries, if the shape keeps invariant 2.
    #[inline(always)]
    pub const fn checked_len(self) -> Option<usize> {
        match self.rows.checked_mul(self.cols) {
            Some(len) if (len | self.rows | self.cols) <= isize::MAX as usize => Some(len),
            _ => None,
        }
    }

    /// Whether `(i, j)` is an index of this shape.
    #[inline(always)]
    pub const fn contains(self, i: usize, j: usize) -> bool {
        i < self.rows && j < self.cols
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.rows, self.cols)
    }
}

/// The indices `row..row + rows` by `col..col + cols`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rect {
    /// The first row.
    pub row: usize,
    /// The first column.
    pub col: usize,
    /// The number of rows.
    pub rows: usize,
    /// The number of columns.
    pub cols: usize,
}

impl Rect {
    /// The tile after this one, down and then across, in a grid of `tile` over `whole`.
    #[inline]
    pub fn next_tile(self, tile: Shape, whole: Shape) -> Option<Self> {
        let (row, col) = match self.row + self.rows {
            row if row < whole.rows => (row, self.col),
            _ => (0, self.col + self.cols),
        };
        let rows = tile.rows.min(whole.rows - row);
        (col < whole.cols).then(|| Self::new(row, col, rows, tile.cols.min(whole.cols - col)))
    }

    /// `rows` by `cols` indices, from `(row, col)`.
    #[inline(always)]
    pub const fn new(row: usize, col: usize, rows: usize, cols: usize) -> Self {
        Self { row, col, rows, cols }
    }

    /// Every index of `shape`.
    #[inline(always)]
    pub const fn whole(shape: Shape) -> Self {
        Self::new(0, 0, shape.rows, shape.cols)
    }

    /// The size of the rectangle.
    #[inline(always)]
    pub const fn shape(self) -> Shape {
        Shape::new(self.rows, self.cols)
    }

    /// The same entries, as indices of the transpose.
    #[inline(always)]
    pub const fn t(self) -> Self {
        Self::new(self.col, self.row, self.cols, self.rows)
    }

    /// The rectangle moved down by `rows` and right by `cols`.
    #[inline(always)]
    pub const fn shifted(self, rows: usize, cols: usize) -> Self {
        Self::new(self.row + rows, self.col + cols, self.rows, self.cols)
    }
}
