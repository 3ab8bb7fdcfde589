//! The wrapper round every tensor expression, and what can become one.

use core::marker::PhantomData;

use expr_core::op::Closure;
use expr_storage::{Entry, Scalar};

use super::change::{Change, for_each_view};
use super::computed::{Computed, computed};
use super::join::{Concat, Reshape};
use super::kept::{Fused, Once};
use super::layout::Dims;
use super::matmul::Matmul;
use super::memory::Context;
use super::tree::{Builtin, Leaf, Map, Tree, Zip};
use super::{Along, OneLess, OneMore, Ranges, Rank, Tensor, TensorMut, TensorPlan, driver};
use crate::cast::Cast;
use crate::error::OrPanic;
use crate::{CastFrom, Error};

/// A tensor of `T` with `N` axes that has been described but not computed.
///
/// Compute it with [`assign`](Tensor::assign), [`eval`](TensorOps::eval) or a
/// [fold](super::TensorFolds). It is `Copy` if its operands are. `E` is the tree. Its type is private
/// and may change, so take an expression as `impl IntoTensor<N, Scalar = T>`.
#[must_use = "an expression computes nothing until it is assigned, evaluated or folded"]
pub struct TensorExpr<T, const N: usize, E> {
    pub(super) tree: E,
    shape: [usize; N],
    item: PhantomData<fn() -> T>,
}

impl<T, const N: usize, E: Copy> Copy for TensorExpr<T, N, E> {}

impl<T, const N: usize, E: Clone> Clone for TensorExpr<T, N, E> {
    #[inline]
    fn clone(&self) -> Self {
        Self::new(self.tree.clone(), self.shape)
    }
}

impl<T, const N: usize, E> TensorExpr<T, N, E> {
    /// Wraps a tree that has this shape, if it passes the gate.
    #[inline]
    pub(super) fn new(tree: E, shape: [usize; N]) -> Self {
        Self { tree, shape, item: PhantomData }
    }

    #[inline]
    pub(super) fn dims(&self) -> Dims {
        self.shape.into()
    }

    /// The length of each axis.
    #[inline]
    pub fn shape(&self) -> [usize; N] {
        self.shape
    }

    /// The number of entries.
    #[inline]
    pub fn len(&self) -> usize {
        self.dims().count()
    }

    /// Whether there are no entries.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.shape.contains(&0)
    }

    /// `op` of each entry.
    #[inline]
    pub(super) fn apply<U, F>(self, op: F) -> TensorExpr<U, N, Map<U, F, E>> {
        TensorExpr::new(Map { op, inner: self.tree, item: PhantomData }, self.shape)
    }

    /// `op` of each pair of entries.
    #[inline]
    pub(super) fn pair<U, F, S, B>(
        self,
        other: TensorExpr<S, N, B>,
        op: F,
    ) -> TensorExpr<U, N, Zip<U, F, E, B, N>> {
        let (shape, shapes) =
            (self.dims().broadcast(&other.dims()).array(), [self.shape, other.shape]);
        TensorExpr::new(
            Zip { op, left: self.tree, right: other.tree, shapes, item: PhantomData },
            shape,
        )
    }

    /// What `change` shows, which must be for this shape and have `M` axes.
    #[inline]
    fn changed<const M: usize>(mut self, change: &Change) -> TensorExpr<T, M, E>
    where
        E: Tree,
    {
        self.tree.change(change);
        TensorExpr::new(self.tree, change.dims.array())
    }
}

/// Anything that can be an operand with `N` axes: a tensor by value or by reference, a view, or an
/// expression. This trait is sealed.
///
/// ```
/// use exprmat::tensor::*;
///
/// fn energy<const N: usize>(x: impl IntoTensor<N, Scalar = f64>) -> f64 {
///     x.into_tensor_expr().square().sum()
/// }
///
/// let t = Tensor::filled([2, 2, 2], 1.0);
/// assert_eq!((energy(&t), energy(t.index_axis(0, 1) * 3.0)), (8.0, 36.0));
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a tensor, a view or a tensor expression with {N} axes",
    note = "operands have equal ranks: `insert_axis` adds an axis that broadcasts"
)]
pub trait IntoTensor<const N: usize>: Sealed + Sized {
    /// The type of an entry. For a mask it is `bool`.
    type Scalar: Entry;
    #[doc(hidden)]
    type Tree: Tree<Item = Self::Scalar>;

