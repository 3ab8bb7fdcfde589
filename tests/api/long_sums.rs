//! A sum of 100 terms compiles under the default recursion limit, and runs on a small stack.

use exprmat::prelude::*;
use exprmat_tests::{count_allocations, on_stack};

/// The KiB of stack that the main thread has on Windows.
const STACK: usize = 1024;

macro_rules! hundred_times {
    ($term:expr) => {
        hundred_times!(@sum $term; + + + + + + + + + + + + + + + + + + + + + + + + + + + + + + + + +
            + + + + + + + + + + + + + + + + + + + + + + + + + + + + + + + + +
            + + + + + + + + + + + + + + + + + + + + + + + + + + + + + + + + +)
    };
    (@sum $term:expr; $($plus:tt)*) => { $term $($plus $term)* };
}

#[test]
fn dynamic_terms_are_one_pass() {
    let (a, mut sum) = (DMatrix::from_fn(5, 7, |i, j| (i + 10 * j) as f64), DMatrix::zeros(5, 7));
    on_stack(STACK, || assert_eq!(count_allocations(|| sum.assign(hundred_times!(&a))), 0));
    assert_eq!(sum, (&a * 100.0).eval());
}

#[test]
fn array_terms_are_reduced() {
    let a = DMatrix::<f64>::ones(5, 7);
    on_stack(STACK, || assert_eq!(hundred_times!(a.array()).sum(), 3500.0));
}

#[test]
fn fixed_terms_by_value() {
    let m = matrix![1, 2; 3, 4];
    on_stack(STACK, || assert_eq!(hundred_times!(m).eval(), matrix![100, 200; 300, 400]));
}
