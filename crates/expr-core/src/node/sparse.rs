//! Trees whose operands and result are all sparse.
//!
//! They are typed, so that they are `Copy` and allocate nothing, but are read through one erased
//! trait: the code that computes them is compiled once for each scalar.

use core::marker::PhantomData;

use expr_storage::{Compressed, Scalar, Shape};

use crate::sealed::Sealed;
use crate::{Node, Profile, ShapeError, Wording};

/// A function of one sparse operand.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub enum SparseUnary<T> {
    Transpose,
    Conjugate,
    /// It holds the scalar's `-`.
    Negate(fn(T) -> T),
    /// A scalar on the right.
    Times(T),
    /// A scalar on the left.
    LeftTimes(T),
    /// It holds the scalar's `/`, and the divisor.
    Over(fn(T, T) -> T, T),
}

/// A function of two sparse operands.
#[derive(Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum SparseBinary {
    Add,
    Sub,
    Product,
    Kronecker,
}

/// The root of a sparse tree, and what is below it.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub enum SparseRoot<'a, T> {
    Stored(Compressed<'a, T>),
    Unary(SparseUnary<T>, &'a dyn SparseTree<T>),
    Binary(SparseBinary, &'a dyn SparseTree<T>, &'a dyn SparseTree<T>),
}

/// A sparse matrix that is described but not computed.
pub trait SparseTree<T>: Sealed + Sync {
    /// Its root.
    fn root(&self) -> SparseRoot<'_, T>;

    /// The shape. It means little until `check` has passed.
    fn sides(&self) -> Shape;
}

impl<T> Sealed for Compressed<'_, T> {}

impl<T: Scalar> SparseTree<T> for Compressed<'_, T> {
    #[inline(always)]
    fn root(&self) -> SparseRoot<'_, T> {
        SparseRoot::Stored(*self)
    }

    #[inline(always)]
    fn sides(&self) -> Shape {
        self.shape()
    }
}

/// A function, and its operand.
#[derive(Clone, Copy)]
pub struct SparseMap<T, A>(pub SparseUnary<T>, pub A);

impl<T, A> Sealed for SparseMap<T, A> {}

impl<T: Scalar, A: SparseTree<T>> SparseTree<T> for SparseMap<T, A> {
    #[inline(always)]
    fn root(&self) -> SparseRoot<'_, T> {
        SparseRoot::Unary(self.0, &self.1)
    }

    #[inline(always)]
    fn sides(&self) -> Shape {
        if let SparseUnary::Transpose = self.0 { self.1.sides().t() } else { self.1.sides() }
    }
}

/// A function, and its two operands.
#[derive(Clone, Copy)]
pub struct SparsePair<A, B>(pub SparseBinary, pub A, pub B);

impl<A, B> Sealed for SparsePair<A, B> {}

impl<T: Scalar, A: SparseTree<T>, B: SparseTree<T>> SparseTree<T> for SparsePair<A, B> {
    #[inline(always)]
    fn root(&self) -> SparseRoot<'_, T> {
        SparseRoot::Binary(self.0, &self.1, &self.2)
    }

    fn sides(&self) -> Shape {
        let (left, right) = (self.1.sides(), self.2.sides());
        match self.0 {
            SparseBinary::Add | SparseBinary::Sub => left,
            SparseBinary::Product => Shape::new(left.rows, right.cols),
            SparseBinary::Kronecker => Shape::new(
                left.rows.saturating_mul(right.rows),
                left.cols.saturating_mul(right.cols),
            ),
        }
    }
}

impl<T: Scalar> dyn SparseTree<T> + '_ {
    /// The shape gate.
    #[inline]
    pub fn check(&self) -> Result<Shape, ShapeError> {
        match self.root() {
            SparseRoot::Stored(arrays) => Ok(arrays.shape()),
            _ => self.check_below(),
        }
    }

    fn check_below(&self) -> Result<Shape, ShapeError> {
        const ADD: Wording = Wording::equal("add", "and");
        const SUBTRACT: Wording = Wording::equal("subtract", "from");
        match self.root() {
            SparseRoot::Stored(_) => {}
            SparseRoot::Unary(_, inner) => _ = inner.check()?,
            SparseRoot::Binary(op, left, right) => match (op, left.check()?, right.check()?) {
                (SparseBinary::Add, left, right) => _ = ShapeError::check_equal(&ADD, left, right)?,
                (SparseBinary::Sub, left, right) => {
                    ShapeError::check_equal(&SUBTRACT, right, left)?;
                }
                (SparseBinary::Product, left, right) if left.cols != right.rows => {
                    return Err(ShapeError::Product { left, right });
                }
                _ => {}
            },
        }
        let (shape, rule) = (self.sides(), "a side is too long for 32-bit indices");
        Compressed::check_sides(shape).map_err(|_| ShapeError::Single { verb: "form", shape, rule })
    }

    /// Its arrays, if it is a stored matrix or the transpose of one.
    #[inline]
    pub fn stored(&self) -> Option<Compressed<'_, T>> {
        match self.root() {
            SparseRoot::Stored(arrays) => Some(arrays),
            SparseRoot::Unary(SparseUnary::Transpose, inner) => inner.stored().map(Compressed::t),
            _ => None,
        }
    }

    /// Whether the lines of its leftmost operand are its rows.
    pub fn lies_in_rows(&self) -> bool {
        match self.root() {
            SparseRoot::Stored(arrays) => arrays.by_rows(),
            SparseRoot::Unary(SparseUnary::Transpose, inner) => !inner.lies_in_rows(),
            SparseRoot::Unary(_, inner) | SparseRoot::Binary(_, inner, _) => inner.lies_in_rows(),
        }
    }

    /// Roughly how many entries it stores. For a stored matrix it is exact.
    pub fn estimate(&self) -> usize {
        let count = match self.root() {
            SparseRoot::Stored(arrays) => arrays.nnz(),
            SparseRoot::Unary(_, inner) => inner.estimate(),
            SparseRoot::Binary(op, left, right) => match (op, left.estimate(), right.estimate()) {
                (SparseBinary::Product, a, b) => a.saturating_mul(b) / right.sides().rows.max(1),
                (SparseBinary::Kronecker, a, b) => a.saturating_mul(b),
                (_, a, b) => a.saturating_add(b),
            },
        };
        count.min(self.sides().rows.saturating_mul(self.sides().cols))
    }
}

/// A sparse tree as an operand of a dense one.
#[derive(Clone, Copy)]
pub struct Sparse<T, S> {
    /// The tree.
    pub tree: S,
    item: PhantomData<T>,
}

impl<T, S> Sparse<T, S> {
    /// `tree` as a node.
    #[inline(always)]
    pub fn new(tree: S) -> Self {
        Self { tree, item: PhantomData }
    }
}

impl<T, S> Sealed for Sparse<T, S> {}

impl<T: Scalar, S: SparseTree<T>> Node for Sparse<T, S> {
    type Item = T;
    const PROFILE: Profile =
        Profile { costly: true, bounded: false, inline: false, ..Profile::LEAF };

    #[inline(always)]
    fn shape(&self) -> Shape {
        self.tree.sides()
    }

    #[inline(always)]
    fn check(&self) -> Result<Shape, ShapeError> {
        ShapeError::check_size(<dyn SparseTree<T>>::check(&self.tree)?)
    }
}
