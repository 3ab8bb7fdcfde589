//! `solve` and `inverse` notice the structure of a stored matrix, and nothing else changes.

use exprmat::linalg::Triangle;
use exprmat::prelude::*;
use exprmat::sparse::BandMatrix;
use exprmat::{Complex, ErrorKind};
use exprmat_tests::{at_widest_level, measure_allocations};

use crate::reference::{Plain, assert_solves};
use crate::samples::{Random, rounded};

const N: usize = 60;

/// One matrix of each structure.
fn samples<T: Field>() -> [(&'static str, DMatrix<T>); 6] {
    let noise = Random(7).matrix::<T>(N, N);
    let shifted = |a: &Plain, by: f64| a.map(|i, j, x| if i == j { x + by } else { x });
    let masked = |by: f64, holds: fn(usize, usize) -> bool| {
        rounded::<T>(&shifted(&noise, by).map(|i, j, x| if holds(i, j) { x } else { 0.0.into() }))
            .to()
    };
    [
        ("diagonal", masked(3.0, |i, j| i == j)),
        ("lower", masked(9.0, |i, j| i >= j)),
        ("upper", masked(9.0, |i, j| i <= j)),
        ("banded", masked(0.5, |i, j| i <= j + 2 && j <= i + 1)),
        ("blocks", masked(0.5, |i, j| i / 20 == j / 20)),
        ("definite", shifted(&noise.mirrored(), 20.0).to()),
    ]
}

fn answers_are_right<T: Field>() {
    let b = Random(8).matrix::<T>(N, 2);
    for (name, a) in samples::<T>() {
        let (plain, sides, turned) = (Plain::of(&a), b.to::<T, Dyn, Dyn>(), a.t().eval());
        for x in [a.solve(&sides), turned.t().solve(&sides), (&a * T::one()).solve(&sides)] {
            assert_solves::<T>(&plain, &Plain::of(&x.unwrap()), &b, name);
        }
        for n in [N - 1, N - 2] {
            let (a, b) = (a.top_left(n, n), sides.top_left(n, 1).eval());
            let x = Plain::of(&a.solve(&b).unwrap());
            assert_solves::<T>(&Plain::of(&a.eval()), &x, &Plain::of(&b), name);
        }
        assert_solves::<T>(&plain, &Plain::of(&a.inverse().unwrap()), &Plain::identity(N), name);
    }
}

#[test]
fn each_structure_gives_right_answers() {
    answers_are_right::<f64>();
    answers_are_right::<Complex<f32>>();
}

/// The solution, and whether it took a copy of the whole matrix.
fn solved(a: &DMatrix<f64>, b: &DVector<f64>) -> (DVector<f64>, bool) {
    // The first call may allocate the thread's scratch buffer.
    let x = a.solve(b).unwrap();
    let usage = measure_allocations(|| drop(a.solve(b)));
    (x, usage.peak_bytes as usize >= size_of_val(a.as_slice()))
}

#[test]
fn each_structure_gets_its_method() {
    let b = Random(9).matrix::<f64>(N, 1).to();
    at_widest_level(|| {
        for (name, a) in samples::<f64>() {
            let (x, is_copied) = solved(&a, &b);
            assert_eq!(is_copied, name == "definite", "{name}");
            let expected = match name {
                "diagonal" => b.cwise_div(a.diagonal()).eval(),
                "lower" => a.solve_triangular(Triangle::LOWER, &b).unwrap(),
                "upper" => a.solve_triangular(Triangle::UPPER, &b).unwrap(),
                "banded" => BandMatrix::from_expr(&a, 2, 1).solve(&b).unwrap(),
                "definite" => a.cholesky().unwrap().solve(&b),
                _ => DVector::from_fn(N, |i, _| {
                    let top = i / 20 * 20;
                    a.block(top, top, 20, 20).lu().unwrap().solve(b.segment(top, 20))[i - top]
                }),
            };
            // A triangle with one right side is solved while it is checked, in another order.
            let slack = if matches!(name, "lower" | "upper") { 1e-15 * x.norm() } else { 0.0 };
            assert!((&x - expected).norm() <= slack, "{name}");
            assert!(name != "definite" || x != a.lu().unwrap().solve(&b));
        }
    });
}

/// Places on both sides of the edges of vectors, tiles and blocks.
fn places() -> impl Iterator<Item = (usize, usize)> {
    const LINES: [usize; 8] = [0, 1, 8, 19, 20, 32, N - 2, N - 1];
    LINES.into_iter().flat_map(|i| LINES.map(|j| (i, j)))
}

#[test]
fn one_stray_entry_anywhere_counts() {
    let b = Random(10).matrix::<f64>(N, 1);
    for (name, a) in samples::<f64>() {
        for (i, j) in places().filter(|&(i, j)| a[(i, j)] == 0.0 || name == "definite") {
            let mut a = a.clone();
            a[(i, j)] += 1e-6;
            let x = a.solve(b.to::<f64, Dyn, U1>()).unwrap();
            assert_solves::<f64>(&Plain::of(&a), &Plain::of(&x), &b, &format!("{name} {i} {j}"));
        }
    }
}

#[test]
fn an_entry_that_is_not_finite_shows_anywhere() {
    let mut b = DVector::filled(N, 1.0);
    for (name, a) in samples::<f64>() {
        for (k, (i, j)) in places().enumerate().filter(|(k, _)| k % 3 == 0) {
            let mut a = a.clone();
            a[(i, j)] = if k % 2 == 0 { f64::NAN } else { f64::INFINITY };
            if name == "definite" {
                a[(j, i)] = a[(i, j)];
            }
            let message = "cannot solve with the matrix: an entry is infinite or NaN";
            assert_eq!(a.solve(&b).unwrap_err().to_string(), message, "{name} {i} {j}");
        }
    }
    b[N / 2] = f64::NAN;
    for (name, a) in samples::<f64>() {
        assert_eq!(a.solve(&b).unwrap_err().kind(), ErrorKind::NonFinite, "{name}");
    }
}

#[test]
fn a_singular_matrix_gets_the_error_of_lu() {
    let mut all = Vec::new();
    for (name, a) in samples::<f64>() {
        for k in [0, 25, N - 1] {
            let mut a = a.clone();
            a.col_mut(k).fill(0.0);
            a.row_mut(k).fill(0.0);
            all.push((name, a));
        }
    }
    // In these, rounding keeps the last pivot from zero.
    let laplacian = |linked: &dyn Fn(usize, usize) -> bool| {
        let weight = |i, j| if i != j && linked(i, j) { 1.0 / (3 + i + j) as f64 } else { 0.0 };
        let degree = |i| (0..N).map(|j| weight(i, j)).sum::<f64>();
        DMatrix::from_fn(N, N, |i, j| if i == j { degree(i) } else { -weight(i, j) })
    };
    all.push(("path", laplacian(&|i, j| i.abs_diff(j) == 1)));
    all.push(("cliques", laplacian(&|i, j| i / 20 == j / 20)));
    let root = Random(14).matrix::<f64>(N, N - 5);
    all.push(("semidefinite", root.times(&root.adjoint()).mirrored().to()));
    for (name, a) in all {
        let expected = a.lu().unwrap_err();
        for error in [a.solve(DVector::filled(N, 1.0)).unwrap_err(), a.inverse().unwrap_err()] {
            assert_eq!(
                (error.kind(), error.pivot()),
                (ErrorKind::Singular, expected.pivot()),
                "{name}"
            );
        }
    }
}

#[test]
fn a_triangle_that_lu_refuses_is_refused() {
    // Its diagonal looks sound, but its inverse grows with each row.
    let noise = Random(15).matrix::<f64>(N, N);
    let a = noise.map(|i, j, x| if i == j { 0.05.into() } else { x * f64::from(i > j) });
    let a = a.to::<f64, Dyn, Dyn>();
    let expected = a.lu().unwrap_err().pivot();
    for cols in [1, 2] {
        let error = a.solve(DMatrix::filled(N, cols, 1.0)).unwrap_err();
        assert_eq!((error.kind(), error.pivot()), (ErrorKind::Singular, expected));
    }
}

#[test]
fn a_symmetric_matrix_that_is_not_definite_is_still_solved() {
    let a = Random(11)
        .matrix::<f64>(N, N)
        .mirrored()
        .map(|i, j, x| if i == j { 0.5.into() } else { x });
    let (stored, b) = (a.to::<f64, Dyn, Dyn>(), Random(12).matrix::<f64>(N, 1));
    assert_eq!(stored.cholesky().unwrap_err().kind(), ErrorKind::Indefinite);
    assert_solves::<f64>(&a, &Plain::of(&stored.solve(b.to::<f64, Dyn, U1>()).unwrap()), &b, "");
}

#[test]
fn a_cholesky_factor_solves_by_halves_and_inverts_by_symmetry() {
    type T = Complex<f64>;
    let [.., (_, whole)] = samples::<T>();
    for n in [0, 1, 5, 33, N] {
        let (a, b) = (whole.top_left(n, n).eval(), Random(13).matrix::<T>(n, 3));
        let (cholesky, sides) = (a.cholesky().unwrap(), b.to::<T, Dyn, Dyn>());
        let (l, mut first, mut second) =
            (Plain::of(&cholesky.l()), sides.clone(), sides.t().eval());
        cholesky.solve_l_in_place(&mut first);
        cholesky.solve_l_adjoint_in_place(&mut second.view_mut().into_t());
        for x in [first, cholesky.solve_l(&sides)] {
            assert_solves::<T>(&l, &Plain::of(&x), &b, "L");
        }
        for x in [second.t().eval(), cholesky.solve_l_adjoint(&sides)] {
            assert_solves::<T>(&l.adjoint(), &Plain::of(&x), &b, "its adjoint");
        }
        let inverse = Plain::of(&cholesky.inverse());
        assert_solves::<T>(&Plain::of(&a), &inverse, &Plain::identity(n), "the inverse");
        assert!(inverse == inverse.adjoint());

        let mut tall = DVector::filled(n + 1, T::new(1.0, 0.0));
        assert_eq!(cholesky.try_solve_l(&tall).unwrap_err().kind(), ErrorKind::Shape);
        assert!(cholesky.try_solve_l_adjoint_in_place(&mut tall).is_err());
        assert!(tall.iter().all(|x| x.re == 1.0));
    }
}
