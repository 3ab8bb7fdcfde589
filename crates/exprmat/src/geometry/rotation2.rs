//! Rotations of the plane.

use core::ops::Mul;

use super::checks;
use super::rotation::drift_correction;
use crate::{Error, Matrix2, Real, Vector2};

/// A rotation of the plane about the origin. A positive angle turns the x axis toward the y axis.
///
/// `r * v` rotates a vector, and `r * s` composes.
///
/// ```
/// use exprmat::geometry::Rotation2;
/// use exprmat::prelude::*;
///
/// let left = Rotation2::between(vector![2.0, 0.0], vector![0.0, 5.0])?;
/// assert_eq!(left * vector![3.0, 4.0], vector![-4.0, 3.0]);
/// assert_eq!(left.angle(), 90f64.to_radians());
/// # Ok::<(), exprmat::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rotation2<T> {
    pub(super) cos: T,
    pub(super) sin: T,
}

impl<T: Real> Rotation2<T> {
    /// The rotation that changes nothing.
    #[inline]
    pub fn identity() -> Self {
        Self { cos: T::one(), sin: T::zero() }
    }

    /// The rotation by `radians`. An angle that is not finite gives NaN.
    #[inline]
    pub fn from_angle(radians: T) -> Self {
        let (sin, cos) = radians.sin_cos();
        Self { cos, sin }
    }

    /// The rotation that takes the direction of `from` to that of `to`. It is an error if either
    /// is zero or not finite.
    pub fn between(from: Vector2<T>, to: Vector2<T>) -> Result<Self, Error> {
        let [from, to] = checks::ends(from, to)?.map(|unit| Self { cos: unit[0], sin: unit[1] });
        Ok(to * from.inverse())
    }

    /// The rotation that `matrix` applies.
    ///
    /// It is an error if the matrix mirrors, or if its columns are not orthonormal to within 0.001.
    pub fn from_matrix(matrix: Matrix2<T>) -> Result<Self, Error> {
        let [[a, b], [c, d]] = matrix.to_rows();
        checks::rotation(&matrix, a * d - b * c)?;
        let (cos, sin) = (a + d, c - b);
        let norm = cos.hypot(sin);
        Ok(Self { cos: cos / norm, sin: sin / norm })
    }

    /// The matrix that applies this rotation to a column.
    #[inline]
    pub fn to_matrix(self) -> Matrix2<T> {
        Matrix2::from_rows([[self.cos, -self.sin], [self.sin, self.cos]])
    }

    /// The angle, from -π to π.
    #[inline]
    pub fn angle(self) -> T {
        self.sin.atan2(self.cos)
    }

    /// The rotation that undoes this one.
    #[inline]
    #[must_use]
    pub fn inverse(self) -> Self {
        Self { sin: -self.sin, ..self }
    }

    /// Turns at a steady rate, the short way round, from `self` at `t = 0` to `other` at `t = 1`.
    #[inline]
    #[must_use]
    pub fn slerp(self, other: Self, t: T) -> Self {
        self * Self::from_angle((other * self.inverse()).angle() * t)
    }

    #[inline]
    pub(super) fn rotate(self, vector: Vector2<T>) -> Vector2<T> {
        let [x, y] = vector.into();
        Vector2::new(self.cos * x - self.sin * y, self.sin * x + self.cos * y)
    }
}

/// Composes two rotations. Rounding does not build up in the length, however long the chain.
impl<T: Real> Mul for Rotation2<T> {
    type Output = Self;

    #[inline]
    fn mul(self, first: Self) -> Self {
        let [cos, sin] = self.rotate(Vector2::new(first.cos, first.sin)).into();
        let scale = drift_correction(cos * cos + sin * sin);
        Self { cos: cos * scale, sin: sin * scale }
    }
}
