//! Batches and sorting, which compare, select and transpose the lanes of vectors.

use exprmat::batch::{Batch, Element};
use exprmat::prelude::*;

/// Every third item is singular, and the others need a pivot.
pub fn batches<T: Element>() {
    let number = |value: usize| T::from(value).unwrap();
    let item = |k: usize| matrix![T::zero(), number(k % 3); number(4), number(k)];
    let items: Vec<_> = (0..37).map(item).collect();
    let batch = Batch::from_slice(&items);
    let (x, failed) = batch.solve((&batch * vector![number(3), number(5)]).eval());
    assert!(failed.into_iter().eq((0..37).step_by(3)));
    for (k, x) in x.to_vec().into_iter().enumerate() {
        assert!(if k % 3 == 0 { x.x.is_nan() } else { x == vector![number(3), number(5)] });
    }
}

pub fn sorting<T: Real>() {
    for len in [7, 61, 503] {
        let number = |value: usize| T::from(value).unwrap();
        let shuffled = DVector::from_fn(len, |i, _| number(i * 5 % len));
        assert!(shuffled.sorted() == DVector::from_fn(len, |i, _| number(i)));
    }
}
