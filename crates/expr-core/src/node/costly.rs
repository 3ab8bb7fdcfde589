//! Nodes whose entries each depend on many: products, inverses, and folds of columns.
//!
//! They carry their dimension types, which decide whether they run inline and whether they may
//! allocate.

use core::marker::PhantomData;

use expr_storage::{Dim, Entry, Scalar, Shape};

use crate::reduction::Reduction;
use crate::sealed::Sealed;
use crate::{Chain, Node, Profile, ShapeError};

/// Checks that the dimension types `R` and `C` allow `shape`.
#[inline(always)]
fn check_dims<R: Dim, C: Dim>(shape: Shape) -> Result<Shape, ShapeError> {
    match (R::from_size(shape.rows), C::from_size(shape.cols)) {
        (Some(_), Some(_)) => Ok(shape),
        _ => Err(ShapeError::Single {
            verb: "use",
            shape,
            rule: "its type does not allow that shape",
        }),
    }
}

/// The matrix product of an `R` by `K` and a `K` by `C` operand.
#[derive(Clone, Copy)]
pub struct Product<R, K, C, A, B> {
    /// The left factor.
    pub left: A,
    /// The right factor.
    pub right: B,
    dims: PhantomData<(R, K, C)>,
}

impl<R: Dim, K: Dim, C: Dim, A, B> Product<R, K, C, A, B> {
    /// The three sizes, if they are fixed and small enough to run inline.
    pub const INLINE_SIZES: Option<[usize; 3]> = match (R::FIXED, K::FIXED, C::FIXED) {
        (
            Some(r @ ..=Profile::INLINE_SIDE),
            Some(k @ ..=Profile::INLINE_SIDE),
            Some(c @ ..=Profile::INLINE_SIDE),
        ) => Some([r, k, c]),
        _ => None,
    };

    /// `left` times `right`.
    #[inline(always)]
    pub fn new(left: A, right: B) -> Self {
        Self { left, right, dims: PhantomData }
    }
}

impl<R, K, C, A, B> Sealed for Product<R, K, C, A, B> {}

impl<R: Dim, K: Dim, C: Dim, A, B> Node for Product<R, K, C, A, B>
where
    A: Node<Item: Scalar>,
    B: Node<Item = A::Item>,
{
    type Item = A::Item;
    const PROFILE: Profile = {
        let below = A::PROFILE.and(B::PROFILE);
        let bounded = below.bounded && R::MAX.is_some() && K::MAX.is_some() && C::MAX.is_some();
        let general = Profile { costly: true, bounded, inline: false, ..below };
        match Self::INLINE_SIZES {
            Some(sizes @ [rows, depth, cols]) if below.inline => {
                let mut chain = Chain::join(A::PROFILE.chain, B::PROFILE.chain, sizes);
                chain.commutes = <A::Item as Scalar>::KIND.class().is_float();
                let (work, products) = (below.work + rows * depth * cols, below.products + 1);
                Profile { inline: true, work, products, chain, ..general }
            }
            _ => general,
        }
    };

    #[inline(always)]
    fn shape(&self) -> Shape {
        Shape::new(self.left.shape().rows, self.right.shape().cols)
    }

    #[inline(always)]
    fn check(&self) -> Result<Shape, ShapeError> {
        let (left, right) = (self.left.check()?, self.right.check()?);
        if left.cols != right.rows {
            return Err(ShapeError::Product { left, right });
        }
        check_dims::<R, K>(left)?;
        check_dims::<K, C>(right)?;
        ShapeError::check_size(Shape::new(left.rows, right.cols))
    }
}

/// The inverse of a `D` by `D` operand. `S` names the solvers.
pub struct Inverse<D, S, A> {
    /// The operand.
    pub inner: A,
    types: PhantomData<fn() -> (D, S)>,
}

impl<D, S, A: Copy> Copy for Inverse<D, S, A> {}

impl<D, S, A: Clone> Clone for Inverse<D, S, A> {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self::new(self.inner.clone())
    }
}

impl<D, S, A> Inverse<D, S, A> {
    /// The inverse of `inner`.
    #[inline(always)]
    pub fn new(inner: A) -> Self {
        Self { inner, types: PhantomData }
    }
}

impl<D, S, A> Sealed for Inverse<D, S, A> {}

impl<D: Dim, S, A: Node> Node for Inverse<D, S, A> {
    type Item = A::Item;
    const PROFILE: Profile = {
        let (side, is_inline) = match D::FIXED {
            Some(side @ ..=Profile::INLINE_SIDE) => (side, true),
            _ => (0, false),
        };
        let own = Profile {
            costly: true,
            bounded: D::MAX.is_some(),
            inline: is_inline,
            inverses: 1,
            inverse_side: side,
            ..Profile::LEAF
        };
        let whole = A::PROFILE.and(own);
        if whole.inline { Profile { chain: Chain::inverse(side), ..whole } } else { whole }
    };

    #[inline(always)]
    fn shape(&self) -> Shape {
        self.inner.shape()
    }

    #[inline(always)]
    fn check(&self) -> Result<Shape, ShapeError> {
        check_dims::<D, D>(ShapeError::check_square("invert", self.inner.check()?)?)
    }
}

/// One row that holds a fold of each column of an `R` by `C` operand.
#[derive(Clone, Copy)]
pub struct Lines<R, C, F, A> {
    /// The fold.
    pub op: F,
    /// The operand.
    pub inner: A,
    dims: PhantomData<(R, C)>,
}

impl<R, C, F, A> Lines<R, C, F, A> {
    /// `op` over each column of `inner`.
    #[inline(always)]
    pub fn new(op: F, inner: A) -> Self {
        Self { op, inner, dims: PhantomData }
    }
}

impl<R, C, F, A> Sealed for Lines<R, C, F, A> {}

impl<R: Dim, C: Dim, F: Reduction<A::Item, Out: Entry>, A: Node> Node for Lines<R, C, F, A> {
    type Item = F::Out;
    const PROFILE: Profile = {
        let below = A::PROFILE.opaque();
        let (bounded, small) = match (R::MAX, C::MAX) {
            (Some(rows), Some(cols)) => {
                (true, rows <= Profile::INLINE_SIDE && cols <= Profile::INLINE_SIDE)
            }
            _ => (false, false),
        };
        Profile {
            costly: true,
            bounded: below.bounded && bounded,
            inline: below.inline && small,
            ..below
        }
    };

    #[inline(always)]
    fn shape(&self) -> Shape {
        Shape::new(1, self.inner.shape().cols)
    }

    #[inline(always)]
    fn check(&self) -> Result<Shape, ShapeError> {
        let shape = check_dims::<R, C>(self.inner.check()?)?;
        if shape.rows == 0 && shape.cols != 0 && self.op.empty().is_none() {
            let (verb, rule) = ("find the extreme of a line of", "it has no entries");
            return Err(ShapeError::Single { verb, shape: Shape::new(0, 1), rule });
        }
        Ok(Shape::new(1, shape.cols))
    }
}
