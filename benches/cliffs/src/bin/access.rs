//! Iterators, indexing, comparisons, swaps and constructors.

use std::hint::black_box;

use exprmat::prelude::*;
use exprmat_cliffs::*;

/// Calls `f` with each entry of `c`, column after column.
#[inline(always)]
fn in_order<T, const S: usize, const BY_ROWS: bool>(
    x: Frame<BY_ROWS>,
    c: &mut [[T; S]],
    mut f: impl FnMut(&mut T),
) {
    if BY_ROWS {
        (0..x.n).for_each(|j| x.lines_mut(c).for_each(|row| f(&mut row[j][0])));
    } else {
        c.iter_mut().for_each(|c| f(&mut c[0]));
    }
}

fn comparisons<T: Sample>(sweep: &mut Sweep, shapes: Shapes) {
    #[inline(always)]
    fn equal<T: PartialEq, const S: usize>(a: &[[T; S]], b: &[[T; S]]) -> bool {
        if S == 1 {
            a.as_flattened() == b.as_flattened()
        } else {
            a.iter().zip(b).all(|(a, b)| a[0] == b[0])
        }
    }
    returns!(sweep, T, shapes, |a, same| a == same, |_| equal(a, same));
    returns!(sweep, T, ALL, |a, b| a == b, |_| equal(a, b));
    returns!(sweep, T, ALL, |a, same| a.slice(1.., 1..) == same.slice(1.., 1..), |x| {
        x.lines(a).zip(x.lines(same)).skip(1).all(|(a, same)| equal(&a[1..], &same[1..]))
    });
}

#[allow(clippy::explicit_iter_loop)]
fn iterators(sweep: &mut Sweep) {
    writes!(
        sweep,
        f64,
        ALL,
        |c, s| for c in c.iter_mut() {
            *c += s
        },
        |x| in_order(x, c, |c| *c += s)
    );
    writes!(
        sweep,
        f32,
        ALL,
        |c, s| for c in c.iter_mut() {
            *c += s
        },
        |x| in_order(x, c, |c| *c += s)
    );
    writes!(sweep, f64, ALL, |c, s| c.iter_mut().for_each(|c| *c += s), |x| in_order(x, c, |c| {
        *c += s
    }));
    writes!(
        sweep,
        f64,
        ALL,
        |c, a| for (c, a) in c.iter_mut().zip(a.iter()) {
            *c += a
        },
        |x| {
            if !x.by_rows() {
                return update1(c, a, |c, a| c + a);
            }
            (0..x.n)
                .for_each(|j| x.lines_mut(c).zip(x.lines(a)).for_each(|(c, a)| c[j][0] += a[j][0]))
        }
    );
    returns!(sweep, i32, ALL, |a| a.iter().sum::<i32>(), |x| x
        .fold_in_order(a, 0, |sum, a| sum + a));
    returns!(sweep, f64, ALL, |a| a.iter().rev().fold(0.0, |acc, a| a - acc), |x| {
        if !x.by_rows() {
            return a.iter().rev().fold(0.0, |acc, a| a[0] - acc);
        }
        (0..x.n).rev().fold(0.0, |acc, j| x.lines(a).rev().fold(acc, |acc, row| row[j][0] - acc))
    });
    returns!(sweep, f64, ALL, |a| a.iter().position(|&a| a > 9.0), |x| {
        if !x.by_rows() {
            return a.iter().position(|a| a[0] > 9.0);
        }
        (0..x.n).find_map(|j| Some(j * x.m + x.lines(a).position(|row| row[j][0] > 9.0)?))
    });
    returns!(sweep, f64, ALL, |a| a.iter().nth(a.len() - 2).copied(), |x| Some(
        a[x.at(x.m - 2, x.n - 1)][0]
    ));
    returns!(sweep, f64, ALL, |a| Vec::from_iter(a.iter().copied()), |x| {
        if !x.by_rows() {
            return a.iter().map(|a| a[0]).collect();
        }
        let mut all = Vec::with_capacity(a.len());
        (0..x.n).for_each(|j| all.extend(x.lines(a).map(|row| row[j][0])));
        all
    });
    returns!(sweep, f64, ALL, |a| a.col_iter().map(|col| col.sum()).fold(0.0, f64::max), |x| {
        (0..x.n).map(|j| (0..x.m).map(|i| a[x.at(i, j)][0]).sum()).fold(0.0, f64::max)
    });
    writes!(sweep, f64, ALL, |c, w| c.row_iter_mut().for_each(|mut row| row += w.t()), |x| {
        (0..x.m).for_each(|i| w.iter().enumerate().for_each(|(j, w)| c[x.at(i, j)][0] += w))
    });
    writes!(
        sweep,
        f64,
        ALL,
        |c, a, m, n| for j in 0..n {
            for i in 0..m {
                c[(i, j)] += a[(i, j)]
            }
        },
        |x| { (0..n).for_each(|j| (0..m).for_each(|i| c[x.at(i, j)][0] += a[x.at(i, j)][0])) }
    );
}

fn swaps(sweep: &mut Sweep) {
    /// Swaps the first two lines, or without `lines` the first two entries of each line.
    #[inline(always)]
    fn swap<const S: usize>(c: &mut [[f64; S]], len: usize, lines: bool) {
        let len_of_run = if lines { len } else { 1 };
        for c in c.chunks_exact_mut(if lines { c.len() } else { len }) {
            let (first, rest) = c.split_at_mut(len_of_run);
            first.iter_mut().zip(rest).for_each(|(a, b)| std::mem::swap(&mut a[0], &mut b[0]));
        }
    }
    writes!(sweep, f64, ALL, |c| c.swap_rows(0, 1), |x| swap(c, x.line_len(), x.by_rows()));
    writes!(sweep, f64, ALL, |c| c.swap_cols(0, 1), |x| swap(c, x.line_len(), !x.by_rows()));
}

