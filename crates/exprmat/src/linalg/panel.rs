//! Loops down the columns of a panel: a block of at most [`SMALL`] columns and any height.
//!
//! They take rows in runs of that length, which the compiler keeps in vectors.

// The inner loops run over the lanes of vectors, where an index reads better than an iterator.
#![allow(clippy::needless_range_loop)]

use core::hint::black_box;
use core::ops::Range;
use core::slice::ChunksExact;

use expr_eval::simd::Arithmetic;
use expr_storage::Field;
use num_traits::Zero;

use super::blocking::SMALL;
use super::pivots::{greater, largest, magnitude};

/// The rows that a panel works on from `top` down, in columns of `height` of which `n` count.
/// Running on into the padding leaves no short run.
#[inline(always)]
pub(super) fn panel_rows((height, n): (usize, usize), top: usize) -> Range<usize> {
    top..n.next_multiple_of(SMALL).min(height)
}

/// Subtracts each column `k` of `done`, from row `first` on and times `factors[k]`, from `target`.
/// Gives the largest magnitude in the result that is not NaN.
#[inline(always)]
pub(super) fn subtract_columns<T: Field>(
    target: &mut [T],
    (done, mut first): (ChunksExact<'_, T>, usize),
    factors: impl Iterator<Item = T> + Clone,
    ops: Arithmetic,
) -> T::Real {
    let terms = done.zip(factors);
    let mut most = [T::Real::zero(); SMALL];
    let (runs, odd) = target.as_chunks_mut::<SMALL>();
    for run in runs {
        let mut sums = *run;
        for (earlier, factor) in terms.clone() {
            let earlier = &earlier[first..][..SMALL];
            for i in 0..SMALL {
                sums[i] = ops.mul_sub_from(earlier[i], factor, sums[i]);
            }
        }
        for i in 0..SMALL {
            most[i] = greater(magnitude(sums[i]), most[i]);
        }
        (*run, first) = (sums, first + SMALL);
    }
    for width in [4, 2, 1] {
        for i in 0..width {
            most[i] = greater(most[i + width], most[i]);
        }
    }
    let mut most = most[0];
    for (i, entry) in odd.iter_mut().enumerate() {
        for (earlier, factor) in terms.clone() {
            *entry = ops.mul_sub_from(earlier[first + i], factor, *entry);
        }
        most = greater(magnitude(*entry), most);
    }
    most
}

/// Replaces each entry with `f` of it.
#[inline(always)]
pub(super) fn map_column<T: Field>(column: &mut [T], f: impl Fn(T) -> T) {
    let (runs, odd) = column.as_chunks_mut::<SMALL>();
    for run in runs {
        // Keeps the compiler from vectorising across runs, which takes many shuffles.
        black_box(());
        for i in 0..SMALL {
            run[i] = f(run[i]);
        }
    }
    odd.iter_mut().for_each(|entry| *entry = f(*entry));
}

/// The index of the first entry whose magnitude is `most`, which must be the largest.
#[inline(always)]
pub(super) fn position<T: Field>(column: &[T], most: T::Real) -> usize {
    let (runs, odd) = column.as_chunks::<SMALL>();
    for (index, run) in runs.iter().enumerate() {
        let mut found = [false; SMALL];
        for i in 0..SMALL {
            found[i] = magnitude(run[i]) == most;
        }
        let found = u64::from_le_bytes(black_box(found).map(u8::from));
        if found != 0 {
            return index * SMALL + found.trailing_zeros() as usize / 8;
        }
    }
    runs.len() * SMALL + largest(odd).0
}
