//! exprmat's lanes, in their plain spelling.

// Each feature uses some of the helpers.
#![allow(unused)]

use cases::{Job, Operand, QUANTILE, STENCIL};
use exprmat::prelude::*;
use exprmat::tensor::*;
use harness::{Float, Lane, Output, widen};

trait Number: Float + Real {}

impl<T: Float + Real> Number for T {}

type Cube<T> = Tensor<T, 3>;

fn load<T: Number>(Operand { shape, values }: &Operand) -> Cube<T> {
    let mut values = values.iter();
    Tensor::from_fn(*shape, |_| T::of(*values.next().expect("the values fill the shape")))
}

fn lane<T: Number>(
    job: &Job,
    body: impl FnMut(&mut Cube<T>, &[Cube<T>; 3]) + 'static,
) -> Option<Lane> {
    let out = Output(Tensor::filled(job.out, T::nan()), |out| widen(out.iter()));
    Some(Lane::new("exprmat", [&job.a, &job.b, &job.c].map(load), out, body))
}

/// A lane on the matrix whose columns are the lines along the last axis.
fn of_matrix<T: Number, R: Dim>(
    job: &Job,
    body: fn(&DMatrix<T>) -> Matrix<T, R, Dyn>,
) -> Option<Lane> {
    let [_, cols, rows] = job.a.shape;
    let x = DMatrix::from_fn(rows, cols, |i, j| T::of(job.a.values[j * rows + i]));
    let out = Output(body(&x).map(|_| T::nan()).eval(), |out| widen(out.as_slice()));
    Some(Lane::new("exprmat", x, out, move |out, x| *out = body(x)))
}

fn softmax<T: Number>(x: &mut Cube<T>) {
    x.update(|x| (x - x.axis(2).max()).exp());
    x.update(|x| x / x.axis(2).sum());
}

fn spelling<T: Number>(job: &Job) -> Option<Lane> {
    let (axes, [p, q, r]) = (job.axes(), job.a.shape);
    let axis = axes.first().copied().unwrap_or(0);
    match (job.op.as_str(), job.variant.as_str()) {
        #[cfg(feature = "entrywise")]
        ("arithmetic", _) => lane::<T>(job, |out, [a, b, _]| out.assign(a * b + T::of(2.0))),
        #[cfg(feature = "entrywise")]
        ("broadcast", _) => lane::<T>(job, |out, [a, b, _]| out.assign(a * b)),
        #[cfg(feature = "entrywise")]
        ("stencil", _) => lane::<T>(job, move |out, [a, ..]| {
            let at = |i, j, k| a.slice((i..i + p - 2, j..j + q - 2, k..k + r - 2));
            let around =
                at(0, 1, 1) + at(2, 1, 1) + at(1, 0, 1) + at(1, 2, 1) + at(1, 1, 0) + at(1, 1, 2);
            out.assign(at(1, 1, 1) * T::of(STENCIL[0]) + around * T::of(STENCIL[1]))
        }),
        #[cfg(feature = "entrywise")]
        ("permute", _) => {
            let axes = axes.try_into().expect("three axes");
            lane::<T>(job, move |out, [a, ..]| out.assign(a.permute(axes)))
        }
        #[cfg(feature = "folds")]
        ("sum", "01") => lane::<T>(job, |out, [a, ..]| out.assign(a.axes([0, 1]).sum())),
        #[cfg(feature = "folds")]
        ("sum", _) => lane::<T>(job, move |out, [a, ..]| out.assign(a.axis(axis).sum())),
        #[cfg(feature = "folds")]
        ("max", _) => lane::<T>(job, move |out, [a, ..]| out.assign(a.axis(axis).max())),
        #[cfg(feature = "folds")]
        ("softmax", _) => lane::<T>(job, |out, [a, ..]| {
            out.assign((a - a.axis(2).max()).exp());
            out.update(|x| x / x.axis(2).sum());
        }),
        #[cfg(feature = "products")]
        ("matmul" | "transform", _) => lane::<T>(job, |out, [a, b, _]| out.assign(a.matmul(b))),
        #[cfg(feature = "products")]
        ("einsum", "batch") => {
            lane::<T>(job, |out, [a, b, _]| *out = einsum("bik,bjk->bij", (a, b)).unwrap())
        }
        #[cfg(feature = "products")]
        ("einsum", _) => lane::<T>(job, move |out, [a, b, _]| {
            *out = einsum::<T, 2>("ikl,jlk->ij", (a, b)).unwrap().into_shape([1, p, p]).unwrap()
        }),
        #[cfg(feature = "products")]
        ("attention", _) => {
            let (mut scores, scale) = (Tensor::zeros([p, q, q]), T::of(r as f64).sqrt().recip());
            lane::<T>(job, move |out, [a, b, c]| {
                scores.assign((a * scale).matmul(b.swap_axes(1, 2)));
                softmax(&mut scores);
                out.assign(scores.matmul(c));
            })
        }
        #[cfg(feature = "statistics")]
        ("variance", "columns") => of_matrix::<T, _>(job, |x| x.colwise().variance(1)),
        #[cfg(feature = "statistics")]
        ("quantile", "columns") => of_matrix::<T, _>(job, |x| x.colwise().quantile(QUANTILE)),
        #[cfg(feature = "statistics")]
        ("sort", "columns") => of_matrix::<T, _>(job, |x| x.colwise().sorted()),
        #[cfg(feature = "statistics")]
        ("variance", _) => lane::<T>(job, move |out, [a, ..]| out.assign(a.axis(axis).variance(1))),
        #[cfg(feature = "statistics")]
        ("quantile", _) => {
            lane::<T>(job, move |out, [a, ..]| out.assign(a.axis(axis).quantile(QUANTILE)))
        }
        #[cfg(feature = "statistics")]
        ("sort", _) => lane::<T>(job, move |out, [a, ..]| out.assign(a.axis(axis).sorted())),
        _ => None,
    }
}

fn main() {
    let lanes = |job: &Job| {
        Vec::from_iter(if job.is_f32 { spelling::<f32>(job) } else { spelling::<f64>(job) })
    };
    harness::serve_suite(&format!("exprmat at {}", exprmat::simd_level()), lanes);
}
