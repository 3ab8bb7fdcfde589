//! Expressions that start with a plain matrix.
//!
//! A plain matrix has one impl of each operator, whose result is a [`Lazy`]: a second impl would
//! break inference in programs that have no batch. So a batch enters such a tree as a leaf that
//! the evaluator cannot run. The tree is then lowered to one over batches, and each part of it that
//! holds no batch is computed once.

use expr_core::node::{self, Map, Zip};
use expr_core::{Quotient, op};
use expr_eval::{Eval, Mode, Refusal, evaluate};
use expr_storage::{Buffer, ColMajor, Const, Dim, Entry, Order, SameDim, View};

use super::expr::for_each_batch;
use super::layout::{Element, Place};
use super::pack::Pack;
use super::tree::{self, Number, Operation, Scaled, Shared, Tree};
use super::{Batch, BatchExpr};
use crate::ops::{Factor, term};
use crate::{Error, Matrix, MatrixMode};

/// A tree over batches, as a leaf of a plain tree.
#[derive(Clone, Copy)]
pub struct Leaf<N>(N);

macro_rules! on_the_right {
    ([$($life:tt)*] [$($generics:tt)*] $type:ty, $tree:ty, |$this:ident| $make:expr) => {
        impl<$($life)* T: Element, Rows: Dim, Depth, $($generics)* const R: usize, const C: usize>
            Factor<T, Rows, Depth> for $type
        where
            Depth: SameDim<Const<R>>,
        {
            type Cols = Const<C>;
            type Tree<Left> = node::Product<Rows, Const<R>, Const<C>, Left, Leaf<$tree>>;

            #[inline(always)]
            fn after<Left>(self, left: Left) -> Self::Tree<Left> {
                let $this = self;
                node::Product::new(left, Leaf($make))
            }
        }

        term!(
            [$($life)* T: Element, $($generics)* const R: usize, const C: usize] $type
            => Const<R>, Const<C>, MatrixMode, Leaf<$tree>, |$this| Leaf($make)
        );
    };
}

for_each_batch!(on_the_right, T, R, C,);

/// The sort of a tree that holds no batch.
pub enum Plain {}
/// The sort of a tree that holds one.
pub enum Mixed {}

/// [`Plain`] or [`Mixed`].
pub trait Sort {
    /// The sort of a tree with one part of this sort and one of `S`.
    type With<S: Sort>: Sort;
}

impl Sort for Plain {
    type With<S: Sort> = S;
}

impl Sort for Mixed {
    type With<S: Sort> = Mixed;
}

/// A node whose sort is known.
#[diagnostic::on_unimplemented(
    message = "this plain operand cannot stand beside a batch",
    note = "call `.eval()` on it first"
)]
pub trait Sorted {
    type Sort: Sort;
}

macro_rules! sorts {
    ($([$($generics:tt)*] $type:ty => $sort:ty;)*) => {
        $(impl<$($generics)*> Sorted for $type { type Sort = $sort; })*
    };
}

sorts! {
    [N] Leaf<N> => Mixed;
    [T, F, A: Sorted] Map<T, F, A> => A::Sort;
    [T, F, A: Sorted, B: Sorted] Zip<T, F, A, B> => <A::Sort as Sort>::With<B::Sort>;
    [R, K, C, A: Sorted, B: Sorted] node::Product<R, K, C, A, B> => <A::Sort as Sort>::With<B::Sort>;
    [T] View<'_, T> => Plain;
    [T: Entry, R: Dim, C: Dim, O] Buffer<T, R, C, O> => Plain;
    [F] node::Generate<F> => Plain;
    [F, A] node::InPlace<F, A> => Plain;
    [D, S, A] node::Inverse<D, S, A> => Plain;
    [R, C, F, A] node::Lines<R, C, F, A> => Plain;
    [A, B] node::Kronecker<A, B> => Plain;
    [M, A] node::Gather<M, A> => Plain;
    [K, A] node::Remap<K, A> => Plain;
    [A] node::Mirror<A> => Plain;
    [A, B] node::Split<A, B> => Plain;
}

/// An `R` by `C` node of sort `S` that can become a tree over batches.
#[diagnostic::on_unimplemented(
    message = "this expression cannot be computed over batches",
    note = "each plain operand needs fixed sizes: evaluate it into an `SMatrix` first"
)]
pub trait Lower<S, T, const R: usize, const C: usize> {
    type Tree: Tree<T>;

