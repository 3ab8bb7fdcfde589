//! With too little memory, a call that returns a `Result` gives `TooLarge` and changes no argument.
//!
//! It is a target of its own because it replaces the allocator.

mod allocator;
mod expressions;
mod linalg;
mod sparse;
mod tensors;

use allocator::{Shortage, during};
use exprmat::prelude::*;
use exprmat::{Error, ErrorKind};

/// Refuses each allocation of `call` in turn: first that one alone, and then all from it on. The
/// call may still succeed, by a way that needs less memory. Returns how many times it did not.
#[track_caller]
fn refusals<R>(mut call: impl FnMut() -> Result<R, Error>) -> usize {
    let mut refusals = 0;
    for shortage in [Shortage::Only, Shortage::From] {
        for index in 0.. {
            exprmat::release_scratch();
            match during(shortage(index), || call().map(drop)) {
                (Ok(()), false) => break,
                (Ok(()), true) => {}
                (Err(error), was_short) => {
                    assert!(was_short && error.kind() == ErrorKind::TooLarge, "{error:?}");
                    refusals += 1;
                }
            }
        }
    }
    refusals
}

macro_rules! each_refuses {
    ($($call:expr;)*) => { $(assert!($crate::refusals(|| $call) > 0, stringify!($call));)* };
}
use each_refuses;

fn number<T: Field>(x: f64) -> T {
    T::from_real(exprmat::num_traits::cast(x).unwrap())
}

/// A well-conditioned matrix, which is positive definite if it is square.
fn sample<T: Field>(rows: usize, cols: usize) -> DMatrix<T> {
    DMatrix::from_fn(rows, cols, |i, j| number(f64::from(i == j) + 1.0 / (1 + i + j) as f64))
}
