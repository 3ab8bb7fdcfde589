//! Short names for common dimensions and matrices.

use expr_storage::{Const, Dyn};

use super::Matrix;

/// A fixed `R` by `C` matrix. See [`Matrix`] for what it can do.
pub type SMatrix<T, const R: usize, const C: usize> = Matrix<T, Const<R>, Const<C>>;
/// A fixed column of `N` entries.
pub type SVector<T, const N: usize> = SMatrix<T, N, 1>;
/// A fixed row of `N` entries.
pub type SRowVector<T, const N: usize> = SMatrix<T, 1, N>;
/// A matrix whose size is set at run time. See [`Matrix`] for what it can do.
///
/// Without the feature `alloc`, making one that has any entries is an error or a panic.
pub type DMatrix<T> = Matrix<T, Dyn, Dyn>;
/// A column whose length is set at run time.
pub type DVector<T> = Matrix<T, Dyn, U1>;
/// A row whose length is set at run time.
pub type DRowVector<T> = Matrix<T, U1, Dyn>;

macro_rules! fixed_sizes {
    ($($size:literal: $matrix:ident $column:ident $row:ident),*) => {$(
        #[doc = concat!("A ", $size, " by ", $size, " matrix.")]
        pub type $matrix<T> = SMatrix<T, $size, $size>;
        #[doc = concat!("A column of ", $size, " entries.")]
        pub type $column<T> = SVector<T, $size>;
        #[doc = concat!("A row of ", $size, " entries.")]
        pub type $row<T> = SRowVector<T, $size>;
    )*};
}

fixed_sizes!(2: Matrix2 Vector2 RowVector2, 3: Matrix3 Vector3 RowVector3, 4: Matrix4 Vector4 RowVector4);

macro_rules! dims {
    ($($name:ident $size:literal)*) => {$(
        #[doc = concat!("The fixed dimension ", $size, ".")]
        pub type $name = Const<$size>;
    )*};
}

dims! {
    U0 0 U1 1 U2 2 U3 3 U4 4 U5 5 U6 6 U7 7 U8 8 U9 9 U10 10 U11 11
    U12 12 U13 13 U14 14 U15 15 U16 16
}
