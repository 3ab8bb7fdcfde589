//! Parts to read.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use exprmat::generate;
use exprmat::prelude::*;

use crate::harness::{
    Case, LAYOUTS, SHAPES, Stored, check_write, dynamic, filled_shapes, make_scratch, write,
};
use crate::table::{Table, numbered, scattered};

#[test]
fn blocks_ranges_and_corners() {
    for (rows, cols) in SHAPES {
        let case = Case::new(numbered(rows, cols));
        let t = &case.table;
        let (i, j, r, c) = (rows / 4, cols / 3, rows.div_ceil(2), cols.div_ceil(2));
        check!(case, |x| x.block(i, j, r, c), t.block(i, j, r, c));
        check!(case, |x| x.try_block(rows, cols, 0, 0).unwrap(), t.block(0, 0, 0, 0));
        check!(case, |x| x.rows(i..), t.block(i, 0, rows - i, cols));
        check!(case, |x| x.cols(..c), t.block(0, 0, rows, c));
        check!(case, |x| x.slice(i..r, j..), t.block(i, j, r - i, cols - j));
        check!(case, |x| x.stepped(2, 3), t.stepped(2, 3));
        check!(case, |x| x.stepped(usize::MAX, 1), t.stepped(usize::MAX, 1));
        check!(case, |x| x.top_left(r, c), t.block(0, 0, r, c));
        check!(case, |x| x.top_right(r, c), t.block(0, cols - c, r, c));
        check!(case, |x| x.bottom_left(r, c), t.block(rows - r, 0, r, c));
        check!(case, |x| x.bottom_right(r, c), t.block(rows - r, cols - c, r, c));
    }
}

#[test]
fn rows_columns_and_fixed_blocks() {
    for (rows, cols) in filled_shapes() {
        let case = Case::new(numbered(rows, cols));
        let t = &case.table;
        check!(case, |x| x.row(rows - 1), t.block(rows - 1, 0, 1, cols));
        check!(case, |x| x.col(cols / 2), t.block(0, cols / 2, rows, 1));
        check_value!(case, |x| x.entry(rows / 2, cols - 1), t.at(rows / 2, cols - 1));
        if rows >= 5 && cols >= 5 {
            check!(case, |x| x.fixed_block::<3, 2>(2, 1), t.block(2, 1, 3, 2));
            check!(case, |x| x.fixed_rows::<2>(3), t.block(3, 0, 2, cols));
            check!(case, |x| x.fixed_cols::<4>(1), t.block(0, 1, rows, 4));
            check!(case, |x| x.rows(1..=3), t.block(1, 0, 3, cols));
        }
    }
}

#[test]
fn segments_of_columns_and_rows() {
    let (column, row) = (Case::new(numbered(37, 1)), Case::new(numbered(1, 37)));
    for len in [0, 1, 20, 34] {
        for (case, across) in [(&column, false), (&row, true)] {
            let t = &case.table;
            let from =
                |start| if across { t.block(0, start, 1, len) } else { t.block(start, 0, len, 1) };
            check!(case, |x| x.head(len), from(0));
            check!(case, |x| x.tail(len), from(37 - len));
            check!(case, |x| x.segment(3, len), from(3));
        }
    }
    check_value!(column, |v| v.x() + 10.0 * v.y() + 100.0 * v.z() + 1000.0 * v.w(), 4321.0);
    assert_eq!(row.view(3).y(), 1001.0);
}

#[test]
fn diagonals() {
    for (rows, cols) in SHAPES {
        let case = Case::new(numbered(rows, cols));
        check!(case, |x| x.diagonal(), case.table.diagonal_at(0));
        for k in [-(rows as isize), -(rows as isize) / 2, cols as isize / 2, cols as isize] {
            check!(case, |x| x.diagonal_at(k), case.table.diagonal_at(k));
        }
    }
}

#[test]
fn minors_and_lists_of_indices() {
    for (rows, cols) in filled_shapes() {
        let case = Case::new(numbered(rows, cols));
        let t = &case.table;
        for (i, j) in [(0, cols - 1), (rows / 2, cols / 2), (rows - 1, 0)] {
            check!(case, |x| x.minor(i, j), t.minor(i, j));
        }
        let list = |size: usize| (0..size + 3).map(|k| k * k % size).collect::<Vec<_>>();
        let (down, across) = (list(rows), list(cols));
        check!(case, |x| x.select_rows(&down), t.select_rows(&down));
        check!(case, |x| x.select_cols(&across), t.t().select_rows(&across).t());
        check!(case, |x| x.select_rows(&[]), t.select_rows(&[]));
    }
}

