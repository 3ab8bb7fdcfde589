//! Each factorisation rebuilds its input, and each solve has a small backward error.

use exprmat::prelude::*;
use exprmat::{Complex, ErrorKind};
use exprmat_tests::at_every_level;
use fastrand::Rng;

use crate::model::*;

const SMALL: &[(usize, usize)] = &[
    (0, 0),
    (3, 0),
    (0, 3),
    (1, 1),
    (4, 1),
    (1, 4),
    (2, 2),
    (3, 3),
    (7, 4),
    (4, 7),
    (8, 8),
    (9, 9),
    (13, 13),
    (25, 14),
    (14, 25),
];

fn assert_upper(r: &Model, what: &str) {
    assert_eq!(r.map(|i, j, x| if i > j { x } else { C64::ZERO }).norm(), 0.0, "{what}");
}

/// Checks that `x` nearly minimises the residual: that is orthogonal to each column of `a`, and is
/// itself negligible if there are no more rows than columns.
pub fn assert_solves(a: &Model, x: &Model, b: &Model, units: f64, what: &str) {
    let (norms, residual) = (a.column_norms(), a.times(x).minus(b));
    let bound = units * (x.map(|j, _, x| x * norms[j]).norm() + b.norm());
    let unit = a.map(|_, j, x| if norms[j] > 0.0 { x / norms[j] } else { x });
    assert_small(unit.adjoint().times(&residual).norm(), bound * (a.cols as f64).sqrt(), what);
}

fn check_qr<T: Field, R: Dim, C: Dim>(a: &Matrix<T, R, C>, what: &str) {
    let (model, qr) = (Model::of(a), a.qr());
    let (q, r, units) = (Model::of(&qr.q()), Model::of(&qr.r()), units::<T>(&model));
    assert_eq!(q.cols, model.rows.min(model.cols), "{what}");
    model.assert_rebuilt(&[&q, &r], true, units, what);
    q.assert_orthonormal(units, what);
    assert_upper(&r, what);

    let b = Model::random(model.rows, 1, T::IS_COMPLEX, &mut Rng::with_seed(1)).to::<T, R, U1>();
    match qr.solve(&b) {
        Ok(x) => {
            let (x, b) = (Model::of(&x), Model::of(&b));
            assert_solves(&model, &x, &b, units, what);
            if model.rows == model.cols {
                let size = model.norm() * x.norm() + b.norm();
                assert_small(model.times(&x).minus(&b).norm(), units * size, what);
            }
        }
        Err(error) if model.rows < model.cols => assert_eq!(error.kind(), ErrorKind::Shape),
        Err(error) => {
            assert_eq!(error.kind(), ErrorKind::Singular, "{what}");
            assert!(a.rank().unwrap() < model.cols, "{what}");
        }
    }
}

fn check_pivoted<T: Field, R: Dim, C: Dim>(a: &Matrix<T, R, C>, what: &str) {
    let (model, qr) = (Model::of(a), a.pivoted_qr());
    let (q, r, units) = (Model::of(&qr.q()), Model::of(&qr.r()), units::<T>(&model));
    model.assert_rebuilt(&[&q, &r, &Model::of(&qr.p()).adjoint()], true, units, what);
    q.assert_orthonormal(units, what);
    assert_upper(&r, what);
    let slack = 1.0 + 8.0 * epsilon::<T>().sqrt();
    let falls = (1..qr.rank()).all(|k| r.at(k, k).norm() <= r.at(k - 1, k - 1).norm() * slack);
    assert!(falls, "{what}");
    let rest = r.map(|i, _, x| if i < qr.rank() { C64::ZERO } else { x }).column_norms();
    let tolerance = units * 2.0 + q.cols as f64 * epsilon::<T>();
    rest.iter()
        .zip(r.column_norms())
        .for_each(|(&rest, all)| assert_small(rest, tolerance * all, what));

    let b = Model::random(model.rows, 2, T::IS_COMPLEX, &mut Rng::with_seed(2)).to::<T, R, U2>();
    for x in [a.least_squares(&b), qr.solve(&b)] {
        assert_solves(&model, &Model::of(&x.unwrap()), &Model::of(&b), tolerance, what);
    }
}

fn check_all<T: Field, R: Dim, C: Dim>(shapes: &[(usize, usize)]) {
    for_each::<T, R, C>(shapes, &KINDS, |a, what| {
        check_qr(a, what);
        check_pivoted(a, what);
        check_svd(a, what);
    });
}

fn check_dynamic<T: Field>() {
    check_all::<T, Dyn, Dyn>(SMALL);
    let squares = [0, 1, 2, 3, 8, 13, 24].map(|n| (n, n));
    for_each::<T, Dyn, Dyn>(&squares, &KINDS, check_symmetric);
}

#[test]
fn small_f64() {
    check_dynamic::<f64>();
}

#[test]
fn small_f32() {
    check_dynamic::<f32>();
}

#[test]
fn small_complex() {
    check_dynamic::<C64>();
    check_dynamic::<Complex<f32>>();
}

