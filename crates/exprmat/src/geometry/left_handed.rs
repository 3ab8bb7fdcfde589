//! Cameras whose view space is left-handed: they look down +z, with x right and y up.

use super::{DepthRange, look_at, orthographic, perspective};
use crate::{Error, Matrix4, PartsMut, Real, Vector3};

/// [`look_at`] for a left-handed world, as in Direct3D and Unity. In its view space the camera is at
/// the origin and looks down +z, with x right and y up. The errors are the same.
///
/// ```
/// use exprmat::geometry::{DepthRange, look_at_lh, perspective_lh};
/// use exprmat::prelude::*;
///
/// let view = look_at_lh(vector![0.0, 0.0, -5.0], Vector3::zeros(), Vector3::unit(1))?;
/// let projection = perspective_lh(90f32.to_radians(), 2.0, 1.0, 9.0, DepthRange::ZeroToOne)?;
/// let on_screen = (projection * view).eval().transform_point(vector![5.0, 5.0, 0.0]);
/// assert!(on_screen.approx_eq(vector![0.5, 1.0, 0.9], 0.0, 1e-6));
/// # Ok::<(), exprmat::Error>(())
/// ```
pub fn look_at_lh<T: Real>(
    eye: Vector3<T>,
    target: Vector3<T>,
    up: Vector3<T>,
) -> Result<Matrix4<T>, Error> {
    // A half turn about y.
    let mut view = look_at(eye, target, up)?;
    for i in [0, 2] {
        negate(view.row_mut(i));
    }
    Ok(view)
}

/// [`perspective`] from the left-handed view space of [`look_at_lh`]. The errors are the same.
pub fn perspective_lh<T: Real>(
    fov_y: T,
    aspect: T,
    near: T,
    far: T,
    depth: DepthRange,
) -> Result<Matrix4<T>, Error> {
    perspective(fov_y, aspect, near, far, depth).map(after_mirror_in_z)
}

/// [`orthographic`] from the left-handed view space of [`look_at_lh`]. The errors are the same.
pub fn orthographic_lh<T: Real>(
    left: T,
    right: T,
    bottom: T,
    top: T,
    near: T,
    far: T,
    depth: DepthRange,
) -> Result<Matrix4<T>, Error> {
    orthographic(left, right, bottom, top, near, far, depth).map(after_mirror_in_z)
}

fn after_mirror_in_z<T: Real>(mut projection: Matrix4<T>) -> Matrix4<T> {
    negate(projection.col_mut(2));
    projection
}

/// Negates each entry, and makes no negative zeros.
fn negate<'a, T: Real>(entries: impl IntoIterator<Item = &'a mut T>) {
    entries.into_iter().for_each(|entry| *entry = T::zero() - *entry);
}
