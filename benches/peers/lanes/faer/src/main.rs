//! faer's lanes. They have a worker to themselves because they are the slowest to compile.

mod solvers;
mod spectral;

use faer::linalg::matmul::matmul;
use faer::traits::RealField;
use faer::{Accum, Mat, MatRef, Par, unzip, zip};
use harness::{Data, Float, Form, HEAT_RATE, Job, Lane, Output, Precision, Work};

fn main() {
    harness::serve("", lanes);
}

fn matrix<T: Float>(data: &Data) -> Mat<T> {
    Mat::from_fn(data.rows, data.cols, |i, j| T::of(data[(i, j)]))
}

fn lane<T: Float, const N: usize>(
    job: &Job,
    body: impl FnMut(&mut Mat<T>, &[Mat<T>; N]) + 'static,
) -> Lane {
    let output = Output(matrix::<T>(&job.blank()), |out| {
        (0..out.ncols()).flat_map(|j| out.col_as_slice(j)).map(|&value| value.into()).collect()
    });
    Lane::new("faer", job.load(matrix::<T>), output, body)
}

#[inline]
fn multiply<T: Float + RealField>(out: &mut Mat<T>, a: MatRef<T>, b: &Mat<T>) {
    matmul(out.as_mut(), Accum::Replace, a, b.as_ref(), T::of(1.0), Par::Seq);
}

fn lanes(job: &Job) -> Vec<Lane> {
    match (job.case.form, job.case.precision) {
        (Form::Dynamic, Precision::F32) => single(job).into_iter().collect(),
        (Form::Dynamic, Precision::F64) => double(job).into_iter().collect(),
        _ => Vec::new(),
    }
}

fn single(job: &Job) -> Option<Lane> {
    Some(match job.case.work {
        Work::Gauss => lane::<f32, 1>(job, |out, [a]| {
            zip!(out, a).for_each(|unzip!(out, a)| *out = (-a * a).exp());
        }),
        Work::Gemm => lane::<f32, 2>(job, |out, [a, b]| multiply(out, a.as_ref(), b)),
        Work::Layer => lane::<f32, 3>(job, |out, [w, x, bias]| {
            multiply(out, w.as_ref(), x);
            for col in out.col_iter_mut() {
                zip!(col, bias.col(0)).for_each(|unzip!(out, bias)| *out = (*out + bias).max(0.0));
            }
        }),
        _ => return None,
    })
}

fn double(job: &Job) -> Option<Lane> {
    let harness::Size { m, k, n } = job.case.size;
    Some(match job.case.work {
        Work::Axpy => lane::<f64, 2>(job, |out, [a, b]| {
            zip!(out, a, b).for_each(|unzip!(out, a, b)| *out = a + b * 2.0);
        }),
        Work::Sum5 => lane::<f64, 5>(job, |out, [a, b, c, d, e]| {
            zip!(out, a, b, c, d, e)
                .for_each(|unzip!(out, a, b, c, d, e)| *out = a + b + c + d + e);
        }),
        Work::AddT => lane::<f64, 2>(job, |out, [a, b]| {
            zip!(out, a, b.transpose()).for_each(|unzip!(out, a, b)| *out = a + b);
        }),
        Work::Distance => {
            let mut difference = Mat::<f64>::zeros(m, n);
            lane::<f64, 2>(job, move |out, [a, b]| {
                zip!(&mut difference, a, b).for_each(|unzip!(out, a, b)| *out = a - b);
                out[(0, 0)] = difference.squared_norm_l2();
            })
        }
        Work::Gauss => lane::<f64, 1>(job, |out, [a]| {
            zip!(out, a).for_each(|unzip!(out, a)| *out = (-a * a).exp());
        }),
        Work::Stencil => lane::<f64, 1>(job, move |out, [u]| {
            let at = |i, j| u.submatrix(i, j, m - 2, n - 2);
            let out = out.submatrix_mut(1, 1, m - 2, n - 2);
            zip!(out, at(1, 1), at(0, 1), at(2, 1), at(1, 0), at(1, 2)).for_each(
                |unzip!(out, mid, up, down, left, right)| {
                    *out = mid + (up + down + left + right - mid * 4.0) * HEAT_RATE;
                },
            );
        }),
        Work::ColSums => lane::<f64, 1>(job, |out, [a]| {
            out.row_mut(0).iter_mut().zip(a.col_iter()).for_each(|(out, col)| *out = col.sum());
        }),
        Work::RowSums => {
            let ones = Mat::<f64>::ones(n, 1);
            lane::<f64, 1>(job, move |out, [a]| multiply(out, a.as_ref(), &ones))
        }
        Work::Gemm | Work::Gemv => lane::<f64, 2>(job, |out, [a, b]| multiply(out, a.as_ref(), b)),
        Work::GemvT => lane::<f64, 2>(job, |out, [a, x]| multiply(out, a.transpose(), x)),
        Work::SumProduct => {
            let (mut left, mut right) = (Mat::<f64>::zeros(m, k), Mat::<f64>::zeros(k, n));
            lane::<f64, 4>(job, move |out, [a, b, c, d]| {
                zip!(&mut left, a, b).for_each(|unzip!(out, a, b)| *out = a + b);
                zip!(&mut right, c, d).for_each(|unzip!(out, c, d)| *out = c - d);
                multiply(out, left.as_ref(), &right);
            })
        }
        Work::Abx => {
            let mut bx = Mat::<f64>::zeros(k, 1);
            lane::<f64, 3>(job, move |out, [a, b, x]| {
                multiply(&mut bx, b.as_ref(), x);
                multiply(out, a.as_ref(), &bx);
            })
        }
        Work::Lu => solvers::lu(job),
        Work::Cholesky => solvers::cholesky(job),
        Work::Qr => solvers::qr(job),
        Work::Spectral(work) => return spectral::lane(job, work),
        _ => return None,
    })
}
