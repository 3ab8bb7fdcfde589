//! Maps of indices that strides cannot express.

use expr_storage::Shape;

use crate::sealed::Sealed;
use crate::{ShapeError, Wording};

/// Says which entry of an inner matrix each entry of an outer one shows.
///
/// Once [`check`](Self::check) has passed, [`at`](Self::at) and [`run`](Self::run) stay inside the
/// inner matrix for every index of the outer one. The evaluator relies on that.
pub trait IndexMap: Sealed + Copy + Sync {
    /// Whether the outer matrix is a selection, which may read few of the inner entries.
    const SELECTS: bool = false;

    /// The outer shape. It saturates where it would overflow.
    fn shape(&self, inner: Shape) -> Shape;

    /// Checks the map against the inner shape.
    fn check(&self, _inner: Shape) -> Result<(), ShapeError> {
        Ok(())
    }

    /// The inner index that `(i, j)` shows.
    fn at(&self, i: usize, j: usize, inner: Shape) -> (usize, usize);

    /// How many entries from `(i, j)` down show consecutive entries of one inner column: at least 1.
    fn run(&self, _i: usize, _j: usize, _inner: Shape) -> usize {
        1
    }

    /// How many entries from row `i` down show one and the same entry. It may count too few.
    fn repeats(&self, _i: usize, _inner: Shape) -> usize {
        1
    }

    /// Whether every column shows the column of the same index.
    fn keeps_columns(&self) -> bool {
        false
    }
}

#[inline]
fn times(a: Shape, b: Shape) -> Shape {
    Shape::new(a.rows.saturating_mul(b.rows), a.cols.saturating_mul(b.cols))
}

/// The whole inner matrix, repeated this many times down and across.
#[derive(Clone, Copy)]
pub struct Repeat(pub Shape);

impl Sealed for Repeat {}

impl IndexMap for Repeat {
    #[inline]
    fn shape(&self, inner: Shape) -> Shape {
        times(inner, self.0)
    }

    #[inline]
    fn at(&self, i: usize, j: usize, inner: Shape) -> (usize, usize) {
        (i % inner.rows, j % inner.cols)
    }

    #[inline]
    fn run(&self, i: usize, _j: usize, inner: Shape) -> usize {
        inner.rows - i % inner.rows
    }

    #[inline]
    fn repeats(&self, i: usize, inner: Shape) -> usize {
        if inner.rows == 1 { self.0.rows - i } else { 1 }
    }
}

/// Each inner entry, spread over a block of this shape.
#[derive(Clone, Copy)]
pub struct Stretch(pub Shape);

impl Sealed for Stretch {}

impl IndexMap for Stretch {
    #[inline]
    fn shape(&self, inner: Shape) -> Shape {
        times(inner, self.0)
    }

    #[inline]
    fn at(&self, i: usize, j: usize, _inner: Shape) -> (usize, usize) {
        (i / self.0.rows, j / self.0.cols)
    }

    #[inline]
    fn repeats(&self, i: usize, _inner: Shape) -> usize {
        self.0.rows - i % self.0.rows
    }
}

/// The inner entries, column after column, laid out in this shape.
#[derive(Clone, Copy)]
pub struct Reshape(pub Shape);

impl Sealed for Reshape {}

impl IndexMap for Reshape {
    #[inline]
    fn shape(&self, _inner: Shape) -> Shape {
        self.0
    }

    #[inline]
    fn check(&self, inner: Shape) -> Result<(), ShapeError> {
        const WORDING: Wording =
            Wording::new("reshape", "to", "the numbers of entries must be equal");
        let holds = self.0.checked_len() == inner.checked_len();
        ShapeError::check_pair(holds, &WORDING, inner, self.0).map(drop)
    }

    #[inline]
    fn at(&self, i: usize, j: usize, inner: Shape) -> (usize, usize) {
        let position = j * self.0.rows + i;
        (position % inner.rows, position / inner.rows)
    }

    #[inline]
    fn run(&self, i: usize, j: usize, inner: Shape) -> usize {
        inner.rows - self.at(i, j, inner).0
    }
}

/// Which rows, or which columns, a [`Select`] keeps.
#[derive(Clone, Copy)]
pub enum Picks<'a> {
    /// All of them.
    All,
    /// All but this one.
    Except(usize),
    /// These, in this order.
    List(&'a [usize]),
}

