//! `BandMatrix` agrees with its dense twin, in the memory of its band.

use exprmat::prelude::*;
use exprmat::sparse::BandMatrix;
use exprmat::{Complex, ErrorKind};
use exprmat_tests::{measure_allocations, panic_message};

use crate::reference::{Plain, assert_small, assert_solves, narrow, widen};
use crate::samples::Random;

const WIDTHS: [(usize, usize, usize); 10] = [
    (0, 1, 1),
    (1, 2, 0),
    (2, 1, 1),
    (7, 0, 0),
    (9, 9, usize::MAX),
    (20, 0, 3),
    (20, 2, 0),
    (33, 1, 1),
    (45, 17, 11),
    (140, 3, 5),
];

fn agrees_with_dense<T: Field>() {
    for (n, below, above) in WIDTHS {
        let (random, what) = (&mut Random(n as u64), format!("{n}, {below}, {above}"));
        let noise = random.matrix::<T>(n, n);
        // A random triangle is nearly singular, and the others need row swaps.
        let shift = |i, j| if i == j && below.min(above) == 0 { 4.0 } else { 0.0 };
        let entry = |i: usize, j: usize| narrow::<T>(noise.at(i, j) + shift(i, j));
        let holds =
            |i: usize, j: usize| i.saturating_sub(j) <= below && j.saturating_sub(i) <= above;
        let dense =
            DMatrix::from_fn(n, n, |i, j| if holds(i, j) { entry(i, j) } else { T::zero() });
        let (a, plain) = (BandMatrix::from_fn(n, below, above, entry), Plain::of(&dense));
        assert!(a.to_dense() == dense && a.transpose().to_dense() == dense.t().eval(), "{what}");

        let lu = a.lu().unwrap();
        for cols in [0, 1, 6] {
            let b = random.matrix::<T>(n, cols);
            let (sides, mut turned) = (b.to::<T, Dyn, Dyn>(), b.to::<T, Dyn, Dyn>().t().eval());
            for product in [a.multiply(&sides), a.multiply(turned.t())] {
                let error = Plain::of(&product).distance(&plain.times(&b));
                if n * cols > 0 {
                    assert_small::<T>(error, plain.norm() * b.norm(), 0, &what);
                }
            }
            lu.solve_in_place(&mut turned.view_mut().into_t());
            for x in [a.solve(&sides).unwrap(), lu.solve(&sides), turned.t().eval()] {
                assert_solves::<T>(&plain, &Plain::of(&x), &b, &what);
            }
        }
        let ((sign, log), expected) = (lu.log_determinant(), dense.log_determinant());
        assert!((widen(sign) - widen(expected.0)).norm() < 1e-3, "{what}");
        assert!(widen(T::from_real(log - expected.1)).norm() < 1e-3, "{what}");
    }
}

#[test]
fn products_and_solutions_agree_with_dense_ones() {
    agrees_with_dense::<f64>();
    agrees_with_dense::<Complex<f32>>();
}

#[test]
fn entries_are_read_everywhere_and_written_inside_the_band() {
    let mut visited = Vec::new();
    let mut a = BandMatrix::from_fn(3, 1, 0, |i, j| {
        visited.push((i, j));
        (10 * i + j + 1) as i32
    });
    assert_eq!(visited, [(0, 0), (1, 0), (1, 1), (2, 1), (2, 2)]);
    assert_eq!((a.shape(), a.nrows(), a.ncols(), a.bandwidths()), ((3, 3), 3, 3, (1, 0)));
    assert_eq!(
        [a.get(2, 1), a.get(2, 0), a.get(0, 1), a.get(3, 2)],
        [Some(22), Some(0), Some(0), None]
    );
    a.set(1, 0, 5);
    *a.get_mut(2, 2).unwrap() += 1;
    assert!(a.get_mut(0, 1).is_none() && a.get_mut(3, 3).is_none());
    let error = a.try_set(2, 0, 7).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::OutOfRange);
    assert_eq!(error.to_string(), "cannot write entry (2, 0) of 3x3: it is outside the band");
    assert_eq!(panic_message(|| a.set(3, 2, 7)), "entry (3, 2) is out of range for 3x3");

    let dense = matrix![1, 0, 0; 5, 12, 0; 0, 22, 24];
    assert_eq!(a.to_dense(), dense);
    assert_eq!(a.multiply(vector![1, 1, 2]), vector![1, 17, 70]);
    assert_eq!(a, BandMatrix::from_expr(dense, 2, 1));
    assert_eq!(a, BandMatrix::from_expr(dense + matrix![0, 9, 9; 0, 0, 9; 9, 0, 0], 1, 0));
    assert!(a != BandMatrix::from_expr(dense, 0, 0) && a != BandMatrix::zeros(2, 1, 0));
    let shown = "BandMatrix { below: 1, above: 0, columns: [[1, 5], [12, 22], [24]] }";
    assert_eq!(format!("{a:?}"), shown);
}

