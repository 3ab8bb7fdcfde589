//! Work on each column or each row: reductions and broadcasts.

use core::ops::{Add, Div, Mul, Sub};

use expr_core::Node;
use expr_core::node::{Lines, Remap, Spread, Transpose, Zip};
use expr_core::op::{self, Closure, Extreme};
use expr_core::reduction::{self as fold, Norm, Position, PowerNorm, Reduction};
use expr_storage::{Axis, Entry, Field, SameDim, Scalar, Shape, Window};

use crate::error::OrPanic;
use crate::lazy::{Both, NodeOf, node};
use crate::reduce::{Close, DotPair, RealOf, for_each_reduction, power_norm};
use crate::{Expr, IntoExpr, Lazy, U1};

/// The columns of an operand.
///
/// A reduction gives a lazy row with one result for each column. `+`, `-`, `*` and `/` with a
/// column combine it, entry by entry, with each column. A reduction that is broadcast is computed
/// once, into a temporary. Rounding, and the results for columns with no entries, are as for
/// [`Reduce`](crate::Reduce).
///
/// ```
/// # use exprmat::prelude::*;
/// let x = matrix![1.0, 10.0; 3.0, 30.0];
/// assert_eq!(x.colwise().sum().eval(), matrix![4.0, 40.0]);
/// assert_eq!((x.colwise() + vector![1.0, 2.0]).eval(), matrix![2.0, 11.0; 5.0, 32.0]);
/// assert_eq!((x.rowwise() - x.colwise().mean()).eval(), matrix![-1.0, -10.0; 1.0, 10.0]);
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Colwise<E>(pub(crate) E);

/// The rows of an operand. It mirrors [`Colwise`]: a reduction gives a column, and an operator
/// takes a row.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Rowwise<E>(pub(crate) E);

type RowsOf<E> = <E as IntoExpr>::Rows;
type ColsOf<E> = <E as IntoExpr>::Cols;
type ModeOf<E> = <E as IntoExpr>::Mode;
/// The fold `F`, whose result is a `U`, of each column of `N`, which has the shape of `E`.
type PerCol<E, U, F, N = NodeOf<E>> =
    Lazy<U, U1, ColsOf<E>, Lines<RowsOf<E>, ColsOf<E>, F, N>, ModeOf<E>>;
/// The same for each row.
type PerRow<E, U, F, N = NodeOf<E>> = Lazy<
    U,
    RowsOf<E>,
    U1,
    Remap<Transpose, Lines<ColsOf<E>, RowsOf<E>, F, Remap<Transpose, N>>>,
    ModeOf<E>,
>;

#[inline(always)]
fn transposed<N: Node>(node: N) -> Remap<Transpose, N> {
    Remap::new(Window::whole(node.shape()).t(), node)
}

impl<E: Expr> Colwise<E> {
    #[inline(always)]
    fn lines<N: Node, F: Reduction<N::Item, Out: Entry>>(
        node: N,
        op: F,
    ) -> PerCol<E, F::Out, F, N> {
        Lazy::new(Lines::new(op, node))
    }
}

impl<E: Expr> Rowwise<E> {
    #[inline(always)]
    fn lines<N: Node, F: Reduction<N::Item, Out: Entry>>(
        node: N,
        op: F,
    ) -> PerRow<E, F::Out, F, N> {
        Lazy::new(transposed(Lines::new(op, transposed(node))))
    }
}

/// Shows a column in every column of `shape`, or without `COLUMN` a row in every row.
#[inline(always)]
pub(crate) fn spreading<const COLUMN: bool>(shape: Shape) -> Window {
    Window::new(Axis::down(0, COLUMN as isize), Axis::across(0, !COLUMN as isize), shape)
}

