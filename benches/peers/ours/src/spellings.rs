//! Formulas as on paper, each followed by its rival: our own best spelling.

use exprmat::generate::identity;
use exprmat::prelude::*;
use harness::{Data, Formula, Job, Lane, Output, Size, Work, widen};

use crate::load::{self, dynamic, matrix_output, operands, to_matrix, with_vector};

const BEST: &str = "best spelling";

pub fn lanes(job: &Job) -> Vec<Lane> {
    let Work::Formula(formula) = job.case.work else { return Vec::new() };
    let (Size { m, n, .. }, (matrix, vector)) = (job.case.size, operands(job));
    let output = || matrix_output::<f64>(job);
    match formula {
        Formula::Reflection => {
            let mut w = DRowVector::<f64>::zeros(n);
            vec![
                to_matrix(job, (vector(0), matrix(1)), move |out, (v, a)| {
                    out.assign((identity::<f64>(m, m) - 2.0 * v * v.t()) * a);
                }),
                Lane::new(BEST, (vector(0), matrix(1)), output(), move |out, (v, a)| {
                    w.assign(v.t() * a * 2.0);
                    out.assign(a - v * &w);
                }),
            ]
        }
        Formula::Kronecker => {
            let square = |data: Data| load::matrix::<f64>(&Data { rows: n, cols: n, ..data });
            let inputs = (matrix(0), square(job.inputs()[1].clone()));
            let output = Output(square(job.blank()), |out| widen(out.as_slice()));
            vec![
                with_vector::<1>(job, move |out, ([d], v)| {
                    let i = identity::<f64>(n, n);
                    out.assign((i.kronecker(d) + d.kronecker(i)) * v);
                }),
                Lane::new(BEST, inputs, output, |out, (d, v)| out.assign(d * v + v * d.t())),
            ]
        }
        Formula::SharedProduct => {
            let mut p = DMatrix::<f64>::zeros(n, n);
            vec![
                dynamic::<f64, 2>(job, |out, [a, b]| {
                    let p = a * b;
                    out.assign(p + p.t());
                }),
                Lane::new(BEST, (matrix(0), matrix(1)), output(), move |out, (a, b)| {
                    p.assign(a * b);
                    out.assign(&p + p.t());
                }),
            ]
        }
        Formula::ProductSum => {
            let (mut left, mut right) = (DRowVector::<f64>::zeros(n), DVector::<f64>::zeros(n));
            vec![
                dynamic::<f64, 2>(job, |out, [a, b]| out[(0, 0)] = (a * b).sum()),
                Lane::new(BEST, (matrix(0), matrix(1)), output(), move |out, (a, b)| {
                    left.assign(a.colwise().sum());
                    right.assign(b.rowwise().sum());
                    out[(0, 0)] = left.t().dot(&right);
                }),
            ]
        }
        _ => Vec::new(),
    }
}