#[test]
fn a_swap_changes_the_sign_of_the_determinant() {
    let a = BandMatrix::from_expr(matrix![0.0, 2.0, 0.0; 3.0, 0.0, 0.0; 0.0, 1.0, 4.0], 1, 1);
    assert_eq!(a.lu().unwrap().determinant(), -24.0);
    let x: Vector3<f64> = a.solve(vector![2.0, 6.0, 13.0]).unwrap();
    assert_eq!(x, vector![2.0, 1.0, 3.0]);
}

#[test]
fn refusals_are_those_of_a_dense_matrix() {
    let n = 30;
    let chain = BandMatrix::from_fn(n, 1, 1, |i, j| if i == j { 0.2 } else { -0.1 });
    let changed = |entries: &[(usize, usize, f64)]| {
        let mut a = chain.clone();
        entries.iter().for_each(|&(i, j, value)| a.set(i, j, value));
        a
    };
    let (ones, mut spoiled) = (DVector::filled(n, 1.0), DVector::filled(n, 1.0));
    spoiled[4] = f64::NAN;
    for (a, b, kind) in [
        (changed(&[(0, 0, 0.1), (n - 1, n - 1, 0.1)]), &ones, ErrorKind::Singular),
        (changed(&[(6, 7, 0.0), (7, 7, 0.0), (8, 7, 0.0)]), &ones, ErrorKind::Singular),
        (changed(&[(n - 2, n - 1, f64::NAN)]), &ones, ErrorKind::NonFinite),
        (changed(&[(1, 0, f64::INFINITY)]), &ones, ErrorKind::NonFinite),
        (chain.clone(), &spoiled, ErrorKind::NonFinite),
        (chain.clone(), &DVector::filled(n, 1e308), ErrorKind::NonFinite),
        (chain.clone(), &DVector::zeros(n + 1), ErrorKind::Shape),
    ] {
        let (error, expected) = (a.solve(b).unwrap_err(), a.to_dense().solve(b).unwrap_err());
        assert_eq!((error.kind(), error.to_string()), (kind, expected.to_string()));
        let why = |error: exprmat::Error| error.to_string();
        assert_eq!(a.lu().err().map(why), a.to_dense().lu().err().map(why));
    }

    let (lu, mut short) = (chain.lu().unwrap(), dvector![1.0, 2.0]);
    assert_eq!(lu.try_solve_in_place(&mut short).unwrap_err().kind(), ErrorKind::Shape);
    assert_eq!(short, vector![1.0, 2.0]);
    assert!(lu.solve(&spoiled)[4].is_nan());
    let product = chain.multiply(&spoiled);
    assert!((0..n).all(|i| product[i].is_nan() == (3..=5).contains(&i)));
    let message = "cannot multiply 30x30 by 2x1: inner sizes 30 and 2 must match";
    assert_eq!(panic_message(|| chain.multiply(&short)), message);
    assert_eq!(BandMatrix::try_from_expr(&short, 1, 1).unwrap_err().kind(), ErrorKind::Shape);
    for n in [usize::MAX, usize::MAX / 8] {
        let error = BandMatrix::try_from_fn(n, n, n, |_, _| 0.0).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::TooLarge);
    }
}

#[test]
fn memory_is_in_proportion_to_the_band() {
    let n = 70_000;
    let usage = measure_allocations(|| {
        let a = BandMatrix::from_fn(n, 1, 1, |i, j| if i == j { 4.0 } else { -1.0 });
        let x = a.lu().unwrap().solve(a.multiply(DVector::<f64>::filled(n, 1.0)));
        assert!(x.iter().all(|x| (x - 1.0).abs() < 1e-14));
    });
    // Three for the matrix, five for its factors, and three vectors.
    assert!(usage.peak_bytes as usize <= 12 * n * size_of::<f64>(), "{usage:?}");
}
