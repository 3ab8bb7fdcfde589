//! Damaged and ambiguous tables are errors that say where, what and how to go on.

use exprmat::ErrorKind::{self, Ambiguous, Lossy, Malformed};
use exprmat::io::{DecimalMark, Format, ReadOptions};

use crate::common::*;

#[track_caller]
fn refused(options: ReadOptions, kind: ErrorKind, cases: &[(&str, &str, &str)]) {
    for (text, place, phrase) in cases {
        let result = options.read_from::<f64>(text.as_bytes()).map(|m| (text, rows_of(&m)));
        assert_error(result, kind, &[place, phrase]);
    }
}

#[test]
fn ragged_rows_and_empty_cells() {
    refused(
        auto(),
        Malformed,
        &[
            ("1,2,3\n4,5\n", "line 2, column 3", "expected 3 cells as on line 1, found 2"),
            ("1,2\n\n# c\n4,5,6\n", "line 4, column 3", "expected 2 cells as on line 1, found 3"),
            ("1,2,3\r\n4,,6\r\n", "line 2, column 2", "found an empty cell"),
            ("1,2,3\n4,5,\n", "line 2, column 3", "found an empty cell"),
            ("1,2,\n4,5,6\n", "line 1, column 3", "found an empty cell"),
            (",2\n4,5\n", "line 1, column 1", "found an empty cell"),
            ("1,2,\n4,5\n", "line 2, column 3", "ends in an empty one"),
            ("1,2\n4,5,\n", "line 2, column 3", "found 3"),
            ("1\t\t3\n4\t\t6\n", "line 1, column 2", "`separator`"),
            ("1\t2\t\n3\t4\t5\n", "line 1, column 3", "empty cell"),
            ("a,b,c\n1,2,\n4,5,\n", "line 2, column 3", "`columns`"),
            ("a,b,c\n1,2\n4,5\n", "line 2, column 3", "as in the header on line 1"),
            ("\"a\" \"b\"\n\"1\" 5 6\n", "line 2, column 3", "as in the header"),
            ("a,b\n1,5,2,5\n", "line 2, column 3", "as in the header on line 1"),
            ("1,2\n3,\"4\n", "line 2, column 2", "closing quote"),
        ],
    );
}

#[test]
fn text_among_numbers() {
    refused(
        auto(),
        Malformed,
        &[
            ("a,b\n1,x\n2,y\n", "line 2, column 2", "`columns`"),
            ("1,2\n3,4x\n", "line 2, column 2", "found \"4x\""),
            ("1,2\na,b\n3,4\n", "line 2, column 1", "found \"a\""),
            ("1,2\n3,4\nTotal,6\n", "line 3, column 1", "\"Total\""),
            ("1,2\n3,4\nthe end\n", "line 3, column 1", "\"the end\""),
            ("name,2023\n1,2\n", "line 1, column 1", "`skip_rows`"),
            ("Run 7\n1 2 3\n", "line 1, column 1", "`skip_rows`"),
            ("1 2 3\n4 5-6 7\n", "line 2, column 2", "\"5-6\""),
            ("1;2\n3;(4,0)\n", "line 2, column 2", "\"(4,0)\""),
            ("1;2\n3;4\0\0\n", "line 2, column 2", "\\0"),
        ],
    );
}

