//! Long sums, and norms at the edges of the range.

use exprmat::prelude::*;
use exprmat_tests::at_every_level;

use crate::harness::{Case, Probe};
use crate::table::Table;

/// The mean of `len` copies of 0.1: contiguous, strided, and for lines along and across memory.
fn check_means(len: usize) {
    let data = vec![0.1f32; 2 * len];
    let column = MatrixRef::from_col_major(len, 1, &data[..len]).unwrap();
    let rows = MatrixRef::from_col_major(2, len, &data).unwrap();
    let means = [
        column.mean(),
        rows.rows(1..).mean(),
        column.colwise().mean().x(),
        rows.rowwise().mean().y(),
    ];
    assert!(means.iter().all(|mean| (f64::from(*mean) / 0.1 - 1.0).abs() <= 1e-6), "{means:?}");
}

#[test]
fn long_sums_stay_accurate() {
    check_means(1 << 25);
    at_every_level(|_| check_means((1 << 18) + 22));
}

#[test]
fn norms_neither_overflow_nor_underflow() {
    let tiny = 2f64.powi(-1000) * 2f64.powi(-74);
    let pairs = [
        (5e180, 12e180, 1.3e181),
        (5e-180, 12e-180, 1.3e-179),
        (5.0 * tiny, 12.0 * tiny, 13.0 * tiny),
    ];
    let mixed =
        [(1e300, 1e-300, 1e300), (3e-154, 4e-155, 3.026549190084311e-154), (0.0, -0.0, 0.0)];
    for (x, y, norm) in
        pairs.into_iter().chain(mixed).chain([(f64::NEG_INFINITY, 1.0, f64::INFINITY)])
    {
        let case = Case::new(Table::new(37, 1, |i, _| {
            if i == 3 {
                x
            } else if i == 36 {
                y
            } else {
                0.0
            }
        }));
        check_value!(case, |v| v.norm(), norm, 2.0);
        check_value!(case, |v| v.norm_lp(2.0), norm, 4.0);
        check!(case, |v| v.colwise().norm(), Table::new(1, 1, |_, _| norm), 2.0);
        assert!(vector![x, y].norm().matches(norm, 2.0));
    }
    at_every_level(|_| {
        assert!(dvector![5e25f32, 12e25].norm().matches(1.3e26, 2.0));
        assert!(dvector![5e-25f32, 12e-25].norm().matches(1.3e-24, 2.0));
    });
    // The root of the count overflows for so small an order.
    assert_eq!(DMatrix::<f64>::zeros(3, 1).norm_lp(1e-3), 0.0);
}
