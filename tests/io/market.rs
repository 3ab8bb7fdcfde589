//! Matrix Market files.

use exprmat::Complex;
use exprmat::ErrorKind::{Lossy, Malformed};
use exprmat::io::Format;
use exprmat::prelude::*;

use crate::common::*;

fn mtx(kind: &str, body: &str) -> String {
    format!("%%MatrixMarket matrix {kind}\n{body}")
}

#[test]
fn coordinate_symmetries() {
    let z = Complex::new;
    let skew = mtx("coordinate real skew-symmetric", "2 2 1\n2 1 7\n");
    assert_reads(&auto(), skew, &[[0.0, -7.0], [7.0, 0.0]]);
    let pattern = mtx("coordinate pattern symmetric", "2 2 1\n2 1\n");
    assert_reads(&auto(), pattern, &[[0, 1], [1, 0]]);
    let body = "2 2 2\n1 1 4 0\n2 1 2 5\n";
    let hermitian = [[z(4.0, 0.0), z(2.0, -5.0)], [z(2.0, 5.0), z(0.0, 0.0)]];
    assert_reads(&auto(), mtx("coordinate complex hermitian", body), &hermitian);
    let symmetric = [[z(4.0, 0.0), z(2.0, 5.0)], [z(2.0, 5.0), z(0.0, 0.0)]];
    assert_reads(&auto(), mtx("coordinate complex symmetric", body), &symmetric);
    let upper = mtx("coordinate integer skew-symmetric", "2 2 1\n1 2 7\n");
    assert_reads(&auto(), upper, &[[0, 7], [-7, 0]]);
}

#[test]
fn arrays_go_down_the_columns() {
    let z = Complex::new;
    let six = "1\n2\n3\n4\n5\n6\n";
    let general = mtx("array integer general", &format!("2 3\n{six}"));
    assert_reads(&auto(), general, &[[1, 3, 5], [2, 4, 6]]);
    let symmetric = mtx("array real symmetric", &format!("3 3\n{six}"));
    assert_reads(&auto(), symmetric, &[[1, 2, 3], [2, 4, 5], [3, 5, 6]]);
    let skew = mtx("array real skew-symmetric", "3 3\n1\n2\n3\n");
    assert_reads(&auto(), skew, &[[0, -1, -2], [1, 0, -3], [2, 3, 0]]);
    assert_reads(&auto(), mtx("array real skew-symmetric", "1 1\n"), &[[0]]);
    let hermitian = mtx("array complex hermitian", "2 2\n1 0\n2 3\n4 0\n");
    assert_reads(&auto(), hermitian, &[[z(1.0, 0.0), z(2.0, -3.0)], [z(2.0, 3.0), z(4.0, 0.0)]]);
    assert_eq!(read::<f64>(mtx("array real general", "0 3\n")).unwrap().shape(), (0, 3));
}

#[test]
fn repeated_entries_add_up() {
    let body = "2 2 3\n2 1 1\n2 2 5\n2 1 2\n";
    assert_reads(&auto(), mtx("coordinate real general", body), &[[0, 0], [3, 5]]);
    assert_reads(&auto(), mtx("coordinate real symmetric", body), &[[0, 3], [3, 5]]);
}

#[test]
fn loose_spellings() {
    for text in [
        "%%matrixmarket  MATRIX Coordinate Real General\r\n\r\n%c\r\n 1 2\t1\r\n%c\r\n1 2 1.5D0",
        "%MatrixMarket matrix coordinate double general\n1 2 1\n1 2 1,5\n\n",
        "\u{feff}\n% made by a script\n%%MatrixMarket matrix coordinate real general\n1 2 1\n1 2 1.5\n",
    ] {
        assert_reads(&auto(), text, &[[0.0, 1.5]]);
        assert_reads(&auto(), utf16(text, u16::to_le_bytes), &[[0.0, 1.5]]);
    }
}

