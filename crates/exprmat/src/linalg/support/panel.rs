//! Loops down the columns of a panel: a block of at most [`SMALL`] columns and any height.
//!
//! They take [`SMALL`] rows at a time, which the compiler keeps in SIMD registers.

// The inner loops run over the lanes of vectors, where an index reads better than an iterator.
#![allow(clippy::needless_range_loop)]

use core::hint::black_box;
use core::ops::Range;
use core::slice::ChunksExact;

use expr_eval::simd::Arithmetic;
use expr_storage::Field;
use num_traits::Zero;

use super::scalars::{greater, magnitude};
use super::sizes::SMALL;

/// The rows that a panel works on from `top` down, in columns of `height` of which `n` count.
/// They reach into the padding, so that the loops have no remainder.
#[inline(always)]
pub fn panel_rows((height, n): (usize, usize), top: usize) -> Range<usize> {
    top..n.next_multiple_of(SMALL).min(height)
}

/// Subtracts each column `k` of `done`, from row `first` on and times `factors[k]`, from `target`.
/// Gives the largest magnitude in the result that is not NaN.
#[inline(always)]
pub fn subtract_columns<T: Field>(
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
pub fn map_column<T: Field>(column: &mut [T], f: impl Fn(T) -> T) {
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

/// The index of the first entry whose magnitude is `size`, which one must have.
#[inline(always)]
pub fn position<T: Field>(column: &[T], size: T::Real) -> usize {
    let has_size = |entry: &T| magnitude(*entry) == size;
    let misses = |run: &&[T; SMALL]| !run.iter().fold(false, |any, entry| any | has_size(entry));
    let first = column.as_chunks().0.iter().take_while(misses).count() * SMALL;
    first + column[first..].iter().position(has_size).expect("the size is that of an entry")
}

/// The columns of `height` in `a`. Unlike `chunks_exact_mut`, it starts with no division.
#[inline(always)]
pub fn each_column<T>(mut a: &mut [T], height: usize) -> impl Iterator<Item = &mut [T]> {
    core::iter::from_fn(move || a.split_off_mut(..height))
}

/// Covers a range of rows with runs of 1, 2, 4 and then 8, and calls a function whose last parameter
/// is that length. The runs of 8 keep their places as the range shrinks from the top, so their loads
/// match earlier stores.
macro_rules! in_runs {
    ($rows:expr, |$first:ident| $function:ident::<$t:ty>($($argument:expr),*)) => {{
        let core::ops::Range { start: mut $first, end } = $rows;
        if (end - $first) & 1 != 0 {
            $function::<$t, 1>($($argument),*);
            $first += 1;
        }
        if (end - $first) & 2 != 0 {
            $function::<$t, 2>($($argument),*);
            $first += 2;
        }
        if (end - $first) & 4 != 0 {
            $function::<$t, 4>($($argument),*);
            $first += 4;
        }
        while $first < end {
            $function::<$t, 8>($($argument),*);
            $first += 8;
        }
    }};
}
pub(crate) use in_runs;
