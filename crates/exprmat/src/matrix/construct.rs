//! Making a matrix.

use core::borrow::Borrow;

use expr_storage::{
    Bounded, Buffer, Dim, Dyn, Entry, Fixed, Length, Order, SameDim, Scalar, Shape, Vacant,
};
use num_traits::{ConstOne, ConstZero};

use super::Matrix;
use super::aliases::{SMatrix, SVector};
use crate::error::OrPanic;
use crate::{Error, Expr, IntoExpr, MatrixRef};

impl<T: Entry, R: Dim, C: Dim, O: Order> Matrix<T, R, C, O> {
    /// The matrix whose entry `(i, j)` is `f(i, j)`, for code that is generic over [`Dim`].
    ///
    /// `f` is called in storage order. Panics if `R` and `C` do not allow the shape, or if it is
    /// too large.
    ///
    /// ```
    /// # use exprmat::prelude::*;
    /// fn row_numbers<R: Dim, C: Dim>(like: &Matrix<f64, R, C>) -> Matrix<usize, R, C> {
    ///     Matrix::from_shape_fn(like.nrows(), like.ncols(), |i, _| i)
    /// }
    ///
    /// assert_eq!(row_numbers(&Vector3::zeros()), vector![0, 1, 2]);
    /// ```
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[track_caller]
    pub fn from_shape_fn(rows: usize, cols: usize, f: impl FnMut(usize, usize) -> T) -> Self {
        Self { buffer: Vacant::new_or_panic(Shape::new(rows, cols)).fill_with(f) }
    }

    /// [`from_shape_fn`](Self::from_shape_fn), with an error in place of a panic.
    #[inline]
    pub fn try_from_shape_fn(
        rows: usize,
        cols: usize,
        f: impl FnMut(usize, usize) -> T,
    ) -> Result<Self, Error> {
        Ok(Self { buffer: Buffer::from_fn(Shape::new(rows, cols), f)? })
    }

    /// Copies `data`, which holds one column after another.
    #[doc(alias = "from_column_slice")]
    #[inline]
    pub fn from_col_major(rows: usize, cols: usize, data: &[T]) -> Result<Self, Error> {
        MatrixRef::from_col_major(rows, cols, data)?.try_into_dims()?.try_eval_as()
    }

    /// Copies `data`, which holds one row after another.
    ///
    /// ```
    /// # use exprmat::prelude::*;
    /// assert_eq!(DMatrix::from_row_major(2, 2, &[1, 2, 3, 4])?, matrix![1, 2; 3, 4]);
    /// assert!(Matrix3::from_row_major(2, 2, &[1, 2, 3, 4]).is_err());
    /// # Ok::<(), exprmat::Error>(())
    /// ```
    #[doc(alias = "from_row_slice")]
    #[inline]
    pub fn from_row_major(rows: usize, cols: usize, data: &[T]) -> Result<Self, Error> {
        MatrixRef::from_row_major(rows, cols, data)?.try_into_dims()?.try_eval_as()
    }

    /// Computes an operand into a matrix of this type. Panics if run-time sizes disagree.
    #[inline(always)]
    #[track_caller]
    pub fn from_expr<E: IntoExpr<Scalar = T>>(operand: E) -> Self
    where
        R: SameDim<E::Rows>,
        C: SameDim<E::Cols>,
    {
        operand.into_expr().try_into_dims().or_panic().eval_as()
    }

    /// [`from_expr`](Self::from_expr), with an error in place of a panic.
    #[inline(always)]
    pub fn try_from_expr<E: IntoExpr<Scalar = T>>(operand: E) -> Result<Self, Error>
    where
        R: SameDim<E::Rows>,
        C: SameDim<E::Cols>,
    {
        operand.into_expr().try_into_dims()?.try_eval_as()
    }
}

/// A dimension whose size is set at run time: [`Dyn`] or [`UpTo<N>`](crate::UpTo).
pub trait RunTimeDim: Dim {}

impl RunTimeDim for Dyn {}
impl<L: Length> RunTimeDim for Bounded<L> {}

