//! Parts to write, swaps, and changes of shape in place.

use exprmat::prelude::*;
use exprmat_tests::count_allocations;

use crate::harness::{Case, LAYOUTS, SHAPES, Stored, check_change, dynamic, filled_shapes, write};
use crate::table::{Table, numbered, scattered};

/// `t` with the entries that `part` holds replaced by `f` of them and of `values`.
fn replaced(
    t: &Table<f64>,
    part: &Table<f64>,
    values: &Table<f64>,
    f: fn(f64, f64) -> f64,
) -> Table<f64> {
    let mut after = t.clone();
    for (&old, &value) in part.entries.iter().zip(&values.entries) {
        // A numbered entry tells its own index.
        let (i, j) = ((old as usize - 1) % 1000, (old as usize - 1) / 1000);
        after.entries[j * t.rows + i] = f(old, value);
    }
    after
}

/// Assigns an expression to the part that `take` gives, whose old entries are `part`.
#[track_caller]
fn check_part(
    t: &Table<f64>,
    part: Table<f64>,
    take: &dyn for<'a> Fn(&'a mut MatrixMut<'_, f64>) -> MatrixMut<'a, f64>,
) {
    let values = Case::new(scattered(part.rows, part.cols, 1));
    let after = replaced(t, &part, &values.table, |_, value| value * 2.0);
    check_change(t, &after, &|mut m| write(dynamic(values.view(2) * 2.0), take(&mut m)));
}

#[test]
fn each_part_writes_its_entries_and_no_others() {
    for (rows, cols) in SHAPES {
        let t = &numbered(rows, cols);
        let (i, j, r, c) = (rows / 4, cols / 3, rows.div_ceil(2), cols.div_ceil(2));
        check_part(t, t.block(i, j, r, c), &|m| m.block_mut(i, j, r, c));
        check_part(t, t.block(i, 0, rows - i, cols), &|m| m.rows_mut(i..));
        check_part(t, t.block(0, 0, rows, c), &|m| m.cols_mut(..c));
        check_part(t, t.block(i, j, r - i, cols - j), &|m| m.slice_mut(i..r, j..));
        check_part(t, t.stepped(2, 3), &|m| m.stepped_mut(2, 3));
        check_part(t, t.block(0, 0, r, c), &|m| m.top_left_mut(r, c));
        check_part(t, t.block(0, cols - c, r, c), &|m| m.top_right_mut(r, c));
        check_part(t, t.block(rows - r, 0, r, c), &|m| m.bottom_left_mut(r, c));
        check_part(t, t.block(rows - r, cols - c, r, c), &|m| m.bottom_right_mut(r, c));
        check_part(t, t.diagonal_at(0), &|m| m.diagonal_mut().into_dyn_mut());
        check_part(t, t.diagonal_at(j as isize), &|m| m.diagonal_at_mut(j as isize).into_dyn_mut());
        check_part(t, t.t(), &|m| m.t_mut());
    }
    let t = &numbered(35, 11);
    check_part(t, t.block(4, 0, 1, 11), &|m| m.row_mut(4).into_dyn_mut());
    check_part(t, t.block(3, 2, 2, 3), &|m| m.fixed_block_mut::<2, 3>(3, 2).into_dyn_mut());
    check_part(t, t.block(3, 0, 2, 11), &|m| m.fixed_rows_mut::<2>(3).into_dyn_mut());
    check_part(t, t.block(0, 3, 35, 2), &|m| m.fixed_cols_mut::<2>(3).into_dyn_mut());
    check_part(t, t.block(0, 2, 20, 1), &|m| m.col_mut(2).into_head(20).into_dyn_mut());
    check_part(t, t.block(2, 6, 1, 5), &|m| m.row_mut(2).into_tail(5).into_dyn_mut());
    let column = &numbered(37, 1);
    check_part(column, column.block(3, 0, 20, 1), &|m| m.segment_mut(3, 20));
}

#[test]
fn rows_and_columns_picked_by_index() {
    for (rows, cols) in filled_shapes() {
        let t = &numbered(rows, cols);
        let list = |size: usize| (0..size).rev().step_by(2).collect::<Vec<_>>();
        let (down, across) = (list(rows), list(cols));
        let parts =
            [t.select_rows(&down), t.t().select_rows(&across).t(), t.minor(rows / 2, cols / 3)];
        for (kind, part) in parts.iter().enumerate() {
            let values = Case::new(scattered(part.rows, part.cols, 1));
            let after = replaced(t, part, &values.table, |old, value| old + value);
            check_change(t, &after, &|mut m| {
                let mut picked = match kind {
                    0 => m.select_rows_mut(&down),
                    1 => m.select_cols_mut(&across),
                    _ => m.minor_mut(rows / 2, cols / 3),
                };
                assert_eq!(picked.shape(), (part.rows, part.cols));
                picked += values.view(kind);
            });
        }
    }
    let mut m = dmatrix![1.0, 2.0; 3.0, 4.0; 5.0, 6.0];
    m.select_rows_mut(&[2, 0]).assign(&dmatrix![7.0, 8.0; 9.0, 0.0]);
    m.select_cols_mut(&[1]).mul_assign(-1.0);
    assert_eq!(m, matrix![9.0, 0.0; 3.0, -4.0; 7.0, -8.0]);
}

