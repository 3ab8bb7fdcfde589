//! The tensor that owns its entries.

use alloc::vec::Vec;
use core::ops::{Index, IndexMut};
use core::slice;

use expr_storage::{Dim, Entry, Order, Scalar};

use super::layout::{Dims, Raw, advance};
use super::memory::Memory;
use super::view::out_of_range;
use super::{TensorMut, TensorRef};
use crate::error::OrPanic;
use crate::{Error, Matrix};

/// An array with `N` axes, from 1 to 8, in one allocation. The last axis is adjacent, as in NumPy.
///
/// It stores any `Copy` type. Views and expressions need one that is also `Send`, `Sync` and
/// `'static`.
///
/// | To | See |
/// | --- | --- |
/// | Take parts, compute and fold | [`TensorOps`](super::TensorOps) |
/// | Write to parts | [`TensorPartsMut`](super::TensorPartsMut) |
/// | Compute into it | [`assign`](Self::assign), [`update`](Self::update), `+=`, `-=`, `*=`, `/=` |
/// | Use a plane as a matrix | [`matrix`](Self::matrix), [`matrix_mut`](Self::matrix_mut) |
pub struct Tensor<T, const N: usize> {
    /// It holds an initialised entry for each index.
    memory: Memory<T>,
    pub(super) shape: [usize; N],
}

impl<T: Copy, const N: usize> Tensor<T, N> {
    /// A tensor whose entries `write` gives.
    ///
    /// # Safety
    ///
    /// Unless it fails, `write` must initialise every entry.
    pub(super) unsafe fn written(
        shape: [usize; N],
        write: impl FnOnce(Raw<T>) -> Result<(), Error>,
    ) -> Result<Self, Error> {
        let mut memory = Memory::new(&shape.into())?;
        write(Raw::dense(memory.as_mut_ptr(), &shape.into()))?;
        Ok(Self { memory, shape })
    }

    /// Calls `f` with each index, the last axis fastest. Panics if the size is too large.
    #[track_caller]
    pub fn from_fn(shape: [usize; N], f: impl FnMut([usize; N]) -> T) -> Self {
        Self::try_from_fn(shape, f).or_panic()
    }

    /// [`from_fn`](Self::from_fn), with an error in place of a panic.
    pub fn try_from_fn(
        shape: [usize; N],
        mut f: impl FnMut([usize; N]) -> T,
    ) -> Result<Self, Error> {
        let write = |out: Raw<T>| {
            let (mut index, len) = ([0; N], shape[N - 1]);
            for first in (0..Dims::from(shape).count()).step_by(len.max(1)) {
                for k in 0..len {
                    index[N - 1] = k;
                    // SAFETY: there is room for as many entries as the shape has.
                    unsafe { out.ptr.add(first + k).write(f(index)) };
                }
                advance(&mut index, &shape);
            }
            Ok(())
        };
        // SAFETY: the loops cover every entry.
        unsafe { Self::written(shape, write) }
    }

    /// Every entry is `value`. Panics if the size is too large.
    #[track_caller]
    pub fn filled(shape: [usize; N], value: T) -> Self {
        Self::try_filled(shape, value).or_panic()
    }

    /// [`filled`](Self::filled), with an error in place of a panic.
    pub fn try_filled(shape: [usize; N], value: T) -> Result<Self, Error> {
        let write = |out: Raw<T>| {
            // SAFETY: there is room for as many entries as the shape has.
            (0..Dims::from(shape).count()).for_each(|k| unsafe { out.ptr.add(k).write(value) });
            Ok(())
        };
        // SAFETY: the loop covers every entry.
        unsafe { Self::written(shape, write) }
    }

    /// Every entry is zero. Panics if the size is too large.
    #[track_caller]
    pub fn zeros(shape: [usize; N]) -> Self
    where
        T: Scalar,
    {
        Self::filled(shape, T::zero())
    }

    /// Every entry is one. Panics if the size is too large.
    #[track_caller]
    pub fn ones(shape: [usize; N]) -> Self
    where
        T: Scalar,
    {
        Self::filled(shape, T::one())
    }

    /// Adopts `vec`, in which the last axis is fastest. It is an error unless the length fits.
    pub fn from_vec(shape: [usize; N], vec: Vec<T>) -> Result<Self, Error> {
        Dims::from(shape).check_len(vec.len())?;
        Ok(Self { memory: Memory::from_vec(vec), shape })
    }

    /// The entries in the same allocation, with the last axis fastest.
    pub fn into_vec(self) -> Vec<T> {
        // SAFETY: every entry is initialised.
        unsafe { self.memory.into_vec() }
    }

    /// The same entries in the same order, with no copy. It is an error unless their number fits.
    pub fn into_shape<const M: usize>(self, shape: [usize; M]) -> Result<Tensor<T, M>, Error> {
        super::join::check_reshape(&self.shape.into(), &shape.into())?;
        Ok(Tensor { memory: self.memory, shape })
    }

    /// The length of each axis.
    #[inline]
    pub fn shape(&self) -> [usize; N] {
        self.shape
    }

    /// The number of entries.
    #[inline]
    pub fn len(&self) -> usize {
        self.as_slice().len()
    }

