//! Transforms that keep lines straight and parallel.

use core::ops::{Mul, MulAssign};

use super::{Rigid2, Rigid3, checks};
use crate::{Error, Expr, Matrix3, Matrix4, Real, SMatrix, SVector};

/// A linear map and then a translation, in `N` dimensions.
///
/// `a * b` is `b` followed by `a`. A [`Rigid`](super::Rigid) converts to one with `from`.
///
/// ```
/// use exprmat::geometry::Affine2;
/// use exprmat::prelude::*;
///
/// let to_pixels = Affine2::from_translation(vector![400.0, 300.0])
///     * Affine2::from_scale(vector![8.0, -8.0]);
/// assert_eq!(to_pixels.transform_point(vector![1.0, 2.0]), vector![408.0, 284.0]);
/// assert_eq!(to_pixels.inverse()?.transform_point(vector![408.0, 284.0]), vector![1.0, 2.0]);
/// # Ok::<(), exprmat::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Affine<T: Real, const N: usize> {
    linear: SMatrix<T, N, N>,
    translation: SVector<T, N>,
}

/// An [`Affine`] transform of the plane.
pub type Affine2<T> = Affine<T, 2>;
/// An [`Affine`] transform of space.
pub type Affine3<T> = Affine<T, 3>;

impl<T: Real, const N: usize> Affine<T, N> {
    /// Takes a point `p` to `linear * p + translation`.
    #[inline]
    pub fn new(linear: SMatrix<T, N, N>, translation: SVector<T, N>) -> Self {
        Self { linear, translation }
    }

    /// The transform that changes nothing.
    #[inline]
    pub fn identity() -> Self {
        Self::from_translation(SVector::zeros())
    }

    /// Only translates.
    #[inline]
    pub fn from_translation(translation: SVector<T, N>) -> Self {
        Self::new(SMatrix::identity(), translation)
    }

    /// Only scales, each axis by its own factor.
    #[inline]
    pub fn from_scale(factors: SVector<T, N>) -> Self {
        let linear = SMatrix::from_fn(|i, j| if i == j { factors[(i, 0)] } else { T::zero() });
        Self::new(linear, SVector::zeros())
    }

    /// The linear map.
    #[inline]
    pub fn linear(self) -> SMatrix<T, N, N> {
        self.linear
    }

    /// The translation, which is where the origin goes.
    #[inline]
    pub fn translation(self) -> SVector<T, N> {
        self.translation
    }

    /// Replaces the linear map, and keeps the translation.
    #[inline]
    pub fn set_linear(&mut self, linear: SMatrix<T, N, N>) {
        self.linear = linear;
    }

    /// Replaces the translation, and keeps the linear map.
    #[inline]
    pub fn set_translation(&mut self, translation: SVector<T, N>) {
        self.translation = translation;
    }

    /// Maps and translates a position.
    #[inline]
    pub fn transform_point(self, point: SVector<T, N>) -> SVector<T, N> {
        (self.linear * point + self.translation).eval()
    }

    /// Maps a direction or a displacement, which no translation moves. The normal of a surface is
    /// neither: it needs the transpose of the inverse's [`linear`](Self::linear) part.
    #[inline]
    pub fn transform_vector(self, vector: SVector<T, N>) -> SVector<T, N> {
        (self.linear * vector).eval()
    }

    /// The transform that undoes this one. It is an error if the linear map is singular, or if
    /// anything is not finite.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn inverse(self) -> Result<Self, Error> {
        let linear = crate::linalg::Solve::inverse(&self.linear)?;
        let translation = (-(linear * self.translation)).eval();
        let refusal = "cannot invert the transform: the translation of the result is not finite";
        checks::finite(translation.as_slice(), refusal)?;
        Ok(Self::new(linear, translation))
    }

    /// The homogeneous matrix. `M` must be `N + 1`.
    #[inline]
    fn homogeneous<const M: usize>(self) -> SMatrix<T, M, M> {
        SMatrix::from_fn(|i, j| match (i < N, j < N) {
            (true, true) => self.linear[(i, j)],
            (true, false) => self.translation[(i, 0)],
            (false, true) => T::zero(),
            (false, false) => T::one(),
        })
    }

    /// Undoes [`homogeneous`](Self::homogeneous).
    fn from_homogeneous<const M: usize>(matrix: SMatrix<T, M, M>) -> Result<Self, Error> {
        checks::finite(
            matrix.as_slice(),
            "cannot make a transform from a matrix that is not finite",
        )?;
        // The last row of a computed inverse may be off by rounding.
        let is_near =
            |j, wanted: T| (matrix[(N, j)] - wanted).abs() <= T::epsilon() * super::number(16.0);
        checks::require(
            (0..N).all(|j| is_near(j, T::zero())) && is_near(N, T::one()),
            "cannot make a transform from a matrix that projects: its last row must be zeros and a one",
        )?;
        Ok(Self::new(
            SMatrix::from_fn(|i, j| matrix[(i, j)]),
            SVector::from_fn(|i, _| matrix[(i, N)]),
        ))
    }
}

/// The identity.
impl<T: Real, const N: usize> Default for Affine<T, N> {
    #[inline]
    fn default() -> Self {
        Self::identity()
    }
}

/// Composes two transforms: the right one comes first.
impl<T: Real, const N: usize> Mul for Affine<T, N> {
    type Output = Self;

    #[inline]
    fn mul(self, first: Self) -> Self {
        Self::new((self.linear * first.linear).eval(), self.transform_point(first.translation))
    }
}

impl<T: Real, const N: usize> MulAssign for Affine<T, N> {
    #[inline]
    fn mul_assign(&mut self, first: Self) {
        *self = *self * first;
    }
}

// Stable Rust cannot name `N + 1`, so each size gets its own conversions.
macro_rules! homogeneous {
    ($($affine:ident $rigid:ident $matrix:ident),*) => {$(
        impl<T: Real> $affine<T> {
            /// The homogeneous matrix. Its last column holds the translation.
            #[inline]
            pub fn to_matrix(self) -> $matrix<T> {
                self.homogeneous()
            }

            /// The transform that a homogeneous matrix applies. It is an error if an entry is not
            /// finite, or if the last row is not zeros and a one.
            pub fn from_matrix(matrix: $matrix<T>) -> Result<Self, Error> {
                Self::from_homogeneous(matrix)
            }
        }

        impl<T: Real> $rigid<T> {
            /// The homogeneous matrix. Its last column holds the translation.
            #[inline]
            pub fn to_matrix(self) -> $matrix<T> {
                $affine::from(self).to_matrix()
            }

            /// The transform that a homogeneous matrix applies. It is an error if that is anything
            /// but a rotation and a translation.
            pub fn from_matrix(matrix: $matrix<T>) -> Result<Self, Error> {
                $affine::from_matrix(matrix)?.try_into()
            }
        }
    )*};
}

homogeneous!(Affine2 Rigid2 Matrix3, Affine3 Rigid3 Matrix4);
