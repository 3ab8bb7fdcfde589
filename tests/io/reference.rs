//! Published files, against figures computed from them with NumPy and SciPy.

use std::path::PathBuf;

use exprmat::Complex;
use exprmat::ErrorKind;

use crate::common::*;

fn data(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("EXPRMAT_DATA").expect("EXPRMAT_DATA is not set")).join(name)
}

#[test]
#[ignore = "needs the reference files in EXPRMAT_DATA"]
fn every_file_gives_its_expected_figures() {
    let table = std::fs::read_to_string(data("expected.tsv")).unwrap();
    assert!(table.lines().count() > 1);
    for line in table.lines().skip(1) {
        let cells: Vec<&str> = line.split('\t').collect();
        let figure = |k: usize| cells[k].parse::<f64>().unwrap();
        let m = exprmat::io::read::<Complex<f64>>(data(cells[0])).unwrap();
        let (rows, cols) = m.shape();
        assert_eq!((rows as f64, cols as f64), (figure(1), figure(2)), "{line}");

        let check = |expected: f64, term: &dyn Fn(Complex<f64>, usize, usize) -> f64| {
            let terms = m.as_slice().iter().enumerate().map(|(k, &z)| term(z, k % rows, k / rows));
            let (sum, size, count) = terms
                .filter(|&term| term != 0.0)
                .fold((0.0, 0.0, 2.0), |(sum, size, n), t| (sum + t, size + t.abs(), n + 1.0));
            assert!((sum - expected).abs() <= count * f64::EPSILON * size, "{sum} in {line}");
        };
        check(figure(4), &|z, _, _| z.re);
        check(figure(5), &|z, _, _| z.im);
        check(figure(6) * figure(6), &|z, _, _| z.norm_sqr());
        check(figure(7), &|z, i, j| z.re * ((i + 1) * (2 * j + 1)) as f64);

        let real = exprmat::io::read::<f64>(data(cells[0]));
        if cells[3] == "complex" {
            assert_error(real, ErrorKind::Lossy, &["imaginary"]);
        } else {
            assert!(real.unwrap().as_slice().iter().eq(m.as_slice().iter().map(|z| &z.re)));
        }
    }
}

/// The figures above cannot tell a Hermitian matrix from its conjugate.
#[test]
#[ignore = "needs the reference files in EXPRMAT_DATA"]
fn the_stored_triangle_of_a_hermitian_file_is_not_conjugated() {
    let path = data("mtx/mhd1280b.mtx");
    let m = exprmat::io::read::<Complex<f64>>(&path).unwrap();
    let text = std::fs::read_to_string(&path).unwrap();
    for line in text.lines().filter(|line| !line.starts_with('%')).skip(1) {
        let words: Vec<f64> = line.split_whitespace().map(|word| word.parse().unwrap()).collect();
        let (i, j, z) =
            (words[0] as usize - 1, words[1] as usize - 1, Complex::new(words[2], words[3]));
        assert_eq!((m[(i, j)], m[(j, i)]), (z, z.conj()));
    }
}

#[test]
#[ignore = "needs the reference files in EXPRMAT_DATA"]
fn tables_with_text_need_an_option() {
    let iris = data("tables/iris.csv");
    let phrases = ["line 2, column 5", "setosa", "`columns`"];
    assert_error(auto().read::<f64>(&iris), ErrorKind::Malformed, &phrases);
    let m = auto().columns(0..4).read::<f64>(&iris).unwrap();
    assert_eq!((m.shape(), &rows_of(&m)[0][..]), ((150, 4), &[5.1, 3.5, 1.4, 0.2][..]));

    let longley = data("nist/Longley.dat");
    assert_error(auto().read::<f64>(&longley), ErrorKind::Malformed, &["`skip_rows`"]);
    let m = auto().skip_rows(59).read::<f64>(&longley).unwrap();
    assert_eq!((m.shape(), m[(0, 0)]), ((16, 7), 60323.0));
}

#[test]
#[ignore = "needs the reference files in EXPRMAT_DATA"]
fn exports_of_pandas_r_and_octave() {
    let export = |name: &str| data("exports").join(name);
    let bytes = |name| std::fs::read(export(name)).unwrap();
    let phrases = ["line 1, column 1", "row labels", "`columns`"];
    assert_error(auto().read::<f64>(export("pandas_default.csv")), ErrorKind::Ambiguous, &phrases);
    for name in ["pandas_default.csv", "r_write_table.txt"] {
        assert_reads(&auto().columns(1..), bytes(name), &[[1.5, 2.25, 3.0], [4.0, 5.5, 6.0]]);
    }
    for (name, cause) in [
        ("octave_sparse.txt", "sparse matrix"),
        ("octave_identity.txt", "diagonal matrix"),
        ("octave_range.txt", "double_range"),
    ] {
        assert_error(auto().read::<f64>(export(name)), ErrorKind::Malformed, &[cause]);
    }
    let (holes, nan) = (auto().missing_as_nan(true), f64::NAN);
    assert_reads(&holes, bytes("pandas_missing_row.csv"), &[[1.5, 2.0], [nan, nan], [3.0, 4.5]]);
    assert_reads(&holes, bytes("pandas_missing_column.csv"), &[[1.5, 2.0, nan], [3.0, 4.0, nan]]);
    assert_reads(&holes, bytes("r_na.csv"), &[[1.5, nan, 3.0], [4.0, 5.5, 6.0]]);

    let wine = auto().columns_named(["pH", "fixed acidity"]);
    let m = wine.read::<f64>(data("tables/winequality-red.csv")).unwrap();
    assert_eq!((m.shape(), m[(0, 0)], m[(0, 1)]), ((1599, 2), 3.51, 7.4));
}
