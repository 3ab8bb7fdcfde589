//! ndarray's lanes.

use cases::{Job, Operand, STENCIL};
use harness::{Lane, Output, widen};
use ndarray::linalg::general_mat_mul;
use ndarray::{Array3, Axis, Zip, s};

use crate::Number;

fn with<T: Number>(
    job: &Job,
    body: impl FnMut(&mut Array3<T>, &[Array3<T>; 2]) + 'static,
) -> Option<Lane> {
    let load =
        |x: &Operand| Array3::from_shape_vec(x.shape, crate::load(x)).expect("the values fit");
    let out = Output(Array3::from_elem(job.out, T::nan()), |out| widen(out));
    Some(Lane::new("ndarray", [&job.a, &job.b].map(load), out, body))
}

pub fn lane<T: Number>(job: &Job) -> Option<Lane> {
    let (axes, [p, q, r]) = (job.axes(), job.a.shape);
    match (job.op.as_str(), job.variant.as_str()) {
        ("arithmetic", _) => with::<T>(job, |out, [a, b]| {
            Zip::from(out).and(a).and(b).for_each(|out, &a, &b| *out = a * b + T::of(2.0))
        }),
        ("broadcast", _) => with::<T>(job, |out, [a, b]| {
            Zip::from(out).and(a).and_broadcast(b).for_each(|out, &a, &b| *out = a * b)
        }),
        ("sum", _) => with::<T>(job, move |out, [a, _]| {
            let sums = a.sum_axis(Axis(axes[0])).insert_axis(Axis(axes[0]));
            *out = if axes.len() > 1 { sums.sum_axis(Axis(1)).insert_axis(Axis(1)) } else { sums };
        }),
        // A `Zip` takes six arrays at most.
        ("stencil", _) => with::<T>(job, move |out, [a, _]| {
            let at = |i, j, k| a.slice(s![i..i + p - 2, j..j + q - 2, k..k + r - 2]);
            let four = Zip::from(&mut *out)
                .and(at(0, 1, 1))
                .and(at(2, 1, 1))
                .and(at(1, 0, 1))
                .and(at(1, 2, 1));
            four.for_each(|out, &a, &b, &c, &d| *out = a + b + c + d);
            Zip::from(out).and(at(1, 1, 0)).and(at(1, 1, 2)).and(at(1, 1, 1)).for_each(
                |out, &a, &b, &centre| {
                    *out = centre * T::of(STENCIL[0]) + (*out + a + b) * T::of(STENCIL[1])
                },
            );
        }),
        ("permute", _) => with::<T>(job, move |out, [a, _]| {
            out.assign(&a.view().permuted_axes([axes[0], axes[1], axes[2]]))
        }),
        ("matmul", _) | ("einsum", "batch") => {
            let transposes = job.op == "einsum";
            with::<T>(job, move |out, [a, b]| {
                Zip::from(out.outer_iter_mut()).and(a.outer_iter()).and(b.outer_iter()).for_each(
                    |mut out, a, b| {
                        let b = if transposes { b.reversed_axes() } else { b };
                        general_mat_mul(T::one(), &a, &b, T::zero(), &mut out)
                    },
                )
            })
        }
        _ => None,
    }
}
