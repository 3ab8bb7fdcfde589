//! The sparse direct solvers, against the dense ones and against SuperLU's figures.

#[allow(dead_code)]
mod samples;

use exprmat::ErrorKind::{Indefinite, Layout, NonFinite, RankDeficient, Shape, Singular};
use exprmat::Field;
use exprmat::io::read_sparse;
use exprmat::prelude::*;
use exprmat::sparse::CsrMatrix;
use exprmat_tests::measure_allocations;
use fastrand::Rng;
use samples::*;

fn backward_error(a: &CsrMatrix<f64>, x: &DVector<f64>, b: &DVector<f64>) -> f64 {
    let norm = (&a.map_values(f64::abs) * DVector::ones(a.ncols())).norm_max();
    (b - a * x).norm_max() / (norm * x.norm_max() + b.norm_max())
}

/// Many of these matrices are singular, by their pattern or by their values.
fn matches_dense_solvers<T: Field<Real = f64>>(value: fn(&mut Rng) -> T) {
    let (mut solved, mut refusals) = (0, 0);
    for_sizes(|rng, [m, n, k]| {
        for (m, n) in [(m, n), (n, n)] {
            let Sample { csr, csc, dense: d } = sample(rng, m, n, value);
            let b = dense(rng, m, k.min(19), value);
            if d.rank().unwrap() < m.min(n) {
                refused(csc.least_squares(&b), RankDeficient, "full rank");
                if m == n {
                    refused(csr.solve(&b), Singular, "singular");
                    refused((csr.adjoint() * &csr).cholesky(), Indefinite, "not positive definite");
                }
                refusals += 1;
                continue;
            }
            let expected = d.least_squares(&b).unwrap();
            let mut found = vec![csc.least_squares(&b).unwrap()];
            if m == n {
                found.extend([csr.solve(&b).unwrap(), csc.lu().unwrap().solve(&b)]);
                let (gram, side) = ((csr.adjoint() * &csr).eval(), (csr.adjoint() * &b).eval());
                found.extend([gram.cholesky().unwrap().solve(&side), gram.solve(&side).unwrap()]);
            }
            assert!(found.iter().all(|x| (x - &expected).norm() <= 1e-8 * (1.0 + expected.norm())));
            solved += 1;
        }
    });
    assert!(solved > 100 && refusals > 50, "{solved} and {refusals}");
}

#[test]
fn real_systems_match_dense_ones() {
    matches_dense_solvers(real);
}

#[test]
fn complex_systems_match_dense_ones() {
    matches_dense_solvers(complex);
}

#[test]
fn a_singular_matrix_is_refused_though_the_system_has_solutions() {
    for side in [2, 7, 40] {
        // Each row sums to zero, but for rounding.
        let mut a = laplacian(side).map_values(|v| v * 0.1);
        let sums = (&a * DVector::ones(side * side)).eval();
        (0..side * side).for_each(|k| *a.get_mut(k, k).unwrap() -= sums[k]);
        let b = (&a * DVector::from_fn(side * side, |i, _| i as f64)).eval();
        refused(a.solve(&b), Singular, "singular");
        refused(a.cholesky(), Indefinite, "not positive definite");
        let twice = CsrMatrix::from_triplets(2, 1, [(0, 0, 1.0), (1, 0, 0.3)]).unwrap();
        refused(twice.kronecker(&a).qr(), RankDeficient, "full rank");
        refused(twice.t().kronecker(&a).qr(), RankDeficient, "full rank");
    }
}

#[test]
fn a_pattern_that_cannot_have_full_rank_is_refused() {
    // Fifty columns lie in so many rows. The blocks are large enough for supernodes.
    let block = |height| {
        let rng = &mut Rng::with_seed(1);
        let entry = |i, j| if j < 50 && i >= height { 0.0 } else { rng.f64() - 0.5 };
        CsrMatrix::from_dense(DMatrix::from_fn(120, 100, entry)).unwrap()
    };
    for height in [1, 20, 49] {
        refused(block(height).qr(), RankDeficient, "full rank");
    }
    let (a, x) = (block(50), DVector::ones(100));
    assert!((a.least_squares(&a * &x).unwrap() - x).norm() < 1e-10);
}

