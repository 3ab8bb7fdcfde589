//! Workloads on square matrices of run-time size.
//!
//! The plain loops are what a careful programmer writes with no library: they follow memory, have
//! no bounds checks in the way of the vectoriser, and write to the same aligned buffers.

use std::array;

use criterion::Criterion;
use exprmat::prelude::*;

use crate::race::{Race, entry};

fn operands(n: usize) -> [DMatrix<f64>; 5] {
    array::from_fn(|k| DMatrix::from_fn(n, n, |i, j| entry(k, i, j).into()))
}

/// Sets each entry of `out` to `f` of the same entry of each operand.
#[inline(always)]
fn each<const N: usize>(
    out: &mut DMatrix<f64>,
    operands: [&DMatrix<f64>; N],
    f: impl Fn([f64; N]) -> f64,
) {
    let out = out.as_mut_slice();
    let operands = operands.map(|m| &m.as_slice()[..out.len()]);
    for (k, entry) in out.iter_mut().enumerate() {
        *entry = f(array::from_fn(|operand| operands[operand][k]));
    }
}

/// `out = a * b`, as sums of scaled columns.
fn multiply(out: &mut DMatrix<f64>, a: &DMatrix<f64>, b: &DMatrix<f64>) {
    let (rows, depth) = a.shape();
    out.as_mut_slice().fill(0.0);
    for (sums, factors) in out.as_mut_slice().chunks_mut(rows).zip(b.as_slice().chunks(depth)) {
        for (column, factor) in a.as_slice().chunks(rows).zip(factors) {
            sums.iter_mut().zip(column).for_each(|(sum, entry)| *sum += entry * factor);
        }
    }
}

pub fn entrywise(criterion: &mut Criterion) {
    for n in [32, 256, 2048] {
        let (operands, blank) = (&operands(n), || DMatrix::filled(n, n, f64::NAN));
        Race(criterion, format!("scaled_sum/{n}"), operands, blank()).run(
            |[a, b, ..], out| out.assign(a + b * 2.0),
            |[a, b, ..], out| each(out, [a, b], |[a, b]| a + b * 2.0),
            |[a, b, ..], out| *out = (a + (b * 2.0).eval()).eval(),
        );
        Race(criterion, format!("five_terms/{n}"), operands, blank()).run(
            |[a, b, c, d, e], out| out.assign(a + b - c + d - e),
            |all, out| each(out, all.each_ref(), |[a, b, c, d, e]| a + b - c + d - e),
            |[a, b, c, d, e], out| *out = ((((a + b).eval() - c).eval() + d).eval() - e).eval(),
        );
        Race(criterion, format!("closure/{n}"), operands, blank()).run(
            |[a, b, c, ..], out| out.assign((a - b).map(|v| v * v) + c),
            |[a, b, c, ..], out| each(out, [a, b, c], |[a, b, c]| (a - b) * (a - b) + c),
            |[a, b, c, ..], out| *out = ((a - b).eval().map(|v| v * v).eval() + c).eval(),
        );
        Race(criterion, format!("transposed_sum/{n}"), operands, blank()).run(
            |[a, b, ..], out| out.assign(a + b.t()),
            |[a, b, ..], out| {
                let columns = out.as_mut_slice().chunks_mut(n).zip(a.as_slice().chunks(n));
                for (j, (sums, a)) in columns.enumerate() {
                    for ((sum, a), b) in sums.iter_mut().zip(a).zip(b.as_slice().chunks_exact(n)) {
                        *sum = a + b[j];
                    }
                }
            },
            |[a, b, ..], out| *out = (a + b.t().eval()).eval(),
        );
        Race(criterion, format!("squared_distance/{n}"), operands, f64::NAN).run(
            |[a, b, ..], out| *out = (a - b).norm_squared(),
            |[a, b, ..], out| {
                *out = a.as_slice().iter().zip(b.as_slice()).map(|(a, b)| (a - b) * (a - b)).sum();
            },
            |[a, b, ..], out| *out = (a - b).eval().norm_squared(),
        );
    }
}

pub fn products(criterion: &mut Criterion) {
    for n in [32, 256] {
        let (operands, blank) = (&operands(n), |cols| DMatrix::filled(n, cols, f64::NAN));
        Race(criterion, format!("product_and_sum/{n}"), operands, blank(n)).run(
            |[a, b, c, ..], out| out.assign(a * b + c * 2.0),
            |[a, b, c, ..], out| {
                multiply(out, a, b);
                out.as_mut_slice()
                    .iter_mut()
                    .zip(c.as_slice())
                    .for_each(|(sum, c)| *sum += c * 2.0);
            },
            |[a, b, c, ..], out| *out = ((a * b).eval() + (c * 2.0).eval()).eval(),
        );
        // The plain lanes keep their intermediate results in buffers that they reuse.
        let spare = std::cell::RefCell::new([blank(n), blank(n), blank(1)]);
        Race(criterion, format!("product_of_sums/{n}"), operands, blank(n)).run(
            |[a, b, c, d, _], out| out.assign((a + b) * (c - d)),
            |[a, b, c, d, _], out| {
                let [left, right, _] = &mut *spare.borrow_mut();
                each(left, [a, b], |[a, b]| a + b);
                each(right, [c, d], |[c, d]| c - d);
                multiply(out, left, right);
            },
            |[a, b, c, d, _], out| *out = ((a + b).eval() * (c - d).eval()).eval(),
        );
        // The plain lane is given the best order. Eager operators go from left to right.
        let [a, b, x, ..] = operands;
        let chain = [a.clone(), b.clone(), x.cols(..1).eval()];
        Race(criterion, format!("chain/{n}"), &chain, blank(1)).run(
            |[a, b, x], out| out.assign(a * b * x),
            |[a, b, x], out| {
                let [.., between] = &mut *spare.borrow_mut();
                multiply(between, b, x);
                multiply(out, a, between);
            },
            |[a, b, x], out| *out = ((a * b).eval() * x).eval(),
        );
    }
}
