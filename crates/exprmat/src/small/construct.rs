//! Constructors and constants.

use core::borrow::Borrow;

use num_traits::{ConstOne, ConstZero};

use super::{Mat, Vec2, Vec3, Vec4, Vector};
use crate::matrix::for_each_new;
use crate::{Entry, SMatrix, Scalar};

/// # Making one
///
/// Columns of 2, 3, 4 and 6 entries, and square matrices of side 2 to 4, also have `new`.
impl<T: Entry, const R: usize, const C: usize> Mat<T, R, C> {
    /// The matrix with these rows. It can make a constant.
    #[inline(always)]
    pub const fn from_rows(rows: [[T; C]; R]) -> Self {
        Self(SMatrix::from_rows(rows))
    }

    /// The matrix with these columns, as arrays.
    #[inline(always)]
    pub fn from_cols(cols: [[T; R]; C]) -> Self {
        Self(SMatrix::from_cols(cols))
    }

    /// The matrix with these columns, as vectors.
    #[inline(always)]
    pub fn from_columns(columns: impl Borrow<[Vector<T, R>; C]>) -> Self {
        Self::from_fn(|i, j| columns.borrow()[j][(i, 0)])
    }

    /// The matrix whose entry `(i, j)` is `f(i, j)`. `f` is called column after column.
    #[inline(always)]
    pub fn from_fn(f: impl FnMut(usize, usize) -> T) -> Self {
        Self(SMatrix::from_fn(f))
    }

    /// Every entry is `value`.
    #[doc(alias = "splat", alias = "repeat")]
    #[inline(always)]
    pub const fn filled(value: T) -> Self {
        Self::from_rows([[value; C]; R])
    }
}

impl<T: Scalar, const R: usize, const C: usize> Mat<T, R, C> {
    /// Every entry is zero.
    #[inline(always)]
    pub fn zeros() -> Self {
        Self(SMatrix::zeros())
    }

    /// Every entry is one.
    #[inline(always)]
    pub fn ones() -> Self {
        Self(SMatrix::ones())
    }

    /// Ones on the diagonal, and zeros elsewhere.
    #[inline(always)]
    pub fn identity() -> Self {
        Self(SMatrix::identity())
    }
}

impl<T: Scalar, const N: usize> Mat<T, N, N> {
    /// The matrix with this diagonal, and zeros elsewhere.
    #[inline(always)]
    pub fn from_diagonal(diagonal: impl Into<Vector<T, N>>) -> Self {
        let diagonal = diagonal.into();
        Self::from_fn(|i, j| if i == j { diagonal[(i, 0)] } else { T::zero() })
    }
}

impl<T: Scalar, const N: usize> Vector<T, N> {
    /// The column that is one at `k` and zero elsewhere. Panics unless `k < N`.
    #[inline]
    #[track_caller]
    pub fn unit(k: usize) -> Self {
        Self(SMatrix::unit(k))
    }
}

/// # Constants
///
/// Columns of 2, 3 and 4 entries also have the axes `X`, `Y`, `Z` and `W`, as far as they go.
impl<T: Entry + ConstZero + ConstOne, const R: usize, const C: usize> Mat<T, R, C> {
    /// Every entry is zero.
    pub const ZERO: Self = Self(SMatrix::ZERO);
    /// Every entry is one.
    pub const ONE: Self = Self::filled(T::ONE);
    /// Ones on the diagonal, and zeros elsewhere.
    pub const IDENTITY: Self = Self(SMatrix::IDENTITY);
}

macro_rules! axes {
    ($($vector:ident: $($name:ident $k:literal)*),*) => {$(
        impl<T: Entry + ConstZero + ConstOne> $vector<T> {$(
            #[doc = concat!("The unit vector along axis ", $k, ".")]
            pub const $name: Self = Self::axis($k);
        )*}
    )*};
}

axes!(Vec2: X 0 Y 1, Vec3: X 0 Y 1 Z 2, Vec4: X 0 Y 1 Z 2 W 3);

impl<T: Entry + ConstZero + ConstOne, const N: usize> Vector<T, N> {
    const fn axis(k: usize) -> Self {
        let mut rows = [[T::ZERO]; N];
        rows[k] = [T::ONE];
        Self::from_rows(rows)
    }
}

for_each_new!(Mat);
