//! NIST's Statistical Reference Datasets for linear least squares.
//!
//! They are read from `nist/` in the folder that `EXPRMAT_DATA` names. `NAME.design.txt` holds the
//! design matrix with the observations as its last column, and `NAME.certified.txt` the certified
//! coefficients.

use std::path::PathBuf;

use exprmat::prelude::*;
use fastrand::Rng;

/// The fewest correct digits that LAPACK's QR gets over 200 orders of the rows.
const LAPACK: [(&str, f64); 6] = [
    ("Norris", 11.7),
    ("Longley", 10.2),
    ("Filip", 6.6),
    ("Wampler1", 8.8),
    ("Wampler3", 8.8),
    ("Wampler4", 7.1),
];

/// The correct digits of the worst coefficient, up to 15.
fn digits(table: &DMatrix<f64>, certified: &DMatrix<f64>) -> f64 {
    let cols = table.ncols() - 1;
    let x = table.cols(..cols).least_squares(table.col(cols)).unwrap();
    assert_eq!(x.len(), certified.len());
    let errors = x.iter().zip(certified).map(|(x, exact)| ((x - exact) / exact).abs());
    -errors.fold(1e-15, f64::max).log10()
}

#[test]
#[ignore = "needs EXPRMAT_DATA"]
fn least_squares_is_within_half_a_digit_of_lapack() {
    let folder = PathBuf::from(std::env::var_os("EXPRMAT_DATA").expect("EXPRMAT_DATA is set"));
    for (name, lapack) in LAPACK {
        let read =
            |part| exprmat::io::read(folder.join(format!("nist/{name}.{part}.txt"))).unwrap();
        let (mut table, certified): (DMatrix<f64>, DMatrix<f64>) =
            (read("design"), read("certified"));
        let (given, mut rng) = (digits(&table, &certified), Rng::with_seed(1));
        let mut worst = given;
        for _ in 0..200 {
            (1..table.nrows()).for_each(|i| table.swap_rows(i, rng.usize(..=i)));
            worst = worst.min(digits(&table, &certified));
        }
        println!("{name}: {given:.1} digits, and {worst:.1} in the worst order of rows");
        assert!(worst >= lapack - 0.5, "{name} has {worst:.1} digits, against {lapack}");
    }
}
