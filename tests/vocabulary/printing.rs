//! `Display` and `Debug`.

use exprmat::prelude::*;
use exprmat::{Complex, generate};

#[test]
fn columns_are_aligned_whatever_the_layout() {
    let m = dmatrix![1.0, -20.5; 300.0, 4.0];
    let wanted = "[  1, -20.5;\n 300,     4]";
    let by_rows = Matrix::<f64, Dyn, Dyn, RowMajor>::from_fn(2, 2, |i, j| m[(i, j)]);
    assert_eq!(
        [m.to_string(), by_rows.to_string(), m.t().t().to_string(), (&m * 1.0).to_string()],
        [wanted; 4]
    );
    assert_eq!(m.clone().view_mut().to_string(), wanted);
    assert_eq!(format!("{m:?}"), "[  1.0, -20.5;\n 300.0,   4.0]");
    assert_eq!(LowerTriangular::<f64>::filled(2, 7.0).to_string(), "[7, 0;\n 7, 7]");
    assert_eq!(m.array().gt(2.0).to_string(), "[false, false;\n  true,  true]");
}

#[test]
fn the_formatter_reaches_each_entry() {
    let v = dmatrix![0.126, -1500.0];
    assert_eq!(format!("{v:.2}"), "[0.13, -1500.00]");
    assert_eq!(format!("{v:+7.0}"), "[     +0,   -1500]");
    assert_eq!(format!("{v:.1e}"), "[1.3e-1, -1.5e3]");
    assert_eq!(format!("{:.1}", dmatrix![Complex::new(1.0, -0.26)]), "[1.0-0.3i]");
}

#[test]
fn a_large_matrix_is_shortened_in_the_middle() {
    let large = generate::from_fn(1000, 30, |i, j| i + j);
    let text = large.to_string();
    let lines: Vec<_> = text.lines().collect();
    assert_eq!(lines.len(), 11);
    assert_eq!(lines[0], "[  0,    1,    2,    3,    4, ...,   25,   26,   27,   28,   29;");
    assert_eq!(lines[5], " ...,  ...,  ...,  ...,  ..., ...,  ...,  ...,  ...,  ...,  ...;");
    assert_eq!(
        lines[10],
        " 999, 1000, 1001, 1002, 1003, ..., 1024, 1025, 1026, 1027, 1028] (1000x30)"
    );

    assert!(!large.top_left(24, 16).to_string().contains("..."));
    let whole = format!("{:#}", large.top_left(100, 30));
    assert_eq!((whole.lines().count(), whole.matches(',').count()), (100, 100 * 29));
    assert!(whole.lines().all(|line| line.len() == whole.find('\n').unwrap()));
}

#[test]
fn empty_and_mismatched_operands_say_so() {
    let (empty, m) = (DMatrix::<f64>::zeros(0, 3), DMatrix::<f64>::zeros(1, 3));
    assert_eq!(empty.to_string(), "[] (0x3)");
    assert_eq!((&empty + &m).to_string(), "[cannot add 0x3 and 1x3: the shapes must be equal]");
}
