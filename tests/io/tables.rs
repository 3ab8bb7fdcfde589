//! Tables as people save them give the same matrix as a clean one.

use exprmat::Complex;
use exprmat::io::{DecimalMark, Format, Separator};

use crate::common::*;

const M: &[[f64; 3]] = &[[1.5, -2.0, 3.0], [4.0, 0.25, 600.0]];

#[track_caller]
fn assert_all_read_as_m(texts: &[&str]) {
    for text in texts {
        assert_reads(&auto(), text, M);
    }
}

#[test]
fn separators_and_padding() {
    assert_all_read_as_m(&[
        "1.5,-2,3\n4,0.25,600\n",
        "1.5;-2;3\n4;0.25;600",
        "1.5\t-2\t3\n4\t0.25\t600\n",
        "  1.5   -2 3\n4 0.25    600  \n",
        "1.5 , -2 , 3\n4, 0.25,600\n",
        "1.5,\t-2,\t3\n4,\t0.25,\t600\n",
        "1.5,-2,3\t\n4,0.25,600\t\n",
        "1.5 -2\t3\n4\t0.25 600\n",
        "1.5\t-2\t3\n4 0.25 600\n",
        "\t1.5 -2 3\n\t4 0.25 600\n",
        "1.5,\u{a0}-2,3\u{a0}\n4,0.25,600\n",
        "1.5,-2,3,\n4,0.25,600,\n",
        "a;b;c\n1.5;-2;3;;\n4;0.25;600;;\n",
        "a\tb\tc\t\n1.5\t-2\t3\t\n4\t0.25\t600\t\n",
        "sep=;\n1.5;-2;3\n4;0.25;600\n",
    ]);
}

#[test]
fn line_ends_and_empty_rows() {
    assert_all_read_as_m(&[
        "1.5,-2,3\r\n4,0.25,600\r\n",
        "1.5,-2,3\r4,0.25,600\r",
        "1.5,-2,3\r\n4,0.25,600\n\x1a",
        "\n\n1.5,-2,3\n\n \t \n4,0.25,600\n\n\n",
        ",,\n1.5,-2,3\n\"\",\"\",\"\"\n4,0.25,600\n,,\n,,\n",
    ]);
    assert_reads(&auto(), "1\r\r\n2\r\r\n", &[[1], [2]]);
    assert_reads(&auto(), "\n1\n2\n\n\n", &[[1], [2]]);
}

#[test]
fn quotes() {
    assert_all_read_as_m(&[
        "\"1.5\",\"-2\",\"3\"\n\"4\", \" 0.25 \" ,600\n",
        "\"1.5\" \"-2\" \"3\"\n\"4\" \"0.25\" \"600\"\n",
        "'1.5','-2','3'\n'4','0.25','600'\n",
        "\"a,1,2\",\"say \"\"b\"\"\",5\" bolt\n1.5,-2,3\n4,0.25,600\n",
        "\"length\n(m)\",\"b\r\n\r\n2\",c\n1.5,-2,3\n4,0.25,600\n",
    ]);
    let notes = "x,note\n1,\"two\n3,lines\"\n2,\"# not, a comment\"\n";
    assert_reads(&auto().columns([0]), notes, &[[1], [2]]);
}

#[test]
fn titles_and_headers() {
    assert_all_read_as_m(&[
        "x1,x2,2nd\n1.5,-2,3\n4,0.25,600\n",
        "i j e\n1.5 -2 3\n4 0.25 600\n",
        "first name  second  third\n-----  ---  ---\n1.5 -2 3\n4 0.25 600\n",
        "Report\n\na,b,c\n1.5,-2,3\n4,0.25,600\n",
        "Report\n1.5,-2,3\n4,0.25,600\n",
        "Report for 2024\na,b,c\n1.5,-2,3\n4,0.25,600\n",
        "2024 report\na,b,c\n1.5,-2,3\n4,0.25,600\n",
        "05.01.2024\na,b,c\n1.5,-2,3\n4,0.25,600\n",
        "Sales, 2024\na,b,c\n1.5,-2,3\n4,0.25,600\n",
        "Sales; north, south\na\tb\tc\n1.5\t-2\t3\n4\t0.25\t600\n",
        "Run 7 results\na b c\n1.5 -2 3\n4 0.25 600\n",
        "Year;2024;\nRate;0,5;\n;;\na;b;c\n1.5;-2;3\n4;0.25;600\n",
        "Size,,Mass\na,b,c\nm,-,kg\n1.5,-2,3\n4,0.25,600\n",
        "2024-01-01,2024-02-01,10-20\n1.5,-2,3\n4,0.25,600\n",
        "```csv\na,b,c\n1.5,-2,3\n4,0.25,600\n```\n",
    ]);
    assert_reads(&auto(), "Report\n\"\"\nvalue\n5\n", &[[5]]);
    assert_reads(&auto().columns([0]), "a,b\n5,padded\0\n", &[[5]]);
    assert_reads(&auto(), "Sensor 1\n5\n6\n", &[[5], [6]]);
    assert_reads(&auto(), "Report\n\nvalue\n5\n6\n", &[[5], [6]]);
}

