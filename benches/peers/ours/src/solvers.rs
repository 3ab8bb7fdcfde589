//! Factorisations with a solve, and the fixed inverse.

use exprmat::prelude::*;
use harness::{Form, Job, Lane, Precision, Work, fixed};

use crate::load::{Inline, NAME, REGULAR, with_vector};

type Six<const C: usize> = SMatrix<f64, 6, C>;

fn six(job: &Job, solve: impl Fn(&Six<6>, &Six<1>) -> Six<1> + 'static) -> Lane {
    fixed::solves::<Inline<f64, 6, 6>, Inline<f64, 6, 1>>(job, NAME, solve)
}

pub fn lanes(job: &Job) -> Vec<Lane> {
    vec![match (job.case.work, job.case.form, job.case.size.n) {
        (Work::Lu, Form::Dynamic, _) => {
            with_vector::<1>(job, |x, ([a], b)| *x = a.lu().expect(REGULAR).solve(b))
        }
        (Work::Cholesky, Form::Dynamic, _) => {
            with_vector::<1>(job, |x, ([a], b)| *x = a.cholesky().expect(REGULAR).solve(b))
        }
        (Work::Qr, Form::Dynamic, _) => {
            with_vector::<1>(job, |x, ([a], b)| *x = a.qr().solve(b).expect(REGULAR))
        }
        (Work::Lu, _, 6) => six(job, |a, b| a.lu().expect(REGULAR).solve(b)),
        (Work::Cholesky, _, 6) => six(job, |a, b| a.cholesky().expect(REGULAR).solve(b)),
        (Work::Qr, _, 6) => six(job, |a, b| a.qr().solve(b).expect(REGULAR)),
        (Work::Inverse, _, 4) if job.case.precision == Precision::F32 => {
            fixed::lane::<Inline<f32, 4, 4>, _>(
                job,
                NAME,
                #[inline(always)]
                |a, _, _| a.inverse().expect(REGULAR),
            )
        }
        _ => return Vec::new(),
    }]
}