#[test]
fn a_damaged_first_row_is_not_a_header() {
    refused(
        auto(),
        Malformed,
        &[
            ("n/a,2\n3,4\n", "line 1, column 1", "\"n/a\""),
            ("NA,NA\n3,4\n", "line 1, column 1", "\"NA\""),
            ("a,b\n-,?\n3,4\n", "line 2, column 1", "\"-\""),
            ("a,b\n1kg,2kg\n3,4\n", "line 2, column 1", "\"1kg\""),
            ("$5,$6\n3,4\n", "line 1, column 1", "\"$5\""),
            ("a,b\nabout 1,2\nc,d\n3,4\n", "line 2, column 1", "\"about 1\""),
            ("x\nnull\n3\n", "line 2, column 1", "\"null\""),
            ("x\nabout 5\n3\n", "line 2, column 1", "\"about\""),
            ("-1.0E+00-2.0E+00\n 1.0E+00 2.0E+00\n", "line 1, column 1", "-1.0E+00-2.0E+00"),
            ("\"1,2,3\"\n4,5,6\n", "line 1, column 1", "1,2,3"),
            ("x;y\n1.5.2;abc\n3;4\n", "line 2, column 1", "1.5.2"),
            ("about 5\n4\n", "line 1, column 1", "\"about 5\""),
            ("< 5\n4\n", "line 1, column 1", "\"< 5\""),
            ("max 5.1\n4.9\n", "line 1, column 1", "`skip_rows`"),
            ("1.2.3\n4\n", "line 1, column 1", "\"1.2.3\""),
            ("size\nlow\nhigh\nlow\n4\n", "line 4, column 1", "\"low\""),
            ("****** ******\n3.0 4.0\n", "line 1, column 1", "***"),
        ],
    );
    refused(
        auto().columns([1]),
        Malformed,
        &[
            ("name,v\nBo,unknown\nAl,5\n", "line 2, column 2", "\"unknown\""),
            ("name,v\nBo,\nAl,5\n", "line 2, column 2", "empty cell"),
            ("name v\nBo\nAl 5\n", "line 2, column 2", "index 1"),
            ("Bo,NA\nAl,5\n", "line 1, column 2", "\"NA\""),
            ("Bo,\nAl,5\n", "line 1, column 2", "empty cell"),
            ("\"Bo,1\nAl,2\n\"Cy\",3\n", "line 1, column 1", "closing quote"),
            ("Bo,1\nAl,2,3\nCy,4\n", "line 2, column 3", "found 3"),
        ],
    );
}

#[test]
fn a_spreadsheet_error_is_not_a_comment() {
    for cell in ["#N/A", "#DIV/0!", "#NAME?", "#WERT!", "#NV", "#¡VALOR!", "#Н/Д", "#####"] {
        for text in [format!("1,2\n{cell},4\n"), format!("a b\n{cell} 4\n1 2\n")] {
            assert_error(read::<f64>(text), Malformed, &["line 2, column 1", cell]);
        }
        let kind = if cell == "#####" { Ambiguous } else { Malformed };
        assert_error(read::<f64>(format!("1.0\n{cell}\n2\n")), kind, &["line 2"]);
    }
    refused(auto(), Malformed, &[("1 2 #N/A\n3 4 #N/A\n", "line 1, column 3", "#N/A")]);
}

#[test]
fn files_without_numbers() {
    refused(
        auto(),
        Malformed,
        &[
            ("", "", "no data"),
            ("\n# nothing\n", "", "no data"),
            ("a,b\n", "line 1", "expected a row of numbers"),
            ("1|2\n3|4\n", "line 2", "separated by"),
            ("sep=|\n1|2\n", "line 1", "sep=|"),
            ("x\0\x01\x02\x03\n5\n", "line 1", "binary"),
            ("PK\x03\x04....", "", "zip archive"),
        ],
    );
    assert_error(read::<f64>(b"\x1f\x8b\x08"), Malformed, &["gzip"]);
    assert_error(read::<f64>(b"\xff\xfe1\0\n\x002"), Malformed, &["cut short"]);
    assert_error(read::<f64>(b"\xff\xfe\0\x001\0\0\0"), Malformed, &["UTF-32"]);
    assert_error(read::<f64>(b"1,2\n3,\x80\xe9"), Malformed, &["\"€é\""]);
}

