//! Solves, inverses, determinants and Cholesky factors.

use exprmat::batch::{Batch, Element};
use exprmat::prelude::*;
use exprmat_tests::at_every_level;

use crate::common::*;

/// Changes some items into singular, non-finite, badly scaled and nearly singular ones, and ones
/// that need a pivot.
fn degenerate<T: Element, const N: usize>(items: &mut [SMatrix<T, N, N>]) {
    let (last, far) = (N - 1, T::max_value().powf(real(0.7)));
    for (k, a) in items.iter_mut().enumerate() {
        match k % 17 {
            1 => a.fill(T::zero()),
            2 => a[(0, 0)] = T::zero(),
            4 => a[(last, 0)] = T::nan(),
            5 => a.as_mut_slice().iter_mut().for_each(|x| *x = *x * far),
            7 => a[(last, last)] = T::infinity(),
            8 if N > 1 => (0..N).for_each(|j| a[(last, j)] = a[(0, j)]),
            10 => a.as_mut_slice().iter_mut().for_each(|x| *x = *x / far),
            11 => a[(0, last)] = T::neg_infinity(),
            13 => (0..N).for_each(|j| a[(last, j)] = a[(0, j)] + a[(last, j)] / real(200.0)),
            15 => *a = SMatrix::<T, N, N>::from_fn(|i, j| real(f64::from(i + j == last))),
            _ => {}
        }
    }
}

/// What single matrices give for an item, if they succeed, and the bound on the error.
type Expected = Option<(DMatrix<f64>, f64)>;

fn expected<T: Element, const N: usize, const M: usize>(
    a: &SMatrix<T, N, N>,
    x: Result<DMatrix<T>, exprmat::Error>,
) -> Expected {
    let x = wide(SMatrix::<T, N, M>::from_fn({
        let x = x.ok()?;
        move |i, j| x[(i, j)]
    }));
    let bound = 8.0 * epsilon::<T>() * wide(*a).condition_estimate().unwrap() * x.norm();
    Some((x, bound))
}

#[track_caller]
fn agrees<T: Element, const N: usize, const M: usize>(
    (x, failed): (Batch<T, N, M>, Vec<usize>),
    expected: &[Expected],
) {
    let refused: Vec<_> = (0..expected.len()).filter(|&k| expected[k].is_none()).collect();
    assert_eq!((x.len(), failed), (expected.len(), refused));
    for (k, expected) in expected.iter().enumerate() {
        match expected {
            Some((expected, bound)) => assert_near(&wide(x.get(k).unwrap()), expected, *bound),
            None => assert!(is_nan(x.get(k))),
        }
    }
}

fn dynamic<T: Element, const R: usize, const C: usize>(m: &SMatrix<T, R, C>) -> DMatrix<T> {
    DMatrix::from_fn(R, C, |i, j| m[(i, j)])
}

fn general<T: Element, const N: usize>() {
    let (mut a, mut b) = (random::<T, N, N>(33, 1), random::<T, N, 2>(33, 2));
    degenerate(&mut a);
    b[9][(0, 1)] = T::nan();
    let solve = |(a, b)| expected::<T, N, 2>(a, dynamic(a).solve(dynamic(b)));
    let solutions: Vec<_> = a.iter().zip(&b).map(solve).collect();
    let inverses: Vec<_> = a.iter().map(|a| expected::<T, N, N>(a, dynamic(a).inverse())).collect();
    let determinants: Vec<_> = a.iter().map(|a| dynamic(a).determinant()).collect();
    everywhere(|len| {
        let batch = Batch::from_slice(&a[..len]);
        agrees(batch.solve(Batch::from_slice(&b[..len])), &solutions[..len]);
        agrees(batch.inverse(), &inverses[..len]);
        let found = batch.determinant();
        assert_eq!(found.len(), len);
        for (k, (found, &single)) in found.iter().zip(&determinants).enumerate() {
            let found = found[0];
            if a[k].as_slice().iter().all(|x| x.is_finite()) {
                let slack = T::epsilon() * real(16.0) * single.abs().max(T::one());
                assert!(found == single || (found - single).abs() <= slack, "{k}: {found:?}");
            } else {
                assert!(!found.is_finite(), "{k}: {found:?}");
            }
        }
    });
}

#[test]
fn elimination_agrees_with_single_matrices() {
    general::<f32, 1>();
    general::<f32, 2>();
    general::<f32, 3>();
    general::<f64, 3>();
    general::<f32, 4>();
    general::<f64, 4>();
    general::<f32, 7>();
}

