//! Reductions of a whole operand.

use exprmat::prelude::*;
use exprmat::{Complex, ErrorKind};
use exprmat_tests::{at_every_level, measure_allocations};

use crate::harness::{Case, SHAPES, check_expr, complex, make_scratch};
use crate::table::{Table, first_best, scattered};

pub fn sum(values: &[f64]) -> f64 {
    values.iter().sum()
}

pub fn sum_of_powers(values: &[f64], p: i32) -> f64 {
    values.iter().map(|x| (0..p).fold(1.0, |power, _| power * x.abs())).sum()
}

pub fn greatest_size(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, x| x.abs().max(most))
}

/// A fold whose result depends on the order of its entries.
pub const CHECKSUM: fn(i32, f64) -> i32 = |hash, x| hash.wrapping_mul(31).wrapping_add(x as i32);

/// Signed powers of two, whose product stays in range.
pub fn factors(rows: usize, cols: usize) -> Table<f64> {
    scattered(rows, cols, 3).map(|x| [0.5, -1.0, 2.0][(x + 21.0) as usize % 3])
}

#[test]
fn sums_and_norms() {
    for (rows, cols) in SHAPES {
        let case = Case::new(scattered(rows, cols, 1));
        let all = &case.table.entries;
        check_value!(case, |x| x.sum(), sum(all));
        check_value!(case, |x| x.mean(), sum(all) / all.len() as f64);
        check_value!(case, |x| x.norm_squared(), sum_of_powers(all, 2));
        check_value!(case, |x| x.norm(), sum_of_powers(all, 2).sqrt());
        check_value!(case, |x| x.norm_l1(), sum_of_powers(all, 1));
        check_value!(case, |x| x.norm_max(), greatest_size(all));
        let roots =
            sum(&case.table.per_col(&|col| col.iter().map(|x| x.abs().sqrt()).sum()).entries);
        for (p, wanted) in [
            (1.0, sum_of_powers(all, 1)),
            (3.0, sum_of_powers(all, 3).cbrt()),
            (0.5, roots * roots),
            (f64::INFINITY, greatest_size(all)),
        ] {
            check_value!(case, |x| x.norm_lp(p), wanted, 32.0);
        }
        let other = Case::new(scattered(rows, cols, 2));
        let products = case.table.zip(&other.table, |x, y| x * y);
        check_value!(case, |x| x.dot(other.view(2)), sum(&products.entries));
    }
}

#[test]
fn products_and_folds_keep_their_order() {
    for (rows, cols) in SHAPES {
        let case = Case::new(factors(rows, cols));
        check_value!(case, |x| x.product(), case.table.entries.iter().product());
        let case = Case::new(scattered(rows, cols, 1));
        let wanted = case.table.entries.iter().copied().fold(7, CHECKSUM);
        check_value!(case, |x| x.fold(7, CHECKSUM), wanted);
    }
}

fn check_extremes(case: &Case<f64>) {
    let Table { rows, ref entries, .. } = case.table;
    let (least, greatest) = (first_best(entries, f64::lt), first_best(entries, f64::gt));
    let value = |place: Option<usize>| place.map_or(0.5, |k| entries[k]);
    check_value!(case, |x| x.min().unwrap_or(0.5), value(least));
    check_value!(case, |x| x.max().unwrap_or(0.5), value(greatest));
    let place = |index: Option<(usize, usize)>| index.map_or(usize::MAX, |(i, j)| j * rows + i);
    check_value!(case, |x| place(x.argmin()), least.unwrap_or(usize::MAX));
    check_value!(case, |x| place(x.argmax()), greatest.unwrap_or(usize::MAX));
}

#[test]
fn extremes_and_their_first_places() {
    SHAPES
        .into_iter()
        .for_each(|(rows, cols)| check_extremes(&Case::new(scattered(rows, cols, 1))));
}

#[test]
fn the_first_of_two_late_extremes_wins_over_several_tiles() {
    let table = scattered(131, 41, 1);
    for places in [[(17, 0), (18, 0)], [(130, 20), (0, 21)], [(100, 39), (3, 40)]] {
        for value in [-30.0, 30.0, f64::NAN] {
            let entry = |i, j, x| if places.contains(&(i, j)) { value } else { x };
            check_extremes(&Case::new(table.with(&entry)));
        }
    }
    // Every entry beats the one before it.
    check_extremes(&Case::new(Table::new(1000, 1, |i, _| i as f64)));
}

#[test]
fn nan_gives_one_answer_in_the_vector_body_and_in_the_tail() {
    for (len, place) in [19, 70].into_iter().flat_map(|len| (0..len).map(move |k| (len, k))) {
        let plain = Case::new(Table::new(len, 1, |i, _| (i + 1) as f64));
        let case = Case::new(plain.table.with(&|i, _, x| if i == place { f64::NAN } else { x }));
        check_extremes(&case);
        for (left, right) in [(case.view(0), plain.view(0)), (plain.view(0), case.view(0))] {
            check_expr(left.cwise_min(right), &case.table);
            check_expr(left.cwise_max(right), &case.table);
        }
        let (x, single) = (case.view(0), DVector::from_fn(len, |i, _| case.table.at(i, 0) as f32));
        at_every_level(|level| {
            let results = [
                x.sum(),
                x.norm(),
                x.norm_l1(),
                x.norm_max(),
                x.norm_lp(3.0),
                x.norm_lp(f64::INFINITY),
            ];
            assert!(results.iter().all(|x| x.is_nan()), "{results:?} at {place}, {level}");
            assert!(single.min().unwrap().is_nan() && single.max().unwrap().is_nan());
        });
    }
}

