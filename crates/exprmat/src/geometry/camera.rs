//! View and projection matrices.

use core::f64::consts::PI;

use super::{Affine3, checks, number};
use crate::{Error, Expr, Matrix3, Matrix4, Real, Reduce, Vector3, Vectors};

/// The depths that a projection gives the near and the far plane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DepthRange {
    /// Near is 0 and far is 1, as in WebGPU, Vulkan, Metal and Direct3D.
    ZeroToOne,
    /// Near is -1 and far is 1, as in OpenGL and WebGL.
    MinusOneToOne,
    /// Near is 1 and far is 0. This "reversed z" makes the best use of a floating-point depth buffer.
    OneToZero,
}

impl DepthRange {
    fn near_and_far<T: Real>(self) -> (T, T) {
        match self {
            Self::ZeroToOne => (T::zero(), T::one()),
            Self::MinusOneToOne => (-T::one(), T::one()),
            Self::OneToZero => (T::one(), T::zero()),
        }
    }
}

/// The view matrix of a camera at `eye` that faces `target`. It takes the world to a right-handed
/// view space, where the camera is at the origin and looks down -z, with x right and y up.
///
/// `up` need not be a unit vector, nor at right angles to the line of sight. It is an error if it
/// is zero or along that line, if `eye` is `target`, or if anything is not finite.
///
/// ```
/// use exprmat::geometry::{DepthRange, look_at, perspective, project_point};
/// use exprmat::prelude::*;
///
/// let view = look_at(vector![0.0, 0.0, 5.0], Vector3::zeros(), Vector3::unit(1))?;
/// let projection = perspective(90f32.to_radians(), 2.0, 1.0, 9.0, DepthRange::ZeroToOne)?;
/// let camera = (projection * view).eval();
///
/// let on_screen = project_point(camera, vector![5.0, 5.0, 0.0]);
/// assert!(on_screen.approx_eq(vector![0.5, 1.0, 0.9], 0.0, 1e-6));
/// let uniform: &[f32; 16] = camera.as_cols_array();
/// # Ok::<(), exprmat::Error>(())
/// ```
pub fn look_at<T: Real>(
    eye: Vector3<T>,
    target: Vector3<T>,
    up: Vector3<T>,
) -> Result<Matrix4<T>, Error> {
    let back = (eye - target).eval();
    let back = checks::direction(
        back,
        "cannot aim a camera whose eye and target are the same or not finite",
    )?;
    let up = checks::direction(up, "cannot aim a camera whose up vector is zero or not finite")?;
    let right = up.cross(back);
    checks::require(
        right.norm() > T::epsilon() * number(8.0),
        "cannot aim a camera whose up vector lies along its line of sight",
    )?;
    // A short `right` is partly rounding, so it is found again from two axes that are square.
    let up = back.cross(right).normalize()?;
    let axes = Matrix3::from_rows([up.cross(back), up, back].map(Into::into));
    in_range(Affine3::new(axes, (-(axes * eye)).eval()).to_matrix())
}

/// A perspective projection from the right-handed view space of [`look_at`]. After the division
/// by w, x and y run from -1 to 1, with y up, and z runs over `depth`.
///
/// `fov_y` is the whole vertical angle of view, between 0 and π. `aspect` is width over height.
/// `near` and `far` are distances in front of the camera, with `0 < near < far`, and `far` may be
/// infinite. Anything else is an error.
pub fn perspective<T: Real>(
    fov_y: T,
    aspect: T,
    near: T,
    far: T,
    depth: DepthRange,
) -> Result<Matrix4<T>, Error> {
    let (zero, one) = (T::zero(), T::one());
    let endless = far == T::infinity();
    checks::finite(&[fov_y, aspect, near, if endless { near } else { far }], NOT_FINITE)?;
    checks::require(
        zero < fov_y && fov_y < number(PI),
        "cannot project with this angle of view: it must be between 0 and π, in radians",
    )?;
    checks::require(aspect > zero, "cannot project with this aspect ratio: it must be positive")?;
    checks::require(
        zero < near && near < far,
        "cannot project between these planes: near must be positive, and less than far",
    )?;
    let (focal, (near_depth, far_depth)) =
        ((fov_y * number(0.5)).tan().recip(), depth.near_and_far::<T>());
    let offset = (near_depth - far_depth) * near * if endless { one } else { far / (far - near) };
    in_range(Matrix4::from_rows([
        [focal / aspect, zero, zero, zero],
        [zero, focal, zero, zero],
        [zero, zero, offset / far - far_depth, offset],
        [zero, zero, -one, zero],
    ]))
}

/// An orthographic projection from the right-handed view space of [`look_at`]. It takes `left` and
/// `bottom` to -1, `right` and `top` to 1, and the distances `near` and `far` in front of the
/// camera to the ends of `depth`.
///
/// A pair may be in either order, so `bottom > top` suits pixels that count downward. It is an
/// error if a pair is equal, or if anything is not finite.
pub fn orthographic<T: Real>(
    left: T,
    right: T,
    bottom: T,
    top: T,
    near: T,
    far: T,
    depth: DepthRange,
) -> Result<Matrix4<T>, Error> {
    // The scale and the shift that take `from` to `start` and `to` to `end`.
    let stretch = |from: T, to: T, (start, end): (T, T)| {
        checks::finite(&[to - from], NOT_FINITE)?;
        checks::require(from != to, "cannot project a box with no width, height or depth")?;
        Ok::<_, Error>(((end - start) / (to - from), (start * to - end * from) / (to - from)))
    };
    let (zero, screen) = (T::zero(), (-T::one(), T::one()));
    let (x, y) = (stretch(left, right, screen)?, stretch(bottom, top, screen)?);
    let z = stretch(-near, -far, depth.near_and_far())?;
    in_range(Matrix4::from_rows([
        [x.0, zero, zero, x.1],
        [zero, y.0, zero, y.1],
        [zero, zero, z.0, z.1],
        [zero, zero, zero, T::one()],
    ]))
}

const NOT_FINITE: &str = "cannot project with a size or an angle that is not finite";

fn in_range<T: Real>(matrix: Matrix4<T>) -> Result<Matrix4<T>, Error> {
    checks::finite(matrix.as_slice(), "cannot make the camera's matrix: an entry overflows")?;
    Ok(matrix)
}

/// Applies `matrix` to a point, and divides by w. With the inverse matrix, it goes back.
///
/// Nothing is clipped: a point level with the eye of a perspective camera gives infinities or NaN.
#[inline]
pub fn project_point<T: Real>(matrix: Matrix4<T>, point: Vector3<T>) -> Vector3<T> {
    matrix.transform_point(point)
}

impl<T: crate::Entry> Matrix4<T> {
    /// The 16 entries where they lie, column after column, as GLSL, WGSL and Metal take a 4x4.
    #[inline]
    pub fn as_cols_array(&self) -> &[T; 16] {
        self.as_slice().first_chunk().expect("a 4x4 has 16 entries")
    }
}
