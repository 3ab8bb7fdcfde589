//! Structural zeros, which products, `+=` and sums skip.

use core::ops::Range;

use expr_storage::{Axis, Rect, Shape, Window};

/// The diagonals on which a matrix may be non-zero: entry `(i, j)` is a structural zero unless
/// `lowest <= j - i <= highest`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Band {
    /// The least `j - i`.
    pub lowest: isize,
    /// The greatest `j - i`.
    pub highest: isize,
}

impl Band {
    /// No structural zeros.
    pub const DENSE: Self = Self { lowest: -isize::MAX, highest: isize::MAX };

    /// Whether there are no structural zeros.
    #[inline(always)]
    pub const fn is_dense(self) -> bool {
        self.lowest == Self::DENSE.lowest && self.highest == Self::DENSE.highest
    }

    /// Whether `(i, j)` may be non-zero.
    #[inline(always)]
    pub const fn contains(self, i: usize, j: usize) -> bool {
        self.lowest <= j as isize - i as isize && j as isize - i as isize <= self.highest
    }

    /// The band of the transpose.
    #[inline(always)]
    pub const fn t(self) -> Self {
        Self { lowest: -self.highest, highest: -self.lowest }
    }

    /// The band of the entries from `(i, j)` on.
    #[inline(always)]
    pub const fn from(self, i: usize, j: usize) -> Self {
        const fn shift(bound: isize, by: isize) -> isize {
            let unbounded = bound.abs() == isize::MAX;
            if unbounded { bound } else { bound.saturating_add(by) }
        }
        let by = i as isize - j as isize;
        Self { lowest: shift(self.lowest, by), highest: shift(self.highest, by) }
    }

    /// The main diagonal alone.
    pub const DIAGONAL: Self = Self { lowest: 0, highest: 0 };

    /// Nothing but structural zeros.
    pub const EMPTY: Self = Self { lowest: isize::MAX, highest: -isize::MAX };

    /// The band where `side` is at least zero and the band where it is negative, if it is constant
    /// along each diagonal and changes by one from each to the next.
    #[inline(always)]
    pub const fn either_side_of(side: Axis) -> Option<[Self; 2]> {
        let (Axis { start, per_row, per_col }, all) = (side, Self::DENSE);
        match (per_row, per_col) {
            (1, -1) => Some([Self { highest: start, ..all }, Self { lowest: start + 1, ..all }]),
            (-1, 1) => Some([Self { lowest: -start, ..all }, Self { highest: -start - 1, ..all }]),
            _ => None,
        }
    }

    /// The lower or the upper triangle, with the diagonal unless it is `strict`.
    #[inline(always)]
    pub const fn triangle(lower: bool, strict: bool) -> Self {
        let upper = Self { lowest: strict as isize, ..Self::DENSE };
        if lower { upper.t() } else { upper }
    }

    /// The diagonals that lie in both bands.
    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        let (lowest, highest) = (self.lowest.max(other.lowest), self.highest.min(other.highest));
        if lowest <= highest { Self { lowest, highest } } else { Self::EMPTY }
    }

    /// The diagonals below a band that is bounded on both sides, and those above it.
    #[inline(always)]
    pub const fn outside(self) -> [Self; 2] {
        let all = Self::DENSE;
        [Self { highest: self.lowest - 1, ..all }, Self { lowest: self.highest + 1, ..all }]
    }

    /// The narrowest band that holds both.
    #[inline(always)]
    pub fn or(self, other: Self) -> Self {
        Self { lowest: self.lowest.min(other.lowest), highest: self.highest.max(other.highest) }
    }

    /// The band of what `window` shows. Only blocks and their transposes keep one.
    #[inline(always)]
    pub const fn through(self, window: Window) -> Self {
        if self.is_dense() || window.row.start < 0 || window.col.start < 0 {
            return Self::DENSE;
        }
        match window.block_at(Rect::whole(window.shape)) {
            Some((block, false)) => self.from(block.row, block.col),
            Some((block, true)) => self.from(block.row, block.col).t(),
            None => Self::DENSE,
        }
    }

    /// The diagonals that also pass through `shape`.
    #[inline(always)]
    fn clipped(self, shape: Shape) -> Self {
        let (lowest, highest) = (1 - shape.rows as isize, shape.cols as isize - 1);
        Self { lowest: self.lowest.max(lowest), highest: self.highest.min(highest) }
    }

    /// Whether it holds every entry of `shape`, which is not empty.
    #[inline(always)]
    pub const fn is_full(self, shape: Shape) -> bool {
        self.contains(shape.rows - 1, 0) && self.contains(0, shape.cols - 1)
    }

    /// Whether it holds every entry of `shape` that `other` does.
    #[inline(always)]
    pub fn holds(self, other: Self, shape: Shape) -> bool {
        let other = other.clipped(shape);
        self.lowest <= other.lowest && other.highest <= self.highest
    }

    /// The smallest rectangle round its entries in `shape`, if there are any.
    #[inline(always)]
    pub fn bounds(self, shape: Shape) -> Option<Rect> {
        let Self { lowest, highest } = self.clipped(shape);
        if shape.is_empty() || lowest > highest {
            return None;
        }
        let (row, col) = ((-highest).max(0) as usize, lowest.max(0) as usize);
        let bottom = shape.rows.min(shape.cols.wrapping_add_signed(-lowest));
        let right = shape.cols.min(shape.rows.wrapping_add_signed(highest));
        Some(Rect::new(row, col, bottom - row, right - col))
    }

    /// Each column of `shape`, with the rows that the band holds in it. They may be none.
    #[inline(always)]
    pub fn columns(self, shape: Shape) -> impl Iterator<Item = (usize, Range<usize>)> {
        let (Self { lowest, highest }, rows) = (self.clipped(shape), shape.rows as isize);
        (0..shape.cols).map(move |j| {
            let start = (j as isize).wrapping_sub(highest).max(0);
            let end = (j as isize + 1).wrapping_sub(lowest).min(rows).max(start);
            (j, start as usize..end as usize)
        })
    }

    /// The columns of `shape` that it holds whole. It must hold some entry.
    #[inline(always)]
    pub fn whole_columns(self, shape: Shape) -> Range<usize> {
        let Self { lowest, highest } = self.clipped(shape);
        (shape.rows - 1).wrapping_add_signed(lowest)..(highest + 1).max(0) as usize
    }
}
