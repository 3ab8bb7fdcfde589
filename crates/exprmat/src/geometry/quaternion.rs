//! Rotations of space.

use core::ops::Mul;

use super::rotation::drift_correction;
use super::{checks, number};
use crate::{Error, Expr, Matrix3, Real, Reduce, Vector3, Vector4, Vectors};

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
        Ok(Self::from_parts((axis * sin).eval(), cos))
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
    pub fn from_matrix(matrix: Matrix3<T>) -> Result<Self, Error> {
        let [first, second, third] = matrix.to_cols().map(Vector3::from);
        checks::rotation(&matrix, first.cross(second).dot(third))?;
        // Row `k` is the quaternion times four of its own component `k`. The largest loses least.
        let ([[xx, xy, xz], [yx, yy, yz], [zx, zy, zz]], one) = (matrix.to_rows(), T::one());
        let rows = [
            [one + xx - yy - zz, xy + yx, xz + zx, zy - yz],
            [xy + yx, one - xx + yy - zz, yz + zy, xz - zx],
            [xz + zx, yz + zy, one - xx - yy + zz, yx - xy],
            [zy - yz, xz - zx, yx - xy, one + xx + yy + zz],
        ];
        let largest =
            (0..3).fold(3, |best, k| if rows[k][k] > rows[best][best] { k } else { best });
        Ok(Self::normalized(rows[largest].into()))
    }

    #[inline(always)]
    fn from_parts(vector: Vector3<T>, w: T) -> Self {
        let [x, y, z] = vector.into();
        Self { x, y, z, w }
    }

    #[inline(always)]
    fn from_unit(components: Vector4<T>) -> Self {
        let [x, y, z, w] = components.into();
        Self { x, y, z, w }
    }

    #[inline]
    fn normalized(components: Vector4<T>) -> Self {
        Self::from_unit((components / components.norm()).eval())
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
        Self { x: -self.x, y: -self.y, z: -self.z, w: self.w }
    }

    /// The quaternion with its vector part negated, which is the [`inverse`](Self::inverse).
    #[inline]
    #[must_use]
    pub fn conjugate(self) -> Self {
        self.inverse()
    }

    /// Turns at a steady rate, the short way round, from `self` at `t = 0` to `other` at `t = 1`.
    /// Other values of `t` go on along the same arc.
    #[must_use]
    pub fn slerp(self, other: Self, t: T) -> Self {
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
        let (a, b) = (self, first);
        let product = Vector4::new(
            (a.w * b.x + a.x * b.w) + (a.y * b.z - a.z * b.y),
            (a.w * b.y + a.y * b.w) + (a.z * b.x - a.x * b.z),
            (a.w * b.z + a.z * b.w) + (a.x * b.y - a.y * b.x),
            (a.w * b.w - a.x * b.x) - (a.y * b.y + a.z * b.z),
        );
        Self::from_unit((product * drift_correction(product.norm_squared())).eval())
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
