//! Maps of indices that strides cannot express.

use core::ops::Range;

use expr_storage::Shape;

use crate::op::Key;
use crate::sealed::Sealed;
use crate::{Band, ShapeError, Wording};

/// Says which entry of an inner matrix each entry of an outer one shows.
///
/// Once [`check`](Self::check) has passed, [`at`](Self::at) stays inside the inner
/// matrix for every index of the outer one. The evaluator relies on that.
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

    /// What it has in common with every map that is equal to it.
    fn key(&self) -> Key;
}

/// The shape of `a` blocks of the shape `b`. It saturates where it would overflow.
#[inline]
pub(crate) fn times(a: Shape, b: Shape) -> Shape {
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
        (Self::wrap(i, inner.rows), Self::wrap(j, inner.cols))
    }

    #[inline]
    fn key(&self) -> Key {
        Key::new::<Self>([self.0.rows as u64, self.0.cols as u64, 0, 0])
    }
}

impl Repeat {
    /// `index % period`, with no division in the first period.
    #[inline(always)]
    pub fn wrap(index: usize, period: usize) -> usize {
        if index < period { index } else { index % period }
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
        if position < inner.rows {
            (position, 0)
        } else {
            (position % inner.rows, position / inner.rows)
        }
    }

    #[inline]
    fn key(&self) -> Key {
        Key::new::<Self>([self.0.rows as u64, self.0.cols as u64, 0, 0])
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

impl<'a> Picks<'a> {
    /// The first index named that is not below `size`.
    #[inline]
    pub fn first_outside(self, size: usize) -> Option<usize> {
        match self {
            Self::All => None,
            Self::Except(index) => (index >= size).then_some(index),
            Self::List(list) => {
                // An index that is too large sets the top bit. Unlike a search, this vectorises.
                let last = size.wrapping_sub(1);
                let bits =
                    list.iter().fold(0, |bits, &index| bits | index | last.wrapping_sub(index));
                if bits as isize >= 0 {
                    None
                } else {
                    list.iter().copied().find(|&index| index >= size)
                }
            }
        }
    }

    /// The indices that it picks in the places `range`, as two spans of which either may be empty.
    #[inline(always)]
    pub fn spans(self, Range { start, end }: Range<usize>) -> [Span<'a>; 2] {
        let range = |start, end| Span::Range { start, len: end - start };
        match self {
            Self::All => [range(start, end), range(0, 0)],
            Self::Except(index) => {
                let cut = index.max(start).min(end);
                [range(start, cut), range(cut + 1, end + 1)]
            }
            Self::List(list) => [Span::List(&list[start..end]), range(0, 0)],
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

/// Indices that one loop can follow.
#[derive(Clone, Copy)]
pub enum Span<'a> {
    /// Consecutive ones.
    Range {
        /// The first.
        start: usize,
        /// How many there are.
        len: usize,
    },
    /// Any.
    List(&'a [usize]),
}

impl Span<'_> {
    /// The number of indices.
    #[inline(always)]
    pub fn len(self) -> usize {
        match self {
            Self::Range { len, .. } => len,
            Self::List(list) => list.len(),
        }
    }

    /// Whether there are none.
    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// Index `k`.
    #[inline(always)]
    pub fn at(self, k: usize) -> usize {
        match self {
            Self::Range { start, .. } => start + k,
            Self::List(list) => list[k],
        }
    }
}

/// Chosen rows and columns. The indices are checked once, when it is made.
#[derive(Clone, Copy)]
pub struct Select<'a> {
    rows: Picks<'a>,
    cols: Picks<'a>,
    /// The shape that they were checked against.
    inner: Shape,
}

impl<'a> Select<'a> {
    /// The selection, if a matrix of the shape `inner` has every index.
    #[inline(always)]
    pub fn new(rows: Picks<'a>, cols: Picks<'a>, inner: Shape) -> Option<Self> {
        let outside = rows.first_outside(inner.rows).or(cols.first_outside(inner.cols));
        outside.is_none().then_some(Self { rows, cols, inner })
    }

    /// The rows.
    #[inline(always)]
    pub fn rows(self) -> Picks<'a> {
        self.rows
    }

    /// The columns.
    #[inline(always)]
    pub fn cols(self) -> Picks<'a> {
        self.cols
    }

    /// The one selection that is `next` of this, if each picks all where the other does not.
    #[inline(always)]
    pub fn then(self, next: Self) -> Option<Self> {
        let join = |first, next| match (first, next) {
            (Picks::All, picks) | (picks, Picks::All) => Some(picks),
            _ => None,
        };
        let (rows, cols) = (join(self.rows, next.rows)?, join(self.cols, next.cols)?);
        (next.inner == self.shape(self.inner)).then_some(Self { rows, cols, inner: self.inner })
    }

    /// The same selection from the transpose.
    #[inline(always)]
    pub fn t(self) -> Self {
        Self { rows: self.cols, cols: self.rows, inner: self.inner.t() }
    }
}

impl Sealed for Select<'_> {}

impl IndexMap for Select<'_> {
    const SELECTS: bool = true;

    #[inline]
    fn shape(&self, inner: Shape) -> Shape {
        Shape::new(self.rows.len(inner.rows), self.cols.len(inner.cols))
    }

    #[inline]
    fn check(&self, inner: Shape) -> Result<(), ShapeError> {
        const WORDING: Wording = Wording::equal("use indices for", "on");
        ShapeError::check_equal(&WORDING, self.inner, inner).map(drop)
    }

    #[inline]
    fn at(&self, i: usize, j: usize, _inner: Shape) -> (usize, usize) {
        (self.rows.at(i), self.cols.at(j))
    }

    #[inline]
    fn key(&self) -> Key {
        let [[a, b], [c, d]] = [self.rows, self.cols].map(|picks| match picks {
            Picks::All => [0, 0],
            Picks::Except(index) => [index as u64, u64::MAX],
            Picks::List(list) => [list.as_ptr().addr() as u64, list.len() as u64],
        });
        Key::new::<Select<'static>>([a, b, c, d])
    }
}

/// A triangle of this side, packed column after column into one inner column. An index in the
/// missing half shows its mirror image.
#[derive(Clone, Copy, PartialEq, Eq)]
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

    /// The half that is kept.
    #[inline(always)]
    pub fn band(self) -> Band {
        Band::triangle(self.lower, false)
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
    fn key(&self) -> Key {
        Key::new::<Self>([self.side as u64, self.lower.into(), 0, 0])
    }
}