fn definite<T: Element, const N: usize>() {
    let (mut a, mut b) = (random::<T, N, N>(33, 1), random::<T, N, 1>(33, 2));
    for (k, a) in a.iter_mut().enumerate() {
        (0..N).for_each(|i| a[(i, i)] = real(N as f64));
        match k % 11 {
            1 => a[(N - 1, N - 1)] = -T::one(),
            3 => a.fill(T::one()),
            4 => a[(N - 1, 0)] = T::nan(),
            6 => a[(0, 0)] = T::infinity(),
            7 => *a *= T::max_value() / real(64.0),
            8 => *a *= T::min_positive_value() * real(1024.0),
            9 => a.fill(T::zero()),
            _ => {}
        }
        a[(0, N - 1)] = T::nan();
    }
    b[2][0] = T::infinity();
    let (mut factors, mut solutions) = (Vec::new(), Vec::new());
    for (a, b) in a.iter().zip(&b) {
        let full = SMatrix::<T, N, N>::from_fn(|i, j| a[(i.max(j), i.min(j))]);
        let cholesky = || dynamic(&full).cholesky();
        factors.push(expected::<T, N, N>(&full, cholesky().map(|factor| factor.l().eval())));
        let x = expected::<T, N, 1>(&full, cholesky().map(|factor| factor.solve(dynamic(b))));
        solutions.push(x.filter(|(x, _)| x.norm().is_finite()));
    }
    everywhere(|len| {
        let batch = Batch::from_slice(&a[..len]);
        agrees(batch.cholesky(), &factors[..len]);
        agrees(batch.cholesky_solve(Batch::from_slice(&b[..len])), &solutions[..len]);
    });
}

#[test]
fn cholesky_agrees_with_single_matrices() {
    definite::<f64, 3>();
    definite::<f32, 6>();
}

#[test]
fn a_pivot_is_lost_to_rounding_and_not_to_scale() {
    let tenths = matrix![0.1, 0.2, 0.3; 0.4, 0.5, 0.6; 0.7, 0.8, 0.9];
    let diagonal = |x, y, z| matrix![x, 0.0, 0.0; 0.0, y, 0.0; 0.0, 0.0, z];
    let (far, near) = (2f64.powi(700), 2f64.powi(-700));
    let a = Batch::from_slice(&[tenths, diagonal(far, far, near), diagonal(1.0, 1.0, 1e-310)]);
    at_every_level(|_| {
        let (inverse, failed) = a.inverse();
        assert_eq!((inverse.get(1), failed), (Some(diagonal(near, near, far)), vec![0, 2]));
        assert_eq!(a.determinant().get(1), Some(matrix![far]));
    });
}

#[test]
fn an_item_does_not_depend_on_its_neighbours() {
    let mut a = random::<f32, 3, 3>(34, 5);
    degenerate(&mut a);
    let results = |a: &[Matrix3<f32>], k: usize| {
        let a = Batch::from_slice(a);
        let (svd, eigen) = (a.svd().0, a.symmetric_eigen().0);
        let parts = [&a.inverse().0, svd.u(), svd.v(), eigen.vectors(), &a.normalize_or_zero()];
        // Adding zero drops the sign of a zero.
        let entries = parts.map(|part| part.get(k).unwrap().map(|x| x + 0.0).eval());
        format!("{entries:?} {:?}", a.determinant().get(k))
    };
    at_every_level(|_| (0..34).for_each(|k| assert_eq!(results(&a, k), results(&a[k..=k], 0))));
}

#[test]
fn items_that_were_cut_off_are_not_listed() {
    let mut a = Batch::<f64, 3, 3>::zeros(8);
    a.set(0, Matrix3::identity());
    a.truncate(2);
    assert_eq!([a.inverse().1, a.cholesky().1], [[1]; 2]);
}

/// Small whole numbers are often singular or semidefinite, and rounding decides whether that shows.
fn refuses_what_single_matrices_do<const N: usize>() {
    let (a, batch) = whole::<f32, N, N>(1500, 7);
    let dependent = |a: &SMatrix<f32, N, N>| {
        let combined = |j| 3.0 * a[(1, j)] - a[(0, j)];
        SMatrix::<f32, N, N>::from_fn(|i, j| if i == N - 1 { combined(j) } else { a[(i, j)] })
    };
    let singular: Vec<_> = a.iter().map(dependent).collect();
    let refused = |items: &[SMatrix<f32, N, N>], fails: fn(DMatrix<f32>) -> bool| {
        (0..items.len()).filter(|&k| fails(dynamic(&items[k]))).collect::<Vec<_>>()
    };
    let singular_batch = Batch::from_slice(&singular);
    let gram = (&singular_batch * singular_batch.t()).eval();
    let lu = [refused(&a, |a| a.lu().is_err()), refused(&singular, |a| a.lu().is_err())];
    let cholesky = refused(&gram.to_vec(), |a| a.cholesky().is_err());
    assert!(lu[1].len() > 1400 && cholesky.len() > 1000);
    at_every_level(|_| {
        let ones = SVector::<f32, N>::ones();
        assert_eq!([batch.solve(ones).1, singular_batch.solve(ones).1], lu);
        assert_eq!([batch.inverse().1, singular_batch.inverse().1], lu);
        assert_eq!(gram.cholesky().1, cholesky);
    });
}

#[test]
fn singular_whole_numbers_fail_as_single_matrices_do() {
    refuses_what_single_matrices_do::<3>();
    refuses_what_single_matrices_do::<4>();
}
