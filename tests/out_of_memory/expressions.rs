//! Constructors, and the assignments and reductions of expressions that need a temporary.

use exprmat::Error;
use exprmat::prelude::*;

use crate::allocator::{Shortage, during};
use crate::{each_refuses, refusals, sample};

/// A temporary of this side is too large for the stack.
const N: usize = 96;

/// Small integers, so that every order of summation gives the same result.
fn integers(rows: usize, cols: usize) -> DMatrix<f64> {
    DMatrix::from_fn(rows, cols, |i, j| ((i * i + 3 * j) % 7) as f64 - 3.0)
}

/// A product inside a product, which is computed into a temporary first.
macro_rules! nested {
    ($u:expr, $a:expr) => {
        ($u * $u.t()).array().abs().matrix() * $a
    };
}

/// Under each shortage, `call` leaves what it would with enough memory, or else changes nothing.
#[track_caller]
fn writes_all_or_nothing<D: Clone + PartialEq>(
    start: &D,
    call: impl Fn(&mut D) -> Result<(), Error>,
) {
    let mut expected = start.clone();
    call(&mut expected).unwrap();
    assert!(expected != *start);
    // Copies are made ahead, since a shortage would refuse them too.
    let (mut copies, mut runs) = (vec![start.clone(); 32], 0);
    let refused = refusals(|| {
        let destination = &mut copies[runs];
        runs += 1;
        let result = call(destination);
        assert!(*destination == *if result.is_ok() { &expected } else { start });
        result
    });
    assert!(refused > 0);
}

#[test]
fn assignments() {
    let (u, a) = (integers(N, 2), integers(N, N));
    let (nested, ones) = (nested!(&u, &a), DMatrix::filled(N, N, 1.0));
    // The same shape, a new shape in the same memory, and two that need more.
    for (rows, cols) in [(N, N), (N + 3, N + 1), (2, 3), (0, 0)] {
        writes_all_or_nothing(&DMatrix::filled(rows, cols, 1.0), |c| c.try_assign(nested));
    }
    writes_all_or_nothing(&ones, |c| c.try_add_assign(nested));
    writes_all_or_nothing(&ones, |c| c.try_sub_assign(nested));
    writes_all_or_nothing(&ones, |c| c.view_mut().into_t().try_assign(nested));
    writes_all_or_nothing(&ones, |c| c.lower_mut().try_assign(nested));
    let backwards = Vec::from_iter((0..N).rev());
    writes_all_or_nothing(&ones, |c| c.try_select_rows_mut(&backwards)?.try_assign(nested));
    for side in [N, N + 2, 3] {
        let packed = LowerTriangular::<f64>::from_expr(DMatrix::filled(side, side, 1.0));
        writes_all_or_nothing(&packed, |c| c.try_assign(nested));
    }
}

#[test]
fn updates_that_read_other_entries() {
    let a = integers(N, N);
    writes_all_or_nothing(&a, |c| c.try_update(|c| c.t() + c));
    writes_all_or_nothing(&a, |c| c.try_update(|c| c * c));
}

#[test]
fn a_fold_under_a_broadcast() {
    let tall = integers(N * N, 2);
    writes_all_or_nothing(&tall, |c| c.try_assign(tall.colwise() - tall.rowwise().sum()));
}

#[test]
fn a_product_with_no_scratch_memory_still_has_its_value() {
    let a = integers(140, 140);
    let (expected, mut c) = ((&a * a.t()).eval(), DMatrix::filled(140, 140, f64::NAN));
    exprmat::release_scratch();
    let (result, was_short) = during(Shortage::From(0), || c.try_assign(&a * a.t()));
    assert!(result.is_ok() && was_short && c == expected);
}

#[test]
fn evaluations_and_reductions() {
    let (u, a) = (integers(N, 2), integers(N, N));
    let nested = nested!(&u, &a);
    let stored = nested.eval();
    macro_rules! as_if_stored {
        ($($method:ident($($argument:expr),*);)*) => {$(
            let expected = stored.view().$method($($argument),*).unwrap();
            each_refuses! {
                nested.$method($($argument),*).map(|got| assert_eq!(got, expected));
            }
        )*};
    }
    as_if_stored! {
        try_eval();
        try_sum();
        try_norm_squared();
        try_norm_max();
        try_max();
        try_argmin();
        try_dot(&a);
        try_fold(0.0, |sum, x| sum + x);
        try_approx_eq(&stored, 0.0, 0.0);
    }
    each_refuses! {
        nested.try_mean();
        nested.try_norm();
        nested.array().gt(0.0).try_count();
        nested.try_eval_as::<RowMajor>();
        nested.colwise().sum().try_eval();
        LowerTriangular::<f64>::try_from_expr(nested);
    }
}

#[test]
fn constructors() {
    let (entries, a) = ([1.0; 6], sample::<f64>(2, 3));
    each_refuses! {
        DMatrix::try_from_shape_fn(2, 3, |i, j| i + j);
        DMatrix::from_col_major(2, 3, &entries);
        DMatrix::from_row_major(2, 3, &entries);
        DMatrix::from_row_slices(&[entries; 2]);
        DMatrix::try_from_expr(&a * a.t());
        a.col(0).normalize();
    }
    let mut kept = a.clone();
    assert!(during(Shortage::From(0), || kept.try_resize(4, 4, 0.0)).0.is_err());
    assert!(during(Shortage::From(0), || kept.try_transpose_in_place()).0.is_err());
    assert_eq!(kept, a);
}
