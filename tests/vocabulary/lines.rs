//! Reductions of each row and each column, and broadcasts.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use exprmat::generate;
use exprmat::prelude::*;

use crate::harness::{
    Case, SHAPES, check_change, check_expr, dynamic, filled_shapes, make_scratch, write,
};
use crate::reductions::{CHECKSUM, factors, greatest_size, sum, sum_of_powers};
use crate::table::{first_best, scattered};

/// Checks a reduction on each column and on each row.
macro_rules! check_lines {
    ($case:expr, |$x:ident| $operand:expr => $name:ident($($arg:expr),*), $table:expr, $reference:expr, $ulps:expr) => {
        check!($case, |$x| $operand.colwise().$name($($arg),*), $table.per_col(&$reference), $ulps);
        check!($case, |$x| $operand.rowwise().$name($($arg),*), $table.per_row(&$reference), $ulps);
    };
    ($case:expr, $name:ident($($arg:expr),*), $reference:expr $(, $ulps:expr)?) => {
        check_lines!($case, |x| x => $name($($arg),*), $case.table, $reference, 0.0 $(+ $ulps)?)
    };
}

#[test]
fn sums_and_norms() {
    for (rows, cols) in SHAPES.into_iter().chain([(2, 2100)]) {
        let case = Case::new(scattered(rows, cols, 1));
        check_lines!(case, sum(), sum);
    }
    for (rows, cols) in SHAPES {
        let case = Case::new(scattered(rows, cols, 1));
        check_lines!(case, mean(), |line| sum(line) / line.len() as f64);
        check_lines!(case, norm_squared(), |line| sum_of_powers(line, 2));
        check_lines!(case, norm(), |line| sum_of_powers(line, 2).sqrt());
        check_lines!(case, norm_l1(), |line| sum_of_powers(line, 1));
        check_lines!(case, norm_max(), greatest_size);
        check_lines!(case, norm_lp(3.0), |line| sum_of_powers(line, 3).cbrt(), 32.0);
    }
}

#[test]
fn products_and_folds_keep_their_order() {
    make_scratch();
    for (rows, cols) in SHAPES.into_iter().chain([(4200, 2)]) {
        let case = Case::new(factors(rows, cols));
        check_lines!(case, product(), |line| line.iter().product::<f64>());
        let case = Case::new(scattered(rows, cols, 1));
        check_lines!(case, fold(7, CHECKSUM), |line| line.iter().copied().fold(7, CHECKSUM));
    }
}

#[test]
fn extremes_and_their_first_places() {
    for (rows, cols) in filled_shapes() {
        // Some lines have a NaN, at each place in turn.
        let case = Case::new(
            scattered(rows, cols, 1).with(&|i, j, x| if i == j && i > 2 { f64::NAN } else { x }),
        );
        let place = |line: &[f64], beats| first_best(line, beats).unwrap();
        check_lines!(case, min(), |line| line[place(line, f64::lt)]);
        check_lines!(case, max(), |line| line[place(line, f64::gt)]);
        check_lines!(case, argmin(), |line| place(line, f64::lt));
        check_lines!(case, argmax(), |line| place(line, f64::gt));
    }
}

#[test]
fn masks_and_pairs_of_lines() {
    for (rows, cols) in SHAPES {
        let (a, b) = (Case::new(scattered(rows, cols, 1)), Case::new(scattered(rows, cols, 2)));
        let (x, y) = (a.view(2), b.view(1));
        let count = |line: &[f64], limit| line.iter().filter(|&&x| x > limit).count();
        check_lines!(a, |x| x.array().gt(5.0) => count(), a.table, |line| count(line, 5.0), 0.0);
        check_expr(
            x.array().gt(19.0).colwise().any(),
            &a.table.per_col(&|line| count(line, 19.0) > 0),
        );
        check_expr(
            x.array().gt(-20.0).rowwise().all(),
            &a.table.per_row(&|line| count(line, -20.0) == cols),
        );

        check_lines!(a, |x| x => dot(y), a.table.zip(&b.table, |x, y| x * y), sum, 0.0);
        let gaps = a.table.zip(&b.table, |x, y| x - y);
        check_expr(
            x.colwise().approx_eq(y, 0.0, 35.0),
            &gaps.per_col(&|line| greatest_size(line) <= 35.0),
        );
    }
}

#[test]
fn broadcasts() {
    for (rows, cols) in SHAPES {
        let case = Case::new(scattered(rows, cols, 1));
        let (column, row) = (Case::new(scattered(rows, 1, 2)), Case::new(scattered(1, cols, 3)));
        let (t, c, r) = (&case.table, column.view(3), row.view(2));
        let (down, across) = (|i| column.table.at(i, 0), |j| row.table.at(0, j));
        let wanted = t.with(&|i, j, x| (x + down(i)) * across(j));
        check!(case, |x| (x.colwise() + c).rowwise() * r, wanted);
        let wanted = t.with(&|i, j, x| (x - across(j)) / down(i));
        check!(case, |x| (x.rowwise() - r).colwise() / c, wanted);
    }
}

#[test]
fn centring_also_in_place() {
    make_scratch();
    for (rows, cols) in SHAPES {
        let case = Case::new(scattered(rows, cols, 1));
        let means = case.table.per_col(&|col| sum(col) / rows as f64);
        let centred = case.table.with(&|_, j, x| x - means.at(0, j));
        check!(case, |x| x.rowwise() - x.colwise().mean(), centred);
        // A single row is its own mean, which is then no broadcast, and takes a temporary.
        if rows != 1 {
            check_change(&case.table, &centred, &|mut m| {
                m.update(|m| m.rowwise() - m.colwise().mean())
            });
        }
    }
}

#[test]
fn a_reduction_under_a_broadcast_is_computed_once() {
    let calls = AtomicUsize::new(0);
    let x = generate::from_fn(90, 70, |i, j| {
        calls.fetch_add(1, Relaxed);
        (i * j % 7) as f64
    });
    let mut softmax = DMatrix::zeros(90, 70);
    let shifted = (x.colwise() - x.rowwise().max()).array().exp();
    assert_eq!(shifted.explain().temporaries(), 1);
    write(dynamic(shifted), softmax.view_mut());
    assert_eq!(calls.load(Relaxed), 2 * 90 * 70);

    softmax.update(|e| e.colwise() / e.rowwise().sum());
    let total: f64 = (0..70).map(|j| ((j % 7) as f64).exp()).sum();
    assert!((softmax[(1, 3)] * total / 3f64.exp() - 1.0).abs() < 80.0 * f64::EPSILON);
}