#[test]
fn ambiguous_files_name_the_option() {
    refused(
        auto(),
        Ambiguous,
        &[
            ("2 2\n5 6\n7 8\n", "line 1", "`format`"),
            ("Title\n2 2\n5 6\n7 8\n", "line 2", "`format`"),
            ("0 3\n", "line 1", "`format`"),
            ("1\n\n2\n", "line 2", "`skip_blank_lines`"),
            ("x\n\n2\n", "line 2", "`skip_blank_lines`"),
            ("1;\n;\n2;\n", "line 2", "`skip_blank_lines`"),
            ("1\n2\n\"\"\n", "line 3", "`skip_blank_lines`"),
            ("7;1,234\n8;999\n", "line 1, column 2", "`decimal_mark`"),
            ("7;1.234\n8;999\n", "line 1, column 2", "`decimal_mark`"),
            ("7,\"1,234\"\n", "line 1, column 2", "`decimal_mark`"),
            ("1,5;2.5\n", "line 1, column 2", "`decimal_mark`"),
            ("2.5\t1\n1,234\t1\n", "line 2, column 1", "`decimal_mark`"),
            ("1.234;2.345,6\n", "line 1, column 2", "`decimal_mark`"),
            ("1;192.168.100.200\n", "line 1, column 2", "`decimal_mark`"),
            ("1 234\t5\n", "line 1, column 1", "`decimal_mark`"),
            ("value\n1,5\n2,7\n", "line 1", "`decimal_mark`"),
            ("1,5\n2,07\n", "line 2", "`decimal_mark`"),
            ("-0,5\n2,7\n", "line 1", "`decimal_mark`"),
            ("1,5E-03\n2,7E+00\n", "line 1", "`decimal_mark`"),
            (&format!("{}2,5\n", "1\n".repeat(100)), "line 101", "`decimal_mark`"),
        ],
    );
    refused(auto(), Malformed, &[("1\n2,5\n", "line 2", "`decimal_mark`")]);
    refused(
        auto().columns([1]),
        Ambiguous,
        &[
            ("name,v\n#ff0000,1\nblue,2\n", "line 2", "`comments`"),
            (",0\n0,1.5\n1,2.5\n", "line 1", "`skip_rows`"),
        ],
    );
}

#[test]
fn files_that_contradict_their_size_or_the_options() {
    refused(
        auto(),
        Malformed,
        &[
            ("3 3\n1 2 3\n4 5 6\n", "line 2", "3x3 numbers that it gives as a size, found 2x3"),
            ("1 3\n1 2 3\n4 5 6\n", "line 2", "found 2x3"),
            ("2 3\n1 2 3\n4 5\n", "line 3, column 3", "found 2"),
        ],
    );
    refused(
        auto().format(Format::SizedTable),
        Malformed,
        &[
            ("3 2\n1 2\n3 4\n", "line 1", "expected 3x2 numbers below this line, found 2x2"),
            ("1.5 2\n", "line 1", "`rows cols`"),
        ],
    );
    refused(
        auto().decimal_mark(DecimalMark::Comma),
        Malformed,
        &[
            ("1.5;2\n", "line 1, column 1", "decimal comma"),
            ("1;12.34,5\n", "line 1, column 2", "expected a number"),
        ],
    );
    refused(
        auto().columns([2]),
        Malformed,
        &[
            ("1,2\n", "line 1", "index 2"),
            ("1 2\n", "", "index 2"),
            ("%%MatrixMarket matrix array real general\n1 1\n1\n", "", "`columns`"),
        ],
    );
    refused(
        auto().columns(1..),
        Malformed,
        &[
            ("1\n2\n", "line 1", "index 1"),
            ("Al,1,\nBo,2,3\n", "line 1, column 3", "empty cell"),
            ("id,a,b\nAl,1,\nBo,2,\n", "line 2, column 3", "empty cell"),
            ("7,\n8,\n", "line 1, column 2", "empty cell"),
        ],
    );
    refused(auto().skip_rows(3), Malformed, &[("1\n2\n", "", "the 2 lines")]);
}

#[test]
fn values_that_the_type_cannot_hold() {
    for cell in ["1.5", "256", "-1", "nan", "inf", "1e40", "1.0000000000000000000001", "1e-400"] {
        let phrases = ["line 2, column 2", "u8 cannot hold", cell];
        assert_error(read::<u8>(format!("1,2\n3,{cell}\n")), Lossy, &phrases);
    }
    assert_error(read::<u8>("300 2\n1 2\n"), Lossy, &["line 1, column 1", "300"]);
    assert_error(read::<f32>("1e39"), Lossy, &["f32 cannot hold \"1e39\""]);
    assert_error(read::<f64>("1e309"), Lossy, &["f64 cannot hold"]);
    assert_error(read::<f64>("1+2j"), Lossy, &["imaginary part", "`Complex`"]);
    assert_error(read::<f32>("1+1e-60j"), Lossy, &["imaginary part"]);
}
