//! Tables with holes.

use exprmat::Complex;
use exprmat::ErrorKind::{Ambiguous, Lossy, Malformed};
use exprmat::io::ReadOptions;

use crate::common::*;

const NAN: f64 = f64::NAN;

fn holes() -> ReadOptions {
    auto().missing_as_nan(true)
}

#[test]
fn every_marker_in_every_place() {
    for marker in
        ["", "\"\"", "NA", "n/a", "#N/A", "#NV", "<NA>", "null", "None", "missing", "?", "."]
    {
        for separator in
            [",", ";", "\t", " "].into_iter().filter(|&s| s != " " || !marker.is_empty())
        {
            for (header, hole) in
                ["", "a b c\n"].into_iter().flat_map(|h| (0..9).map(move |k| (h, k)))
            {
                let mut expected = [[1.5, 2.5, 3.5], [4.5, 5.5, 6.5], [7.5, 8.5, 9.5]];
                expected[hole / 3][hole % 3] = NAN;
                let rows = expected.map(|row| row.map(|x| x.to_string()).join(" ")).join("\n");
                let text =
                    format!("{header}{rows}\n").replace(' ', separator).replace("NaN", marker);
                assert_reads(&holes(), &text, &expected);
                assert!(read::<f64>(&text).is_err(), "{text:?}");
            }
        }
    }
}

#[test]
fn a_row_of_empty_cells_is_kept_wherever_it_stands() {
    let (row, none) = ([1.5, 2.0], [NAN, NAN]);
    for header in ["", "a,b\n", "Report,\n,\na,b\n"] {
        let text = format!("{header},\n1.5,2\n\n,\nNA,\n1.5,2\n,\n\n");
        assert_reads(&holes(), &text, &[none, row, none, none, row, none]);
    }
    assert_reads(&holes(), "Report,\n,\n1.5,2\n", &[row]);
    assert_reads(&holes().columns([1]), "a,b\nNA,\n,\n1.5,2\n", &[[NAN], [NAN], [2.0]]);
    assert_reads(&auto(), "a,b\n1.5,2\n,\n1.5,2\n", &[row, row]);
}

#[test]
fn an_empty_last_column_is_kept_unless_the_header_lacks_it() {
    for header in ["", "a,b,c\n", "Report,,\n", "a,b,c\nm,kg,\n"] {
        let text = format!("{header}1.5,2,\n3,4,\n");
        assert_reads(&holes(), text, &[[1.5, 2.0, NAN], [3.0, 4.0, NAN]]);
    }
    for header in ["a,b\n", "a,b,\n"] {
        assert_reads(&holes(), format!("{header}1.5,,\n3,4,\n"), &[[1.5, NAN], [3.0, 4.0]]);
    }
}

#[test]
fn holes_in_a_single_column() {
    assert_reads(&holes(), "\n1\n\n2\n\n\n", &[[1.0], [NAN], [2.0]]);
    assert_reads(&holes(), "x\n\"\"\n1\nNA\n\"\"\n", &[[NAN], [1.0], [NAN], [NAN]]);
    assert_reads(&holes().skip_blank_lines(true), "1\n\n\"\"\n2\n", &[[1.0], [NAN], [2.0]]);
    assert_error(holes().read_from::<f64>(&b"1\n#####\n2\n"[..]), Ambiguous, &["line 2"]);
}

#[test]
fn holes_beside_labels() {
    let values = holes().columns(1..);
    assert_reads(&values, "city,a,b\nOslo,,\nLima,1,NA\n", &[[NAN, NAN], [1.0, NAN]]);
    assert_error(values.read_from::<f64>(&b"Oslo,\nLima,1\n"[..]), Malformed, &["`skip_rows`"]);
    assert_reads(&values.skip_rows(0), "Oslo,\nLima,1\n", &[[NAN], [1.0]]);
    assert_reads(&holes(), "NA,EU\nm,-\n1,\n2,3\n", &[[1.0, NAN], [2.0, 3.0]]);
}

#[test]
fn damage_is_not_a_missing_value() {
    for row in ["3", "3,x", "3,-", "3,#DIV/0!", "3,***", "3,4,5"] {
        let result = holes().read_from::<f64>(format!("1,2\n{row}\n").as_bytes());
        assert_error(result, Malformed, &["line 2"]);
    }
}

#[test]
fn the_type_must_hold_nan() {
    assert_reads(&holes(), "1,2\n", &[[1, 2]]);
    for text in ["1,2\n3,NA\n", "1,2\n,\n"] {
        assert_error(
            holes().read_from::<i32>(text.as_bytes()),
            Lossy,
            &["line 2", "missing value"],
        );
    }
    assert_reads(&holes(), "1+2j,\n", &[[Complex::new(1.0, 2.0), Complex::new(f32::NAN, 0.0)]]);
}

#[test]
fn without_the_option_the_error_names_it() {
    for text in ["1,2\n3,NA\n", "1,2\n,4\n", "1,\n3,4\n", "a,b,c\n1,2,\n", "x\n1\n\n2\n"] {
        let error = read::<f64>(text).unwrap_err().to_string();
        assert!(error.contains("`missing_as_nan`"), "{text:?}: {error}");
    }
    let dropped = auto().columns([1]).read_from::<f64>(&b"a,b\nNA,\n1,2\n"[..]);
    assert_error(dropped, Malformed, &["line 2, column 2"]);
}
