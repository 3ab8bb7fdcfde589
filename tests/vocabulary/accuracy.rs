//! Long sums, and norms at the edges of the range.

use exprmat::prelude::*;
use exprmat_tests::at_every_level;

use crate::harness::{Case, Probe, check_expr};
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
fn every_kind_of_sum_stays_accurate() {
    const LEN: usize = 3 << 16;
    let tenths = DMatrix::filled(4, LEN / 3, 0.1f32);
    let (short_columns, long_column) = (tenths.rows(..3), tenths.as_slice());
    let long_column = MatrixRef::from_col_major(LEN, 1, &long_column[..LEN]).unwrap();
    let complex = DVector::filled(LEN, exprmat::Complex::new(0.0, 0.1f32));
    at_every_level(|_| {
        let tenths_of_len = [
            short_columns.sum(),
            long_column.norm_l1(),
            long_column.norm_squared() * 10.0,
            long_column.dot(long_column) * 10.0,
            complex.sum().im,
        ];
        let errors = tenths_of_len.map(|sum| f64::from(sum) / (0.1 * LEN as f64) - 1.0);
        assert!(errors.iter().all(|error| error.abs() <= 1e-6), "{errors:?}");
    });
}

#[test]
fn integers_overflow_only_where_a_plain_loop_would() {
    // Any other order would add two of the large entries first.
    let case = Case::new(Table::new(70, 3, |i, _| if i % 2 == 0 { i32::MAX } else { -i32::MAX }));
    check_value!(case, |m| m.sum(), 0);
    check_expr(case.view(1).colwise().sum(), &Table::new(1, 3, |_, _| 0));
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
        check_value!(case, |v| v.norm_lp(2.0), norm, 2.0);
        check_value!(case, |v| v.norm_lp(2.0f64.next_up()), norm, 4.0);
        check!(case, |v| v.colwise().norm_lp(2.0), Table::new(1, 1, |_, _| norm), 4.0);
        check!(case, |v| v.colwise().norm(), Table::new(1, 1, |_, _| norm), 2.0);
        assert!(vector![x, y].norm().matches(norm, 2.0));
    }
    at_every_level(|_| {
        assert!(dvector![5e25f32, 12e25].norm().matches(1.3e26, 2.0));
        assert!(dvector![5e-25f32, 12e-25].norm().matches(1.3e-24, 2.0));
    });
    // The root of the count overflows for so small an order.
    let zeros = DMatrix::<f64>::zeros(3, 1);
    assert_eq!((zeros.norm_lp(1e-3), zeros.colwise().norm_lp(1e-3).x()), (0.0, 0.0));
}

#[test]
fn each_line_has_a_norm_of_its_own_scale() {
    let scales = [1.0, 1e180, 1e-180, 0.0, f64::NAN, f64::INFINITY, 3.0];
    for (len, count) in [(2, 7), (37, 45), (300, 9)] {
        let entry = |i, j: usize| match i {
            0 => 5.0 * scales[j % 7],
            _ if i + 1 == len => -12.0 * scales[j % 7],
            _ => 0.0,
        };
        let case = Case::new(Table::new(len, count, entry));
        check!(
            case,
            |x| x.colwise().norm(),
            Table::new(1, count, |_, j| 13.0 * scales[j % 7]),
            2.0
        );
    }
}
