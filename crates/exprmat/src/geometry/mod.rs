//! Rotations, transforms and cameras.
//!
//! Angles are in radians, and space is right-handed: a positive angle turns counterclockwise when
//! its axis points at you. Vectors are columns, so `a * b` applies `b` first. Every type here is
//! `Copy`, every result is owned, and nothing allocates.
//!
//! | To | Use |
//! | --- | --- |
//! | Rotate | [`UnitQuaternion`], [`Rotation2`] |
//! | Rotate and then translate | [`Rigid3`], [`Rigid2`] |
//! | Also scale, shear or mirror | [`Affine3`], [`Affine2`] |
//! | Make a camera | [`look_at`], [`perspective`], [`orthographic`], [`project_point`] |
//! | Make a left-handed camera | [`look_at_lh`], [`perspective_lh`], [`orthographic_lh`] |
//! | Hand a 4x4 to a graphics API | [`as_cols_array`](crate::Matrix::as_cols_array) |
//!
//! ```
//! use exprmat::geometry::{Rigid3, UnitQuaternion};
//! use exprmat::prelude::*;
//!
//! let quarter_turn = UnitQuaternion::from_axis_angle(Vector3::unit(2), 90f64.to_radians())?;
//! let pose = Rigid3::new(quarter_turn, vector![10.0, 0.0, 0.0]);
//! let moved = pose.transform_point(vector![1.0, 0.0, 0.0]);
//! assert!(moved.approx_eq(vector![10.0, 1.0, 0.0], 0.0, 1e-15));
//! # Ok::<(), exprmat::Error>(())
//! ```

mod affine;
mod camera;
mod cast;
mod checks;
mod euler;
mod homogeneous;
mod left_handed;
mod print;
mod quaternion;
#[cfg(feature = "serde")]
mod restore;
mod rigid;
mod rotation;
mod rotation2;

pub use affine::{Affine, Affine2, Affine3};
pub use camera::{DepthRange, look_at, orthographic, perspective, project_point};
pub use left_handed::{look_at_lh, orthographic_lh, perspective_lh};
pub use quaternion::UnitQuaternion;
pub use rigid::{Rigid, Rigid2, Rigid3};
pub use rotation::Rotation;
pub use rotation2::Rotation2;

use crate::Real;

/// A constant of the scalar type.
#[inline(always)]
fn number<T: Real>(value: f64) -> T {
    T::from(value).expect("a real scalar holds small constants")
}
