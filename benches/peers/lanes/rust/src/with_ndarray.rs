//! ndarray's `Zip` and its in-place products, on column-major arrays like every other lane.

use harness::{Data, Float, HEAT_RATE, Job, Lane, Output, Precision, Size, Work, widen};
use ndarray::linalg::{general_mat_mul, general_mat_vec_mul};
use ndarray::{Array2, NdFloat, ShapeBuilder, azip, s};

fn matrix<T: Float>(data: &Data) -> Array2<T> {
    Array2::from_shape_vec((data.rows, data.cols).f(), data.to_vec()).expect("the length fits")
}

fn dynamic<T: Float, const N: usize>(
    job: &Job,
    body: impl FnMut(&mut Array2<T>, &[Array2<T>; N]) + 'static,
) -> Lane {
    let output = Output(matrix::<T>(&job.blank()), |out| widen(out.t()));
    Lane::new("ndarray", job.load(matrix::<T>), output, body)
}

fn gemm<T: NdFloat>(out: &mut Array2<T>, a: &Array2<T>, b: &Array2<T>) {
    general_mat_mul(T::one(), a, b, T::zero(), out);
}

/// `general_mat_vec_mul` goes row by row, which is far slower on a column-major array.
fn gemv(out: &mut Array2<f64>, a: &Array2<f64>, x: &Array2<f64>) {
    let mut out = out.column_mut(0);
    out.fill(0.0);
    a.columns().into_iter().zip(x).for_each(|(col, &factor)| out.scaled_add(factor, &col));
}

fn gauss<T: Float + NdFloat>(job: &Job) -> Lane {
    dynamic::<T, 1>(job, |out, [a]| azip!((out in out, &a in a) *out = (-a * a).exp()))
}

pub fn lane(job: &Job) -> Option<Lane> {
    let Size { m, k, n } = job.case.size;
    let single = job.case.precision == Precision::F32;
    let zeros = |rows: usize, cols: usize| Array2::<f64>::zeros((rows, cols).f());
    Some(match job.case.work {
        Work::Axpy => dynamic::<f64, 2>(job, |out, [a, b]| {
            azip!((out in out, a in a, b in b) *out = a + b * 2.0);
        }),
        Work::Sum5 => dynamic::<f64, 5>(job, |out, [a, b, c, d, e]| {
            azip!((out in out, a in a, b in b, c in c, d in d, e in e) *out = a + b + c + d + e);
        }),
        Work::AddT => dynamic::<f64, 2>(job, |out, [a, b]| {
            azip!((out in out, a in a, b in b.t()) *out = a + b);
        }),
        Work::Distance => {
            let mut difference = zeros(m, n);
            dynamic::<f64, 2>(job, move |out, [a, b]| {
                azip!((out in &mut difference, a in a, b in b) *out = (a - b) * (a - b));
                out[(0, 0)] = difference.sum();
            })
        }
        Work::Gauss if single => gauss::<f32>(job),
        Work::Gauss => gauss::<f64>(job),
        Work::Stencil => dynamic::<f64, 1>(job, move |out, [u]| {
            let at = |i: usize, j: usize| u.slice(s![i..i + m - 2, j..j + n - 2]);
            azip!((
                out in out.slice_mut(s![1..m - 1, 1..n - 1]), mid in at(1, 1),
                up in at(0, 1), down in at(2, 1), left in at(1, 0), right in at(1, 2),
            ) *out = mid + (up + down + left + right - mid * 4.0) * HEAT_RATE);
        }),
        Work::ColSums => dynamic::<f64, 1>(job, |out, [a]| {
            azip!((out in out.row_mut(0), col in a.columns()) *out = col.sum());
        }),
        Work::RowSums => dynamic::<f64, 1>(job, |out, [a]| {
            let mut out = out.column_mut(0);
            out.fill(0.0);
            a.columns().into_iter().for_each(|col| out += &col);
        }),
        Work::Gemm if single => dynamic::<f32, 2>(job, |out, [a, b]| gemm(out, a, b)),
        Work::Gemm => dynamic::<f64, 2>(job, |out, [a, b]| gemm(out, a, b)),
        Work::Gemv => dynamic::<f64, 2>(job, |out, [a, x]| gemv(out, a, x)),
        Work::GemvT => dynamic::<f64, 2>(job, |out, [a, x]| {
            general_mat_vec_mul(1.0, &a.t(), &x.column(0), 0.0, &mut out.column_mut(0));
        }),
        Work::SumProduct => {
            let (mut left, mut right) = (zeros(m, k), zeros(k, n));
            dynamic::<f64, 4>(job, move |out, [a, b, c, d]| {
                azip!((out in &mut left, a in a, b in b) *out = a + b);
                azip!((out in &mut right, c in c, d in d) *out = c - d);
                gemm(out, &left, &right);
            })
        }
        Work::Layer => dynamic::<f32, 3>(job, |out, [w, x, bias]| {
            gemm(out, w, x);
            for col in out.columns_mut() {
                azip!((out in col, bias in bias.column(0)) *out = (*out + bias).max(0.0));
            }
        }),
        Work::Abx => {
            let mut bx = zeros(k, 1);
            dynamic::<f64, 3>(job, move |out, [a, b, x]| {
                gemv(&mut bx, b, x);
                gemv(out, a, &bx);
            })
        }
        _ => return None,
    })
}
