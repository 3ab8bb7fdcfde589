//! Which work starts rayon's global pool. That happens once, so each case gets a process.

use std::process::Command;

use exprmat::parallel;
use exprmat::prelude::*;
use exprmat_tests::panic_message;
use rayon::ThreadPoolBuilder;

const CASE: &str = "EXPRMAT_TEST_CASE";

fn ones(rows: usize, cols: usize) -> DMatrix<f32> {
    DMatrix::filled(rows, cols, 1.0)
}

fn definite(n: usize) -> DMatrix<f32> {
    DMatrix::from_fn(n, n, |i, j| if i == j { n as f32 } else { 0.5 })
}

const LARGE: [(&str, fn()); 8] = [
    ("formula", || {
        let x = ones(300, 300);
        drop((x.t() * &x).eval())
    }),
    ("assignment", || drop((ones(800, 700) * 2.0).eval())),
    ("reduction", || assert_eq!(ones(800, 700).sum(), 560_000.0)),
    ("product", || drop((ones(170, 170) * ones(170, 170)).eval())),
    ("product under a closure", || drop((ones(170, 170) * ones(170, 170)).map(|x| x).eval())),
    ("LU", || drop(definite(400).lu())),
    ("Cholesky", || drop(definite(400).cholesky())),
    ("QR", || drop(definite(400).qr())),
];

/// Runs a case, and returns whether it should have started the pool.
fn run(case: &str) -> bool {
    match case {
        "outside" => {
            assert_eq!(panic_message(|| parallel(|| panic!("left"))), "left");
            LARGE.iter().for_each(|(_, work)| work());
        }
        "small" => parallel(|| {
            let a = definite(100);
            drop((a.lu(), a.cholesky(), a.qr(), (&a * &a + &a).eval(), a.sum()));
        }),
        "another pool" => {
            ThreadPoolBuilder::new().build().unwrap().install(|| parallel(LARGE[1].1));
        }
        _ => parallel(LARGE.iter().find(|(name, _)| *name == case).unwrap().1),
    }
    LARGE.iter().any(|(name, _)| *name == case)
}

#[test]
fn only_large_work_inside_parallel_starts_threads() {
    if let Ok(case) = std::env::var(CASE) {
        let should_start = run(&case);
        return assert_eq!(ThreadPoolBuilder::new().build_global().is_err(), should_start);
    }
    for case in LARGE.map(|(name, _)| name).into_iter().chain(["outside", "small", "another pool"])
    {
        let mut child = Command::new(std::env::current_exe().unwrap());
        let output = child.arg("only_large_work_inside").env(CASE, case).output().unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.success() && report.contains("1 passed"), "{case}: {report}");
    }
}
