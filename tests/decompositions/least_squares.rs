//! The rank, and the choice among many solutions.

use exprmat::prelude::*;
use fastrand::Rng;

use crate::model::*;

fn fit(a: &DMatrix<f64>, b: &[f64]) -> DVector<f64> {
    a.least_squares(&DVector::from(b)).unwrap()
}

#[track_caller]
fn assert_digits(x: DVector<f64>, expected: &[f64]) {
    assert_eq!(x.len(), expected.len());
    for (x, expected) in x.iter().zip(expected) {
        assert_small((x - expected).abs(), 16.0 * f64::EPSILON * expected.abs(), "an entry");
    }
}

#[test]
fn a_line_through_four_points() {
    assert_digits(
        fit(&dmatrix![1.0, 0.0; 1.0, 1.0; 1.0, 2.0; 1.0, 3.0], &[1.0, 2.0, 2.0, 5.0]),
        &[0.7, 1.2],
    );
}

#[test]
fn the_shortest_solution_is_that_of_the_unscaled_columns() {
    let x = fit(&dmatrix![1.0, 1000.0; 2.0, 2000.0], &[1.0, 2.0]);
    assert_digits(x, &[1.0 / 1000001.0, 1000.0 / 1000001.0]);
    assert_digits(fit(&dmatrix![3.0, 0.0, 4.0], &[25.0]), &[3.0, 0.0, 4.0]);
    assert_digits(fit(&DMatrix::zeros(3, 2), &[1.0, 2.0, 3.0]), &[0.0, 0.0]);
    assert_digits(fit(&DMatrix::zeros(0, 2), &[]), &[0.0, 0.0]);
}

#[test]
fn huge_twin_columns_do_not_hide_a_small_one() {
    let (long, short) = ([0.3, 0.7, -0.2, 0.9], [0.5, -0.1, 0.8, 0.4]);
    let a = DMatrix::from_fn(4, 3, |i, j| [long[i] * 3e100, short[i], long[i] * 4e100][j]);
    let b = [0, 1, 2, 3].map(|i| 25.0 * long[i] + 20.0 * short[i]);
    assert_eq!(a.rank().unwrap(), 2);
    assert_digits(fit(&a, &b), &[3e-100, 20.0, 4e-100]);
}

fn agrees_with_the_pseudo_inverse<T: Field>() {
    for_each::<T, Dyn, Dyn>(
        &[(9, 6), (6, 9), (12, 12)],
        &[Kind::Random, Kind::LowRank, Kind::Ones],
        |a, what| {
            let b = Model::random(a.nrows(), 2, T::IS_COMPLEX, &mut Rng::with_seed(4))
                .to::<T, Dyn, U2>();
            let (model, inverse) = (Model::of(a), Model::of(&a.pseudo_inverse().unwrap()));
            let units = units::<T>(&model) * model.norm() * inverse.norm();
            model.assert_rebuilt(&[&model, &inverse, &model], false, units, what);
            inverse.assert_rebuilt(&[&inverse, &model, &inverse], false, units, what);
            for projection in [model.times(&inverse), inverse.times(&model)] {
                assert_small(projection.minus(&projection.adjoint()).norm(), units, what);
            }
            let expected = inverse.times(&Model::of(&b));
            for x in [a.least_squares(&b), a.pivoted_qr().solve(&b), a.svd().unwrap().solve(&b)] {
                assert_small(
                    Model::of(&x.unwrap()).minus(&expected).norm(),
                    units * inverse.norm(),
                    what,
                );
            }
        },
    );
}

#[test]
fn every_solver_agrees_with_the_pseudo_inverse() {
    agrees_with_the_pseudo_inverse::<f64>();
    agrees_with_the_pseudo_inverse::<C64>();
}

#[test]
fn the_rank_of_a_product_is_its_inner_size() {
    let mut rng = Rng::with_seed(6);
    for round in 0..300 {
        let (rows, cols) = (rng.usize(1..12), rng.usize(1..12));
        let (model, rank) =
            (Model::new::<f64>(Kind::LowRank, rows, cols, &mut rng), rows.min(cols) / 2);
        let scaled = model.map(|_, j, x| x * [1.0, 1e100, 1e-100][j % 3]);
        let a = model.to::<f64, Dyn, Dyn>();
        let ranks = [
            a.rank().unwrap(),
            scaled.to::<f64, Dyn, Dyn>().rank().unwrap(),
            a.pivoted_qr().rank(),
            a.svd().unwrap().rank(),
        ];
        assert_eq!(ranks, [rank; 4], "round {round}");
    }
}

#[test]
fn a_tiny_column_counts_except_for_the_svd() {
    let a = dmatrix![1.0, 0.0; 0.0, 1e-200];
    assert_eq!((a.rank().unwrap(), a.pivoted_qr().rank(), a.svd().unwrap().rank()), (2, 2, 1));
    assert_eq!(a.svd().unwrap().with_tolerance(0.0).rank(), 2);
    assert_digits(fit(&a, &[1.0, 1.0]), &[1.0, 1e200]);
    assert_digits(a.qr().solve(&dvector![1.0, 1.0]).unwrap(), &[1.0, 1e200]);
}

#[test]
fn many_rows_of_f32_neither_hide_a_column_nor_invent_one() {
    for rows in [1000, 4000, 16_000, 200_000] {
        let year = |i: usize| 2000.0 + (i % 25) as f32;
        let a = DMatrix::from_fn(rows, 3, |i, j| [0.1, year(i), 0.7][j]);
        assert_eq!(a.rank().unwrap(), 2, "{rows} rows");
    }
}
