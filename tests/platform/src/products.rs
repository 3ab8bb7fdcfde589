use exprmat::prelude::*;

use crate::sample::{Any, assert_entries, integer, sample, shapes, stale, sum};

/// Rows, depth and columns, which between them reach each method of multiplying.
fn sizes() -> impl Iterator<Item = (usize, usize, usize)> {
    let packed = cfg!(feature = "std").then_some((97, 130, 41));
    shapes().map(|(rows, depth)| (rows, depth, 1 + depth % 7)).chain([(19, 17, 1)]).chain(packed)
}

pub fn run_time_sizes<T: Field>() {
    for (rows, depth, cols) in sizes() {
        let (a, b): (Any<T>, Any<T>) = (sample(rows, depth, 5), sample(depth, cols, 6));
        let product = Any::from_fn(rows, cols, |i, j| sum(depth, |k| a[(i, k)] * b[(k, j)]));
        let (by_rows, mut out) = (a.eval_as::<RowMajor>(), stale(rows, cols));

        out.assign(&a * &b);
        assert_entries(&out, (rows, cols), &|i, j| product[(i, j)]);
        out += &by_rows * &b;
        assert_entries(&out, (rows, cols), &|i, j| product[(i, j)] + product[(i, j)]);
        out.assign(a.lower() * &b);
        assert_entries(&out, (rows, cols), &|i, j| {
            sum(depth.min(i + 1), |k| a[(i, k)] * b[(k, j)])
        });
    }
}

pub fn integers() {
    let a = Any::from_fn(17, 9, |i, j| integer(i, j, 7));
    assert_entries((&a * a.t()).eval(), (17, 17), &|i, j| sum(9, |k| a[(i, k)] * a[(j, k)]));
}

pub fn fixed<T: Real, const N: usize>() {
    let (a, b): (SMatrix<T, N, N>, SMatrix<T, N, N>) = (sample(N, N, 8), sample(N, N, 9));
    let x: SVector<T, N> = sample(N, 1, 10);
    assert_entries((a * b).eval(), (N, N), &|i, j| sum(N, |k| a[(i, k)] * b[(k, j)]));
    assert_entries((a.t() * b).eval(), (N, N), &|i, j| sum(N, |k| a[(k, i)] * b[(k, j)]));
    assert_entries((a * x).eval(), (N, 1), &|i, _| sum(N, |k| a[(i, k)] * x[k]));
    assert_entries((a + b.t()).eval(), (N, N), &|i, j| a[(i, j)] + b[(j, i)]);
}
