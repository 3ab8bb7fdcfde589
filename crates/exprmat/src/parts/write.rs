//! Parts to write.

use core::ops::RangeBounds;

use expr_core::index_map::Picks;
use expr_core::{Band, ShapeError, Wording};
use expr_storage::{Const, Dim, Dyn, Entry, Order, SameDim, Scalar, ViewMut};

use super::{SegmentCols, SegmentRows, for_each_part, windows};
use crate::error::OrPanic;
use crate::lazy::PartOf;
use crate::{Error, Matrix, MatrixMut, SelectionMut, TriangleMut, U1, VectorDims};

macro_rules! writing_methods {
    ($($(#[$doc:meta])* $_name:ident $name:ident $_into:ident [$($generics:tt)*] ($($arg:ident: $type:ty),*) -> $r:ty, $c:ty [$($bound:tt)*], |$shape:ident| $window:expr;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        #[track_caller]
        fn $name<$($generics)*>(&mut self, $($arg: $type),*) -> MatrixMut<'_, Self::Scalar, $r, $c> where $($bound)* {
            let entries = self.entries_mut();
            let $shape = entries.shape();
            MatrixMut::new(entries.through($window.or_panic()))
        }
    )*};
}

macro_rules! consuming_methods {
    ($($(#[$doc:meta])* $_name:ident $_mut:ident $name:ident [$($generics:tt)*] ($($arg:ident: $type:ty),*) -> $r:ty, $c:ty [$($bound:tt)*], |$shape:ident| $window:expr;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        #[track_caller]
        pub fn $name<$($generics)*>(self, $($arg: $type),*) -> MatrixMut<'a, T, $r, $c> where $($bound)* {
            let $shape = self.entries.shape();
            MatrixMut::new(self.entries.through($window.or_panic()))
        }
    )*};
}

macro_rules! triangles {
    ($($(#[$doc:meta])* $name:ident: lower: $lower:literal, strict: $strict:literal;)*) => {$(
        $(#[$doc])*
        #[inline]
        fn $name(&mut self) -> TriangleMut<'_, Self::Scalar, Self::Rows, Self::Cols> where Self::Scalar: Scalar {
            TriangleMut::new(self.entries_mut(), Band::triangle($lower, $strict))
        }
    )*};
}

/// # Parts that keep the whole borrow
///
/// These are the methods of [`PartsMut`], except that they consume the view. So the result can
/// outlive it, as in `let part = m.col_mut(0).into_tail(2);`. That of `slice_mut` is
/// `into_ranges`, since [`into_slice`](Self::into_slice) gives a `&mut [T]`.
impl<'a, T: Entry, R: Dim, C: Dim> MatrixMut<'a, T, R, C> {
    for_each_part!(consuming_methods, R, C);

    /// The transpose.
    #[inline(always)]
    pub fn into_t(self) -> MatrixMut<'a, T, C, R> {
        MatrixMut::new(self.entries.t())
    }

    /// The columns before `j`, and the rest.
    #[inline(always)]
    #[track_caller]
    pub fn into_split_at_col(self, j: usize) -> Pair<MatrixMut<'a, T, R, PartOf<C>>> {
        windows::ranges(self.entries.shape(), .., ..j).or_panic();
        let (left, right) = self.entries.split_at_col(j);
        (MatrixMut::new(left), MatrixMut::new(right))
    }

    /// The rows before `i`, and the rest.
    #[inline(always)]
    #[track_caller]
    pub fn into_split_at_row(self, i: usize) -> Pair<MatrixMut<'a, T, PartOf<R>, C>> {
        windows::ranges(self.entries.shape(), ..i, ..).or_panic();
        let (top, bottom) = self.into_t().into_split_at_col(i);
        (top.into_t(), bottom.into_t())
    }

    /// Two different columns that are in range.
    #[inline]
    fn into_two_cols(self, a: usize, b: usize) -> Pair<MatrixMut<'a, T, R, U1>> {
        let (left, right) = self.into_split_at_col(a.max(b));
        let (first, last) = (left.into_col(a.min(b)), right.into_col(0));
        if a < b { (first, last) } else { (last, first) }
    }

    fn into_col_iter(self) -> impl ExactSizeIterator<Item = MatrixMut<'a, T, R, U1>> {
        let (cols, mut rest) = (self.ncols(), Some(self.entries));
        (0..cols).map(move |_| {
            let (first, others) = rest.take().expect("a column is left").split_at_col(1);
            rest = Some(others);
            MatrixMut::new(first)
        })
    }
}

