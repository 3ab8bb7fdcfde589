//! Indexing, iterating and hashing entries that are in memory.

use core::hash::{Hash, Hasher};
use core::ops::{Index, IndexMut};

use expr_eval::Eval;
use expr_storage::{Dim, Entry, Iter, IterMut, Order, Shape, View, ViewMut};

use crate::error::OrPanic;
use crate::parts::RangeError;
use crate::vector::vector_index;
use crate::{Lazy, Matrix, MatrixMut, MatrixRef};

#[inline(always)]
#[track_caller]
fn at<T>(view: View<'_, T>, (i, j): (usize, usize)) -> &T {
    view.get(i, j).ok_or_else(|| RangeError::entry(i, j, view.shape())).or_panic()
}

#[inline(always)]
#[track_caller]
fn at_mut<T>(view: ViewMut<'_, T>, (i, j): (usize, usize)) -> &mut T {
    let shape = view.shape();
    view.get_mut(i, j).ok_or_else(|| RangeError::entry(i, j, shape)).or_panic()
}

/// Stamps out the ways to read a type that has a `view` method, whose result lives for `$life`.
macro_rules! readable {
    ([$($generics:tt)*] $type:ty, $life:lifetime) => {
        impl<$($generics)*> $type {
            /// Entry `(i, j)`, or `None` if it is out of range.
            #[inline(always)]
            pub fn get(&self, i: usize, j: usize) -> Option<&$life T> {
                self.view().node.get(i, j)
            }

            /// The entries, column after column.
            #[inline]
            pub fn iter(&self) -> Iter<$life, T> {
                self.view().node.into_iter()
            }
        }

        impl<'s, $($generics)*> IntoIterator for &'s $type {
            type Item = &'s T;
            type IntoIter = Iter<'s, T>;

            fn into_iter(self) -> Iter<'s, T> {
                self.iter()
            }
        }

        impl<$($generics)*> Eq for $type where T: Eq {}
    };
}

readable!([T: Entry, R: Dim, C: Dim, O: Order] Matrix<T, R, C, O>, '_);
readable!(['a, T: Entry, R: Dim, C: Dim] MatrixRef<'a, T, R, C>, 'a);
readable!([T: Entry, R: Dim, C: Dim] MatrixMut<'_, T, R, C>, '_);

/// Stamps out the ways to write the entries of a type that has a `view_mut` method, and the sizes
/// and indexing that [`Lazy`] has of its own.
macro_rules! writable {
    ([$($generics:tt)*] $type:ty) => {
        impl<$($generics)*> $type {
            /// The number of rows.
            #[inline(always)]
            pub fn nrows(&self) -> usize {
                self.shape().0
            }

            /// The number of columns.
            #[inline(always)]
            pub fn ncols(&self) -> usize {
                self.shape().1
            }

            /// The number of entries.
            #[inline(always)]
            pub fn len(&self) -> usize {
                self.nrows() * self.ncols()
            }

            /// Whether there are no entries.
            #[inline(always)]
            pub fn is_empty(&self) -> bool {
                self.len() == 0
            }

            /// Entry `(i, j)` to write, or `None` if it is out of range.
            #[inline(always)]
            pub fn get_mut(&mut self, i: usize, j: usize) -> Option<&mut T> {
                self.view_mut().entries.get_mut(i, j)
            }

            /// The entries to write, column after column.
            #[inline]
            pub fn iter_mut(&mut self) -> IterMut<'_, T> {
                self.view_mut().entries.into_iter()
            }
        }

        impl<$($generics)*> Index<(usize, usize)> for $type {
            type Output = T;

            #[inline(always)]
            #[track_caller]
            fn index(&self, index: (usize, usize)) -> &T {
                at(self.view().node, index)
            }
        }

        /// For a row or a column.
        impl<$($generics)*> Index<usize> for $type {
            type Output = T;

            #[inline(always)]
            #[track_caller]
            fn index(&self, k: usize) -> &T {
                let view = self.view().node;
                at(view, vector_index::<R, C>(view.shape(), k))
            }
        }

        impl<$($generics)*> IndexMut<(usize, usize)> for $type {
            #[inline(always)]
            #[track_caller]
            fn index_mut(&mut self, index: (usize, usize)) -> &mut T {
                at_mut(self.view_mut().entries, index)
            }
        }

        impl<$($generics)*> IndexMut<usize> for $type {
            #[inline(always)]
            #[track_caller]
            fn index_mut(&mut self, k: usize) -> &mut T {
                let view = self.view_mut().entries;
                let index = vector_index::<R, C>(view.shape(), k);
                at_mut(view, index)
            }
        }

        impl<'s, $($generics)*> IntoIterator for &'s mut $type {
            type Item = &'s mut T;
            type IntoIter = IterMut<'s, T>;

            fn into_iter(self) -> IterMut<'s, T> {
                self.iter_mut()
            }
        }
    };
}

writable!([T: Entry, R: Dim, C: Dim, O: Order] Matrix<T, R, C, O>);
writable!([T: Entry, R: Dim, C: Dim] MatrixMut<'_, T, R, C>);

impl<T, R, C, N: Eval<Item = T>, M> Lazy<T, R, C, N, M> {
    /// The number of entries, or `usize::MAX` for an expression that is too large to compute.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.nrows().saturating_mul(self.ncols())
    }
}

/// The tree of a [`MatrixRef`].
#[diagnostic::on_unimplemented(
    message = "cannot index an expression: its entries are not computed yet",
    label = "call `.eval()` on this first",
    note = "`.entry(i, j)` computes one entry alone, and `.to_scalar()` reads a 1x1"
)]
pub trait InMemory<T> {
    fn entries(&self) -> View<'_, T>;
}

