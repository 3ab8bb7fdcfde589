//! Work inside `exprmat::parallel`, and the same work outside it.

use exprmat::prelude::*;
use harness::{Job, Lane, Work};

use crate::load::{REGULAR, matrix, matrix_output};

type Body = fn(&mut DMatrix<f64>, &[DMatrix<f64>; 2]);

pub fn lanes(job: &Job) -> Vec<Lane> {
    let body: Body = match job.case.work {
        Work::Gemm => |c, [a, b]| c.assign(a * b),
        Work::Lu => |x, [a, b]| *x = a.lu().expect(REGULAR).solve(b),
        Work::Cholesky => |x, [a, b]| *x = a.cholesky().expect(REGULAR).solve(b),
        Work::Qr => |x, [a, b]| *x = a.qr().solve(b).expect(REGULAR),
        _ => return Vec::new(),
    };
    vec![
        Lane::new("parallel", job.load(matrix), matrix_output(job), move |out, inputs| {
            exprmat::parallel(|| body(out, inputs));
        }),
        Lane::new("one core", job.load(matrix), matrix_output(job), body),
    ]
}
