use exprmat::prelude::*;

use crate::sample::{Any, Size, integer, real, sample, sum};

/// Symmetric and diagonally dominant, so its condition number is at most 3.
fn definite<T: Real, N: Dim>(n: usize) -> Matrix<T, N, N> {
    let entry = |i: usize, j: usize| match i == j {
        true => 12.0 * n as f64,
        false => integer(i.min(j), i.max(j), 11).into(),
    };
    Matrix::from_shape_fn(n, n, |i, j| real(entry(i, j)))
}

#[track_caller]
fn assert_close<T: Real>(found: &[T], expected: &[T], n: usize) {
    let largest = expected.iter().fold(T::zero(), |largest, x| largest.max(x.abs()));
    let tolerance = real::<T>(16.0 * n as f64) * T::epsilon() * largest;
    assert_eq!(found.len(), expected.len());
    for (&found, &expected) in found.iter().zip(expected) {
        assert!((found - expected).abs() <= tolerance, "{found:?} for {expected:?} at size {n}");
    }
}

pub fn run_time_sizes() {
    for n in [5, 19].into_iter().chain(cfg!(feature = "std").then_some(70)) {
        let (a, x): (_, Any<f64>) = (definite::<f64, Size>(n), sample(n, 3, 12));
        let b = Any::from_fn(n, 3, |i, j| sum(n, |k| a[(i, k)] * x[(k, j)]));
        let pivoted = a.reverse_rows().solve(b.reverse_rows()).unwrap();
        assert_close(pivoted.as_slice(), x.as_slice(), n);
        assert_close(a.cholesky().unwrap().solve(&b).as_slice(), x.as_slice(), n);
        assert_close(a.least_squares(&b).unwrap().as_slice(), x.as_slice(), n);
    }
}

/// The singular values of a definite matrix are its eigenvalues, and add up to its trace.
pub fn spectra() {
    let n = 9;
    let a = definite::<f64, Size>(n);
    let (singular, eigen) =
        (a.svd().unwrap().singular_values(), a.symmetric_eigen().unwrap().values());
    assert_close(singular.reverse_rows().eval().as_slice(), eigen.as_slice(), n);
    assert_close(&[sum(n, |k| eigen[k])], &[sum(n, |k| a[(k, k)])], n);
}

pub fn fixed<T: Real>() {
    let a: Matrix4<T> = definite::<T, U4>(4).reverse_rows().eval();
    let inverse = a.inverse().unwrap();
    let product = Matrix4::from_fn(|i, j| sum(4, |k| a[(i, k)] * inverse[(k, j)]));
    assert_close(product.as_slice(), Matrix4::identity().as_slice(), 4);
}