/// Stamps out the constructors that take one size for each dimension that is not fixed.
macro_rules! constructors {
    ($title:literal [$($generics:tt)*] $r:ty, $c:ty, ($($size:ident),*) => $rows:expr, $cols:expr) => {
        #[doc = $title]
        ///
        /// Each panics if a size is over its bound, or if the matrix is too large.
        impl<T: Entry, $($generics)*, O: Order> Matrix<T, $r, $c, O> {
            /// The matrix whose entry `(i, j)` is `f(i, j)`. `f` is called in storage order.
            #[inline(always)]
            #[track_caller]
            pub fn from_fn($($size: usize,)* f: impl FnMut(usize, usize) -> T) -> Self {
                Self::from_shape_fn($rows, $cols, f)
            }

            /// Every entry is `value`.
            #[doc(alias = "constant", alias = "from_element", alias = "full")]
            #[inline(always)]
            #[track_caller]
            pub fn filled($($size: usize,)* value: T) -> Self {
                Self { buffer: Vacant::new_or_panic(Shape::new($rows, $cols)).fill(value) }
            }

            /// Every entry is zero.
            #[inline(always)]
            #[track_caller]
            pub fn zeros($($size: usize),*) -> Self where T: Scalar {
                Self::filled($($size,)* T::zero())
            }

            /// Every entry is one.
            #[inline(always)]
            #[track_caller]
            pub fn ones($($size: usize),*) -> Self where T: Scalar {
                Self::filled($($size,)* T::one())
            }

            /// Ones on the diagonal, and zeros elsewhere.
            #[doc(alias = "eye")]
            #[inline(always)]
            #[track_caller]
            pub fn identity($($size: usize),*) -> Self where T: Scalar {
                let mut identity = Self::zeros($($size),*);
                for k in 0..usize::min($rows, $cols) {
                    identity[(k, k)] = T::one();
                }
                identity
            }
        }
    };
}

constructors!("# Making a fixed matrix" [R: Length, C: Length] Fixed<R>, Fixed<C>, () => R::LEN, C::LEN);
constructors!("# Making a matrix with fixed columns" [R: RunTimeDim, C: Length] R, Fixed<C>, (rows) => rows, C::LEN);
constructors!("# Making a matrix with fixed rows" [R: Length, C: RunTimeDim] Fixed<R>, C, (cols) => R::LEN, cols);
constructors!("# Making a matrix of run-time size" [R: RunTimeDim, C: RunTimeDim] R, C, (rows, cols) => rows, cols);

/// Fixed dimensions are filled with the entry's default, and the others are zero.
impl<T: Entry + Default, R: Dim, C: Dim, O: Order> Default for Matrix<T, R, C, O> {
    fn default() -> Self {
        Self::from_shape_fn(R::FIXED.unwrap_or(0), C::FIXED.unwrap_or(0), |_, _| T::default())
    }
}

impl<T: Entry, const R: usize, const C: usize> SMatrix<T, R, C> {
    /// The matrix with these rows. It can make a constant, and so can [`matrix!`](crate::matrix!).
    #[inline(always)]
    pub const fn from_rows(rows: [[T; C]; R]) -> Self {
        Self { buffer: Buffer::from_rows(rows) }
    }

    /// The matrix with these columns.
    #[inline(always)]
    pub fn from_cols(cols: [[T; R]; C]) -> Self {
        Self::from_fn(|i, j| cols[j][i])
    }

    /// The matrix with these column vectors. For a run-time size, see
    /// [`from_col_slices`](Self::from_col_slices).
    ///
    /// ```
    /// # use exprmat::prelude::*;
    /// assert_eq!(Matrix2::from_columns([vector![1, 2], vector![3, 4]]), matrix![1, 3; 2, 4]);
    /// ```
    #[inline(always)]
    pub fn from_columns(columns: impl Borrow<[SVector<T, R>; C]>) -> Self {
        Self::from_fn(|i, j| columns.borrow()[j][(i, 0)])
    }
}

/// # Constants
impl<T: Entry + ConstZero + ConstOne, const R: usize, const C: usize> SMatrix<T, R, C> {
    /// Every entry is zero.
    pub const ZERO: Self = Self::from_rows([[T::ZERO; C]; R]);

    /// Ones on the diagonal, and zeros elsewhere.
    pub const IDENTITY: Self = {
        let (mut rows, mut k) = ([[T::ZERO; C]; R], 0);
        while k < R && k < C {
            rows[k][k] = T::ONE;
            k += 1;
        }
        Self::from_rows(rows)
    };
}

/// Stamps out `new` for each size that has one, on a type with a `const fn from_rows`.
macro_rules! for_each_new {
    ($type:ident) => {
        for_each_new!($type "column": 2 1 [x] [y], 3 1 [x] [y] [z], 4 1 [x] [y] [z] [w]);
        for_each_new!($type "column": 6 1 [a] [b] [c] [d] [e] [f]);
        for_each_new!($type "row": 1 2 [x y], 1 3 [x y z], 1 4 [x y z w]);
        for_each_new!($type "matrix, row by row,":
            2 2 [m00 m01] [m10 m11],
            3 3 [m00 m01 m02] [m10 m11 m12] [m20 m21 m22],
            4 4 [m00 m01 m02 m03] [m10 m11 m12 m13] [m20 m21 m22 m23] [m30 m31 m32 m33]
        );
    };
    ($type:ident $what:literal: $($rows:literal $cols:literal $([$($name:ident)*])*),*) => {$(
        impl<T: Entry> $type<T, $rows, $cols> {
            #[doc = concat!("Makes the ", $what, " from its entries.")]
            #[inline(always)]
            #[allow(clippy::too_many_arguments)]
            pub const fn new($($($name: T),*),*) -> Self {
                Self::from_rows([$([$($name),*]),*])
            }
        }
    )*};
}
pub(crate) use for_each_new;

for_each_new!(SMatrix);