    /// Whether there are no entries.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The entries, with the last axis fastest.
    #[inline]
    pub fn as_slice(&self) -> &[T] {
        // SAFETY: every entry is initialised.
        unsafe { self.memory.as_slice() }
    }

    /// The entries to write, with the last axis fastest.
    #[inline]
    pub fn as_mut_slice(&mut self) -> &mut [T] {
        // SAFETY: every entry is initialised.
        unsafe { self.memory.as_mut_slice() }
    }

    /// Goes through the entries, with the last axis fastest.
    #[inline]
    pub fn iter(&self) -> slice::Iter<'_, T> {
        self.as_slice().iter()
    }

    /// Goes through the entries to write, with the last axis fastest.
    #[inline]
    pub fn iter_mut(&mut self) -> slice::IterMut<'_, T> {
        self.as_mut_slice().iter_mut()
    }

    #[inline]
    fn place(&self, index: [usize; N]) -> Option<usize> {
        let step = |place: usize, axis: usize| {
            (index[axis] < self.shape[axis]).then(|| place * self.shape[axis] + index[axis])
        };
        (0..N).try_fold(0, step)
    }

    /// The entry at `index`, if there is one.
    #[inline]
    pub fn get(&self, index: [usize; N]) -> Option<&T> {
        // SAFETY: the place of an index inside the shape is below the number of entries.
        self.place(index).map(|place| unsafe { self.as_slice().get_unchecked(place) })
    }

    /// The entry at `index` to write, if there is one.
    #[inline]
    pub fn get_mut(&mut self, index: [usize; N]) -> Option<&mut T> {
        // SAFETY: as for `get`.
        self.place(index).map(|place| unsafe { self.as_mut_slice().get_unchecked_mut(place) })
    }
}

impl<T: Entry, const N: usize> Tensor<T, N> {
    /// Borrows the entries to read.
    #[inline]
    pub fn view(&self) -> TensorRef<'_, T, N> {
        let raw = Raw::dense(self.memory.as_ptr(), &self.shape.into());
        // SAFETY: these are the entries of `self`, which stays borrowed.
        unsafe { TensorRef::from_raw(raw, self.shape) }
    }

    /// Borrows the entries to write.
    #[inline]
    pub fn view_mut(&mut self) -> TensorMut<'_, T, N> {
        let raw = Raw::dense(self.memory.as_mut_ptr(), &self.shape.into());
        // SAFETY: these are the distinct entries of `self`, which stays borrowed mutably.
        unsafe { TensorMut::from_raw(raw, self.shape) }
    }
}

impl<T: Copy, const N: usize> Clone for Tensor<T, N> {
    fn clone(&self) -> Self {
        let write = |out: Raw<T>| {
            // SAFETY: `out` is new, and has room for as many entries.
            unsafe { out.ptr.copy_from_nonoverlapping(self.memory.as_ptr(), self.len()) };
            Ok(())
        };
        // SAFETY: the copy covers every entry.
        unsafe { Self::written(self.shape, write) }.or_panic()
    }
}

/// Every axis has length zero.
impl<T: Copy, const N: usize> Default for Tensor<T, N> {
    fn default() -> Self {
        Self::from_vec([0; N], Vec::new()).or_panic()
    }
}

impl<T: Copy + PartialEq, const N: usize> PartialEq for Tensor<T, N> {
    fn eq(&self, other: &Self) -> bool {
        self.shape == other.shape && self.as_slice() == other.as_slice()
    }
}

impl<T: Copy + Eq, const N: usize> Eq for Tensor<T, N> {}

impl<T: Copy, const N: usize> Index<[usize; N]> for Tensor<T, N> {
    type Output = T;

    #[inline]
    #[track_caller]
    fn index(&self, index: [usize; N]) -> &T {
        let Some(entry) = self.get(index) else { out_of_range(index, self.shape) };
        entry
    }
}

impl<T: Copy, const N: usize> IndexMut<[usize; N]> for Tensor<T, N> {
    #[inline]
    #[track_caller]
    fn index_mut(&mut self, index: [usize; N]) -> &mut T {
        let shape = self.shape;
        let Some(entry) = self.get_mut(index) else { out_of_range(index, shape) };
        entry
    }
}

impl<'a, T: Copy, const N: usize> IntoIterator for &'a Tensor<T, N> {
    type Item = &'a T;
    type IntoIter = slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<'a, T: Copy, const N: usize> IntoIterator for &'a mut Tensor<T, N> {
    type Item = &'a mut T;
    type IntoIter = slice::IterMut<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter_mut()
    }
}

/// Adopts the vector.
impl<T: Copy> From<Vec<T>> for Tensor<T, 1> {
    fn from(vec: Vec<T>) -> Self {
        Self::from_vec([vec.len()], vec).or_panic()
    }
}

/// Copies the matrix. [`TensorRef::from`] borrows it.
impl<T: Entry, R: Dim, C: Dim, O: Order> From<&Matrix<T, R, C, O>> for Tensor<T, 2> {
    fn from(matrix: &Matrix<T, R, C, O>) -> Self {
        super::TensorOps::eval(TensorRef::from(matrix))
    }
}
