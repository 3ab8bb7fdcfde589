//! The wrapper round every expression tree, and what can become one.

use core::marker::PhantomData;

use expr_core::node::{Map, Zip};
use expr_eval::{Eval, Lowering};
use expr_storage::{Buffer, Dim, Entry, Order, SameDim, Shape, View, Window};

use crate::ops::{Term, term};
use crate::sealed::Sealed;
use crate::{Matrix, MatrixMut, MatrixRef};

/// An `R` by `C` matrix of `T` that has been described but not computed.
///
/// Operators and most methods return one. Compute it with [`assign`](Matrix::assign),
/// [`eval`](crate::Expr::eval) or a [reduction](crate::Reduce). It is `Copy` if its operands are.
///
/// `N` is the tree. Its type is private and may change, so take an expression as
/// `impl IntoExpr<Scalar = T>` and return one as `impl Expr<Scalar = T>`. `M` is [`MatrixMode`]
/// or [`ArrayMode`].
///
/// Operators need the wrapper, so call [`into_expr`](IntoExpr::into_expr) on such an `impl`.
///
/// ```
/// # use exprmat::prelude::*;
/// fn doubled(m: &DMatrix<f64>) -> impl Expr<Scalar = f64, Rows = Dyn, Cols = Dyn> {
///     m * 2.0
/// }
///
/// let m = dmatrix![1.0, 2.0];
/// assert_eq!(doubled(&m).sum(), 6.0);
/// assert_eq!((doubled(&m).into_expr() + &m).eval(), matrix![3.0, 6.0]);
/// ```
#[must_use = "an expression computes nothing until it is assigned, evaluated or reduced"]
pub struct Lazy<T, R, C, N, M = MatrixMode> {
    pub(crate) node: N,
    types: PhantomData<fn() -> (T, R, C, M)>,
}

/// Marks an operand for which `*` is the matrix product.
#[derive(Clone, Copy, Debug)]
pub enum MatrixMode {}

/// Marks an operand for which every operator acts entry by entry. See
/// [`array`](crate::Expr::array).
#[derive(Clone, Copy, Debug)]
pub enum ArrayMode {}

impl<T, R, C, N: Copy, M> Copy for Lazy<T, R, C, N, M> {}

impl<T, R, C, N: Clone, M> Clone for Lazy<T, R, C, N, M> {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self::new(self.node.clone())
    }
}

impl<T, R, C, N, M> Lazy<T, R, C, N, M> {
    /// Wraps a tree whose shape, if it passes the gate, `R` and `C` allow.
    #[inline(always)]
    pub(crate) const fn new(node: N) -> Self {
        Self { node, types: PhantomData }
    }
}

impl<T, R, C, N: Eval<Item = T>, M> Lazy<T, R, C, N, M> {
    /// The number of rows and of columns.
    #[inline(always)]
    pub fn shape(&self) -> (usize, usize) {
        let Shape { rows, cols } = self.node.shape();
        (rows, cols)
    }

    /// The number of rows.
    #[inline(always)]
    pub fn nrows(&self) -> usize {
        self.node.shape().rows
    }

    /// The number of columns.
    #[inline(always)]
    pub fn ncols(&self) -> usize {
        self.node.shape().cols
    }

    /// Whether there are no entries.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.node.shape().is_empty()
    }

    /// The entries as a view, if they are in memory and need no computing.
    #[inline(always)]
    pub fn as_view(&self) -> Option<MatrixRef<'_, T, R, C>> {
        self.node.as_view().map(Lazy::new)
    }
}

/// Anything that can be an operand: a matrix by value or by reference, a view, or an expression.
///
/// This trait is sealed.
///
/// ```
/// use exprmat::prelude::*;
///
/// fn energy<T: Scalar>(x: impl IntoExpr<Scalar = T>) -> T {
///     x.into_expr().map(|v| v * v).sum()
/// }
///
/// let v = vector![1, 2, 3];
/// assert_eq!((energy(v), energy(&v), energy(v + v), energy(v.head(2))), (14, 14, 56, 5));
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a matrix, a view or a matrix expression",
    note = "to add a number to each entry, write `m.array() + 1.0`; to set each entry, `m.fill(1.0)`",
    note = "a `&mut` matrix is an operand as `&*m`, and a `small::Mat` as `*m`"
)]
pub trait IntoExpr:
    Sealed
    + Sized
    + Term<
        TermScalar = <Self as IntoExpr>::Scalar,
        TermRows = <Self as IntoExpr>::Rows,
        TermCols = <Self as IntoExpr>::Cols,
        TermMode = <Self as IntoExpr>::Mode,
        TermTree = <Self as IntoExpr>::Node,
    >
{
    /// The type of an entry. For a mask it is `bool`.
    type Scalar: Entry;
    /// The number of rows, as a type.
    type Rows: Dim;
    /// The number of columns, as a type.
    type Cols: Dim;
    /// [`MatrixMode`] or [`ArrayMode`].
    type Mode;
    #[doc(hidden)]
    type Node: Eval<Item = Self::Scalar>;

    /// The operand as an expression, in matrix mode.
    fn into_expr(self) -> Lazy<Self::Scalar, Self::Rows, Self::Cols, Self::Node>;
}

