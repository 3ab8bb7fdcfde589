//! Products of dynamic matrices.

use exprmat::prelude::*;
use harness::{Job, Lane, Precision, Work};

use crate::load::{dynamic, with_vector};

pub fn lanes(job: &Job) -> Vec<Lane> {
    vec![match job.case.work {
        Work::Gemm if job.case.precision == Precision::F32 => {
            dynamic::<f32, 2>(job, |out, [a, b]| out.assign(a * b))
        }
        Work::Gemm => dynamic::<f64, 2>(job, |out, [a, b]| out.assign(a * b)),
        Work::Gemv => with_vector::<1>(job, |y, ([a], x)| y.assign(a * x)),
        Work::GemvT => with_vector::<1>(job, |y, ([a], x)| y.assign(a.t() * x)),
        Work::SumProduct => {
            dynamic::<f64, 4>(job, |out, [a, b, c, d]| out.assign((a + b) * (c - d)))
        }
        Work::Abx => with_vector::<2>(job, |y, ([a, b], x)| y.assign(a * b * x)),
        _ => return Vec::new(),
    }]
}
