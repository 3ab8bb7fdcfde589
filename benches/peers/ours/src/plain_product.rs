//! The plain product that is raced before any formula.

use harness::{Formula, Job, Lane, Work};

use crate::load::dynamic;

pub fn lanes(job: &Job) -> Vec<Lane> {
    match job.case.work {
        Work::Formula(Formula::Product) => {
            vec![dynamic::<f64, 2>(job, |out, [a, b]| out.assign(a * b))]
        }
        _ => Vec::new(),
    }
}
