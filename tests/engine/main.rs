//! The engine against a naive model: values, plans, allocations and refusals.

mod broadcasts;
mod cases;
mod closures;
mod entrywise;
mod explained;
mod large;
mod levels;
mod memory;
mod placement;
mod plans;
mod products;
mod refusals;
mod rounding;
mod sizes;
mod threads;
mod work;

use exprmat::prelude::*;
use exprmat_tests::property::Sample;

/// Small integers with no period that a tile or a block shares.
fn pattern<T: Sample>(rows: usize, cols: usize) -> DMatrix<T> {
    DMatrix::from_fn(rows, cols, |i, j| T::of(((3 * i + 5 * j + i / 11 + j / 13) % 7) as i32 - 3))
}
