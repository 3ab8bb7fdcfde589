//! What counts as singular depends on neither the dimension types nor the scale.

use exprmat::ErrorKind;
use exprmat::prelude::*;

use crate::reference::{C64, Plain};
use crate::samples::{Random, huge};

fn rows<const N: usize>(rows: [[f64; N]; N]) -> Plain {
    Plain::new(N, N, |i, j| rows[i][j].into())
}

/// The pivot at which `lu` and `inverse` both refuse `a`, if they do.
fn verdict<T: Field, D: Dim>(a: &Plain) -> Option<usize> {
    let a = a.to::<T, D, D>();
    let refusals = [a.lu().err(), a.inverse().err()];
    let [by_lu, by_inverse] =
        refusals.map(|error| error.map(|error| (error.kind(), error.pivot())));
    assert_eq!(by_lu, by_inverse, "{a:?}");
    by_lu.map(|(kind, pivot)| {
        assert_eq!(kind, ErrorKind::Singular);
        pivot.unwrap()
    })
}

fn assert_verdict_in<T: Field, D: Dim>(a: &Plain, pivot: Option<usize>) {
    for scale in [1.0, huge::<T>(), huge::<T>().recip()] {
        let a = a.map(|_, _, x| x * scale);
        assert_eq!((verdict::<T, D>(&a), verdict::<T, Dyn>(&a)), (pivot, pivot), "{a:?}");
    }
}

fn assert_verdict<D: Dim>(a: Plain, pivot: Option<usize>) {
    assert_verdict_in::<f64, D>(&a, pivot);
    assert_verdict_in::<f32, D>(&a, pivot);
}

#[test]
fn pivots_that_are_lost() {
    assert_verdict::<U3>(rows([[0.1, 0.2, 0.3], [0.4, 0.5, 0.6], [0.7, 0.8, 0.9]]), Some(2));
    assert_verdict::<U3>(rows([[0.0; 3]; 3]), Some(0));
    assert_verdict::<U3>(rows([[1.0, 0.0, 2.0], [3.0, 0.0, 1.0], [2.0, 0.0, 7.0]]), Some(1));
    let twice = [1.0, 2.0, 0.0, 1.0];
    assert_verdict::<U4>(rows([twice, [0.0, 1.0, 3.0, 2.0], twice, [4.0, 0.0, 1.0, 5.0]]), Some(3));
    // No cofactor cancels here, but elimination swamps two rows with the first.
    assert_verdict::<U3>(rows([[2.0, 1e20, 1e20], [1.0, 1.0, 0.0], [1.0, 0.0, 1.0]]), Some(2));
}

#[test]
fn small_pivots_that_are_exact() {
    assert_eq!(verdict::<f64, Dyn>(&rows([[1.0, 0.0], [0.0, 1e-200]])), None);
    assert_verdict::<U3>(rows([[1.0, 1e10, 0.0], [0.0, 1e-10, 1.0], [0.0, 0.0, 1e-3]]), None);
    let subnormal = dmatrix![4e-320, 0.0; 2e-320, 1.0];
    assert_eq!(subnormal.solve(dvector![4e-320, 1.0]).unwrap(), vector![1.0, 1.0]);
}

#[test]
fn fixed_and_dynamic_agree_at_the_edge() {
    fn check<D: Dim>() {
        let (n, mut random, mut refused) = (D::FIXED.unwrap(), Random(5), 0);
        for _ in 0..100 {
            let a = random.matrix::<f64>(n, n - 1).times(&random.matrix::<f64>(n - 1, n));
            let a = a.map(|_, _, x| x + 1e-16 * random.number());
            assert_eq!(verdict::<f64, D>(&a), verdict::<f64, Dyn>(&a));
            refused += usize::from(verdict::<f64, D>(&a).is_some());
        }
        assert!(
            (5..=95).contains(&refused),
            "{refused} of side {n} were refused, so that is no edge"
        );
    }
    exprmat::testing::with_level(exprmat::simd_level(), || {
        check::<U3>();
        check::<U6>();
        check::<Const<12>>();
    });
}

#[test]
fn each_factorisation_names_the_pivot_that_fails() {
    for (n, k) in [(5, 0), (5, 4), (40, 7), (40, 8), (40, 39), (70, 50)] {
        let noise = Random(6).matrix::<C64>(n, n).mirrored();
        let regular = noise.map(|i, j, x| x + f64::from(i == j) * 2.0 * n as f64);
        // Row and column `k` repeat an earlier one, or else are zero.
        let from = |i: usize| if i == k { k / 2 } else { i };
        let a = regular.map(|i, j, _| regular.at(from(i), from(j)) * f64::from(k > 0 || i * j > 0));
        let a: DMatrix<C64> = a.to();
        let errors = [a.lu().unwrap_err(), a.cholesky().unwrap_err(), a.ldlt().unwrap_err()];
        let kinds = [ErrorKind::Singular, ErrorKind::Indefinite, ErrorKind::Singular];
        assert_eq!(errors.each_ref().map(|error| error.kind()), kinds);
        assert_eq!(errors.each_ref().map(|error| error.pivot()), [Some(k); 3], "side {n}");
        assert_eq!(a.condition_estimate().unwrap(), f64::INFINITY);
    }
}
