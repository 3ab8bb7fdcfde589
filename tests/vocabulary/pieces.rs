//! Operands and destinations that are written in pieces, at the sizes where each loop takes over.

use exprmat::generate;
use exprmat::prelude::*;

use crate::harness::{Case, LAYOUTS, check_change, check_expr, complex, dynamic, make_scratch};
use crate::reductions::sum;
use crate::structure::masked;
use crate::table::{Table, numbered, scattered};

/// Empty, tiny, ragged, with columns that repay a vector loop, tall and flat.
const SHAPES: [(usize, usize); 8] =
    [(0, 3), (3, 0), (1, 1), (3, 3), (9, 7), (70, 67), (300, 3), (3, 300)];

fn diagonal(v: &Table<f64>) -> Table<f64> {
    Table::new(v.rows, v.rows, |i, j| if i == j { v.at(i, 0) } else { 0.0 })
}

/// Checks `=` and `-=`.
#[track_caller]
fn check_combined<E: Expr<Scalar = f64> + Copy>(expr: E, wanted: &Table<f64>) {
    check_expr(expr, wanted);
    let before = numbered(wanted.rows, wanted.cols);
    check_change(&before, &before.zip(wanted, |old, new| old - new), &|mut m| m -= dynamic(expr));
}

/// Every case in every layout.
fn cases() -> impl Iterator<Item = (Case<f64>, usize)> {
    let layouts =
        |(rows, cols)| (0..LAYOUTS).map(move |k| (Case::new(scattered(rows, cols, 1)), k));
    SHAPES.into_iter().flat_map(layouts)
}

#[test]
fn structured_operands_are_combined() {
    for (case, layout) in cases() {
        let (a, t) = (case.view(layout), &case.table);
        check_combined(
            a.unit_upper(),
            &t.with(&|i, j, x| if i < j { x } else { f64::from(i == j) }),
        );
        check_combined(a.lower() * 2.0 - a.strictly_lower(), &{
            t.with(&|i, j, x| x * (f64::from(i >= j) + f64::from(i == j)))
        });
        let identity = t.with(&|i, j, _| f64::from(i == j));
        check_combined(generate::identity::<f64>(t.rows, t.cols), &identity);
        if t.cols > 0 && t.rows < 100 {
            check_combined(a.col(0).as_diagonal(), &diagonal(&t.block(0, 0, t.rows, 1)));
        }
    }
}

#[test]
fn a_factor_that_is_not_finite_reaches_the_zeros() {
    let mut c = DMatrix::<f64>::zeros(20, 20);
    c += DMatrix::<f64>::ones(20, 20).lower() * f64::NAN;
    assert!(c.iter().all(|x| x.is_nan()));
    assert!((DVector::<f64>::ones(20).as_diagonal() * f64::INFINITY).sum().is_nan());
}

#[test]
fn structured_operands_are_summed() {
    for (case, layout) in cases() {
        let t = &masked(&case.table, |i, j| i >= j, 0.0);
        let lower = Case::new(masked(t, |i, j| i >= j, f64::NAN));
        let (a, total) = (lower.view(layout), sum(&t.entries));
        assert_eq!((a.lower().sum(), a.t().upper().sum()), (total, total));
        assert_eq!(((-a).lower().sum(), (a.lower() * 2.0).sum()), (-total, 2.0 * total));
        assert_eq!(a.lower().norm_squared(), sum(&t.map(|x| x * x).entries));
        assert_eq!(a.map(|x| x as i32).lower().sum(), total as i32);
        if !t.entries.is_empty() {
            assert_eq!(a.lower().mean(), total / t.entries.len() as f64);
            assert_eq!(a.lower().strictly_upper().mean(), 0.0);
            assert_eq!(a.col(0).as_diagonal().sum(), sum(&t.entries[..t.rows]));
            let part = t.block(t.rows / 3, t.cols / 2, t.rows / 2, t.cols / 2);
            let block = a.lower().block(t.rows / 3, t.cols / 2, part.rows, part.cols);
            assert_eq!(block.sum(), sum(&part.entries));
        }
        if t.rows == t.cols {
            let packed = LowerTriangular::<f64>::from_expr(a);
            assert_eq!((packed.sum(), packed.t().sum()), (total, total));
            assert_eq!(packed.strictly_lower().sum(), total - sum(&t.diagonal_at(0).entries));
        }
    }
}

