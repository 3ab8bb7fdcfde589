//! `.npy` files, built byte by byte. `python.rs` checks the same against NumPy itself.

use exprmat::Complex;
use exprmat::ErrorKind::{Lossy, Malformed};
use exprmat::prelude::*;

use crate::common::*;

fn doubles(values: &[f64]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

#[test]
fn orders_and_dimensions() {
    let data = [1, 2, 3, 4, 5, 6];
    assert_reads(&auto(), npy("|u1", false, "(2, 3)", &data), &[[1, 2, 3], [4, 5, 6]]);
    assert_reads(&auto(), npy("|u1", true, "(2, 3)", &data), &[[1, 3, 5], [2, 4, 6]]);
    assert_reads(&auto(), npy("|u1", false, "(2,)", &data[..2]), &[[1], [2]]);
    assert_eq!(read::<f64>(npy("<f8", false, "(0,)", &[])).unwrap().shape(), (0, 1));
}

#[test]
fn no_dimensions_is_one_entry() {
    for fortran in [false, true] {
        let file = npy("<f8", fortran, "()", &doubles(&[2.5]));
        assert_reads(&auto(), &file, &[[2.5]]);
        let folder = Folder::new();
        assert_eq!(exprmat::io::read::<f64>(folder.with("m.npy", file)).unwrap(), matrix![2.5]);
    }
}

#[test]
fn one_letter_codes_and_names_of_types() {
    let (long, word) = (size_of::<std::ffi::c_long>(), size_of::<usize>());
    let types = [
        ("? bool", 'b', 1),
        ("b int8", 'i', 1),
        ("h int16", 'i', 2),
        ("i int32", 'i', 4),
        ("q int64", 'i', 8),
        ("l", 'i', long),
        ("n p int", 'i', word),
        ("B uint8", 'u', 1),
        ("H uint16", 'u', 2),
        ("I uint32", 'u', 4),
        ("Q uint64", 'u', 8),
        ("L", 'u', long),
        ("N P uint", 'u', word),
        ("e float16 half", 'f', 2),
        ("f float32 single", 'f', 4),
        ("d float64 double float", 'f', 8),
        ("F complex64", 'c', 8),
        ("D complex128 complex", 'c', 16),
    ];
    for (codes, kind, size) in types {
        // The top bit is set in either byte order, so a wrong sign shows.
        let data = Vec::from_iter((0..size).map(|k| 0xc0 + k as u8));
        let value = |descr: String| {
            let file = npy(&descr, false, "(1,)", &data);
            match kind {
                'i' => format!("{:?}", read::<i64>(file).unwrap()),
                'u' => format!("{:?}", read::<u64>(file).unwrap()),
                _ => format!("{:?}", read::<Complex<f64>>(file).unwrap()),
            }
        };
        for code in codes.split(' ') {
            for order in if code.len() == 1 { &["", "<", ">"][..] } else { &[""] } {
                let expected = value(format!("{order}{kind}{size}"));
                assert_eq!(value(format!("{order}{code}")), expected, "{order}{code}");
            }
        }
    }
}

#[test]
fn versions_and_spellings_of_the_header() {
    let dictionary = "{\"shape\":(1L,2L),'fortran_order':False,'descr':'i1'}";
    assert_reads(&auto(), npy_with(dictionary, &[1, 255]), &[[1, -1]]);
    for version in [2, 3] {
        let len = (dictionary.len() as u32).to_le_bytes();
        let file = [b"\x93NUMPY", &[version, 0][..], &len, dictionary.as_bytes(), &[1, 255]];
        assert_reads(&auto(), file.concat(), &[[1, -1]]);
        let m = exprmat::io::read_from::<i8>(Trickle(&file.concat(), false)).unwrap();
        assert_eq!(m.as_slice(), [1, -1]);
    }
}

#[test]
fn every_type_in_both_byte_orders() {
    let cases: [(&str, &[u8], f64); 12] = [
        ("b1", &[1], 1.0),
        ("i1", &(-3_i8).to_le_bytes(), -3.0),
        ("i2", &(-300_i16).to_le_bytes(), -300.0),
        ("i4", &(-70_000_i32).to_le_bytes(), -70_000.0),
        ("i8", &(-5_000_000_000_i64).to_le_bytes(), -5e9),
        ("u1", &[200], 200.0),
        ("u2", &60_000_u16.to_le_bytes(), 60_000.0),
        ("u4", &4_000_000_000_u32.to_le_bytes(), 4e9),
        ("u8", &10_000_000_000_000_000_000_u64.to_le_bytes(), 1e19),
        ("f2", &0xc100_u16.to_le_bytes(), -2.5),
        ("f4", &0.1_f32.to_le_bytes(), f64::from(0.1_f32)),
        ("f8", &0.1_f64.to_le_bytes(), 0.1),
    ];
    for (code, little, value) in cases {
        let big: Vec<u8> = little.iter().rev().copied().collect();
        assert_reads(&auto(), npy(&format!("<{code}"), false, "(1,)", little), &[[value]]);
        assert_reads(&auto(), npy(&format!(">{code}"), false, "(1,)", &big), &[[value]]);
    }
    let big = [1.5_f32.to_be_bytes(), (-2_f32).to_be_bytes()].concat();
    assert_reads(&auto(), npy(">c8", false, "(1,)", &big), &[[Complex::new(1.5_f32, -2.0)]]);
    assert_reads(&auto(), npy(">c8", false, "(1,)", &big), &[[Complex::new(1.5_f64, -2.0)]]);
    let halves = [0x0001_u16, 0x7bff, 0xfc00, 0x7e00, 0x8000].map(u16::to_le_bytes).concat();
    let values = [0.5_f64.powi(24), 65504.0, f64::NEG_INFINITY, f64::NAN, -0.0];
    assert_reads(&auto(), npy("<f2", false, "(1, 5)", &halves), &[values]);
}

#[test]
fn conversions_round_floats_and_change_nothing_else() {
    let float = |value| npy("<f8", false, "(2, 2)", &doubles(&[0.0, value, 0.0, 0.0]));
    assert_reads(&auto(), float(0.1), &[[0.0, 0.1_f32], [0.0, 0.0]]);
    assert_reads(&auto(), float(-3.0), &[[0, -3_i8], [0, 0]]);
    assert_error(read::<f32>(float(1e300)), Lossy, &["f32 cannot hold 1e300", "(0, 1)"]);
    for value in [0.5, f64::NAN, f64::INFINITY, 2_f64.powi(63)] {
        assert_error(read::<i64>(float(value)), Lossy, &["i64 cannot hold"]);
    }

    let integer = |value: i64| npy("<i8", false, "(1,)", &value.to_le_bytes());
    assert_reads(&auto(), integer(1 << 60), &[[2_f32.powi(60)]]);
    assert_error(read::<f64>(integer((1 << 53) + 1)), Lossy, &["9007199254740993"]);
    assert_error(read::<f64>(integer(i64::MAX)), Lossy, &["f64 cannot hold"]);
    assert_error(read::<f32>(integer((1 << 24) + 1)), Lossy, &["f32 cannot hold"]);
    assert_error(read::<u64>(integer(-1)), Lossy, &["u64 cannot hold -1"]);

    let complex = |im| npy("<c16", false, "(1,)", &doubles(&[2.0, im]));
    assert_reads(&auto(), complex(0.0), &[[2]]);
    for im in [1.0, 1e-300, f64::NAN] {
        assert_error(read::<f32>(complex(im)), Lossy, &["imaginary part"]);
    }
}

/// A file is turned in tiles, and a stream all at once. The shapes leave every kind of remainder.
#[test]
fn large_files_in_the_other_order() {
    let folder = Folder::new();
    for (rows, cols) in [(2, 2), (7, 5), (131, 1031), (5, 16_389), (20_001, 4)] {
        let data: Vec<u8> = (0..(rows * cols) as u32).flat_map(u32::to_be_bytes).collect();
        let file = npy(">u4", false, &format!("({rows}, {cols})"), &data);
        let path = folder.with("m.npy", &file);
        let expected = DMatrix::from_fn(rows, cols, |i, j| (i * cols + j) as u32);
        assert!(exprmat::io::read::<u32>(&path).unwrap() == expected, "{rows}x{cols}");
        assert!(read::<u32>(&file).unwrap() == expected, "{rows}x{cols}");
        let converted = exprmat::io::read::<f64>(&path).unwrap();
        assert!(converted.as_slice().iter().zip(expected.as_slice()).all(|(a, b)| *a == *b as f64));
    }
}

/// From 16 MiB, the tiles leave by streaming stores.
#[test]
fn a_file_in_the_other_order_that_no_cache_holds() {
    let (rows, cols, folder) = (1061, 1021, Folder::new());
    let data: Vec<u8> = (0..(rows * cols) as u32).flat_map(u32::to_le_bytes).collect();
    let path = folder.with("m.npy", npy("<u4", false, &format!("({rows}, {cols})"), &data));
    let expected = DMatrix::from_fn(rows, cols, |i, j| Complex::from((i * cols + j) as f64));
    assert!(exprmat::io::read::<Complex<f64>>(&path).unwrap() == expected);
}

#[test]
fn damaged_and_unsupported_files() {
    let folder = Folder::new();
    let whole = npy("<f8", false, "(2, 2)", &[0; 32]);
    let mut newer = whole.clone();
    newer[6] = 4;
    for (file, phrase) in [
        (
            npy("<f8", false, "(2, 2)", &[0; 31]),
            "expected 32 bytes of data for a 2x2 matrix, found 31",
        ),
        (npy("<f8", false, "(2, 2)", &[0; 33]), "expected 32 bytes"),
        (npy("<f8", false, "(1, 1, 1)", &[0; 8]), "one or two dimensions, found 3"),
        (npy("<f8", false, "()", &[]), "expected 8 bytes"),
        (npy("<g", false, "(1,)", &[0; 16]), "float64"),
        (npy("<f8", false, "(-1, 2)", &[]), "expected a size"),
        (npy("|O", false, "(1,)", &[0; 8]), "numeric type, found \"|O\""),
        (npy("<M8[s]", false, "(1,)", &[0; 8]), "numeric type"),
        (npy("<f16", false, "(1,)", &[0; 16]), "float64"),
        (npy_with("{'descr': [('x', '<f8')]}", &[]), "structured"),
        (npy_with("{'descr': '<f8', 'shape': (0,)}", &[]), "'fortran_order'"),
        (npy_with("{'shape': (0,), 'shape': (0,)}", &[]), "one each"),
        (newer, "found 4.0"),
    ] {
        assert_error(read::<f64>(&file), Malformed, &[phrase]);
        let path = folder.with("m.npy", file);
        assert_error(exprmat::io::read::<f64>(path), Malformed, &["m.npy", phrase]);
    }
    for len in 0..whole.len() {
        let path = folder.with("m.npy", &whole[..len]);
        assert_error(exprmat::io::read::<f64>(path), Malformed, &["expected"]);
    }
}
