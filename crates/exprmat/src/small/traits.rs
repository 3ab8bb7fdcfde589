//! Conversions, indexing and printing, which all go to the wrapped matrix.

use core::fmt;
use core::ops::{Deref, DerefMut, Index, IndexMut};

use super::{Mat, Vector};
use crate::{Const, Entry, Error, Iter, IterMut, Lazy, SMatrix};

impl<T: Entry, const R: usize, const C: usize> Deref for Mat<T, R, C> {
    type Target = SMatrix<T, R, C>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T: Entry, const R: usize, const C: usize> DerefMut for Mat<T, R, C> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

impl<T: Entry, const R: usize, const C: usize> From<SMatrix<T, R, C>> for Mat<T, R, C> {
    #[inline(always)]
    fn from(matrix: SMatrix<T, R, C>) -> Self {
        Self(matrix)
    }
}

impl<T: Entry, const R: usize, const C: usize> From<Mat<T, R, C>> for SMatrix<T, R, C> {
    #[inline(always)]
    fn from(matrix: Mat<T, R, C>) -> Self {
        matrix.0
    }
}

/// Stamps out the conversions that let a method take its operand by reference.
macro_rules! copies {
    ($($type:ty, |$this:ident| $value:expr;)*) => {$(
        impl<T: Entry, const R: usize, const C: usize> From<$type> for Mat<T, R, C> {
            #[inline(always)]
            fn from($this: $type) -> Self {
                $value
            }
        }
    )*};
}

copies! {
    &Mat<T, R, C>, |matrix| *matrix;
    &&Mat<T, R, C>, |matrix| **matrix;
    &SMatrix<T, R, C>, |matrix| Self(*matrix);
}

/// Stamps out the conversions between a vector and a tuple.
macro_rules! tuples {
    ($($size:literal: $tuple:ty, $($name:ident)*;)*) => {$(
        impl<T: Entry> From<$tuple> for Vector<T, $size> {
            #[inline(always)]
            fn from(($($name),*): $tuple) -> Self {
                Self::new($($name),*)
            }
        }

        impl<T: Entry> From<Vector<T, $size>> for $tuple {
            #[inline(always)]
            fn from(vector: Vector<T, $size>) -> Self {
                vector.to_array().into()
            }
        }
    )*};
}

tuples! {
    2: (T, T), x y;
    3: (T, T, T), x y z;
    4: (T, T, T, T), x y z w;
}

impl<T: Entry, const N: usize> Vector<T, N> {
    /// The entries.
    #[inline(always)]
    pub fn to_array(self) -> [T; N] {
        self.into()
    }
}

impl<T: Entry, const N: usize> IntoIterator for Vector<T, N> {
    type Item = T;
    type IntoIter = core::array::IntoIter<T, N>;

    #[inline]
    fn into_iter(self) -> Self::IntoIter {
        self.to_array().into_iter()
    }
}

/// Computes an expression of this fixed size. For a run-time size, call
/// [`into_fixed`](crate::Expr::into_fixed) first.
impl<T: Entry, const R: usize, const C: usize, N, M> From<Lazy<T, Const<R>, Const<C>, N, M>>
    for Mat<T, R, C>
where
    SMatrix<T, R, C>: From<Lazy<T, Const<R>, Const<C>, N, M>>,
{
    #[inline(always)]
    #[track_caller]
    fn from(lazy: Lazy<T, Const<R>, Const<C>, N, M>) -> Self {
        Self(lazy.into())
    }
}

impl<T: Entry, const N: usize> From<[T; N]> for Vector<T, N> {
    #[inline(always)]
    fn from(entries: [T; N]) -> Self {
        Self(entries.into())
    }
}

impl<T: Entry, const N: usize> From<Vector<T, N>> for [T; N] {
    #[inline(always)]
    fn from(vector: Vector<T, N>) -> Self {
        vector.0.into()
    }
}

/// It is an error unless the slice has `N` entries.
impl<T: Entry, const N: usize> TryFrom<&[T]> for Vector<T, N> {
    type Error = Error;

    #[inline]
    fn try_from(entries: &[T]) -> Result<Self, Error> {
        entries.try_into().map(Self)
    }
}

/// The entries, column after column.
impl<T: Entry, const R: usize, const C: usize> AsRef<[T]> for Mat<T, R, C> {
    #[inline(always)]
    fn as_ref(&self) -> &[T] {
        self.0.as_slice()
    }
}

/// The entries, column after column.
impl<T: Entry, const R: usize, const C: usize> AsMut<[T]> for Mat<T, R, C> {
    #[inline(always)]
    fn as_mut(&mut self) -> &mut [T] {
        self.0.as_mut_slice()
    }
}

/// Every entry is its default.
impl<T: Entry + Default, const R: usize, const C: usize> Default for Mat<T, R, C> {
    #[inline]
    fn default() -> Self {
        Self::filled(T::default())
    }
}

macro_rules! indices {
    ($($index:ty),*) => {$(
        impl<T: Entry, const R: usize, const C: usize> Index<$index> for Mat<T, R, C> {
            type Output = T;

            #[inline(always)]
            #[track_caller]
            fn index(&self, index: $index) -> &T {
                &self.0[index]
            }
        }

        impl<T: Entry, const R: usize, const C: usize> IndexMut<$index> for Mat<T, R, C> {
            #[inline(always)]
            #[track_caller]
            fn index_mut(&mut self, index: $index) -> &mut T {
                &mut self.0[index]
            }
        }
    )*};
}

indices!(usize, (usize, usize));

impl<'a, T: Entry, const R: usize, const C: usize> IntoIterator for &'a Mat<T, R, C> {
    type Item = &'a T;
    type IntoIter = Iter<'a, T>;

    #[inline]
    fn into_iter(self) -> Iter<'a, T> {
        self.0.iter()
    }
}

impl<'a, T: Entry, const R: usize, const C: usize> IntoIterator for &'a mut Mat<T, R, C> {
    type Item = &'a mut T;
    type IntoIter = IterMut<'a, T>;

    #[inline]
    fn into_iter(self) -> IterMut<'a, T> {
        self.0.iter_mut()
    }
}

macro_rules! printing {
    ($($trait:ident)*) => {$(
        impl<T: Entry + fmt::$trait, const R: usize, const C: usize> fmt::$trait for Mat<T, R, C> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::$trait::fmt(&self.0, f)
            }
        }
    )*};
}

printing!(Display LowerExp);

/// A column is a list, and any other matrix a list of its rows.
impl<T: Entry + fmt::Debug, const R: usize, const C: usize> fmt::Debug for Mat<T, R, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if C == 1 { self.as_slice().fmt(f) } else { self.to_rows().fmt(f) }
    }
}