#[test]
fn comments() {
    assert_all_read_as_m(&[
        "# 1,2,3\n% 4;5\n// 6 7\n1.5,-2,3\n  # \"open\n#9,9,9\n4,0.25,600\n########\n",
        "1.5,-2,3 # first\n4,0.25,600# second, 7\n",
        "1.5 -2 3 #first\n\t# aside\n4 0.25 600 #\n",
        "% Matrix Market is another format\n1.5 -2 3\n4 0.25 600\n",
    ]);
    assert_reads(&auto().columns([2]), "1,#5,2\n3,Apt # 6,4\n5,#,6\n", &[[2], [4], [6]]);
    let colours = "#ff0000,1\nblue,2\n";
    assert_reads(&auto().columns([1]).comments(false), colours, &[[1], [2]]);
    assert_reads(&auto().columns([1]).comments(true), colours, &[[2]]);
}

#[test]
fn encodings() {
    let text = "größe €,𝛃,c\r\n1.5,\u{2212}2,3\r\n4,0.25,600\r\n";
    for mark in ["", "\u{feff}"] {
        let text = format!("{mark}{text}");
        assert_reads(&auto(), &text, M);
        assert_reads(&auto(), utf16(&text, u16::to_le_bytes), M);
        assert_reads(&auto(), utf16(&text, u16::to_be_bytes), M);
    }
    assert_reads(&auto(), "\u{feff}1.5,-2,3\n\u{feff}4,0.25,600\n", M);
    assert_reads(&auto(), b"gr\xf6\xdfe\n\xe2\x88\x921\n", &[[-1]]);
    assert_reads(&auto(), b"gr\xf6\xdfe \x80;b\n1\xa0234,5;2\n", &[[1234.5, 2.0]]);
}

#[test]
fn characters_and_line_ends_may_straddle_any_buffer() {
    for shift in 0..8 {
        let text = format!("#{}\r\n{}", "x".repeat(shift), "\u{2212}1\r\n#𝛃\r\n".repeat(9000));
        for bytes in [utf16(&text, u16::to_le_bytes), text.into_bytes()] {
            let m = read::<i8>(bytes).unwrap();
            assert_eq!(m.as_slice(), [-1; 9000]);
        }
    }
    let m = exprmat::io::read_from::<f64>(Trickle(b"1.5,-2,3\r\n4,0.25,600\r\n", false));
    assert_eq!(rows_of(&m.unwrap()), M);
}

#[test]
fn decimal_commas() {
    assert_all_read_as_m(&[
        "1,5;-2;3\n4;0,25;6,0E+02\n",
        "1,5\t-2\t3\n4\t0,25\t600\n",
        "1,5 -2,0 3,0\n4,0 0,25 600,0\n",
        "\"1,5\",-2,3\n4,\"0,25\",600\n",
        "1,500;-2,000;3,000\n4,000;0,250;600,000\n",
    ]);
    assert_reads(&auto(), "\"1,5\"\n2\n", &[[1.5], [2.0]]);
    assert_reads(&auto().columns([0]), "1,5;a;b;c\n", &[[1.5]]);
    assert_reads(&auto(), "1,5\n2,7\n", &[[1, 5], [2, 7]]);
    assert_reads(&auto().decimal_mark(DecimalMark::Comma), "x\n1,5\n2\n", &[[1.5], [2.0]]);
}

#[test]
fn grouped_digits() {
    let (point, comma) = (DecimalMark::Point, DecimalMark::Comma);
    assert_reads(&auto(), "1\u{202f}234,5;1'000'000\n", &[[1234.5, 1e6]]);
    assert_reads(&auto().decimal_mark(point), "\"1,234.5\",\"-1,000\"\n", &[[1234.5, -1e3]]);
    assert_reads(&auto().decimal_mark(comma), "1.234,5;1.000;2 000\n", &[[1234.5, 1e3, 2e3]]);
    assert_reads(&auto().decimal_mark(point), "1.234;2\n", &[[1.234, 2.0]]);
    assert_reads(&auto(), "0,5;1.234,5;2.000\n", &[[0.5, 1234.5, 2e3]]);
    assert_reads(&auto(), "1,234.5\t2,000\n", &[[1234.5, 2e3]]);
    assert_reads(&auto(), "1.234,2\n", &[[1.234, 2.0]]);
}

#[test]
fn spellings_of_numbers() {
    let (inf, nan) = (f64::INFINITY, f64::NAN);
    assert_reads(&auto(), "1.5D+02 2d-1 +.5 5. -0 1E3", &[[150.0, 0.2, 0.5, 5.0, -0.0, 1e3]]);
    assert_reads(&auto(), "0.1250-100 -0.500+101", &[[0.125e-100, -0.5e101]]);
    assert_reads(&auto(), "NaN,nan,NAN,-nan(ind)\n", &[[nan; 4]]);
    assert_reads(&auto(), "Inf,-INF,+infinity,-1.#INF\n", &[[inf, -inf, inf, -inf]]);
    // Rounding through `f64` first would give 1.0.
    assert_reads(&auto(), "1.00000005960464477539062501", &[[1.0 + f32::EPSILON]]);
}

