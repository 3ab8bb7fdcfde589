//! Entrywise arithmetic, on whole matrices, transposes and blocks.

use std::ops::{Div, Neg};

use exprmat::generate;
use exprmat::prelude::*;
use exprmat_cliffs::*;

fn every_scalar<T: Sample + Scalar + Div<Output = T>>(sweep: &mut Sweep) {
    writes!(sweep, T, ALL, |c, a| c.assign(a), |_| map1(c, a, |a| a));
    writes!(sweep, T, ALL, |c, s| c.fill(s), |_| c.iter_mut().for_each(|c| c[0] = s));
    writes!(sweep, T, ALL, |c, a, b, s| c.assign(a + b * s), |_| map2(c, a, b, |a, b| a + b * s));
    writes!(sweep, T, ALL, |c, a| c += a, |_| update1(c, a, |c, a| c + a));
    writes!(sweep, T, ALL, |c, a, s| c.assign(a / s), |_| map1(c, a, |a| a / s));
    writes!(sweep, T, ALL, |c, t| c.assign(t.t()), |x| {
        x.tabulate(c, |i, j| t[x.sized(x.n, x.m).at(j, i)][0])
    });
}

fn one_scalar<T: Sample + Real + Neg<Output = T>>(sweep: &mut Sweep) {
    writes!(sweep, T, ALL, |c, a, b| c -= a.cwise_mul(b), |_| {
        c.iter_mut().zip(a).zip(b).for_each(|((c, a), b)| c[0] = c[0] - a[0] * b[0])
    });
    writes!(sweep, T, ALL, |c, a, b| c.assign(-a.cwise_div(b)), |_| map2(c, a, b, |a, b| -(a / b)));
    writes!(sweep, T, ALL, |c, s| c *= -s / s, |_| {
        let factor = -s / s;
        c.iter_mut().for_each(|c| c[0] = c[0] * factor)
    });
    writes!(sweep, T, ALL, |c, a| c.update(|c| a - c), |_| update1(c, a, |c, a| a - c));
    writes!(sweep, T, ALL, |c, a| c.assign(a.map(|a| a * a - a)), |_| map1(c, a, |a| a * a - a));
    writes!(sweep, T, ALL, |c, a, b| c.assign(a.zip_map(b, |a, b| a * b - a)), |_| {
        map2(c, a, b, |a, b| a * b - a)
    });
    writes!(sweep, T, ALL, |c, a, t| c.assign(a + t.t()), |x| {
        x.tabulate(c, |i, j| a[x.at(i, j)][0] + t[x.sized(x.n, x.m).at(j, i)][0])
    });
    writes!(sweep, T, SQUARE, |c| c.update(|c| c.t()), |x| {
        for j in 0..x.n {
            for (p, q) in (0..j).map(|i| (x.at(i, j), x.at(j, i))) {
                (c[p][0], c[q][0]) = (c[q][0], c[p][0]);
            }
        }
    });
}

fn parts(sweep: &mut Sweep) {
    writes!(
        sweep,
        f64,
        ALL,
        |c, a, b| c.slice_mut(1.., 1..).assign(a.slice(1.., 1..) + b.slice(1.., 1..)),
        |x| {
            for ((c, a), b) in x.lines_mut(c).zip(x.lines(a)).zip(x.lines(b)).skip(1) {
                map2(&mut c[1..], &a[1..], &b[1..], |a, b| a + b);
            }
        }
    );
    writes!(sweep, f64, ALL, |c, w| c.row_mut(1).add_assign(w.t()), |x| {
        w.iter().enumerate().for_each(|(j, w)| c[x.at(1, j)][0] += w)
    });
    writes!(sweep, f64, ALL, |c, v| c.col_mut(1).assign(v), |x| {
        v.iter().enumerate().for_each(|(i, &v)| c[x.at(i, 1)][0] = v)
    });
    writes!(sweep, f64, ALL, |c, s| c.diagonal_mut().fill(s), |x| {
        (0..x.m.min(x.n)).for_each(|k| c[x.at(k, k)][0] = s)
    });
    writes!(
        sweep,
        f64,
        ALL.to(|m, n| (m.div_ceil(2), n.div_ceil(2))),
        |c, a| c.assign(a.stepped(2, 2)),
        |x| {
            x.sized(x.m.div_ceil(2), x.n.div_ceil(2)).tabulate(c, |i, j| a[x.at(2 * i, 2 * j)][0])
        }
    );
    writes!(sweep, f64, ALL, |c, a| c.assign(a.reverse()), |_| {
        c.iter_mut().zip(a.iter().rev()).for_each(|(c, a)| c[0] = a[0])
    });
    writes!(sweep, f64, ALL, |c, a| c.assign(a.reverse_rows()), |x| {
        x.tabulate(c, |i, j| a[x.at(x.m - 1 - i, j)][0])
    });
    writes!(sweep, f64, ALL, |c, a| c.assign(a.reverse_cols()), |x| {
        x.tabulate(c, |i, j| a[x.at(i, x.n - 1 - j)][0])
    });
}

