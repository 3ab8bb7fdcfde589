//! Rows and columns that are picked by index, to read and to write.

use exprmat::prelude::*;
use exprmat_cliffs::*;

/// Panics if `list` names an index twice, or one that is not below `size`.
fn check_distinct(list: &[usize], size: usize) {
    let mut seen = vec![0u64; size.div_ceil(64)];
    for &index in list {
        assert!(index < size && seen[index / 64] >> (index % 64) & 1 == 0);
        seen[index / 64] |= 1 << (index % 64);
    }
}

/// Copies the lines of `a` that `list` names to `c`, or without `lines` those entries of each line.
#[inline(always)]
fn gather<T: Copy, const S: usize>(
    c: &mut [[T; S]],
    a: &[[T; S]],
    len: usize,
    list: &[usize],
    lines: bool,
) {
    if lines {
        for (c, &k) in c.chunks_exact_mut(len).zip(list) {
            map1(c, &a[k * len..][..len], |a| a);
        }
    } else {
        for (c, a) in c.chunks_exact_mut(len).zip(a.chunks_exact(len)) {
            c.iter_mut().zip(list).for_each(|(c, &k)| c[0] = a[k][0]);
        }
    }
}

/// The reverse of [`gather`], which sets each entry that it writes to `f` of the old and the new.
#[inline(always)]
fn scatter<T: Copy, const S: usize>(
    (c, a): (&mut [[T; S]], &[[T; S]]),
    (len, list, lines): (usize, &[usize], bool),
    f: impl Fn(T, T) -> T,
) {
    check_distinct(list, list.len());
    if lines {
        for (a, &k) in a.chunks_exact(len).zip(list) {
            update1(&mut c[k * len..][..len], a, &f);
        }
    } else {
        for (c, a) in c.chunks_exact_mut(len).zip(a.chunks_exact(len)) {
            a.iter().zip(list).for_each(|(a, &k)| c[k][0] = f(c[k][0], a[0]));
        }
    }
}

fn every_entry<T: Sample>(sweep: &mut Sweep, shapes: Shapes) {
    writes!(sweep, T, shapes, |c, a, rows| c.assign(a.select_rows(rows)), |x| gather(
        c,
        a,
        x.line_len(),
        rows,
        x.by_rows()
    ));
    writes!(sweep, T, shapes, |c, a, cols| c.assign(a.select_cols(cols)), |x| gather(
        c,
        a,
        x.line_len(),
        cols,
        !x.by_rows()
    ));
    writes!(sweep, T, shapes, |c, a, rows| c.select_rows_mut(rows).assign(a), |x| {
        scatter((c, a), (x.line_len(), rows, x.by_rows()), |_, a| a)
    });
}

fn main() {
    let sweep = &mut Sweep::new("indices");
    every_entry::<f64>(sweep, ALL.and(1000, 1000));
    every_entry::<f32>(sweep, ALL);
    every_entry::<C64>(sweep, ALL);
    every_entry::<bool>(sweep, ALL);
    writes!(sweep, i32, ALL, |c, a, cols| c.select_cols_mut(cols).add_assign(a), |x| {
        scatter((c, a), (x.line_len(), cols, !x.by_rows()), |c, a| c + a)
    });
    writes!(sweep, f64, ALL, |c, rows, s| c.select_rows_mut(&rows[1..]).fill(s), |x| {
        check_distinct(&rows[1..], x.m);
        if x.by_rows() {
            rows[1..].iter().for_each(|&i| c[i * x.n..][..x.n].iter_mut().for_each(|c| c[0] = s));
        } else {
            x.lines_mut(c).for_each(|col| rows[1..].iter().for_each(|&i| col[i][0] = s));
        }
    });
    writes!(
        sweep,
        f64,
        ALL,
        |c, a, rows, cols| c.assign(a.select_rows(rows).select_cols(cols)),
        |x| {
            let (along, across) = x.orient(rows, cols);
            for (c, &k) in x.lines_mut(c).zip(across) {
                gather(c, &a[k * along.len()..][..along.len()], along.len(), along, false);
            }
        }
    );
    writes!(sweep, f64, ALL, |c, a, b, rows| c.assign((a + b).select_rows(rows) - b), |x| {
        x.tabulate(c, |i, j| a[x.at(rows[i], j)][0] + b[x.at(rows[i], j)][0] - b[x.at(i, j)][0])
    });
    writes!(
        sweep,
        f64,
        ALL.and(1000, 1000).to(|_, n| (1, n)),
        |c, a, rows| c.assign(a.select_rows(rows).colwise().mean()),
        |x| {
            if x.by_rows() {
                c.iter_mut().for_each(|c| c[0] = 0.0);
                rows.iter().for_each(|&i| update1(c, &a[i * x.n..][..x.n], |sum, a| sum + a));
            } else {
                c.iter_mut()
                    .zip(x.lines(a))
                    .for_each(|(c, col)| c[0] = rows.iter().map(|&i| col[i][0]).sum());
            }
            c.iter_mut().for_each(|c| c[0] /= rows.len() as f64)
        }
    );
    returns!(sweep, f64, ALL, |a, rows| a.select_rows(rows).mean(), |x| {
        let sum: f64 = match x.by_rows() {
            true => {
                rows.iter().map(|&i| a[i * x.n..][..x.n].iter().map(|a| a[0]).sum::<f64>()).sum()
            }
            false => x.lines(a).map(|col| rows.iter().map(|&i| col[i][0]).sum::<f64>()).sum(),
        };
        sum / a.len() as f64
    });
    writes!(sweep, f64, ALL.to(|m, n| (m - 1, n - 1)), |c, a| c.assign(a.minor(1, 1)), |x| {
        let kept = x.lines(a).enumerate().filter(|&(k, _)| k != 1);
        for (c, (_, a)) in c.chunks_exact_mut(x.line_len() - 1).zip(kept) {
            c[0][0] = a[0][0];
            map1(&mut c[1..], &a[2..], |a| a);
        }
    });
    writes!(sweep, f64, ALL, |c, s| c.minor_mut(1, 1).fill(s), |x| {
        for (_, c) in x.lines_mut(c).enumerate().filter(|&(k, _)| k != 1) {
            c[0][0] = s;
            c[2..].iter_mut().for_each(|c| c[0] = s);
        }
    });

    const LONG: usize = 100_000_000;
    sweep.changes(
        (["v.select_rows_mut(&list_of_100000).fill(1)", "u8", "col-major"], (LONG, 1)),
        || {
            (
                DVector::from(vec![0u8; LONG]),
                Vec::from_iter(shuffled(100_000).iter().map(|k| k * 1000)),
            )
        },
        |v, list| v.select_rows_mut(list).fill(1),
        |v, list| {
            let mut sorted = list.clone();
            sorted.sort_unstable();
            assert!(sorted.is_sorted_by(|a, b| a < b) && sorted.last() < Some(&v.len()));
            let v = v.as_mut_slice();
            list.iter().for_each(|&k| v[k] = 1);
        },
    );
}
