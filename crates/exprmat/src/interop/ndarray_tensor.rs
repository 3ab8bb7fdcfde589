//! Tensors to and from ndarray's arrays. No view copies an entry, and strides may be negative.

#![allow(unsafe_code)]

use expr_storage::Entry;
use ndarray::{
    Array, ArrayBase, ArrayRef, ArrayView, ArrayViewMut, Axis, Data, DataMut, Dim, Dimension,
    IxDyn, RawData, ShapeBuilder, StrideShape,
};

use crate::Error;
use crate::tensor::layout::{Dims, Raw, Tuple, check_apart, refuse};
use crate::tensor::{Tensor, TensorMut, TensorRef};

/// The layout of an array, if it has `N` axes.
fn parts<T, const N: usize>(
    first: *const T,
    shape: &[usize],
    strides: &[isize],
) -> Result<(Raw<T>, [usize; N]), Error> {
    let Ok(shape) = <[usize; N]>::try_from(shape) else {
        refuse!(Shape, "cannot take an array of shape {} as a tensor with {N} axes", Tuple(shape));
    };
    Ok((Raw::strided(first, &shape.into(), strides), shape))
}

fn borrow<'a, T: Entry, D: Dimension, const N: usize>(
    array: ArrayView<'a, T, D>,
) -> Result<TensorRef<'a, T, N>, Error> {
    let (raw, shape) = parts(array.as_ptr(), array.shape(), array.strides())?;
    // SAFETY: ndarray's size fits in `isize`, and its view can be read and is not written for `'a`.
    Ok(unsafe { TensorRef::from_raw(raw, shape) })
}

fn borrow_mut<'a, T: Entry, D: Dimension, const N: usize>(
    mut array: ArrayViewMut<'a, T, D>,
) -> Result<TensorMut<'a, T, N>, Error> {
    let (raw, shape) = parts(array.as_mut_ptr(), array.shape(), array.strides())?;
    // SAFETY: the entries of a mutable view are distinct, and `array`, the only way to them, is consumed.
    Ok(unsafe { TensorMut::from_raw(raw, shape) })
}

/// `lens` as ndarray's type `D`, which must allow their number.
fn dimension<D: Dimension>(lens: &[usize]) -> D {
    let mut dimension = D::zeros(lens.len());
    lens.iter().enumerate().for_each(|(axis, &len)| dimension[axis] = len);
    dimension
}

/// Builds a view as ndarray must: forwards from its lowest address, and then turned round. `build`
/// gets that layout, or an aligned pointer and strides of zero if there are no entries.
fn lend<S: RawData, D: Dimension>(
    raw: Raw<S::Elem>,
    dims: Dims,
    build: impl FnOnce(StrideShape<D>, *mut S::Elem) -> ArrayBase<S, D>,
) -> ArrayBase<S, D> {
    let shape = dimension::<D>(&dims);
    if dims.count() == 0 {
        return build(shape.into(), core::ptr::dangling_mut());
    }
    let backwards = (0..dims.len()).filter(|&axis| raw.strides[axis] < 0);
    let strides = dimension(&raw.strides.map(isize::unsigned_abs)[..dims.len()]);
    let lowest = backwards.clone().fold(raw, |raw, axis| raw.from(axis, dims[axis] - 1));
    let mut array = build(shape.strides(strides), lowest.ptr);
    backwards.for_each(|axis| array.invert_axis(Axis(axis)));
    array
}

