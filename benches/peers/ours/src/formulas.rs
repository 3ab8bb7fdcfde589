//! Formulas with no `inv()`, exactly as on paper, and `solve` on matrices that have a structure.

use exprmat::generate::identity;
use exprmat::prelude::*;
use harness::{Formula, Job, Lane, Work};

use crate::load::{REGULAR, dynamic, operands, to_matrix, to_vector, with_vector};

pub fn lanes(job: &Job) -> Vec<Lane> {
    let Work::Formula(formula) = job.case.work else { return Vec::new() };
    let (n, (matrix, vector)) = (job.case.size.n, operands(job));
    vec![match formula {
        Formula::Gram => dynamic::<f64, 1>(job, |out, [a]| out.assign(a * a.t())),
        Formula::SymmetricSum => {
            dynamic::<f64, 2>(job, |out, [a, b]| out.assign(a * b.t() + b * a.t()))
        }
        Formula::WeightedGram => to_matrix(job, (matrix(0), vector(1)), |out, (x, w)| {
            out.assign(x.t() * w.as_diagonal() * x);
        }),
        Formula::Repeat => dynamic::<f64, 2>(job, |out, [a, b]| out.assign(a * b + a * b)),
        Formula::Factor => dynamic::<f64, 3>(job, |out, [a, b, c]| out.assign(a * b + a * c)),
        Formula::Distribute => {
            with_vector::<3>(job, |out, ([a, b, c], x)| out.assign((a + b * c) * x))
        }
        Formula::Chain => dynamic::<f64, 4>(job, |out, [a, b, c, d]| out.assign(a * b * c * d)),
        Formula::TriangleProduct => dynamic::<f64, 2>(job, |out, [a, b]| out.assign(a.lower() * b)),
        Formula::ProductDiagonal => {
            to_vector(job, (matrix(0), matrix(1)), |out, (a, b)| out.assign((a * b).diagonal()))
        }
        Formula::ProductBlock => {
            let (start, len) = (n / 4, job.case.output_shape().0);
            dynamic::<f64, 2>(job, move |out, [a, b]| {
                out.assign((a * b).block(start, start, len, len));
            })
        }
        Formula::Joseph => dynamic::<f64, 4>(job, move |out, [k, h, p, r]| {
            let a = identity::<f64>(n, n) - k * h;
            out.assign(a * p * a.t() + k * r * k.t());
        }),
        Formula::Solve(_) if n == 1 => {
            with_vector::<1>(job, |x, ([a], b)| *x = a.solve(b).expect(REGULAR))
        }
        Formula::Solve(_) => dynamic::<f64, 2>(job, |x, [a, b]| *x = a.solve(b).expect(REGULAR)),
        Formula::CholeskyInverse => {
            let cholesky = matrix(0).cholesky().expect(REGULAR);
            to_matrix(job, cholesky, |out, cholesky| *out = cholesky.inverse())
        }
        _ => return Vec::new(),
    }]
}
