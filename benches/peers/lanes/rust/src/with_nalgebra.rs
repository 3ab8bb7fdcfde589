//! nalgebra's in-place calls; its operators would allocate a matrix each. Its factorisations take
//! their matrix by value, so those lanes clone it.

use harness::fixed::solves;
use harness::{Data, Float, Form, HEAT_RATE, Job, Lane, Output, Precision, Size, Work, widen};
use nalgebra::{DMatrix, DVector, Matrix6, RealField, Vector6};

use crate::fixed::Nalgebra;

const REGULAR: &str = "the input is regular";

fn matrix<T: Float + RealField>(data: &Data) -> DMatrix<T> {
    DMatrix::from_vec(data.rows, data.cols, data.to_vec())
}

fn dynamic<T: Float + RealField, const N: usize>(
    job: &Job,
    body: impl FnMut(&mut DMatrix<T>, &[DMatrix<T>; N]) + 'static,
) -> Lane {
    let output = Output(matrix::<T>(&job.blank()), |out| widen(out.as_slice()));
    Lane::new("nalgebra", job.load(matrix::<T>), output, body)
}

fn fixed(
    job: &Job,
    solve: impl Fn(&Matrix6<f64>, &Vector6<f64>) -> Vector6<f64> + 'static,
) -> Lane {
    solves::<Nalgebra<f64, 6, 6>, Nalgebra<f64, 6, 1>>(job, "nalgebra", solve)
}

fn gauss<T: Float + RealField>(job: &Job) -> Lane {
    dynamic::<T, 1>(job, |out, [a]| out.zip_apply(a, |out, a| *out = (-a * a).exp()))
}

pub fn lane(job: &Job) -> Option<Lane> {
    let Size { m, k, n } = job.case.size;
    let single = job.case.precision == Precision::F32;
    if job.case.form != Form::Dynamic {
        return Some(match (job.case.work, n) {
            (Work::Lu, 6) => fixed(job, |a, b| a.lu().solve(b).expect(REGULAR)),
            (Work::Cholesky, 6) => fixed(job, |a, b| a.cholesky().expect(REGULAR).solve(b)),
            (Work::Qr, 6) => fixed(job, |a, b| a.qr().solve(b).expect(REGULAR)),
            _ => return None,
        });
    }
    Some(match job.case.work {
        Work::Axpy => dynamic::<f64, 2>(job, |out, [a, b]| {
            out.zip_zip_apply(a, b, |out, a, b| *out = a + b * 2.0);
        }),
        Work::Sum5 => dynamic::<f64, 5>(job, |out, [a, b, c, d, e]| {
            a.add_to(b, out);
            out.zip_zip_apply(c, d, |out, c, d| *out = *out + c + d);
            *out += e;
        }),
        Work::AddT => dynamic::<f64, 2>(job, |out, [a, b]| {
            b.transpose_to(out);
            *out += a;
        }),
        Work::Distance => {
            let mut difference = DMatrix::zeros(m, n);
            dynamic::<f64, 2>(job, move |out, [a, b]| {
                a.sub_to(b, &mut difference);
                out[0] = difference.norm_squared();
            })
        }
        Work::Gauss if single => gauss::<f32>(job),
        Work::Gauss => gauss::<f64>(job),
        Work::Stencil => dynamic::<f64, 1>(job, move |out, [u]| {
            let at = |i, j| u.view((i, j), (m - 2, n - 2));
            let mut out = out.view_mut((1, 1), (m - 2, n - 2));
            at(0, 1).add_to(&at(2, 1), &mut out);
            out.zip_zip_apply(&at(1, 0), &at(1, 2), |out, left, right| *out = *out + left + right);
            out.zip_apply(&at(1, 1), |out, mid| *out = mid + (*out - mid * 4.0) * HEAT_RATE);
        }),
        Work::ColSums => {
            let ones = DVector::repeat(m, 1.0);
            dynamic::<f64, 1>(job, move |out, [a]| ones.tr_mul_to(a, out))
        }
        Work::RowSums => {
            let ones = DVector::repeat(n, 1.0);
            dynamic::<f64, 1>(job, move |out, [a]| out.column_mut(0).gemv(1.0, a, &ones, 0.0))
        }
        Work::Gemm if single => dynamic::<f32, 2>(job, |out, [a, b]| a.mul_to(b, out)),
        Work::Gemm => dynamic::<f64, 2>(job, |out, [a, b]| a.mul_to(b, out)),
        Work::Gemv => dynamic::<f64, 2>(job, |out, [a, x]| {
            out.column_mut(0).gemv(1.0, a, &x.column(0), 0.0);
        }),
        Work::GemvT => dynamic::<f64, 2>(job, |out, [a, x]| {
            out.column_mut(0).gemv_tr(1.0, a, &x.column(0), 0.0);
        }),
        Work::SumProduct => {
            let (mut left, mut right) = (DMatrix::zeros(m, k), DMatrix::zeros(k, n));
            dynamic::<f64, 4>(job, move |out, [a, b, c, d]| {
                a.add_to(b, &mut left);
                c.sub_to(d, &mut right);
                left.mul_to(&right, out);
            })
        }
        Work::Layer => dynamic::<f32, 3>(job, |out, [w, x, bias]| {
            w.mul_to(x, out);
            for mut col in out.column_iter_mut() {
                col.zip_apply(&bias.column(0), |out, bias| *out = (*out + bias).max(0.0));
            }
        }),
        Work::Abx => {
            let mut bx = DVector::zeros(k);
            dynamic::<f64, 3>(job, move |out, [a, b, x]| {
                bx.gemv(1.0, b, &x.column(0), 0.0);
                out.column_mut(0).gemv(1.0, a, &bx, 0.0);
            })
        }
        Work::Lu => dynamic::<f64, 2>(job, |x, [a, b]| {
            x.copy_from(b);
            assert!(a.clone().lu().solve_mut(x), "{REGULAR}");
        }),
        Work::Cholesky => dynamic::<f64, 2>(job, |x, [a, b]| {
            x.copy_from(b);
            a.clone().cholesky().expect(REGULAR).solve_mut(x);
        }),
        Work::Qr => dynamic::<f64, 2>(job, |x, [a, b]| {
            x.copy_from(b);
            assert!(a.clone().qr().solve_mut(x), "{REGULAR}");
        }),
        _ => return None,
    })
}
