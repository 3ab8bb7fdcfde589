//! Nodes that work entry by entry.
//!
//! `Map` and `Zip` name their entry type, so that the compiler finds it without walking the tree.

use core::marker::PhantomData;

use expr_storage::{Entry, Shape};

use crate::op::{Binary, Nullary, Role, Unary};
use crate::sealed::Sealed;
use crate::{Band, Node, Profile, ShapeError};

/// A function of the index, with no storage.
#[derive(Clone, Copy)]
pub struct Generate<F> {
    /// The function.
    pub op: F,
    /// The shape.
    pub shape: Shape,
}

impl<F> Sealed for Generate<F> {}

impl<F: Nullary> Node for Generate<F> {
    type Item = F::Out;
    const PROFILE: Profile = Profile::LEAF;
    const BANDED: bool = !F::BAND.is_dense();

    #[inline(always)]
    fn shape(&self) -> Shape {
        self.shape
    }

    #[inline(always)]
    fn check(&self) -> Result<Shape, ShapeError> {
        ShapeError::check_size(self.shape)
    }

    #[inline(always)]
    fn band(&self) -> Band {
        F::BAND
    }
}

/// A function of each entry.
#[derive(Clone, Copy)]
pub struct Map<T, F, A> {
    /// The function.
    pub op: F,
    /// Its argument.
    pub inner: A,
    item: PhantomData<T>,
}

impl<T, F, A> Map<T, F, A> {
    /// `op` of each entry of `inner`.
    #[inline(always)]
    pub fn new(op: F, inner: A) -> Self {
        Self { op, inner, item: PhantomData }
    }
}

impl<T, F, A> Sealed for Map<T, F, A> {}

impl<T: Entry, F: Unary<A::Item, Out = T>, A: Node> Node for Map<T, F, A> {
    type Item = T;
    const PROFILE: Profile =
        if matches!(F::ROLE, Role::Opaque) { A::PROFILE.opaque() } else { A::PROFILE };
    const BANDED: bool = A::BANDED;

    #[inline(always)]
    fn shape(&self) -> Shape {
        self.inner.shape()
    }

    #[inline(always)]
    fn check(&self) -> Result<Shape, ShapeError> {
        self.inner.check()
    }

    #[inline(always)]
    fn band(&self) -> Band {
        let band = self.inner.band();
        if !band.is_dense() && self.op.keeps_zeros() { band } else { Band::DENSE }
    }
}

/// A function of each entry that has a vector kernel of its own, which works on whole runs.
#[derive(Clone, Copy)]
pub struct InPlace<F, A> {
    /// Names the kernel.
    pub function: F,
    /// Its argument.
    pub inner: A,
}

impl<F, A> Sealed for InPlace<F, A> {}

impl<F, A: Node> Node for InPlace<F, A> {
    type Item = A::Item;
    const PROFILE: Profile = Profile { inline: false, ..A::PROFILE.opaque() };

    #[inline(always)]
    fn shape(&self) -> Shape {
        self.inner.shape()
    }

    #[inline(always)]
    fn check(&self) -> Result<Shape, ShapeError> {
        self.inner.check()
    }
}

/// A function, or its values if they have been computed ahead.
#[derive(Clone, Copy)]
pub enum Kept<V, A> {
    /// The values.
    Stored(V),
    /// The function.
    Lazy(A),
}

impl<V, A> Sealed for Kept<V, A> {}

impl<V: Node, A: Node<Item = V::Item>> Node for Kept<V, A> {
    type Item = A::Item;
    const PROFILE: Profile = Profile { inline: false, ..A::PROFILE.opaque() };

    #[inline(always)]
    fn shape(&self) -> Shape {
        match self {
            Self::Stored(values) => values.shape(),
            Self::Lazy(function) => function.shape(),
        }
    }

    #[inline(always)]
    fn check(&self) -> Result<Shape, ShapeError> {
        match self {
            Self::Stored(values) => values.check(),
            Self::Lazy(function) => function.check(),
        }
    }
}

/// A function of the entries at the same index of two operands.
#[derive(Clone, Copy)]
pub struct Zip<T, F, A, B> {
    /// The function.
    pub op: F,
    /// Its first argument.
    pub left: A,
    /// Its second argument.
    pub right: B,
    item: PhantomData<T>,
}

impl<T, F, A, B> Zip<T, F, A, B> {
    /// `op` of each pair of entries.
    #[inline(always)]
    pub fn new(op: F, left: A, right: B) -> Self {
        Self { op, left, right, item: PhantomData }
    }
}

impl<T, F, A, B> Sealed for Zip<T, F, A, B> {}

impl<T: Entry, F: Binary<A::Item, B::Item, Out = T>, A: Node, B: Node> Node for Zip<T, F, A, B> {
    type Item = T;
    const PROFILE: Profile = A::PROFILE.and(B::PROFILE);
    const BANDED: bool = F::SIGN != 0 && A::BANDED && B::BANDED;

    #[inline(always)]
    fn shape(&self) -> Shape {
        self.left.shape()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn check(&self) -> Result<Shape, ShapeError> {
        ShapeError::check_equal(F::WORDING, self.left.check()?, self.right.check()?)
    }

    /// A sum or a difference keeps the zeros that both operands have.
    #[inline(always)]
    fn band(&self) -> Band {
        if const { Self::BANDED } { self.left.band().or(self.right.band()) } else { Band::DENSE }
    }
}
