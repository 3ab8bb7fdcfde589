//! Large fixed sizes fit the stack of a default thread, in a debug build too.

use exprmat::Complex;
use exprmat::prelude::*;
use exprmat_tests::on_stack;

use crate::reference::narrow;

const N: usize = 100;
const DEFAULT: usize = 2048;

/// Runs each call as a user would write it, on a thread of its own.
macro_rules! fits {
    ($($call:expr;)*) => {$(
        on_stack(DEFAULT, || assert!($call, stringify!($call)));
    )*};
}

#[allow(clippy::op_ref, reason = "an operand by value is copied many times")]
fn check<T: Field>() {
    let diagonal = DVector::from_fn(N, |i, _| narrow::<T>((1.0 + i as f64).into()));
    let heap = diagonal.as_diagonal().eval();
    let (a, b) = (heap.into_fixed::<N, N>(), diagonal.into_fixed::<N, 1>());
    let is_ones = |x: SVector<T, N>| (x - SVector::<T, N>::ones()).norm() < narrow(1e-4.into());
    let two = T::one() + T::one();
    fits! {
        is_ones(a.lu().unwrap().solve(b));
        is_ones((&a * two).lu().unwrap().solve(&b * two));
        is_ones(a.cholesky().unwrap().solve(b));
        is_ones(a.ldlt().unwrap().solve(b));
        is_ones(a.solve(b).unwrap());
        a.inverse().is_ok_and(|inverse| inverse[(1, 1)] * two == T::one());
        is_ones(a.qr().solve(b).unwrap());
        is_ones(a.pivoted_qr().solve(b).unwrap());
        is_ones(a.least_squares(b).unwrap());
        a.symmetric_eigen().unwrap().values()[0] == narrow(1.0.into());
        a.log_determinant().0 == T::one();
        a.condition_estimate().unwrap() > narrow(99.0.into());
        a.rank().unwrap() == N;
    }
}

#[test]
fn a_fixed_real_matrix_of_side_100() {
    check::<f64>();
}

#[test]
fn a_fixed_complex_matrix_of_side_100() {
    check::<Complex<f32>>();
}
