//! Tensors over memory that someone else owns.

use core::marker::PhantomData;
use core::ops::{Index, IndexMut};
use core::slice;

use expr_storage::Entry;

use super::change::{Change, for_each_view};
use super::layout::{Dims, Raw, advance, check_apart, check_reach};
use super::tree::Leaf;
use super::{OneLess, OneMore, Ranges, Rank, Tensor, TensorExpr};
use crate::Error;
use crate::error::OrPanic;

/// A borrowed tensor, with any strides. It is `Copy`, and a part of one is a `TensorRef` again.
///
/// ```
/// use exprmat::tensor::*;
///
/// let pixels = [1, 10, 2, 20, 3, 30, 4, 40];
/// let image = TensorRef::from_slice([2, 2, 2], &pixels)?;
/// assert_eq!(image.index_axis(2, 1).sum(), 100);
/// # Ok::<(), exprmat::Error>(())
/// ```
pub type TensorRef<'a, T, const N: usize> = TensorExpr<T, N, Leaf<'a, T>>;

/// A mutably borrowed tensor, with strides that keep its entries apart. It is never resized.
pub struct TensorMut<'a, T, const N: usize> {
    pub(super) raw: Raw<T>,
    shape: [usize; N],
    borrow: PhantomData<&'a mut T>,
}

#[cold]
#[track_caller]
pub(super) fn out_of_range<const N: usize>(index: [usize; N], shape: [usize; N]) -> ! {
    panic!("index {index:?} is out of range for a {} tensor", Dims::from(shape))
}

#[inline]
fn entry<T, const N: usize>(raw: &Raw<T>, shape: [usize; N], index: [usize; N]) -> Option<*mut T> {
    (0..N).all(|axis| index[axis] < shape[axis]).then(|| raw.at(&index))
}

/// The first entry and the number of entries, if they are adjacent with the last axis fastest.
fn run<T>(raw: &Raw<T>, dims: Dims) -> Option<(*mut T, usize)> {
    match dims.count() {
        0 => Some((core::ptr::dangling_mut(), 0)),
        count => (raw.strides == dims.dense()).then_some((raw.ptr, count)),
    }
}

impl<'a, T: Entry, const N: usize> TensorRef<'a, T, N> {
    /// # Safety
    ///
    /// The size of `shape` must fit in `isize`. Over it, `raw` must be readable and not written
    /// for `'a`.
    #[inline]
    pub(crate) unsafe fn from_raw(raw: Raw<T>, shape: [usize; N]) -> Self {
        // SAFETY: the duties are the same.
        Self::new(unsafe { Leaf::new(raw) }, shape)
    }

    /// A view of `data`, in which the last axis is fastest. It is an error unless the length fits.
    pub fn from_slice(shape: [usize; N], data: &'a [T]) -> Result<Self, Error> {
        Dims::from(shape).check_len(data.len())?;
        // SAFETY: the shape covers the borrowed slice exactly.
        Ok(unsafe { Self::from_raw(Raw::dense(data.as_ptr(), &shape.into()), shape) })
    }

    /// A view whose first entry is `data[offset]`, with `strides` in entries along each axis.
    ///
    /// It is an error if that leaves `data`.
    pub fn from_strided(
        shape: [usize; N],
        offset: usize,
        strides: [isize; N],
        data: &'a [T],
    ) -> Result<Self, Error> {
        check_reach(&shape.into(), offset, &strides, data.len())?;
        let raw = Raw::strided(data.as_ptr().wrapping_add(offset), &shape.into(), &strides);
        // SAFETY: every entry lies in the borrowed slice, as just checked.
        Ok(unsafe { Self::from_raw(raw, shape) })
    }

    /// The address and the strides.
    #[cfg(feature = "ndarray")]
    pub(crate) fn into_raw(self) -> Raw<T> {
        self.tree.raw
    }

    /// The distance in entries between neighbours along each axis. It is 0 for a length of 1.
    pub fn strides(&self) -> [isize; N] {
        core::array::from_fn(|axis| self.tree.raw.strides[axis])
    }

