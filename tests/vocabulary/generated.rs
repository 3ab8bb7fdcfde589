//! Matrices with no storage.

use exprmat::generate;
use exprmat::prelude::*;

use crate::harness::{Case, SHAPES, check_expr, make_scratch};
use crate::parts::check_parts_of;
use crate::table::{Table, scattered};

#[test]
fn constants_identities_and_unit_vectors() {
    make_scratch();
    for (rows, cols) in SHAPES {
        check_expr(generate::constant(rows, cols, 2.5), &Table::new(rows, cols, |_, _| 2.5));
        check_expr(generate::zeros(rows, cols), &Table::new(rows, cols, |_, _| 0.0));
        check_expr(generate::ones(rows, cols), &Table::new(rows, cols, |_, _| 1.0));
        let identity = Table::new(rows, cols, |i, j| f64::from(i == j));
        check_expr(generate::identity(rows, cols), &identity);
        let x = Case::new(scattered(cols, 6, 1));
        check_expr(generate::identity(rows, cols) * x.view(2), &identity.times(&x.table));
    }
    for k in [0, 17, 36] {
        check_expr(generate::unit(37, k), &Table::new(37, 1, |i, _| f64::from(i == k)));
    }
    assert_eq!(Vector3::<i32>::unit(1), vector![0, 1, 0]);
}

#[test]
fn pascals_triangle() {
    let choose =
        |n: usize, k: usize| (0..k).fold(1.0, |c, i| c * (n as f64 - i as f64) / (i + 1) as f64);
    let mut wanted = Table::new(14, 14, |_, j| f64::from(j == 0));
    for (i, j) in (1..14).flat_map(|i| (1..14).map(move |j| (i, j))) {
        wanted.entries[j * 14 + i] = wanted.at(i - 1, j - 1) + wanted.at(i - 1, j);
    }
    check_parts_of(generate::from_fn(14, 14, choose), &wanted);
}

#[test]
fn a_generated_matrix_of_any_size_takes_no_memory() {
    let side = 1 << (usize::BITS / 2 - 1);
    let corner = generate::identity(side, side).bottom_right(2, 3);
    check_expr(corner, &Table::new(2, 3, |i, j| f64::from(i + 1 == j)));
}

#[test]
fn evenly_spaced_values_hit_both_ends() {
    check_expr(generate::linspace(33, -2.0, 6.0), &Table::new(33, 1, |i, _| i as f64 / 4.0 - 2.0));
    let spaced = |len, first: f64, last| generate::linspace(len, first, last).eval().into_vec();
    assert_eq!(spaced(0, 1.0, 2.0), []);
    assert_eq!(spaced(1, 1.0, 2.0), [1.0]);
    assert_eq!(spaced(3, 3.0, 3.0), [3.0; 3]);
    assert_eq!(spaced(2, f64::MAX, -f64::MAX), [f64::MAX, -f64::MAX]);
    assert_eq!(spaced(3, -f64::MAX, f64::MAX), [-f64::MAX, 0.0, f64::MAX]);
    for len in 2..60 {
        let values = spaced(len, 0.7, -0.1);
        assert_eq!((values[0], values[len - 1]), (0.7, -0.1));
        assert!(values.is_sorted_by(|a, b| a > b));
    }
}
