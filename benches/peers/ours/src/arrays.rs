//! Reductions, array functions, blocks and broadcasts.

use exprmat::prelude::*;
use harness::{HEAT_RATE, Job, Lane, Output, Precision, Size, Work, widen};

use crate::load::{NAME, dynamic, matrix, matrix_output, vector, vector_output};

pub fn lanes(job: &Job) -> Vec<Lane> {
    let Size { m, n, .. } = job.case.size;
    vec![match job.case.work {
        Work::Distance => {
            let output = Output(f64::NAN, |&out| vec![out]);
            Lane::new(NAME, job.load(matrix::<f64>), output, |out, [a, b]: &[_; 2]| {
                *out = (a - b).norm_squared();
            })
        }
        Work::Gauss if job.case.precision == Precision::F32 => {
            dynamic::<f32, 1>(job, |y, [a]| y.assign((-a.array().square()).exp()))
        }
        Work::Gauss => dynamic::<f64, 1>(job, |y, [a]| y.assign((-a.array().square()).exp())),
        Work::Stencil => dynamic::<f64, 1>(job, move |out, [u]| {
            let at = |i, j| u.block(i, j, m - 2, n - 2);
            out.block_mut(1, 1, m - 2, n - 2).assign(
                at(1, 1) + (at(0, 1) + at(2, 1) + at(1, 0) + at(1, 2) - at(1, 1) * 4.0) * HEAT_RATE,
            );
        }),
        Work::ColSums => {
            let output =
                Output(DRowVector::<f64>::filled(n, f64::NAN), |out| widen(out.as_slice()));
            let a = matrix::<f64>(&job.inputs()[0]);
            Lane::new(NAME, a, output, |out, a| out.assign(a.colwise().sum()))
        }
        Work::RowSums => {
            let a = matrix::<f64>(&job.inputs()[0]);
            Lane::new(NAME, a, vector_output::<f64>(job), |out, a| out.assign(a.rowwise().sum()))
        }
        Work::Layer => {
            let [w, x] = job.load(matrix::<f32>);
            let inputs = (w, x, vector::<f32>(&job.inputs()[2]));
            Lane::new(NAME, inputs, matrix_output::<f32>(job), |y, (w, x, bias)| {
                y.assign(((w * x).colwise() + bias).array().clamp_min(0.0));
            })
        }
        _ => return Vec::new(),
    }]
}
