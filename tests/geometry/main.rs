//! Rotations, transforms and cameras.

mod cameras;
mod common;
mod euler;
mod plane;
mod quaternions;
mod transforms;
