//! Substitution, on dense, structured and packed triangles.

use exprmat::linalg::Triangle;
use exprmat::prelude::*;

use crate::reference::{C64, Plain, assert_solves, narrow};
use crate::samples::{Random, rounded};

/// A well-conditioned triangle, stored with NaN in all that must not be read, and then as meant.
fn triangle<T: Field>(n: usize, lower: bool, unit: bool) -> (Plain, Plain) {
    let noise = Random(n as u64).matrix::<T>(n, n);
    let full = rounded::<T>(&noise.map(|i, j, x| if i == j { x + 2.0 } else { x / n as f64 }));
    let read = |i, j| if i == j { !unit } else { (i > j) == lower };
    let filled = |rest: &dyn Fn(bool) -> f64| {
        full.map(|i, j, x| if read(i, j) { x } else { rest(i == j).into() })
    };
    (filled(&|_| f64::NAN), filled(&f64::from))
}

fn check_dense<T: Field>(shapes: &[(usize, usize)]) {
    for (&(n, cols), form) in shapes.iter().flat_map(|shape| (0..8).map(move |form| (shape, form)))
    {
        let (lower, unit, adjoint) = (form & 1 != 0, form & 2 != 0, form & 4 != 0);
        let (stored, mut meant) = triangle::<T>(n, lower, unit);
        let mut which = if lower { Triangle::LOWER } else { Triangle::UPPER };
        if unit {
            which = which.unit();
        }
        if adjoint {
            (which, meant) = (which.adjoint(), meant.adjoint());
        }
        let (a, b): (DMatrix<T>, _) = (stored.to(), Random(1).matrix::<T>(n, cols));
        let what = format!("{which:?}, {n}x{cols}");
        let x = a.solve_triangular(which, b.to::<T, Dyn, Dyn>()).expect(&what);
        assert_solves::<T>(&meant, &Plain::of(&x), &b, &what);

        // The same by rows, in place, inside a frame that must not change.
        let by_rows = Matrix::<T, Dyn, Dyn, RowMajor>::from_fn(n, n, |i, j| a[(i, j)]);
        let inside = |i, j| (1..=n).contains(&i) && (1..=cols).contains(&j);
        let entry = |i, j| narrow(if inside(i, j) { b.at(i - 1, j - 1) } else { 9.0.into() });
        let mut frame = Matrix::<T, Dyn, Dyn, RowMajor>::from_fn(n + 2, cols + 2, entry);
        by_rows.solve_triangular_in_place(which, &mut frame.block_mut(1, 1, n, cols)).expect(&what);
        let x = DMatrix::from_fn(n, cols, |i, j| frame[(i + 1, j + 1)]);
        assert_solves::<T>(&meant, &Plain::of(&x), &b, &what);
        frame.iter().enumerate().for_each(|(k, &x)| {
            assert!(inside(k % (n + 2), k / (n + 2)) || x == narrow(9.0.into()), "{what}");
        });
    }
}

#[test]
fn every_form_of_a_real_triangle() {
    let rows =
        [0, 1, 7, 8, 9, 32, 33].into_iter().flat_map(|n| [0, 1, 2, 3, 8, 9].map(|cols| (n, cols)));
    let cols = [16, 17, 32, 33, 50].map(|cols| (10, cols));
    check_dense::<f64>(&rows.chain(cols).chain([(70, 1), (70, 20)]).collect::<Vec<_>>());
    check_dense::<f32>(&[(5, 9), (35, 1), (35, 35)]);
}

#[test]
fn every_form_of_a_complex_triangle() {
    check_dense::<C64>(&[(3, 2), (8, 8), (35, 1), (35, 11)]);
}

fn check_packed<const LOWER: bool>() {
    for (n, cols) in [(0, 2), (1, 1), (6, 9), (20, 1), (20, 7), (20, 8)] {
        let (a, b) = (triangle::<C64>(n, LOWER, false).1, Random(2).matrix::<C64>(n, cols));
        let packed = exprmat::Packed::<C64, Dyn, LOWER>::from_fn(n, |i, j| a.at(i, j));
        let mut x: DMatrix<C64> = b.to();
        let owned = packed.solve(&x).unwrap();
        packed.solve_in_place(&mut x).unwrap();
        assert_eq!(x, owned);
        assert_solves::<C64>(&a, &Plain::of(&x), &b, &format!("packed, {n}x{cols}"));
    }
}

#[test]
fn packed_triangles() {
    check_packed::<true>();
    check_packed::<false>();
}

#[test]
fn a_triangular_operand_is_solved_by_substitution() {
    // Pivoting would lose the first row to underflow.
    let (a, b) = (matrix![1e-200, f64::NAN; 1e200, 1.0], vector![0.0, 3.0]);
    assert_eq!(a.lower().solve(b).unwrap(), vector![0.0, 3.0]);
    assert_eq!(a.t().unit_upper().solve(b).unwrap(), vector![-3.0 * 1e200, 3.0]);
}
