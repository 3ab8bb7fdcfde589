//! Views to and from nalgebra, which copy no entry, and fixed matrices by value.

#![allow(unsafe_code)]

use expr_storage::{Const, Dim, Dyn, Entry, LayoutError, Order, Shape, Strided, View, ViewMut};
use nalgebra::{self as na, RawStorage, RawStorageMut, ViewStorage, ViewStorageMut};

use crate::error::OrPanic;
use crate::{Error, ErrorKind, Lazy, Matrix, MatrixMut, MatrixRef};

/// A dimension of nalgebra's, which has one of ours that allows the same sizes.
pub trait Matched: na::Dim {
    type Ours: Dim;
}

impl<const N: usize> Matched for na::Const<N> {
    type Ours = Const<N>;
}

impl Matched for na::Dyn {
    type Ours = Dyn;
}

/// The shape and strides of `data`, whose first entry is at `first`.
///
/// With strides of zero, nalgebra allows more entries than `isize` can count. That panics.
#[track_caller]
fn parts<T, R: na::Dim, C: na::Dim>(
    data: &impl RawStorage<T, R, C>,
    first: *mut T,
) -> (Strided<T>, Shape) {
    use na::Dim as _;
    let ((rows, cols), (down, across)) = (data.shape(), data.strides());
    let shape = Shape::new(rows.value(), cols.value());
    LayoutError::check_size(shape).or_panic();
    (Strided::new(first, down.value() as isize, across.value() as isize), shape)
}

impl<'a, T: Entry, R: Matched, C: Matched, RS: na::Dim, CS: na::Dim>
    From<na::MatrixView<'a, T, R, C, RS, CS>> for MatrixRef<'a, T, R::Ours, C::Ours>
{
    #[track_caller]
    fn from(view: na::MatrixView<'a, T, R, C, RS, CS>) -> Self {
        let (strided, shape) = parts(&view.data, view.data.ptr().cast_mut());
        // SAFETY: a `ViewStorage` borrows valid entries of one allocation for `'a` (invariants 1, 3
        // and 5), and `parts` has checked invariant 2.
        Lazy::new(unsafe { View::from_raw(strided, shape) })
    }
}

impl<'a, T: Entry, R: Matched, C: Matched, RS: na::Dim, CS: na::Dim>
    From<na::MatrixViewMut<'a, T, R, C, RS, CS>> for MatrixMut<'a, T, R::Ours, C::Ours>
{
    #[track_caller]
    fn from(mut view: na::MatrixViewMut<'a, T, R, C, RS, CS>) -> Self {
        let first = view.data.ptr_mut();
        let (strided, shape) = parts(&view.data, first);
        // SAFETY: as for a shared view. nalgebra keeps the entries of a mutable one distinct
        // (invariant 4), and `view`, the only way to them, is consumed.
        Self::new(unsafe { ViewMut::from_raw(strided, shape) })
    }
}

impl<'a, T: Entry, R: Matched, C: Matched, S: RawStorage<T, R, C>> From<&'a na::Matrix<T, R, C, S>>
    for MatrixRef<'a, T, R::Ours, C::Ours>
{
    #[track_caller]
    fn from(matrix: &'a na::Matrix<T, R, C, S>) -> Self {
        matrix.generic_view((0, 0), matrix.shape_generic()).into()
    }
}

impl<'a, T: Entry, R: Matched, C: Matched, S: RawStorageMut<T, R, C>>
    From<&'a mut na::Matrix<T, R, C, S>> for MatrixMut<'a, T, R::Ours, C::Ours>
{
    #[track_caller]
    fn from(matrix: &'a mut na::Matrix<T, R, C, S>) -> Self {
        matrix.generic_view_mut((0, 0), matrix.shape_generic()).into()
    }
}

/// The pointer, shape and strides of a view of nalgebra's.
type Theirs<T, R, C, RS, CS> = (*mut T, (R, C), (RS, CS));

fn their_parts<T, R: Matched, C: Matched, RS: na::Dim, CS: na::Dim>(
    strided: Strided<T>,
    shape: Shape,
) -> Result<Theirs<T, R, C, RS, CS>, Error> {
    LayoutError::check_dims::<R::Ours, C::Ours>(shape)?;
    let Shape { rows, cols } = shape;
    let (first, steps_down, steps_across) = match shape.is_empty() {
        true => (core::ptr::dangling_mut(), false, false),
        false => (strided.ptr, rows > 1, cols > 1),
    };
    // A stride that is never stepped along may be anything. nalgebra's iterator adds even that one
    // to its pointer, so the row stride is then 1.
    let down = if steps_down { strided.row_stride } else { 1 };
    let across = match steps_across {
        true => strided.col_stride,
        false => CS::try_to_usize().unwrap_or(rows) as isize,
    };
    // The same iterator takes a row stride of zero for the end of a column.
    if down <= 0 || across < 0 {
        let message = "nalgebra has no view with a negative stride or a row stride of zero; \
                       copy the entries with `eval` first";
        return Err(Error::plain(ErrorKind::Layout, message));
    }
    let (down, across) = (down as usize, across as usize);
    let allows = |fixed: Option<usize>, stride| fixed.is_none_or(|fixed| fixed == stride);
    if !(allows(RS::try_to_usize(), down) && allows(CS::try_to_usize(), across)) {
        let message = "the strides are not those that this type of nalgebra view fixes; \
                       copy the entries with `eval` first. `DMatrixView<T, Dyn, Dyn>` takes any, \
                       but nalgebra's products overrun memory unless the row stride is 1";
        return Err(Error::plain(ErrorKind::Layout, message));
    }
    let strides = (RS::from_usize(down), CS::from_usize(across));
    Ok((first, (R::from_usize(rows), C::from_usize(cols)), strides))
}

