//! Bad input is refused where it is given, with its cause, and changes nothing.

use std::ops::Bound::{Excluded, Unbounded};

use exprmat::prelude::*;
use exprmat::{Error, ErrorKind, generate};
use exprmat_tests::panic_message_here as here;

const MAX: usize = usize::MAX;

/// Pairs of a call, which must panic at its own line, and its message.
macro_rules! assert_panics {
    ($($panic:expr => $message:expr;)*) => { $(assert_eq!($panic, $message);)* };
}

#[track_caller]
fn assert_refused<T>(result: Result<T, Error>, kind: ErrorKind, message: &str) {
    let Err(error) = result else { panic!("expected: {message}") };
    assert_eq!((error.kind(), error.to_string().as_str()), (kind, message));
}

#[test]
fn a_part_out_of_range_names_the_range_and_the_shape() {
    let (m, v) = (DMatrix::<f64>::zeros(3, 4), DVector::<f64>::zeros(5));
    let (max, past) = (MAX as u128, MAX as u128 + 1);
    assert_panics! {
        here(|| m.block(2, 1, 2, 2)) => "rows 2..4, columns 1..3 are out of range for 3x4";
        here(|| (&m + &m).block(0, 3, 1, 2)) => "rows 0..1, columns 3..5 are out of range for 3x4";
        here(|| m.block(4, 0, 0, 0)) => "rows 4..4, columns 0..0 are out of range for 3x4";
        here(|| m.block(1, 0, MAX, 1)) => format!("rows 1..{past}, columns 0..1 are out of range for 3x4");
        here(|| m.fixed_block::<1, 2>(0, MAX)) => format!("rows 0..1, columns {max}..{} are out of range for 3x4", max + 2);
        here(|| m.row(3)) => "rows 3..4, columns 0..4 are out of range for 3x4";
        here(|| m.col(MAX)) => format!("rows 0..3, columns {max}..{past} are out of range for 3x4");
        here(|| m.rows(4..)) => "rows 4..3 are out of range for 3x4";
        here(|| m.cols(..=MAX)) => format!("columns 0..{past} are out of range for 3x4");
        here(|| m.slice((Excluded(MAX), Unbounded), ..)) => format!("rows {past}..3 are out of range for 3x4");
        here(|| m.bottom_right(4, 1)) => "a 4x1 corner is out of range for 3x4";
        here(|| m.stepped(0, 1)) => "a step of 0 is out of range for 3x4";
        here(|| m.diagonal_at(5)) => "diagonal 5 is out of range for 3x4";
        here(|| m.diagonal_at(isize::MIN)) => format!("diagonal {} is out of range for 3x4", isize::MIN);
        here(|| m.minor(3, 0)) => "row 3 is out of range for 3x4";
        here(|| m.select_cols(&[0, 4])) => "column 4 is out of range for 3x4";
        here(|| m[(3, 0)]) => "entry (3, 0) is out of range for 3x4";
        here(|| m.entry(0, 4)) => "entry (0, 4) is out of range for 3x4";
        here(|| m[0]) => "cannot use 3x4 as a vector: it must be one row or one column";
        here(|| m.head(1)) => "cannot use 3x4 as a vector: it must be one row or one column";
        here(|| m.fixed_rows::<3>(0).cols(..1).head(1))
            => "cannot take a segment of 3x1 whose type is not a column: call `col(0)` first";
        here(|| v.head(6)) => "rows 0..6, columns 0..1 are out of range for 5x1";
        here(|| v.tail(6)) => "the last 6 entries are out of range for 5x1";
        here(|| v.segment(1, MAX)) => format!("rows 1..{past}, columns 0..1 are out of range for 5x1");
        here(|| v.head(2).z()) => "entry (2, 0) is out of range for 2x1";
        here(|| generate::unit::<f64>(3, 3)) => "entry (3, 0) is out of range for 3x1";
    }
    let out_of_range = ErrorKind::OutOfRange;
    assert_refused(
        m.try_block(0, 0, 4, 1),
        out_of_range,
        "rows 0..4, columns 0..1 are out of range for 3x4",
    );
    assert_refused(m.try_select_rows(&[3]), out_of_range, "row 3 is out of range for 3x4");
}

#[test]
fn a_refused_write_changes_nothing() {
    let before = DMatrix::from_fn(3, 4, |i, j| (i + 10 * j) as f64);
    let (mut m, mut other) = (before.clone(), DMatrix::<f64>::ones(4, 3));
    assert_panics! {
        here(|| m.block_mut(1, 0, MAX, 1)) => format!("rows 1..{}, columns 0..1 are out of range for 3x4", MAX as u128 + 1);
        here(|| m.split_at_row_mut(4)) => "rows 0..4 are out of range for 3x4";
        here(|| m.split_at_col_mut(5)) => "columns 0..5 are out of range for 3x4";
        here(|| m.two_rows_mut(1, 1)) => "cannot write row 1 of 3x4 twice at once";
        here(|| m.two_cols_mut(0, 4)) => "column 4 is out of range for 3x4";
        here(|| m.swap_rows(0, 3)) => "row 3 is out of range for 3x4";
        here(|| m.swap_cols(4, 4)) => "rows 0..3, columns 4..5 are out of range for 3x4";
        here(|| m.swap((0, 0), (3, 0))) => "entry (3, 0) is out of range for 3x4";
        here(|| m.swap_with(&mut other)) => "cannot swap 3x4 with 4x3: the shapes must be equal";
        here(|| m.select_rows_mut(&[2, 0, 2])) => "cannot write row 2 of 3x4 twice at once";
    }
    let results = [
        m.try_block_mut(0, 0, 1, 5).map(drop),
        m.try_select_cols_mut(&[4]).map(drop),
        m.lower_mut().try_assign(&other),
        m.select_rows_mut(&[0]).try_assign(&other),
        m.try_resize(MAX, 2, 0.0),
    ];
    use ErrorKind::{OutOfRange, Shape, TooLarge};
    assert_eq!(
        results.map(|result| result.unwrap_err().kind()),
        [OutOfRange, OutOfRange, Shape, Shape, TooLarge]
    );
    assert_eq!(m, before);

    let mut fixed = matrix![1.0, 2.0];
    assert_refused(
        fixed.try_transpose_in_place(),
        Shape,
        "cannot fit 2x1 into a matrix whose type is 1x2",
    );
    assert_refused(
        fixed.try_resize(1, 3, 0.0),
        Shape,
        "cannot fit 1x3 into a matrix whose type is 1x2",
    );
    assert_eq!(fixed, matrix![1.0, 2.0]);
}