/// Statements that need an owned matrix.
#[allow(clippy::explicit_iter_loop)]
fn owned<O: exprmat::Order>(sweep: &mut Sweep, layout: &str, (m, n): (usize, usize)) {
    let label = |statement| ([statement, "f64", layout], (m, n));
    let matrix =
        |seed| Matrix::<f64, Dyn, Dyn, O>::from_fn(m, n, |i, j| ((seed * i + j) % 7) as f64);
    let pair = || (matrix(2), matrix(3));
    sweep.changes(
        label("for x in m.iter_mut() { *x += s }"),
        || (matrix(2), 3.0),
        |m, s| {
            for x in m.iter_mut() {
                *x += s;
            }
        },
        |m, s| {
            let (n, m) = (m.ncols(), m.as_mut_slice());
            match O::ROW_MAJOR {
                true => (0..n).for_each(|j| m.chunks_exact_mut(n).for_each(|row| row[j] += s)),
                false => m.iter_mut().for_each(|x| *x += s),
            }
        },
    );
    sweep.changes(
        label("a.swap_with(&mut b)"),
        || (Vec::from(<[_; 2]>::from(pair())), ()),
        |both, ()| {
            let (a, b) = both.split_at_mut(1);
            a[0].swap_with(&mut b[0]);
        },
        |both, ()| {
            let (a, b) = both.split_at_mut(1);
            a[0].as_mut_slice().swap_with_slice(b[0].as_mut_slice());
        },
    );
    sweep.changes(
        label("m.transpose_in_place()"),
        || (matrix(2), ()),
        |m, ()| m.transpose_in_place(),
        |m, ()| {
            let ((rows, cols), entries) = (m.shape(), m.as_mut_slice());
            if rows == cols {
                return (0..rows)
                    .for_each(|j| (0..j).for_each(|i| entries.swap(j * rows + i, i * rows + j)));
            }
            let (len, mut turned) =
                (if O::ROW_MAJOR { cols } else { rows }, Vec::with_capacity(entries.len()));
            (0..len).for_each(|k| turned.extend(entries.chunks_exact(len).map(|line| line[k])));
            *m = Matrix::from_vec(cols, rows, turned).unwrap();
        },
    );
    sweep.changes(
        label("m.resize(rows ^ 1, cols ^ 1, 0.0)"),
        || (matrix(2), ()),
        |m, ()| m.resize(m.nrows() ^ 1, m.ncols() ^ 1, 0.0),
        |m, ()| {
            let (rows, cols) = (m.nrows() ^ 1, m.ncols() ^ 1);
            let (len, mut entries) =
                (if O::ROW_MAJOR { cols } else { rows }, vec![0.0; rows * cols]);
            for (new, old) in entries.chunks_exact_mut(len).zip(m.as_slice().chunks_exact(len ^ 1))
            {
                new.iter_mut().zip(old).for_each(|(new, old)| *new = *old);
            }
            *m = Matrix::from_vec(rows, cols, entries).unwrap();
        },
    );
    sweep.changes(
        label("a.clone()"),
        || (0.0, matrix(2)),
        |x, a| *x = black_box(a.clone()).as_slice()[4],
        |x, a| {
            *x = black_box(a.as_slice().to_vec())[4];
        },
    );
}

fn constructors(sweep: &mut Sweep) {
    returns!(sweep, f64, ALL, |m, n| DMatrix::<f64>::zeros(m, n).into_vec(), |_| {
        // The pages of `vec![0.0; len]` are mapped later, by whatever first touches them.
        Vec::from_iter(std::iter::repeat_n(black_box(0.0), m * n))
    });
    returns!(sweep, f64, ALL, |m, n, s| DMatrix::filled(m, n, s).into_vec(), |_| vec![s; m * n]);
    returns!(sweep, f64, ALL, |m, n| DMatrix::<f64>::identity(m, n).into_vec(), |_| {
        let mut entries = vec![0.0; m * n];
        (0..m.min(n)).for_each(|k| entries[k * m + k] = 1.0);
        entries
    });
    returns!(
        sweep,
        i32,
        ALL,
        |m, n| DMatrix::from_fn(m, n, |i, j| (i + 2 * j) as i32).into_vec(),
        |_| {
            let mut entries = Vec::with_capacity(m * n);
            (0..n).for_each(|j| entries.extend((0..m).map(|i| (i + 2 * j) as i32)));
            entries
        }
    );
}

fn main() {
    let sweep = &mut Sweep::new("access");
    comparisons::<f64>(sweep, ALL.and(1000, 1000));
    comparisons::<C64>(sweep, ALL);
    comparisons::<i32>(sweep, ALL);
    comparisons::<bool>(sweep, ALL);
    iterators(sweep);
    swaps(sweep);
    constructors(sweep);
    for shape in [(3, 3), (8, 8), (100, 100), (500, 500), (100_000, 3), (3, 100_000)] {
        owned::<ColMajor>(sweep, "col-major", shape);
        owned::<RowMajor>(sweep, "row-major", shape);
    }
}
