//! Matrices from the SuiteSparse collection, against the figures that SciPy gives.

use exprmat::io::read_sparse;
use exprmat::prelude::*;
use exprmat::sparse::{CscMatrix, CsrMatrix, Krylov, Preconditioner};

use crate::data;

#[test]
#[ignore = "needs the reference files in EXPRMAT_DATA"]
fn every_file_gives_its_expected_figures() {
    let table = std::fs::read_to_string(data("expected.tsv")).unwrap();
    assert!(table.lines().count() > 1);
    for line in table.lines().skip(1) {
        let cells: Vec<_> = line.split('\t').collect();
        let (name, number) = (cells[0], |k: usize| cells[k].parse::<f64>().unwrap());
        let a: CsrMatrix<f64> = read_sparse(data(name)).unwrap();
        let columns: CscMatrix<f64> = read_sparse(data(name)).unwrap();
        assert_eq!(
            [a.nrows(), a.ncols(), a.nnz()],
            [1, 2, 3].map(|k| number(k) as usize),
            "{name}"
        );
        assert!(a == columns, "{name}");

        let x = DVector::from_fn(a.ncols(), |j, _| (1 + j % 7) as f64);
        let w = DVector::from_fn(a.nrows(), |i, _| (1 + i % 5) as f64);
        for sum in [w.dot(&a * &x), w.dot(&columns * &x), x.dot(columns.t() * &w)] {
            assert!((sum - number(4)).abs() <= 1e-13 * number(5), "{name}: {sum}");
        }
        let Ok(expected) = cells[7].parse::<usize>() else { continue };
        let b = (&a * DVector::ones(a.ncols())).eval();
        let count = |preconditioner| {
            let solver = Krylov::cg().tolerance(1e-8).preconditioner(preconditioner);
            solver.solve(&a, &b).unwrap().iterations()
        };
        let jacobi = count(Preconditioner::Jacobi);
        println!("{name}: {jacobi} iterations");
        assert!(jacobi.abs_diff(expected) * 10 <= expected, "{name}");
        assert!(a.nnz() > 10_000 || count(Preconditioner::IncompleteCholesky) < jacobi, "{name}");
    }
}

#[test]
#[ignore = "needs the reference files in EXPRMAT_DATA"]
fn files_are_solved_by_gmres_with_incomplete_lu() {
    for name in ["olm1000.mtx", "494_bus.mtx"] {
        let a: CsrMatrix<f64> = read_sparse(data(name)).unwrap();
        let b = (&a * DVector::ones(a.ncols())).eval();
        let solver =
            Krylov::gmres(50).tolerance(1e-10).preconditioner(Preconditioner::IncompleteLu);
        let found = solver.solve(&a, &b).unwrap();
        assert!((&b - &a * found.x()).norm() <= 1.01e-10 * b.norm(), "{name}");
    }
}
