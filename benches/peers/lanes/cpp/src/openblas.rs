//! Each formula as an expert would write it in BLAS calls, with plain loops for what BLAS lacks.

use harness::{Float, Form, Job, Lane, Output, Precision, Size, Work, widen};

use crate::blas::{Matrix, Method, Solver, axpy, gemm, gemv, transpose};

pub fn named<T: Float, const N: usize>(
    name: &str,
    job: &Job,
    body: impl FnMut(&mut Matrix<T>, &[Matrix<T>; N]) + 'static,
) -> Lane {
    let output = Output(Matrix::<T>::load(&job.blank()), |out| widen(out.iter()));
    Lane::new(name, job.load(Matrix::load), output, body)
}

fn lane<T: Float, const N: usize>(
    job: &Job,
    body: impl FnMut(&mut Matrix<T>, &[Matrix<T>; N]) + 'static,
) -> Vec<Lane> {
    vec![named("OpenBLAS", job, body)]
}

fn solver(name: &str, job: &Job, method: Method) -> Lane {
    let mut solver = Solver::new(job.case.size.n);
    named::<f64, 2>(name, job, move |x, [a, b]| solver.solve(method, x, a, b))
}

pub fn zip(out: &mut [f64], a: &[f64], b: &[f64], f: impl Fn(f64, f64) -> f64) {
    out.iter_mut().zip(a).zip(b).for_each(|((out, &a), &b)| *out = f(a, b));
}

pub fn lanes(job: &Job) -> Vec<Lane> {
    let Size { m, k, n } = job.case.size;
    let filled = Matrix::<f64>::filled;
    match job.case.work {
        _ if job.case.form != Form::Dynamic => Vec::new(),
        Work::Axpy => lane::<f64, 2>(job, |out, [a, b]| {
            out.copy_from_slice(a);
            axpy(out, b, 2.0);
        }),
        Work::AddT => lane::<f64, 2>(job, |out, [a, b]| {
            transpose(out, b);
            axpy(out, a, 1.0);
        }),
        Work::ColSums => {
            let ones = filled(m, 1, 1.0);
            lane::<f64, 1>(job, move |out, [a]| gemv(out, a, true, &ones))
        }
        Work::RowSums => {
            let ones = filled(n, 1, 1.0);
            lane::<f64, 1>(job, move |out, [a]| gemv(out, a, false, &ones))
        }
        Work::Gemm if job.case.precision == Precision::F32 => {
            lane::<f32, 2>(job, |out, [a, b]| gemm(out, a, b))
        }
        Work::Gemm => lane::<f64, 2>(job, |out, [a, b]| gemm(out, a, b)),
        Work::Gemv => lane::<f64, 2>(job, |out, [a, x]| gemv(out, a, false, x)),
        Work::GemvT => lane::<f64, 2>(job, |out, [a, x]| gemv(out, a, true, x)),
        Work::SumProduct => {
            let (mut left, mut right) = (filled(m, k, 0.0), filled(k, n, 0.0));
            lane::<f64, 4>(job, move |out, [a, b, c, d]| {
                zip(&mut left, a, b, |a, b| a + b);
                zip(&mut right, c, d, |c, d| c - d);
                gemm(out, &left, &right);
            })
        }
        Work::Layer => lane::<f32, 3>(job, move |out, [w, x, bias]| {
            gemm(out, w, x);
            for col in out.chunks_exact_mut(m) {
                col.iter_mut().zip(bias.iter()).for_each(|(y, bias)| *y = (*y + bias).max(0.0));
            }
        }),
        Work::Abx => {
            let mut bx = filled(k, 1, 0.0);
            lane::<f64, 3>(job, move |out, [a, b, x]| {
                gemv(&mut bx, b, false, x);
                gemv(out, a, false, &bx);
            })
        }
        Work::Lu => vec![solver("OpenBLAS", job, Method::Lu)],
        Work::Cholesky => vec![solver("OpenBLAS", job, Method::Cholesky)],
        Work::Qr => vec![
            solver("OpenBLAS", job, Method::Qr),
            solver("OpenBLAS (geqrt)", job, Method::RecursiveQr),
        ],
        Work::Formula(formula) => crate::formulas::lanes(job, formula),
        Work::Spectral(work) => crate::spectral::lanes(job, work),
        _ => Vec::new(),
    }
}
