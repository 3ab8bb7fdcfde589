//! The same entries in other places: transposes, reversals, reshapes and stacks.

use expr_core::Node;
use expr_core::index_map::{Repeat, Reshape};
use expr_core::node::{
    Gather, Kronecker, Map, OfColumn, Part, Product, Remap, Seam, Split, Spread, Transpose, Zip,
};
use expr_core::op::{self, Closure, Conj};
use expr_eval::Eval;
use expr_storage::{
    Axis, Const, Dim, DimAdd, DimMul, Dyn, Entry, Field, Real, SameDim, Scalar, Shape, Window,
};

use crate::array::entrywise;
use crate::array::mixed::ToComplex;
use crate::error::OrPanic;
use crate::lazy::{Both, Mapped, NodeOf, Remapped, Shaped, map, node, remap};
use crate::lines::spreading;
use crate::{Complex, Error, Expr, IntoExpr, Lazy, U1};

entrywise!(RealPart: [Field] -> T::Real, |x| x.real_part());
entrywise!(ImagPart: [Field] -> T::Real, |x| x.imag_part());

pub(crate) type RealOf<E> = <<E as IntoExpr>::Scalar as Field>::Real;
type Transposed<E> = <NodeOf<E> as Eval>::Remapped<Transpose>;
type Plus<A, B> = <A as DimAdd<B>>::Out;
type Times<A, B> = <A as DimMul<B>>::Out;

/// The function `F`, whose result is a `U`, of each entry of the column `A` with each of the column `B`.
type Crossed<A, B, U, F> = Lazy<
    U,
    <A as IntoExpr>::Rows,
    <B as IntoExpr>::Rows,
    Zip<U, F, Remap<Spread<true>, NodeOf<A>>, Remap<Transpose, Remap<Spread<true>, NodeOf<B>>>>,
    <A as IntoExpr>::Mode,
>;

#[inline(always)]
fn crossed<A: IntoExpr, B: IntoExpr, U, F>(left: A, right: B, op: F) -> Crossed<A, B, U, F> {
    let (left, right) = (node(left), node(right));
    let shape = Shape::new(left.shape().rows, right.shape().rows);
    let rows =
        Remap::new(Window::whole(shape.t()).t(), Remap::new(spreading::<true>(shape.t()), right));
    Lazy::new(Zip::new(op, Remap::new(spreading::<true>(shape), left), rows))
}

/// The window that runs backwards down the rows, across the columns, or both.
#[inline(always)]
fn reversal(shape: Shape, rows: bool, cols: bool) -> Window {
    let row = if rows { Axis::down(shape.rows.saturating_sub(1), -1) } else { Axis::down(0, 1) };
    let col =
        if cols { Axis::across(shape.cols.saturating_sub(1), -1) } else { Axis::across(0, 1) };
    Window::new(row, col, shape)
}

/// Lazy rearrangements of a matrix, a view or an expression.
///
/// ```
/// # use exprmat::prelude::*;
/// let m = matrix![1, 2; 3, 4];
/// assert_eq!(m.t().reverse_rows(), matrix![2, 4; 1, 3]);
/// assert_eq!(m.hstack(m * 10).eval(), matrix![1, 2, 10, 20; 3, 4, 30, 40]);
/// assert_eq!(m.reshape(1, 4).eval(), matrix![1, 3, 2, 4]);
/// ```
pub trait Rearrange: Expr {
    /// The transpose.
    #[inline(always)]
    fn t(self) -> Remapped<Self, Self::Cols, Self::Rows, Transpose> {
        remap(self, |shape| Window::whole(shape).t())
    }

    /// Another name for [`t`](Self::t). It is lazy too, and copies nothing.
    #[inline(always)]
    fn transpose(self) -> Remapped<Self, Self::Cols, Self::Rows, Transpose> {
        self.t()
    }

    /// The complex conjugate of each entry. It changes nothing for real entries.
    #[inline(always)]
    fn conj(self) -> Mapped<Self, Self::Scalar, Conj>
    where
        Self::Scalar: Scalar,
    {
        map(self, Conj)
    }

