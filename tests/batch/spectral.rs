//! The SVD and symmetric eigenvalues.

use exprmat::batch::{Batch, Element};
use exprmat::prelude::*;
use exprmat_tests::at_every_level;

use crate::common::*;

/// Random items, among which are ones of low rank, with repeated values, graded and far from 1.
fn items<T: Element, const N: usize>(len: usize) -> Vec<SMatrix<T, N, N>> {
    let mut items = random::<T, N, N>(len, 1);
    for (k, a) in items.iter_mut().enumerate() {
        let (old, one) = (*a, |yes: bool| real::<T>(f64::from(yes)));
        *a = SMatrix::<T, N, N>::from_fn(|i, j| match k % 16 {
            1 => T::zero(),
            2 => one(i == j),
            3 => old[(i, 0)] * old[(j, 0)],
            4 => old[(i, j)] * (T::max_value() / real(4.0)),
            5 => old[(i, j)] * T::min_positive_value(),
            6 => one(i == j) + old[(i, j)] * T::epsilon() * real(4.0),
            7 => old[(i, j)] * T::epsilon().powi((i + j) as i32),
            8 => T::one(),
            9 => old[(i, j)] * one(i > 0),
            10 => (old[(i, j)] * real(1.5)).round(),
            11 => -one(i + j == N - 1),
            12 => old[(i, j)] * T::epsilon().sqrt().powi((N - 1 - i) as i32),
            13 if k < 33 && (i, j) == (1, 0) => [T::nan(), T::infinity()][k / 16],
            _ => old[(i, j)],
        });
    }
    items
}

/// Checks that `a = u diag(values) vᵀ` with orthonormal factors, and the values against `single`.
fn check(a: &DMatrix<f64>, [u, values, v, single]: [DMatrix<f64>; 4], eps: f64, least: f64) {
    let (n, bound) = (a.nrows(), 12.0 * eps * a.norm().max(least));
    assert_near(&values, &single, bound);
    let scaled = DMatrix::from_fn(n, n, |i, j| u[(i, j)] * values[(j, 0)]);
    assert_near(&(scaled * v.t()).eval(), a, bound);
    for q in [u, v] {
        assert_near(&(q.t() * &q).eval(), &DMatrix::identity(n, n), 12.0 * eps);
    }
}

fn column(values: DVector<f64>) -> DMatrix<f64> {
    DMatrix::from_fn(values.len(), 1, |i, _| values[i])
}

macro_rules! agreement {
    ($($name:ident: $t:ty, $n:literal;)*) => {$(
        #[test]
        fn $name() {
            let (items, least) = (items::<$t, $n>(320), f64::from(<$t>::MIN_POSITIVE));
            let all = Batch::from_slice(&items);
            at_every_level(|_| {
                let ((svd, failed), (eigen, also_failed)) = (all.svd(), all.symmetric_eigen());
                assert_eq!([&failed, &also_failed], [&[13, 29]; 2]);
                let squares = [svd.u(), svd.v(), eigen.vectors()];
                let values = [svd.singular_values(), eigen.values()];
                for (k, &item) in items.iter().enumerate() {
                    if failed.contains(&k) {
                        assert!(squares.iter().all(|part| is_nan(part.get(k))));
                        assert!(values.iter().all(|part| is_nan(part.get(k))));
                        continue;
                    }
                    let [u, v, q] = squares.map(|part| wide(part.get(k).unwrap()));
                    let [s, w] = values.map(|part| wide(part.get(k).unwrap()));
                    assert!(s.as_slice().iter().rev().is_sorted() && w.as_slice().is_sorted());
                    let a = wide(item);
                    let single = column(a.singular_values().unwrap());
                    check(&a, [u, s, v, single], epsilon::<$t>(), least);
                    let a = DMatrix::from_fn($n, $n, |i, j| a[(i.max(j), i.min(j))]);
                    let single = column(a.symmetric_eigenvalues().unwrap());
                    check(&a, [q.clone(), w, q, single], epsilon::<$t>(), least);
                }
                for len in 0..=33 {
                    let first = Batch::from_slice(&items[..len]);
                    let ((svd, failed), (eigen, also_failed)) = (first.svd(), first.symmetric_eigen());
                    let expected: Vec<_> = [13, 29].into_iter().filter(|&k| k < len).collect();
                    assert_eq!([&failed, &also_failed], [&expected; 2]);
                    for (part, whole) in [svd.u(), svd.v(), eigen.vectors()].iter().zip(squares) {
                        assert_eq!(part.len(), len);
                        assert!((0..len).all(|k| failed.contains(&k) || part.get(k) == whole.get(k)));
                    }
                }
            });
        }
    )*};
}

agreement! {
    size_2_in_f32_agrees_with_single_matrices: f32, 2;
    size_3_in_f32_agrees_with_single_matrices: f32, 3;
    size_2_in_f64_agrees_with_single_matrices: f64, 2;
    size_3_in_f64_agrees_with_single_matrices: f64, 3;
}

#[test]
fn a_value_that_overflows_fails() {
    let a = Batch::filled(1, Matrix2::filled(f32::MAX));
    assert_eq!([a.svd().1, a.symmetric_eigen().1], [[0]; 2]);
}
