//! Reductions of each column and of each row.

use exprmat::prelude::*;
use exprmat_cliffs::*;

const PER_COL: Shapes = ALL.to(|_, n| (1, n));
const PER_ROW: Shapes = ALL.to(|m, _| (m, 1));

fn sums<T: Sample + Scalar>(sweep: &mut Sweep) {
    writes!(sweep, T, PER_COL, |c, a| c.assign(a.colwise().sum()), |x| {
        x.fold_each((c, a), true, T::zero(), |sum, a| sum + a)
    });
    writes!(sweep, T, PER_ROW, |c, a| c.assign(a.rowwise().sum()), |x| {
        x.fold_each((c, a), false, T::zero(), |sum, a| sum + a)
    });
}

/// The greater of two values, or NaN if either is.
fn greater(a: f64, b: f64) -> f64 {
    if b > a || b.is_nan() { b } else { a }
}

fn main() {
    let sweep = &mut Sweep::new("lines");
    sums::<f64>(sweep);
    sums::<f32>(sweep);
    sums::<C64>(sweep);
    sums::<i32>(sweep);
    writes!(sweep, f64, PER_ROW, |c, a| c.assign(a.rowwise().mean()), |x| {
        x.fold_each((c, a), false, 0.0, |sum, a| sum + a);
        c.iter_mut().for_each(|c| c[0] /= x.n as f64)
    });
    writes!(sweep, f64, PER_COL, |c, a| c.assign(a.colwise().norm()), |x| {
        x.fold_each((c, a), true, 0.0, |sum, a| sum + a * a);
        for c in c {
            assert!(c[0].is_normal(), "the entries would have to be scaled");
            c[0] = c[0].sqrt();
        }
    });
    writes!(sweep, f32, PER_ROW, |c, a| c.assign(a.rowwise().norm_squared()), |x| {
        x.fold_each((c, a), false, 0.0, |sum, a| sum + a * a)
    });
    writes!(sweep, f64, PER_COL, |c, a| c.assign(a.colwise().norm_l1()), |x| {
        x.fold_each((c, a), true, 0.0, |sum, a| sum + a.abs())
    });
    writes!(sweep, f64, PER_COL, |c, a| c.assign(a.colwise().max()), |x| {
        x.fold_each((c, a), true, f64::NEG_INFINITY, greater)
    });
    writes!(sweep, i32, PER_ROW, |c, a| c.assign(a.rowwise().min()), |x| x.fold_each(
        (c, a),
        false,
        i32::MAX,
        i32::min
    ));
    writes!(sweep, f64, PER_COL, |c, ones| c.assign(ones.colwise().product()), |x| {
        x.fold_each((c, ones), true, 1.0, |product, a| product * a)
    });
    writes!(sweep, f64, PER_ROW, |c, a| c.assign(a.rowwise().fold(0.0, |acc, a| a - acc)), |x| {
        x.fold_each((c, a), false, 0.0, |acc, a| a - acc)
    });
    writes!(sweep, f64 => usize, PER_COL, |c, a| c.assign(a.array().gt(0.0).colwise().count()), |x| {
        x.fold_each((c, a), true, 0, |count, a| count + usize::from(a > 0.0))
    });
    writes!(sweep, bool, PER_ROW, |c, ones| c.assign(ones.rowwise().all()), |x| {
        x.fold_each((c, ones), false, true, |all, a| all & a)
    });
    writes!(sweep, f64 => bool, PER_COL, |c, a| c.assign(a.array().gt(0.0).colwise().any()), |x| {
        for (j, c) in c.iter_mut().enumerate() {
            c[0] = (0..x.m).any(|i| a[x.at(i, j)][0] > 0.0);
        }
    });
    writes!(sweep, f64 => usize, PER_COL, |c, a| c.assign(a.colwise().argmax()), |x| {
        for (j, c) in c.iter_mut().enumerate() {
            let mut best = (0, a[x.at(0, j)][0]);
            for (i, a) in (1..x.m).map(|i| (i, a[x.at(i, j)][0])) {
                if (a > best.1 || a.is_nan()) && !best.1.is_nan() {
                    best = (i, a);
                }
            }
            c[0] = best.0;
        }
    });
    writes!(sweep, f64, PER_COL, |c, a, b| c.assign(a.colwise().dot(b)), |x| {
        let pairs = x.lines(a).zip(x.lines(b));
        if x.by_rows() {
            c.iter_mut().for_each(|c| c[0] = 0.0);
            for (a, b) in pairs {
                c.iter_mut().zip(a).zip(b).for_each(|((c, a), b)| c[0] += a[0] * b[0]);
            }
        } else {
            for (c, (a, b)) in c.iter_mut().zip(pairs) {
                c[0] = a.iter().zip(b).map(|(a, b)| a[0] * b[0]).sum();
            }
        }
    });
    writes!(sweep, f64, PER_ROW, |c, a| c += a.rowwise().sum(), |x| {
        if x.by_rows() {
            c.iter_mut()
                .zip(x.lines(a))
                .for_each(|(c, row)| c[0] += row.iter().map(|a| a[0]).sum::<f64>());
        } else {
            x.lines(a).for_each(|col| update1(c, col, |c, a| c + a));
        }
    });
}
