//! Triangles, diagonals, self-adjoint views and packed matrices, to read and to write.

use exprmat::generate;
use exprmat::prelude::*;
use exprmat_cliffs::*;

fn every_scalar<T: Sample + Scalar>(sweep: &mut Sweep) {
    writes!(sweep, T, ALL, |c, s| c.lower_mut().fill(s), |x| {
        x.triangle(true).for_each(|run| c[run].iter_mut().for_each(|c| c[0] = s))
    });
    writes!(sweep, T, ALL, |c, a| c.upper_mut().add_assign(a), |x| {
        x.triangle(false).for_each(|run| update1(&mut c[run.clone()], &a[run], |c, a| c + a))
    });
    writes!(sweep, T, ALL, |c, a| c.assign(a.lower()), |x| {
        let mut done = 0;
        for run in x.triangle(true) {
            c[done..run.start].iter_mut().for_each(|c| c[0] = T::zero());
            done = run.end;
            map1(&mut c[run.clone()], &a[run], |a| a);
        }
        c[done..].iter_mut().for_each(|c| c[0] = T::zero())
    });
    writes!(sweep, T, SQUARE, |c, v| c += v.as_diagonal(), |x| {
        v.iter().enumerate().for_each(|(k, &v)| c[x.at(k, k)][0] = c[x.at(k, k)][0] + v)
    });
    writes!(sweep, T, SQUARE, |c, a| c.assign(a.self_adjoint_lower()), |x| {
        x.tabulate(c, |i, j| match i.cmp(&j) {
            std::cmp::Ordering::Less => a[x.at(j, i)][0].conjugate(),
            std::cmp::Ordering::Equal => a[x.at(i, j)][0].made_real(),
            std::cmp::Ordering::Greater => a[x.at(i, j)][0],
        })
    });
}

fn one_scalar(sweep: &mut Sweep) {
    writes!(sweep, f64, ALL.and(1000, 1000), |c, a, b| c.lower_mut().assign(a + b), |x| {
        for run in x.triangle(true) {
            map2(&mut c[run.clone()], &a[run.clone()], &b[run], |a, b| a + b);
        }
    });
    writes!(sweep, f64, ALL, |c| c.strictly_upper_mut().fill(0.0), |x| {
        for (k, run) in x.triangle(false).enumerate() {
            let has_diagonal = usize::from(k < x.line_len());
            let (start, end) = x.orient(0, has_diagonal);
            c[run.start + start..run.end - end].iter_mut().for_each(|c| c[0] = 0.0);
        }
    });
    writes!(sweep, f64, ALL, |c, a| c -= a.upper(), |x| {
        x.triangle(false).for_each(|run| update1(&mut c[run.clone()], &a[run], |c, a| c - a))
    });
    writes!(sweep, f64, ALL, |c, a| c.assign(a.unit_lower()), |x| {
        x.tabulate(c, |i, j| if i > j { a[x.at(i, j)][0] } else { f64::from(i == j) })
    });
    writes!(sweep, f64, ALL, |c, a, b| c.assign(a.lower() + b), |x| {
        let mut done = 0;
        for run in x.triangle(true) {
            map1(&mut c[done..run.start], &b[done..], |b| 0.0 + b);
            done = run.end;
            map2(&mut c[run.clone()], &a[run.clone()], &b[run], |a, b| a + b);
        }
        map1(&mut c[done..], &b[done..], |b| 0.0 + b)
    });
    returns!(sweep, f64, ALL, |a| a.lower().sum(), |x| {
        x.triangle(true).map(|run| a[run].iter().map(|a| a[0]).sum::<f64>()).sum()
    });
    writes!(sweep, f64, SQUARE, |c, v| c.assign(v.as_diagonal()), |x| {
        c.iter_mut().for_each(|c| c[0] = 0.0);
        v.iter().enumerate().for_each(|(k, &v)| c[x.at(k, k)][0] = v)
    });
    writes!(sweep, f64, SQUARE, |c, a, v| c.assign(a + v.as_diagonal()), |x| {
        map1(c, a, |a| a + 0.0);
        v.iter().enumerate().for_each(|(k, &v)| c[x.at(k, k)][0] = a[x.at(k, k)][0] + v)
    });
    writes!(sweep, f64, ALL, |c, m, n| c.assign(generate::identity(m, n)), |x| {
        c.iter_mut().for_each(|c| c[0] = 0.0);
        (0..m.min(n)).for_each(|k| c[x.at(k, k)][0] = 1.0)
    });
    writes!(sweep, f64, ALL, |c, m, n, s| c += generate::identity::<f64>(m, n) * s, |x| {
        (0..m.min(n)).for_each(|k| c[x.at(k, k)][0] += s)
    });
}

