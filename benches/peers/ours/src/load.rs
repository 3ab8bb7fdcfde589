//! Moves the harness's data into exprmat's own storage, and results back out.

use std::marker::PhantomData;

use exprmat::Complex;
use exprmat::prelude::*;
use harness::fixed::Format;
use harness::{Data, Float, Job, Lane, Output, widen};

pub const NAME: &str = "exprmat";
pub const REGULAR: &str = "the input is regular";

pub fn matrix<T: Float + Scalar>(data: &Data) -> DMatrix<T> {
    DMatrix::<T>::from_fn(data.rows, data.cols, |i, j| T::of(data[(i, j)]))
}

pub fn vector<T: Float + Scalar>(data: &Data) -> DVector<T> {
    DVector::<T>::from_fn(data.rows, |i, _| T::of(data.values[i]))
}

pub fn matrix_output<T: Float + Scalar>(job: &Job) -> Output<DMatrix<T>> {
    Output(matrix(&job.blank()), |out| widen(out.as_slice()))
}

pub fn vector_output<T: Float + Scalar>(job: &Job) -> Output<DVector<T>> {
    Output(vector(&job.blank()), |out| widen(out.as_slice()))
}

/// A lane whose `N` operands and result are all dynamic matrices.
pub fn dynamic<T: Float + Scalar, const N: usize>(
    job: &Job,
    body: impl FnMut(&mut DMatrix<T>, &[DMatrix<T>; N]) + 'static,
) -> Lane {
    Lane::new(NAME, job.load(matrix::<T>), matrix_output(job), body)
}

/// A lane from `N` dynamic matrices and then a vector, to a vector.
pub fn with_vector<const N: usize>(
    job: &Job,
    body: impl FnMut(&mut DVector<f64>, &([DMatrix<f64>; N], DVector<f64>)) + 'static,
) -> Lane {
    Lane::new(NAME, (job.load(matrix), vector(&job.inputs()[N])), vector_output(job), body)
}

/// Two ways to load the operand at a position: as a matrix, and as a vector.
pub fn operands(job: &Job) -> (impl Fn(usize) -> DMatrix<f64>, impl Fn(usize) -> DVector<f64>) {
    (|at: usize| matrix(&job.inputs()[at]), |at: usize| vector(&job.inputs()[at]))
}

/// A lane from any inputs to a matrix.
pub fn to_matrix<I: 'static>(
    job: &Job,
    inputs: I,
    body: impl FnMut(&mut DMatrix<f64>, &I) + 'static,
) -> Lane {
    Lane::new(NAME, inputs, matrix_output(job), body)
}

/// A lane from any inputs to a vector.
pub fn to_vector<I: 'static>(
    job: &Job,
    inputs: I,
    body: impl FnMut(&mut DVector<f64>, &I) + 'static,
) -> Lane {
    Lane::new(NAME, inputs, vector_output(job), body)
}

/// Lists complex entries, with each real part before its imaginary part.
pub fn pairs(entries: &[Complex<f64>]) -> Vec<f64> {
    entries.iter().flat_map(|z| [z.re, z.im]).collect()
}

pub struct Inline<T, const R: usize, const C: usize>(PhantomData<T>);

impl<T: Float + Scalar, const R: usize, const C: usize> Format for Inline<T, R, C> {
    type Matrix = SMatrix<T, R, C>;

    fn load(data: &Data) -> Self::Matrix {
        SMatrix::<T, R, C>::from_col_major(R, C, &data.to_vec()).expect("the shape fits")
    }

    fn entries(matrix: &Self::Matrix) -> Vec<f64> {
        widen(matrix.as_slice())
    }
}