#[test]
fn masks() {
    for (rows, cols) in SHAPES {
        let case = Case::new(scattered(rows, cols, 1));
        for limit in [-21.0, -20.0, 19.0, 20.0] {
            let count = case.table.entries.iter().filter(|&&x| x > limit).count();
            check_value!(case, |x| x.array().gt(limit).count(), count);
            check_value!(case, |x| x.array().gt(limit).any(), count > 0);
            check_value!(case, |x| x.array().gt(limit).all(), count == rows * cols);
        }
    }
}

#[test]
fn approximate_equality() {
    let case = Case::new(scattered(35, 3, 1));
    for place in [(0, 0), (34, 2)] {
        let near =
            Case::new(case.table.with(&|i, j, x| if (i, j) == place { x + 0.01 } else { x }));
        for (relative, absolute, wanted) in
            [(0.0, 0.02, true), (0.02, 0.0, true), (1e-4, 1e-3, false)]
        {
            check_value!(case, |x| x.approx_eq(near.view(1), relative, absolute), wanted);
        }
    }
    let close = |x: f64, y: f64| dmatrix![x].approx_eq(&dmatrix![y], 0.5, 0.5);
    assert!(close(f64::INFINITY, f64::INFINITY) && close(0.0, -0.0));
    assert!(
        !close(f64::NAN, f64::NAN)
            && !close(f64::INFINITY, f64::MAX)
            && !close(f64::MAX, -f64::MAX)
    );
    assert!(dmatrix![].approx_eq(&DMatrix::<f64>::zeros(0, 0), 0.0, 0.0));
}

#[test]
fn complex_entries() {
    let z = Complex::new;
    let (left, right) = (dmatrix![z(2.0, 1.0); z(0.0, -3.0)], dmatrix![z(1.0, -1.0); z(4.0, 2.0)]);
    assert_eq!(left.dot(&right), z(-5.0, 9.0));

    let (a, b) = (Case::new(complex(35, 3, 1)), Case::new(complex(35, 3, 2)));
    let dot: Complex<f64> = a.table.zip(&b.table, |x, y| x.conj() * y).entries.iter().sum();
    let squares = sum(&a.table.map(|z| z.norm_sqr()).entries);
    at_every_level(|_| {
        for layout in 0..4 {
            assert_eq!(a.view(layout).dot(b.view(0)), dot);
            assert_eq!(a.view(layout).norm(), squares.sqrt());
        }
    });
    assert_eq!(dmatrix![z(5e180, 12e180)].norm() / 1.3e181, 1.0);
}

#[test]
fn traces_and_scalars() {
    make_scratch();
    for side in [0, 1, 5, 35] {
        let (a, b) = (Case::new(scattered(side, side, 1)), Case::new(scattered(side, side, 2)));
        check_value!(a, |x| x.trace(), sum(&a.table.diagonal_at(0).entries));
        let product = a.table.times(&b.table);
        let wanted = sum(&product.diagonal_at(0).entries);
        at_every_level(|_| assert_eq!((a.view(1) * b.view(2)).trace(), wanted));
    }
    check_value!(Case::new(Table::new(1, 1, |_, _| 4.0)), |x| x.to_scalar(), 4.0);
}

#[test]
fn a_reduction_of_a_product_needs_only_the_scratch() {
    make_scratch();
    // The product would take 9 MB.
    let (a, c) = (DMatrix::filled(1060, 1, 2.0), DMatrix::filled(1060, 1060, 3.0));
    let usage = measure_allocations(|| {
        assert_eq!((&a * a.t() - &c).norm(), 1060.0);
        assert_eq!((&a * a.t()).trace(), 4240.0);
    });
    assert_eq!(usage.count, 0);
}

#[test]
fn cross_products_and_unit_vectors() {
    let case = Case::new(Table::new(3, 1, |i, _| [2.0, 3.0, 6.0][i]));
    for (k, wanted) in [-27.0, -4.0, 11.0].into_iter().enumerate() {
        check_value!(case, |v| v.cross(vector![-1.0, 4.0, -1.0])[k], wanted);
    }
    for scale in [1.0, 2f64.powi(1021), 5e-324] {
        let unit = (case.view(3) * scale).normalize().unwrap();
        assert!(unit.approx_eq(
            &dmatrix![2.0 / 7.0; 3.0 / 7.0; 6.0 / 7.0],
            2.0 * f64::EPSILON,
            0.0
        ));
    }
    assert_eq!(DMatrix::filled(4, 1, f64::MAX).normalize().unwrap(), DMatrix::filled(4, 1, 0.5));
    let refusal = |v: DMatrix<f64>| v.normalize().unwrap_err().kind();
    assert_eq!([dmatrix![0.0; -0.0], dmatrix![]].map(refusal), [ErrorKind::Degenerate; 2]);
    assert_eq!(
        [dmatrix![1.0; f64::NAN], dmatrix![f64::INFINITY]].map(refusal),
        [ErrorKind::NonFinite; 2]
    );
}
