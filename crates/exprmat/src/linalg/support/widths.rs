//! The band of a square matrix, and where its entries are stored.

use core::ops::Range;

/// The side of a square matrix, and how many diagonals below and above the main one may hold
/// something other than zero. Unless the matrix is empty, both are less than its side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Widths {
    pub n: usize,
    pub below: usize,
    pub above: usize,
}

impl Widths {
    /// Leaves out the diagonals that a matrix of side `n` does not have.
    #[inline]
    pub fn new(n: usize, below: usize, above: usize) -> Self {
        let most = n.saturating_sub(1);
        Self { n, below: below.min(most), above: above.min(most) }
    }

    /// Those of the transpose.
    #[inline]
    pub fn t(self) -> Self {
        Self { below: self.above, above: self.below, ..self }
    }

    /// Those of the LU factors, in which row swaps widen the upper part.
    #[inline]
    pub fn with_fill(self) -> Self {
        Self::new(self.n, self.below, self.below + self.above)
    }

    /// The entries that are stored for each column.
    #[inline]
    pub fn height(self) -> usize {
        self.below + self.above + 1
    }

    /// The rows of column `j` that lie in the band.
    #[inline]
    pub fn rows(self, j: usize) -> Range<usize> {
        j.saturating_sub(self.above)..self.n.min(j + self.below + 1)
    }

    /// Where entry `(i, j)` of the band is stored.
    #[inline]
    pub fn place(self, i: usize, j: usize) -> usize {
        j * self.height() + (self.above + i - j)
    }
}
