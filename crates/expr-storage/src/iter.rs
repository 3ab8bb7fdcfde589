//! Iterators over the entries of a view, column after column.

use core::fmt;
use core::iter::FusedIterator;
use core::marker::PhantomData;

use crate::{Shape, Strided, View, ViewMut};

/// A place in a view: the address of the top of its column, and its row.
struct Cursor<T>(*mut T, usize);

/// The addresses of the entries that are left.
struct Places<T> {
    strided: Strided<T>,
    rows: usize,
    /// Whether the view is taken as one long column. It never changes, so the compiler can give the
    /// caller's loop a version with no test for the end of a column, and vectorise that.
    is_one_run: bool,
    /// The next entry from the front.
    front: Cursor<T>,
    /// The place below the next entry from the back.
    back: Cursor<T>,
    left: usize,
}

/// Marks a branch as the rare one, which keeps it a branch and not a chain of selections.
#[cold]
#[inline]
fn rarely() {}

impl<T> Places<T> {
    #[inline]
    fn new(strided: Strided<T>, shape: Shape) -> Self {
        let (strided, shape) =
            if shape.rows == 1 { (strided.t(), shape.t()) } else { (strided, shape) };
        let is_one_run = strided.is_one_run(shape);
        let Shape { rows, cols } = if is_one_run { Shape::new(shape.len(), 1) } else { shape };
        let (front, back) =
            (Cursor(strided.ptr, 0), Cursor(strided.at(0, cols.wrapping_sub(1)), rows));
        Self { strided, rows, is_one_run, front, back, left: shape.len() }
    }

    /// The address of the entry at a cursor.
    ///
    /// # Safety
    ///
    /// The view must have that entry.
    #[inline(always)]
    unsafe fn at(&self, Cursor(top, row): Cursor<T>) -> *mut T {
        // SAFETY: the entry and the top of its column lie in one allocation (invariants 1 and 2).
        unsafe { top.offset((row as isize).wrapping_mul(self.strided.row_stride)) }
    }

    #[inline]
    fn next(&mut self) -> Option<*mut T> {
        self.left = self.left.checked_sub(1)?;
        let Cursor(top, row) = self.front;
        self.front.1 = row + 1;
        if !self.is_one_run && row + 1 == self.rows {
            rarely();
            self.front = Cursor(top.wrapping_offset(self.strided.col_stride), 0);
        }
        // SAFETY: an entry was left, and the front is the first of them.
        Some(unsafe { self.at(Cursor(top, row)) })
    }

    #[inline]
    fn next_back(&mut self) -> Option<*mut T> {
        self.left = self.left.checked_sub(1)?;
        if !self.is_one_run && self.back.1 == 0 {
            rarely();
            let step = self.strided.col_stride.wrapping_neg();
            self.back = Cursor(self.back.0.wrapping_offset(step), self.rows);
        }
        self.back.1 -= 1;
        // SAFETY: an entry was left, and the back has just moved up to the last of them.
        Some(unsafe { self.at(self.back) })
    }

    /// Passes over `count` entries from the front, or all that are left.
    #[inline]
    fn skip(&mut self, count: usize) {
        let count = count.min(self.left);
        (self.left, self.front.1) = (self.left - count, self.front.1 + count);
        if self.left > 0 && self.front.1 >= self.rows {
            let Cursor(ptr, row) = self.front;
            self.front =
                Cursor(Strided { ptr, ..self.strided }.at(0, row / self.rows), row % self.rows);
        }
    }

    /// A counted loop for each column, which the compiler can vectorise.
    #[inline]
    fn fold<B>(mut self, mut acc: B, mut f: impl FnMut(B, *mut T) -> B) -> B {
        while self.left > 0 {
            let Cursor(top, first) = self.front;
            let run = self.left.min(self.rows - first);
            // SAFETY: these rows of the front's column are entries that are left.
            acc = unsafe {
                if self.strided.row_stride == 1 {
                    (first..first + run).fold(acc, |acc, i| f(acc, top.add(i)))
                } else {
                    (first..first + run).fold(acc, |acc, i| f(acc, self.at(Cursor(top, i))))
                }
            };
            self.front = Cursor(top.wrapping_offset(self.strided.col_stride), 0);
            self.left -= run;
        }
        acc
    }
}

impl<T> Copy for Cursor<T> {}

impl<T> Clone for Cursor<T> {
    fn clone(&self) -> Self {
        *self
    }
}

/// The entries of a matrix or a view, column after column.
pub struct Iter<'a, T>(Places<T>, PhantomData<&'a T>);

/// The entries of a matrix or a mutable view, column after column, to write.
pub struct IterMut<'a, T>(Places<T>, PhantomData<&'a mut T>);

impl<T> Clone for Iter<'_, T> {
    fn clone(&self) -> Self {
        Self(Places { ..self.0 }, PhantomData)
    }
}

macro_rules! iterator {
    ($name:ident, $view:ident, $send:ident, $($mut:tt)?) => {
        // SAFETY: the iterator gives the same access as the view that it came from.
        unsafe impl<T: $send> Send for $name<'_, T> {}
        // SAFETY: as for `Send`.
        unsafe impl<T: Sync> Sync for $name<'_, T> {}

        impl<'a, T> IntoIterator for $view<'a, T> {
            type Item = &'a $($mut)? T;
            type IntoIter = $name<'a, T>;

            #[inline]
            fn into_iter(self) -> $name<'a, T> {
                $name(Places::new(self.raw(), self.shape()), PhantomData)
            }
        }

        impl<'a, T> Iterator for $name<'a, T> {
            type Item = &'a $($mut)? T;

            #[inline]
            fn next(&mut self) -> Option<Self::Item> {
                // SAFETY: each entry of the view comes up once (invariants 1 and 3 to 5).
                self.0.next().map(|place| unsafe { &$($mut)? *place })
            }

            #[inline]
            fn nth(&mut self, n: usize) -> Option<Self::Item> {
                self.0.skip(n);
                self.next()
            }

            #[inline]
            fn count(self) -> usize {
                self.0.left
            }

            #[inline]
            fn last(mut self) -> Option<Self::Item> {
                self.next_back()
            }

            #[inline]
            fn size_hint(&self) -> (usize, Option<usize>) {
                (self.0.left, Some(self.0.left))
            }

            #[inline]
            fn fold<B, F: FnMut(B, Self::Item) -> B>(self, init: B, mut f: F) -> B {
                // SAFETY: as in `next`.
                self.0.fold(init, |acc, place| f(acc, unsafe { &$($mut)? *place }))
            }
        }

        impl<T> DoubleEndedIterator for $name<'_, T> {
            #[inline]
            fn next_back(&mut self) -> Option<Self::Item> {
                // SAFETY: as in `next`.
                self.0.next_back().map(|place| unsafe { &$($mut)? *place })
            }
        }

        impl<T> fmt::Debug for $name<'_, T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).field("len", &self.0.left).finish_non_exhaustive()
            }
        }

        impl<T> ExactSizeIterator for $name<'_, T> {}
        impl<T> FusedIterator for $name<'_, T> {}
    };
}

iterator!(Iter, View, Sync,);
iterator!(IterMut, ViewMut, Send, mut);
