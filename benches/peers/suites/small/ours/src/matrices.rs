//! Square matrices, as `small` values and as lazy types.

use cases::{FACTOR, Job};
use exprmat::prelude::*;
use exprmat::small::Mat;
use harness::Lane;

use crate::Number;
use crate::items::Factors;

/// `a` has the side `$n`, and `b` is `$r` by `$c`.
macro_rules! both {
    ($job:ident, $n:tt, $r:tt, $c:tt, |$a:ident, $b:ident| $small:expr, $lazy:expr) => {
        forms!(
            $job,
            "small" |$a: Mat<T, $n, $n>, $b: Mat<T, $r, $c>| $small,
            "lazy" |$a: SMatrix<T, $n, $n>, $b: SMatrix<T, $r, $c>| $lazy
        )
    };
}

fn sized<T: Number, const N: usize>(job: &Job) -> Vec<Lane> {
    match job.op.as_str() {
        "add" => both!(job, N, N, N, |a, b| a + b, (a + b).eval()),
        "scale" => both!(job, N, N, N, |a, b| a * T::of(FACTOR), (a * T::of(FACTOR)).eval()),
        "transpose" => both!(job, N, N, N, |a, b| a.t(), a.t().eval()),
        "mul" => both!(job, N, N, N, |a, b| a * b, (a * b).eval()),
        "mul-vec" => both!(job, N, N, 1, |a, b| a * b, (a * b).eval()),
        "t-mul-vec" => both!(job, N, N, 1, |a, b| a.t() * b, (a.t() * b).eval()),
        "determinant" => both!(job, N, N, N, |a, b| a.determinant(), a.determinant()),
        "inverse" => both!(job, N, N, N, |a, b| a.inverse().unwrap(), a.inverse().unwrap()),
        "solve" => both!(job, N, N, 1, |a, b| a.solve(b).unwrap(), a.solve(b).unwrap()),
        op => unreachable!("{op}"),
    }
}

pub fn lanes<T: Number>(job: &Job) -> Vec<Lane> {
    match (job.op.as_str(), job.kind.as_str()) {
        ("cholesky-solve", _) => both!(
            job,
            3,
            3,
            1,
            |a, b| a.cholesky().unwrap().solve(b),
            a.cholesky().unwrap().solve(b)
        ),
        ("eigen", _) => forms!(job, "small" |a: Mat<T, 3, 3>, b: T| {
            let eigen = a.symmetric_eigen().unwrap();
            Factors(*eigen.vectors(), *eigen.values(), *eigen.vectors())
        }),
        ("svd", _) => forms!(job, "small" |a: Mat<T, 3, 3>, b: T| {
            let svd = a.svd().unwrap();
            Factors(*svd.u(), *svd.singular_values(), *svd.v())
        }),
        ("point", _) => {
            both!(job, 4, 3, 1, |a, b| a.transform_point(b), a.transform_point(b.eval()))
        }
        ("vector", _) => {
            both!(job, 4, 3, 1, |a, b| a.transform_vector(b), a.transform_vector(b.eval()))
        }
        (_, "mat2") => sized::<T, 2>(job),
        (_, "mat3") => sized::<T, 3>(job),
        _ => sized::<T, 4>(job),
    }
}
