//! Whatever is written reads back exactly, with no option.

use exprmat::Complex;
use exprmat::io::{Element, Format, Separator, WriteOptions};
use exprmat::prelude::*;

use crate::common::*;

pub fn every_writer() -> Vec<WriteOptions> {
    let mut writers =
        [Format::MatrixMarket, Format::Npy].map(|f| WriteOptions::new().format(f)).to_vec();
    for format in [Format::Table, Format::SizedTable] {
        for separator in
            [Separator::Comma, Separator::Semicolon, Separator::Tab, Separator::Whitespace]
        {
            writers.push(WriteOptions::new().format(format).separator(separator));
        }
    }
    writers
}

#[track_caller]
pub fn assert_round_trip<T: Element>(m: &DMatrix<T>, writer: &WriteOptions) {
    let mut bytes = Vec::new();
    writer.write_to(&mut bytes, m).unwrap();
    let text = String::from_utf8_lossy(&bytes);
    let back = read::<T>(&bytes).unwrap_or_else(|error| panic!("{text:?}: {error}"));
    assert_eq!(back.shape(), m.shape(), "{text:?}");
    assert_eq!(format!("{:?}", back.as_slice()), format!("{:?}", m.as_slice()), "{text:?}");
}

/// Each value alone, and all of them in shapes of up to 3x3.
fn assert_values_survive<T: Element>(values: &[T]) {
    for writer in every_writer() {
        for start in 0..values.len() {
            for (rows, cols) in [(1, 1), (1, 2), (2, 1), (2, 2), (3, 2), (2, 3)] {
                let pick = |i, j| values[(start + i * cols + j) % values.len()];
                assert_round_trip(&DMatrix::from_fn(rows, cols, pick), &writer);
            }
        }
    }
}

#[test]
fn awkward_values() {
    let floats = [0.1, -0.0, 1.125, 2.0, 1e21, 5e-324, f64::MAX, f64::NAN, f64::INFINITY, -1e-7];
    assert_values_survive(&floats);
    assert_values_survive(&[0.1, f32::MIN_POSITIVE, f32::MAX, f32::NEG_INFINITY, 16_777_216.0]);
    assert_values_survive(&[i64::MIN, i64::MAX, 0, -1, 1000]);
    assert_values_survive(&[u64::MAX, 0, 7]);
    let pairs = floats.iter().flat_map(|&x| [(x, x), (1.125, -x), (x, -2.375)]);
    assert_values_survive(&pairs.map(|(re, im)| Complex::new(re, im)).collect::<Vec<_>>());
}

#[test]
fn first_rows_that_look_like_sizes() {
    for writer in every_writer() {
        for rows in 1..5 {
            for first in 0..16 {
                let entry = |i, j| if i == 0 { [first / 4, first % 4][j] } else { 9_u8 };
                assert_round_trip(&DMatrix::from_fn(rows, 2, entry), &writer);
            }
        }
        // The size is beyond the type.
        assert_round_trip(&DMatrix::from_fn(300, 2, |i, _| i as u8), &writer);
    }
}

#[test]
fn empty_shapes() {
    for writer in every_writer() {
        for (rows, cols) in
            [(0, 0), (0, 1), (0, 2), (0, 3), (1, 0), (5, 0), (1 << 30, 0), (0, 1 << 30)]
        {
            assert_round_trip(&DMatrix::<f64>::from_vec(rows, cols, Vec::new()).unwrap(), &writer);
        }
    }
}

#[test]
fn random_bits_across_many_buffers() {
    let mut random = Random::new(1);
    for (rows, cols) in [(70, 71), (1, 9000)] {
        let values = (0..rows * cols).map(|_| f64::from_bits(random.bits())).collect();
        let m = DMatrix::from_vec(rows, cols, values).unwrap();
        for writer in &every_writer()[..6] {
            assert_round_trip(&m, writer);
        }
    }
}

#[test]
fn ordinary_tables_have_nothing_but_numbers() {
    let m = DMatrix::from_fn(3, 2, |i, j| (2 + i * j) as f64);
    let mut bytes = Vec::new();
    exprmat::io::write_to(&mut bytes, Format::Table, &m).unwrap();
    assert_eq!(bytes, b"2.0,2.0\n2.0,3.0\n2.0,4.0\n");

    let mut bytes = Vec::new();
    exprmat::io::write_to(&mut bytes, Format::SizedTable, DMatrix::from_fn(1, 3, |_, j| j))
        .unwrap();
    assert_eq!(bytes, b"1 3\n0 1 2\n");
}

/// Files written by earlier releases must go on opening.
#[test]
fn the_closing_comment_is_stable() {
    assert_eq!(read::<f64>("# exprmat shape: 0x3\n").unwrap().shape(), (0, 3));
    assert_reads(&auto(), "1 2\n5 6\n# exprmat shape: 1x2\n", &[[5, 6]]);
    assert_reads(&auto(), "1 2\n5 6\n# exprmat shape: 2x2\n", &[[1, 2], [5, 6]]);
    assert_reads(&auto(), "# exprmat shape: 0x2\n5,6\n", &[[5, 6]]);
}
