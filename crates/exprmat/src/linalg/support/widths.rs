//! The band of a square matrix, and where its entries are stored.

use core::ops::Range;

use expr_storage::View;

use super::blocks::{block, columns};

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

/// A matrix that holds zeros outside a band. Only the band is read.
#[derive(Clone, Copy)]
pub(crate) enum Banded<'a, T> {
    /// In a whole square.
    Square(View<'a, T>, Widths),
    /// Stored alone, as [`Widths::place`] says. The whole square may be too large to address.
    #[cfg_attr(not(feature = "alloc"), allow(dead_code))]
    Alone(&'a [T], Widths),
}

impl<'a, T: Copy> Banded<'a, T> {
    #[inline(always)]
    pub fn widths(self) -> Widths {
        let (Self::Square(_, widths) | Self::Alone(_, widths)) = self;
        widths
    }

    /// Entry `(i, j)`, which must be in the band.
    #[inline(always)]
    pub fn at(self, i: usize, j: usize) -> T {
        match self {
            Self::Square(a, _) => *a.get(i, j).expect("the band is inside its square"),
            Self::Alone(entries, widths) => entries[widths.place(i, j)],
        }
    }

    /// The part of column `j` that is in the band.
    #[inline(always)]
    pub fn column(self, j: usize) -> View<'a, T> {
        let rows = self.widths().rows(j);
        match self {
            Self::Square(a, _) => a.through(block(rows.start, j, rows.len(), 1)),
            Self::Alone(entries, widths) => {
                columns(&entries[widths.place(rows.start, j)..][..rows.len()], rows.len(), 1)
            }
        }
    }
}
