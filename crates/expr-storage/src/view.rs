//! Borrowed entries with any strides.

use core::cell::Cell;
use core::marker::PhantomData;
use core::slice;

use crate::{LayoutError, Order, Rect, Shape, Strided, Window};

/// Entries borrowed to read.
pub struct View<'a, T> {
    strided: Strided<T>,
    shape: Shape,
    borrow: PhantomData<&'a T>,
}

/// Entries borrowed to write.
pub struct ViewMut<'a, T> {
    strided: Strided<T>,
    shape: Shape,
    borrow: PhantomData<&'a mut T>,
}

/// Entries that can be read while one other party on the same thread writes them, like a
/// `&Cell<T>`. It keeps invariants 1 to 3, and no reference to an entry is ever made from it.
pub struct SharedView<'a, T> {
    strided: Strided<T>,
    shape: Shape,
    borrow: PhantomData<&'a Cell<T>>,
}

// SAFETY: a `View` gives the same access as a `&T`.
unsafe impl<T: Sync> Send for View<'_, T> {}
// SAFETY: as for `Send`.
unsafe impl<T: Sync> Sync for View<'_, T> {}
// SAFETY: a `ViewMut` gives the same access as a `&mut T`.
unsafe impl<T: Send> Send for ViewMut<'_, T> {}
// SAFETY: as for `Send`.
unsafe impl<T: Sync> Sync for ViewMut<'_, T> {}

impl<T> Copy for View<'_, T> {}
impl<T> Clone for View<'_, T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for SharedView<'_, T> {}
impl<T> Clone for SharedView<'_, T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        *self
    }
}

/// Checks invariants 1 and 2 for a view of `len` values whose entry `(0, 0)` is value `offset`.
fn check_reach(
    shape: Shape,
    offset: usize,
    strides: (isize, isize),
    len: usize,
) -> Result<(), LayoutError> {
    if LayoutError::check_size(shape)? == 0 {
        return Ok(());
    }
    // Each span is below 2^126, so no sum here overflows.
    let down = (shape.rows - 1) as i128 * strides.0 as i128;
    let across = (shape.cols - 1) as i128 * strides.1 as i128;
    let lowest = offset as i128 + down.min(0) + across.min(0);
    let highest = offset as i128 + down.max(0) + across.max(0);
    if lowest >= 0 && highest < len as i128 {
        Ok(())
    } else {
        Err(LayoutError::Outside { shape, strides, len })
    }
}

/// Whether two indices of `shape` share an address.
fn overlaps(shape: Shape, strides: (isize, isize)) -> bool {
    if shape.is_empty() {
        return false;
    }
    let (down, across) = (strides.0.unsigned_abs(), strides.1.unsigned_abs());
    if down == 0 || across == 0 {
        return (down == 0 && shape.rows > 1) || (across == 0 && shape.cols > 1);
    }
    let (mut divisor, mut rest) = (down, across);
    while rest != 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    // The nearest two indices that coincide are this many rows and columns apart.
    shape.contains(across / divisor, down / divisor)
}

impl<'a, T> View<'a, T> {
    /// A view from its parts.
    ///
    /// # Safety
    ///
    /// They must keep invariants 1, 2, 3 and 5 for `'a`.
    #[inline(always)]
    pub const unsafe fn from_raw(strided: Strided<T>, shape: Shape) -> Self {
        Self { strided, shape, borrow: PhantomData }
    }

    /// All of `data`, in the order `O`.
    #[inline]
    pub fn dense<O: Order>(shape: Shape, data: &'a [T]) -> Result<Self, LayoutError> {
        LayoutError::check_len(shape, data.len())?;
        // SAFETY: the shape covers the borrowed slice exactly.
        Ok(unsafe { Self::from_raw(Strided::dense::<O>(data.as_ptr().cast_mut(), shape), shape) })
    }

    /// Entry `(i, j)` is `data[offset + i * strides.0 + j * strides.1]`.
    pub fn strided(
        shape: Shape,
        offset: usize,
        strides: (isize, isize),
        data: &'a [T],
    ) -> Result<Self, LayoutError> {
        check_reach(shape, offset, strides, data.len())?;
        let first = data.as_ptr().cast_mut().wrapping_add(offset);
        // SAFETY: every entry lies in the borrowed slice, as just checked.
        Ok(unsafe { Self::from_raw(Strided::new(first, strides.0, strides.1), shape) })
    }

    /// The number of rows and of columns.
    #[inline(always)]
    pub const fn shape(&self) -> Shape {
        self.shape
    }

    /// The pointer and the strides.
    #[inline(always)]
    pub const fn raw(&self) -> Strided<T> {
        self.strided
    }

    /// The same entries as a shared view, which nothing will in fact write.
    #[inline(always)]
    pub fn into_shared(self) -> SharedView<'a, T> {
        SharedView { strided: self.strided, shape: self.shape, borrow: PhantomData }
    }

    /// Entry `(i, j)`, if there is one.
    #[inline(always)]
    pub fn get(self, i: usize, j: usize) -> Option<&'a T> {
        // SAFETY: an index inside the shape is a valid entry (invariants 1, 3 and 5).
        if self.shape.contains(i, j) { Some(unsafe { &*self.strided.at(i, j) }) } else { None }
    }

    /// What `window` shows. Panics if it shows anything outside the view.
    #[inline(always)]
    pub fn through(self, window: Window) -> Self {
        assert!(window.fits(self.shape), "the part lies outside its matrix");
        // SAFETY: each entry of the result is an entry of `self`, as just checked.
        unsafe { Self::from_raw(self.strided.through(window), window.shape) }
    }

    /// The transpose.
    #[inline(always)]
    pub fn t(self) -> Self {
        // SAFETY: the entries are the same.
        unsafe { Self::from_raw(self.strided.t(), self.shape.t()) }
    }

    /// The entries, if they are adjacent and run column after column.
    #[inline(always)]
    pub fn as_slice(self) -> Option<&'a [T]> {
        if self.shape.is_empty() {
            return Some(&[]);
        }
        // SAFETY: a linear view has no gaps, so the slice holds its entries and nothing else.
        let entries = || unsafe { slice::from_raw_parts(self.strided.ptr, self.shape.len()) };
        self.strided.is_linear(self.shape).then(entries)
    }
}