#[test]
fn packed_triangles_are_combined_and_compared() {
    make_scratch();
    for side in [0, 1, 3, 9, 70] {
        let case = Case::new(scattered(side, side, 1));
        let (lower, upper) = (|i, j| i >= j, |i, j| i <= j);
        let t = &masked(&case.table, lower, 0.0);
        for layout in 0..LAYOUTS {
            let k = LowerTriangular::<f64>::from_expr(case.view(layout));
            check_combined(&k, t);
            let mut l = k.clone();
            l += &k + &k * 2.0;
            l -= k.t();
            check_expr(&l, &t.with(&|i, j, x| if i == j { 3.0 * x } else { 4.0 * x }));

            let mut u = UpperTriangular::<f64>::from_expr(case.view(layout) * case.view(0));
            u -= case.view(layout);
            let wanted = case.table.times(&case.table).zip(&case.table, |a, b| a - b);
            check_expr(&u, &masked(&wanted, upper, 0.0));

            let (mut cols, mut rows) = (u.eval(), u.eval_as::<RowMajor>());
            assert!(u == cols && u == rows && k == k.eval() && k == k.eval_as::<RowMajor>());
            if side > 1 {
                cols[(side - 1, 0)] += 1.0;
                rows[(0, side - 1)] += 1.0;
                assert!(u != cols && u != rows);
            }
        }
    }
}

#[test]
fn diagonal_factors_scale_rows_and_columns() {
    make_scratch();
    for (case, layout) in cases() {
        let (a, t) = (case.view(layout), &case.table);
        let (v, w) = (Case::new(scattered(t.rows, 1, 2)), Case::new(scattered(t.cols, 1, 3)));
        let by_cols = t.with(&|_, j, x| x * w.table.at(j, 0));
        let by_rows = t.with(&|i, _, x| x * v.table.at(i, 0));
        check_combined(a * w.view(layout).as_diagonal(), &by_cols);
        check_combined(v.view(layout).as_diagonal() * a, &by_rows);
        check_combined((a + a) * (w.view(0) * 0.5).as_diagonal(), &by_cols);
        check_expr(v.view(0).as_diagonal().map(|x| x).upper().lower() * (a * 2.0 - a), &by_rows);
        check_expr((a * w.view(0).as_diagonal().conj()).t(), &by_cols.t());
        let (i, j) = (t.rows / 3, t.cols / 2);
        let (rows, cols) = (t.rows - i, t.cols - j);
        let both = v.view(0).as_diagonal() * a + a * w.view(0).as_diagonal();
        let wanted = by_rows.zip(&by_cols, |a, b| a + b).block(i, j, rows, cols);
        check_expr(both.block(i, j, rows, cols), &wanted);
    }
    let (z, w) = (Case::new(complex(9, 40, 1)), Case::new(complex(40, 1, 2)));
    let scaled = z.table.with(&|_, j, z| z * w.table.at(j, 0));
    check_expr(z.view(0) * w.view(3).as_diagonal(), &scaled);
    let (a, v) = (dmatrix![1, 2, 3; 4, 5, 6], dvector![2, -1]);
    assert_eq!((v.as_diagonal() * &a).eval(), matrix![2, 4, 6; -4, -5, -6]);
}

#[test]
fn selections_are_read_and_written() {
    make_scratch();
    for (case, layout) in cases() {
        let (a, t) = (case.view(layout), &case.table);
        let list = |size: usize| Vec::from_iter((0..size).map(|k| (k * 11 + 2) % size));
        let (rows, cols) = (list(t.rows), list(t.cols));
        let both = t.pick(t.rows, t.cols, &|i, j| (rows[i], cols[j]));
        check_combined(a.select_rows(&rows).select_cols(&cols), &both);
        let twice = t.select_rows(&rows).select_rows(&rows);
        check_expr(a.select_rows(&rows).select_rows(&rows), &twice);
        check_expr((a + a).select_cols(&cols), &t.with(&|i, j, _| 2.0 * t.at(i, cols[j])));
        check_expr(a.select_rows(&rows).colwise().sum(), &t.per_col(&sum));
        assert_eq!(a.select_cols(&cols).sum(), sum(&t.entries));
        check_change(&t.map(|_| f64::NAN), t, &|mut m| {
            m.select_rows_mut(&rows).assign(a.select_rows(&rows));
            m.select_cols_mut(&cols).sub_assign(
                a.select_cols(&cols).array().exp().matrix() * 0.0 + a.select_cols(&cols),
            );
            m.select_rows_mut(&rows).add_assign(a.select_rows(&rows));
        });
    }
}

