//! Symmetric eigenvalues and the SVD by way of a tridiagonal or bidiagonal form, as in LAPACK.
//!
//! These methods are for the built-in floats. Their errors are small beside the norm of the matrix.

mod basis;
mod bidiagonal;
mod bidiagonalise;
mod divide;
mod drivers;
mod lanes;
mod merge;
mod pending;
mod secular;
#[cfg(all(test, feature = "std"))]
mod tests;
mod tridiagonal;
mod tridiagonalise;

use core::cmp::Ordering;
use core::ops::Range;

pub(super) use drivers::{eigen, singular};
use expr_eval::blocks::try_with_slice;
use expr_eval::memory::Home;
use expr_storage::{Real, Scalar};

use crate::Error;
use crate::linalg::support::error::{DECOMPOSE, SolveError};
use crate::linalg::support::scalars::greater;

/// The average number of sweeps for each value at which an iteration gives up. Two are usual.
const MOST_SWEEPS: usize = 60;

struct NoConvergence;

type Outcome = Result<(), NoConvergence>;

impl From<NoConvergence> for Error {
    fn from(_: NoConvergence) -> Self {
        SolveError::NoConvergence { verb: DECOMPOSE }.into()
    }
}

/// Lends `f` a slice of `len` zeros.
fn with_room<T: Scalar>(
    len: usize,
    home: Home,
    f: &mut dyn FnMut(&mut [T]) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut result = Ok(());
    try_with_slice(len, T::zero(), home, &mut |room| result = f(room))?;
    result
}

/// The size of the entries that can be dropped from the matrix with the diagonals `d` and `e`.
fn tolerance<R: Real>(d: &[R], e: &[R]) -> R {
    let largest = |x: &[R]| x.iter().fold(R::zero(), |known, x| greater(x.abs(), known));
    greater(largest(d), largest(e)) * R::epsilon()
}

fn compare<R: Real>(a: R, b: R) -> Ordering {
    a.partial_cmp(&b).expect("the values are finite")
}

/// Sweeps the last block of the matrix with the diagonals `d` and `e` in which no entry of `e` is
/// within `tolerance`, until there is none. `sweep` also gets the index at which the block starts.
///
/// A rounded shift cannot part values that are a few roundings apart. So while a block stalls, its
/// tolerance is multiplied by `growth`, a few times at most.
#[inline(always)]
fn iterate<R: Real>(
    d: &mut [R],
    e: &mut [R],
    (tolerance, growth): (R, R),
    mut sweep: impl FnMut(usize, &mut [R], &mut [R]),
) -> Outcome {
    const STALLED: Range<usize> = 5..10;
    let (mut last, mut limit, mut sweeps) = (e.len(), tolerance, 0);
    for _ in 0..MOST_SWEEPS * d.len() {
        while last > 0 && e[last - 1].abs() <= limit {
            (last, limit, sweeps) = (last - 1, tolerance, 0);
        }
        if last == 0 {
            return Ok(());
        }
        let first = e[..last].iter().rposition(|e| e.abs() <= limit).map_or(0, |k| k + 1);
        if first > 0 {
            e[first - 1] = R::zero();
        }
        sweep(first, &mut d[first..=last], &mut e[first..last]);
        sweeps += 1;
        if STALLED.contains(&sweeps) {
            limit = limit * growth;
        }
    }
    Err(NoConvergence)
}
