//! What pandas, R, Octave, Julia and NumPy write is read right, or refused with the cause.

use exprmat::Complex;
use exprmat::ErrorKind::{Ambiguous, Malformed};

use crate::common::*;

const M: &[[f64; 2]] = &[[1.5, 2.0], [4.0, 5.5]];

#[test]
fn row_labels_are_never_taken_for_data() {
    for text in [
        ",a,b\n0,1.5,2.0\n1,4.0,5.5\n",
        "\ta\tb\n0\t1.5\t2.0\n1\t4.0\t5.5\n",
        ",a,b\n17,1.5,2.0\n3,4.0,5.5\n",
        ",a,b\n0.0,1.5,2.0\n1.0,4.0,5.5\n",
        ";a;b\n1,00;1,50;2,00\n2,00;4,00;5,50\n",
        "Unnamed: 0,a,b\n0,1.5,2.0\n1,4.0,5.5\n",
        ",A,A\n,a,b\n0,1.5,2.0\n1,4.0,5.5\n",
        "Report,,\n,a,b\n0,1.5,2.0\n1,4.0,5.5\n",
        "Year,2024,\n,a,b\n0,1.5,2.0\n1,4.0,5.5\n",
        "     a    b\n0  1.5  2.0\n1  4.0  5.5",
        "\"\",\"V1\",\"V2\"\n\"1\",1.5,2\n\"2\",4,5.5\n",
        "\"\";\"V1\";\"V2\"\n\"1\";1,5;2\n\"2\";4;5,5\n",
        "V1 V2\n1 1.5 2\n2 4 5.5\n",
        "\"1\" 1.5 2\n\"2\" 4 5.5\n",
    ] {
        assert_error(read::<f64>(text), Ambiguous, &["column 1", "row labels", "`columns`"]);
        assert_reads(&auto().columns(1..), text, M);
        assert_eq!(auto().columns(0..).read_from::<f64>(text.as_bytes()).unwrap().ncols(), 3);
    }
    for text in [",a\n0,5\n1,6\n", "\"x\"\n\"1\" 5\n\"2\" 6\n", "   a\n0  5\n1  6\n"] {
        assert_error(read::<f64>(text), Ambiguous, &["row labels"]);
        assert_reads(&auto().columns(1..), text, &[[5], [6]]);
    }
    assert_error(read::<f64>(",a,b\n0,1.5,2\n"), Ambiguous, &["row labels"]);
}

#[test]
fn a_first_column_with_no_sign_of_labels_is_data() {
    for text in [",b\n1.5,2\n4,5.5\n", "a,b\n,kg\n1.5,2\n4,5.5\n"] {
        assert_reads(&auto(), text, M);
    }
    assert_reads(&auto(), ",b\n1.0,2\n4.0,5.5\n", &[[1.0, 2.0], [4.0, 5.5]]);
    assert_reads(&auto(), "My results\n1.0 5 6\n2.0 7 8\n", &[[1, 5, 6], [2, 7, 8]]);
    for text in [
        "id,a,b\n1,5,6\n2,7,8\n",
        "id,a,b\n,m,kg\n1,5,6\n2,7,8\n",
        ",Size,\nid,a,b\n1,5,6\n2,7,8\n",
        "My results\n2 3\n1 5 6\n2 7 8\n",
        "My results\n\n1 5 6\n2 7 8\n",
        "\"1\",\"5\",\"6\"\n\"2\",\"7\",\"8\"\n",
    ] {
        assert_reads(&auto(), text, &[[1, 5, 6], [2, 7, 8]]);
    }
    assert_reads(&auto(), "My results\n1 2 3\n4 5 6\n", &[[1, 2, 3], [4, 5, 6]]);
    assert_reads(&auto(), "\"Sales, north\"\n1,5.5\n2,6\n", &[[1.0, 5.5], [2.0, 6.0]]);
    assert_reads(&auto(), "Results\n1 5.5\n2 6\n", &[[1.0, 5.5], [2.0, 6.0]]);
}

