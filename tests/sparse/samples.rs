//! What the tests of sparse matrices share.

use std::path::PathBuf;

use exprmat::Complex;
use exprmat::prelude::*;
use exprmat::sparse::{CscMatrix, CsrMatrix};
use fastrand::Rng;

/// One matrix in three forms.
pub struct Sample<T: Scalar> {
    pub csr: CsrMatrix<T>,
    pub csc: CscMatrix<T>,
    pub dense: DMatrix<T>,
}

/// A matrix with empty lines, repeats and stored zeros.
pub fn sample<T: Scalar>(
    rng: &mut Rng,
    rows: usize,
    cols: usize,
    value: fn(&mut Rng) -> T,
) -> Sample<T> {
    let count = (rows * cols * rng.usize(..4)).div_ceil(5);
    let triplets: Vec<_> =
        (0..count).map(|_| (rng.usize(..rows), rng.usize(..cols), value(rng))).collect();
    let mut dense = DMatrix::zeros(rows, cols);
    for &(i, j, value) in &triplets {
        dense[(i, j)] = dense[(i, j)] + value;
    }
    let csr = CsrMatrix::from_triplets(rows, cols, triplets.clone()).unwrap();
    Sample { csr, csc: CscMatrix::from_triplets(rows, cols, triplets).unwrap(), dense }
}

pub fn dense<T: Scalar>(
    rng: &mut Rng,
    rows: usize,
    cols: usize,
    value: fn(&mut Rng) -> T,
) -> DMatrix<T> {
    DMatrix::from_fn(rows, cols, |_, _| value(rng))
}

pub fn whole(rng: &mut Rng) -> i64 {
    rng.i64(-3..=3)
}

pub fn real(rng: &mut Rng) -> f64 {
    whole(rng) as f64
}

pub fn complex(rng: &mut Rng) -> Complex<f64> {
    Complex::new(real(rng), real(rng))
}

/// Calls `f` with many seeds, each with three sizes.
pub fn for_sizes(mut f: impl FnMut(&mut Rng, [usize; 3])) {
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let sizes = [(); 3].map(|()| [0, 1, 1, 2, 3, 5, 7, 9, 19, 40][rng.usize(..10)]);
        println!("seed {seed}, sizes {sizes:?}");
        f(rng, sizes);
    }
}

/// The five-point Laplacian on a square grid.
pub fn laplacian(side: usize) -> CsrMatrix<f64> {
    let line = CsrMatrix::from_diagonals(side, side, &[(-1, &[-1.0]), (0, &[2.0]), (1, &[-1.0])]);
    let (line, one) = (line.unwrap(), CsrMatrix::identity(side));
    (line.kronecker(&one) + one.kronecker(&line)).eval()
}

/// Checks the kind of an error, and that its message holds `words`.
#[track_caller]
pub fn refused<T, E: Into<exprmat::Error>>(
    result: Result<T, E>,
    kind: exprmat::ErrorKind,
    words: &str,
) {
    let error = result.map(drop).map_err(E::into).expect_err("it must be refused");
    assert!(error.kind() == kind && error.to_string().contains(words), "{error:?}");
}

/// A reference file.
pub fn data(name: &str) -> PathBuf {
    let folder = std::env::var_os("EXPRMAT_DATA").expect("EXPRMAT_DATA is not set");
    PathBuf::from(folder).join("sparse").join(name)
}
