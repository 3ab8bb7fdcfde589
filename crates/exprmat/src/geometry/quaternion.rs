//! Rotations of space.

use core::ops::Mul;

use expr_eval::quad;

use super::rotation::drift_correction;
use super::{checks, number};
use crate::{Error, Expr, Matrix3, Parts, Real, Reduce, Vector3, Vector4, Vectors};

/// A rotation of space about the origin, as a Hamilton quaternion `w + xi + yj + zk` of length one.
///
/// `q * v` rotates a vector, and `q * r` is `r` followed by `q`. A quaternion and its negative are
/// the same rotation, and compare equal.
///
/// ```
/// use exprmat::geometry::UnitQuaternion;
/// use exprmat::prelude::*;
///
/// let q = UnitQuaternion::from_axis_angle(vector![0.0, 0.0, 2.0], 90f64.to_radians())?;
/// assert!((q * vector![1.0, 0.0, 0.0]).approx_eq(vector![0.0, 1.0, 0.0], 0.0, 1e-15));
///
/// let (_roll, _pitch, yaw) = UnitQuaternion::identity().slerp(q, 0.5).to_euler();
/// assert!((yaw.to_degrees() - 45.0).abs() < 1e-13);
/// # Ok::<(), exprmat::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct UnitQuaternion<T> {
    pub(super) x: T,
    pub(super) y: T,
    pub(super) z: T,
    pub(super) w: T,
}

/// # Making one
impl<T: Real> UnitQuaternion<T> {
    /// The rotation that changes nothing.
    #[inline]
    pub fn identity() -> Self {
        Self::from_unit(Vector4::unit(3))
    }

    /// The rotation with these components, scaled to unit length. The scalar part `w` comes last.
    /// It is an error if all are zero, or if one is not finite.
    pub fn from_xyzw(x: T, y: T, z: T, w: T) -> Result<Self, Error> {
        let refusal = "cannot make a rotation from a quaternion that is zero or not finite";
        checks::direction(Vector4::new(x, y, z, w), refusal).map(Self::from_unit)
    }

    /// The right-handed rotation by `radians` about `axis`, which may have any length. It is an
    /// error if the axis is zero, or if anything is not finite.
    #[inline]
    pub fn from_axis_angle(axis: Vector3<T>, radians: T) -> Result<Self, Error> {
        let axis =
            checks::direction(axis, "cannot rotate about an axis that is zero or not finite")?;
        checks::finite(&[radians], "cannot rotate by an angle that is not finite")?;
        let (sin, cos) = (radians * number(0.5)).sin_cos();
        Ok(Self::from_unit(axis.push(T::one()).cwise_mul(Vector4::new(sin, sin, sin, cos)).eval()))
    }

    /// The rotation about `vector` by its length, such as an angular velocity times a time step.
    /// Zero gives the identity, and a vector that is not finite gives NaN.
    #[inline]
    pub fn from_rotation_vector(vector: Vector3<T>) -> Self {
        let half = (vector * number::<T>(0.5)).eval();
        let angle = half.norm();
        if angle < T::epsilon() {
            return Self::from_parts(half, T::one());
        }
        let (sin, cos) = angle.sin_cos();
        Self::from_parts((half / angle * sin).eval(), cos)
    }

    /// The least rotation that takes the direction of `from` to that of `to`. For opposite
    /// directions it is a half turn about some axis at right angles to them.
    ///
    /// It is an error if either vector is zero or not finite.
    pub fn between(from: Vector3<T>, to: Vector3<T>) -> Result<Self, Error> {
        let [from, to] = checks::ends(from, to)?;
        // This is `from × to` and `1 + from · to`, in a form that keeps its digits near a half turn.
        let sum = (from + to).eval();
        let (axis, w) = if sum.norm() > T::epsilon() * number(4.0) {
            (from.cross(sum), sum.norm_squared() * number(0.5))
        } else {
            let (least, _) = from.array().abs().argmin().unwrap_or_default();
            (from.cross(Vector3::unit(least)), T::zero())
        };
        Ok(Self::normalized(Vector4::new(axis[0], axis[1], axis[2], w)))
    }

    /// The rotation that `matrix` applies to a column.
    ///
    /// It is an error if the matrix mirrors, or if its columns are not orthonormal to within 0.001.
    /// That lets in a matrix that was stored as `f32`, or printed with four decimals.
    #[inline]
    pub fn from_matrix(matrix: Matrix3<T>) -> Result<Self, Error> {
        checks::rotation(&matrix, matrix.col(0).cross(matrix.col(1)).dot(matrix.col(2)))?;
        // Each row is the quaternion times four of one of its components. The largest loses least.
        let [[xx, xy, xz], [yx, yy, yz], [zx, zy, zz]] = matrix.to_rows();
        let (zero, one) = (T::zero(), T::one());
        let row = if xx + yy >= zero && xx + zz >= zero && yy + zz >= zero {
            [zy - yz, xz - zx, yx - xy, one + xx + yy + zz]
        } else if xx >= yy && xx >= zz {
            [one + xx - yy - zz, xy + yx, xz + zx, zy - yz]
        } else if yy >= zz {
            [xy + yx, one - xx + yy - zz, yz + zy, xz - zx]
        } else {
            [xz + zx, yz + zy, one - xx - yy + zz, yx - xy]
        };
        Ok(Self::normalized(row.into()))
    }

    #[inline(always)]
    fn from_parts(vector: Vector3<T>, w: T) -> Self {
        let [x, y, z] = vector.into();
        Self { x, y, z, w }
    }

