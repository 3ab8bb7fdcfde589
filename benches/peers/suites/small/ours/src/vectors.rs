//! Vectors, as `small` values and as lazy types.

use cases::{FACTOR, Job};
use exprmat::prelude::*;
use exprmat::small::Vector;
use harness::Lane;

use crate::Number;

macro_rules! both {
    ($job:ident, $n:tt, |$a:ident, $b:ident| $small:expr, $lazy:expr) => {
        forms!(
            $job,
            "small" |$a: Vector<T, $n>, $b: Vector<T, $n>| $small,
            "lazy" |$a: SVector<T, $n>, $b: SVector<T, $n>| $lazy
        )
    };
}

fn sized<T: Number, const N: usize>(job: &Job) -> Vec<Lane> {
    match job.op.as_str() {
        "add" => both!(job, N, |a, b| a + b, (a + b).eval()),
        "scale" => both!(job, N, |a, b| a * T::of(FACTOR), (a * T::of(FACTOR)).eval()),
        "axpy" => both!(job, N, |a, b| a + b * T::of(FACTOR), (a + b * T::of(FACTOR)).eval()),
        "neg" => both!(job, N, |a, b| -a, (-a).eval()),
        "lerp" => {
            both!(job, N, |a, b| a.lerp(b, T::of(FACTOR)), (a + (b - a) * T::of(FACTOR)).eval())
        }
        "cwise-mul" => both!(job, N, |a, b| a.cwise_mul(b), a.cwise_mul(b).eval()),
        "dot" => both!(job, N, |a, b| a.dot(b), a.dot(b)),
        "norm" => both!(job, N, |a, b| a.norm(), a.norm()),
        "distance" => both!(job, N, |a, b| a.distance(b), (a - b).norm()),
        "normalize" => both!(job, N, |a, b| a.normalize().unwrap(), a.normalize().unwrap()),
        "outer" => both!(job, N, |a, b| a * b.t(), (a * b.t()).eval()),
        op => unreachable!("{op}"),
    }
}

pub fn lanes<T: Number>(job: &Job) -> Vec<Lane> {
    match job.kind.as_str() {
        "vec3" if job.op == "cross" => both!(job, 3, |a, b| a.cross(b), a.cross(b)),
        "vec2" => sized::<T, 2>(job),
        "vec3" => sized::<T, 3>(job),
        _ => sized::<T, 4>(job),
    }
}