#[test]
fn a_repeated_index_is_found_in_a_list_of_any_density() {
    // One word, a bit set on the stack and in working memory, and a sorted copy in each.
    for (size, len) in
        [(64, 64), (65, 9), (5000, 5000), (400_000, 9000), (90_000, 20), (999_983, 5000)]
    {
        let mut list = Vec::from_iter((0..len).map(|k| (k * 7919 + 5) % size));
        let mut v = DVector::<u8>::zeros(size);
        v.select_rows_mut(&list).fill(1);
        assert!(list.iter().all(|&k| v[k] == 1));
        assert_eq!(v.iter().filter(|&&x| x == 1).count(), len);
        list[len - 1] = list[len / 2];
        let message = v.try_select_rows_mut(&list).unwrap_err().to_string();
        assert!(message.contains(&format!("row {} ", list[len / 2])), "{message}");
    }
}

#[test]
fn rearrangements_are_combined() {
    for (case, layout) in cases() {
        let (a, t) = (case.view(layout), &case.table);
        check_combined(a.vstack(case.view(0)), &t.vstack(t));
        check_combined(
            a.reshape(t.cols, t.rows),
            &Table { rows: t.cols, cols: t.rows, ..t.clone() },
        );
        if t.entries.len() < 100 {
            check_combined(a.replicate(7, 9), &t.replicate(7, 9));
        }
        if t.rows > 0 {
            let row = t.block(0, 0, 1, t.cols);
            check_combined(a.row(0).replicate(5, 2), &row.replicate(5, 2));
            check_combined((-a).row(0).replicate(5, 2), &row.map(|x| -x).replicate(5, 2));
        }
    }
}

#[test]
fn kronecker_products_and_their_parts() {
    for shapes in [[(40, 2), (3, 3)], [(3, 2), (40, 3)], [(700, 1), (2, 1)], [(2, 1), (700, 1)]] {
        let [a, b] = shapes.map(|(rows, cols)| Case::new(scattered(rows, cols, rows as u64)));
        let (down, across) = shapes[1];
        let t = Table::new(a.table.rows * down, a.table.cols * across, |i, j| {
            a.table.at(i / down, j / across) * b.table.at(i % down, j % across)
        });
        for layout in 0..LAYOUTS {
            let (a, b) = (a.view(layout), b.view(layout / 2));
            check_combined(a.kronecker(b), &t);
            let part = t.block(1, t.cols / 2, t.rows - 2, t.cols - t.cols / 2);
            check_expr((-a).kronecker(-b).block(1, t.cols / 2, part.rows, part.cols), &part);
        }
    }
    let (a, b) = (Case::new(scattered(4, 3, 1)), Case::new(scattered(5, 6, 2)));
    let t = Table::new(20, 18, |i, j| a.table.at(i / 5, j / 6) * b.table.at(i % 5, j % 6));
    crate::parts::check_parts_of(a.view(1).kronecker(b.view(2)), &t);
}

#[test]
fn folds_of_short_long_and_many_lines() {
    make_scratch();
    for (case, layout) in cases().chain([0, 1, 3].map(|k| (Case::new(scattered(5, 2100, 1)), k))) {
        let (a, t) = (case.view(layout), &case.table);
        check_combined(a.colwise().sum(), &t.per_col(&sum));
        let alternating = |line: &[f64]| line.iter().fold(0.0, |acc, x| x - acc);
        check_expr(a.rowwise().fold(0.0, |acc, x| x - acc), &t.per_row(&alternating));
        assert_eq!(a.fold(0.0, |acc, x| x - acc), alternating(&t.entries));
        for least in [-21.0, 17.0, 20.0] {
            let any = |line: &[f64]| line.iter().any(|&x| x > least);
            let count = t.entries.iter().filter(|&&x| x > least).count();
            check_expr(a.array().gt(least).colwise().any(), &t.per_col(&any));
            let mask = a.array().gt(least);
            assert_eq!(
                (mask.count(), mask.any(), mask.all()),
                (count, count > 0, count == a.len())
            );
        }
        if t.rows > 0 && t.cols > 0 {
            let part = t.block(1, 0, t.rows - 1, t.cols);
            assert_eq!(a.rows(1..).sum(), sum(&part.entries));
            let most = t.entries.iter().map(|&x| x as i32).max();
            assert_eq!(a.map(|x| x as i32).max(), most);
        }
    }
}