type Pair<T> = (T, T);

#[inline]
fn swap_entries<T>(left: ViewMut<'_, T>, right: ViewMut<'_, T>) {
    let turns = left.raw().prefers_rows(left.shape());
    let (left, right) = if turns { (left.t(), right.t()) } else { (left, right) };
    if left.raw().is_linear(left.shape()) && right.raw().is_linear(right.shape()) {
        left.into_slice()
            .unwrap_or_default()
            .swap_with_slice(right.into_slice().unwrap_or_default());
    } else {
        left.into_iter().zip(right).for_each(|(left, right)| core::mem::swap(left, right));
    }
}

/// Parts of a matrix or a mutable view, to write. They mirror those of [`Parts`](crate::Parts).
///
/// A part that is out of range panics at once, naming the range and the shape.
///
/// ```
/// # use exprmat::prelude::*;
/// let mut m = Matrix3::<i32>::zeros();
/// m.col_mut(0).assign(vector![1, 2, 3] * 2);
/// m.diagonal_mut().add_assign(vector![1, 1, 1]);
/// let (first, mut last) = m.two_rows_mut(0, 2);
/// last -= &first * 2;
/// assert_eq!(m, matrix![3, 0, 0; 4, 1, 0; 0, 0, 1]);
/// ```
pub trait PartsMut: sealed::Sealed {
    /// The type of an entry.
    type Scalar: Entry;
    /// The number of rows, as a type.
    type Rows: Dim;
    /// The number of columns, as a type.
    type Cols: Dim;

    #[doc(hidden)]
    fn entries_mut(&mut self) -> ViewMut<'_, Self::Scalar>;

    for_each_part!(writing_methods, Self::Rows, Self::Cols);