#[test]
fn damaged_files() {
    let real = "coordinate real general";
    for (kind, body, place, phrase) in [
        (real, "", "line 2", "the line of sizes"),
        (real, "2 2\n", "line 2, column 3", "the number of entries"),
        (real, "2 -2 0\n", "line 2, column 2", "\"-2\""),
        (real, "2 2 2\n1 1 1\n", "line 4", "expected 2 entries, but the file ends after 1"),
        (real, "2 2 1\n1 1 1\n2 2 2\n", "line 4", "expected the end of the file"),
        (real, "2 2 1\n0 1 1\n", "line 3, column 1", "a row from 1 to 2"),
        (real, "2 2 1\n1 3 1\n", "line 3, column 2", "a column from 1 to 2"),
        (real, "2 2 1\n1 1\n", "line 3, column 3", "found the end of the line"),
        (real, "2 2 1\n1 1 1 2\n", "line 3, column 4", "expected the end of the line"),
        (real, "2 2 1\n1 1 x\n", "line 3, column 3", "\"x\""),
        ("coordinate integer general", "1 1 1\n1 1 1.5\n", "line 3, column 3", "an integer"),
        ("coordinate pattern general", "1 1 1\n1 1 5\n", "line 3, column 3", "\"5\""),
        ("coordinate complex general", "1 1 1\n1 1 5\n", "line 3, column 4", "imaginary"),
        ("coordinate real symmetric", "2 3 0\n", "line 2", "square"),
        ("coordinate real symmetric", "9 9 2\n2 1 5\n1 2 5\n", "line 4", "mirror image"),
        ("coordinate real skew-symmetric", "2 2 1\n1 1 5\n", "line 3", "diagonal"),
        ("coordinate complex hermitian", "2 2 1\n1 1 5 1\n", "line 3", "real diagonal"),
        ("array real general", "2 2\n1 2\n3 4\n", "line 3, column 2", "end of the line"),
        ("array real symmetric", "2 2\n1\n2\n2\n4\n", "line 6", "after 3 entries"),
        ("array pattern general", "1 1\n", "line 1, column 4", "\"pattern\""),
        ("array real", "1 1\n1\n", "line 1, column 5", "general or symmetric"),
    ] {
        assert_error(read::<Complex<f64>>(mtx(kind, body)), Malformed, &[place, phrase]);
    }
}

#[test]
fn a_banner_under_a_title_does_not_pass_for_a_comment() {
    let text = format!("Stiffness\n{}", mtx("coordinate real general", "2 2 1\n1 1 5\n"));
    assert_error(read::<f64>(&text), Malformed, &["line 1", "banner", "`skip_rows`"]);
    assert_reads(&auto().skip_rows(1), &text, &[[5, 0], [0, 0]]);
    assert_reads(&auto().format(Format::Table), &text, &[[2, 2, 1], [1, 1, 5]]);
}

#[test]
fn values_that_the_type_cannot_hold() {
    let one =
        |kind: &str, entry: &str| mtx(&format!("coordinate {kind}"), &format!("2 2 1\n{entry}"));
    assert_error(read::<f64>(one("complex general", "1 1 2 3")), Lossy, &["imaginary"]);
    assert_error(read::<f32>(one("complex general", "1 1 2 1e-60")), Lossy, &["imaginary"]);
    assert_reads(&auto(), one("complex general", "1 1 2 0"), &[[2, 0], [0, 0]]);
    assert_error(read::<f32>(one("integer general", "1 1 16777217")), Lossy, &["16777217"]);
    assert_error(read::<i32>(one("real general", "1 1 0.5")), Lossy, &["0.5"]);
    assert_error(read::<u8>(one("integer skew-symmetric", "2 1 7")), Lossy, &["negative of 7"]);
    let twice = mtx("coordinate integer general", "1 1 2\n1 1 100\n1 1 100\n");
    assert_error(read::<i8>(twice), Lossy, &["line 4", "sum"]);
}

#[test]
fn the_banner_that_we_write() {
    let mut bytes = Vec::new();
    let m = DMatrix::from_fn(2, 2, |i, j| (i + 2 * j) as f64 + 0.5);
    exprmat::io::write_to(&mut bytes, Format::MatrixMarket, &m).unwrap();
    assert_eq!(bytes, b"%%MatrixMarket matrix array real general\n2 2\n0.5\n1.5\n2.5\n3.5\n");
}
