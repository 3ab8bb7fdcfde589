//! The same entries in other places.

use exprmat::prelude::*;

use crate::harness::{Case, SHAPES, check_change, check_expr, complex, make_scratch};
use crate::parts::check_parts_of;
use crate::table::{Table, numbered, scattered};

#[test]
fn transposes_and_reversals() {
    for (rows, cols) in SHAPES {
        let case = Case::new(numbered(rows, cols));
        let t = &case.table;
        check!(case, |x| x.t(), t.t());
        check!(case, |x| x.reverse_rows(), t.reverse_rows());
        check!(case, |x| x.reverse_cols(), t.t().reverse_rows().t());
        check!(case, |x| x.reverse(), t.t().reverse_rows().t().reverse_rows());
        check_change(t, &t.map(|_| 7.0), &|mut m| m.fill(7.0));
    }
}

#[test]
fn conjugates_and_parts_of_complex_entries() {
    for (rows, cols) in SHAPES {
        let case = Case::new(complex(rows, cols, 1));
        let t = &case.table;
        check!(case, |z| z.conj(), t.map(|z| z.conj()));
        check!(case, |z| z.adjoint(), t.t().map(|z| z.conj()));
        check!(case, |z| z.real(), t.map(|z| z.re));
        check!(case, |z| z.imag(), t.map(|z| z.im));
    }
}

#[test]
fn replicating_and_reshaping() {
    for (rows, cols) in SHAPES {
        let case = Case::new(numbered(rows, cols));
        let t = &case.table;
        for (down, across) in [(2, 1), (1, 2), (0, 2)] {
            check!(case, |x| x.replicate(down, across), t.replicate(down, across));
        }
        for (rows, cols) in [(cols, rows), (rows * cols, 1), (1, rows * cols)] {
            check!(case, |x| x.reshape(rows, cols), Table { rows, cols, ..t.clone() });
        }
    }
}

#[test]
fn stacks_and_block_literals() {
    for (rows, cols) in SHAPES {
        let case = Case::new(numbered(rows, cols));
        for more in [0, 9] {
            let (right, below) =
                (Case::new(scattered(rows, more, 1)), Case::new(scattered(more, cols, 2)));
            check!(case, |x| x.hstack(right.view(1)), case.table.hstack(&right.table));
            check!(case, |x| x.vstack(below.view(3)), case.table.vstack(&below.table));
        }
    }
    let [a, b, c, d] = [(9, 12, 1), (9, 5, 2), (14, 3, 3), (14, 14, 4)]
        .map(|(rows, cols, seed)| Case::new(scattered(rows, cols, seed)));
    let wanted = a.table.hstack(&b.table).vstack(&c.table.hstack(&d.table));
    check_parts_of(block![a.view(0), b.view(1); c.view(2), d.view(3)], &wanted);
}

#[test]
fn kronecker_and_outer_products() {
    make_scratch();
    for ((rows, cols), (down, across)) in
        [((3, 2), (9, 4)), ((9, 4), (1, 3)), ((2, 0), (3, 3)), ((2, 2), (0, 1))]
    {
        let (a, b) = (Case::new(scattered(rows, cols, 1)), Case::new(scattered(down, across, 2)));
        let wanted = Table::new(rows * down, cols * across, |i, j| {
            a.table.at(i / down, j / across) * b.table.at(i % down, j % across)
        });
        check!(a, |x| x.kronecker(b.view(1)), wanted);
    }
    for (rows, cols) in SHAPES {
        let (u, v) = (Case::new(scattered(rows, 1, 1)), Case::new(scattered(cols, 1, 2)));
        check!(u, |x| x.outer(v.view(3)), u.table.times(&v.table.t()));
    }
}

#[test]
fn a_replicated_product_is_computed_once() {
    make_scratch();
    let a = Case::new(scattered(10, 10, 1));
    let tiled = (a.view(0) * a.view(1)).replicate(3, 2);
    check_expr(tiled, &a.table.times(&a.table).replicate(3, 2));
    assert_eq!((tiled.explain().multiplications(), tiled.explain().temporaries()), (1000, 1));
}

#[test]
fn a_rearrangement_of_the_destination_is_assigned_as_if_computed_first() {
    let t = numbered(40, 40);
    let mut m = DMatrix::from_fn(40, 40, |i, j| t.at(i, j));
    m.update(|m| m.rows(1..).vstack(m.rows(..1)));
    assert!(m.iter().eq(&t.with(&|i, j, _| t.at((i + 1) % 40, j)).entries));
}

#[test]
fn a_stride_of_zero_repeats_a_row_or_a_column() {
    let line = numbered(37, 1);
    for (down, across, t) in [(1, 0, line.replicate(1, 37)), (0, 1, line.t().replicate(37, 1))] {
        let x = MatrixRef::from_strided(37, 37, down, across, &line.entries).unwrap();
        check_expr(x.reverse_rows(), &t.reverse_rows());
        check_expr(x.minor(3, 30), &t.minor(3, 30));
        check_expr(x.lower(), &crate::structure::masked(&t, |i, j| i >= j, 0.0));
        check_expr(x.colwise().sum(), &t.per_col(&crate::reductions::sum));
        assert_eq!((x.sum(), x.max()), (37.0 * 703.0, Some(37.0)));
    }
}
