//! Where small values meet rotations and transforms.

use core::ops::Mul;

use super::{Mat, Mat2, Mat3, Mat4, Vec2, Vec3, Vector};
use crate::geometry::{
    Affine, Affine2, Affine3, Rigid, Rigid2, Rigid3, Rotation, Rotation2, UnitQuaternion,
};
use crate::{Real, SVector};

/// What moves points of `N` dimensions: a rotation, a [`Rigid`] or an [`Affine`] transform, or a
/// reference to one. It is sealed.
pub trait Transform<T: Real, const N: usize>: sealed::Moves<T, N> {}

impl<T: Real, const N: usize, X: sealed::Moves<T, N>> Transform<T, N> for X {}

mod sealed {
    use super::{Real, SVector};

    pub trait Moves<T: Real, const N: usize>: Copy {
        fn point(self, point: SVector<T, N>) -> SVector<T, N>;
        fn vector(self, vector: SVector<T, N>) -> SVector<T, N>;
    }
}

macro_rules! moves {
    ($([$($generics:tt)*] $type:ty, $size:tt: $point:path, $vector:path;)*) => {$(
        impl<T: Real, $($generics)*> sealed::Moves<T, $size> for $type {
            #[inline(always)]
            fn point(self, point: SVector<T, $size>) -> SVector<T, $size> {
                $point(self, point)
            }

            #[inline(always)]
            fn vector(self, vector: SVector<T, $size>) -> SVector<T, $size> {
                $vector(self, vector)
            }
        }
    )*};
}

moves! {
    [] Rotation2<T>, 2: Mul::mul, Mul::mul;
    [] UnitQuaternion<T>, 3: Mul::mul, Mul::mul;
    [R: Rotation<T, N>, const N: usize] Rigid<T, R, N>, N: Self::transform_point, Self::transform_vector;
    [const N: usize] Affine<T, N>, N: Self::transform_point, Self::transform_vector;
}

impl<T: Real, const N: usize, X: sealed::Moves<T, N>> sealed::Moves<T, N> for &X {
    #[inline(always)]
    fn point(self, point: SVector<T, N>) -> SVector<T, N> {
        (*self).point(point)
    }

    #[inline(always)]
    fn vector(self, vector: SVector<T, N>) -> SVector<T, N> {
        (*self).vector(vector)
    }
}

/// # Transforms
///
/// A rotation times a vector is a vector. The functions of [`geometry`](crate::geometry) take a
/// vector as `*v`. A rotation or a transform converts to its matrix with `from`.
///
/// ```
/// use exprmat::geometry::{Rigid3, UnitQuaternion};
/// use exprmat::small::{Mat4, Vec3};
///
/// let half_turn = UnitQuaternion::from_xyzw(0.0, 0.0, 1.0, 0.0)?;
/// let pose = Rigid3::new(half_turn, *Vec3::Z);
/// assert_eq!(half_turn * Vec3::X, -Vec3::X);
/// assert_eq!(Vec3::X.transformed_by(pose), Vec3::new(-1.0, 0.0, 1.0));
/// assert_eq!(Mat4::from(pose).transform_point(Vec3::X), Vec3::new(-1.0, 0.0, 1.0));
/// # Ok::<(), exprmat::Error>(())
/// ```
impl<T: Real, const N: usize> Vector<T, N> {
    /// Where `transform` takes this position.
    #[inline(always)]
    #[must_use]
    pub fn transformed_by(self, transform: impl Transform<T, N>) -> Self {
        Self(transform.point(self.0))
    }

    /// Where `transform` takes this direction or displacement, which no translation moves.
    #[inline(always)]
    #[must_use]
    pub fn transformed_as_vector(self, transform: impl Transform<T, N>) -> Self {
        Self(transform.vector(self.0))
    }
}

macro_rules! rotations {
    ($($rotation:ident $vector:ident $matrix:ident),*) => {$(
        impl<T: Real> Mul<$vector<T>> for $rotation<T> {
            type Output = $vector<T>;

            #[inline(always)]
            fn mul(self, vector: $vector<T>) -> $vector<T> {
                vector.transformed_by(self)
            }
        }

        impl<T: Real> Mul<&$vector<T>> for $rotation<T> {
            type Output = $vector<T>;

            #[inline(always)]
            fn mul(self, vector: &$vector<T>) -> $vector<T> {
                vector.transformed_by(self)
            }
        }

        impl<T: Real> From<$rotation<T>> for $matrix<T> {
            #[inline(always)]
            fn from(rotation: $rotation<T>) -> Self {
                Self(rotation.to_matrix())
            }
        }
    )*};
}

rotations!(Rotation2 Vec2 Mat2, UnitQuaternion Vec3 Mat3);

macro_rules! homogeneous {
    ($($matrix:ident $vector:ident $affine:ident $rigid:ident),*) => {$(
        impl<T: Real> $matrix<T> {
            /// The homogeneous matrix that only translates.
            #[inline]
            pub fn from_translation(translation: impl Into<$vector<T>>) -> Self {
                $affine::from_translation(translation.into().0).into()
            }

            /// The homogeneous matrix that only scales, each axis by its own factor.
            #[inline]
            pub fn from_scale(factors: impl Into<$vector<T>>) -> Self {
                $affine::from_scale(factors.into().0).into()
            }

            /// Applies a homogeneous matrix to a position, and divides by the last coordinate,
            /// which is one unless the matrix projects.
            #[inline(always)]
            pub fn transform_point(&self, point: impl Into<$vector<T>>) -> $vector<T> {
                Mat(self.0.transform_point(point.into().0))
            }

            /// Applies a homogeneous matrix to a direction or a displacement. The last row and
            /// column play no part.
            #[inline(always)]
            pub fn transform_vector(&self, vector: impl Into<$vector<T>>) -> $vector<T> {
                Mat(self.0.transform_vector(vector.into().0))
            }
        }

        homogeneous!(@from $matrix $affine $rigid);
    )*};
    (@from $matrix:ident $($transform:ident)*) => {$(
        /// The homogeneous matrix.
        impl<T: Real> From<$transform<T>> for $matrix<T> {
            #[inline(always)]
            fn from(transform: $transform<T>) -> Self {
                Self(transform.to_matrix())
            }
        }
    )*};
}

homogeneous!(Mat3 Vec2 Affine2 Rigid2, Mat4 Vec3 Affine3 Rigid3);
