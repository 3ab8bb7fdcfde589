//! Columns by name, and the names of columns.

use exprmat::ErrorKind::{Ambiguous, Malformed};

use crate::common::*;

/// Each has `low` and `high` as its last two columns, after so many others.
const TABLES: &[(&str, usize)] = &[
    ("low,high\n-7,22\n15,27\n", 0),
    ("city,low,high\nOslo,-7,22\nLima,15,27\n", 1),
    ("\u{feff}\"city\"; \" low \" ;'high';\r\nOslo;-7;22;\r\nLima;15;27;\r\n", 1),
    ("Weather\n\ncity\tlow\thigh\n\t°C\t°C\nOslo\t-7\t22\nLima\t15\t27\n", 1),
    (",Heat,Heat\ncity,low,high\nOslo,-7,22\nLima,15,27\n", 1),
    ("low,high\ndegC,degF\n-7,22\n15,27\n", 0),
    ("high low\nlow high\n--- ----\n-7 22\n15 27\n", 0),
    ("low high\n(C) (F)\n-7 22\n15 27\n", 0),
    ("# high,low\nlow,high\n# high,low\n-7,22\n15,27\n", 0),
    ("# Weather\n# low high\n-7 22\n15 27\n", 0),
    ("sep=;\nlow;high\n-7;22\n15;27\n", 0),
    (",low,high\n0,-7,22\n1,15,27\n", 1),
    ("\"low\" \"high\"\n\"1\" -7 22\n\"2\" 15 27\n", 1),
    ("low,high\nOslo,-7,22\nLima,15,27\n", 1),
    ("   low  high\n0   -7    22\n1   15    27\n", 1),
];

#[test]
fn columns_are_taken_by_name_in_the_order_given() {
    let options = auto().columns_named(["high", "low", "high"]);
    for (text, _) in TABLES {
        assert_reads(&options, text, &[[22, -7, 22], [27, 15, 27]]);
        let names = options.read_from_with_names::<f64>(text.as_bytes()).unwrap().1;
        assert_eq!(names, ["high", "low", "high"]);
    }
    assert_reads(&auto().columns_named(["b"]), "# a b\n3 4\n5 6\n", &[[4], [6]]);
    assert_reads(&auto().columns_named(["Sensor 1"]), "Sensor 1\n5\n", &[[5]]);
    assert_reads(&auto().columns_named(["5\" bolt, m"]), "a,\"5\"\" bolt, m\"\n1,2\n", &[[2]]);
    assert_reads(&auto().columns_named(["größe"]), b"a;gr\xf6\xdfe\n1;2\n", &[[2]]);
}

#[test]
fn a_name_has_the_index_of_its_column() {
    for &(text, first) in TABLES {
        let all = auto().column_names_from(text.as_bytes()).unwrap();
        assert_eq!(all[first..], ["low", "high"], "{text:?}");
        let options = auto().columns([first + 1, first]);
        let (m, names) = options.read_from_with_names::<i32>(text.as_bytes()).unwrap();
        assert_eq!(rows_of(&m), [[22, -7], [27, 15]], "{text:?}");
        assert_eq!(names, ["high", "low"], "{text:?}");
    }
}

#[test]
fn names_by_path() {
    let folder = Folder::new();
    let path = folder.with("m.csv", "a,b,note\n1,2,fine\n");
    let all = auto().column_names(&path).unwrap();
    assert_eq!(all, ["a", "b", "note"]);
    assert_eq!(auto().columns(..2).read_with_names::<i8>(&path).unwrap().1, ["a", "b"]);
    assert_eq!(auto().columns_named(&all[1..2]).read::<i8>(&path).unwrap().as_slice(), [2]);
    assert_error(auto().columns_named(["c"]).read::<i8>(&path), Malformed, &["m.csv: line 1"]);
}

#[test]
fn a_file_with_no_header_has_no_names() {
    let market = b"%%MatrixMarket matrix array real general\n1 1\n1\n".to_vec();
    let texts =
        ["1,2\n", "Report\n1.5,2\n", "Report,\n1,2\n", "# type: scalar\n1\n", "My data\n1 2 3\n"];
    for file in [market, npy("|u1", false, "(1,)", &[1])].into_iter().chain(texts.map(Vec::from)) {
        assert_eq!(auto().column_names_from(&file[..]).unwrap(), [""; 0]);
        assert_eq!(auto().read_from_with_names::<f64>(&file[..]).unwrap().1, [""; 0]);
        let result = auto().columns_named(["x"]).read_from::<f64>(&file[..]);
        assert_error(result, Malformed, &["named"]);
    }
}

#[test]
fn names_may_be_numbers() {
    for text in [
        "city,2023,2024\nOslo,1,2\nLima,3,4\n",
        ",2023,2024\n0,1,2\n1,3,4\n",
        "2023,2024\n1,2\n3,4\n",
    ] {
        assert_reads(&auto().columns_named(["2024"]), text, &[[2], [4]]);
    }
    for text in ["a,b\n3,\n1,2\n", "1,2\n3,4\n", "   2  3\n0  5  6\n1  7  8\n"] {
        let result =
            auto().columns_named(["3"]).missing_as_nan(true).read_from::<f64>(text.as_bytes());
        assert_error(result, Malformed, &["name"]);
    }
}

#[test]
fn a_name_that_does_not_pick_one_column_is_refused() {
    let read = |text: &str| auto().columns_named(["a", "Low"]).read_from::<f64>(text.as_bytes());
    assert_error(read("a,low\n1,2\n"), Malformed, &["line 1", "named \"Low\"", "\"a\", \"low\""]);
    assert_error(read("a,Low,Low\n1,2,3\n"), Ambiguous, &["line 1, column 3", "two columns"]);
    assert_error(read("a,Low\n0.5,2,3\n"), Malformed, &["each of 3 columns"]);
    assert_error(read("a Low tide\n1 2\n"), Malformed, &["each of 2 columns"]);
    assert_error(read("a,Low\n"), Malformed, &["rows of numbers"]);
    assert_error(read("a,Low\n1,x\n"), Malformed, &["line 2, column 2"]);
}

#[test]
fn the_later_choice_counts_and_other_options_still_hold() {
    let text = "1,2,3\nid,a,b\nAl,1,\nBo,,4\n";
    let options = auto().skip_rows(1).missing_as_nan(true);
    assert_reads(&options.clone().columns([1]).columns_named(["b"]), text, &[[f64::NAN], [4.0]]);
    assert_reads(&options.columns_named(["b"]).columns([1]), text, &[[1.0], [f64::NAN]]);
}