#[test]
fn a_block_of_zeros_that_makes_a_matrix_singular_is_found_though_it_is_stored() {
    for seed in 0..300 {
        // The sides of the block add up to more than that of the matrix.
        let (rng, n) = (&mut Rng::with_seed(seed), 24);
        let (height, mut rows) = (rng.usize(2..n), Vec::from_iter(0..n));
        rng.shuffle(&mut rows);
        let full = CsrMatrix::from_dense(dense(rng, n, n, |rng| rng.f64() - 0.5)).unwrap();
        let blanked = full.triplets().map(|(i, j, value)| {
            (i, j, if rows[i] < height && j <= n - height { 0.0 } else { value })
        });
        let mut a = CsrMatrix::from_triplets(n, n, blanked).unwrap();
        refused(full.lu().unwrap().refactor(&a), Singular, "singular");
        a.prune();
        refused(a.lu(), Singular, "singular");
    }
}

#[test]
fn single_precision_is_solved_at_any_scale() {
    let x = DVector::<f32>::ones(36);
    for scale in [1e-24, 1.0, 1e34] {
        let a = laplacian(6).map_values(|v| v as f32 * scale);
        let b = (&a * &x).eval();
        for found in [a.cholesky().unwrap().solve(&b), a.lu().unwrap().solve(&b)] {
            assert!((found - &x).norm() < 1e-4);
        }
        let tall = a.cols(..30);
        assert!((tall.least_squares(&tall * x.head(30)).unwrap() - x.head(30)).norm() < 1e-4);
    }
}

#[test]
fn ill_conditioned_and_badly_scaled_systems_are_solved() {
    let hilbert = DMatrix::from_fn(10, 10, |i, j| 1.0 / (1 + i + j) as f64);
    let a = CsrMatrix::from_dense(&hilbert).unwrap();
    let b = (&a * DVector::ones(10)).eval();
    for x in [a.solve(&b).unwrap(), a.lu().unwrap().solve(&b)] {
        assert!(backward_error(&a, &x, &b) < 1e-15 && (x - DVector::ones(10)).norm() < 1e-2);
    }
    let tall = a.cols(..8);
    let x = tall.least_squares(&tall * DVector::ones(8)).unwrap();
    assert!((x - DVector::ones(8)).norm() < 1e-5);

    let scales = DVector::from_fn(36, |i, _| 10f64.powi((i * 7 % 11) as i32 * 20 - 100));
    let d = CsrMatrix::from_diagonals(36, 36, &[(0, scales.as_slice())]).unwrap();
    let (l, ones) = (laplacian(6), DVector::ones(36));
    let b = (&l * &ones).eval();
    let found = [
        (&d * &l).solve(&d * &b).unwrap(),
        (&d * (&l * &d).solve(&b).unwrap()).eval(),
        (&d * (&d * &l * &d).cholesky().unwrap().solve(&d * &b)).eval(),
        (&l * 1e300).solve(&b * 1e300).unwrap(),
        (&l * 1e-300).lu().unwrap().solve(&b * 1e-300),
    ];
    for x in found {
        assert!((&x - &ones).norm() < 1e-12, "{x}");
    }
    let tall = l.cols(..30);
    for scale in [1e-200, 1e200] {
        let x = (&tall * scale).least_squares(&tall * DVector::filled(30, scale)).unwrap();
        assert!((x - DVector::ones(30)).norm() < 1e-12);
    }
}

#[test]
fn refinement_repairs_the_growth_of_the_factors() {
    // Wilkinson's matrix: partial pivoting in this order doubles the last column at each step.
    let entry = |i, j| {
        if i == j || j == 39 {
            1.0
        } else if i > j {
            -1.0
        } else {
            1e-30
        }
    };
    let a = CsrMatrix::from_dense(DMatrix::from_fn(40, 40, entry)).unwrap();
    let b = DVector::from_fn(40, |i, _| (i as f64).sin());
    assert!(backward_error(&a, &a.solve(&b).unwrap(), &b) < 1e-15);
}

