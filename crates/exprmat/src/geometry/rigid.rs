//! Transforms that keep lengths and angles.

use core::ops::{Mul, MulAssign};

use super::{Affine, Rotation, Rotation2, UnitQuaternion};
use crate::{Error, Expr, Real, SVector};

/// A rotation and then a translation, such as the pose of a body. Name it as [`Rigid2`] or
/// [`Rigid3`].
///
/// `a * b` is `b` followed by `a`. Points and vectors are both columns, so each has its own method.
///
/// ```
/// use exprmat::geometry::{Rigid2, Rotation2};
/// use exprmat::prelude::*;
///
/// let facing_y = Rotation2::between(Vector2::unit(0), Vector2::unit(1))?;
/// let robot = Rigid2::new(facing_y, vector![5.0, 0.0]);
/// let sensor = robot * Rigid2::from_translation(vector![1.0, 0.0]);
/// assert_eq!(sensor.transform_point(vector![2.0, 0.0]), vector![5.0, 3.0]);
/// assert_eq!(sensor.transform_vector(vector![2.0, 0.0]), vector![0.0, 2.0]);
/// # Ok::<(), exprmat::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rigid<T: Real, R, const N: usize> {
    rotation: R,
    translation: SVector<T, N>,
}

/// A [`Rigid`] transform of the plane.
pub type Rigid2<T> = Rigid<T, Rotation2<T>, 2>;
/// A [`Rigid`] transform of space.
pub type Rigid3<T> = Rigid<T, UnitQuaternion<T>, 3>;

impl<T: Real, R: Rotation<T, N>, const N: usize> Rigid<T, R, N> {
    /// Rotates about the origin, and then translates.
    #[inline]
    pub fn new(rotation: R, translation: SVector<T, N>) -> Self {
        Self { rotation, translation }
    }

    /// The transform that changes nothing.
    #[inline]
    pub fn identity() -> Self {
        Self::from_rotation(R::default())
    }

    /// Only rotates.
    #[inline]
    pub fn from_rotation(rotation: R) -> Self {
        Self::new(rotation, SVector::zeros())
    }

    /// Only translates.
    #[inline]
    pub fn from_translation(translation: SVector<T, N>) -> Self {
        Self::new(R::default(), translation)
    }

    /// The rotation.
    #[inline]
    pub fn rotation(self) -> R {
        self.rotation
    }

    /// The translation, which is where the origin goes.
    #[inline]
    pub fn translation(self) -> SVector<T, N> {
        self.translation
    }

    /// Replaces the rotation, and keeps the translation.
    #[inline]
    pub fn set_rotation(&mut self, rotation: R) {
        self.rotation = rotation;
    }

    /// Replaces the translation, and keeps the rotation.
    #[inline]
    pub fn set_translation(&mut self, translation: SVector<T, N>) {
        self.translation = translation;
    }

    /// Rotates and translates a position.
    #[inline]
    pub fn transform_point(self, point: SVector<T, N>) -> SVector<T, N> {
        (self.transform_vector(point) + self.translation).eval()
    }

    /// Rotates a direction or a displacement, which no translation moves.
    #[inline]
    pub fn transform_vector(self, vector: SVector<T, N>) -> SVector<T, N> {
        self.rotation.turn(vector)
    }

    /// The transform that undoes this one.
    #[inline]
    #[must_use]
    pub fn inverse(self) -> Self {
        let rotation = self.rotation.inverse();
        Self::new(rotation, (-rotation.turn(self.translation)).eval())
    }

    /// Goes from `self` at `t = 0` to `other` at `t = 1`. The rotation turns as `slerp` does, and
    /// the translation moves in a straight line.
    #[must_use]
    pub fn interpolate(self, other: Self, t: T) -> Self {
        let translation = self.translation * (T::one() - t) + other.translation * t;
        Self::new(self.rotation.slerp(other.rotation, t), translation.eval())
    }
}

/// The identity.
impl<T: Real, R: Rotation<T, N>, const N: usize> Default for Rigid<T, R, N> {
    #[inline]
    fn default() -> Self {
        Self::identity()
    }
}

/// Composes two transforms: the right one comes first.
impl<T: Real, R: Rotation<T, N>, const N: usize> Mul for Rigid<T, R, N> {
    type Output = Self;

    #[inline]
    fn mul(self, first: Self) -> Self {
        Self::new(self.rotation * first.rotation, self.transform_point(first.translation))
    }
}

impl<T: Real, R: Rotation<T, N>, const N: usize> MulAssign for Rigid<T, R, N> {
    #[inline]
    fn mul_assign(&mut self, first: Self) {
        *self = *self * first;
    }
}

impl<T: Real, R: Rotation<T, N>, const N: usize> From<Rigid<T, R, N>> for Affine<T, N> {
    #[inline]
    fn from(rigid: Rigid<T, R, N>) -> Self {
        Self::new(rigid.rotation.to_matrix(), rigid.translation)
    }
}

/// It is an error unless the linear part is a rotation, as [`UnitQuaternion::from_matrix`] judges.
impl<T: Real, R: Rotation<T, N>, const N: usize> TryFrom<Affine<T, N>> for Rigid<T, R, N> {
    type Error = Error;

    fn try_from(affine: Affine<T, N>) -> Result<Self, Error> {
        Ok(Self::new(R::from_matrix(affine.linear())?, affine.translation()))
    }
}
