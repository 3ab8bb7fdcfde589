//! The reductions by panels, which start at small sizes in these tests.

use expr_storage::Field;
use num_complex::Complex;
use num_traits::Float;

use crate::linalg::support::scalars::{real, scattered};
use crate::prelude::*;

fn check<T: Field>(rows: usize, n: usize) {
    let entry = |at: usize| T::from_parts(scattered(2 * at), scattered(2 * at + 1));
    let a = DMatrix::from_fn(rows, n, |i, j| entry(i + j * rows));
    let assert_maps = |a: &DMatrix<T>, u: DMatrix<T>, values: &[T::Real], v: DMatrix<T>| {
        let images = DMatrix::from_fn(u.nrows(), n, |i, j| u[(i, j)].times_real(values[j]));
        let residual = (&images * v.adjoint() - a).norm();
        assert!(residual <= a.norm() * T::Real::epsilon() * real(n as f64), "{residual:?}");
    };
    let svd = a.svd().unwrap();
    assert_maps(&a, svd.u(), svd.singular_values().as_slice(), svd.v());
    let a = (a.rows(..n) + a.rows(..n).adjoint()).eval();
    let eigen = a.symmetric_eigen().unwrap();
    assert_maps(&a, eigen.vectors(), eigen.values().as_slice(), eigen.vectors());
}

#[test]
fn panels_hand_over_to_single_steps() {
    check::<f32>(43, 43);
    check::<f64>(61, 38);
    check::<Complex<f32>>(21, 21);
    check::<Complex<f64>>(45, 41);
}
