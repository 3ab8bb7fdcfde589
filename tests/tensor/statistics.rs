//! The statistics of matrices.

use exprmat::Complex;
use exprmat::prelude::*;
use exprmat_tests::{at_every_level, count_allocations};

use crate::model::{assert_same, order, quantile, seeded, variance};

/// `f` of each column, end to end.
fn each_column(x: &DMatrix<f64>, f: impl Fn(&[f64]) -> Vec<f64>) -> Vec<f64> {
    (0..x.ncols()).flat_map(|j| f(&x.as_slice()[j * x.nrows()..][..x.nrows()])).collect()
}

#[test]
fn columns_rows_and_the_whole_follow_the_references() {
    seeded(20, |rng| {
        let [rows, cols] = [0; 2].map(|_| rng.choice([0, 1, 2, 3, 9, 40]).unwrap());
        let entry = |_, _| if rng.u8(..200) == 0 { f64::NAN } else { rng.i8(-9..=9).into() };
        let x = DMatrix::from_fn(rows, cols, entry);
        let (turned, q, shift) = (x.t().eval(), rng.f64(), rng.isize(-50..50));
        macro_rules! lines {
            ($($method:ident($($arg:expr)?) => $f:expr;)*) => {$(
                assert_same(x.colwise().$method($($arg)?).as_slice(), &each_column(&x, $f));
                assert_same(turned.rowwise().$method($($arg)?).t().eval().as_slice(), &each_column(&x, $f));
            )*};
        }
        let rolled = |x: &[f64]| {
            (0..x.len())
                .map(|k| x[(k as isize - shift).rem_euclid(x.len() as isize) as usize])
                .collect()
        };
        let sorted = |x: &[f64]| order(x).iter().map(|&k| x[k]).collect();
        let sums = |x: &[f64]| (1..=x.len()).map(|k| x[..k].iter().sum()).collect();
        lines! {
            variance(1) => |x| vec![variance(x, 1)];
            std_dev(0) => |x| vec![variance(x, 0).sqrt()];
            quantile(q) => |x| vec![quantile(x, q)];
            sorted() => sorted;
            cumsum() => sums;
            diff() => |x| x.windows(2).map(|pair| pair[1] - pair[0]).collect();
            roll(shift) => rolled;
        }
        let places = each_column(&x, |x| order(x).iter().map(|&k| k as f64).collect());
        assert!(x.colwise().argsort().iter().map(|&k| k as f64).eq(places));

        let all = x.as_slice();
        assert_same(
            &[x.variance(1), x.quantile(q).unwrap_or(f64::NAN)],
            &[variance(all, 1), quantile(all, q)],
        );
        assert_eq!(x.median().is_none(), all.is_empty());
        assert_same(x.sorted().as_slice(), &sorted(all));
        assert_same(x.cumsum().as_slice(), &sums(all));
        assert_same(x.roll(shift).as_slice(), &rolled(all));
        assert_eq!(x.argsort(), order(all));
    });
}

#[test]
fn sorting_keeps_every_value_at_any_length() {
    let mut rng = fastrand::Rng::with_seed(5);
    let special = [0.0, -0.0, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];
    at_every_level(|_| {
        for len in [19, 20, 33, 63, 64, 65, 129, 200, 513, 1024, 2100, 4200] {
            let entry = |_, _| {
                if rng.u8(..9) == 0 { rng.choice(special).unwrap() } else { rng.f64() - 0.5 }
            };
            let x = DMatrix::from_fn(len, 1, entry);
            let sorted = x.sorted();
            assert_same(
                sorted.as_slice(),
                &order(x.as_slice()).iter().map(|&k| x[k]).collect::<Vec<_>>(),
            );
            let negative_zeros =
                |x: &DMatrix<f64>| x.iter().filter(|x| x.to_bits() == 1 << 63).count();
            assert_eq!(negative_zeros(&sorted), negative_zeros(&x));

            let mut singles: Vec<_> = (0..len).map(|_| rng.f32() - 0.5).collect();
            let sorted = DVector::from(singles.clone()).sorted();
            singles.sort_by(f32::total_cmp);
            assert_eq!(sorted.as_slice(), singles);
        }
    });
}

#[test]
fn a_large_mean_costs_no_digits() {
    let x = DMatrix::from_fn(400, 2, |i, j| {
        1e12 + [4.0, 7.0, 13.0, 16.0][i % 4] * (1.0 - 3.0 * j as f64)
    });
    assert_eq!(x.colwise().variance(0), dmatrix![22.5, 90.0]);
    let sum = 22.5 * 400.0 / 399.0;
    assert_same(x.covariance().as_slice(), &[sum, -2.0 * sum, -2.0 * sum, 4.0 * sum]);
    assert_same(x.correlation().as_slice(), &[1.0, -1.0, -1.0, 1.0]);
    assert!(x.correlation().iter().all(|r| r.abs() <= 1.0));
}

#[test]
fn a_constant_whose_mean_rounds_has_no_correlation() {
    for rows in [3, 7, 49, 1001] {
        let x = DMatrix::from_fn(rows, 2, |i, j| if j == 0 { (i * i) as f64 / 7.0 } else { 0.1 });
        assert_eq!(x.covariance()[(1, 1)], 0.0);
        assert!(x.correlation().iter().skip(1).all(|r| r.is_nan()));
    }
}

#[test]
fn a_correlation_does_not_depend_on_the_scale() {
    for scale in [1.0, 1e-170, 1e-310, 1e160, 1e300] {
        let x = dmatrix![1.0, scale; 2.0, 3.0 * scale; 3.0, 2.0 * scale];
        assert_same(x.correlation().as_slice(), &[1.0, 0.5, 0.5, 1.0]);
    }
}

#[test]
fn too_little_data_gives_nan() {
    for rows in [0, 1] {
        assert!(DMatrix::<f64>::zeros(rows, 2).covariance().iter().all(|x| x.is_nan()));
    }
    let constant = dmatrix![1.0_f64, 5.0; 2.0, 5.0].correlation();
    assert!(constant[(0, 0)] == 1.0 && constant.iter().skip(1).all(|r| r.is_nan()));
}

#[test]
fn quantiles_survive_the_ends_of_the_range() {
    assert_eq!(dvector![f64::MAX, f64::MIN].median(), Some(0.0));
    assert_eq!(dvector![f64::MAX, f64::MAX].median(), Some(f64::MAX));
    let x = dvector![1.0, f64::INFINITY, f64::INFINITY];
    assert_eq!(
        [0.0, 0.25, 1.0].map(|q| x.quantile(q).unwrap()),
        [1.0, f64::INFINITY, f64::INFINITY]
    );
}

#[test]
fn fixed_sizes_do_not_allocate() {
    let (x, i) = (SVector::<f64, 30>::from_fn(|i, _| (29 - i) as f64), Complex::<f64>::i());
    let work = || {
        assert_eq!((x.sorted()[1], x.median(), x.variance(1)), (1.0, Some(14.5), 77.5));
        assert_eq!((x.colwise().median()[0], x.diff().len(), x.diff()[0]), (14.5, 29, -1.0));
        // As in NumPy, the second column of a pair is the one that is conjugated.
        assert_eq!(matrix![i, i * i; -i, -i * i].covariance()[(0, 1)], -i * 2.0);
    };
    assert_eq!(count_allocations(work), 0);
}
