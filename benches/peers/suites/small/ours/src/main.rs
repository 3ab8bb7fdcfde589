//! exprmat's lanes, in the plain spelling.

// With some features, not all of what the families share is used.
#![cfg_attr(not(all(feature = "matrices", feature = "geometry")), allow(dead_code, unused_macros))]

/// The lanes of an operation, on each kind of type, by value and by reference.
macro_rules! forms {
    ($job:ident, $($kind:literal |$a:ident: $left:ty, $b:ident: $right:ty| $body:expr),+) => {{
        #[allow(unused_variables, clippy::op_ref)]
        let lanes = vec![$(
            cases::each::<crate::Ours, _, _, _>($job, $kind, |&$a: &$left, &$b: &$right| $body),
            cases::each::<crate::Ours, _, _, _>($job, concat!("&", $kind), |$a: &$left, $b: &$right| $body),
        )+];
        lanes
    }};
}

#[cfg(feature = "batches")]
mod batches;
#[cfg(feature = "geometry")]
mod geometry;
mod items;
#[cfg(feature = "matrices")]
mod matrices;
#[cfg(feature = "vectors")]
mod vectors;

use cases::{Item, Job};
use exprmat::Real;
use harness::{Float, Lane};

enum Ours {}

trait Number: Real + Float + Item<Ours> {}

impl<T: Real + Float + Item<Ours>> Number for T {}

#[allow(clippy::extra_unused_type_parameters)]
fn single<T: Number>(job: &Job) -> Vec<Lane> {
    match job.kind.as_str() {
        #[cfg(feature = "vectors")]
        "vec2" | "vec3" | "vec4" => vectors::lanes::<T>(job),
        #[cfg(feature = "matrices")]
        "mat2" | "mat3" | "mat4" => matrices::lanes::<T>(job),
        #[cfg(feature = "geometry")]
        "quat" | "rigid3" | "affine3" => geometry::lanes::<T>(job),
        _ => Vec::new(),
    }
}

fn lanes(job: &Job) -> Vec<Lane> {
    match (job.is("batch"), job.is("f32")) {
        #[cfg(feature = "batches")]
        (true, _) => batches::lanes(job),
        (false, true) => single::<f32>(job),
        #[cfg(feature = "f64")]
        (false, false) => single::<f64>(job),
        #[allow(unreachable_patterns)]
        _ => Vec::new(),
    }
}

fn main() {
    harness::serve_suite(&exprmat::simd_level().to_string(), lanes);
}
