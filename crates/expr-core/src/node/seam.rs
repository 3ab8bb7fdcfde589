//! Nodes that are one thing on one side of a line and another on the other: stacks and triangles.

use expr_storage::{Axis, Scalar, Shape};

use crate::sealed::Sealed;
use crate::{Band, Node, Profile, ShapeError, Wording};

/// Where the first operand of a [`Split`] lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Seam {
    /// Above the second.
    Above,
    /// To the left of the second.
    Left,
    /// Below the diagonal, and on it unless `strict`. The operands have one shape.
    Lower {
        /// Whether the diagonal belongs to the second operand.
        strict: bool,
    },
    /// The mirror image of `Lower`.
    Upper {
        /// Whether the diagonal belongs to the second operand.
        strict: bool,
    },
}

impl Seam {
    /// The seam round the lower or the upper triangle, diagonal included.
    #[inline(always)]
    pub const fn triangle(lower: bool) -> Self {
        if lower { Self::Lower { strict: false } } else { Self::Upper { strict: false } }
    }

    /// A function of the index that is at least zero where the first operand lies.
    #[inline(always)]
    pub const fn side(self, first: Shape) -> Axis {
        match self {
            Self::Above => Axis::new(first.rows as isize - 1, -1, 0),
            Self::Left => Axis::new(first.cols as isize - 1, 0, -1),
            Self::Lower { strict } => Axis::new(-(strict as isize), 1, -1),
            Self::Upper { strict } => Axis::new(-(strict as isize), -1, 1),
        }
    }

    /// The index at which the second operand starts.
    #[inline(always)]
    pub const fn origin(self, first: Shape) -> (usize, usize) {
        match self {
            Self::Above => (first.rows, 0),
            Self::Left => (0, first.cols),
            _ => (0, 0),
        }
    }

    #[inline(always)]
    const fn shape(self, first: Shape, second: Shape) -> Shape {
        match self {
            Self::Above => Shape::new(first.rows.saturating_add(second.rows), first.cols),
            Self::Left => Shape::new(first.rows, first.cols.saturating_add(second.cols)),
            _ => first,
        }
    }
}

/// Two operands that meet at a [`Seam`]. Each is read on its own side only.
#[derive(Clone, Copy)]
pub struct Split<A, B> {
    /// Where they meet.
    pub seam: Seam,
    /// The first operand.
    pub first: A,
    /// The second operand.
    pub second: B,
}

impl<A, B> Sealed for Split<A, B> {}

impl<A: Node, B: Node<Item = A::Item>> Node for Split<A, B> {
    type Item = A::Item;
    const PROFILE: Profile = A::PROFILE.and(B::PROFILE);
    const BANDED: bool = A::BANDED || B::BANDED;

    #[inline(always)]
    fn shape(&self) -> Shape {
        self.seam.shape(self.first.shape(), self.second.shape())
    }

    #[inline(always)]
    fn check(&self) -> Result<Shape, ShapeError> {
        const ABOVE: Wording =
            Wording::new("stack", "above", "the numbers of columns must be equal");
        const LEFT: Wording = Wording::new("stack", "beside", "the numbers of rows must be equal");
        const TRIANGLE: Wording = Wording::equal("join triangles of", "and");
        let (first, second) = (self.first.check()?, self.second.check()?);
        let (holds, wording) = match self.seam {
            Seam::Above => (first.cols == second.cols, &ABOVE),
            Seam::Left => (first.rows == second.rows, &LEFT),
            _ => (first == second, &TRIANGLE),
        };
        ShapeError::check_pair(holds, wording, first, second)?;
        ShapeError::check_size(self.seam.shape(first, second))
    }

    #[inline(always)]
    fn band(&self) -> Band {
        match Band::either_side_of(self.seam.side(Shape::new(0, 0))) {
            Some([first, second]) => {
                self.first.band().and(first).or(self.second.band().and(second))
            }
            None => Band::DENSE,
        }
    }
}

/// The self-adjoint matrix that one triangle of a square operand defines.
#[derive(Clone, Copy)]
pub struct Mirror<A> {
    /// Whether the lower triangle is the one that is read.
    pub lower: bool,
    /// The operand.
    pub inner: A,
}

impl<A> Sealed for Mirror<A> {}

impl<A: Node<Item: Scalar>> Node for Mirror<A> {
    type Item = A::Item;
    const PROFILE: Profile = A::PROFILE.opaque();

    #[inline(always)]
    fn shape(&self) -> Shape {
        self.inner.shape()
    }

    #[inline(always)]
    fn check(&self) -> Result<Shape, ShapeError> {
        ShapeError::check_square("take a self-adjoint view of", self.inner.check()?)
    }
}