/// The places of the columns of a packed lower triangle.
fn columns(n: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
    (0..n).scan(0, move |start, j| Some(std::mem::replace(start, *start + n - j)..*start))
}

fn packed(sweep: &mut Sweep, n: usize) {
    let label = |statement| ([statement, "f64", "packed"], (n, n));
    let entry = |i: usize, j: usize| ((3 * i + j) % 5) as f64;
    let triangle = || LowerTriangular::<f64>::from_fn(n, entry);
    let dense = || DMatrix::from_fn(n, n, entry);
    sweep.changes(
        label("l.fill(s)"),
        || (triangle(), 3.0),
        |l, &s| l.fill(s),
        |l, &s| l.as_mut_slice().fill(s),
    );
    sweep.changes(
        label("l *= s"),
        || (triangle(), -1.0),
        |l, &s| *l *= s,
        |l, &s| l.as_mut_slice().iter_mut().for_each(|l| *l *= s),
    );
    sweep.changes(
        label("l += &k"),
        || (triangle(), triangle()),
        |l, k| *l += k,
        |l, k| l.as_mut_slice().iter_mut().zip(k.as_slice()).for_each(|(l, k)| *l += k),
    );
    sweep.changes(
        label("l.assign(&k + &k * 2.0)"),
        || (triangle(), triangle()),
        |l, k| l.assign(k + k * 2.0),
        |l, k| l.as_mut_slice().iter_mut().zip(k.as_slice()).for_each(|(l, k)| *l = k + k * 2.0),
    );
    sweep.changes(
        label("l.assign(&a)"),
        || (triangle(), dense()),
        |l, a| l.assign(a),
        |l, a| {
            let (n, l) = (a.nrows(), l.as_mut_slice());
            for (j, (run, col)) in columns(n).zip(a.as_slice().chunks_exact(n)).enumerate() {
                l[run].copy_from_slice(&col[j..]);
            }
        },
    );
    sweep.changes(
        label("c.assign(&l)"),
        || (dense(), triangle()),
        |c, l| c.assign(l),
        |c, l| {
            let n = l.nrows();
            for (j, (run, col)) in columns(n).zip(c.as_mut_slice().chunks_exact_mut(n)).enumerate()
            {
                col[..j].fill(0.0);
                col[j..].copy_from_slice(&l.as_slice()[run]);
            }
        },
    );
    let column = || DVector::from_fn(n, entry);
    sweep.changes(
        label("y.assign(&l * &v)"),
        || (column(), (triangle(), column())),
        |y, (l, v)| y.assign(l * v),
        |y, (l, v)| {
            let y = y.as_mut_slice();
            y.fill(0.0);
            for (j, (run, v)) in columns(y.len()).zip(v.as_slice()).enumerate() {
                y[j..].iter_mut().zip(&l.as_slice()[run]).for_each(|(y, l)| *y += l * v);
            }
        },
    );
    sweep.changes(
        label("l.sum()"),
        || (0.0, triangle()),
        |sum, l| *sum = l.sum(),
        |sum, l| *sum = l.as_slice().iter().sum(),
    );
    sweep.changes(
        label("l == a"),
        || (false, (triangle(), triangle().eval())),
        |same, (l, a)| *same = l == a,
        |same, (l, a)| {
            let n = l.nrows();
            *same =
                columns(n).zip(a.as_slice().chunks_exact(n)).enumerate().all(|(j, (run, col))| {
                    col[..j].iter().all(|&a| a == 0.0) && col[j..] == l.as_slice()[run]
                });
        },
    );
    sweep.changes(
        label("LowerTriangular::from_expr(&a)"),
        || (0.0, dense()),
        |last, a| {
            *last =
                std::hint::black_box(LowerTriangular::<f64>::from_expr(a)).as_slice()[a.nrows()];
        },
        |last, a| {
            let n = a.nrows();
            let mut l = Vec::with_capacity(n * (n + 1) / 2);
            a.as_slice()
                .chunks_exact(n)
                .enumerate()
                .for_each(|(j, col)| l.extend_from_slice(&col[j..]));
            *last = std::hint::black_box(l)[n];
        },
    );
}

fn main() {
    let sweep = &mut Sweep::new("structure");
    every_scalar::<f64>(sweep);
    every_scalar::<f32>(sweep);
    every_scalar::<C64>(sweep);
    every_scalar::<i32>(sweep);
    one_scalar(sweep);
    [3, 8, 100, 500].into_iter().for_each(|n| packed(sweep, n));
}
