use exprmat::prelude::*;

use crate::sample::{Any, assert_entries, real, sample, shapes, sum};

pub fn folds<T: Real>() {
    for (rows, cols) in shapes() {
        let (a, b): (Any<T>, Any<T>) = (sample(rows, cols, 3), sample(rows, cols, 4));
        let (x, y) = (a.as_slice(), b.as_slice());
        assert_eq!(a.sum(), sum(x.len(), |k| x[k]));
        assert_eq!(a.dot(&b), sum(x.len(), |k| x[k] * y[k]));
        assert_eq!((&a - &b).norm(), sum(x.len(), |k| (x[k] - y[k]).powi(2)).sqrt());
        assert_eq!(a.max(), x.iter().copied().reduce(T::max));
        assert_eq!(a.argmin().map(|index| a[index]), x.iter().copied().reduce(T::min));
        assert_entries(a.colwise().sum().eval(), (1, cols), &|_, j| sum(rows, |i| a[(i, j)]));
        assert_entries(a.rowwise().sum().eval(), (rows, 1), &|i, _| sum(cols, |j| a[(i, j)]));
    }
}

/// Each instruction set has its own rule for the larger of a number and NaN.
pub fn nan_in_every_lane<T: Real>() {
    let clean = Any::<T>::from_fn(19, 2, |i, j| real((i + j) as f64));
    for k in 0..clean.len() {
        let mut a = clean.view().eval();
        a.as_mut_slice()[k] = T::nan();
        assert!(a.max().unwrap().is_nan() && a.min().unwrap().is_nan(), "NaN at {k}");
        for found in [a.cwise_max(&clean).eval(), clean.cwise_max(&a).eval()] {
            assert!(found.iter().enumerate().all(|(at, x)| x.is_nan() == (at == k)), "NaN at {k}");
        }
    }
}
