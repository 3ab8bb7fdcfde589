//! Each factorisation rebuilds its input, and solves with a small backward error.

use exprmat::prelude::*;
use exprmat_tests::at_every_level;

use crate::reference::{C64, Plain, assert_small, assert_solves, widen};
use crate::samples::{Random, definite, general, indefinite, lower_only};

/// Up to this side every kind of matrix is tried, and above it the first and the last.
const THOROUGH: usize = 17;

fn kinds(all: Vec<(&'static str, Plain)>) -> impl Iterator<Item = (String, Plain)> {
    let count = all.len();
    let tried =
        move |(k, (_, a)): &(usize, (_, Plain))| a.rows <= THOROUGH || *k == 0 || k + 1 == count;
    all.into_iter()
        .enumerate()
        .filter(tried)
        .map(|(_, (kind, a))| (format!("{kind}, side {}", a.rows), a))
}

/// Checks `solve` on one right side and on many, and an inverse and the estimate of its norm.
fn check_solutions<T: Field, D: Dim>(
    a: &Plain,
    solve: &dyn Fn(&mut Matrix<T, D, Dyn>),
    (inverse, estimate): (Matrix<T, D, D>, T::Real),
    what: &str,
) {
    for cols in [1, 5] {
        let b = Random(7).matrix::<T>(a.rows, cols);
        let mut x = b.to();
        solve(&mut x);
        assert_solves::<T>(a, &Plain::of(&x), &b, what);
    }
    // Mirroring an inverse mixes the errors of its columns.
    let (inverse, identity) = (Plain::of(&inverse), Plain::identity(a.rows));
    let error = a.times(&inverse).distance(&identity);
    assert_small::<T>(error, 2.0 * a.norm() * inverse.norm(), a.rows, what);
    let share = widen(estimate).re / inverse.norm();
    assert!(
        a.rows == 0 || (0.3..1.1).contains(&share),
        "{what}: the estimate is {share} of the norm"
    );
}

pub fn check_lu<T: Field, D: Dim>(n: usize) {
    for (what, a) in kinds(general::<T>(n)) {
        let lu = a.to::<T, D, D>().lu().expect(&what);
        let (l, u, order) = (Plain::of(&lu.l()), Plain::of(&lu.u()), lu.permutation());
        let bounded =
            |i, j, x: C64| if i > j { x.norm() < 1.42 } else { x == f64::from(i == j).into() };
        l.map(|i, j, x| if bounded(i, j, x) { x } else { panic!("{what}: L holds {x}") });
        assert_eq!(u, u.map(|i, j, x| if i > j { 0.0.into() } else { x }), "{what}");
        let error = l.times(&u).distance(&a.map(|i, j, _| a.at(order[i], j)));
        assert_small::<T>(error, a.norm(), n, &what);
        let inverse = (lu.inverse(), lu.inverse_norm_estimate());
        check_solutions(&a, &|x| lu.solve_in_place(x), inverse, &what);
    }
}

pub fn check_cholesky<T: Field, D: Dim>(n: usize) {
    for (what, a) in kinds(definite::<T>(n)) {
        let cholesky = lower_only(&a).to::<T, D, D>().cholesky().expect(&what);
        let l = Plain::of(&cholesky.l());
        let shaped = |i, j, x: C64| if i > j { x } else { (f64::from(i == j) * x.norm()).into() };
        assert_eq!(l, l.map(shaped), "{what}");
        assert_small::<T>(l.times(&l.adjoint()).distance(&a), a.norm(), n, &what);
        let inverse = (cholesky.inverse(), cholesky.inverse_norm_estimate());
        check_solutions(&a, &|x| cholesky.solve_in_place(x), inverse, &what);
    }
}

pub fn check_ldlt<T: Field, D: Dim>(n: usize) {
    for (what, a) in kinds(indefinite::<T>(n)) {
        let ldlt = lower_only(&a).to::<T, D, D>().ldlt().expect(&what);
        let (l, d, order) = (Plain::of(&ldlt.l()), Plain::of(&ldlt.d()), ldlt.permutation());
        let pairs: Vec<_> = (1..n).filter(|&k| d.at(k, k - 1) != 0.0.into()).collect();
        assert!(pairs.windows(2).all(|two| two[1] > two[0] + 1), "{what}: blocks overlap");
        let error =
            l.times(&d).times(&l.adjoint()).distance(&a.map(|i, j, _| a.at(order[i], order[j])));
        assert_small::<T>(error, a.norm(), n, &what);
        let inverse = (ldlt.inverse(), ldlt.inverse_norm_estimate());
        check_solutions(&a, &|x| ldlt.solve_in_place(x), inverse, &what);
    }
}

pub fn check_all<T: Field, D: Dim>(n: usize) {
    check_lu::<T, D>(n);
    check_cholesky::<T, D>(n);
    check_ldlt::<T, D>(n);
}

#[test]
fn real_matrices_on_both_sides_of_each_block_size() {
    for n in (0..=10).chain([15, 16, 17, 24, 25, 31, 32, 33, 34, 64, 65, 96, 97, 129]) {
        check_all::<f64, Dyn>(n);
    }
}

#[test]
fn single_precision() {
    for n in [0, 1, 2, 3, 4, 8, 9, 16, 17, 33, 70] {
        check_all::<f32, Dyn>(n);
    }
}

#[test]
fn complex_matrices() {
    for n in [0, 1, 2, 3, 4, 7, 8, 9, 17, 33, 70] {
        check_all::<C64, Dyn>(n);
    }
}

#[test]
fn fixed_sizes() {
    check_all::<f64, U3>(3);
    check_all::<f64, U6>(6);
    check_all::<f64, Const<12>>(12);
    check_all::<C64, U4>(4);
}

#[test]
fn bounded_sizes() {
    (0..=6).for_each(check_all::<f64, UpTo<6>>);
    // These have no padding, so their columns end in odd rows.
    [0, 5, 9, 19, 35].into_iter().for_each(check_all::<f64, UpTo<40>>);
}

#[test]
fn every_level() {
    at_every_level(|_| {
        check_all::<f64, Dyn>(43);
        check_all::<f32, Dyn>(21);
    });
}

#[test]
fn layouts_and_lazy_operands_give_the_same_factors() {
    for n in [3, 20] {
        let a: DMatrix<f64> = definite::<f64>(n)[0].1.map(|i, j, x| x + f64::from(i < j)).to();
        let by_rows = Matrix::<f64, Dyn, Dyn, RowMajor>::from_fn(n, n, |i, j| a[(i, j)]);
        let spread = DMatrix::from_fn(2 * n, n, |i, j| a[(n - 1 - i / 2, j)]);
        let (last, across) = (2 * n - 2, 2 * n as isize);
        let strided =
            MatrixRef::from_signed_strides(n, n, last, -2, across, spread.as_slice()).unwrap();
        for view in [by_rows.view(), strided] {
            assert_eq!(view.lu().unwrap().u(), a.lu().unwrap().u());
            assert_eq!(view.cholesky().unwrap().l(), a.cholesky().unwrap().l());
            assert_eq!(view.ldlt().unwrap().d(), a.ldlt().unwrap().d());
            assert_eq!(view.inverse().unwrap(), a.inverse().unwrap());
        }
        assert_eq!((&a * 1.0).lu().unwrap().u(), a.lu().unwrap().u());
    }
}
