//! The matrix exponential in BLAS calls, by the scaling and squaring that SciPy uses.
//!
//! As Al-Mohy and Higham propose, the scale comes from the norms of powers of the matrix, which
//! saves squarings. The inputs are too large for any Padé approximant but that of degree 13.

use std::array::from_fn;
use std::mem::swap;

use harness::{Job, Lane};

use crate::blas::Matrix;
use crate::calls::{lu_solve, multiply, product};
use crate::openblas::named;

const DEGREE: usize = 13;

/// The largest norm at which the approximant is accurate to `f64`'s rounding.
const THETA: f64 = 5.371920351148152;

fn abs_sum(values: &[f64]) -> f64 {
    let (runs, rest) = values.as_chunks::<8>();
    let sums = runs.iter().fold([0.0; 8], |sums, run| from_fn(|i| sums[i] + run[i].abs()));
    sums.iter().chain(rest).map(|x| x.abs()).sum()
}

fn one_norm(a: &Matrix<f64>) -> f64 {
    a.chunks_exact(a.shape().0).map(abs_sum).fold(0.0, f64::max)
}

/// Estimates the 1-norm of `a * b` by one step of Hager's method.
fn product_norm(a: &Matrix<f64>, b: &Matrix<f64>, [x, y]: &mut [Matrix<f64>; 2]) -> f64 {
    let n = x.len();
    x.fill(1.0);
    product(y.view_mut(), b.view(), x.view());
    product(x.view_mut(), a.view(), y.view());
    x.iter_mut().for_each(|x| *x = x.signum());
    product(y.view_mut(), a.t(), x.view());
    product(x.view_mut(), b.t(), y.view());
    let col = (0..n).max_by(|&i, &j| x[i].abs().total_cmp(&x[j].abs())).unwrap_or(0);
    product(y.view_mut(), a.view(), b.view().block(0, col, n, 1));
    abs_sum(y)
}

pub fn lane(job: &Job) -> Lane {
    let n = job.case.size.n;
    let zeros = |cols| Matrix::filled(n, cols, 0.0);
    let [mut a2, mut a4, mut a6, mut high, mut odd, mut even] = [n; 6].map(zeros);
    let (mut vectors, mut pivots) = ([1; 2].map(zeros), vec![0; n]);
    let mut pade = [1.0; DEGREE + 1];
    for k in 1..=DEGREE {
        pade[k] = pade[k - 1] * (DEGREE + 1 - k) as f64 / (k * (2 * DEGREE + 1 - k)) as f64;
    }
    let lane = named("OpenBLAS", job, move |out, [a]| {
        product(a2.view_mut(), a.view(), a.view());
        product(a4.view_mut(), a2.view(), a2.view());
        product(a6.view_mut(), a4.view(), a2.view());
        let d6 = one_norm(&a6).powf(1.0 / 6.0);
        let d8 = product_norm(&a4, &a4, &mut vectors).powf(1.0 / 8.0);
        let d10 = product_norm(&a4, &a6, &mut vectors).powf(1.0 / 10.0);
        let squarings = (d8.max(d6.min(d10)) / THETA).log2().ceil().max(0.0) as i32;

        // The scale goes into the coefficients, so no pass over the powers is spent on it.
        let c: [f64; DEGREE + 1] = from_fn(|k| pade[k] * 0.5f64.powi(squarings * k as i32));
        let combine = |sum: &mut Matrix<f64>, k: usize| {
            let (c2, c4, c6) = (c[k], c[k + 2], c[k + 4]);
            for (((sum, a2), a4), a6) in sum.iter_mut().zip(&*a2).zip(&*a4).zip(&*a6) {
                *sum = c2 * a2 + c4 * a4 + c6 * a6;
            }
        };
        for (sum, k) in [(&mut even, 0), (&mut odd, 1)] {
            combine(&mut high, k + 8);
            combine(sum, k + 2);
            sum.view_mut().shift(c[k]);
            multiply(sum.view_mut(), 1.0, 1.0, a6.view(), high.view());
        }
        product(out.view_mut(), a.view(), odd.view());
        for (u, v) in out.iter_mut().zip(even.iter_mut()) {
            (*u, *v) = (*v + *u, *v - *u);
        }
        lu_solve(even.view_mut(), &mut pivots, out.view_mut());
        for _ in 0..squarings {
            product(high.view_mut(), out.view(), out.view());
            swap(out, &mut high);
        }
    });
    lane.with_memory((7 * n + 2) * n * size_of::<f64>() + n * size_of::<i32>())
}
