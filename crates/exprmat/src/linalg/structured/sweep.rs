//! Solves a stored triangle for one right side, in the pass that measures its columns.
//!
//! With one right side, reading the triangle is all the cost, so a second pass would double it.

// The inner loops run over the lanes of vectors, where an index reads better than an iterator.
#![allow(clippy::needless_range_loop)]

use expr_eval::blocks::try_with_slice;
use expr_eval::memory::Home;
use expr_eval::simd::{Arithmetic, vectorized};
use expr_storage::{Field, View};
use num_traits::Zero;

use super::guard::{is_sound_triangle, with_sizes};
use crate::linalg::support::blocks::block;
use crate::linalg::support::finite::are_finite;
use crate::linalg::support::scalars::{greater, magnitude};
use crate::linalg::triangular::Triangle;
use crate::linalg::triangular::substitution::over;

/// Replaces `b` with the solution and returns true, if LU surely accepts `a` and the solution is
/// finite. The columns of `a` must be adjacent entries, with zeros outside `triangle`.
#[inline(never)]
pub(super) fn solve_column<T: Field>(
    a: View<'_, T>,
    triangle: Triangle,
    b: &mut [T],
    home: Home,
) -> bool {
    let mut is_done = false;
    let _ = try_with_slice(b.len(), T::zero(), home, &mut |x| {
        x.copy_from_slice(b);
        is_done = with_sizes::<T>(x.len(), home, &mut |sizes| {
            sweep(a, triangle.lower, x, sizes);
            // Each entry off the diagonal has been multiplied into `x`, so one that is not finite
            // shows there.
            are_finite(x) && is_sound_triangle(a, triangle, sizes, home)
        });
        if is_done {
            b.copy_from_slice(x);
        }
    });
    is_done
}

/// Substitutes, and sets `sizes` to the largest magnitude in each column.
fn sweep<T: Field>(a: View<'_, T>, lower: bool, x: &mut [T], sizes: &mut [T::Real]) {
    const GROUP: usize = 4;
    let n = x.len();
    vectorized(
        #[inline(always)]
        move |ops| {
            let first = |done: usize, len: usize| if lower { done } else { n - done - len };
            for group in 0..n / GROUP {
                take_columns::<T, GROUP>(a, (lower, first(group * GROUP, GROUP)), x, sizes, ops);
            }
            for done in n - n % GROUP..n {
                take_columns::<T, 1>(a, (lower, first(done, 1)), x, sizes, ops);
            }
        },
    );
}

/// Solves `W` rows from `first` on, and subtracts their columns from the rows that are still open.
#[inline(always)]
fn take_columns<T: Field, const W: usize>(
    a: View<'_, T>,
    (lower, first): (bool, usize),
    x: &mut [T],
    sizes: &mut [T::Real],
    ops: Arithmetic,
) {
    const RUN: usize = 8;
    let (n, mut columns) = (x.len(), [&[][..]; W]);
    for k in 0..W {
        columns[k] = a.through(block(0, first + k, n, 1)).as_slice().expect("adjacent entries");
    }
    let (mut known, mut most) = ([T::zero(); W], [[T::Real::zero(); RUN]; W]);
    known.copy_from_slice(&x[first..][..W]);
    let sizes = &mut sizes[first..][..W];
    for step in 0..W {
        let k = if lower { step } else { W - 1 - step };
        let corner = &columns[k][first..][..W];
        (known[k], sizes[k]) = (over(known[k], corner[k]), magnitude(corner[k]));
        for i in if lower { k + 1..W } else { 0..k } {
            known[i] = ops.mul_sub_from(corner[i], known[k], known[i]);
            sizes[k] = greater(magnitude(corner[i]), sizes[k]);
        }
    }
    x[first..][..W].copy_from_slice(&known);

    let open = if lower { first + W..n } else { 0..first };
    let (runs, odd) = x[open.clone()].as_chunks_mut::<RUN>();
    let mut parts = [&[][..]; W];
    for k in 0..W {
        parts[k] = &columns[k][open.clone()].as_chunks::<RUN>().0[..runs.len()];
    }
    for index in 0..runs.len() {
        // Keeps the compiler from vectorising across runs, which takes many shuffles.
        core::hint::black_box(());
        let mut sums = runs[index];
        for k in 0..W {
            let run = parts[k][index];
            for i in 0..RUN {
                sums[i] = ops.mul_sub_from(run[i], known[k], sums[i]);
                most[k][i] = greater(magnitude(run[i]), most[k][i]);
            }
        }
        runs[index] = sums;
    }
    for k in 0..W {
        let mut size = most[k].into_iter().fold(sizes[k], |size, lane| greater(lane, size));
        let entries = &columns[k][open.end - odd.len()..open.end];
        for (sum, &entry) in odd.iter_mut().zip(entries) {
            *sum = ops.mul_sub_from(entry, known[k], *sum);
            size = greater(magnitude(entry), size);
        }
        sizes[k] = size;
    }
}