    /// The conjugate transpose.
    #[inline(always)]
    fn adjoint(
        self,
    ) -> Shaped<Self, Self::Cols, Self::Rows, Map<Self::Scalar, Conj, Transposed<Self>>>
    where
        Self::Scalar: Scalar,
    {
        self.t().conj()
    }

    /// The real part of each entry.
    #[inline(always)]
    fn real(self) -> Mapped<Self, RealOf<Self>, RealPart>
    where
        Self::Scalar: Field,
    {
        map(self, RealPart)
    }

    /// The imaginary part of each entry.
    #[inline(always)]
    fn imag(self) -> Mapped<Self, RealOf<Self>, ImagPart>
    where
        Self::Scalar: Field,
    {
        map(self, ImagPart)
    }

    /// Each real entry as a complex one, so that it can meet a complex operand.
    #[inline(always)]
    fn to_complex(self) -> Mapped<Self, Complex<Self::Scalar>, ToComplex>
    where
        Self::Scalar: Real,
    {
        map(self, ToComplex)
    }

    /// The last row first.
    #[inline(always)]
    fn reverse_rows(self) -> Remapped<Self, Self::Rows, Self::Cols, Part> {
        remap(self, |shape| reversal(shape, true, false))
    }

    /// The last column first.
    #[inline(always)]
    fn reverse_cols(self) -> Remapped<Self, Self::Rows, Self::Cols, Part> {
        remap(self, |shape| reversal(shape, false, true))
    }

    /// The last row and the last column first. For a vector, the last entry first.
    #[inline(always)]
    fn reverse(self) -> Remapped<Self, Self::Rows, Self::Cols, Part> {
        remap(self, |shape| reversal(shape, true, true))
    }

    /// The whole operand, repeated `down` times down and `across` times across.
    ///
    /// Its dimensions are `Dyn`. See [`fixed_replicate`](Self::fixed_replicate).
    #[doc(alias = "tile")]
    #[inline]
    fn replicate(
        self,
        down: usize,
        across: usize,
    ) -> Shaped<Self, Dyn, Dyn, Gather<Repeat, Self::Node>> {
        Lazy::new(Gather { map: Repeat(Shape::new(down, across)), inner: node(self) })
    }

    /// [`replicate`](Self::replicate) a fixed number of times, which keeps fixed sizes fixed.
    #[inline]
    fn fixed_replicate<const DOWN: usize, const ACROSS: usize>(
        self,
    ) -> Shaped<
        Self,
        Times<Self::Rows, Const<DOWN>>,
        Times<Self::Cols, Const<ACROSS>>,
        Gather<Repeat, Self::Node>,
    >
    where
        Self::Rows: DimMul<Const<DOWN>>,
        Self::Cols: DimMul<Const<ACROSS>>,
    {
        Lazy::new(self.replicate(DOWN, ACROSS).node)
    }

    /// The entries, taken column after column, laid out column after column in a new shape.
    /// Panics at once if the number of entries differs. See [`try_reshape`](Self::try_reshape).
    ///
    /// Its dimensions are `Dyn`. See [`fixed_reshape`](Self::fixed_reshape).
    #[inline]
    #[track_caller]
    fn reshape(
        self,
        rows: usize,
        cols: usize,
    ) -> Shaped<Self, Dyn, Dyn, Gather<Reshape, Self::Node>> {
        self.try_reshape(rows, cols).or_panic()
    }

    /// [`reshape`](Self::reshape), with an error in place of a panic.
    #[inline]
    fn try_reshape(
        self,
        rows: usize,
        cols: usize,
    ) -> Result<Shaped<Self, Dyn, Dyn, Gather<Reshape, Self::Node>>, Error> {
        let reshaped = Gather { map: Reshape(Shape::new(rows, cols)), inner: node(self) };
        reshaped.check()?;
        Ok(Lazy::new(reshaped))
    }

    /// [`reshape`](Self::reshape) to a fixed size.
    #[inline]
    #[track_caller]
    fn fixed_reshape<const R: usize, const C: usize>(
        self,
    ) -> Shaped<Self, Const<R>, Const<C>, Gather<Reshape, Self::Node>> {
        Lazy::new(self.reshape(R, C).node)
    }

