//! Destinations that have no strides: triangles, and rows or columns picked by index.

use core::fmt;
use core::marker::PhantomData;

use expr_core::Band;
use expr_core::index_map::{IndexMap, Select};
use expr_eval::{Combine, Eval, Mode};
use expr_storage::{Dim, Dyn, Entry, Scalar, Shape, ViewMut};

use crate::Error;
use crate::assign::Destination;

/// Chosen rows or columns of a matrix, to write. See
/// [`select_rows_mut`](crate::PartsMut::select_rows_mut).
pub struct SelectionMut<'a, T, R = Dyn, C = Dyn> {
    entries: ViewMut<'a, T>,
    select: Select<'a>,
    dims: PhantomData<(R, C)>,
}

impl<'a, T, R, C> SelectionMut<'a, T, R, C> {
    pub(crate) fn new(entries: ViewMut<'a, T>, select: Select<'a>) -> Self {
        Self { entries, select, dims: PhantomData }
    }
}

impl<T: Entry, R2, C2> Destination<T> for SelectionMut<'_, T, R2, C2> {
    #[inline(always)]
    fn extent(&self) -> Shape {
        self.select.shape(self.entries.shape())
    }

    #[inline(always)]
    fn combine<M: Combine<T>, R: Dim, C: Dim, N: Eval<Item = T>>(
        &mut self,
        node: N,
        _: Mode<N>,
    ) -> Result<(), Error> {
        Ok(expr_eval::assign_selection::<M, N>(self.entries.reborrow(), self.select, node)?)
    }
}

/// One triangle of a matrix, to write. The other entries are left alone. See
/// [`lower_mut`](crate::PartsMut::lower_mut).
///
/// ```
/// # use exprmat::prelude::*;
/// let mut m = matrix![9, 9; 9, 9];
/// m.lower_mut().assign(matrix![1, 2; 3, 4]);
/// assert_eq!(m, matrix![1, 9; 3, 4]);
/// ```
pub struct TriangleMut<'a, T, R = Dyn, C = Dyn> {
    entries: ViewMut<'a, T>,
    band: Band,
    dims: PhantomData<(R, C)>,
}

impl<'a, T, R, C> TriangleMut<'a, T, R, C> {
    #[inline(always)]
    pub(crate) fn new(entries: ViewMut<'a, T>, band: Band) -> Self {
        Self { entries, band, dims: PhantomData }
    }
}

impl<T: Scalar, R2, C2> Destination<T> for TriangleMut<'_, T, R2, C2> {
    #[inline(always)]
    fn extent(&self) -> Shape {
        self.entries.shape()
    }

    #[inline(always)]
    fn combine<M: Combine<T>, R: Dim, C: Dim, N: Eval<Item = T>>(
        &mut self,
        node: N,
        _: Mode<N>,
    ) -> Result<(), Error> {
        Ok(expr_eval::assign_band::<M, R, C, N>(self.entries.reborrow(), self.band, node)?)
    }
}

macro_rules! described {
    ($($type:ident: $bound:ident),*) => {$(
        impl<T: $bound, R, C> $type<'_, T, R, C> {
            /// The number of rows and of columns of what can be assigned to it.
            pub fn shape(&self) -> (usize, usize) {
                let Shape { rows, cols } = self.extent();
                (rows, cols)
            }
        }

        impl<T: $bound, R, C> fmt::Debug for $type<'_, T, R, C> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{}({})", stringify!($type), self.extent())
            }
        }
    )*};
}

described!(SelectionMut: Entry, TriangleMut: Scalar);