#[diagnostic::do_not_recommend]
impl<T> InMemory<T> for View<'_, T> {
    #[inline(always)]
    fn entries(&self) -> View<'_, T> {
        *self
    }
}

/// What goes between the brackets.
#[diagnostic::on_unimplemented(
    message = "cannot index a matrix by `{Self}`",
    note = "write `m[(i, j)]` for an entry, or `v[k]` in a row or a column, with `usize` indices",
    note = "for ranges, use `slice(rows, cols)`"
)]
pub trait Place {
    #[track_caller]
    fn pair<R: Dim, C: Dim>(self, shape: Shape) -> (usize, usize);
}

impl Place for (usize, usize) {
    #[inline(always)]
    fn pair<R: Dim, C: Dim>(self, _shape: Shape) -> (usize, usize) {
        self
    }
}

impl Place for usize {
    #[inline(always)]
    fn pair<R: Dim, C: Dim>(self, shape: Shape) -> (usize, usize) {
        vector_index::<R, C>(shape, self)
    }
}

// The compiler shows the message of `InMemory` only if this is the one impl for `Lazy`.
/// A [`MatrixRef`] takes `(i, j)`, or one `usize` if it is a row or a column. Any other expression
/// needs [`eval`](crate::Expr::eval) first.
impl<T: Entry, R: Dim, C: Dim, N: InMemory<T>, M, I: Place> Index<I> for Lazy<T, R, C, N, M> {
    type Output = T;

    #[inline(always)]
    #[track_caller]
    fn index(&self, index: I) -> &T {
        let view = self.node.entries();
        at(view, index.pair::<R, C>(view.shape()))
    }
}

/// The entries, column after column.
impl<'a, T: Entry, R: Dim, C: Dim> IntoIterator for MatrixRef<'a, T, R, C> {
    type Item = &'a T;
    type IntoIter = Iter<'a, T>;

    fn into_iter(self) -> Iter<'a, T> {
        self.iter()
    }
}

/// The entries to write, column after column.
impl<'a, T: Entry, R: Dim, C: Dim> IntoIterator for MatrixMut<'a, T, R, C> {
    type Item = &'a mut T;
    type IntoIter = IterMut<'a, T>;

    fn into_iter(self) -> IterMut<'a, T> {
        self.entries.into_iter()
    }
}

impl<T: Entry + Hash, R: Dim, C: Dim, O: Order> Hash for Matrix<T, R, C, O> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.shape().hash(state);
        self.iter().for_each(|entry| entry.hash(state));
    }
}