impl Picks<'_> {
    /// The first index named that is not below `size`.
    pub fn first_outside(self, size: usize) -> Option<usize> {
        match self {
            Self::All => None,
            Self::Except(index) => (index >= size).then_some(index),
            Self::List(list) => list.iter().copied().find(|&index| index >= size),
        }
    }

    #[inline]
    fn len(self, size: usize) -> usize {
        match self {
            Self::All => size,
            Self::Except(_) => size.saturating_sub(1),
            Self::List(list) => list.len(),
        }
    }

    #[inline]
    fn at(self, k: usize) -> usize {
        match self {
            Self::All => k,
            Self::Except(index) => k + usize::from(k >= index),
            Self::List(list) => list[k],
        }
    }
}

/// Chosen rows and columns.
#[derive(Clone, Copy)]
pub struct Select<'a> {
    /// The rows.
    pub rows: Picks<'a>,
    /// The columns.
    pub cols: Picks<'a>,
}

impl Sealed for Select<'_> {}

impl IndexMap for Select<'_> {
    const SELECTS: bool = true;

    #[inline]
    fn shape(&self, inner: Shape) -> Shape {
        Shape::new(self.rows.len(inner.rows), self.cols.len(inner.cols))
    }

    fn check(&self, inner: Shape) -> Result<(), ShapeError> {
        match self.rows.first_outside(inner.rows).or(self.cols.first_outside(inner.cols)) {
            None => Ok(()),
            Some(_) => Err(ShapeError::Single {
                verb: "select from",
                shape: inner,
                rule: "an index is out of range",
            }),
        }
    }

    #[inline]
    fn at(&self, i: usize, j: usize, _inner: Shape) -> (usize, usize) {
        (self.rows.at(i), self.cols.at(j))
    }

    #[inline]
    fn keeps_columns(&self) -> bool {
        matches!(self.cols, Picks::All)
    }

    #[inline]
    fn run(&self, i: usize, _j: usize, inner: Shape) -> usize {
        match self.rows {
            Picks::Except(index) if i < index => index - i,
            Picks::List(_) => 1,
            rows => inner.rows - rows.at(i),
        }
    }
}

/// A triangle of this side, packed column after column into one inner column. An index in the
/// missing half shows its mirror image.
#[derive(Clone, Copy)]
pub struct Pack {
    /// The number of rows and of columns.
    pub side: usize,
    /// Whether the lower triangle is the one that is kept.
    pub lower: bool,
}

impl Pack {
    /// The number of entries kept, if the square's size does not overflow.
    #[inline]
    pub fn entries(self) -> Option<usize> {
        Shape::new(self.side, self.side).checked_len().map(|square| (square + self.side) / 2)
    }

    /// Whether `(i, j)` is in the half that is kept.
    #[inline]
    pub fn keeps(self, i: usize, j: usize) -> bool {
        if self.lower { i >= j } else { i <= j }
    }

    /// The place of entry `(i, j)` of the square.
    #[inline]
    pub fn position(self, i: usize, j: usize) -> usize {
        let (near, far) = (i.min(j), i.max(j));
        if self.lower {
            near * self.side - near * (near + 1) / 2 + far
        } else {
            far * (far + 1) / 2 + near
        }
    }
}

impl Sealed for Pack {}

impl IndexMap for Pack {
    #[inline]
    fn shape(&self, _inner: Shape) -> Shape {
        Shape::new(self.side, self.side)
    }

    #[inline]
    fn check(&self, inner: Shape) -> Result<(), ShapeError> {
        const WORDING: Wording = Wording::new("unpack", "to", "it must hold one triangle");
        let holds = self.entries() == Some(inner.rows) && inner.cols == 1;
        ShapeError::check_pair(holds, &WORDING, inner, self.shape(inner)).map(drop)
    }

    #[inline]
    fn at(&self, i: usize, j: usize, _inner: Shape) -> (usize, usize) {
        (self.position(i, j), 0)
    }

    #[inline]
    fn run(&self, i: usize, j: usize, _inner: Shape) -> usize {
        match (self.keeps(i, j), self.lower) {
            (false, _) => 1,
            (true, true) => self.side - i,
            (true, false) => j + 1 - i,
        }
    }
}
