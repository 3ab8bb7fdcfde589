//! `par_assign`, and the `assign` that it is measured against.

use exprmat::prelude::*;
use harness::{Job, Lane, Work};

use crate::load::{matrix, matrix_output};

type Body = fn(&mut DMatrix<f64>, &[DMatrix<f64>; 2]);

pub fn lanes(job: &Job) -> Vec<Lane> {
    let bodies: [Body; 2] = match job.case.work {
        Work::Gemm => [|c, [a, b]| c.par_assign(a * b), |c, [a, b]| c.assign(a * b)],
        Work::Axpy => [|c, [a, b]| c.par_assign(a + b * 2.0), |c, [a, b]| c.assign(a + b * 2.0)],
        _ => return Vec::new(),
    };
    let lane = |(name, body)| Lane::new(name, job.load(matrix), matrix_output(job), body);
    ["par_assign", "assign"].into_iter().zip(bodies).map(lane).collect()
}