#[test]
fn row_labels_may_have_no_cell_above_them() {
    for separator in [" ", ",", "\t", ";"] {
        for text in ["\"V1\" \"V2\"\n\"1\" 1.5 2\n\"2\" 4 5.5\n", "a b\nAl 1.5 2\nBo 4 5.5\n"] {
            let text = text.replace(' ', separator);
            assert_error(read::<f64>(&text), Malformed, &["line 2", "`columns`"]);
            assert_reads(&auto().columns(1..), &text, M);
            assert_reads(&auto().columns([2]), &text, &[[2.0], [5.5]]);
        }
    }
    for text in ["a,b\n1,5,2,5\n", "a,b\n0.5,2,5\n"] {
        let result = auto().columns(1..).read_from::<f64>(text.as_bytes());
        assert_error(result, Malformed, &["as in the header"]);
    }
}

#[test]
fn numbered_columns_above_row_labels_are_not_a_row() {
    let holes = auto().missing_as_nan(true);
    for text in [",0,1\n0,1.5,2\n1,4,5.5\n", ",2023,2024\n0,1.5,2\n1,4,5.5\n"] {
        assert_error(holes.read_from::<f64>(text.as_bytes()), Ambiguous, &["`skip_rows`"]);
        assert_reads(&holes.clone().skip_rows(1).columns(1..), text, M);
    }
    assert_reads(&holes.skip_rows(0), ",0\n0,5\n", &[[f64::NAN, 0.0], [0.0, 5.0]]);
}

fn octave(kind: &str, rest: &str) -> String {
    format!("# Created by Octave 9.2.0\n# name: x\n# type: {kind}\n{rest}\n\n")
}

#[test]
fn what_octave_saves_in_another_form_is_refused() {
    let square = "# rows: 2\n# columns: 2\n";
    for (kind, rest) in [
        ("sparse matrix", format!("# nnz: 2\n{square}1 1 5\n2 2 6\n")),
        ("sparse bool matrix", format!("# nnz: 1\n{square}1 1 1\n")),
        ("sparse complex matrix", format!("# nnz: 1\n{square}1 1 (5,0)\n")),
        ("diagonal matrix", format!("{square}1\n1\n")),
        ("float complex diagonal matrix", format!("{square}(1,0)\n(1,0)\n")),
        ("global diagonal matrix", format!("{square}1\n1\n")),
        ("permutation matrix", "# size: 2\n# orient: c\n2\n1\n".into()),
        ("range", "# base, limit, increment\n1 5 1\n".into()),
        ("double_range", "# base, limit, increment\n1 5 1\n".into()),
    ] {
        let text = octave(kind, &rest);
        let unsigned = text.split_once('\n').unwrap().1;
        for text in [&text, unsigned, &text.replace('\n', "\r\n")] {
            for options in [auto(), auto().comments(true), auto().comments(false)] {
                let result = options.read_from::<Complex<f64>>(text.as_bytes());
                assert_error(result, Malformed, &["Octave", kind]);
            }
        }
    }
    let plain = octave("matrix", &format!("{square} 1.5 2\n 4 5.5\n"));
    for (text, phrase) in [
        (octave("string", "# elements: 1\n# length: 2\n12\n"), "string"),
        (octave("scalar struct", "# ndims: 2\n 1 1\n# length: 1\n") + &plain, "struct"),
        (octave("matrix", "# ndims: 3\n 1 1 2\n 5\n 6\n"), "two dimensions"),
        (octave("matrix", &format!("{square} 1.5 2\n")), "2x2 numbers"),
        (octave("int8 matrix", "# ndims: 2\n 2 2\n 1\n 2\n 3\n"), "2x2 numbers"),
        (plain.repeat(2), "second variable"),
        (octave("scalar", "1.5\n").repeat(2), "second variable"),
    ] {
        assert_error(read::<f64>(text), Malformed, &[phrase]);
    }
    let display = "   1.0e+03 *\n\n   1.5   2.0\n   4.0   5.5\n";
    let first = auto().columns([0]).read_from::<f64>(display.as_bytes());
    assert_error(first, Malformed, &["scale factor"]);
}

