//! Symmetric and Hermitian eigenvalues, and the SVD.

use exprmat::Complex;
use exprmat::prelude::*;
use harness::{Job, Lane, Spectral, Work};

use crate::load::{matrix, pairs};
use crate::memory::measured;

pub fn lanes(job: &Job) -> Vec<Lane> {
    let Work::Spectral(work) = job.case.work else { return Vec::new() };
    let (n, parts) = (job.case.size.n, job.inputs());
    let real = || matrix::<f64>(&parts[0]);
    let complex =
        || DMatrix::from_fn(n, n, |i, j| Complex::new(parts[0][(i, j)], parts[1][(i, j)]));
    vec![match work {
        Spectral::Symmetric { vectors: false } => {
            measured(real(), |a| a.symmetric_eigenvalues(), |values| values.as_slice().to_vec())
        }
        Spectral::Symmetric { vectors: true } => measured(
            real(),
            |a| a.symmetric_eigen(),
            |eigen| [eigen.values().as_slice(), eigen.vectors().as_slice()].concat(),
        ),
        Spectral::Hermitian { vectors: false } => {
            measured(complex(), |a| a.symmetric_eigenvalues(), |values| values.as_slice().to_vec())
        }
        Spectral::Hermitian { vectors: true } => measured(
            complex(),
            |a| a.symmetric_eigen(),
            |eigen| [eigen.values().as_slice(), &pairs(eigen.vectors().as_slice())].concat(),
        ),
        Spectral::Svd { vectors: false } => {
            measured(real(), |a| a.singular_values(), |values| values.as_slice().to_vec())
        }
        Spectral::Svd { vectors: true } => measured(
            real(),
            |a| a.svd(),
            |svd| {
                [svd.singular_values().as_slice(), svd.u().as_slice(), svd.v().as_slice()].concat()
            },
        ),
        _ => return Vec::new(),
    }]
}