    fn lower(self) -> Self::Tree;
}

/// A copy of a plain matrix.
#[inline(always)]
pub fn shared<T: Element, const R: usize, const C: usize, O: Order>(
    matrix: &Matrix<T, Const<R>, Const<C>, O>,
) -> Shared<T, R, C> {
    Shared(core::array::from_fn(|j| core::array::from_fn(|i| matrix[(i, j)])))
}

impl<T: Element, N: Eval<Item = T>, const R: usize, const C: usize> Lower<Plain, T, R, C> for N {
    type Tree = Computed<T, R, C>;

    #[inline]
    fn lower(self) -> Computed<T, R, C> {
        match evaluate::<Const<R>, Const<C>, ColMajor, N, Refusal>(self, Mode::SERIAL) {
            Ok(buffer) => Computed(shared(&Matrix { buffer }), None),
            Err(refusal) => Computed(Shared([[T::zero(); R]; C]), Some(refusal)),
        }
    }
}

/// The value of a plain expression, unless that was refused.
#[derive(Clone, Copy)]
pub struct Computed<T, const R: usize, const C: usize>(Shared<T, R, C>, Option<Refusal>);

impl<T: Element, const R: usize, const C: usize> Tree<T> for Computed<T, R, C> {
    type Ready<'a, P: Pack<Lane = T>> = &'a Shared<T, R, C>;

    #[inline]
    fn measure(&self, _: &mut Option<usize>) -> Result<(), Error> {
        self.1.map_or(Ok(()), |refusal| Err(refusal.into()))
    }

    #[inline(always)]
    fn at<P: Pack<Lane = T>>(&self, _: Place) -> &Shared<T, R, C> {
        &self.0
    }
}

/// The tree that the `R` by `C` node `N` becomes.
type Lowered<N, T, const R: usize, const C: usize> =
    <N as Lower<<N as Sorted>::Sort, T, R, C>>::Tree;

macro_rules! mixed {
    ($([$($generics:tt)*] $type:ty => $tree:ty, |$this:ident| $make:expr;)*) => {$(
        impl<T: Element, const R: usize, const C: usize, $($generics)*> Lower<Mixed, T, R, C> for $type {
            type Tree = $tree;

            #[inline(always)]
            fn lower(self) -> $tree {
                let $this = self;
                $make
            }
        }
    )*};
}

mixed! {
    [N: Tree<T>] Leaf<N> => N, |this| this.0;
    [A: Lower<Mixed, T, R, C>] Map<T, op::Neg, A> => Scaled<T, A::Tree>,
        |this| tree::Zip(op::Mul, this.inner.lower(), Number(-T::one()));
    [A: Lower<Mixed, T, R, C>] Map<T, op::Times<T>, A> => Scaled<T, A::Tree>,
        |this| tree::Zip(op::Mul, this.inner.lower(), Number(this.op.0));
    [A: Lower<Mixed, T, R, C>] Map<T, op::LeftTimes<T>, A> => Scaled<T, A::Tree>,
        |this| tree::Zip(op::Mul, this.inner.lower(), Number(this.op.0));
    [A: Lower<Mixed, T, R, C>] Map<T, Quotient<T>, A> => tree::Zip<op::Div, A::Tree, Number<T>>,
        |this| tree::Zip(op::Div, this.inner.lower(), Number(this.op.divisor()));
    [F: Operation, A: Sorted + Lower<A::Sort, T, R, C>, B: Sorted + Lower<B::Sort, T, R, C>]
        Zip<T, F, A, B> => tree::Zip<F, Lowered<A, T, R, C>, Lowered<B, T, R, C>>,
        |this| tree::Zip(this.op, this.left.lower(), this.right.lower());
    [const K: usize, A: Sorted + Lower<A::Sort, T, R, K>, B: Sorted + Lower<B::Sort, T, K, C>]
        node::Product<Const<R>, Const<K>, Const<C>, A, B>
        => tree::Product<Lowered<A, T, R, K>, Lowered<B, T, K, C>, R, K, C>,
        |this| tree::Product(this.left.lower(), this.right.lower());
}