/// It is an error if the type asked for fixes other sizes or strides, or if a stride is negative or
/// the row stride is zero, which nalgebra cannot express.
///
/// # Warning
///
/// In nalgebra 0.35, a product or an `axpy` with a view whose row stride is not 1 can read and write
/// out of bounds. `m.t()` as a `DMatrixView<T, Dyn, Dyn>` is such a view. Ask for a type that fixes
/// the row stride at 1, as `DMatrixView<T>` does, and copy what it refuses:
///
/// ```
/// use exprmat::prelude::*;
/// use nalgebra as na;
///
/// let (m, v) = (dmatrix![1.0, 2.0; 3.0, 4.0], na::Vector2::new(1.0, 1.0));
/// assert!(na::DMatrixView::<f64>::try_from(m.t()).is_err());
/// let copy = m.t().eval();
/// let lent: na::MatrixView2<f64> = copy.view().try_into()?;
/// assert_eq!(lent * v, na::Vector2::new(4.0, 6.0));
/// # Ok::<(), exprmat::Error>(())
/// ```
impl<'a, T: Entry, R: Dim, C: Dim, R2: Matched, C2: Matched, RS: na::Dim, CS: na::Dim>
    TryFrom<MatrixRef<'a, T, R, C>> for na::MatrixView<'a, T, R2, C2, RS, CS>
{
    type Error = Error;

    fn try_from(view: MatrixRef<'a, T, R, C>) -> Result<Self, Error> {
        let (first, shape, strides) = their_parts(view.node.raw(), view.node.shape())?;
        // SAFETY: these parts reach the entries of `view` and no others. They are valid and not
        // written for `'a` (invariants 1, 3 and 5).
        Ok(Self::from_data(unsafe { ViewStorage::from_raw_parts(first, shape, strides) }))
    }
}

/// It is an error where it is for a [`MatrixRef`], and the same warning holds: in nalgebra 0.35,
/// arithmetic on a view whose row stride is not 1 can go out of bounds.
impl<'a, T: Entry, R: Dim, C: Dim, R2: Matched, C2: Matched, RS: na::Dim, CS: na::Dim>
    TryFrom<MatrixMut<'a, T, R, C>> for na::MatrixViewMut<'a, T, R2, C2, RS, CS>
{
    type Error = Error;

    fn try_from(view: MatrixMut<'a, T, R, C>) -> Result<Self, Error> {
        let (first, shape, strides) = their_parts(view.entries.raw(), view.entries.shape())?;
        // SAFETY: as for a shared view. The entries are distinct (invariant 4), and `view`, the
        // only way to them, is consumed.
        Ok(Self::from_data(unsafe { ViewStorageMut::from_raw_parts(first, shape, strides) }))
    }
}

impl<'a, T: Entry, R: Dim, C: Dim> From<&'a Matrix<T, R, C>> for na::DMatrixView<'a, T> {
    fn from(matrix: &'a Matrix<T, R, C>) -> Self {
        matrix.view().try_into().expect("the entries of a column are adjacent")
    }
}

impl<'a, T: Entry, R: Dim, C: Dim> From<&'a mut Matrix<T, R, C>> for na::DMatrixViewMut<'a, T> {
    fn from(matrix: &'a mut Matrix<T, R, C>) -> Self {
        matrix.view_mut().try_into().expect("the entries of a column are adjacent")
    }
}

impl<T: Entry, const R: usize, const C: usize, O: Order> From<na::SMatrix<T, R, C>>
    for Matrix<T, Const<R>, Const<C>, O>
{
    #[inline]
    fn from(matrix: na::SMatrix<T, R, C>) -> Self {
        Self::from_fn(|i, j| matrix.data.0[j][i])
    }
}

impl<T: Entry, const R: usize, const C: usize, O: Order> From<Matrix<T, Const<R>, Const<C>, O>>
    for na::SMatrix<T, R, C>
{
    #[inline]
    fn from(matrix: Matrix<T, Const<R>, Const<C>, O>) -> Self {
        Self::from_array_storage(na::ArrayStorage(matrix.to_cols()))
    }
}