    /// [`block_mut`](Self::block_mut), with an error in place of a panic.
    #[inline]
    fn try_block_mut(
        &mut self,
        i: usize,
        j: usize,
        rows: usize,
        cols: usize,
    ) -> Result<MatrixMut<'_, Self::Scalar, PartOf<Self::Rows>, PartOf<Self::Cols>>, Error> {
        let entries = self.entries_mut();
        let window = windows::block(entries.shape(), (i, rows), (j, cols))?;
        Ok(MatrixMut::new(entries.through(window)))
    }

    /// The transpose.
    #[inline(always)]
    fn t_mut(&mut self) -> MatrixMut<'_, Self::Scalar, Self::Cols, Self::Rows> {
        whole(self).into_t()
    }

    /// The rows before `i`, and the rest.
    #[inline(always)]
    #[track_caller]
    fn split_at_row_mut(
        &mut self,
        i: usize,
    ) -> Pair<MatrixMut<'_, Self::Scalar, PartOf<Self::Rows>, Self::Cols>> {
        whole(self).into_split_at_row(i)
    }

    /// The columns before `j`, and the rest.
    #[inline(always)]
    #[track_caller]
    fn split_at_col_mut(
        &mut self,
        j: usize,
    ) -> Pair<MatrixMut<'_, Self::Scalar, Self::Rows, PartOf<Self::Cols>>> {
        whole(self).into_split_at_col(j)
    }

    /// Rows `a` and `b`, which must differ.
    #[inline]
    #[track_caller]
    fn two_rows_mut(
        &mut self,
        a: usize,
        b: usize,
    ) -> Pair<MatrixMut<'_, Self::Scalar, U1, Self::Cols>> {
        let shape = self.entries_mut().shape();
        if a == b || a.max(b) >= shape.rows {
            windows::distinct_selection::<Self::Rows, Self::Cols>(
                shape,
                Picks::List(&[a, b]),
                Picks::All,
            )
            .or_panic();
        }
        let (a, b) = self.t_mut().into_two_cols(a, b);
        (a.into_t(), b.into_t())
    }

    /// Columns `a` and `b`, which must differ.
    #[inline]
    #[track_caller]
    fn two_cols_mut(
        &mut self,
        a: usize,
        b: usize,
    ) -> Pair<MatrixMut<'_, Self::Scalar, Self::Rows, U1>> {
        let shape = self.entries_mut().shape();
        if a == b || a.max(b) >= shape.cols {
            windows::distinct_selection::<Self::Rows, Self::Cols>(
                shape,
                Picks::All,
                Picks::List(&[a, b]),
            )
            .or_panic();
        }
        whole(self).into_two_cols(a, b)
    }

    /// The rows, one after another.
    fn row_iter_mut(
        &mut self,
    ) -> impl ExactSizeIterator<Item = MatrixMut<'_, Self::Scalar, U1, Self::Cols>> {
        self.t_mut().into_col_iter().map(MatrixMut::into_t)
    }

    /// The columns, one after another.
    fn col_iter_mut(
        &mut self,
    ) -> impl ExactSizeIterator<Item = MatrixMut<'_, Self::Scalar, Self::Rows, U1>> {
        whole(self).into_col_iter()
    }

    /// The rows that `indices` names, in that order. None may come up twice. To check that,
    /// thousands of unsorted indices into a very large matrix of run-time size take scratch memory.
    #[inline]
    #[track_caller]
    fn select_rows_mut<'s>(
        &'s mut self,
        indices: &'s [usize],
    ) -> SelectionMut<'s, Self::Scalar, Dyn, Self::Cols> {
        self.try_select_rows_mut(indices).or_panic()
    }

    /// [`select_rows_mut`](Self::select_rows_mut), with an error in place of a panic.
    #[inline]
    fn try_select_rows_mut<'s>(
        &'s mut self,
        indices: &'s [usize],
    ) -> Result<SelectionMut<'s, Self::Scalar, Dyn, Self::Cols>, Error> {
        select(whole(self), Picks::List(indices), Picks::All)
    }

    /// The columns that `indices` names, in that order. None may come up twice.
    #[inline]
    #[track_caller]
    fn select_cols_mut<'s>(
        &'s mut self,
        indices: &'s [usize],
    ) -> SelectionMut<'s, Self::Scalar, Self::Rows, Dyn> {
        self.try_select_cols_mut(indices).or_panic()
    }

    /// [`select_cols_mut`](Self::select_cols_mut), with an error in place of a panic.
    #[inline]
    fn try_select_cols_mut<'s>(
        &'s mut self,
        indices: &'s [usize],
    ) -> Result<SelectionMut<'s, Self::Scalar, Self::Rows, Dyn>, Error> {
        select(whole(self), Picks::All, Picks::List(indices))
    }

    /// Everything but row `i` and column `j`.
    #[inline]
    #[track_caller]
    fn minor_mut(
        &mut self,
        i: usize,
        j: usize,
    ) -> SelectionMut<'_, Self::Scalar, PartOf<Self::Rows>, PartOf<Self::Cols>> {
        select(whole(self), Picks::Except(i), Picks::Except(j)).or_panic()
    }

    triangles! {
        /// The diagonal and all below it.
        lower_mut: lower: true, strict: false;
        /// The diagonal and all above it.
        upper_mut: lower: false, strict: false;
        /// All below the diagonal.
        strictly_lower_mut: lower: true, strict: true;
        /// All above the diagonal.
        strictly_upper_mut: lower: false, strict: true;
    }

    /// Swaps two entries, which may be the same.
    #[inline]
    #[track_caller]
    fn swap(&mut self, a: (usize, usize), b: (usize, usize)) {
        let mut all = whole(self);
        (all[a], all[b]) = (all[b], all[a]);
    }

    /// Swaps two rows, which may be the same.
    #[inline]
    #[track_caller]
    fn swap_rows(&mut self, a: usize, b: usize) {
        if a == b {
            self.row_mut(a);
        } else {
            let (a, b) = self.two_rows_mut(a, b);
            swap_entries(a.entries.t(), b.entries.t());
        }
    }

    /// Swaps two columns, which may be the same.
    #[inline]
    #[track_caller]
    fn swap_cols(&mut self, a: usize, b: usize) {
        if a == b {
            self.col_mut(a);
        } else {
            let (a, b) = self.two_cols_mut(a, b);
            swap_entries(a.entries, b.entries);
        }
    }

    /// Swaps every entry with that of `other`. Panics if the shapes differ.
    #[inline]
    #[track_caller]
    fn swap_with<D: PartsMut<Scalar = Self::Scalar>>(&mut self, other: &mut D)
    where
        Self::Rows: SameDim<D::Rows>,
        Self::Cols: SameDim<D::Cols>,
    {
        self.try_swap_with(other).or_panic()
    }

    /// [`swap_with`](Self::swap_with), with an error in place of a panic.
    #[inline]
    fn try_swap_with<D: PartsMut<Scalar = Self::Scalar>>(
        &mut self,
        other: &mut D,
    ) -> Result<(), Error>
    where
        Self::Rows: SameDim<D::Rows>,
        Self::Cols: SameDim<D::Cols>,
    {
        const WORDING: Wording = Wording::equal("swap", "with");
        let (left, right) = (self.entries_mut(), other.entries_mut());
        ShapeError::check_equal(&WORDING, left.shape(), right.shape())?;
        swap_entries(left, right);
        Ok(())
    }
}

