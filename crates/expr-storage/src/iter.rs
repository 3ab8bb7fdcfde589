//! Iterators over the entries of a view, column after column.

use core::fmt;
use core::iter::FusedIterator;
use core::marker::PhantomData;

use crate::{Shape, Strided, View, ViewMut};

/// The addresses of the entries that are left.
struct Places<T> {
    strided: Strided<T>,
    rows: usize,
    next: (usize, usize),
    left: usize,
}

impl<T> Places<T> {
    #[inline]
    fn new(strided: Strided<T>, shape: Shape) -> Self {
        let (strided, rows) = if strided.is_linear(shape) {
            (Strided::columns(strided.ptr, 0), shape.len())
        } else {
            (strided, shape.rows)
        };
        Self { strided, rows, next: (0, 0), left: shape.len() }
    }

    #[inline]
    fn next(&mut self) -> Option<*mut T> {
        self.left = self.left.checked_sub(1)?;
        let (i, j) = self.next;
        self.next = if i + 1 == self.rows { (0, j + 1) } else { (i + 1, j) };
        Some(self.strided.at(i, j))
    }

    #[inline]
    fn next_back(&mut self) -> Option<*mut T> {
        self.left = self.left.checked_sub(1)?;
        let down = self.next.0 + self.left;
        Some(self.strided.at(down % self.rows, self.next.1 + down / self.rows))
    }

    /// A counted loop for each column, which the compiler can vectorise.
    #[inline]
    fn fold<B>(mut self, mut acc: B, mut f: impl FnMut(B, *mut T) -> B) -> B {
        while self.left > 0 {
            let (first, j) = self.next;
            let run = self.left.min(self.rows - first);
            acc = (first..first + run).fold(acc, |acc, i| f(acc, self.strided.at(i, j)));
            (self.next, self.left) = ((0, j + 1), self.left - run);
        }
        acc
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