#[test]
fn iterators_go_column_after_column_from_both_ends() {
    for (rows, cols) in SHAPES {
        let t = numbered(rows, cols);
        for layout in 0..LAYOUTS {
            let stored = Stored::new(&t, layout);
            let view = stored.view();
            assert!(view.into_iter().eq(&t.entries));
            assert!(view.iter().rev().eq(t.entries.iter().rev()));
            assert_eq!(view.iter().skip(2).sum::<f64>(), t.entries.iter().skip(2).sum());
            assert!(view.col_iter().flatten().eq(&t.entries));
            assert!(view.row_iter().flatten().eq(&t.t().entries));
            assert!(view.reverse_rows().row_iter().eq(view.row_iter().rev()));
            assert_eq!((view.row_iter().len(), view.col_iter().len()), (rows, cols));
        }
    }
    let m = dmatrix![1.0, 2.0; 3.0, 4.0];
    let outlives_its_view = m.t().row_iter();
    assert!(outlives_its_view.eq(m.col_iter().map(|col| col.t())));
    assert!((&m - m.t()).row_iter().map(|row| row.y()).eq([-1.0, 0.0]));
}

#[test]
fn a_part_of_an_expression_computes_only_that_part() {
    let calls = AtomicUsize::new(0);
    let counted = generate::from_fn(60, 50, |i, j| {
        calls.fetch_add(1, Relaxed);
        (i + j) as f64
    });
    let calls_for = |sum: f64| (sum, calls.swap(0, Relaxed));
    assert_eq!(calls_for(counted.block(2, 3, 2, 2).sum()), (24.0, 4));
    assert_eq!(calls_for(counted.diagonal().sum()), (2450.0, 50));
    assert_eq!(calls_for(counted.select_cols(&[1]).sum()), (1830.0, 60));

    let a = DMatrix::<f64>::ones(60, 60);
    assert_eq!((&a * &a).block(1, 2, 3, 4).explain().multiplications(), 3 * 4 * 60);
    let diagonal = (&a * &a).diagonal().explain();
    assert_eq!((diagonal.multiplications(), diagonal.temporaries()), (60 * 60, 0));
}

/// Parts are pushed down to the leaves, so each kind of node meets each kind of window.
#[track_caller]
pub fn check_parts_of<E: Expr<Scalar = f64> + Copy>(tree: E, t: &Table<f64>) {
    let Table { rows, cols, .. } = *t;
    let blocks =
        [(0, 0, rows, cols), (1, cols / 2, rows - 2, cols / 2), (rows - 1, 1, 1, cols - 1)];
    for (i, j, r, c) in
        blocks.into_iter().chain([(rows / 2, cols - 1, rows / 2, 1), (rows, 0, 0, cols)])
    {
        let (part, t) = (|| tree.block(i, j, r, c), t.block(i, j, r, c));
        check_write(&t, &|out| write(dynamic(part().stepped(1, 1)), out));
        check_write(&t.stepped(3, 2), &|out| write(dynamic(part().stepped(3, 2)), out));
        check_write(&t.reverse_rows(), &|out| write(dynamic(part().reverse_rows()), out));
        check_write(&t.t().reverse_rows().t(), &|out| write(dynamic(part().reverse_cols()), out));
        for k in [0, c as isize / 2, -(r as isize) / 2] {
            check_write(&t.diagonal_at(k), &|out| write(dynamic(part().diagonal_at(k)), out));
        }
    }
}

#[test]
fn parts_of_a_stack_of_a_product_and_a_broadcast_reduction() {
    make_scratch();
    let (a, b) = (Case::new(scattered(13, 9, 1)), Case::new(scattered(9, 21, 2)));
    let sums = b.table.per_col(&|col| col.iter().sum::<f64>());
    let centred = b.table.with(&|_, j, x| x - sums.at(0, j));
    let (x, y) = (a.view(1), b.view(2));
    let tree = (x * y).vstack(y.rowwise() - y.colwise().sum());
    check_parts_of(tree, &a.table.times(&b.table).vstack(&centred));
}