#[test]
fn disjoint_parts_are_written_at_once() {
    let t = &numbered(34, 10);
    let folded = t.with(&|i, j, x| if i < 17 { x + t.at(i + 17, j) } else { 0.5 });
    check_change(t, &folded, &|mut m| {
        let (mut top, mut bottom) = m.split_at_row_mut(17);
        top += &bottom;
        bottom.fill(0.5);
    });
    check_change(t, &t.with(&|i, j, _| t.at(i, (j + 5) % 10)), &|mut m| {
        let (mut left, mut right) = m.split_at_col_mut(5);
        left.swap_with(&mut right);
    });
    check_change(t, &t.with(&|i, j, x| if i == 7 { t.at(2, j) } else { x }), &|mut m| {
        let (seventh, second) = m.two_rows_mut(7, 2);
        write(dynamic(&second), seventh.into_dyn_mut());
    });
    check_change(t, &t.with(&|i, j, x| if j == 1 { t.at(i, 9) } else { x }), &|mut m| {
        let (first, last) = m.two_cols_mut(1, 9);
        write(dynamic(&last), first.into_dyn_mut());
    });
    check_change(t, t, &|mut m| {
        assert_eq!(m.split_at_row_mut(0).0.shape(), (0, 10));
        assert_eq!(m.split_at_col_mut(10).1.shape(), (34, 0));
    });
}

#[test]
fn iterators_write() {
    for (rows, cols) in SHAPES {
        let t = &numbered(rows, cols);
        check_change(t, &t.with(&|i, j, _| (j * rows + i) as f64), &|m| {
            m.into_iter().enumerate().for_each(|(k, entry)| *entry = k as f64);
        });
        check_change(t, &t.with(&|i, _, _| i as f64), &|mut m| {
            m.row_iter_mut().enumerate().for_each(|(i, mut row)| row.fill(i as f64));
        });
        check_change(t, &t.with(&|_, j, x| x * j as f64), &|mut m| {
            m.col_iter_mut().enumerate().for_each(|(j, mut col)| col *= j as f64);
        });
    }
}

#[test]
fn swaps() {
    for (rows, cols) in filled_shapes() {
        let t = &numbered(rows, cols);
        let other = |k, a, b| {
            if k == a {
                b
            } else if k == b {
                a
            } else {
                k
            }
        };
        for (i, j) in [(0, 0), (rows / 2, cols / 2), (rows - 1, cols - 1)] {
            let after = t.with(&|r, c, _| t.at(other(r, i, rows / 2), c));
            check_change(t, &after, &|mut m| m.swap_rows(i, rows / 2));
            let after = t.with(&|r, c, _| t.at(r, other(c, j, cols / 2)));
            check_change(t, &after, &|mut m| m.swap_cols(j, cols / 2));
        }
    }
    let mut m = matrix![3, 8; 6, 1];
    m.swap_cols(1, 1);
    m.swap_rows(0, 0);
    m.swap((1, 0), (1, 0));
    assert_eq!(m, matrix![3, 8; 6, 1]);
    m.swap((0, 0), (1, 1));
    assert_eq!(m, matrix![1, 8; 6, 3]);
}

#[test]
fn transposing_in_place_and_resizing() {
    fn check<O: exprmat::Order>(t: &Table<f64>) {
        let same =
            |m: &Matrix<f64, Dyn, Dyn, O>, t| assert_eq!(*m, Stored::new(&t, LAYOUTS - 1).view());
        let mut m = Matrix::<f64, Dyn, Dyn, O>::from_fn(t.rows, t.cols, |i, j| t.at(i, j));
        let allocations = count_allocations(|| m.transpose_in_place());
        assert!(allocations == 0 || t.rows != t.cols);
        same(&m, t.t());
        m.resize(6, 20, -1.0);
        same(
            &m,
            Table::new(6, 20, |i, j| if j < t.rows && i < t.cols { t.at(j, i) } else { -1.0 }),
        );
    }
    for (rows, cols) in SHAPES.into_iter().chain([(16, 16), (17, 17), (50, 50)]) {
        check::<ColMajor>(&numbered(rows, cols));
        check::<RowMajor>(&numbered(rows, cols));
    }
}