/// Sparse entries from a short list give ties, exact zeros, repeated values and wild scales.
fn check_sparse<T: Field>() {
    let (mut rng, far) = (Rng::with_seed(11), extreme::<T>().powf(0.2));
    for round in 0..if cfg!(debug_assertions) { 100 } else { 50_000 } {
        let (rows, cols, choices) = (rng.usize(1..8), rng.usize(1..8), rng.usize(3..=8));
        let values = [0.0, 1.0, 0.0, -1.0, 2.0, epsilon::<T>(), 1.0 / far, far];
        let mut part = |wanted: bool| if wanted { values[rng.usize(..choices)] } else { 0.0 };
        let model = Model::from_fn(rows, cols, |_, _| C64::new(part(true), part(T::IS_COMPLEX)));
        let (a, what) = (model.to::<T, Dyn, Dyn>(), format!("round {round}"));
        check_pivoted(&a, &what);
        check_svd(&a, &what);
        if rows == cols {
            check_symmetric(&a, &what);
        }
    }
}

#[test]
fn sparse_and_wildly_scaled() {
    check_sparse::<f64>();
    check_sparse::<f32>();
    check_sparse::<C64>();
}

#[test]
fn fixed_and_bounded() {
    check_all::<f64, U4, U4>(&[(4, 4)]);
    check_all::<C64, U5, U3>(&[(5, 3)]);
    check_all::<f64, UpTo<7>, UpTo<7>>(&SMALL[..10]);
    for_each::<f64, U4, U4>(&[(4, 4)], &KINDS, check_symmetric);
}

#[test]
fn qr_on_both_sides_of_each_panel_width() {
    let shapes = [(32, 32), (33, 33), (64, 64), (65, 64), (65, 65), (600, 8), (600, 9), (20, 540)];
    let kinds = [Kind::Random, Kind::ScaledColumns, Kind::Hilbert, Kind::Ones];
    for_each::<f64, Dyn, Dyn>(&shapes, &kinds, check_qr);
    for_each::<C64, Dyn, Dyn>(&shapes, &kinds[..1], check_qr);
    for_each::<f32, Dyn, Dyn>(&[(320, 320), (321, 323)], &kinds[..1], check_qr);
}

#[test]
fn pivoted_qr_with_and_without_panels() {
    let kinds = [Kind::Random, Kind::LowRank, Kind::Graded, Kind::Ones];
    for_each::<f64, Dyn, Dyn>(&[(95, 96), (96, 96), (400, 50), (50, 300)], &kinds, check_pivoted);
    for_each::<C64, Dyn, Dyn>(&[(130, 110)], &kinds[..2], check_pivoted);
}

#[test]
fn every_level() {
    at_every_level(|_| {
        for_each::<f64, Dyn, Dyn>(&[(70, 45)], &[Kind::Random], check_qr);
        for_each::<f32, Dyn, Dyn>(&[(37, 19)], &[Kind::Random], |a, what| {
            check_pivoted(a, what);
            check_svd(a, what);
        });
    });
}

/// This takes minutes unless it is optimised, so it runs under `--release` alone.
#[test]
#[cfg(not(debug_assertions))]
fn large() {
    for_each::<f64, Dyn, Dyn>(&[(1100, 700), (256, 256)], &KINDS, check_qr);
    check_all::<f64, Dyn, Dyn>(&[(200, 200), (3000, 70), (130, 400)]);
    check_all::<f32, Dyn, Dyn>(&[(200, 200), (20000, 20)]);
    check_all::<C64, Dyn, Dyn>(&[(170, 170)]);
    for_each::<f64, Dyn, Dyn>(&[(200, 200)], &KINDS, check_symmetric);
    for_each::<f32, Dyn, Dyn>(&[(150, 150)], &KINDS, check_symmetric);
}

#[test]
fn many_right_sides_and_any_layout() {
    // Bits are compared, so no other test may change the level meanwhile.
    exprmat::testing::with_level(exprmat::simd_level(), check_right_sides);
}

fn check_right_sides() {
    let mut rng = Rng::with_seed(3);
    for (rows, cols, sides) in [(5, 3, 2), (60, 45, 1), (150, 45, 20), (250, 17, 515)] {
        let (model, b) = (
            Model::random(rows, cols, false, &mut rng),
            Model::random(rows, sides, false, &mut rng),
        );
        let (a, sides) = (model.to::<f64, Dyn, Dyn>(), b.to::<f64, Dyn, Dyn>());
        let (qr, pivoted) = (a.qr(), a.pivoted_qr());
        let x = qr.solve(&sides).unwrap();
        assert_solves(&model, &Model::of(&x), &b, units::<f64>(&model), "many");
        assert_eq!(a.eval_as::<RowMajor>().qr().solve(&sides).unwrap(), x);

        let (mut by_columns, mut by_rows) = (sides.clone(), sides.eval_as::<RowMajor>());
        qr.solve_in_place(&mut by_columns).unwrap();
        pivoted.solve_in_place(&mut by_rows).unwrap();
        assert_eq!(by_columns.rows(..cols), x);
        assert_eq!(by_rows.rows(..cols), pivoted.solve(&sides).unwrap());
        let residual = model.times(&Model::of(&x)).minus(&b).norm();
        assert_small(
            (by_columns.rows(cols..).norm() - residual).abs(),
            1e-12 * residual,
            "residual",
        );
    }
}

#[test]
fn the_full_q_is_square_and_starts_with_the_thin_one() {
    for_each::<f64, Dyn, Dyn>(&[(7, 3), (3, 7), (150, 30)], &[Kind::Random], |a, what| {
        let (qr, units) = (a.qr(), units::<f64>(&Model::of(a)));
        let (full, thin) = (Model::of(&qr.full_q()), Model::of(&qr.q()));
        assert_eq!((full.rows, full.cols), (a.nrows(), a.nrows()));
        full.assert_orthonormal(units, what);
        assert_small(thin.map(|i, j, x| x - full.at(i, j)).norm(), units, what);
    });
}