    #[inline(always)]
    fn from_unit(components: Vector4<T>) -> Self {
        Self::from_array(components.into())
    }

    #[inline(always)]
    fn from_array([x, y, z, w]: [T; 4]) -> Self {
        Self { x, y, z, w }
    }

    #[inline(always)]
    fn normalized(components: Vector4<T>) -> Self {
        Self::from_array(quad::over(components.into(), components.norm()))
    }
}

macro_rules! components {
    ($($name:ident $unit:literal),*) => {$(
        #[doc = concat!("The coefficient of `", $unit, "`.")]
        #[inline(always)]
        pub fn $name(self) -> T {
            self.$name
        }
    )*};
}

/// # Reading and combining
impl<T: Real> UnitQuaternion<T> {
    /// The components. The scalar part `w` comes last.
    #[inline]
    pub fn to_xyzw(self) -> [T; 4] {
        [self.x, self.y, self.z, self.w]
    }

    components!(x "i", y "j", z "k");

    /// The scalar part.
    #[inline(always)]
    pub fn w(self) -> T {
        self.w
    }

    /// The vector part: `x`, `y` and `z`.
    #[inline(always)]
    pub fn vector(self) -> Vector3<T> {
        Vector3::new(self.x, self.y, self.z)
    }

    /// The matrix that applies this rotation to a column. For many vectors, it is the faster form.
    #[inline]
    pub fn to_matrix(self) -> Matrix3<T> {
        let (Self { x, y, z, w }, one) = (self, T::one());
        let (x2, y2, z2) = (x + x, y + y, z + z);
        Matrix3::from_rows([
            [one - (y * y2 + z * z2), x * y2 - w * z2, x * z2 + w * y2],
            [x * y2 + w * z2, one - (x * x2 + z * z2), y * z2 - w * x2],
            [x * z2 - w * y2, y * z2 + w * x2, one - (x * x2 + y * y2)],
        ])
    }

    /// The unit axis, and the angle from 0 to π. For the identity, the axis is x.
    pub fn to_axis_angle(self) -> (Vector3<T>, T) {
        let vector = (self.vector() * self.w.signum()).eval();
        let axis = if self.w.is_nan() { vector } else { Vector3::unit(0) };
        (vector.normalize().unwrap_or(axis), self.angle())
    }

    /// The unit axis times the angle. It undoes
    /// [`from_rotation_vector`](Self::from_rotation_vector) for lengths below π.
    pub fn to_rotation_vector(self) -> Vector3<T> {
        let (axis, angle) = self.to_axis_angle();
        (axis * angle).eval()
    }

    /// The angle, from 0 to π.
    #[inline]
    pub fn angle(self) -> T {
        self.vector().norm().atan2(self.w.abs()) * number(2.0)
    }

    /// The angle of the rotation that takes `self` to `other`, from 0 to π.
    #[inline]
    pub fn angle_to(self, other: Self) -> T {
        (other * self.inverse()).angle()
    }

    /// The rotation that undoes this one.
    #[inline]
    #[must_use]
    pub fn inverse(self) -> Self {
        Self::from_array(quad::conjugate(self.to_xyzw()))
    }

    /// The quaternion with its vector part negated, which is the [`inverse`](Self::inverse).
    #[inline]
    #[must_use]
    pub fn conjugate(self) -> Self {
        self.inverse()
    }

    /// Turns at a steady rate, the short way round, from `self` at `t = 0` to `other` at `t = 1`.
    /// Other values of `t` go on along the same arc.
    #[inline]
    #[must_use]
    pub fn slerp(self, other: Self, t: T) -> Self {
        let (from, to) = (Vector4::from(self.to_xyzw()), Vector4::from(other.to_xyzw()));
        let (dot, one) = (from.dot(to), T::one());
        let cos = dot.abs();
        if !(t > T::zero() && t <= one && cos < one) {
            return self.extrapolate(other, t);
        }
        // A small angle is poorly known from its cosine, but between the ends the weights hardly
        // depend on it.
        let cosecant = ((one - cos) * (one + cos)).sqrt().recip();
        let (sin_part, cos_part) = (cos.acos() * t).sin_cos();
        let weight = sin_part * cosecant;
        let sum = (from * (cos_part - cos * weight) + to * weight.copysign(dot)).eval();
        Self::from_unit((sum * drift_correction(sum.norm_squared())).eval())
    }

    /// [`slerp`](Self::slerp) by way of the rotation between the two, which suits any `t`.
    #[inline(never)]
    fn extrapolate(self, other: Self, t: T) -> Self {
        self * Self::from_rotation_vector(
            ((self.inverse() * other).to_rotation_vector() * t).eval(),
        )
    }

    #[inline]
    pub(super) fn rotate(self, vector: Vector3<T>) -> Vector3<T> {
        let twice = self.vector().cross(vector + vector);
        (vector + twice * self.w + self.vector().cross(twice)).eval()
    }
}

/// Composes two rotations: the right one comes first. Rounding does not build up in the length,
/// however long the chain.
impl<T: Real> Mul for UnitQuaternion<T> {
    type Output = Self;

    #[inline]
    fn mul(self, first: Self) -> Self {
        Self::from_array(quad::quaternion_product(self.to_xyzw(), first.to_xyzw()))
    }
}

/// Compares the components exactly, up to a common sign. To allow for rounding, use
/// [`angle_to`](UnitQuaternion::angle_to).
impl<T: Real> PartialEq for UnitQuaternion<T> {
    fn eq(&self, other: &Self) -> bool {
        let (left, right) = (self.to_xyzw(), other.to_xyzw());
        left == right || left == right.map(|component| -component)
    }
}
