//! A column or a row that meets every column or row of a matrix.

use exprmat::prelude::*;
use exprmat_cliffs::*;

fn every_scalar<T: Sample + Scalar>(sweep: &mut Sweep) {
    writes!(sweep, T, ALL, |c, a, v| c.assign(a.colwise() + v), |x| x.broadcast(
        (c, a),
        (v, true),
        |a, v| a + v
    ));
    writes!(sweep, T, ALL, |c, a, w| c.assign(a.rowwise() * w.t()), |x| x.broadcast(
        (c, a),
        (w, false),
        |a, w| a * w
    ));
}

fn main() {
    let sweep = &mut Sweep::new("broadcasts");
    every_scalar::<f64>(sweep);
    every_scalar::<f32>(sweep);
    every_scalar::<C64>(sweep);
    every_scalar::<i32>(sweep);
    writes!(
        sweep,
        f64,
        ALL.and(300, 300),
        |c, a, v| c.assign(a.colwise() * v.map(f64::atan)),
        |x| {
            let v = Vec::from_iter(v.iter().map(|v| v.atan()));
            x.broadcast((c, a), (&v, true), |a, v| a * v)
        }
    );
    writes!(sweep, f64, ALL, |c, a, w| c.assign(a.rowwise() / w.t().array().exp()), |x| {
        let w = Vec::from_iter(w.iter().map(|w| w.exp()));
        x.broadcast((c, a), (&w, false), |a, w| a / w)
    });
    writes!(sweep, f64, ALL, |c, a| c.assign(a.rowwise() - a.colwise().mean()), |x| {
        let mut means = vec![0.0; x.n];
        if x.by_rows() {
            x.lines(a).for_each(|row| means.iter_mut().zip(row).for_each(|(sum, a)| *sum += a[0]));
        } else {
            means
                .iter_mut()
                .zip(x.lines(a))
                .for_each(|(sum, col)| *sum = col.iter().map(|a| a[0]).sum());
        }
        means.iter_mut().for_each(|sum| *sum /= x.m as f64);
        x.broadcast((c, a), (&means, false), |a, mean| a - mean)
    });
    writes!(sweep, f64, ALL, |c, v| c.update(|c| c.colwise() - v), |x| {
        for (k, line) in x.lines_mut(c).enumerate() {
            if x.by_rows() {
                let v = v[k];
                line.iter_mut().for_each(|c| c[0] -= v);
            } else {
                line.iter_mut().zip(v).for_each(|(c, v)| c[0] -= v);
            }
        }
    });
}
