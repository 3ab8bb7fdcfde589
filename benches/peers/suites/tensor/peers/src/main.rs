//! The peers' lanes. Statistics, `einsum-pair` and attention race NumPy alone.

mod loops;
mod with_eigen;
mod with_ndarray;
mod with_numpy;

use cases::{Job, Operand};
use harness::{Float, Lane};

trait Number: Float + ndarray::NdFloat {}

impl<T: Float + ndarray::NdFloat> Number for T {}

fn load<T: Number>(operand: &Operand) -> Vec<T> {
    operand.values.iter().map(|&value| T::of(value)).collect()
}

fn in_rust<T: Number>(job: &Job) -> [Option<Lane>; 2] {
    let plain =
        if job.a.shape[2] == 3 { loops::lane::<T, 3>(job) } else { loops::lane::<T, 0>(job) };
    [plain, with_ndarray::lane::<T>(job)]
}

fn lanes(job: &Job) -> Vec<Lane> {
    let rust = if job.is_f32 { in_rust::<f32>(job) } else { in_rust::<f64>(job) };
    rust.into_iter().flatten().chain(with_eigen::lane(job)).chain(with_numpy::lanes(job)).collect()
}

fn main() {
    harness::serve_suite("ndarray 0.17, Eigen's Tensor, NumPy", lanes);
}