/// Stamps out reductions for both [`Colwise`] and [`Rowwise`].
macro_rules! line_reductions {
    (@for $type:ident $result:ident $($(#[$doc:meta])* $name:ident $_try:ident [$($bound:tt)*] -> $out:ty, $op:path;)*) => {
        impl<E: Expr> $type<E> {$(
            $(#[$doc])*
            #[inline(always)]
            pub fn $name(self) -> $result<E, $out, $op> where $($bound)* {
                Self::lines(node(self.0), $op)
            }
        )*}
    };
    ($($table:tt)*) => {
        line_reductions!(@for Colwise PerCol $($table)*);
        line_reductions!(@for Rowwise PerRow $($table)*);
    };
}

for_each_reduction!(line_reductions, E::Scalar);

line_reductions! {
    /// The Euclidean norm. Nothing overflows or underflows on the way.
    norm none [E::Scalar: Field] -> RealOf<E::Scalar>, Norm;
    /// The least entry. Lines with no entries are a shape error.
    min none [E::Scalar: Scalar + PartialOrd] -> E::Scalar, Extreme::<false>;
    /// The greatest entry. Lines with no entries are a shape error.
    max none [E::Scalar: Scalar + PartialOrd] -> E::Scalar, Extreme::<true>;
    /// The place of the first NaN, or else of the first least entry. Lines with no entries are a
    /// shape error.
    argmin none [E::Scalar: Scalar + PartialOrd] -> usize, Position::<false>;
    /// The place of the first NaN, or else of the first greatest entry. Lines with no entries are
    /// a shape error.
    argmax none [E::Scalar: Scalar + PartialOrd] -> usize, Position::<true>;
}

/// Stamps out the reductions that take an argument.
macro_rules! line_methods {
    ($type:ident, $result:ident) => {
        impl<E: Expr> $type<E> {
            /// The `p`-norm. Panics unless `p` is positive.
            #[inline]
            #[track_caller]
            pub fn norm_lp(
                self,
                p: RealOf<E::Scalar>,
            ) -> $result<E, RealOf<E::Scalar>, PowerNorm<RealOf<E::Scalar>>>
            where
                E::Scalar: Field,
            {
                Self::lines(node(self.0), power_norm(p).or_panic())
            }

            /// Folds the entries of each line into `init`, in order.
            #[inline]
            pub fn fold<A: Entry, F: Fn(A, E::Scalar) -> A + Sync>(
                self,
                init: A,
                f: F,
            ) -> $result<E, A, Closure<(A, F)>> {
                Self::lines(node(self.0), Closure((init, f)))
            }

            /// The dot product of each line with the same line of `other`.
            #[inline]
            pub fn dot<B: IntoExpr<Scalar = E::Scalar>>(
                self,
                other: B,
            ) -> $result<
                E,
                E::Scalar,
                fold::Dot,
                Zip<(E::Scalar, E::Scalar), DotPair, E::Node, B::Node>,
            >
            where
                E::Scalar: Scalar,
                E::Rows: SameDim<B::Rows>,
                E::Cols: SameDim<B::Cols>,
            {
                Self::lines(Zip::new(DotPair, node(self.0), node(other)), fold::Dot)
            }

            /// Whether each line is close to the same line of `other`, by the test of
            /// [`Reduce::approx_eq`](crate::Reduce::approx_eq).
            #[inline]
            pub fn approx_eq<B: IntoExpr<Scalar = E::Scalar>>(
                self,
                other: B,
                relative: RealOf<E::Scalar>,
                absolute: RealOf<E::Scalar>,
            ) -> $result<E, bool, fold::All, Zip<bool, Close<RealOf<E::Scalar>>, E::Node, B::Node>>
            where
                E::Scalar: Field,
                E::Rows: SameDim<B::Rows>,
                E::Cols: SameDim<B::Cols>,
            {
                Self::lines(
                    Zip::new(Close { relative, absolute }, node(self.0), node(other)),
                    fold::All,
                )
            }
        }
    };
}

line_methods!(Colwise, PerCol);
line_methods!(Rowwise, PerRow);

/// Stamps out an operator that broadcasts its right operand, whose `$unit` dimension is 1.
macro_rules! broadcast {
    ($($trait:ident::$name:ident),*) => {$(
        broadcast!(Colwise, true, Rows, Cols, Both<E::Rows, V::Rows>, E::Cols, $trait::$name);
        broadcast!(Rowwise, false, Cols, Rows, E::Rows, Both<E::Cols, V::Cols>, $trait::$name);
    )*};
    ($type:ident, $column:literal, $along:ident, $unit:ident, $r:ty, $c:ty, $trait:ident::$name:ident) => {
        impl<T: Scalar + $trait<Output = T>, E: Expr<Scalar = T>, V: IntoExpr<Scalar = T>> $trait<V> for $type<E>
        where E::$along: SameDim<V::$along>, V::$unit: SameDim<U1> {
            type Output = Lazy<T, $r, $c, Zip<T, op::$trait, E::Node, Remap<Spread<$column>, V::Node>>, E::Mode>;

            #[inline(always)]
            fn $name(self, vector: V) -> Self::Output {
                let all = node(self.0);
                let vector = Remap::new(spreading::<$column>(all.shape()), node(vector));
                Lazy::new(Zip::new(op::$trait, all, vector))
            }
        }
    };
}

broadcast!(Add::add, Sub::sub, Mul::mul, Div::div);
