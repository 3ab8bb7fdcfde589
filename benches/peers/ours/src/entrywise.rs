//! Sums of dynamic matrices.

use exprmat::prelude::*;
use harness::{Job, Lane, Work};

use crate::load::dynamic;

pub fn lanes(job: &Job) -> Vec<Lane> {
    vec![match job.case.work {
        Work::Axpy => dynamic::<f64, 2>(job, |out, [a, b]| out.assign(a + b * 2.0)),
        Work::Sum5 => dynamic::<f64, 5>(job, |out, [a, b, c, d, e]| out.assign(a + b + c + d + e)),
        Work::AddT => dynamic::<f64, 2>(job, |out, [a, b]| out.assign(a + b.t())),
        _ => return Vec::new(),
    }]
}
