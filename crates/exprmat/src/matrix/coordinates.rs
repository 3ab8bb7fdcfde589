//! The fields `x`, `y`, `z` and `w` of a short column.
//!
//! There is one `Deref` for all lengths, and its target is always a struct. With one impl for each
//! length, a method call on a column whose length is not yet inferred would not compile.

#![allow(unsafe_code)]

use core::ops::{Deref, DerefMut};

use expr_storage::{Entry, Fixed, Len, Length, Order};

use super::Matrix;
use crate::U1;

/// The entries of a column of 2, 3 or 4, by name.
#[repr(C)]
#[non_exhaustive]
pub struct Coordinates<T, Z, W> {
    /// Entry 0.
    pub x: T,
    /// Entry 1.
    pub y: T,
    /// Entry 2.
    pub z: Z,
    /// Entry 3.
    pub w: W,
}

/// Stands for a coordinate that the column is too short to have. It has no size, and no operators.
#[non_exhaustive]
pub struct NoSuchCoordinate;

/// A length whose entries have names.
///
/// # Safety
///
/// `Coordinates<T, Z<T>, W<T>>` must have the layout of `[T; LEN]`.
pub unsafe trait Named: Length {
    type Z<T>;
    type W<T>;
}

macro_rules! named {
    ($($($length:ty)|*: $z:ty, $w:ty;)*) => {$($(
        // SAFETY: the struct is `repr(C)`, its first `LEN` fields are each a `T`, and the rest have
        // size zero and alignment one.
        unsafe impl Named for $length {
            type Z<T> = $z;
            type W<T> = $w;
        }
    )*)*};
}

named! {
    Len<2> | typenum::U2: NoSuchCoordinate, NoSuchCoordinate;
    Len<3> | typenum::U3: T, NoSuchCoordinate;
    Len<4> | typenum::U4: T, T;
}

/// A column of 2, 3 or 4 has the fields `x`, `y`, `z` and `w`, as far as it goes.
///
/// ```
/// # use exprmat::prelude::*;
/// let mut v = vector![1, 2, 3];
/// v.x += v.z;
/// assert_eq!(v, vector![4, 2, 3]);
/// ```
impl<T: Entry, L: Named, O: Order> Deref for Matrix<T, Fixed<L>, U1, O> {
    type Target = Coordinates<T, L::Z<T>, L::W<T>>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        // SAFETY: the slice is `L::LEN` initialised entries, which `Named` says is the layout of the
        // target, and it is borrowed for as long.
        unsafe { &*self.as_slice().as_ptr().cast() }
    }
}

impl<T: Entry, L: Named, O: Order> DerefMut for Matrix<T, Fixed<L>, U1, O> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        // SAFETY: as in `deref`, and the borrow is mutable. Any value of a field is a valid entry.
        unsafe { &mut *self.as_mut_slice().as_mut_ptr().cast() }
    }
}
