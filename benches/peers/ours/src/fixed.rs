//! Fixed products, with operands by value and by reference.

use exprmat::prelude::*;
use harness::fixed::{array, chain};
use harness::{Float, Form, Job, Lane, Precision, Work};

use crate::load::Inline;

/// Stamps out one formula's two lanes. It is a macro because the formula has a different type for
/// each way of passing its operands.
macro_rules! both_ways {
    ($job:ident, $format:ty, |$a:ident, $b:ident, $c:pat_param| $formula:expr) => {
        match $job.case.form {
            Form::Chain => vec![
                chain::<$format, _>($job, "by value", |&$a, &$b, &$c| $formula.eval()),
                chain::<$format, _>($job, "by reference", |$a, $b, $c| $formula.eval()),
            ],
            _ => vec![
                array::<$format, _>($job, "by value", |out, &$a, &$b, &$c| out.assign($formula)),
                array::<$format, _>($job, "by reference", |out, $a, $b, $c| out.assign($formula)),
            ],
        }
    };
}

fn products<T: Float + Scalar, const N: usize>(job: &Job) -> Vec<Lane> {
    match job.case.work {
        Work::Mul => both_ways!(job, Inline<T, N, N>, |a, b, _| a * b),
        _ => both_ways!(job, Inline<T, N, N>, |a, b, c| a * b + c * T::of(2.0)),
    }
}

pub fn lanes(job: &Job) -> Vec<Lane> {
    use Precision::{F32, F64};
    match (job.case.work, job.case.precision, job.case.size.n) {
        (Work::Mul | Work::MulAdd, F32, 3) => products::<f32, 3>(job),
        (Work::Mul | Work::MulAdd, F32, 4) => products::<f32, 4>(job),
        (Work::Mul | Work::MulAdd, F64, 3) => products::<f64, 3>(job),
        (Work::Mul | Work::MulAdd, F64, 4) => products::<f64, 4>(job),
        (Work::Sandwich, F64, 6) => both_ways!(job, Inline<f64, 6, 6>, |p, f, q| f * p * f.t() + q),
        _ => Vec::new(),
    }
}