#[test]
fn an_analysis_serves_another_matrix_of_its_pattern() {
    let (a, b) = (laplacian(8), DVector::from_fn(64, |i, _| i as f64));
    let other = (&a + &CsrMatrix::identity(64)).eval();
    let (mut cholesky, mut lu) = (a.cholesky().unwrap(), a.lu().unwrap());
    let mut qr = a.cols(..50).qr().unwrap();
    cholesky.refactor(&other).unwrap();
    lu.refactor(&other.to_csc()).unwrap();
    qr.refactor(&other.cols(..50)).unwrap();

    refused(cholesky.refactor(-&a), Indefinite, "not positive definite");
    refused(lu.refactor(&a * 0.0), Singular, "singular");
    refused(lu.refactor(&a * &a), Layout, "the same entries");
    refused(qr.refactor(&a), Shape, "cannot refactor 64x50 as 64x64");
    for x in [cholesky.solve(&b), lu.solve(&b)] {
        assert!(backward_error(&other, &x, &b) < 1e-15);
    }
    let expected = other.cols(..50).to_dense().least_squares(&b).unwrap();
    assert!((qr.solve(&b) - &expected).norm() < 1e-13 * expected.norm());
}

#[test]
fn cholesky_reads_the_lower_triangle_alone() {
    let s = CsrMatrix::from_dense(matrix![4.0, f64::NAN; 1.0, 3.0]).unwrap();
    assert!((s.cholesky().unwrap().solve(vector![6.0, 7.0]) - vector![1.0, 2.0]).norm() < 1e-15);
    refused(s.lu(), NonFinite, "entry (0, 1)");
}

#[test]
fn bad_input_is_refused() {
    let (a, b) = (laplacian(2), DVector::ones(4));
    refused(a.rows(..3).lu(), Shape, "square");
    refused(a.cols(..3).solve(&b), Shape, "square");
    refused((&a * &a.rows(..3)).least_squares(&b), Shape, "cannot multiply");
    refused(a.solve(vector![1.0]), Shape, "right side 1x1");
    refused(a.lu().unwrap().try_solve(&b * f64::NAN), NonFinite, "right side");
    refused((&a * 1e-200).solve(&b * 1e200), NonFinite, "overflows");
    refused(CsrMatrix::<f64>::zeros(4, 4).solve(&b), Singular, "singular");
}

#[test]
fn a_dense_row_and_column_fill_nothing() {
    let n = 6000;
    let entries = (0..n).flat_map(|k| [(k, k, 3.0), (0, k, 1.0), (k, 0, -0.5)]);
    let a = CsrMatrix::from_triplets(n, n, entries).unwrap();
    let (tall, x) = (a.cols(..n - 9), DVector::from_fn(n, |i, _| (i % 5) as f64));
    let usage = measure_allocations(|| {
        assert!((a.solve(&a * &x).unwrap() - &x).norm() < 1e-9);
        let fitted = tall.least_squares(&tall * x.head(n - 9)).unwrap();
        assert!((fitted - x.head(n - 9)).norm() < 1e-9);
    });
    assert!(usage.peak_bytes < 24 << 20, "{} bytes", usage.peak_bytes);
}

#[test]
#[ignore = "needs the reference files in EXPRMAT_DATA"]
fn every_file_has_a_backward_error_like_superlu() {
    let table = std::fs::read_to_string(data("expected.tsv")).unwrap();
    assert!(table.lines().count() > 1);
    for cells in table.lines().skip(1).map(|line| line.split('\t').collect::<Vec<_>>()) {
        let a: CsrMatrix<f64> = read_sparse(data(cells[0])).unwrap();
        let b = (&a * DVector::ones(a.ncols())).eval();
        let (found, bound) = match cells[6] {
            "singular" => {
                refused(a.solve(&b), Singular, "singular");
                continue;
            }
            "-" => (vec![a.least_squares(&b).unwrap()], 1e-15),
            error => (
                vec![a.solve(&b).unwrap(), a.lu().unwrap().solve(&b)],
                (10.0 * error.parse::<f64>().unwrap()).max(1e-15),
            ),
        };
        for error in found.iter().map(|x| backward_error(&a, x, &b)) {
            println!("{}: {error:.1e}", cells[0]);
            assert!(error <= bound, "{}: {error}", cells[0]);
        }
    }
}
