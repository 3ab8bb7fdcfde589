//! Views to and from ndarray. None copies an entry, and strides may be negative.

#![allow(unsafe_code)]

use expr_storage::{Dim, Dyn, Entry, Order, Shape, Strided, View, ViewMut};
use ndarray::{
    Array2, ArrayBase, ArrayRef, ArrayView1, ArrayView2, ArrayViewMut1, ArrayViewMut2, Axis, Data,
    DataMut, Ix1, Ix2, RawData, ShapeBuilder, StrideShape,
};

use crate::{Error, ErrorKind, Lazy, Matrix, MatrixMut, MatrixRef, U1};

/// The shape and strides of `array`, whose first entry is at `first`.
fn parts<S: RawData>(array: &ArrayBase<S, Ix2>, first: *mut S::Elem) -> (Strided<S::Elem>, Shape) {
    let (strides, (rows, cols)) = (array.strides(), array.dim());
    (Strided::new(first, strides[0], strides[1]), Shape::new(rows, cols))
}

impl<'a, T: Entry> From<ArrayView2<'a, T>> for MatrixRef<'a, T> {
    fn from(array: ArrayView2<'a, T>) -> Self {
        let (strided, shape) = parts(&array, array.as_ptr().cast_mut());
        // SAFETY: ndarray's own rules for a view that lives for `'a` are invariants 1, 2, 3 and 5.
        Lazy::new(unsafe { View::from_raw(strided, shape) })
    }
}

impl<'a, T: Entry> From<ArrayViewMut2<'a, T>> for MatrixMut<'a, T> {
    fn from(mut array: ArrayViewMut2<'a, T>) -> Self {
        let first = array.as_mut_ptr();
        let (strided, shape) = parts(&array, first);
        // SAFETY: as for a shared view. The entries of a mutable one are distinct (invariant 4),
        // and `array`, the only way to them, is consumed.
        Self::new(unsafe { ViewMut::from_raw(strided, shape) })
    }
}

/// One dimension gives a column.
impl<'a, T: Entry> From<ArrayView1<'a, T>> for MatrixRef<'a, T, Dyn, U1> {
    fn from(array: ArrayView1<'a, T>) -> Self {
        Lazy::new(MatrixRef::<T>::from(array.insert_axis(Axis(1))).node)
    }
}

/// One dimension gives a column.
impl<'a, T: Entry> From<ArrayViewMut1<'a, T>> for MatrixMut<'a, T, Dyn, U1> {
    fn from(array: ArrayViewMut1<'a, T>) -> Self {
        Self::new(MatrixMut::<T>::from(array.insert_axis(Axis(1))).entries)
    }
}

macro_rules! from_borrowed {
    ($($index:ty => $cols:ty),*) => {$(
        impl<'a, T: Entry, S: Data<Elem = T>> From<&'a ArrayBase<S, $index>>
            for MatrixRef<'a, T, Dyn, $cols>
        {
            fn from(array: &'a ArrayBase<S, $index>) -> Self {
                array.view().into()
            }
        }

        impl<'a, T: Entry, S: DataMut<Elem = T>> From<&'a mut ArrayBase<S, $index>>
            for MatrixMut<'a, T, Dyn, $cols>
        {
            fn from(array: &'a mut ArrayBase<S, $index>) -> Self {
                array.view_mut().into()
            }
        }

        impl<'a, T: Entry> From<&'a ArrayRef<T, $index>> for MatrixRef<'a, T, Dyn, $cols> {
            fn from(array: &'a ArrayRef<T, $index>) -> Self {
                array.view().into()
            }
        }

        impl<'a, T: Entry> From<&'a mut ArrayRef<T, $index>> for MatrixMut<'a, T, Dyn, $cols> {
            fn from(array: &'a mut ArrayRef<T, $index>) -> Self {
                array.view_mut().into()
            }
        }
    )*};
}

from_borrowed!(Ix1 => U1, Ix2 => Dyn);

/// A view as ndarray builds one: forwards from its lowest address, and then turned round.
struct Forwards<T> {
    lowest: *mut T,
    sizes: [usize; 2],
    /// Zero along an axis that is never stepped along, where ours may be anything.
    strides: [isize; 2],
}

