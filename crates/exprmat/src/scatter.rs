//! Destinations that have no strides: triangles, and rows or columns picked by index.

use core::fmt;
use core::marker::PhantomData;

use expr_core::ShapeError;
use expr_core::index_map::{IndexMap, Pack, Picks, Select};
use expr_core::node::Seam;
use expr_eval::{Combine, Eval, Mode};
use expr_storage::{Dim, Dyn, Entry, Rect, Scalar, Shape, ViewMut, Window};

use crate::Error;
use crate::assign::Destination;
use crate::structure::masked;

/// Combines `values` into the entries from `(i, j)` down.
#[inline]
fn put_run<M: Combine<T>, T: Entry>(
    entries: &mut ViewMut<'_, T>,
    (i, j): (usize, usize),
    values: &[T],
) {
    let run = entries.reborrow().through(Window::block(Rect::new(i, j, values.len(), 1)));
    let put = |(place, &value): (&mut T, &T)| *place = M::combine(*place, value);
    if run.raw().is_linear(run.shape()) {
        run.into_slice().unwrap_or_default().iter_mut().zip(values).for_each(put);
    } else {
        run.into_iter().zip(values).for_each(put);
    }
}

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
    fn extent(&self) -> Shape {
        self.select.shape(self.entries.shape())
    }

    fn combine<M: Combine<T>, R: Dim, C: Dim, N: Eval<Item = T>>(
        &mut self,
        node: N,
        _: Mode<N>,
    ) -> Result<(), Error> {
        let whole = self.entries.shape();
        Ok(expr_eval::assign_each::<M, N>(self.extent(), node, &mut |mut i, j, mut values| {
            if let Picks::List(rows) = self.select.rows {
                let (_, col) = self.select.at(i, j, whole);
                for (&row, &value) in rows[i..].iter().zip(values) {
                    let place = self.entries.reborrow().get_mut(row, col);
                    let place = place.expect("a selection is checked when it is made");
                    *place = M::combine(*place, value);
                }
                return;
            }
            while !values.is_empty() {
                let (run, rest) = values.split_at(self.select.run(i, j, whole).min(values.len()));
                put_run::<M, T>(&mut self.entries, self.select.at(i, j, whole), run);
                (i, values) = (i + run.len(), rest);
            }
        })?)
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
    seam: Seam,
    /// How the triangle lies in `entries`, if that is one packed column.
    pack: Option<Pack>,
    dims: PhantomData<(R, C)>,
}

impl<'a, T, R, C> TriangleMut<'a, T, R, C> {
    pub(crate) fn dense(entries: ViewMut<'a, T>, seam: Seam) -> Self {
        Self { entries, seam, pack: None, dims: PhantomData }
    }

    pub(crate) fn packed(entries: ViewMut<'a, T>, pack: Pack) -> Self {
        Self { entries, seam: Seam::triangle(pack.lower), pack: Some(pack), dims: PhantomData }
    }
}

impl<T: Scalar, R2, C2> Destination<T> for TriangleMut<'_, T, R2, C2> {
    fn extent(&self) -> Shape {
        self.pack.map_or(self.entries.shape(), |pack| Shape::new(pack.side, pack.side))
    }

    fn combine<M: Combine<T>, R: Dim, C: Dim, N: Eval<Item = T>>(
        &mut self,
        node: N,
        _: Mode<N>,
    ) -> Result<(), Error> {
        let shape = ShapeError::check_equal(M::WORDING, node.check()?, self.extent())?;
        let triangle = masked::<_, false>(node, self.seam);
        Ok(expr_eval::assign_each::<M, _>(shape, triangle, &mut |i, j, values| {
            let end = i + values.len();
            let kept = match self.seam {
                Seam::Lower { strict } => i.max(j + usize::from(strict))..end,
                seam => i..end.min(j + usize::from(seam == Seam::triangle(false))),
            };
            if !kept.is_empty() {
                let first =
                    self.pack.map_or((kept.start, j), |pack| (pack.position(kept.start, j), 0));
                put_run::<M, T>(&mut self.entries, first, &values[kept.start - i..kept.end - i]);
            }
        })?)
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
