//! Affine maps of indices: blocks, transposes, steps, reversals, diagonals and broadcasts.
//!
//! They compose into one another and into strides, so any stack of them costs nothing per entry.

use crate::{Rect, Shape};

/// One coordinate as a function of an index: `start + per_row * i + per_col * j`.
///
/// The arithmetic wraps. The true value fits wherever the index is one that gets read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Axis {
    /// The value at `(0, 0)`.
    pub start: isize,
    /// The change from one row to the next.
    pub per_row: isize,
    /// The change from one column to the next.
    pub per_col: isize,
}

impl Axis {
    /// `start + per_row * i + per_col * j`.
    #[inline(always)]
    pub const fn new(start: isize, per_row: isize, per_col: isize) -> Self {
        Self { start, per_row, per_col }
    }

    /// `start + step * i`.
    #[inline(always)]
    pub const fn down(start: usize, step: isize) -> Self {
        Self::new(start as isize, step, 0)
    }

    /// `start + step * j`.
    #[inline(always)]
    pub const fn across(start: usize, step: isize) -> Self {
        Self::new(start as isize, 0, step)
    }

    #[inline(always)]
    const fn change(self, i: isize, j: isize) -> isize {
        self.per_row.wrapping_mul(i).wrapping_add(self.per_col.wrapping_mul(j))
    }

    /// The value at `(i, j)`.
    #[inline(always)]
    pub const fn at(self, i: usize, j: usize) -> isize {
        self.start.wrapping_add(self.change(i as isize, j as isize))
    }

    /// The same coordinate as a function of the indices of `window`.
    #[inline(always)]
    pub const fn through(self, window: Window) -> Self {
        let Window { row, col, .. } = window;
        Self::new(
            self.start.wrapping_add(self.change(row.start, col.start)),
            self.change(row.per_row, col.per_row),
            self.change(row.per_col, col.per_col),
        )
    }
}

/// A matrix of `shape` whose entry `(i, j)` is entry `(row(i, j), col(i, j))` of another.
///
/// Each of `row` and `col` follows at most one of `i` and `j`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    /// The row that an index shows.
    pub row: Axis,
    /// The column that an index shows.
    pub col: Axis,
    /// The shape of what is shown.
    pub shape: Shape,
}

impl Window {
    /// A window from its parts.
    #[inline(always)]
    pub const fn new(row: Axis, col: Axis, shape: Shape) -> Self {
        Self { row, col, shape }
    }

    /// Shows `rect`.
    #[inline(always)]
    pub const fn block(rect: Rect) -> Self {
        Self::new(Axis::down(rect.row, 1), Axis::across(rect.col, 1), rect.shape())
    }

    /// Shows all of a matrix of `shape`, as it is.
    #[inline(always)]
    pub const fn whole(shape: Shape) -> Self {
        Self::block(Rect::whole(shape))
    }

    /// Shows the transpose of what `self` shows.
    #[inline(always)]
    pub const fn t(self) -> Self {
        self.through(Self::new(Axis::across(0, 1), Axis::down(0, 1), self.shape.t()))
    }

    /// Shows what `outer` shows of what `self` shows.
    #[inline(always)]
    pub const fn through(self, outer: Self) -> Self {
        Self::new(self.row.through(outer), self.col.through(outer), outer.shape)
    }

    /// The index that `(i, j)` shows.
    #[inline(always)]
    pub const fn at(self, i: usize, j: usize) -> (usize, usize) {
        (self.row.at(i, j) as usize, self.col.at(i, j) as usize)
    }

    /// Whether the row index `i` has any effect.
    #[inline(always)]
    pub const fn follows_rows(self) -> bool {
        self.row.per_row != 0 || self.col.per_row != 0
    }

    /// Whether the column index `j` has any effect.
    #[inline(always)]
    pub const fn follows_cols(self) -> bool {
        self.row.per_col != 0 || self.col.per_col != 0
    }

    /// Whether the rows that it shows follow `j`, or the columns `i`, and not the other way too.
    #[inline(always)]
    pub const fn is_transposed(self) -> bool {
        let is_straight = self.row.per_row != 0 || self.col.per_col != 0;
        !is_straight && (self.row.per_col != 0 || self.col.per_row != 0)
    }

    /// The window that shows the same of the other matrix's transpose.
    #[inline(always)]
    pub const fn onto_transpose(self) -> Self {
        Self::new(self.col, self.row, self.shape)
    }

    /// The block that `rect` shows, if it shows one, and whether it shows it transposed.
    #[inline(always)]
    pub const fn block_at(self, rect: Rect) -> Option<(Rect, bool)> {
        let (Self { row, col, .. }, (i, j)) = (self, self.at(rect.row, rect.col));
        // A step that is never taken may be anything.
        match ((rect.rows, row.per_row, col.per_row), (rect.cols, row.per_col, col.per_col)) {
            ((1, _, _) | (_, 1, 0), (1, _, _) | (_, 0, 1)) => {
                Some((Rect::new(i, j, rect.rows, rect.cols), false))
            }
            ((1, _, _) | (_, 0, 1), (1, _, _) | (_, 1, 0)) => {
                Some((Rect::new(i, j, rect.cols, rect.rows), true))
            }
            _ => None,
        }
    }

    /// Whether it shows a square with the same rows as columns, and no entry twice.
    #[inline]
    pub fn is_principal(self) -> bool {
        let Self { row, col, shape } = self;
        let mirrored = Axis::new(row.start, row.per_col, row.per_row);
        shape.rows == shape.cols && col == mirrored && (row.per_row != 0 || row.per_col != 0)
    }

    /// Whether some entry is shown more than once.
    #[inline(always)]
    pub const fn repeats(self) -> bool {
        !self.shape.is_empty()
            && ((self.shape.rows > 1 && !self.follows_rows())
                || (self.shape.cols > 1 && !self.follows_cols()))
    }

    /// Whether the window is well formed and shows only indices of `inner`.
    #[inline(always)]
    pub fn fits(self, inner: Shape) -> bool {
        #[inline(always)]
        fn axis_fits(axis: Axis, shape: Shape, size: usize) -> bool {
            let (step, count) = match (axis.per_row, axis.per_col) {
                (step, 0) => (step, shape.rows),
                (0, step) => (step, shape.cols),
                // An empty window must be well formed too: a stack looks through it at other indices.
                _ => return false,
            };
            shape.is_empty() || {
                let span = step.checked_mul(count as isize - 1);
                let last = span.and_then(|span| span.checked_add(axis.start));
                (axis.start as usize) < size && matches!(last, Some(last) if (last as usize) < size)
            }
        }
        self.shape.checked_len().is_some()
            && axis_fits(self.row, self.shape, inner.rows)
            && axis_fits(self.col, self.shape, inner.cols)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_empty_window_must_be_well_formed() {
        let (both, across, inner) = (Axis::new(0, 1, 1), Axis::across(0, 1), Shape::new(3, 3));
        for shape in [Shape::new(0, 2), Shape::new(2, 0), Shape::new(1, 1)] {
            assert!(Window::new(Axis::down(0, 1), across, shape).fits(inner));
            assert!(!Window::new(both, across, shape).fits(inner));
            assert!(!Window::new(across, both, shape).fits(inner));
        }
    }
}