#[inline(always)]
fn whole<D: PartsMut + ?Sized>(all: &mut D) -> MatrixMut<'_, D::Scalar, D::Rows, D::Cols> {
    MatrixMut::new(all.entries_mut())
}

#[inline(always)]
fn select<'a, T: Entry, R: Dim, C: Dim, R2, C2>(
    MatrixMut { entries, .. }: MatrixMut<'a, T, R, C>,
    rows: Picks<'a>,
    cols: Picks<'a>,
) -> Result<SelectionMut<'a, T, R2, C2>, Error> {
    let select = windows::distinct_selection::<R, C>(entries.shape(), rows, cols)?;
    Ok(SelectionMut::new(entries, select))
}

mod sealed {
    pub trait Sealed {}
}

macro_rules! parts_mut {
    ([$($generics:tt)*] $type:ty, $square:ty) => {
        impl<T: Entry, R: Dim, C: Dim, $($generics)*> sealed::Sealed for $type {}

        impl<T: Entry, R: Dim, C: Dim, $($generics)*> PartsMut for $type {
            type Scalar = T;
            type Rows = R;
            type Cols = C;

            #[inline(always)]
            fn entries_mut(&mut self) -> ViewMut<'_, T> {
                self.view_mut().entries
            }
        }

        impl<T: Entry, D: Dim, $($generics)*> $square {
            /// The main diagonal, as a column to write.
            #[inline(always)]
            pub fn diagonal_mut(&mut self) -> MatrixMut<'_, T, D, U1> {
                MatrixMut::new(PartsMut::diagonal_mut(self).entries)
            }
        }
    };
}

parts_mut!([O: Order] Matrix<T, R, C, O>, Matrix<T, D, D, O>);
parts_mut!([] MatrixMut<'_, T, R, C>, MatrixMut<'_, T, D, D>);
