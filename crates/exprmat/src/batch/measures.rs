//! Norms, dot and cross products, and scaling, on batches and on expressions over them.

use expr_core::op;

use super::kernels::vectors;
use super::layout::{Columns, Element, Place};
use super::pack::Pack;
use super::pass::{Rule, Value, collect};
use super::rearranged::{Diagonal, Spread};
use super::tree::{Number, Tree, Zip, columns, shared_len, try_len};
use super::{Batch, BatchExpr, Operand};
use crate::error::OrPanic;

struct Norm<A, const R: usize, const C: usize>(A);
struct Normalize<A>(A);
struct Dot<A, B, const R: usize, const C: usize>(A, B);
struct Cross<A, B>(A, B);

impl<T: Element, A: Tree<T>, const R: usize, const C: usize> Rule<T, Batch<T, 1, 1>>
    for Norm<A, R, C>
{
    #[inline(always)]
    fn apply<P: Pack<Lane = T>>(&self, place: Place) -> Columns<P, 1, 1> {
        [[vectors::norm::<P, R, C>(columns(&self.0, place))]]
    }
}

impl<T: Element, A: Tree<T>, const R: usize, const C: usize> Rule<T, Batch<T, R, C>>
    for Normalize<A>
{
    #[inline(always)]
    fn apply<P: Pack<Lane = T>>(&self, place: Place) -> Columns<P, R, C> {
        vectors::normalize_or_zero(columns(&self.0, place))
    }
}

impl<T: Element, A: Tree<T>, B: Tree<T>, const R: usize, const C: usize> Rule<T, Batch<T, 1, 1>>
    for Dot<A, B, R, C>
{
    #[inline(always)]
    fn apply<P: Pack<Lane = T>>(&self, place: Place) -> Columns<P, 1, 1> {
        let (a, b) = (columns::<P, R, C>(&self.0, place), columns::<P, R, C>(&self.1, place));
        [[vectors::dot(a.as_flattened(), b.as_flattened())]]
    }
}

impl<T: Element, A: Tree<T>, B: Tree<T>> Rule<T, Batch<T, 3, 1>> for Cross<A, B> {
    #[inline(always)]
    fn apply<P: Pack<Lane = T>>(&self, place: Place) -> Columns<P, 3, 1> {
        let ([a], [b]) = (columns(&self.0, place), columns(&self.1, place));
        [vectors::cross(a, b)]
    }
}

/// Stamps out the methods for a type, and for its forms that hold 3-vectors and squares.
macro_rules! measures {
    ([$($generics:tt)*] $type:ty, $vectors:ty, $squares:ty, |$this:ident| $tree:expr) => {
        impl<T: Element, $($generics)* const R: usize, const C: usize> $type {
            /// The Euclidean or Frobenius norm of each item. It overflows or underflows only if
            /// the result does.
            #[track_caller]
            pub fn norm(&self) -> Batch<T, 1, 1> {
                let $this = self;
                collect(try_len($tree).or_panic(), Norm::<_, R, C>($tree))
            }

            /// The sum of the squares of the entries of each item.
            #[track_caller]
            pub fn norm_squared(&self) -> Batch<T, 1, 1> {
                let $this = self;
                collect(try_len($tree).or_panic(), Dot::<_, _, R, C>($tree, $tree))
            }

            /// Each item over its norm, or zeros for an item that is zero or not finite.
            #[track_caller]
            pub fn normalize_or_zero(&self) -> Batch<T, R, C> {
                let $this = self;
                collect(try_len($tree).or_panic(), Normalize($tree))
            }

            /// The sum of the products of the entries, for each pair of items. Panics if the
            /// lengths differ.
            #[track_caller]
            pub fn dot(&self, other: impl Operand<T, R, C>) -> Batch<T, 1, 1> {
                let ($this, other) = (self, other.into_tree());
                collect(shared_len($tree, &other), Dot::<_, _, R, C>($tree, other))
            }

            /// Each item times a number of its own. Panics if the lengths differ.
            #[track_caller]
            pub fn scale(&self, factors: impl Operand<T, 1, 1>) -> Batch<T, R, C> {
                let ($this, factors) = (self, factors.into_tree());
                collect(shared_len($tree, &factors), Value(Zip(op::Mul, $tree, Spread(factors))))
            }
        }

        impl<T: Element, $($generics)* const R: usize> $squares {
            /// The sum of the diagonal of each item.
            #[track_caller]
            pub fn trace(&self) -> Batch<T, 1, 1> {
                let $this = self;
                collect(try_len($tree).or_panic(), Dot::<_, _, R, 1>(Diagonal($tree), Number(T::one())))
            }
        }

        impl<T: Element, $($generics)*> $vectors {
            /// The cross product of each pair of items. Panics if the lengths differ.
            #[track_caller]
            pub fn cross(&self, other: impl Operand<T, 3, 1>) -> Batch<T, 3, 1> {
                let ($this, other) = (self, other.into_tree());
                collect(shared_len($tree, &other), Cross($tree, other))
            }
        }
    };
}

measures!([] Batch<T, R, C>, Batch<T, 3, 1>, Batch<T, R, R>, |this| this);
measures!([N: Tree<T>,] BatchExpr<T, R, C, N>, BatchExpr<T, 3, 1, N>, BatchExpr<T, R, R, N>, |this| &this.tree);
