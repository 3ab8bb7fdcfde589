//! Matrix Market files.

use exprmat::Complex;
use exprmat::ErrorKind::{Ambiguous, Lossy, Malformed, TooLarge};
use exprmat::io::{
    Element, read_from, read_sparse, read_sparse_from, write_sparse, write_sparse_to,
};
use exprmat::prelude::*;
use exprmat::sparse::{CscMatrix, CsrMatrix};

use crate::{complex, for_sizes, refused, sample};

fn parse<T: Element>(text: &str) -> Result<CsrMatrix<T>, exprmat::Error> {
    read_sparse_from(format!("%%MatrixMarket matrix {text}\n").as_bytes())
}

#[test]
fn what_is_written_reads_back() {
    for_sizes(|rng, [rows, cols, _]| {
        let (s, mut text) = (sample(rng, rows, cols, complex), Vec::new());
        write_sparse_to(&mut text, &s.csr).unwrap();
        let read: CscMatrix<Complex<f64>> = read_sparse_from(&text[..]).unwrap();
        assert!(read.shape() == (rows, cols) && read.triplets().eq(s.csc.triplets()));
        assert_eq!(read_from::<Complex<f64>>(&text[..]).unwrap(), s.dense);
    });
}

#[test]
fn a_huge_shape_goes_through_a_file() {
    let s = CsrMatrix::from_triplets(80_000, 60_000, [(79_999, 59_999, 0.1)]).unwrap();
    let path = std::env::temp_dir().join(format!("exprmat-sparse-{}.mtx", std::process::id()));
    write_sparse(&path, s.t()).unwrap();
    let (text, read) =
        (std::fs::read_to_string(&path), read_sparse::<f64, exprmat::RowMajor>(&path));
    std::fs::remove_file(&path).unwrap();
    let expected =
        "%%MatrixMarket matrix coordinate real general\n60000 80000 1\n60000 80000 0.1\n";
    assert_eq!((text.unwrap().as_str(), read.unwrap()), (expected, s.t().eval()));
    refused(write_sparse(path.with_extension("csv"), &s), Ambiguous, ".mtx");
}

#[test]
fn symmetries_are_expanded() {
    let skew = parse::<f64>("coordinate real skew-symmetric\n2 2 2\n2 1 3\n2 1 1").unwrap();
    assert_eq!(skew.to_dense(), matrix![0.0, -4.0; 4.0, 0.0]);
    let hermitian = parse::<Complex<f64>>("coordinate complex hermitian\n2 2 1\n1 2 1 2").unwrap();
    assert_eq!(hermitian.values(), [Complex::new(1.0, 2.0), Complex::new(1.0, -2.0)]);
    let array = parse::<f64>("array real symmetric\n2 2\n0\n5\n6").unwrap();
    assert!(array.triplets().eq([(0, 1, 5.0), (1, 0, 5.0), (1, 1, 6.0)]));
}

#[test]
fn damaged_files_are_refused() {
    refused(parse::<f64>("coordinate real general\n2 2 1\n3 1 1"), Malformed, "line 3");
    refused(parse::<f64>("coordinate real general\n2 2 99999999999\n1 1 1"), Malformed, "after 1");
    refused(parse::<f64>("coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1"), Malformed, "mirror");
    refused(parse::<f64>("coordinate real skew-symmetric\n2 2 1\n1 1 1"), Malformed, "diagonal");
    refused(parse::<f64>("coordinate real general\n4000000000 1 0"), TooLarge, "limit");
    refused(parse::<f64>("coordinate real general\n1 5000000000 0"), TooLarge, "32-bit");
    refused(parse::<u8>("coordinate integer general\n1 1 2\n1 1 200\n1 1 99"), Lossy, "200 and 99");
    refused(read_sparse_from::<f64, exprmat::RowMajor>(&b"1,2\n3,4\n"[..]), Malformed, "banner");
}
