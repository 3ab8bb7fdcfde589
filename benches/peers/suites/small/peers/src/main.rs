//! The peers' lanes. A stock build has those that take one item at a time; a native one also has
//! those that race batches.

mod guards;
mod with_glam;
mod with_nalgebra;
mod with_ultraviolet;

use cases::Job;
use harness::Lane;

pub enum Peer {}

fn lanes(job: &Job) -> Vec<Lane> {
    if job.is("wide") {
        return with_ultraviolet::lanes(job);
    }
    let nalgebra = match job.is("f32") {
        true => with_nalgebra::lane::<f32>(job),
        false => with_nalgebra::lane::<f64>(job),
    };
    nalgebra.into_iter().chain(with_glam::lanes(job)).collect()
}

fn main() {
    harness::serve_suite("nalgebra 0.35, glam 0.34, ultraviolet 0.10", lanes);
}
