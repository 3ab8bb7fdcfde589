//! glam's lanes. Its types share no trait, so each family is a macro. `Vec3A`, `Mat3A` and
//! `Affine3A` pad each column to four entries.

use cases::{FACTOR, Item, Job, each};
use glam::*;
use harness::{Float, Lane, widen};

use crate::Peer;
use crate::guards::{self, drift, in_range, is_guarded, require, trusted};

macro_rules! items {
    ($from:ident, |$this:ident| $entries:expr, $($type:ty)*) => {$(
        impl Item<Peer> for $type {
            fn read(entries: &[f64]) -> Self {
                Self::$from(&entries.iter().map(|&entry| Float::of(entry)).collect::<Vec<_>>())
            }

            fn entries(&self) -> Vec<f64> {
                let $this = self;
                widen(&$entries)
            }
        }
    )*};
}

items!(from_slice, |v| v.to_array(), Vec2 Vec3 Vec3A Vec4 DVec2 DVec3 DVec4);
items!(from_cols_slice, |m| m.to_cols_array(), Mat2 Mat3 Mat3A Mat4 DMat2 DMat3 DMat4);
items!(from_cols_slice, |m| m.to_cols_array(), Affine3 Affine3A DAffine3);
items!(from_slice, |q| Mat3::from_quat(*q).to_cols_array(), Quat);
items!(from_slice, |q| DMat3::from_quat(*q).to_cols_array(), DQuat);

macro_rules! lane {
    ($job:ident, $left:ident, $right:ty, |$a:pat_param, $b:pat_param| $body:expr) => {
        Some(each::<Peer, _, _, _>(
            $job,
            concat!("glam ", stringify!($left)),
            |$a: &$left, $b: &$right| $body,
        ))
    };
}

macro_rules! vector {
    ($job:ident, $t:ty, $v:ident, $m:ident, $($part:ident)*) => {
        match ($job.op.as_str(), is_guarded($job)) {
            ("add", _) => lane!($job, $v, $v, |a, b| a + b),
            ("scale", _) => lane!($job, $v, $v, |a, _| a * FACTOR as $t),
            ("axpy", _) => lane!($job, $v, $v, |a, b| a + b * FACTOR as $t),
            ("neg", _) => lane!($job, $v, $v, |a, _| -a),
            ("lerp", _) => lane!($job, $v, $v, |a, &b| a.lerp(b, FACTOR as $t)),
            ("cwise-mul", _) => lane!($job, $v, $v, |a, b| a * b),
            ("dot", _) => lane!($job, $v, $v, |a, &b| a.dot(b)),
            ("norm", false) => lane!($job, $v, $v, |a, _| a.length()),
            ("norm", true) => lane!($job, $v, $v, |a, _| in_range(a.length_squared()).sqrt()),
            ("distance", false) => lane!($job, $v, $v, |a, &b| a.distance(b)),
            ("distance", true) => lane!($job, $v, $v, |a, &b| in_range(a.distance_squared(b)).sqrt()),
            ("normalize", false) => lane!($job, $v, $v, |a, _| a.normalize()),
            ("normalize", true) => {
                lane!($job, $v, $v, |a, _| a * in_range(a.length_squared()).sqrt().recip())
            }
            ("outer", _) => lane!($job, $v, $v, |a, b| $m::from_cols($(a * b.$part),*)),
            _ => None,
        }
    };
}

macro_rules! checked {
    ($a:expr, $n:literal) => {
        trusted($a.determinant(), (0..$n).map(|j| $a.col(j).length_squared()))
    };
}

macro_rules! matrix {
    ($job:ident, $t:ty, $m:ident, $v:ident, $n:literal) => {
        match ($job.op.as_str(), is_guarded($job)) {
            ("add", _) => lane!($job, $m, $m, |a, b| a + b),
            ("scale", _) => lane!($job, $m, $m, |a, _| a * FACTOR as $t),
            ("transpose", _) => lane!($job, $m, $m, |a, _| a.transpose()),
            ("mul", _) => lane!($job, $m, $m, |a, b| a * b),
            ("mul-vec", _) => lane!($job, $m, $v, |a, b| a * b),
            ("shared-mul-vec", _) => {
                let a = <$m as Item<Peer>>::read(&$job.a[0]);
                Some(each::<Peer, _, _, _>($job, "glam", move |_: &$t, b: &$v| a * b))
            }
            ("t-mul-vec", _) => lane!($job, $m, $v, |a, b| a.transpose() * b),
            ("determinant", false) => lane!($job, $m, $m, |a, _| a.determinant()),
            ("determinant", true) => lane!($job, $m, $m, |a, _| checked!(a, $n)),
            ("inverse", false) => lane!($job, $m, $m, |a, _| a.inverse()),
            ("inverse", true) => lane!($job, $m, $m, |a, _| {
                checked!(a, $n);
                a.inverse()
            }),
            _ => None,
        }
    };
}

