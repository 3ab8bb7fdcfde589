//! Triangular, diagonal and self-adjoint views, and triangles as destinations.

use exprmat::Complex;
use exprmat::prelude::*;

use crate::harness::{Case, SHAPES, check_change, check_expr, complex, make_scratch};
use crate::parts::check_parts_of;
use crate::table::{Table, numbered, scattered};

pub type Keeps = fn(usize, usize) -> bool;

/// `t` with `other` in place of the entries that are not kept.
pub fn masked(t: &Table<f64>, keeps: Keeps, other: f64) -> Table<f64> {
    t.with(&|i, j, x| if keeps(i, j) { x } else { other })
}

/// Checks a triangle, whose other entries are NaN, and its products on each side.
macro_rules! check_triangle {
    ($t:expr, $name:ident, $keeps:expr, unit: $unit:literal) => {{
        let case = Case::new(masked($t, $keeps, f64::NAN));
        let wanted = masked($t, $keeps, 0.0).with(&|i, j, x| if $unit && i == j { 1.0 } else { x });
        check!(case, |x| x.$name(), wanted);
        let (left, right) =
            (Case::new(scattered(5, $t.rows, 2)), Case::new(scattered($t.cols, 9, 3)));
        check_expr(case.view(2).$name() * right.view(1), &wanted.times(&right.table));
        check_expr(left.view(0) * case.view(1).$name(), &left.table.times(&wanted));
    }};
}

#[test]
fn triangles_never_read_the_other_half() {
    make_scratch();
    for (rows, cols) in SHAPES.into_iter().chain([(11, 35)]) {
        let t = &scattered(rows, cols, 1);
        check_triangle!(t, lower, |i, j| i >= j, unit: false);
        check_triangle!(t, upper, |i, j| i <= j, unit: false);
        check_triangle!(t, strictly_lower, |i, j| i > j, unit: false);
        check_triangle!(t, strictly_upper, |i, j| i < j, unit: false);
        check_triangle!(t, unit_lower, |i, j| i > j, unit: true);
        check_triangle!(t, unit_upper, |i, j| i < j, unit: true);
    }
    let t = scattered(23, 19, 1);
    let case = Case::new(masked(&t, |i, j| i >= j, f64::NAN));
    check_parts_of(case.view(1).lower(), &masked(&t, |i, j| i >= j, 0.0));
}

#[test]
fn products_skip_the_zeros() {
    make_scratch();
    for side in [3, 37] {
        // An infinity in the last row meets only the zeros of all but the last row of a triangle.
        let ones = Case::new(Table::new(side, side, |_, _| 1.0));
        let x =
            Case::new(Table::new(side, 5, |i, _| if i + 1 == side { f64::INFINITY } else { 1.0 }));
        let sums = x.table.with(&|i, _, x| x + i as f64);
        check_expr(ones.view(0).lower() * x.view(0), &sums);
        check_expr(ones.view(0).upper().t() * x.view(1), &sums);
        check_expr(ones.view(0).col(0).as_diagonal() * x.view(0), &x.table);
        // A finite factor keeps the zeros, and any other meets them.
        let scaled = |factor: f64| factor * ones.view(0).lower() * x.view(0);
        check_expr(scaled(2.0), &sums.map(|sum| 2.0 * sum));
        check_expr(
            scaled(f64::INFINITY),
            &sums.with(&|i, _, _| if i + 1 == side { f64::INFINITY } else { f64::NAN }),
        );
        let second_row = (ones.view(0).lower() * x.view(0)).row(1);
        check_expr(x.view(0).rowwise() - second_row, &x.table.map(|x| x - 2.0));
    }
}

#[test]
fn diagonal_matrices() {
    make_scratch();
    for side in [0, 1, 5, 37] {
        let (v, m) = (Case::new(numbered(side, 1)), Case::new(scattered(side, 6, 1)));
        let wanted = Table::new(side, side, |i, j| if i == j { v.table.at(i, 0) } else { 0.0 });
        check!(v, |x| x.as_diagonal(), wanted);
        check_expr(v.view(3).as_diagonal() * m.view(1), &wanted.times(&m.table));
        check_expr(m.view(2).t() * v.view(0).as_diagonal(), &m.table.t().times(&wanted));
    }
}

#[test]
fn self_adjoint_views() {
    make_scratch();
    for side in [0, 1, 5, 50] {
        let t = scattered(side, side, 1);
        let whole = t.with(&|i, j, _| t.at(i.max(j), i.min(j)));
        let lower = Case::new(masked(&whole, |i, j| i >= j, f64::NAN));
        let upper = Case::new(lower.table.t());
        check!(lower, |x| x.self_adjoint_lower(), whole);
        check!(upper, |x| x.self_adjoint_upper(), whole);
        let x = Case::new(scattered(side, 3, 2));
        check_expr(lower.view(1).self_adjoint_lower() * x.view(0), &whole.times(&x.table));
        if side == 50 {
            check_parts_of(upper.view(2).self_adjoint_upper(), &whole);
        }
    }
    let z = Case::new(complex(21, 21, 1));
    let hermitian = z.table.with(&|i, j, entry| match i.cmp(&j) {
        std::cmp::Ordering::Greater => entry,
        std::cmp::Ordering::Equal => Complex::from(entry.re),
        std::cmp::Ordering::Less => z.table.at(j, i).conj(),
    });
    check_expr(z.view(0).self_adjoint_lower(), &hermitian);
}

#[test]
fn a_triangle_is_assigned_and_the_rest_is_left_alone() {
    make_scratch();
    let halves: [Keeps; 4] = [|i, j| i >= j, |i, j| i <= j, |i, j| i > j, |i, j| i < j];
    for (rows, cols) in SHAPES {
        let (t, a, b) = (
            numbered(rows, cols),
            Case::new(scattered(rows, 3, 1)),
            Case::new(scattered(3, cols, 2)),
        );
        let (values, product) = (Case::new(scattered(rows, cols, 3)), a.table.times(&b.table));
        for (kind, keeps) in halves.into_iter().enumerate() {
            let after = t.with(&|i, j, x| {
                if keeps(i, j) { values.table.at(i, j) - product.at(i, j) } else { x }
            });
            check_change(&t, &after, &|mut m| {
                let mut triangle = match kind {
                    0 => m.lower_mut(),
                    1 => m.upper_mut(),
                    2 => m.strictly_lower_mut(),
                    _ => m.strictly_upper_mut(),
                };
                triangle.assign(values.view(kind));
                triangle -= a.view(0) * b.view(1);
            });
        }
    }
}