    /// The entry at `index`, if there is one.
    #[inline]
    pub fn get(&self, index: [usize; N]) -> Option<&'a T> {
        // SAFETY: an index inside the shape is a borrowed entry.
        entry(&self.tree.raw, self.shape(), index).map(|entry| unsafe { &*entry })
    }

    /// The entries as a slice, if they are adjacent with the last axis fastest.
    pub fn to_slice(self) -> Option<&'a [T]> {
        // SAFETY: a run holds the borrowed entries and nothing else.
        run(&self.tree.raw, self.dims())
            .map(|(ptr, len)| unsafe { slice::from_raw_parts(ptr, len) })
    }

    /// Goes through the entries, with the last axis fastest.
    pub fn iter(self) -> impl ExactSizeIterator<Item = &'a T> + Clone {
        let mut index = [0; N];
        (0..self.len()).map(move |_| {
            let entry = self.get(index).expect("the index stays inside the shape");
            advance(&mut index, &self.shape());
            entry
        })
    }

    /// The view itself, for code that also takes a tensor.
    #[inline]
    pub fn view(&self) -> Self {
        *self
    }
}

impl<'a, T: Entry, const N: usize> TensorMut<'a, T, N> {
    /// # Safety
    ///
    /// The size of `shape` must fit in `isize`. Over it, `raw` must have distinct, initialised
    /// entries that nothing else reaches for `'a`.
    #[inline]
    pub(crate) unsafe fn from_raw(raw: Raw<T>, shape: [usize; N]) -> Self {
        Self { raw, shape, borrow: PhantomData }
    }

    /// A view of `data`, in which the last axis is fastest. It is an error unless the length fits.
    pub fn from_slice(shape: [usize; N], data: &'a mut [T]) -> Result<Self, Error> {
        Dims::from(shape).check_len(data.len())?;
        // SAFETY: the shape covers the mutably borrowed slice exactly.
        Ok(unsafe { Self::from_raw(Raw::dense(data.as_mut_ptr(), &shape.into()), shape) })
    }

    /// A view whose first entry is `data[offset]`, with `strides` in entries along each axis.
    ///
    /// It is an error if that leaves `data`, or unless each axis steps over all that the axes with
    /// shorter strides reach. So no two entries coincide.
    pub fn from_strided(
        shape: [usize; N],
        offset: usize,
        strides: [isize; N],
        data: &'a mut [T],
    ) -> Result<Self, Error> {
        check_reach(&shape.into(), offset, &strides, data.len())?;
        check_apart(&shape.into(), &strides)?;
        let raw = Raw::strided(data.as_mut_ptr().wrapping_add(offset), &shape.into(), &strides);
        // SAFETY: the entries are distinct and lie in the mutably borrowed slice, as just checked.
        Ok(unsafe { Self::from_raw(raw, shape) })
    }

    /// The address and the strides.
    #[cfg(feature = "ndarray")]
    pub(crate) fn into_raw(self) -> Raw<T> {
        self.raw
    }

    /// The length of each axis.
    #[inline]
    pub fn shape(&self) -> [usize; N] {
        self.shape
    }

    /// Borrows the entries to read.
    #[inline]
    pub fn view(&self) -> TensorRef<'_, T, N> {
        // SAFETY: `self` stays borrowed, so nothing writes through it meanwhile.
        unsafe { TensorRef::from_raw(self.raw, self.shape) }
    }

    /// Borrows the entries for a shorter time, so that `self` can be used again afterwards.
    #[inline]
    pub fn view_mut(&mut self) -> TensorMut<'_, T, N> {
        // SAFETY: `self` stays borrowed mutably.
        unsafe { TensorMut::from_raw(self.raw, self.shape) }
    }

    /// The entry at `index` to write, if there is one.
    #[inline]
    pub fn get_mut(&mut self, index: [usize; N]) -> Option<&mut T> {
        // SAFETY: an index inside the shape is an entry that only `self` reaches.
        entry(&self.raw, self.shape, index).map(|entry| unsafe { &mut *entry })
    }

    /// The entries as a slice, if they are adjacent with the last axis fastest.
    pub fn into_slice(self) -> Option<&'a mut [T]> {
        // SAFETY: a run holds the entries and nothing else, and `self` is consumed.
        run(&self.raw, self.shape.into())
            .map(|(ptr, len)| unsafe { slice::from_raw_parts_mut(ptr, len) })
    }

    /// # Safety
    ///
    /// `change` must be for this shape, must show no entry twice, and must have `M` axes.
    unsafe fn changed<const M: usize>(mut self, change: &Change) -> TensorMut<'a, T, M> {
        change.apply_to(&mut self.raw);
        // SAFETY: the entries are distinct entries of `self`, which is consumed.
        unsafe { TensorMut::from_raw(self.raw, change.dims.array()) }
    }
}