/// Stamps out [`IntoExpr`] for one form of operand.
macro_rules! operand {
    ([$($generics:tt)*] $type:ty $(where $tree:ident: $bound:path)? => $mode:ty, $node:ty, |$this:ident| $make:expr) => {
        term!([$($generics)*] $type => R, C, $mode, $node, |$this| $make);

        impl<$($generics)*> Sealed for $type {}

        impl<$($generics)*> IntoExpr for $type $(where $tree: $bound)? {
            type Scalar = T;
            type Rows = R;
            type Cols = C;
            type Mode = $mode;
            type Node = $node;

            #[inline(always)]
            fn into_expr(self) -> Lazy<T, R, C, $node> {
                let $this = self;
                Lazy::new($make)
            }
        }
    };
}

operand!([T: Entry, R: Dim, C: Dim, N, M] Lazy<T, R, C, N, M> where N: Eval<Item = T> => M, N, |lazy| lazy.node);
operand!([T: Entry, R: Dim, C: Dim, N: Copy, M] &Lazy<T, R, C, N, M> where N: Eval<Item = T> => M, N, |lazy| lazy.node);
operand!([T: Entry, R: Dim, C: Dim, O: Order] Matrix<T, R, C, O> => MatrixMode, Buffer<T, R, C, O>, |matrix| matrix.buffer);
operand!(['a, T: Entry, R: Dim, C: Dim, O: Order] &'a Matrix<T, R, C, O> => MatrixMode, View<'a, T>, |matrix| matrix.buffer.view());
operand!(['a, T: Entry, R: Dim, C: Dim] MatrixMut<'a, T, R, C> => MatrixMode, View<'a, T>, |view| view.entries.into_view());
operand!(['a, T: Entry, R: Dim, C: Dim] &'a MatrixMut<'_, T, R, C> => MatrixMode, View<'a, T>, |view| view.entries.view());

/// The tree of an operand.
pub(crate) type NodeOf<E> = <E as IntoExpr>::Node;
/// Whichever of two dimensions says more.
pub(crate) type Both<A, B> = <A as SameDim<B>>::Out;
/// The dimension of a run-time part of `D`.
pub(crate) type PartOf<D> = <D as Dim>::Part;
/// An `R` by `C` expression with the entry type and the mode of `E`.
pub(crate) type Shaped<E, R, C, N> = Lazy<<E as IntoExpr>::Scalar, R, C, N, <E as IntoExpr>::Mode>;
/// An expression with everything but the tree of `E`.
pub(crate) type Like<E, N> = Shaped<E, <E as IntoExpr>::Rows, <E as IntoExpr>::Cols, N>;
/// What a window of kind `K` shows of `E`.
pub(crate) type Remapped<E, R, C, K> = Shaped<E, R, C, <NodeOf<E> as Eval>::Remapped<K>>;
/// The function `F`, whose result is a `U`, of each entry of `E`.
pub(crate) type Mapped<E, U, F> = Lazy<
    U,
    <E as IntoExpr>::Rows,
    <E as IntoExpr>::Cols,
    Map<U, F, NodeOf<E>>,
    <E as IntoExpr>::Mode,
>;
/// The function `F`, whose result is a `U`, of each pair of entries of `A` and `B`.
pub(crate) type Zipped<A, B, U, F> = Lazy<
    U,
    Both<<A as IntoExpr>::Rows, <B as IntoExpr>::Rows>,
    Both<<A as IntoExpr>::Cols, <B as IntoExpr>::Cols>,
    Zip<U, F, NodeOf<A>, NodeOf<B>>,
    <A as IntoExpr>::Mode,
>;

/// The tree of `operand`.
#[inline(always)]
pub(crate) fn node<E: IntoExpr>(operand: E) -> E::Node {
    operand.into_expr().node
}

/// `op` of each entry of `operand`.
#[inline(always)]
pub(crate) fn map<E: IntoExpr, U, F>(operand: E, op: F) -> Mapped<E, U, F> {
    Lazy::new(Map::new(op, node(operand)))
}

/// `op` of each pair of entries.
#[inline(always)]
pub(crate) fn zip<A, B, U, F>(left: A, right: B, op: F) -> Zipped<A, B, U, F>
where
    A: IntoExpr<Rows: SameDim<B::Rows>, Cols: SameDim<B::Cols>>,
    B: IntoExpr,
{
    Lazy::new(Zip::new(op, node(left), node(right)))
}

/// What a window shows of `operand`. `window` makes it from the shape, or panics.
#[inline(always)]
pub(crate) fn remap<E: IntoExpr, R, C, K: Lowering>(
    operand: E,
    window: impl FnOnce(Shape) -> Window,
) -> Remapped<E, R, C, K> {
    let node = node(operand);
    let window = window(expr_core::Node::shape(&node));
    Lazy::new(node.remap(window))
}