impl<'a, T> ViewMut<'a, T> {
    /// A mutable view from its parts.
    ///
    /// # Safety
    ///
    /// They must keep invariants 1 to 5 for `'a`.
    #[inline(always)]
    pub const unsafe fn from_raw(strided: Strided<T>, shape: Shape) -> Self {
        Self { strided, shape, borrow: PhantomData }
    }

    /// All of `data`, in the order `O`.
    #[inline]
    pub fn dense<O: Order>(shape: Shape, data: &'a mut [T]) -> Result<Self, LayoutError> {
        LayoutError::check_len(shape, data.len())?;
        // SAFETY: the shape covers the mutably borrowed slice exactly.
        Ok(unsafe { Self::from_raw(Strided::dense::<O>(data.as_mut_ptr(), shape), shape) })
    }

    /// Entry `(i, j)` is `data[offset + i * strides.0 + j * strides.1]`.
    pub fn strided(
        shape: Shape,
        offset: usize,
        strides: (isize, isize),
        data: &'a mut [T],
    ) -> Result<Self, LayoutError> {
        check_reach(shape, offset, strides, data.len())?;
        if overlaps(shape, strides) {
            return Err(LayoutError::Overlap { shape, strides });
        }
        let first = data.as_mut_ptr().wrapping_add(offset);
        // SAFETY: the entries are distinct and lie in the mutably borrowed slice, as just checked.
        Ok(unsafe { Self::from_raw(Strided::new(first, strides.0, strides.1), shape) })
    }

    /// The number of rows and of columns.
    #[inline(always)]
    pub const fn shape(&self) -> Shape {
        self.shape
    }

    /// The pointer and the strides.
    #[inline(always)]
    pub const fn raw(&self) -> Strided<T> {
        self.strided
    }

    /// Borrows the entries to read.
    #[inline(always)]
    pub fn view(&self) -> View<'_, T> {
        // SAFETY: `self` stays borrowed, so nothing writes through it meanwhile.
        unsafe { View::from_raw(self.strided, self.shape) }
    }

    /// Gives up the right to write.
    #[inline(always)]
    pub fn into_view(self) -> View<'a, T> {
        // SAFETY: `self` is consumed, so nothing writes through it again.
        unsafe { View::from_raw(self.strided, self.shape) }
    }

    /// Trades the right to write safely for a view that can be copied.
    #[inline(always)]
    pub fn into_shared(self) -> SharedView<'a, T> {
        SharedView { strided: self.strided, shape: self.shape, borrow: PhantomData }
    }

    /// Borrows the entries for a shorter time.
    #[inline(always)]
    pub fn reborrow(&mut self) -> ViewMut<'_, T> {
        // SAFETY: `self` stays borrowed mutably.
        unsafe { ViewMut::from_raw(self.strided, self.shape) }
    }

    /// Entry `(i, j)`, if there is one.
    #[inline(always)]
    pub fn get_mut(self, i: usize, j: usize) -> Option<&'a mut T> {
        // SAFETY: an index inside the shape is a valid entry that only `self` reaches.
        if self.shape.contains(i, j) { Some(unsafe { &mut *self.strided.at(i, j) }) } else { None }
    }

    /// What `window` shows. Panics if it shows anything twice, or anything outside the view.
    #[inline(always)]
    pub fn through(self, window: Window) -> Self {
        assert!(window.fits(self.shape) && !window.repeats(), "the part lies outside its matrix");
        // SAFETY: the entries of the result are distinct entries of `self`, as just checked.
        unsafe { Self::from_raw(self.strided.through(window), window.shape) }
    }

    /// The transpose.
    #[inline(always)]
    pub fn t(self) -> Self {
        // SAFETY: the entries are the same.
        unsafe { Self::from_raw(self.strided.t(), self.shape.t()) }
    }

    /// The columns before `col`, and the rest. Panics if `col` is past the end.
    #[inline(always)]
    pub fn split_at_col(self, col: usize) -> (Self, Self) {
        let Shape { rows, cols } = self.shape;
        assert!(col <= cols, "the split lies outside its matrix");
        let right = Window::block(Rect::new(0, col, rows, cols - col));
        // SAFETY: the halves are disjoint parts of `self`, whose entries are distinct (invariant 4).
        unsafe {
            (
                Self::from_raw(self.strided, Shape::new(rows, col)),
                Self::from_raw(self.strided.through(right), right.shape),
            )
        }
    }

    /// The entries, if they are adjacent and run column after column.
    #[inline(always)]
    pub fn into_slice(self) -> Option<&'a mut [T]> {
        if self.shape.is_empty() {
            return Some(&mut []);
        }
        // SAFETY: a linear view has no gaps, so the slice holds its entries and nothing else.
        let entries = || unsafe { slice::from_raw_parts_mut(self.strided.ptr, self.shape.len()) };
        self.strided.is_linear(self.shape).then(entries)
    }
}

impl<T> SharedView<'_, T> {
    /// The number of rows and of columns.
    #[inline(always)]
    pub const fn shape(&self) -> Shape {
        self.shape
    }

    /// The pointer and the strides.
    #[inline(always)]
    pub const fn raw(&self) -> Strided<T> {
        self.strided
    }
}
