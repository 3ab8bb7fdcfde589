//! The owned entries of a matrix, with their shape and order.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;
use core::marker::PhantomData;
use core::slice;

use crate::{ColMajor, Dim, Entry, LayoutError, Order, Shape, Store, Strided, View, ViewMut};

/// `rows * cols` adjacent entries: inline, or on the heap if a dimension is `Dyn`.
///
/// With two fixed dimensions it has the layout of an array of its entries.
#[repr(C)]
pub struct Buffer<T: Entry, R: Dim, C: Dim, O = ColMajor> {
    store: R::Store<T, C>,
    rows: R,
    cols: C,
    order: PhantomData<O>,
}

/// A buffer whose entries have yet to be written.
pub struct Vacant<T: Entry, R: Dim, C: Dim, O = ColMajor>(Buffer<T, R, C, O>);

impl<T: Entry, R: Dim, C: Dim, O: Order> Vacant<T, R, C, O> {
    /// Makes room for `shape`.
    #[inline(always)]
    pub fn new(shape: Shape) -> Result<Self, LayoutError> {
        let (rows, cols) = LayoutError::check_dims(shape)?;
        LayoutError::check_size(shape)?;
        Ok(Self(Buffer { store: Store::reserve(shape)?, rows, cols, order: PhantomData }))
    }

    /// [`new`](Self::new), with a panic in place of an error.
    ///
    /// Inline entries never pass through a `Result` here. They would share their bytes with the
    /// error's fields, and LLVM would cut their vectors up along those.
    #[inline(always)]
    #[track_caller]
    pub fn new_or_panic(shape: Shape) -> Self {
        let (rows, cols) = match LayoutError::check_dims(shape) {
            Ok(dims) => dims,
            Err(error) => error.panic(),
        };
        let store = Store::reserve_or_panic(shape);
        Self(Buffer { store, rows, cols, order: PhantomData })
    }

    /// Calls `f(i, j)` for each entry, in storage order.
    #[inline(always)]
    pub fn fill_with(mut self, mut f: impl FnMut(usize, usize) -> T) -> Buffer<T, R, C, O> {
        let shape = self.0.shape();
        let lines = if O::ROW_MAJOR { shape.t() } else { shape };
        let first = self.0.store.as_mut_ptr();
        for outer in 0..if lines.rows == 0 { 0 } else { lines.cols } {
            for inner in 0..lines.rows {
                let value = if O::ROW_MAJOR { f(outer, inner) } else { f(inner, outer) };
                // SAFETY: the index is below `shape.len()`, which the store has room for.
                unsafe { first.add(outer * lines.rows + inner).write(value) };
            }
        }
        self.0
    }

    /// Sets every entry to `value`, in one run however short the columns are.
    #[inline(always)]
    pub fn fill(mut self, value: T) -> Buffer<T, R, C, O> {
        let first = self.0.store.as_mut_ptr();
        for index in 0..self.0.shape().len() {
            // SAFETY: the index is below `shape.len()`, which the store has room for.
            unsafe { first.add(index).write(value) };
        }
        self.0
    }

    /// The number of rows and of columns.
    #[inline(always)]
    pub fn shape(&self) -> Shape {
        self.0.shape()
    }

    /// Where the entries go. Moving `self` ends the use of the result.
    #[inline(always)]
    pub fn strided(&mut self) -> Strided<T> {
        self.0.strided_mut()
    }

    /// The finished buffer.
    ///
    /// # Safety
    ///
    /// Every entry must have been written.
    #[inline(always)]
    pub unsafe fn assume_init(self) -> Buffer<T, R, C, O> {
        self.0
    }
}

impl<T: Entry, R: Dim, C: Dim, O: Order> Buffer<T, R, C, O> {
    /// Calls `f(i, j)` for each entry, in storage order.
    #[inline(always)]
    pub fn from_fn(shape: Shape, f: impl FnMut(usize, usize) -> T) -> Result<Self, LayoutError> {
        Ok(Vacant::new(shape)?.fill_with(f))
    }

    /// The number of rows and of columns.
    #[inline(always)]
    pub fn shape(&self) -> Shape {
        Shape::new(self.rows.size(), self.cols.size())
    }

    /// The entries in storage order.
    #[inline(always)]
    pub fn as_slice(&self) -> &[T] {
        // SAFETY: the store starts with `len` initialised entries (invariants 1 to 3).
        unsafe { slice::from_raw_parts(self.store.as_ptr(), self.shape().len()) }
    }

    /// The entries in storage order, to write.
    #[inline(always)]
    pub fn as_mut_slice(&mut self) -> &mut [T] {
        let len = self.shape().len();
        // SAFETY: as in `as_slice`, and `self` is borrowed mutably.
        unsafe { slice::from_raw_parts_mut(self.store.as_mut_ptr(), len) }
    }

