//! exprmat's lanes, in the plain spelling.

use cases::{Entries, ITERATIONS, Job, Work, weighed};
use exprmat::prelude::*;
use exprmat::sparse::{CsrMatrix, Krylov};
use exprmat::{ColMajor, Dyn, Order, RowMajor};
use harness::{Lane, Output};

const NAME: &str = "exprmat";

fn compressed(a: &Entries) -> CsrMatrix<f64> {
    CsrMatrix::from_triplets(a.rows, a.cols, a.list.iter().copied()).expect("they are in range")
}

fn dense<O: Order>(job: &Job, transposed: bool, columns: usize) -> Lane {
    let (height, result) = job.heights();
    let x = Matrix::<f64, Dyn, Dyn, O>::from_fn(height, columns, |i, j| job.x[i + j * height]);
    let y = Matrix::<f64, Dyn, Dyn, O>::filled(result, columns, f64::NAN);
    let (inputs, y) = ((compressed(&job.a), x), Output(y, |y| y.eval_as::<ColMajor>().into_vec()));
    match transposed {
        false => Lane::new(NAME, inputs, y, |y, (a, x)| y.assign(a * x)),
        true => Lane::new(NAME, inputs, y, |y, (a, x)| y.assign(a.t() * x)),
    }
}

fn lanes(job: &Job) -> Vec<Lane> {
    let sparse =
        Output(CsrMatrix::zeros(0, 0), |c| weighed(c.nrows(), c.ncols(), c.triplets().collect()));
    let both = || (compressed(&job.a), compressed(&job.b));
    vec![match job.work {
        Work::Dense { transposed, columns, row_major: true } => {
            dense::<RowMajor>(job, transposed, columns)
        }
        Work::Dense { transposed, columns, .. } => dense::<ColMajor>(job, transposed, columns),
        Work::Assemble => Lane::new(NAME, job.a.clone(), sparse, |c, a| *c = compressed(a)),
        Work::Sum => Lane::new(NAME, both(), sparse, |c, (a, b)| *c = (a + b).eval()),
        Work::Product => Lane::new(NAME, both(), sparse, |c, (a, b)| *c = (a * b).eval()),
        Work::Cg => {
            let inputs = (compressed(&job.a), DVector::from_fn(job.x.len(), |i, _| job.x[i]));
            let y = Output(DVector::zeros(0), |y| y.as_slice().to_vec());
            Lane::new(NAME, inputs, y, |y, (a, x)| {
                let ended = Krylov::cg().tolerance(0.0).max_iterations(ITERATIONS).solve(a, x);
                *y = ended.unwrap_err().into_last().expect("it has iterated").into_x();
            })
        }
    }]
}

fn main() {
    harness::serve_suite(&exprmat::simd_level().to_string(), lanes);
}
