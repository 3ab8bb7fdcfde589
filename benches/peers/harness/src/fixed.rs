//! The loops round a fixed-size formula, which every Rust library shares.
//!
//! One 4x4 product is too short to time, and a compiler would hoist it out of a loop. So a run
//! covers [`COUNT`] different matrices: independent ones for throughput, or a chain for latency.

use std::array::from_fn;
use std::hint::black_box;

use crate::{Data, Form, Job, Lane, Output};

/// The number of matrices in an array, and of steps in a chain.
pub const COUNT: usize = 256;

/// Converts a library's fixed matrix from and to column-major entries.
pub trait Format: 'static {
    /// The library's type.
    type Matrix: Copy;
    /// Makes a matrix.
    fn load(data: &Data) -> Self::Matrix;
    /// Reads a matrix.
    fn entries(matrix: &Self::Matrix) -> Vec<f64>;
}

/// All of a lane's matrices in one aligned block, so that no lane is luckier with the allocator.
#[repr(C, align(64))]
struct Batch<M> {
    out: [M; COUNT],
    a: [M; COUNT],
    b: [M; COUNT],
    c: [M; COUNT],
}

fn blank<F: Format>(job: &Job) -> F::Matrix {
    let (rows, cols) = job.case.output_shape();
    F::load(&Data::from_fn(rows, cols, |_, _| f64::NAN))
}

fn operands<F: Format>(job: &Job, position: usize) -> [F::Matrix; COUNT] {
    from_fn(|index| F::load(&job.sets[index % job.sets.len()][position]))
}

fn batch<F: Format>(job: &Job) -> Box<Batch<F::Matrix>> {
    let [a, b, c] = from_fn(|position| operands::<F>(job, position));
    Box::new(Batch { out: [blank::<F>(job); COUNT], a, b, c })
}

/// A lane that calls `body(out, a, b, c)` on each set of operands.
pub fn array<F: Format<Matrix = M>, M: Copy + 'static>(
    job: &Job,
    name: &str,
    body: impl Fn(&mut M, &M, &M, &M) + 'static,
) -> Lane {
    let output = Output(batch::<F>(job), |batch| batch.out.iter().flat_map(F::entries).collect());
    Lane::new(name, (), output, move |batch, ()| {
        let Batch { out, a, b, c } = &mut **batch;
        for index in 0..COUNT {
            body(&mut out[index], &a[index], &b[index], &c[index]);
            // Keeps LLVM from vectorising across the matrices, which would time its shuffles too.
            black_box(());
        }
    })
}

/// A lane that repeats `m = step(m, b, c)`, with a new `b` and `c` at each step.
pub fn chain<F: Format<Matrix = M>, M: Copy + 'static>(
    job: &Job,
    name: &str,
    step: impl Fn(&M, &M, &M) -> M + 'static,
) -> Lane {
    let output = Output(batch::<F>(job), |batch| F::entries(&batch.out[0]));
    Lane::new(name, job.case.count(), output, move |batch, &steps| {
        let mut m = batch.a[0];
        for (b, c) in batch.b[..steps].iter().zip(&batch.c) {
            m = step(&m, b, c);
        }
        batch.out[0] = m;
    })
}

/// An [`array`] or a [`chain`], as the job asks, for a library whose operators return their result.
/// Mark `formula` as `#[inline(always)]`: it is used in two loops.
pub fn lane<F: Format<Matrix = M>, M: Copy + 'static>(
    job: &Job,
    name: &str,
    formula: impl Fn(&M, &M, &M) -> M + 'static,
) -> Lane {
    match job.case.form {
        Form::Chain => chain::<F, M>(job, name, formula),
        _ => array::<F, M>(job, name, move |out, a, b, c| *out = formula(a, b, c)),
    }
}

/// A lane that computes `solve(a, b)` for each matrix, of format `A`, and vector, of format `V`.
pub fn solves<A: Format, V: Format>(
    job: &Job,
    name: &str,
    solve: impl Fn(&A::Matrix, &V::Matrix) -> V::Matrix + 'static,
) -> Lane {
    let inputs = (operands::<A>(job, 0), operands::<V>(job, 1));
    let output = Output([blank::<V>(job); COUNT], |all| all.iter().flat_map(V::entries).collect());
    Lane::new(name, inputs, output, move |x, (a, b)| {
        for index in 0..COUNT {
            x[index] = solve(&a[index], &b[index]);
        }
    })
}
