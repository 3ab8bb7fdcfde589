//! Each piece fuses with the rest: costly nodes under maps of indices, and under one another.

use exprmat::prelude::*;

use crate::harness::{Case, check_expr, make_scratch};
use crate::parts::check_parts_of;
use crate::reductions::sum;
use crate::structure::masked;
use crate::table::{Table, scattered};

#[test]
fn a_product_under_each_map_of_indices() {
    make_scratch();
    let (a, b) = (Case::new(scattered(70, 3, 1)), Case::new(scattered(3, 70, 2)));
    let (product, t) = (a.view(1) * b.view(2), a.table.times(&b.table));
    for list in [&[69, 3, 3][..], &[5; 40]] {
        check_expr(product.select_rows(list), &t.select_rows(list));
    }
    check_expr(product.minor(9, 60), &t.minor(9, 60));
    check_expr(product.reshape(49, 100), &Table { rows: 49, cols: 100, ..t.clone() });
    check_expr(product.self_adjoint_lower(), &t.with(&|i, j, _| t.at(i.max(j), i.min(j))));
    check_expr(product.upper(), &masked(&t, |i, j| i <= j, 0.0));
    let diagonal = t.with(&|i, j, x| if i == j { x } else { 0.0 });
    check_expr(product.diagonal().as_diagonal(), &diagonal);
    check_expr(product.rowwise().sum(), &t.per_row(&sum));
    check_expr(
        product.diagonal().outer(a.view(0).rowwise().sum()),
        &t.diagonal_at(0).times(&a.table.per_row(&sum).t()),
    );
}

#[test]
fn a_reduction_under_a_reduction() {
    make_scratch();
    for (rows, cols) in [(9, 8), (300, 20)] {
        let case = Case::new(scattered(rows, cols, 1));
        let (x, sums) = (case.view(2), case.table.per_row(&sum));
        let shifted = case.table.with(&|i, _, x| x - sums.at(i, 0));
        let per_col = (x.colwise() - x.rowwise().sum()).colwise().sum();
        check_expr(per_col, &shifted.per_col(&sum));
        assert_eq!(per_col.sum(), sum(&shifted.entries));
    }
}

#[test]
fn parts_of_maps_of_indices() {
    let case = Case::new(scattered(9, 5, 1));
    let tiled = case.table.replicate(2, 3);
    check_parts_of(
        case.view(3).replicate(2, 3).reshape(27, 10),
        &Table { rows: 27, cols: 10, ..tiled },
    );
}

#[test]
fn a_part_of_a_triangle_in_a_product_keeps_its_zeros_in_place() {
    make_scratch();
    let case = Case::new(masked(&scattered(45, 45, 1), |i, j| i >= j, f64::NAN));
    let t = masked(&case.table, |i, j| i >= j, 0.0);
    for (i, j, rows, cols) in [(20, 0, 25, 45), (0, 9, 45, 30), (0, 30, 20, 15), (30, 0, 15, 20)] {
        let (x, part) =
            (Case::new(scattered(cols, 7, 2)), case.view(0).lower().block(i, j, rows, cols));
        let (part_table, x_table) = (t.block(i, j, rows, cols), &x.table);
        check_expr(part.stepped(1, 1) * x.view(0), &part_table.times(x_table));
        check_expr(part.reverse_rows() * x.view(0), &part_table.reverse_rows().times(x_table));
        check_expr(part.stepped(2, 1) * x.view(0), &part_table.stepped(2, 1).times(x_table));
    }
    let square = t.times(&t.t());
    check_parts_of(case.view(1).lower() * case.view(2).lower().t(), &square);
}