    /// The operand as an expression.
    fn into_tensor_expr(self) -> TensorExpr<Self::Scalar, N, Self::Tree>;
}

pub trait Sealed {}

/// The forms of an operand with `N` axes of `$t`. It calls a macro with `$given` and then, for one
/// form: its further generics, its type, its tree, and how it becomes an expression.
macro_rules! for_each_form {
    ($then:ident, $t:ty, $($given:tt)*) => {
        $then!($($given)* [E: Tree<Item = $t>,] TensorExpr<$t, N, E> => E, |expr| expr);
        $then!($($given)* [E: Tree<Item = $t> + Copy,] &'a TensorExpr<$t, N, E> => E, |expr| *expr);
        $then!($($given)* [] Tensor<$t, N> => Computed<$t, Tensor<$t, N>>, |tensor| computed(tensor));
        $then!($($given)* [] &'a Tensor<$t, N> => Leaf<'a, $t>, |tensor| tensor.view());
        $then!($($given)* [] &'a TensorMut<'_, $t, N> => Leaf<'a, $t>, |view| view.view());
    };
}
pub(super) use for_each_form;

macro_rules! operand {
    ([$($generics:tt)*] $type:ty => $tree:ty, |$this:ident| $make:expr) => {
        impl<'a, T: Entry, $($generics)* const N: usize> Sealed for $type {}

        impl<'a, T: Entry, $($generics)* const N: usize> IntoTensor<N> for $type {
            type Scalar = T;
            type Tree = $tree;

            #[inline]
            fn into_tensor_expr(self) -> TensorExpr<T, N, $tree> {
                let $this = self;
                $make
            }
        }
    };
}

for_each_form!(operand, T,);

macro_rules! views {
    ($($(#[$doc:meta])* $name:ident $try_name:ident $_mut:ident $_try_mut:ident [$($generics:tt)*] ($($arg:ident: $type:ty),*) -> $rank:ident, [$($bound:tt)*];)*) => {$(
        $(#[$doc])*
        #[track_caller]
        fn $name<$($generics)*>(self, $($arg: $type),*) -> TensorExpr<Self::Scalar, $rank, Self::Tree> where $($bound)* {
            self.$try_name($($arg),*).or_panic()
        }

        #[doc = concat!("[`", stringify!($name), "`](Self::", stringify!($name), "), with an error in place of a panic.")]
        fn $try_name<$($generics)*>(self, $($arg: $type),*) -> Result<TensorExpr<Self::Scalar, $rank, Self::Tree>, Error> where $($bound)* {
            let expr = self.into_tensor_expr();
            match Change::$name(expr.dims(), $($arg),*) {
                Ok(change) => Ok(expr.changed(&change)),
                // If the operand is itself wrong, its shape means nothing.
                Err(error) => expr.tree.check().and(Err(error)),
            }
        }
    )*};
}

/// An expression with `M` axes whose entries the job `J` gives.
pub(super) type ByJob<T, const M: usize, J> = TensorExpr<T, M, Computed<T, J>>;
type ExprOf<E, const N: usize> =
    TensorExpr<<E as IntoTensor<N>>::Scalar, N, <E as IntoTensor<N>>::Tree>;

/// The methods of a borrowed tensor, a view or an expression. This trait is sealed.
///
/// A slice, a step, a reversal or a permutation copies nothing: of a [`TensorRef`](super::TensorRef)
/// it is a `TensorRef` again, and of an entrywise expression it computes only that part. Each panics
/// at once if an axis or a range does not fit, and has a `try_` twin. All other mistakes are found
/// when the expression is computed.
///
/// A fold along axes, a product or a join writes straight into the destination if it is the whole
/// expression. Inside a larger one it is computed into a temporary, once for each time it appears.
pub trait TensorOps<const N: usize>: IntoTensor<N> {
    /// Computes a new tensor. Panics if shapes disagree. See [`try_eval`](Self::try_eval).
    #[track_caller]
    fn eval(self) -> Tensor<Self::Scalar, N> {
        self.try_eval().or_panic()
    }

    /// [`eval`](Self::eval), with an error in place of a panic.
    fn try_eval(self) -> Result<Tensor<Self::Scalar, N>, Error> {
        let mut expr = self.into_tensor_expr();
        let dims = expr.check_for(expr.shape)?;
        // SAFETY: the gate has passed, and all of the new memory is written.
        Context::with_stack(|cx| unsafe {
            Tensor::written(expr.shape, |out| driver::write(&mut expr.tree, &dims, out, true, cx))
        })
    }

    /// The plan that [`eval`](Self::eval) will use. Nothing is computed.
    fn explain(self) -> TensorPlan {
        let expr = self.into_tensor_expr();
        let shape = expr.shape;
        TensorPlan::new(expr, shape, None, false)
    }

    for_each_view!(views);

    views! {
        /// Repeats each axis of length 1 to fill `shape`, which may have more axes in front.
        broadcast_to try_broadcast_to none none [const M: usize] (shape: [usize; M]) -> M, [];
    }

    /// The same entries in the same order, the last axis fastest, with another shape.
    ///
    /// It copies nothing if they are in memory in that order.
    fn reshape<const M: usize>(
        self,
        shape: [usize; M],
    ) -> ByJob<Self::Scalar, M, Reshape<ExprOf<Self, N>>> {
        computed(Reshape { inner: self.into_tensor_expr(), dims: shape.into() })
    }

    /// This operand and then `other` along `axis`. The other axes must have equal lengths.
    fn concat<B: IntoTensor<N, Scalar = Self::Scalar>>(
        self,
        axis: usize,
        other: B,
    ) -> ByJob<Self::Scalar, N, Concat<ExprOf<Self, N>, TensorExpr<Self::Scalar, N, B::Tree>>> {
        computed(Concat { first: self.into_tensor_expr(), second: other.into_tensor_expr(), axis })
    }

    /// The matrix product of the last two axes. The axes in front of them broadcast.
    ///
    /// ```
    /// use exprmat::tensor::*;
    ///
    /// let (a, b) = (Tensor::filled([5, 2, 3], 1.0), Tensor::filled([1, 3, 4], 2.0));
    /// assert_eq!(a.matmul(&b).eval(), Tensor::filled([5, 2, 4], 6.0));
    /// ```
    fn matmul<B: IntoTensor<N, Scalar = Self::Scalar>>(
        self,
        other: B,
    ) -> ByJob<Self::Scalar, N, Matmul<ExprOf<Self, N>, TensorExpr<Self::Scalar, N, B::Tree>>>
    where
        Self::Scalar: Scalar,
    {
        const { assert!(N >= 2, "`matmul` needs at least two axes") };
        computed(Matmul { left: self.into_tensor_expr(), right: other.into_tensor_expr() })
    }

    /// The lines along one axis, to fold, sort or accumulate each.
    fn axis(self, axis: usize) -> Along<Self::Scalar, N, Self::Tree, 1> {
        self.axes([axis])
    }

    /// Several axes, to fold them together.
    fn axes<const K: usize>(self, axes: [usize; K]) -> Along<Self::Scalar, N, Self::Tree, K> {
        Along { inner: self.into_tensor_expr(), axes }
    }

    /// Applies `f` to each entry, in any order. A broadcast does not repeat the calls.
    #[inline]
    fn map<U: Entry, F: Fn(Self::Scalar) -> U + Sync>(
        self,
        f: F,
    ) -> Once<U, N, Map<U, Closure<F>, Self::Tree>, Fused> {
        self.into_tensor_expr().apply(Closure(f)).once()
    }

    /// Applies `f` to the entries at each index of two operands, which broadcast.
    #[inline]
    fn zip_map<B: IntoTensor<N>, U: Entry, F: Fn(Self::Scalar, B::Scalar) -> U + Sync>(
        self,
        other: B,
        f: F,
    ) -> Once<U, N, Zip<U, Closure<F>, Self::Tree, B::Tree, N>, Fused> {
        self.into_tensor_expr().pair(other.into_tensor_expr(), Closure(f)).once()
    }

    /// Converts each entry, as `as` does.
    #[inline]
    fn cast<U: CastFrom<Self::Scalar>>(
        self,
    ) -> TensorExpr<U, N, Map<U, Builtin<Cast<U>>, Self::Tree>> {
        self.into_tensor_expr().apply(Builtin(Cast::NEW))
    }
}

impl<T: Entry, const N: usize, E: Tree<Item = T>> TensorOps<N> for TensorExpr<T, N, E> {}
impl<T: Entry, const N: usize> TensorOps<N> for &Tensor<T, N> {}
impl<T: Entry, const N: usize> TensorOps<N> for &TensorMut<'_, T, N> {}
