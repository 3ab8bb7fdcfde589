//! General eigenvalues, and the matrix exponential.

use exprmat::prelude::*;
use harness::{Job, Lane, Spectral, Work};

use crate::load::{matrix, pairs};
use crate::memory::measured;

pub fn lanes(job: &Job) -> Vec<Lane> {
    let Work::Spectral(work) = job.case.work else { return Vec::new() };
    let a = matrix::<f64>(&job.inputs()[0]);
    vec![match work {
        Spectral::General { vectors: false } => {
            measured(a, |a| a.eigenvalues(), |values| pairs(values.as_slice()))
        }
        Spectral::General { vectors: true } => measured(
            a,
            |a| a.eigen(),
            |eigen| pairs(&[eigen.values().as_slice(), eigen.vectors().as_slice()].concat()),
        ),
        Spectral::Expm => measured(a, |a| a.expm(), |exponential| exponential.as_slice().to_vec()),
        _ => return Vec::new(),
    }]
}
