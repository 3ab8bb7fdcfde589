//! Unblocked factorisations, column by column. Each overwrites the n x n matrix `a`, and replaces
//! the right side `x` with the solution. They inline, so that a fixed n is known to the compiler.

use crate::slices::{axpy, dot};

#[inline(always)]
pub fn lu(a: &mut [f64], x: &mut [f64]) {
    let n = x.len();
    for k in 0..n {
        let size = |i: usize| a[i + k * n].abs();
        let pivot = (k + 1..n).fold(k, |best, i| if size(i) > size(best) { i } else { best });
        (k..n).for_each(|j| a.swap(k + j * n, pivot + j * n));
        x.swap(k, pivot);
        let (col, rest) = a[k * n..].split_at_mut(n);
        let scale = col[k].recip();
        col[k + 1..].iter_mut().for_each(|entry| *entry *= scale);
        let eliminate = |other: &mut [f64]| {
            let factor = -other[k];
            axpy(&mut other[k + 1..], &col[k + 1..], factor);
        };
        rest.chunks_exact_mut(n).for_each(eliminate);
        eliminate(x);
    }
    solve_upper(a, x);
}

#[inline(always)]
pub fn cholesky(a: &mut [f64], x: &mut [f64]) {
    let n = x.len();
    for k in 0..n {
        let (done, rest) = a.split_at_mut(k * n);
        let col = &mut rest[k..n];
        done.chunks_exact(n).for_each(|earlier| axpy(col, &earlier[k..], -earlier[k]));
        let scale = col[0].sqrt().recip();
        col.iter_mut().for_each(|entry| *entry *= scale);
        x[k] *= scale;
        let factor = -x[k];
        axpy(&mut x[k + 1..], &col[1..], factor);
    }
    for k in (0..n).rev() {
        let col = &a[k * n..][k..n];
        x[k] = (x[k] - dot(&col[1..], &x[k + 1..])) / col[0];
    }
}

#[inline(always)]
pub fn qr(a: &mut [f64], x: &mut [f64]) {
    let n = x.len();
    for k in 0..n - 1 {
        let (col, rest) = a[k * n..].split_at_mut(n);
        let v = &mut col[k..];
        let diagonal = -dot(v, v).sqrt().copysign(v[0]);
        v[0] -= diagonal;
        let scale = (diagonal * v[0]).recip();
        let reflect = |other: &mut [f64]| {
            let factor = dot(v, &other[k..]) * scale;
            axpy(&mut other[k..], v, factor);
        };
        rest.chunks_exact_mut(n).for_each(reflect);
        reflect(x);
        v[0] = diagonal;
    }
    solve_upper(a, x);
}

#[inline(always)]
fn solve_upper(a: &[f64], x: &mut [f64]) {
    let n = x.len();
    for k in (0..n).rev() {
        x[k] /= a[k + k * n];
        let factor = -x[k];
        axpy(&mut x[..k], &a[k * n..][..k], factor);
    }
}
