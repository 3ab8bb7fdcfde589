//! Items to test on, and ways to compare them.

use exprmat::batch::{Batch, Element};
use exprmat::prelude::*;
use exprmat_tests::at_every_level;

/// Runs `check` at every SIMD level, for every length up to two blocks and one item.
pub fn everywhere(check: impl Fn(usize)) {
    at_every_level(|_| (0..=33).for_each(&check));
}

pub fn real<T: Element>(value: f64) -> T {
    T::from(value).unwrap()
}

/// Entries between -1 and 1.
pub fn random<T: Element, const R: usize, const C: usize>(
    len: usize,
    seed: u64,
) -> Vec<SMatrix<T, R, C>> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..len).map(|_| SMatrix::<T, R, C>::from_fn(|_, _| real(2.0 * rng.f64() - 1.0))).collect()
}

/// Small whole numbers, whose sums and products are exact in any order.
pub fn whole<T: Element, const R: usize, const C: usize>(
    len: usize,
    seed: u64,
) -> (Vec<SMatrix<T, R, C>>, Batch<T, R, C>) {
    let mut items = random::<T, R, C>(len, seed);
    items.iter_mut().flat_map(|m| m.as_mut_slice()).for_each(|x| *x = (*x * real(4.0)).round());
    let batch = Batch::from_slice(&items);
    (items, batch)
}

/// The matrix in `f64` with run-time sizes, so that the checks are compiled once.
pub fn wide<T: Element, const R: usize, const C: usize>(m: SMatrix<T, R, C>) -> DMatrix<f64> {
    DMatrix::from_fn(R, C, |i, j| m[(i, j)].to_f64().unwrap())
}

pub fn epsilon<T: Element>() -> f64 {
    T::epsilon().to_f64().unwrap()
}

pub fn is_nan<T: Element, const R: usize, const C: usize>(m: Option<SMatrix<T, R, C>>) -> bool {
    m.unwrap().as_slice().iter().all(|x| x.is_nan())
}

#[track_caller]
pub fn assert_near(found: &DMatrix<f64>, expected: &DMatrix<f64>, bound: f64) {
    let error = (found - expected).norm();
    assert!(error <= bound, "{found:?} is {error:e} from {expected:?}, over {bound:e}");
}
