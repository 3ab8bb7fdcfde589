//! Formulas with `inv()`, exactly as on paper.

use exprmat::generate::identity;
use exprmat::prelude::*;
use harness::{Formula, Job, Lane, SHIFT, Size, Work};

use crate::load::{dynamic, operands, to_vector, with_vector};

pub fn lanes(job: &Job) -> Vec<Lane> {
    let Work::Formula(formula) = job.case.work else { return Vec::new() };
    let (Size { m, n, .. }, (matrix, vector)) = (job.case.size, operands(job));
    vec![match formula {
        Formula::InverseTimes => dynamic::<f64, 2>(job, |out, [a, b]| out.assign(a.inv() * b)),
        Formula::LeastSquares => {
            with_vector::<1>(job, |out, ([x], y)| out.assign((x.t() * x).inv() * x.t() * y))
        }
        Formula::Gls => with_vector::<2>(job, |out, ([x, m], y)| {
            out.assign((x.t() * m.inv() * x).inv() * x.t() * m.inv() * y);
        }),
        Formula::Ridge => with_vector::<1>(job, move |out, ([a], b)| {
            out.assign((a.t() * a + SHIFT * identity::<f64>(n, n)).inv() * a.t() * b);
        }),
        Formula::KalmanGain => dynamic::<f64, 3>(job, |out, [p, h, r]| {
            out.assign(p * h.t() * (r + h * p * h.t()).inv());
        }),
        Formula::Restoration => {
            to_vector(job, (matrix(0), vector(1), vector(2)), move |out, (h, y, x)| {
                let pseudo = h.t() * (h * h.t()).inv();
                out.assign(pseudo * y + (identity::<f64>(n, n) - pseudo * h) * x);
            })
        }
        Formula::GpCovariance => dynamic::<f64, 3>(job, move |out, [k, b, c]| {
            out.assign(c - b.t() * (k + SHIFT * identity::<f64>(m, m)).inv() * b);
        }),
        Formula::Woodbury => {
            to_vector(job, (vector(0), matrix(1), vector(2)), move |out, (d, u, b)| {
                let (di, i) = (d.as_diagonal().inv(), identity::<f64>(n, n));
                out.assign(di * b - di * u * (i + u.t() * di * u).inv() * u.t() * di * b);
            })
        }
        Formula::SchurComplement => {
            dynamic::<f64, 4>(job, |out, [a, b, c, d]| out.assign(d - c * a.inv() * b))
        }
        Formula::Newton => {
            let inputs = (matrix(0), matrix(1), vector(2), vector(3), vector(4));
            to_vector(job, inputs, |out, (h, a, w, g, x)| {
                out.assign(x - (h + a.t() * w.as_diagonal() * a).inv() * g);
            })
        }
        _ => return Vec::new(),
    }]
}
