//! Inverses and determinants at sizes 2 to 4 are as good as those of LU, whichever way they go.

use exprmat::prelude::*;

use crate::reference::{C64, Plain, epsilon, widen};
use crate::samples::{Random, general, huge, rounded};

/// The inverse and the determinant by elimination in double precision.
fn reference(a: &Plain) -> (Plain, C64) {
    let lu = a.to::<C64, Dyn, Dyn>().lu().unwrap();
    (Plain::of(&lu.inverse()), lu.determinant())
}

fn check<T: Field, D: Dim>(a: &Plain) {
    let (fixed, dynamic) = (a.to::<T, D, D>(), a.to::<T, Dyn, Dyn>());
    let (inverse, (expected, determinant)) = (fixed.inverse().unwrap(), reference(a));
    assert_eq!(inverse, dynamic.inverse().unwrap());
    let allowed = 4.0 * epsilon::<T>() * a.norm() * expected.norm();
    let error = Plain::of(&inverse).distance(&expected) / expected.norm();
    assert!(error <= allowed, "the inverse of {fixed:?} is off by {error}");
    if (1.0 / huge::<T>()..huge::<T>()).contains(&determinant.norm()) {
        let error = (widen(fixed.determinant()) / determinant - 1.0).norm();
        assert!(error <= allowed, "the determinant of {fixed:?} is off by {error}");
    }
}

fn check_size<T: Field, D: Dim>() {
    let (n, mut random) = (D::FIXED.unwrap(), Random(3));
    general::<T>(n).iter().for_each(|(_, a)| check::<T, D>(a));
    for round in 0..400 {
        // Close to rank one, where cofactors cancel, and on both sides of the guard.
        let (noise, near) = (random.matrix::<T>(n, n), 0.5f64.powi(round % 8));
        let outer = random.matrix::<T>(n, 1).times(&random.matrix::<T>(1, n));
        check::<T, D>(&rounded::<T>(&outer.map(|i, j, x| x + noise.at(i, j) * near)));
    }
    // Every scale from the least to the greatest that the inverse allows.
    let a = random.matrix::<T>(n, n).map(|i, j, x| x + 4.0 * f64::from(i == j));
    for step in -100..=100 {
        let scale = huge::<T>().powf(f64::from(step) / 45.0);
        check::<T, D>(&rounded::<T>(&a.map(|_, _, x| x * scale)));
        check_columns::<T, D>(&a, scale);
    }
}

/// Scaling two columns up and the others down only scales the rows of the inverse.
fn check_columns<T: Field, D: Dim>(a: &Plain, scale: f64) {
    let of = |j: usize| if j < 2 { scale } else { scale.recip() };
    let inverse = Plain::of(&a.map(|_, j, x| x * of(j)).to::<T, D, D>().inverse().unwrap());
    let error = inverse.map(|i, _, x| x * of(i)).distance(&reference(a).0);
    assert!(error <= 4.0 * epsilon::<T>(), "columns scaled by {scale} are off by {error}");
}

#[test]
fn single_precision() {
    check_size::<f32, U2>();
    check_size::<f32, U3>();
    check_size::<f32, U4>();
}

#[test]
fn double_precision() {
    check_size::<f64, U3>();
    check_size::<f64, U4>();
}

#[test]
fn complex_entries() {
    check_size::<C64, U2>();
    check_size::<C64, U4>();
}

#[test]
fn transforms_with_long_translations() {
    let mut random = Random(4);
    for distance in [0.0, 1.0, 1e3, 1e6] {
        let a = random.matrix::<f32>(4, 4).map(|i, j, x| match (i, j) {
            (3, _) => f64::from(j == 3).into(),
            (_, 3) => x * distance,
            _ => x + 4.0 * f64::from(i == j),
        });
        let a = rounded::<f32>(&a);
        let (inverse, expected) =
            (Plain::of(&a.to::<f32, U4, U4>().inverse().unwrap()), reference(&a).0);
        let units =
            |m: &Plain| m.map(|i, j, x| if j == 3 && i < 3 { x / (1.0 + distance) } else { x });
        let (error, scale) = (
            units(&inverse).distance(&units(&expected)),
            units(&a).norm() * units(&expected).norm(),
        );
        assert!(error <= epsilon::<f32>() * scale, "off by {error} at {distance}");
    }
}

#[test]
fn a_hilbert_matrix_is_solved_with_pivots() {
    let a = crate::samples::hilbert(4);
    let b = Plain::new(4, 1, |i, _| (0..4).map(|j| a.at(i, j)).sum());
    let x = a.to::<f64, U4, U4>().solve(b.to::<f64, U4, U1>()).unwrap();
    crate::reference::assert_solves::<f64>(&a, &Plain::of(&x), &b, "Hilbert");
}