/// The operations that only three dimensions have.
macro_rules! space {
    ($job:ident, $t:ty, $v:ident, $m:ident, $m4:ident, $affine:ident, $q:ident, $from_matrix:ident, $project:ident $point:ident $vector:ident) => {
        match ($job.op.as_str(), $job.kind.as_str(), is_guarded($job)) {
            ("cross", ..) => lane!($job, $v, $v, |a, &b| a.cross(b)),
            ("point", "mat4", _) => lane!($job, $m4, $v, |a, &b| a.$project(b)),
            ("vector", "mat4", _) => lane!($job, $m4, $v, |a, &b| a.$vector(b)),
            ("mul", "quat", false) => lane!($job, $q, $q, |a, b| a * b),
            ("mul", "quat", true) => lane!($job, $q, $q, |a, b| {
                let product = a * b;
                product * drift(product.length_squared())
            }),
            ("rotate", ..) => lane!($job, $q, $v, |a, b| a * b),
            ("inverse", "quat", _) => lane!($job, $q, $t, |a, _| a.inverse()),
            ("axis-angle", ..) => {
                lane!($job, $v, $t, |a, &b| $q::from_axis_angle(a.normalize().into(), b))
            }
            ("rotation-vector", ..) => lane!($job, $v, $t, |&a, _| $q::from_scaled_axis(a.into())),
            ("to-matrix", ..) => lane!($job, $q, $t, |&a, _| $m::from_quat(a)),
            ("from-matrix", _, false) => lane!($job, $m, $t, |a, _| $q::$from_matrix(a)),
            ("from-matrix", _, true) => lane!($job, $m, $t, |a, _| {
                guards::rotation(|i, j| a.col(i).dot(a.col(j)), a.determinant());
                $q::$from_matrix(a).normalize()
            }),
            ("slerp", ..) => lane!($job, $q, $q, |a, &b| a.slerp(b, FACTOR as $t)),
            ("mul", "affine3", _) => lane!($job, $affine, $affine, |a, b| a * b),
            ("point", "affine3", _) => lane!($job, $affine, $v, |a, &b| a.$point(b)),
            ("inverse", "affine3", false) => lane!($job, $affine, $t, |a, _| a.inverse()),
            ("inverse", "affine3", true) => lane!($job, $affine, $t, |a, _| {
                checked!(a.matrix3, 3);
                let inverse = a.inverse();
                require(inverse.translation.is_finite());
                inverse
            }),
            _ => None,
        }
    };
}

#[rustfmt::skip]
#[allow(clippy::useless_conversion, clippy::unnecessary_cast)]
pub fn lanes(job: &Job) -> Vec<Lane> {
    let mut lanes = match (job.kind.as_str(), job.is("f32")) {
        ("vec2", true) => vec![vector!(job, f32, Vec2, Mat2, x y)],
        ("vec3", true) => vec![vector!(job, f32, Vec3, Mat3, x y z), vector!(job, f32, Vec3A, Mat3A, x y z)],
        ("vec4", true) => vec![vector!(job, f32, Vec4, Mat4, x y z w)],
        ("vec2", false) => vec![vector!(job, f64, DVec2, DMat2, x y)],
        ("vec3", false) => vec![vector!(job, f64, DVec3, DMat3, x y z)],
        ("vec4", false) => vec![vector!(job, f64, DVec4, DMat4, x y z w)],
        ("mat2", true) => vec![matrix!(job, f32, Mat2, Vec2, 2)],
        ("mat3", true) => vec![matrix!(job, f32, Mat3, Vec3, 3), matrix!(job, f32, Mat3A, Vec3A, 3)],
        ("mat4", true) => vec![matrix!(job, f32, Mat4, Vec4, 4)],
        ("mat2", false) => vec![matrix!(job, f64, DMat2, DVec2, 2)],
        ("mat3", false) => vec![matrix!(job, f64, DMat3, DVec3, 3)],
        ("mat4", false) => vec![matrix!(job, f64, DMat4, DVec4, 4)],
        _ => Vec::new(),
    };
    if job.is("f32") {
        lanes.push(space!(job, f32, Vec3, Mat3, Mat4, Affine3, Quat, from_mat3, project_point3 transform_point3 transform_vector3));
        lanes.push(space!(job, f32, Vec3A, Mat3A, Mat4, Affine3A, Quat, from_mat3a, project_point3a transform_point3a transform_vector3a));
    } else {
        lanes.push(space!(job, f64, DVec3, DMat3, DMat4, DAffine3, DQuat, from_mat3, project_point3 transform_point3 transform_vector3));
    }
    lanes.into_iter().flatten().collect()
}
