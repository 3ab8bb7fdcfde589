//! Memory follows the data that a file has, not the size that it claims.

use std::io::Read;

use exprmat::ErrorKind::{Malformed, TooLarge};
use exprmat::prelude::*;
use exprmat_tests::measure_allocations;

use crate::common::*;
use crate::round_trip::every_writer;

/// The result, and the most memory held on the way.
pub fn with_peak<R>(action: impl FnOnce() -> R) -> (R, usize) {
    let mut result = None;
    let usage = measure_allocations(|| result = Some(action()));
    (result.unwrap(), usage.peak_bytes as usize)
}

/// What buffers may take, whatever the file.
pub const ALLOWANCE: usize = 1 << 20;

#[test]
fn a_header_that_lies_allocates_nothing() {
    let folder = Folder::new();
    let mut files = Vec::new();
    for shape in [
        "(300000, 300000)",
        "(1099511627776, 16777216)",
        "(2305843009213693952, 1)",
        "(9000, 9000)",
    ] {
        files.extend([false, true].map(|fortran| npy("<f8", fortran, shape, &[0; 16])));
    }
    files.push(b"\x93NUMPY\x02\x00\xff\xff\xff\x7f{}".to_vec());
    for text in [
        "9000 9000\n1 2 3\n",
        "%%MatrixMarket matrix array real general\n9000 9000\n1\n",
        "%%MatrixMarket matrix array real symmetric\n9000 9000\n1\n",
        "%%MatrixMarket matrix array real general\n9223372036854775810 2\n1\n2\n3\n4\n",
        "%%MatrixMarket matrix coordinate real general\n9000 9000 2000000000\n1 1 1\n",
        "%%MatrixMarket matrix coordinate real general\n300000 300000 1\n1 1 1\n",
    ] {
        files.push(text.into());
    }
    for file in files {
        let path = folder.with("liar", &file);
        let (results, peak) = with_peak(|| [read::<f64>(&file), exprmat::io::read(&path)]);
        let shown = String::from_utf8_lossy(&file);
        assert!(results.iter().all(Result::is_err), "{shown}");
        assert!(peak < ALLOWANCE, "{peak} bytes for {shown}");
    }
}

#[test]
fn the_dense_size_of_a_sparse_file_has_a_limit() {
    let sparse =
        |side: usize| format!("%%MatrixMarket matrix coordinate real general\n{side} {side} 0\n");
    assert_error(read::<f64>(sparse(23_171)), TooLarge, &["line 2", "`max_dense_bytes`"]);
    let read = |limit| auto().max_dense_bytes(limit).read_from::<f64>(sparse(10).as_bytes());
    assert_error(read(799), TooLarge, &["takes 800 bytes"]);
    assert_eq!(read(800).unwrap().as_slice(), [0.0; 100]);
}

#[test]
fn a_line_has_a_limit() {
    let endless = b"1,2\n".chain(std::io::repeat(b'1'));
    let (result, peak) = with_peak(|| auto().max_line_bytes(100_000).read_from::<f64>(endless));
    assert_error(result, TooLarge, &["line 2", "100000 bytes", "`max_line_bytes`"]);
    assert!(peak < ALLOWANCE, "{peak}");
    assert_reads(&auto().max_line_bytes(3), "1,2\r\n3,4", &[[1, 2], [3, 4]]);
    assert_error(auto().max_line_bytes(2).read_from::<f64>(&b"1,2\n"[..]), TooLarge, &["line 1"]);
}

#[test]
fn a_file_of_text_is_given_up_on_early() {
    let text = "1|2\n".repeat(400_000);
    let (result, peak) = with_peak(|| read::<f64>(&text));
    assert_error(result, TooLarge, &["line 10001", "separated by", "`skip_rows`"]);
    assert!(peak < ALLOWANCE, "{peak}");
}

#[test]
fn an_open_quote_does_not_swallow_the_file() {
    let text = format!("1,2\n3,\"4\n{}", "5,6\n".repeat(400_000));
    let (result, peak) = with_peak(|| read::<f64>(&text));
    assert_error(result, Malformed, &["line 2, column 2", "closing quote"]);
    assert!(peak < ALLOWANCE, "{peak}");
}

#[test]
fn the_peak_is_under_two_and_a_half_times_the_matrix() {
    let (rows, cols) = (600, 400);
    let m = DMatrix::from_fn(rows, cols, |i, j| ((i + j) % 10) as i64);
    let mut files = vec![npy("<i8", false, "(600, 400)", &vec![0; rows * cols * 8])];
    for writer in &every_writer()[..3] {
        let mut bytes = Vec::new();
        writer.write_to(&mut bytes, &m).unwrap();
        files.push(bytes);
    }
    let entries: String =
        (0..rows * cols).map(|k| format!("{} {}\n", k % rows + 1, k / rows + 1)).collect();
    let banner = "%%MatrixMarket matrix coordinate pattern general";
    files.push(format!("{banner}\n{rows} {cols} {}\n{entries}", rows * cols).into_bytes());
    for (k, file) in files.iter().enumerate() {
        let (result, peak) = with_peak(|| read::<i64>(file));
        assert_eq!(result.unwrap().shape(), (rows, cols));
        assert!(peak < rows * cols * 8 * 5 / 2, "file {k}: {peak} bytes");
    }
}
