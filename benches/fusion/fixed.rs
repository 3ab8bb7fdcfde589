//! Workloads on small fixed sizes. The plain loops run on arrays whose sizes the compiler knows.

use std::array;

use criterion::Criterion;
use exprmat::prelude::*;

use crate::race::{Race, entry};

fn operands<T: Scalar + From<i8>, const N: usize>() -> [SMatrix<T, N, N>; 3] {
    array::from_fn(|k| SMatrix::from_fn(|i, j| entry(k, i, j).into()))
}

/// The columns of `m`.
#[inline(always)]
fn columns<T: Scalar, const N: usize>(m: &SMatrix<T, N, N>) -> &[[T; N]] {
    m.as_slice().as_chunks().0
}

/// The columns of `start + a * b`, where `start(i, j)` and `b(k, j)` give entries.
#[inline(always)]
fn multiply_add<T: Scalar, const N: usize>(
    start: impl Fn(usize, usize) -> T,
    a: &[[T; N]],
    b: impl Fn(usize, usize) -> T,
) -> [[T; N]; N] {
    let mut out = [[T::zero(); N]; N];
    for (j, sums) in out.iter_mut().enumerate() {
        *sums = array::from_fn(|i| start(i, j));
        for (k, column) in a[..N].iter().enumerate() {
            (0..N).for_each(|i| sums[i] = sums[i] + column[i] * b(k, j));
        }
    }
    out
}

fn product_and_sum<T: Scalar + From<i8>, const N: usize>(criterion: &mut Criterion) {
    let name = format!("fixed_product_and_sum/{N}_{}", std::any::type_name::<T>());
    Race(criterion, name, &operands::<T, N>(), SMatrix::<T, N, N>::zeros()).run(
        |[a, b, c], out| out.assign(a * b + c * T::from(2)),
        |[a, b, c], out| {
            let (a, b, c) = (columns(a), columns(b), columns(c));
            let sums = multiply_add(|i, j| c[j][i] * T::from(2), a, |k, j| b[j][k]);
            out.as_mut_slice().copy_from_slice(sums.as_flattened());
        },
        |[a, b, c], out| *out = ((a * b).eval() + (c * T::from(2)).eval()).eval(),
    );
}

pub fn products(criterion: &mut Criterion) {
    product_and_sum::<f32, 4>(criterion);
    product_and_sum::<f64, 4>(criterion);
    product_and_sum::<f64, 3>(criterion);

    let blank = SMatrix::<f64, 6, 6>::zeros();
    Race(criterion, "fixed_covariance/6_f64".into(), &operands::<f64, 6>(), blank).run(
        |[f, p, q], out| out.assign(f * p * f.t() + q),
        |[f, p, q], out| {
            let (f, p, q) = (columns(f), columns(p), columns(q));
            // Adding to a negative zero changes nothing, so it costs nothing.
            let half = multiply_add(|_, _| -0.0, f, |k, j| p[j][k]);
            let sums = multiply_add(|i, j| q[j][i], &half, |k, j| f[k][j]);
            out.as_mut_slice().copy_from_slice(sums.as_flattened());
        },
        |[f, p, q], out| *out = (((f * p).eval() * f.t().eval()).eval() + q).eval(),
    );
}
