//! Structural zeros, which products skip.

use expr_storage::{Shape, Window};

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

    /// The diagonals that lie in both bands.
    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        let (lowest, highest) = (self.lowest.max(other.lowest), self.highest.min(other.highest));
        if lowest <= highest { Self { lowest, highest } } else { Self::EMPTY }
    }

    /// The narrowest band that holds both.
    #[inline(always)]
    pub fn or(self, other: Self) -> Self {
        Self { lowest: self.lowest.min(other.lowest), highest: self.highest.max(other.highest) }
    }

    /// The band of what `window` shows. Only blocks and their transposes keep one.
    #[inline(always)]
    pub const fn through(self, window: Window) -> Self {
        let Window { row, col, .. } = window;
        if self.is_dense() || row.start < 0 || col.start < 0 {
            return Self::DENSE;
        }
        // A step that is never taken may be anything.
        let Shape { rows, cols } = window.shape;
        match ((rows, row.per_row, col.per_row), (cols, row.per_col, col.per_col)) {
            ((1, _, _) | (_, 1, 0), (1, _, _) | (_, 0, 1)) => {
                self.from(row.start as usize, col.start as usize)
            }
            ((1, _, _) | (_, 0, 1), (1, _, _) | (_, 1, 0)) => {
                self.from(row.start as usize, col.start as usize).t()
            }
            _ => Self::DENSE,
        }
    }
}