fn generated(sweep: &mut Sweep) {
    writes!(
        sweep,
        i32,
        ALL,
        |c, m, n| c.assign(generate::from_fn(m, n, |i, j| (i + 2 * j) as i32)),
        |x| { x.sized(m, n).tabulate(c, |i, j| (i + 2 * j) as i32) }
    );
    writes!(
        sweep,
        f64,
        ALL.to(|m, _| (m, 1)),
        |c, m, s| c.assign(generate::linspace(m, 1.0, s)),
        |_| {
            let step = (s - 1.0) / (m - 1) as f64;
            let (low, high) = c.split_at_mut(m.div_ceil(2));
            low.iter_mut().enumerate().for_each(|(k, c)| c[0] = 1.0 + k as f64 * step);
            high.iter_mut().rev().enumerate().for_each(|(k, c)| c[0] = s - k as f64 * step);
        }
    );
    returns!(sweep, f64, ALL.and(1000, 1000), |a, b| (a + b).eval().into_vec(), |x| {
        if !x.by_rows() {
            return a.iter().zip(b).map(|(a, b)| a[0] + b[0]).collect();
        }
        let mut c = Vec::with_capacity(a.len());
        for j in 0..x.n {
            c.extend(x.lines(a).zip(x.lines(b)).map(|(a, b)| a[j][0] + b[j][0]));
        }
        c
    });
}

fn main() {
    let sweep = &mut Sweep::new("entrywise");
    every_scalar::<f64>(sweep);
    every_scalar::<f32>(sweep);
    every_scalar::<C64>(sweep);
    every_scalar::<i32>(sweep);
    one_scalar::<f64>(sweep);
    parts(sweep);
    generated(sweep);
    writes!(sweep, i64, ALL, |c, a, s| c.assign(a / s), |_| map1(c, a, |a| a / s));
    writes!(sweep, i32, ALL, |c, a| c.assign(a / 7), |_| map1(c, a, |a| a / 7));
    writes!(sweep, i32, ALL, |c, a| c.assign(a.array() / 7), |_| map1(c, a, |a| a / 7));
    writes!(sweep, i64, ALL, |c, a| c.assign(a / 7), |_| map1(c, a, |a| a / 7));
    writes!(sweep, u8, ALL, |c, a| c.assign(a / 7), |_| map1(c, a, |a| a / 7));
    writes!(sweep, i32, ALL, |c| c /= 7, |_| c.iter_mut().for_each(|c| c[0] /= 7));
    writes!(sweep, bool, ALL, |c, a| c.assign(a), |_| map1(c, a, |a| a));
    writes!(sweep, C64, ALL, |c, t| c.assign(t.adjoint()), |x| {
        x.tabulate(c, |i, j| t[x.sized(x.n, x.m).at(j, i)][0].conj())
    });
    writes!(sweep, C64 => f64, ALL, |c, a| c.assign(a.real()), |_| map1(c, a, |a| a.re));
    writes!(sweep, f64 => f32, ALL, |c, a| c.assign(a.cast::<f32>()), |_| map1(c, a, |a| a as f32));
    writes!(sweep, i32 => f64, ALL, |c, a| c.assign(a.cast::<f64>()), |_| map1(c, a, f64::from));
}
