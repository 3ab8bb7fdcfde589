//! Rotations and transforms, which are taken by value.

use cases::{FACTOR, Job, each};
use exprmat::geometry::{Affine3, Rigid3, UnitQuaternion as Quat};
use exprmat::prelude::*;
use exprmat::small::Vec3;
use harness::Lane;

use crate::{Number, Ours};

pub fn lanes<T: Number>(job: &Job) -> Vec<Lane> {
    macro_rules! lane {
        ($body:expr) => {
            vec![each::<Ours, _, _, _>(job, "exprmat", $body)]
        };
    }
    match (job.op.as_str(), job.kind.as_str()) {
        ("mul", "quat") => lane!(|&a: &Quat<T>, &b: &Quat<T>| a * b),
        ("rotate", _) => forms!(
            job,
            "small" |a: Quat<T>, b: Vec3<T>| a.to_owned() * b,
            "lazy" |a: Quat<T>, b: Vector3<T>| a.to_owned() * b
        ),
        ("inverse", "quat") => lane!(|a: &Quat<T>, _: &T| a.inverse()),
        ("axis-angle", _) => lane!(|&a: &Vector3<T>, &b: &T| Quat::from_axis_angle(a, b).unwrap()),
        ("rotation-vector", _) => lane!(|&a: &Vector3<T>, _: &T| Quat::from_rotation_vector(a)),
        ("to-matrix", _) => lane!(|a: &Quat<T>, _: &T| a.to_matrix()),
        ("from-matrix", _) => lane!(|&a: &Matrix3<T>, _: &T| Quat::from_matrix(a).unwrap()),
        ("slerp", _) => lane!(|a: &Quat<T>, &b: &Quat<T>| a.slerp(b, T::of(FACTOR))),
        ("mul", "rigid3") => lane!(|&a: &Rigid3<T>, &b: &Rigid3<T>| a * b),
        ("point", "rigid3") => forms!(job, "small" |a: Rigid3<T>, b: Vec3<T>| b.transformed_by(a)),
        ("inverse", "rigid3") => lane!(|a: &Rigid3<T>, _: &T| a.inverse()),
        ("mul", _) => lane!(|&a: &Affine3<T>, &b: &Affine3<T>| a * b),
        ("point", _) => forms!(job, "small" |a: Affine3<T>, b: Vec3<T>| b.transformed_by(a)),
        ("inverse", _) => lane!(|a: &Affine3<T>, _: &T| a.inverse().unwrap()),
        (op, _) => unreachable!("{op}"),
    }
}
