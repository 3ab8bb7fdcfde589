//! Every call that judges a rank agrees on tables with exactly dependent columns.

use exprmat::ErrorKind;
use exprmat::num_traits::{Float, NumCast};
use exprmat::prelude::*;
use fastrand::Rng;

use crate::model::C64;

#[test]
fn a_short_column_that_is_the_difference_of_two_long_ones() {
    let a = matrix![
        1999.0, 2000.0, 1.0; 1993.0, 1996.0, 3.0; 2000.0, 2005.0, 5.0;
        2004.0, 2011.0, 7.0; 2018.0, 2024.0, 6.0; 2005.0, 2013.0, 8.0
    ];
    let (b, qr) = (vector![1.0, 8.0, 0.0, 5.0, 2.0, 2.0], a.pivoted_qr());
    assert_eq!([qr.rank(), a.rank().unwrap(), a.svd().unwrap().rank()], [2; 3]);
    for x in [qr.solve(b), a.least_squares(b)] {
        assert!((x.unwrap() - vector![0.0205470, -0.0189055, -0.0394525]).norm() < 1e-7);
    }
    assert_eq!(qr.solve_in_place(&mut { b }).unwrap_err().kind(), ErrorKind::RankDeficient);
    for error in [a.qr().solve(b).unwrap_err(), a.into_dyn().qr().solve(b).unwrap_err()] {
        assert_eq!((error.kind(), error.pivot()), (ErrorKind::Singular, Some(2)));
    }
}

/// Integer combinations of `rank` independent columns, each then scaled by a power of two. Many
/// share a large multiple of one column, as years and time stamps do, so their differences are short.
fn table<T: Field>(rows: usize, cols: usize, rank: usize, bits: u32, rng: &mut Rng) -> DMatrix<T> {
    let real = |x: i64| <T::Real as NumCast>::from(x).unwrap();
    // The leading rows are diagonally dominant, so these columns are independent.
    let basis = DMatrix::from_fn(rows, rank, |i, j| {
        let spread = if i < rank { 1 } else { 9 };
        let dominant = if i == j { 3 * rank as i64 } else { 0 };
        T::from_parts(real(rng.i64(-spread..=spread) + dominant), real(rng.i64(-spread..=spread)))
    });
    let mut mix =
        DMatrix::from_fn(
            rank,
            cols,
            |k, j| if j < rank { (k == j).into() } else { rng.i64(-1..=1) },
        );
    for j in 1..cols {
        mix[(0, j)] += rng.i64(0..=1) << rng.u32(bits / 2..=bits);
    }
    let mut a = (basis * mix.map(|x| T::from_real(real(x)))).eval();
    for j in 0..cols {
        let scale = real(2).powi(if rng.bool() { 0 } else { rng.i32(-20..=20) });
        a.col_mut(j).iter_mut().for_each(|entry| *entry = entry.times_real(scale));
        a.swap_cols(j, rng.usize(..=j));
    }
    a
}

fn ranks_agree<T: Field>(rounds: usize, bits: u32) {
    let mut rng = Rng::with_seed(10);
    for round in 0..rounds {
        let (rows, cols) = (rng.usize(2..24), rng.usize(2..10));
        let rank = rng.usize(1..=rows.min(cols - 1));
        let a = table::<T>(rows, cols, rank, bits, &mut rng);
        let qr = a.pivoted_qr();
        assert_eq!([a.rank().unwrap(), qr.rank()], [rank; 2], "round {round}");

        let (r, epsilon) = (qr.r(), T::Real::epsilon());
        let number = |x: f64| <T::Real as NumCast>::from(x).unwrap();
        assert!((qr.q() * &r - &a * qr.p()).norm() <= a.norm() * epsilon * number(20.0));
        assert!(
            (1..rank).all(|k| r[(k, k)].modulus() <= r[(k - 1, k - 1)].modulus() * number(1.01))
        );
        // A rank that is too high or too low would fit another part of `b`.
        let b = DVector::from_fn(rows, |_, _| T::from_real(number(rng.f64())));
        let [by_qr, direct] = [qr.solve(&b), a.least_squares(&b)].map(Result::unwrap);
        let terms = |x: &DVector<T>| (a.array().abs().matrix() * x.array().abs().matrix()).norm();
        let slack = (terms(&by_qr) + terms(&direct)) * epsilon * number(100.0);
        assert!(
            (&a * (&by_qr - &direct)).norm() <= slack + b.norm() * epsilon.sqrt(),
            "round {round}"
        );
    }
}

#[test]
fn seeded_tables_with_columns_of_very_different_sizes() {
    ranks_agree::<f64>(400, 24);
    ranks_agree::<f32>(150, 9);
    ranks_agree::<C64>(100, 24);
}
