//! Expressions over batches, and what can be an operand of one.

use core::marker::PhantomData;

use expr_storage::{Const, Order};

use super::Batch;
use super::layout::Element;
use super::lower::{Lower, Mixed, Sorted, shared};
use super::pass::{Value, collect};
use super::rearranged::Transposed;
use super::tree::{Shared, Tree, try_len};
use crate::error::OrPanic;
use crate::small::Mat;
use crate::{Error, Lazy, Matrix};

/// A batch of `R` by `C` matrices that has been described but not computed.
///
/// Operators on a [`Batch`] return one. Compute it with [`Batch::assign`] or [`eval`](Self::eval).
/// `N` is the tree. Its type is private, so take an expression as `impl Operand<T, R, C>`.
#[must_use = "an expression computes nothing until it is assigned or evaluated"]
#[derive(Clone, Copy)]
pub struct BatchExpr<T, const R: usize, const C: usize, N> {
    pub(super) tree: N,
    scalar: PhantomData<T>,
}

impl<T, const R: usize, const C: usize, N> BatchExpr<T, R, C, N> {
    /// Wraps a tree of that shape, which holds a batch.
    #[inline(always)]
    pub(super) fn new(tree: N) -> Self {
        Self { tree, scalar: PhantomData }
    }
}

impl<T: Element, const R: usize, const C: usize, N: Tree<T>> BatchExpr<T, R, C, N> {
    /// Computes a new batch, in one pass. Panics if the lengths of the batches differ.
    #[inline]
    #[track_caller]
    pub fn eval(self) -> Batch<T, R, C> {
        self.try_eval().or_panic()
    }

    /// [`eval`](Self::eval), with an error in place of a panic.
    #[inline]
    pub fn try_eval(self) -> Result<Batch<T, R, C>, Error> {
        Ok(collect(try_len(&self.tree)?, Value(self.tree)))
    }
}

mod sealed {
    pub trait Sealed {}
}

/// What gives an `R` by `C` matrix for each item: a batch, an expression over batches, or a plain
/// fixed matrix or expression, which is computed once and serves every item.
///
/// This trait is sealed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a batch or a fixed matrix of `{T}` with {R} rows and {C} columns",
    note = "a plain operand needs fixed sizes: evaluate it into an `SMatrix` first"
)]
pub trait Operand<T, const R: usize, const C: usize>: sealed::Sealed {
    #[doc(hidden)]
    type Tree: Tree<T>;

    #[doc(hidden)]
    fn into_tree(self) -> Self::Tree;
}

/// Calls a macro for each form of operand that holds a batch and is not a `Lazy`, with its generics
/// beside `T`, its type at the given sizes, its tree, and a way to reach the tree.
macro_rules! for_each_batch {
    ($then:ident, $t:ty, $r:ident, $c:ident, $($extra:tt)*) => {
        $then!($($extra)* [] [] Batch<$t, $r, $c>, Batch<$t, $r, $c>, |this| this);
        $then!($($extra)* ['a,] [] &'a Batch<$t, $r, $c>, &'a Batch<$t, $r, $c>, |this| this);
        $then!($($extra)* [] [N: Tree<$t>,] BatchExpr<$t, $r, $c, N>, N, |this| this.tree);
    };
}
pub(super) use for_each_batch;

macro_rules! operand {
    ([$($life:tt)*] [$($generics:tt)*] $type:ty, $tree:ty, |$this:ident| $make:expr) => {
        impl<$($life)* T: Element, $($generics)* const R: usize, const C: usize> sealed::Sealed for $type {}

        impl<$($life)* T: Element, $($generics)* const R: usize, const C: usize> Operand<T, R, C> for $type {
            type Tree = $tree;

            #[inline(always)]
            fn into_tree(self) -> $tree {
                let $this = self;
                $make
            }
        }
    };
}

for_each_batch!(operand, T, R, C,);
operand!([] [O: Order,] Matrix<T, Const<R>, Const<C>, O>, Shared<T, R, C>, |this| shared(&this));
operand!(['a,] [O: Order,] &'a Matrix<T, Const<R>, Const<C>, O>, Shared<T, R, C>, |this| shared(this));
operand!([] [] Mat<T, R, C>, Shared<T, R, C>, |this| shared(&this));
operand!(['a,] [] &'a Mat<T, R, C>, Shared<T, R, C>, |this| shared(this));
operand!(
    [] [N: Sorted + Lower<<N as Sorted>::Sort, T, R, C>,] Lazy<T, Const<R>, Const<C>, N>,
    <N as Lower<N::Sort, T, R, C>>::Tree, |this| this.node.lower()
);

/// The methods of an expression that starts with a plain matrix and holds a batch, such as
/// `&pose * &points`. Its type is a [`Lazy`]. The [prelude](crate::prelude) imports this trait.
///
/// This trait is sealed.
pub trait Batched<T: Element, const R: usize, const C: usize>: Operand<T, R, C> + Clone {
    /// The expression as a [`BatchExpr`], which has more methods and can stand anywhere.
    #[inline]
    fn batched(&self) -> BatchExpr<T, R, C, Self::Tree> {
        BatchExpr::new(self.clone().into_tree())
    }

    /// See [`BatchExpr::eval`].
    #[inline]
    #[track_caller]
    fn eval(&self) -> Batch<T, R, C> {
        self.batched().eval()
    }

    /// See [`BatchExpr::try_eval`].
    #[inline]
    fn try_eval(&self) -> Result<Batch<T, R, C>, Error> {
        self.batched().try_eval()
    }

    /// See [`BatchExpr::t`].
    #[inline]
    fn t(&self) -> BatchExpr<T, C, R, Transposed<Self::Tree>> {
        self.batched().t()
    }
}

impl<T: Element, const R: usize, const C: usize, N> Batched<T, R, C>
    for Lazy<T, Const<R>, Const<C>, N>
where
    N: Sorted<Sort = Mixed> + Lower<Mixed, T, R, C> + Clone,
{
}
