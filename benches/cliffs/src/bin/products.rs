//! Products that memory or the cost of a call decides, and parts of products.

use exprmat::prelude::*;
use exprmat_cliffs::*;

/// The shapes whose products with a square take little time.
const CHEAP: Shapes = Shapes::new(&[(3, 3), (8, 8), (100, 100), (100_000, 3)]);

/// Sets `c` to the sum of the lines of `a`, each times its entry of `v`.
#[inline(always)]
fn combine_lines<T: Scalar, const S: usize>(
    c: &mut [[T; S]],
    a: &[[T; S]],
    v: impl Iterator<Item = T>,
) {
    c.iter_mut().for_each(|c| c[0] = T::zero());
    a.chunks_exact(c.len()).zip(v).for_each(|(line, v)| update1(c, line, |c, a| c + a * v));
}

/// Sets `c` to the product of each line of `a` with `v`.
#[inline(always)]
fn dot_lines<T: Scalar, const S: usize>(c: &mut [[T; S]], a: &[[T; S]], v: &[T]) {
    for (c, line) in c.iter_mut().zip(a.chunks_exact(v.len())) {
        c[0] = line.iter().zip(v).fold(T::zero(), |sum, (a, &v)| sum + a[0] * v);
    }
}

fn every_scalar<T: Sample + Scalar>(sweep: &mut Sweep) {
    writes!(sweep, T, ALL.to(|m, _| (m, 1)), |c, a, w| c.assign(a * w), |x| {
        if x.by_rows() { dot_lines(c, a, w) } else { combine_lines(c, a, w.iter().copied()) }
    });
    writes!(sweep, T, CHEAP, |c, a, square| c.assign(a * square), |x| {
        let (lines, weights) = x.orient(a, square);
        for (c, weights) in x.lines_mut(c).zip(weights.chunks_exact(x.n)) {
            combine_lines(c, lines, weights.iter().map(|weight| weight[0]));
        }
    });
    writes!(sweep, T, ALL, |c, v, w| c.assign(v.outer(w)), |x| {
        let (along, across) = x.orient(v, w);
        for (line, &factor) in x.lines_mut(c).zip(across) {
            line.iter_mut().zip(along).for_each(|(c, &entry)| c[0] = entry * factor);
        }
    });
    writes!(sweep, T, ALL.and(1000, 1000), |c, a, w| c.assign(a * w.as_diagonal()), |x| {
        x.broadcast((c, a), (w, false), |a, w| a * w)
    });
    writes!(sweep, T, ALL, |c, a, v| c.assign(v.as_diagonal() * a), |x| x.broadcast(
        (c, a),
        (v, true),
        |a, v| v * a
    ));
}

fn main() {
    let sweep = &mut Sweep::new("products");
    every_scalar::<f64>(sweep);
    every_scalar::<f32>(sweep);
    every_scalar::<C64>(sweep);
    every_scalar::<i32>(sweep);
    writes!(sweep, f64, ALL, |c, a, w| c += a * w.as_diagonal(), |x| {
        for (k, (c, a)) in x.lines_mut(c).zip(x.lines(a)).enumerate() {
            if x.by_rows() {
                c.iter_mut().zip(a).zip(w).for_each(|((c, a), w)| c[0] += a[0] * w);
            } else {
                let w = w[k];
                update1(c, a, |c, a| c + a * w);
            }
        }
    });
    writes!(sweep, f64, ALL.to(|_, n| (n, 1)), |c, a, v| c.assign(a.t() * v), |x| {
        if x.by_rows() { combine_lines(c, a, v.iter().copied()) } else { dot_lines(c, a, v) }
    });
    returns!(sweep, f64, ALL, |a, v, w| (v.t() * a * w).to_scalar(), |x| {
        let (along, across) = x.orient(v, w);
        let dot = |line: &[[f64; _]]| line.iter().zip(along).map(|(a, v)| a[0] * v).sum::<f64>();
        x.lines(a).zip(across).map(|(line, w)| dot(line) * w).sum()
    });
    returns!(sweep, f64, ALL, |a, t| (a * t).trace(), |x| {
        let mut sum = 0.0;
        for (k, line) in x.lines(a).enumerate() {
            line.iter()
                .zip(t.chunks_exact(x.line_count()))
                .for_each(|(a, t)| sum += a[0] * t[k][0]);
        }
        sum
    });
    writes!(sweep, f64, SQUARE.to(|m, _| (m, 1)), |c, a, w| c.assign(a.lower() * w), |x| {
        c.iter_mut().for_each(|c| c[0] = 0.0);
        for (k, run) in x.triangle(true).enumerate() {
            if x.by_rows() {
                c[k][0] = a[run].iter().zip(w).map(|(a, w)| a[0] * w).sum();
            } else {
                let w = w[k];
                update1(&mut c[k..], &a[run], |c, a| c + a * w);
            }
        }
    });
    returns!(
        sweep,
        f64,
        SQUARE.and(300, 300),
        |v, w| v.as_diagonal().solve(w).ok().map(Vec::from),
        |_| {
            let is_sound =
                v.iter().zip(w).all(|(v, w)| *v != 0.0 && v.is_finite() && w.is_finite());
            is_sound.then(|| v.iter().zip(w).map(|(v, w)| w / v).collect())
        }
    );
}
