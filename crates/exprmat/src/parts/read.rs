//! Parts to read.

use core::ops::RangeBounds;

use expr_core::Node;
use expr_core::index_map::{Picks, Select};
use expr_core::node::{Gather, Part};
use expr_eval::Eval;
use expr_storage::{Const, Dim, DimTriangle, Dyn, Entry, Order, Scalar};

use super::{SegmentCols, SegmentRows, for_each_part, windows};
use crate::error::OrPanic;
use crate::lazy::{PartOf, Remapped, Shaped, node};
use crate::{Error, Expr, IntoExpr, Lazy, Matrix, MatrixMut, Packed, U1, VectorDims};

macro_rules! reading_methods {
    ($($(#[$doc:meta])* $name:ident $_mut:ident $_into:ident [$($generics:tt)*] ($($arg:ident: $type:ty),*) -> $r:ty, $c:ty [$($bound:tt)*], |$shape:ident| $window:expr;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        #[track_caller]
        fn $name<$($generics)*>(self, $($arg: $type),*) -> Remapped<Self, $r, $c, Part> where $($bound)* {
            let node = node(self);
            let $shape = node.shape();
            Lazy::new(node.remap($window.or_panic()))
        }
    )*};
}

type Selected<'a, E, R, C> = Shaped<E, R, C, Gather<Select<'a>, crate::lazy::NodeOf<E>>>;

#[cfg_attr(not(debug_assertions), inline(always))]
fn select<'a, E: Expr, R, C>(
    operand: E,
    rows: Picks<'a>,
    cols: Picks<'a>,
) -> Result<Selected<'a, E, R, C>, Error> {
    let inner = node(operand);
    let map = windows::selection(inner.shape(), rows, cols)?;
    Ok(Lazy::new(Gather { map, inner }))
}

/// Parts of a matrix, a view or an expression.
///
/// A part of a matrix or a view is a [`MatrixRef`](crate::MatrixRef), unless it is picked by index.
/// A part of an expression computes only its own entries, except that picking more than an eighth
/// of a product by index forms the product.
///
/// A run-time part of a fixed matrix has [`UpTo`](crate::UpTo) dimensions, so it needs no heap. A
/// list of indices has no bound, so it gives a `Dyn` dimension.
///
/// A part that is out of range panics at once, naming the range and the shape. For indices that
/// come from outside, [`try_block`](Self::try_block) and
/// [`try_select_rows`](Self::try_select_rows) return an error.
///
/// ```
/// # use exprmat::prelude::*;
/// let m = matrix![1, 2, 3; 4, 5, 6; 7, 8, 9];
/// assert_eq!(m.block(1, 0, 2, 2), matrix![4, 5; 7, 8]);
/// assert_eq!(m.slice(1.., ..).stepped(1, 2), matrix![4, 6; 7, 9]);
/// assert_eq!((m * m).row(0).eval(), matrix![30, 36, 42]);
/// assert_eq!(m.select_rows(&[2, 0]).col(1).eval(), vector![8, 2]);
/// ```
pub trait Parts: Expr {
    for_each_part!(reading_methods, Self::Rows, Self::Cols);

    /// [`block`](Self::block), with an error in place of a panic.
    #[inline]
    fn try_block(
        self,
        i: usize,
        j: usize,
        rows: usize,
        cols: usize,
    ) -> Result<Remapped<Self, PartOf<Self::Rows>, PartOf<Self::Cols>, Part>, Error> {
        let node = node(self);
        let window = windows::block(node.shape(), (i, rows), (j, cols))?;
        Ok(Lazy::new(node.remap(window)))
    }

    /// Everything but row `i` and column `j`.
    #[inline]
    #[track_caller]
    fn minor(
        self,
        i: usize,
        j: usize,
    ) -> Selected<'static, Self, PartOf<Self::Rows>, PartOf<Self::Cols>> {
        select(self, Picks::Except(i), Picks::Except(j)).or_panic()
    }

    /// The rows that `indices` names, in that order. One may come up more than once.
    #[inline]
    #[track_caller]
    fn select_rows(self, indices: &[usize]) -> Selected<'_, Self, Dyn, Self::Cols> {
        self.try_select_rows(indices).or_panic()
    }

    /// [`select_rows`](Self::select_rows), with an error in place of a panic.
    #[inline]
    fn try_select_rows(
        self,
        indices: &[usize],
    ) -> Result<Selected<'_, Self, Dyn, Self::Cols>, Error> {
        select(self, Picks::List(indices), Picks::All)
    }

    /// The columns that `indices` names, in that order. One may come up more than once.
    #[inline]
    #[track_caller]
    fn select_cols(self, indices: &[usize]) -> Selected<'_, Self, Self::Rows, Dyn> {
        self.try_select_cols(indices).or_panic()
    }

    /// [`select_cols`](Self::select_cols), with an error in place of a panic.
    #[inline]
    fn try_select_cols(
        self,
        indices: &[usize],
    ) -> Result<Selected<'_, Self, Self::Rows, Dyn>, Error> {
        select(self, Picks::All, Picks::List(indices))
    }

    /// The rows, one after another. Each row of an expression is an expression.
    fn row_iter(
        self,
    ) -> impl ExactSizeIterator<Item = Remapped<Self, U1, Self::Cols, Part>> + DoubleEndedIterator + Clone
    where
        Self: Copy,
    {
        (0..node(self).shape().rows).map(move |i| self.row(i))
    }

    /// The columns, one after another. Each column of an expression is an expression.
    fn col_iter(
        self,
    ) -> impl ExactSizeIterator<Item = Remapped<Self, Self::Rows, U1, Part>> + DoubleEndedIterator + Clone
    where
        Self: Copy,
    {
        (0..node(self).shape().cols).map(move |j| self.col(j))
    }
}

impl<E: Expr> Parts for E {}

// Stable Rust has no `min` of two dimension types, so square types get a method of their own.

impl<T: Entry, D: Dim, N: Eval<Item = T>, M> Lazy<T, D, D, N, M> {
    /// The main diagonal, as a column.
    #[inline(always)]
    pub fn diagonal(self) -> Lazy<T, D, U1, N::Remapped<Part>, M> {
        Lazy::new(Parts::diagonal(self).node)
    }
}

macro_rules! square_diagonal {
    ($([$($generics:tt)*] $type:ty;)*) => {$(
        impl<$($generics)*> $type {
            /// The main diagonal, as a column.
            #[inline(always)]
            pub fn diagonal(&self) -> Remapped<&Self, D, U1, Part> {
                self.into_expr().diagonal()
            }
        }
    )*};
}

square_diagonal! {
    [T: Entry, D: Dim, O: Order] Matrix<T, D, D, O>;
    [T: Entry, D: Dim] MatrixMut<'_, T, D, D>;
    [T: Scalar, D: DimTriangle, const LOWER: bool] Packed<T, D, LOWER>;
}