#[test]
fn integers_are_exact() {
    assert_reads(&auto(), "12.0 1.2e1 1200e-2 -0.0 0e99999999999", &[[12_u8, 12, 12, 0, 0]]);
    assert_reads(&auto(), "18446744073709551615.0,9007199254740993", &[[u64::MAX, (1 << 53) + 1]]);
}

#[test]
fn complex_cells() {
    let z = Complex::new;
    let expected = [[z(1.0, 2.0), z(-1e-3, -4e2), z(5.0, 0.0), z(0.0, -6.0)]];
    for text in [
        "1+2j,-1e-3-4e+2j,5,-6j",
        " (1+2j)  (-1e-3+-4e2j)  (5+0j)  (0-6j)",
        "1 + 2i, -0.001 - 400i, 5, -6i",
        "(1,2) (-0.001,-400) (5,0) (0,-6)",
    ] {
        assert_reads(&auto(), text, &expected);
    }
    assert_reads(&auto(), "1+0j,2-0j", &[[1.0, 2.0]]);
}

#[test]
fn sized_tables() {
    assert_all_read_as_m(&[
        "2 3\n1.5 -2 3\n4 0.25 600\n",
        "# m\n2\t3\r\n1.5,-2,3\r\n\r\n4,0.25,600",
    ]);
    assert_reads(&auto(), "My matrix\n\n2 3\n1.5 -2 3\n4 0.25 600\n", M);
    assert_reads(&auto(), "2 1\n5\n6\n", &[[5], [6]]);
    // These first lines fit no size, and so are rows.
    assert_reads(&auto(), "3 2\n5 6\n7 8\n", &[[3, 2], [5, 6], [7, 8]]);
    assert_reads(&auto(), "2 3\n5 6\n7 8\n", &[[2, 3], [5, 6], [7, 8]]);
    assert_reads(&auto(), "2,2\n5,6\n7,8\n", &[[2, 2], [5, 6], [7, 8]]);
    assert_reads(&auto(), "a b\n1 2\n5 6\n", &[[1, 2], [5, 6]]);
    assert_reads(&auto(), "3 4\n", &[[3, 4]]);
    assert_reads(&auto().columns([1]), "3 2\n5 6\n", &[[2], [6]]);

    let both = "2 2\n5 6\n7 8\n";
    assert_reads(&auto().format(Format::SizedTable), both, &[[5, 6], [7, 8]]);
    assert_reads(&auto().format(Format::Table), both, &[[2, 2], [5, 6], [7, 8]]);
}

#[test]
fn options_choose_rows_and_columns() {
    let text = "1 2 3 4\nid,x,note,y\n7,1.5,,2\n8,3,fine; good,4\n";
    let options = auto().skip_rows(1).columns([3, 1, 3]);
    assert_reads(&options, text, &[[2.0, 1.5, 2.0], [4.0, 3.0, 4.0]]);
    assert_reads(&auto().columns(1..3), "city,a,b\nNew York 5,1,2\nLima,3,4\n", &[[1, 2], [3, 4]]);
    assert_reads(&auto().columns([1]), "Report,\n,\nname,v\nAl,5\n", &[[5]]);
    assert_reads(&auto().columns([1]), "A long title\nname v\nAl 5\n", &[[5]]);
    assert_reads(&auto().columns([1]), "name,v\n,kg\nAl,5\n", &[[5]]);
    assert_reads(&auto().columns([1]).skip_rows(0), ",1\nb,2\n", &[[1], [2]]);
    assert_reads(&auto().separator(Separator::Whitespace), "1\t\t2\n", &[[1, 2]]);
    assert_reads(&auto().separator(Separator::Comma), "x\n1,05\n", &[[1, 5]]);
    assert_reads(&auto().skip_blank_lines(true), "1\n\n2\n", &[[1], [2]]);
}

#[test]
fn every_spelling_of_a_choice_of_columns() {
    let (text, list) = ("id,a,b,\nAl,1,2,\nBo,3,4,\n", vec![1, 2]);
    for options in [auto().columns(1..), auto().columns(1..=2), auto().columns(&list)] {
        assert_reads(&options, text, &[[1, 2], [3, 4]]);
    }
    assert_reads(&auto().columns(..1), "1,x\n2,y\n", &[[1], [2]]);
    assert_reads(&auto().columns(1..), "3 2\n5 6\n", &[[2], [6]]);
    assert_reads(&auto().columns([1, 0]), "3 2\n5 6\n", &[[2, 3], [6, 5]]);
    assert_reads(&auto().columns(1..), "1 3\n4 5 6\n", &[[5, 6]]);
}