#[test]
fn a_repeated_index_is_found_in_a_long_list() {
    let mut tall = DMatrix::<f64>::zeros(30_000, 0);
    let mut list: Vec<_> = (0..30_000).rev().step_by(7).collect();
    assert!(tall.try_select_rows_mut(&list).is_ok());
    list.push(29_992);
    let message = "cannot write row 29992 of 30000x0 twice at once";
    assert_refused(tall.try_select_rows_mut(&list), ErrorKind::OutOfRange, message);
}

#[test]
fn wrong_shapes_name_the_operation() {
    let (m, v) = (DMatrix::<f64>::zeros(3, 4), DMatrix::<f64>::zeros(4, 1));
    let equal = "the shapes must be equal";
    let cases = [
        (
            m.hstack(&v).checked().map(drop),
            "stack 3x4 beside 4x1",
            "the numbers of rows must be equal",
        ),
        (
            m.vstack(&v).checked().map(drop),
            "stack 3x4 above 4x1",
            "the numbers of columns must be equal",
        ),
        (
            m.try_reshape(5, 2).map(drop),
            "reshape 3x4 to 5x2",
            "the numbers of entries must be equal",
        ),
        (
            (m.colwise() + &v).checked().map(drop),
            "broadcast 4x1 over the columns of 3x4",
            "it must be one column of that height",
        ),
        (
            (m.rowwise() + &v).checked().map(drop),
            "broadcast 4x1 over the rows of 3x4",
            "it must be one row of that width",
        ),
        (
            m.as_diagonal().checked().map(drop),
            "use 3x4",
            "`as_diagonal` and `outer` take one column",
        ),
        (
            m.outer(v.t()).checked().map(drop),
            "use 1x4",
            "`as_diagonal` and `outer` take one column",
        ),
        (m.outer(&v).checked().map(drop), "multiply 3x4 by 1x4", "inner sizes 4 and 1 must match"),
        (
            m.self_adjoint_lower().checked().map(drop),
            "take a self-adjoint view of 3x4",
            "it must be square",
        ),
        (m.try_trace().map(drop), "take the trace of 3x4", "it must be square"),
        (m.try_to_scalar().map(drop), "take a scalar from 3x4", "it must be 1x1"),
        (v.try_dot(v.t()).map(drop), "take the dot product of 4x1 and 1x4", equal),
        (m.colwise().dot(&v).checked().map(drop), "take the dot product of 3x4 and 4x1", equal),
        (m.rowwise().dot(&v).checked().map(drop), "take the dot product of 3x4 and 4x1", equal),
        (m.try_approx_eq(&v, 0.0, 0.0).map(drop), "compare 3x4 with 4x1", equal),
        (v.try_cross(&v).map(drop), "take the cross product of 4x1 and 4x1", "both must be 3x1"),
        ((&m - &v).try_sum().map(drop), "take the difference of 3x4 and 4x1", equal),
        ((&m - &v).row(0).checked().map(drop), "take the difference of 3x4 and 4x1", equal),
        (
            m.rows(..0).colwise().max().checked().map(drop),
            "find the extreme of a line of 0x1",
            "it has no entries",
        ),
    ];
    for (result, operation, rule) in cases {
        assert_refused(result, ErrorKind::Shape, &format!("cannot {operation}: {rule}"));
    }
    assert_panics! {
        here(|| m.array().clamp(1.0, f64::NAN)) => "cannot clamp between 1.0 and NaN: the bounds must be in order";
        here(|| m.norm_lp(0.0)) => "the order of a norm must be positive";
        here(|| m.rowwise().norm_lp(f64::NAN)) => "the order of a norm must be positive";
    }
}

#[test]
fn a_size_that_overflows_is_refused() {
    let (m, half) = (DMatrix::<f64>::zeros(2, 2), MAX / 2 + 3);
    let wide = generate::zeros::<f64>(1, MAX / 2);
    let results = [
        m.replicate(half, 1).checked().map(drop),
        m.try_reshape(half, 2).map(drop),
        wide.hstack(wide).hstack(wide).checked().map(drop),
        wide.kronecker(wide).checked().map(drop),
        wide.t().as_diagonal().checked().map(drop),
        generate::zeros::<f64>(half, 2).checked().map(drop),
        MatrixRef::from_col_major(half, 2, &[1, 2, 3, 4]).map(drop),
    ];
    assert_eq!(results.map(|result| result.is_err()), [true; 7]);
}
