//! Conversions with mint, through which graphics crates exchange small vectors and matrices.
//!
//! Entry `(i, j)` stays entry `(i, j)`, whichever order either side stores it in.

use expr_storage::{Const, Entry, Order};
use mint::IntoMint;

use crate::geometry::UnitQuaternion;
use crate::{Error, Matrix, Real, SMatrix, SVector};

macro_rules! vectors {
    ($($len:literal: $vector:ident $($point:ident)?),*) => {$(
        vectors!(@convert $len $vector);
        $(vectors!(@convert $len $point);)?

        impl<T: Entry> IntoMint for SVector<T, $len> {
            type MintType = mint::$vector<T>;
        }
    )*};
    (@convert $len:literal $name:ident) => {
        impl<T: Entry> From<mint::$name<T>> for SVector<T, $len> {
            #[inline]
            fn from(vector: mint::$name<T>) -> Self {
                Self::from_cols([vector.into()])
            }
        }

        impl<T: Entry> From<SVector<T, $len>> for mint::$name<T> {
            #[inline]
            fn from(vector: SVector<T, $len>) -> Self {
                <[T; $len]>::from(vector).into()
            }
        }
    };
}

vectors!(2: Vector2 Point2, 3: Vector3 Point3, 4: Vector4);

macro_rules! matrices {
    ($($rows:literal $cols:literal: $by_cols:ident $by_rows:ident,)*) => {$(
        matrices!(@convert $rows $cols $by_cols from_cols to_cols);
        matrices!(@convert $rows $cols $by_rows from_rows to_rows);

        impl<T: Entry> IntoMint for SMatrix<T, $rows, $cols> {
            type MintType = mint::$by_cols<T>;
        }
    )*};
    (@convert $rows:literal $cols:literal $name:ident $from_lines:ident $to_lines:ident) => {
        impl<T: Entry, O: Order> From<mint::$name<T>> for Matrix<T, Const<$rows>, Const<$cols>, O> {
            #[inline]
            fn from(matrix: mint::$name<T>) -> Self {
                let matrix = SMatrix::<T, $rows, $cols>::$from_lines(matrix.into());
                Self::from_fn(|i, j| matrix[(i, j)])
            }
        }

        impl<T: Entry, O: Order> From<Matrix<T, Const<$rows>, Const<$cols>, O>> for mint::$name<T> {
            #[inline]
            fn from(matrix: Matrix<T, Const<$rows>, Const<$cols>, O>) -> Self {
                matrix.$to_lines().into()
            }
        }
    };
}

matrices! {
    2 2: ColumnMatrix2 RowMatrix2,
    2 3: ColumnMatrix2x3 RowMatrix2x3,
    2 4: ColumnMatrix2x4 RowMatrix2x4,
    3 2: ColumnMatrix3x2 RowMatrix3x2,
    3 3: ColumnMatrix3 RowMatrix3,
    3 4: ColumnMatrix3x4 RowMatrix3x4,
    4 2: ColumnMatrix4x2 RowMatrix4x2,
    4 3: ColumnMatrix4x3 RowMatrix4x3,
    4 4: ColumnMatrix4 RowMatrix4,
}

impl<T: Real> From<UnitQuaternion<T>> for mint::Quaternion<T> {
    #[inline]
    fn from(rotation: UnitQuaternion<T>) -> Self {
        rotation.to_xyzw().into()
    }
}

/// Scales the quaternion to unit length. It is an error if it is zero or not finite.
impl<T: Real> TryFrom<mint::Quaternion<T>> for UnitQuaternion<T> {
    type Error = Error;

    fn try_from(quaternion: mint::Quaternion<T>) -> Result<Self, Error> {
        Self::from_xyzw(quaternion.v.x, quaternion.v.y, quaternion.v.z, quaternion.s)
    }
}

impl<T: Real> IntoMint for UnitQuaternion<T> {
    type MintType = mint::Quaternion<T>;
}