impl<T> Forwards<T> {
    fn new(strided: Strided<T>, shape: Shape) -> Self {
        let sizes = [shape.rows, shape.cols];
        if shape.is_empty() {
            return Self { lowest: core::ptr::dangling_mut(), sizes, strides: [0; 2] };
        }
        let ours = [strided.row_stride, strided.col_stride];
        let strides = [0, 1].map(|axis| if sizes[axis] > 1 { ours[axis] } else { 0 });
        let [i, j] = [0, 1].map(|axis| if strides[axis] < 0 { sizes[axis] - 1 } else { 0 });
        Self { lowest: strided.at(i, j), sizes, strides }
    }

    fn layout(&self) -> StrideShape<Ix2> {
        self.sizes.strides(self.strides.map(isize::unsigned_abs))
    }

    /// Whether each axis steps within the span of the other.
    fn interleaves(&self) -> bool {
        let steps = self.strides.map(isize::unsigned_abs);
        let spans = [0, 1].map(|axis| steps[axis] * self.sizes[axis].saturating_sub(1));
        !spans.contains(&0) && steps[0] <= spans[1] && steps[1] <= spans[0]
    }

    fn turn<S: RawData>(&self, mut array: ArrayBase<S, Ix2>) -> ArrayBase<S, Ix2> {
        for axis in (0..2).filter(|&axis| self.strides[axis] < 0) {
            array.invert_axis(Axis(axis));
        }
        array
    }
}

impl<'a, T: Entry, R: Dim, C: Dim> From<MatrixRef<'a, T, R, C>> for ArrayView2<'a, T> {
    fn from(view: MatrixRef<'a, T, R, C>) -> Self {
        let forwards = Forwards::new(view.node.raw(), view.node.shape());
        // SAFETY: no stride is negative, and every step from `lowest` reaches an entry of `view`:
        // valid, inside one allocation and not written for `'a` (invariants 1, 3 and 5). An empty
        // view has an aligned pointer and strides of zero. The sizes fit by invariant 2.
        forwards.turn(unsafe { Self::from_shape_ptr(forwards.layout(), forwards.lowest) })
    }
}

/// It is an error if rows and columns interleave in memory, as with strides of 2 and 3 in a 3x2
/// view. ndarray takes those for overlapping.
impl<'a, T: Entry, R: Dim, C: Dim> TryFrom<MatrixMut<'a, T, R, C>> for ArrayViewMut2<'a, T> {
    type Error = Error;

    fn try_from(view: MatrixMut<'a, T, R, C>) -> Result<Self, Error> {
        let forwards = Forwards::new(view.entries.raw(), view.entries.shape());
        if forwards.interleaves() {
            let message = "ndarray has no mutable view whose rows and columns interleave in memory";
            return Err(Error::plain(ErrorKind::Layout, message));
        }
        if view.is_empty() {
            let empty = Self::from_shape(forwards.sizes, &mut []);
            return Ok(empty.expect("an empty shape needs no data"));
        }
        // SAFETY: as for a shared view. The entries are distinct (invariant 4), and `view`, the
        // only way to them, is consumed.
        Ok(forwards.turn(unsafe { Self::from_shape_ptr(forwards.layout(), forwards.lowest) }))
    }
}

impl<'a, T: Entry, R: Dim, C: Dim, O: Order> From<&'a Matrix<T, R, C, O>> for ArrayView2<'a, T> {
    fn from(matrix: &'a Matrix<T, R, C, O>) -> Self {
        matrix.view().into()
    }
}

impl<'a, T: Entry, R: Dim, C: Dim, O: Order> From<&'a mut Matrix<T, R, C, O>>
    for ArrayViewMut2<'a, T>
{
    fn from(matrix: &'a mut Matrix<T, R, C, O>) -> Self {
        matrix.view_mut().try_into().expect("the lines of an owned matrix do not interleave")
    }
}

/// Keeps the storage order. It does not allocate if a dimension is `Dyn`.
impl<T: Entry, R: Dim, C: Dim, O: Order> From<Matrix<T, R, C, O>> for Array2<T> {
    fn from(matrix: Matrix<T, R, C, O>) -> Self {
        let layout = matrix.shape().set_f(!O::ROW_MAJOR);
        Self::from_shape_vec(layout, matrix.into_vec()).expect("the entries fill the shape")
    }
}
