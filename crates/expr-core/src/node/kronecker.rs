//! The Kronecker product.

use expr_storage::{Scalar, Shape};

use crate::sealed::Sealed;
use crate::{Node, Profile, ShapeError};

/// The matrix whose block `(i, j)` is entry `(i, j)` of `left` times `right`.
#[derive(Clone, Copy)]
pub struct Kronecker<A, B> {
    /// The operand that has one entry for each block.
    pub left: A,
    /// The operand that has the shape of a block.
    pub right: B,
}

impl<A, B> Sealed for Kronecker<A, B> {}

impl<A: Node<Item: Scalar>, B: Node<Item = A::Item>> Node for Kronecker<A, B> {
    type Item = A::Item;
    const PROFILE: Profile = A::PROFILE.and(B::PROFILE);

    #[inline(always)]
    fn shape(&self) -> Shape {
        crate::index_map::times(self.left.shape(), self.right.shape())
    }

    #[inline(always)]
    fn check(&self) -> Result<Shape, ShapeError> {
        ShapeError::check_size(crate::index_map::times(self.left.check()?, self.right.check()?))
    }
}