#[test]
fn the_plain_matrices_of_octave_are_read() {
    let rows = "# rows: 2\n# columns: 2\n 1.5 2\n 4 5.5\n";
    for kind in ["matrix", "float matrix", "global matrix"] {
        assert_reads(&auto(), octave(kind, rows), M);
    }
    let integers = octave("int32 matrix", "# ndims: 2\n 2 3\n 1\n 4\n 2\n 5\n 3\n 6\n");
    assert_reads(&auto(), integers, &[[1, 2, 3], [4, 5, 6]]);
    assert_reads(&auto(), octave("uint8 matrix", "# ndims: 2\n 2 1\n 1\n 4\n"), &[[1], [4]]);
    assert_reads(&auto(), octave("scalar", "3.5\n"), &[[3.5]]);
    let like_a_size = octave("matrix", "# rows: 3\n# columns: 2\n 2 2\n 3 4\n 5 6\n");
    assert_reads(&auto(), like_a_size, &[[2, 2], [3, 4], [5, 6]]);
    let empty = octave("matrix", "# rows: 0\n# columns: 3\n");
    assert_eq!(read::<f64>(empty).unwrap().shape(), (0, 3));
    // These comments are someone's own.
    assert_reads(&auto(), "# name: run\n# type: calibration\n# rows: 9\n1.5 2\n4 5.5\n", M);
    assert_reads(&auto(), "# type: range\n1.5 2\n4 5.5\n", M);
}

#[test]
fn the_spellings_of_julia() {
    let (z, inf) = (Complex::new, f64::INFINITY);
    let expected = [[z(1.0, 2.0), z(-3.0, -0.04)], [z(inf, inf), z(5.0, 0.0)]];
    for separator in ["\t", ",", ";", " ", "   "] {
        for text in [
            "1.0 + 2.0im|-3.0 - 0.04im\nInf + Inf*im|5 + 0im\n",
            "1.0f0 + 2.0f0im|-3.0f0 - 4.0f-2im\nInf32 + Inf32*im|5.0f0+0.0f0im\n",
        ] {
            assert_reads(&auto(), text.replace('|', separator), &expected);
        }
    }
    assert_reads(&auto(), "1.0 + 2.0im\n3.0 - 4.0im\n", &[[z(1.0, 2.0)], [z(3.0, -4.0)]]);
    assert_reads(&auto(), "1.5f-3\tNaN32\t-Inf32\n", &[[1.5e-3, f32::NAN, f32::NEG_INFINITY]]);
    assert_error(read::<f64>("1 - 2\n"), Malformed, &["\"-\""]);
}

#[test]
fn a_first_row_of_printed_values_is_not_a_header() {
    for first in [
        "np.float64(1.5),np.float64(2.0)",
        "np.float32(1.5), np.int64(2)",
        "np.longdouble('1.5'),numpy.uint8(2)",
        "np.complex128(1.5+0j),np.complex64(2+0j)",
    ] {
        assert_reads(&auto(), format!("{first}\n4,5.5\n"), M);
    }
    for first in [
        "tensor(1.5),tensor(2.)",
        "Decimal('1.5'),Decimal('2')",
        "[np.float64(1.5), np.float64(2.0)]",
        "array([1.5]),array([-2.])",
        "Some(1.5),None",
        "np.True_,np.False_",
        "nothing,nothing",
    ] {
        assert_error(read::<f64>(format!("{first}\n4,5.5\n")), Malformed, &["line 1, column 1"]);
    }
    assert_reads(&auto().columns([1]), "all,nothing\n1,2\n", &[[2]]);
    assert_reads(&auto(), "x(1),f(0.5)\n1.5,2\n4,5.5\n", M);
}
