//! The worker for nalgebra, ndarray, glam and the plain loops.

mod fixed;
#[cfg(feature = "full")]
mod loop_solvers;
#[cfg(feature = "full")]
mod loops;
#[cfg(feature = "full")]
mod slices;
#[cfg(feature = "full")]
mod with_nalgebra;
#[cfg(feature = "full")]
mod with_ndarray;

use harness::{Job, Lane};

fn main() {
    harness::serve("", lanes);
}

fn lanes(job: &Job) -> Vec<Lane> {
    match job.case.work {
        work if work.is_fixed() => fixed::lanes(job),
        #[cfg(feature = "full")]
        _ => [with_nalgebra::lane(job), with_ndarray::lane(job), loops::lane(job)]
            .into_iter()
            .flatten()
            .collect(),
        #[cfg(not(feature = "full"))]
        _ => Vec::new(),
    }
}