/// Stamps out the conversions to ndarray, whose type `$d` must allow `$n` axes.
macro_rules! to_ndarray {
    ([$($generics:tt)*] $n:tt, $d:ty) => {
        impl<'a, T: Entry, $($generics)*> From<TensorRef<'a, T, $n>> for ArrayView<'a, T, $d> {
            fn from(view: TensorRef<'a, T, $n>) -> Self {
                // SAFETY: no stride is negative, and every step reaches an entry of `view`, which
                // can be read and is not written for `'a`. Its size fits in `isize`.
                lend(view.into_raw(), view.shape().into(), |layout, first| unsafe { Self::from_shape_ptr(layout, first) })
            }
        }

        impl<'a, T: Entry, $($generics)*> From<&'a Tensor<T, $n>> for ArrayView<'a, T, $d> {
            fn from(tensor: &'a Tensor<T, $n>) -> Self {
                tensor.view().into()
            }
        }

        /// It is an error if axes interleave in memory, which ndarray takes for overlapping.
        impl<'a, T: Entry, $($generics)*> TryFrom<TensorMut<'a, T, $n>> for ArrayViewMut<'a, T, $d> {
            type Error = Error;

            fn try_from(view: TensorMut<'a, T, $n>) -> Result<Self, Error> {
                let (dims, raw) = (view.shape().into(), view.into_raw());
                check_apart(&dims, &raw.strides)?;
                // SAFETY: as for a shared view. The entries are distinct, and `view`, the only way
                // to them, is consumed.
                Ok(lend(raw, dims, |layout, first| unsafe { Self::from_shape_ptr(layout, first) }))
            }
        }

        impl<'a, T: Entry, $($generics)*> From<&'a mut Tensor<T, $n>> for ArrayViewMut<'a, T, $d> {
            fn from(tensor: &'a mut Tensor<T, $n>) -> Self {
                tensor.view_mut().try_into().expect("the axes of an owned tensor do not interleave")
            }
        }

        /// It keeps the allocation.
        impl<T: Entry, $($generics)*> From<Tensor<T, $n>> for Array<T, $d> {
            fn from(tensor: Tensor<T, $n>) -> Self {
                let shape = dimension::<$d>(&tensor.shape());
                Self::from_shape_vec(shape, tensor.into_vec()).expect("the entries fill the shape")
            }
        }
    };
}

to_ndarray!([const N: usize] N, IxDyn);

/// Stamps out the conversions for the ranks that ndarray has types for.
macro_rules! fixed_ranks {
    ($($n:literal)*) => {$(
        to_ndarray!([] $n, Dim<[usize; $n]>);
        fixed_ranks!(@from $n, TensorRef, borrow, view, ArrayView, Data,);
        fixed_ranks!(@from $n, TensorMut, borrow_mut, view_mut, ArrayViewMut, DataMut, mut);
    )*};
    (@from $n:literal, $ours:ident, $borrow:ident, $view:ident, $theirs:ident, $data:ident, $($mut:tt)?) => {
        impl<'a, T: Entry> From<$theirs<'a, T, Dim<[usize; $n]>>> for $ours<'a, T, $n> {
            fn from(array: $theirs<'a, T, Dim<[usize; $n]>>) -> Self {
                $borrow(array).expect("the types have one rank")
            }
        }

        impl<'a, T: Entry, S: $data<Elem = T>> From<&'a $($mut)? ArrayBase<S, Dim<[usize; $n]>>> for $ours<'a, T, $n> {
            fn from(array: &'a $($mut)? ArrayBase<S, Dim<[usize; $n]>>) -> Self {
                array.$view().into()
            }
        }

        impl<'a, T: Entry> From<&'a $($mut)? ArrayRef<T, Dim<[usize; $n]>>> for $ours<'a, T, $n> {
            fn from(array: &'a $($mut)? ArrayRef<T, Dim<[usize; $n]>>) -> Self {
                array.$view().into()
            }
        }
    };
}

fixed_ranks!(1 2 3 4 5 6);

/// It is an error unless the array has `N` axes.
impl<'a, T: Entry, const N: usize> TryFrom<ArrayView<'a, T, IxDyn>> for TensorRef<'a, T, N> {
    type Error = Error;

    fn try_from(array: ArrayView<'a, T, IxDyn>) -> Result<Self, Error> {
        borrow(array)
    }
}

/// It is an error unless the array has `N` axes.
impl<'a, T: Entry, const N: usize> TryFrom<ArrayViewMut<'a, T, IxDyn>> for TensorMut<'a, T, N> {
    type Error = Error;

    fn try_from(array: ArrayViewMut<'a, T, IxDyn>) -> Result<Self, Error> {
        borrow_mut(array)
    }
}