    /// Borrows every entry.
    #[inline(always)]
    pub fn view(&self) -> View<'_, T> {
        let strided = Strided::dense::<O>(self.store.as_ptr().cast_mut(), self.shape());
        // SAFETY: the buffer keeps the invariants, and stays borrowed while the view lives.
        unsafe { View::from_raw(strided, self.shape()) }
    }

    /// Borrows every entry, to write.
    #[inline(always)]
    pub fn view_mut(&mut self) -> ViewMut<'_, T> {
        let shape = self.shape();
        // SAFETY: the buffer keeps the invariants, and stays borrowed mutably.
        unsafe { ViewMut::from_raw(self.strided_mut(), shape) }
    }

    #[inline(always)]
    fn strided_mut(&mut self) -> Strided<T> {
        let shape = self.shape();
        Strided::dense::<O>(self.store.as_mut_ptr(), shape)
    }

    /// Takes on `shape` in the memory at hand, and returns whether that was possible. Entries keep
    /// their place in storage, and any new ones are `fill()`.
    #[inline]
    pub fn reshape_in_place(&mut self, shape: Shape, fill: impl FnOnce() -> Option<T>) -> bool {
        let (Ok((rows, cols)), Some(len)) = (LayoutError::check_dims(shape), shape.checked_len())
        else {
            return false;
        };
        let old_len = self.shape().len();
        if len > old_len {
            let Some(value) = fill().filter(|_| len <= self.store.capacity()) else { return false };
            for index in old_len..len {
                // SAFETY: `index` is below the capacity.
                unsafe { self.store.as_mut_ptr().add(index).write(value) };
            }
        }
        (self.rows, self.cols) = (rows, cols);
        true
    }

    /// Whether `shape` can be taken on in the memory at hand.
    #[inline]
    pub fn can_reuse_for(&self, shape: Shape) -> bool {
        let fits = |len| len == 0 || (len <= self.store.capacity() && !self.shape().is_empty());
        LayoutError::check_dims::<R, C>(shape).is_ok() && shape.checked_len().is_some_and(fits)
    }

    /// Lends `write` the memory at hand as a matrix of `shape`, with valid but arbitrary entries.
    /// The buffer takes on that shape only if `write` succeeds.
    ///
    /// Panics unless it [can be reused](Self::can_reuse_for) for `shape`.
    #[inline]
    pub fn reuse_for<E>(
        &mut self,
        shape: Shape,
        write: impl FnOnce(ViewMut<'_, T>) -> Result<(), E>,
    ) -> Result<(), E> {
        let old = (self.rows, self.cols);
        let any = self.as_slice().first().copied();
        assert!(self.reshape_in_place(shape, || any), "the buffer has no room for {shape}");
        // Reshaping leaves every old entry where it was, so the old shape is still valid.
        write(self.view_mut()).inspect_err(|_| (self.rows, self.cols) = old)
    }
}

#[cfg(feature = "alloc")]
impl<T: Entry, R: Dim, C: Dim, O: Order> Buffer<T, R, C, O> {
    /// Adopts `vec`, in storage order. An inline buffer copies it.
    pub fn from_vec(shape: Shape, vec: Vec<T>) -> Result<Self, LayoutError> {
        let (rows, cols) = LayoutError::check_dims(shape)?;
        LayoutError::check_len(shape, vec.len())?;
        Ok(Self { store: Store::from_vec(vec), rows, cols, order: PhantomData })
    }

    /// The entries in storage order. A heap buffer hands over its allocation.
    pub fn into_vec(self) -> Vec<T> {
        let len = self.shape().len();
        // SAFETY: the store starts with `len` initialised entries (invariant 3).
        unsafe { self.store.into_vec(len) }
    }
}

impl<T: Entry, const R: usize, const C: usize, O> Buffer<T, crate::Const<R>, crate::Const<C>, O> {
    /// A buffer of the given rows, in a constant too.
    #[inline(always)]
    pub const fn from_rows(rows: [[T; C]; R]) -> Self
    where
        O: Order,
    {
        let mut store = core::mem::MaybeUninit::<[[T; R]; C]>::uninit();
        let first = store.as_mut_ptr().cast::<T>();
        let mut index = 0;
        while index < R * C {
            let (i, j) = if O::ROW_MAJOR { (index / C, index % C) } else { (index % R, index / R) };
            // SAFETY: the store has room for `R * C` entries.
            unsafe { first.add(index).write(rows[i][j]) };
            index += 1;
        }
        let (rows, cols) = (crate::Fixed::VALUE, crate::Fixed::VALUE);
        Self { store: crate::store::Inline(store), rows, cols, order: PhantomData }
    }
}

impl<T: Entry, R: Dim, C: Dim, O: Order> Clone for Buffer<T, R, C, O> {
    #[inline]
    fn clone(&self) -> Self {
        let mut copy = Vacant::<T, R, C, O>::new_or_panic(self.shape()).0;
        let entries = self.as_slice();
        // SAFETY: the new store is separate, and has room for the same number of entries.
        unsafe {
            copy.store.as_mut_ptr().copy_from_nonoverlapping(entries.as_ptr(), entries.len())
        };
        copy
    }
}

impl<T: Entry, R: Dim, C: Dim, O: Order> Copy for Buffer<T, R, C, O> where R::Store<T, C>: Copy {}