impl<T: Entry, const N: usize> Index<[usize; N]> for TensorRef<'_, T, N> {
    type Output = T;

    #[inline]
    #[track_caller]
    fn index(&self, index: [usize; N]) -> &T {
        let Some(entry) = self.get(index) else { out_of_range(index, self.shape()) };
        entry
    }
}

impl<T: Entry, const N: usize> Index<[usize; N]> for TensorMut<'_, T, N> {
    type Output = T;

    #[inline]
    #[track_caller]
    fn index(&self, index: [usize; N]) -> &T {
        let Some(entry) = self.view().get(index) else { out_of_range(index, self.shape) };
        entry
    }
}

impl<T: Entry, const N: usize> IndexMut<[usize; N]> for TensorMut<'_, T, N> {
    #[inline]
    #[track_caller]
    fn index_mut(&mut self, index: [usize; N]) -> &mut T {
        let shape = self.shape;
        let Some(entry) = self.get_mut(index) else { out_of_range(index, shape) };
        entry
    }
}

macro_rules! mutable_views {
    ($($(#[$doc:meta])* $change:ident $_try:ident $name:ident $try_name:ident [$($generics:tt)*] ($($arg:ident: $type:ty),*) -> $rank:ident, [$($bound:tt)*];)*) => {$(
        $(#[$doc])*
        #[track_caller]
        fn $name<$($generics)*>(self, $($arg: $type),*) -> TensorMut<'a, T, $rank> where $($bound)* {
            self.$try_name($($arg),*).or_panic()
        }

        #[doc = concat!("[`", stringify!($name), "`](Self::", stringify!($name), "), with an error in place of a panic.")]
        fn $try_name<$($generics)*>(self, $($arg: $type),*) -> Result<TensorMut<'a, T, $rank>, Error> where $($bound)* {
            let view = self.into();
            let change = Change::$change(view.shape.into(), $($arg),*)?;
            // SAFETY: none of these changes repeats an entry, and the bounds give its rank.
            Ok(unsafe { view.changed(&change) })
        }
    )*};
}

/// Parts of a [`Tensor`] or a [`TensorMut`] to write to. None copies an entry.
///
/// Each panics if an axis or a range does not fit, and has a `try_` twin. Each consumes a
/// `TensorMut`: call [`view_mut`](TensorMut::view_mut) first to keep it. This trait is sealed.
pub trait TensorPartsMut<'a, T: Entry, const N: usize>: Into<TensorMut<'a, T, N>> + Sealed {
    for_each_view!(mutable_views);

    /// The entries before place `at` along `axis`, and the rest. Panics if either is out of range.
    #[track_caller]
    fn split_at_mut(self, axis: usize, at: usize) -> (TensorMut<'a, T, N>, TensorMut<'a, T, N>) {
        let view = self.into();
        // SAFETY: each of the two is at once narrowed, to parts that are disjoint.
        let twin = unsafe { TensorMut::from_raw(view.raw, view.shape) };
        (view.slice_axis_mut(axis, ..at), twin.slice_axis_mut(axis, at..))
    }

    /// The same entries in the same order, with another shape.
    ///
    /// It is an error unless their number fits, and they are adjacent with the last axis fastest.
    fn reshape_mut<const M: usize>(self, shape: [usize; M]) -> Result<TensorMut<'a, T, M>, Error> {
        let view = self.into();
        let dims = Dims::from(view.shape);
        super::join::check_reshape(&dims, &shape.into())?;
        match view.into_slice() {
            Some(entries) => TensorMut::from_slice(shape, entries),
            None => super::layout::refuse!(
                Layout,
                "cannot reshape a mutable {dims} view whose entries are not adjacent and in order"
            ),
        }
    }
}

pub trait Sealed {}

impl<T, const N: usize> Sealed for TensorMut<'_, T, N> {}
impl<T, const N: usize> Sealed for &mut Tensor<T, N> {}
impl<'a, T: Entry, const N: usize> TensorPartsMut<'a, T, N> for TensorMut<'a, T, N> {}
impl<'a, T: Entry, const N: usize> TensorPartsMut<'a, T, N> for &'a mut Tensor<T, N> {}

impl<'a, T: Entry, const N: usize> From<&'a mut Tensor<T, N>> for TensorMut<'a, T, N> {
    fn from(tensor: &'a mut Tensor<T, N>) -> Self {
        tensor.view_mut()
    }
}

impl<'a, T: Entry, const N: usize> From<&'a Tensor<T, N>> for TensorRef<'a, T, N> {
    fn from(tensor: &'a Tensor<T, N>) -> Self {
        tensor.view()
    }
}