    /// This operand with `other` to its right. See also [`block!`](crate::block!).
    #[inline(always)]
    fn hstack<E: IntoExpr<Scalar = Self::Scalar>>(
        self,
        other: E,
    ) -> Shaped<
        Self,
        Both<Self::Rows, E::Rows>,
        Plus<Self::Cols, E::Cols>,
        Split<Self::Node, E::Node>,
    >
    where
        Self::Rows: SameDim<E::Rows>,
        Self::Cols: DimAdd<E::Cols>,
    {
        Lazy::new(Split { seam: Seam::Left, first: node(self), second: node(other) })
    }

    /// This operand with `other` below it. See also [`block!`](crate::block!).
    #[inline(always)]
    fn vstack<E: IntoExpr<Scalar = Self::Scalar>>(
        self,
        other: E,
    ) -> Shaped<
        Self,
        Plus<Self::Rows, E::Rows>,
        Both<Self::Cols, E::Cols>,
        Split<Self::Node, E::Node>,
    >
    where
        Self::Rows: DimAdd<E::Rows>,
        Self::Cols: SameDim<E::Cols>,
    {
        Lazy::new(Split { seam: Seam::Above, first: node(self), second: node(other) })
    }

    /// The Kronecker product: block `(i, j)` is entry `(i, j)` of this operand times `other`.
    #[inline]
    fn kronecker<E: IntoExpr<Scalar = Self::Scalar>>(
        self,
        other: E,
    ) -> Shaped<
        Self,
        Times<Self::Rows, E::Rows>,
        Times<Self::Cols, E::Cols>,
        Kronecker<Self::Node, E::Node>,
    >
    where
        Self::Scalar: Scalar,
        Self::Rows: DimMul<E::Rows>,
        Self::Cols: DimMul<E::Cols>,
    {
        Lazy::new(Kronecker { left: node(self), right: node(other) })
    }

    /// The outer product of two columns, `self * other.t()`. Nothing is conjugated.
    #[inline(always)]
    fn outer<E: IntoExpr<Scalar = Self::Scalar>>(
        self,
        other: E,
    ) -> Shaped<
        Self,
        Self::Rows,
        E::Rows,
        Product<Self::Rows, U1, E::Rows, Self::Node, Remap<OfColumn, E::Node>>,
    >
    where
        Self::Scalar: Scalar,
        Self::Cols: SameDim<U1>,
        E::Cols: Dim + SameDim<U1>,
    {
        let other = node(other);
        Lazy::new(Product::new(node(self), Remap::new(Window::whole(other.shape()).t(), other)))
    }

    /// A column against a row: entry `(i, j)` is `f` of entry `i` of this column and entry `j` of the
    /// column `other`.
    #[inline(always)]
    fn outer_map<E: IntoExpr, U: Entry, F>(self, other: E, f: F) -> Crossed<Self, E, U, Closure<F>>
    where
        F: Fn(Self::Scalar, E::Scalar) -> U + Sync,
        Self::Cols: SameDim<U1>,
        E::Cols: Dim + SameDim<U1>,
    {
        crossed(self, other, Closure(f))
    }

    /// The sum of each entry of this column and each entry of the column `other`.
    #[inline(always)]
    fn outer_add<E: IntoExpr<Scalar = Self::Scalar>>(
        self,
        other: E,
    ) -> Crossed<Self, E, Self::Scalar, op::Add>
    where
        Self::Scalar: Scalar,
        Self::Cols: SameDim<U1>,
        E::Cols: Dim + SameDim<U1>,
    {
        crossed(self, other, op::Add)
    }

    /// The pairwise differences of two columns: entry `(i, j)` is `self[i] - other[j]`.
    ///
    /// ```
    /// # use exprmat::prelude::*;
    /// let x = vector![1, 4];
    /// assert_eq!(x.outer_sub(&x).eval(), matrix![0, -3; 3, 0]);
    /// ```
    #[doc(alias = "pairwise")]
    #[inline(always)]
    fn outer_sub<E: IntoExpr<Scalar = Self::Scalar>>(
        self,
        other: E,
    ) -> Crossed<Self, E, Self::Scalar, op::Sub>
    where
        Self::Scalar: Scalar,
        Self::Cols: SameDim<U1>,
        E::Cols: Dim + SameDim<U1>,
    {
        crossed(self, other, op::Sub)
    }
}

impl<E: Expr> Rearrange for E {}
