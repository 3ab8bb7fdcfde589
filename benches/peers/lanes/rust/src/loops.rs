//! Plain safe loops over `Vec`s, each in its best order, with no tiling and no intrinsics.

use harness::fixed::solves;
use harness::{Data, Float, Form, HEAT_RATE, Job, Lane, Output, Precision, Size, Work, widen};

use crate::fixed::Arrays;
use crate::loop_solvers::{cholesky, lu, qr};
use crate::slices::{axpy, dot};

fn dynamic<T: Float, const N: usize>(
    job: &Job,
    mut body: impl FnMut(&mut [T], [&[T]; N]) + 'static,
) -> Lane {
    let output = Output(job.blank().to_vec::<T>(), |out| widen(out));
    Lane::new("loop", job.load(Data::to_vec::<T>), output, move |out, inputs: &[Vec<T>; N]| {
        body(out, std::array::from_fn(|position| &inputs[position][..]));
    })
}

/// `y += a * x`
#[inline(always)]
fn add_gemv<T: num_traits::Float>(y: &mut [T], a: &[T], x: &[T]) {
    a.chunks_exact(y.len()).zip(x).for_each(|(col, &factor)| axpy(y, col, factor));
}

fn gemm<T: num_traits::Float>(out: &mut [T], a: &[T], b: &[T], m: usize, k: usize) {
    for (out, b) in out.chunks_exact_mut(m).zip(b.chunks_exact(k)) {
        out.fill(T::zero());
        add_gemv(out, a, b);
    }
}

#[inline(always)]
fn zip(out: &mut [f64], a: &[f64], b: &[f64], f: impl Fn(f64, f64) -> f64) {
    out.iter_mut().zip(a).zip(b).for_each(|((out, &a), &b)| *out = f(a, b));
}

fn gauss<T: Float + num_traits::Float>(job: &Job) -> Lane {
    dynamic::<T, 1>(job, |out, [a]| {
        out.iter_mut().zip(a).for_each(|(out, &a)| *out = (-a * a).exp());
    })
}

fn stencil(out: &mut [f64], u: &[f64], m: usize) {
    for (out, u) in out.chunks_exact_mut(m).skip(1).zip(u.windows(3 * m).step_by(m)) {
        let at = |i: usize, j: usize| &u[i + j * m..][..m - 2];
        let (mid, up, down, left, right) = (at(1, 1), at(0, 1), at(2, 1), at(1, 0), at(1, 2));
        let out = &mut out[1..][..m - 2];
        for i in 0..m - 2 {
            out[i] = mid[i] + (up[i] + down[i] + left[i] + right[i] - mid[i] * 4.0) * HEAT_RATE;
        }
    }
}

fn solver(job: &Job, solve: impl Fn(&mut [f64], &mut [f64]) + 'static) -> Option<Lane> {
    let n = job.case.size.n;
    if job.case.form == Form::Dynamic {
        let mut factors = vec![0.0; n * n];
        return Some(dynamic::<f64, 2>(job, move |x, [a, b]| {
            factors.copy_from_slice(a);
            x.copy_from_slice(b);
            solve(&mut factors, x);
        }));
    }
    (n == 6).then(|| {
        solves::<Arrays<f64, 6, 6>, Arrays<f64, 6, 1>>(job, "loop", move |a, b| {
            let (mut factors, mut x) = (*a, *b);
            solve(factors.as_flattened_mut(), &mut x[0]);
            x
        })
    })
}

#[allow(clippy::redundant_closure, reason = "only a closure can be forced inline here")]
pub fn lane(job: &Job) -> Option<Lane> {
    let Size { m, k, n } = job.case.size;
    let single = job.case.precision == Precision::F32;
    Some(match job.case.work {
        Work::Axpy => dynamic::<f64, 2>(job, |out, [a, b]| zip(out, a, b, |a, b| a + b * 2.0)),
        Work::Sum5 => dynamic::<f64, 5>(job, |out, [a, b, c, d, e]| {
            let terms = a.iter().zip(b).zip(c).zip(d).zip(e);
            for (out, ((((a, b), c), d), e)) in out.iter_mut().zip(terms) {
                *out = a + b + c + d + e;
            }
        }),
        Work::AddT => dynamic::<f64, 2>(job, move |out, [a, b]| {
            for (j, (out, a)) in out.chunks_exact_mut(m).zip(a.chunks_exact(m)).enumerate() {
                for ((out, a), b) in out.iter_mut().zip(a).zip(b.chunks_exact(n)) {
                    *out = a + b[j];
                }
            }
        }),
        Work::Distance => dynamic::<f64, 2>(job, |out, [a, b]| {
            out[0] = a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum();
        }),
        Work::Gauss if single => gauss::<f32>(job),
        Work::Gauss => gauss::<f64>(job),
        Work::Stencil => dynamic::<f64, 1>(job, move |out, [u]| stencil(out, u, m)),
        Work::ColSums => dynamic::<f64, 1>(job, move |out, [a]| {
            out.iter_mut().zip(a.chunks_exact(m)).for_each(|(out, col)| *out = col.iter().sum());
        }),
        Work::RowSums => dynamic::<f64, 1>(job, move |out, [a]| {
            out.copy_from_slice(&a[..m]);
            for col in a.chunks_exact(m).skip(1) {
                out.iter_mut().zip(col).for_each(|(out, a)| *out += a);
            }
        }),
        Work::Gemm if single => dynamic::<f32, 2>(job, move |out, [a, b]| gemm(out, a, b, m, k)),
        Work::Gemm => dynamic::<f64, 2>(job, move |out, [a, b]| gemm(out, a, b, m, k)),
        Work::Gemv => dynamic::<f64, 2>(job, move |out, [a, x]| gemm(out, a, x, m, n)),
        Work::GemvT => dynamic::<f64, 2>(job, move |out, [a, x]| {
            out.iter_mut().zip(a.chunks_exact(m)).for_each(|(out, col)| *out = dot(col, x));
        }),
        Work::SumProduct => {
            let (mut left, mut right) = (vec![0.0; m * k], vec![0.0; k * n]);
            dynamic::<f64, 4>(job, move |out, [a, b, c, d]| {
                zip(&mut left, a, b, |a, b| a + b);
                zip(&mut right, c, d, |c, d| c - d);
                gemm(out, &left, &right, m, k);
            })
        }
        Work::Layer => dynamic::<f32, 3>(job, move |out, [w, x, bias]| {
            for (out, x) in out.chunks_exact_mut(m).zip(x.chunks_exact(k)) {
                out.copy_from_slice(bias);
                add_gemv(out, w, x);
                out.iter_mut().for_each(|out| *out = out.max(0.0));
            }
        }),
        Work::Abx => {
            let mut bx = vec![0.0; k];
            dynamic::<f64, 3>(job, move |out, [a, b, x]| {
                gemm(&mut bx, b, x, k, n);
                gemm(out, a, &bx, m, k);
            })
        }
        Work::Lu => solver(
            job,
            #[inline(always)]
            |a, x| lu(a, x),
        )?,
        Work::Cholesky => solver(
            job,
            #[inline(always)]
            |a, x| cholesky(a, x),
        )?,
        Work::Qr => solver(
            job,
            #[inline(always)]
            |a, x| qr(a, x),
        )?,
        _ => return None,
    })
}
