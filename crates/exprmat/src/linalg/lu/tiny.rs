//! Solves a system of side 2 to 4 in registers, with no factors kept.
//!
//! It takes the steps of the unrolled LU, but swaps rows by selection where that indexes memory.

// The indices are constants once the loops unroll.
#![allow(clippy::needless_range_loop)]

use core::hint::select_unpredictable;

use expr_storage::{Dim, Field};

use super::pivots::is_clear;
use crate::linalg::support::finite::are_finite;
use crate::linalg::support::pivots::{largest, tolerance};
use crate::linalg::support::sizes::{counting_down, unrolled};

const MOST_SIDE: usize = 4;
const MOST_COLS: usize = 8;

/// Whether [`solve_tiny`] takes a side of `D` and `C` right sides.
pub const fn is_tiny_system<D: Dim, C: Dim>() -> bool {
    matches!((D::FIXED, C::FIXED), (Some(2..=MOST_SIDE), Some(1..=MOST_COLS)))
}

/// Replaces the right sides `x` with the solution, unless a pivot is in doubt or the solution is not
/// finite. It then returns false, and leaves `x` as it was.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn solve_tiny<T: Field, D: Dim, C: Dim>(a: &[T], x: &mut [T]) -> bool {
    let (n, cols) = (D::FIXED.unwrap_or(0), C::FIXED.unwrap_or(0));
    // The columns of `a`, and then those of `x`.
    let mut all = [[T::zero(); MOST_SIDE]; MOST_SIDE + MOST_COLS];
    for j in 0..n + cols {
        for i in 0..n {
            all[j][i] = if j < n { a[i + j * n] } else { x[i + (j - n) * n] };
        }
    }
    let mut is_sound = true;
    unrolled::<D>(
        n,
        #[inline(always)]
        |k| {
            let offset = largest(&all[k][k..n]).0;
            unrolled::<D>(
                n,
                #[inline(always)]
                |i| {
                    let swaps = i > k && i == k + offset;
                    if n == 2 {
                        // One swap is cheaper as a branch.
                        if swaps {
                            (k..n + cols).for_each(|j| all[j].swap(k, i));
                        }
                        return;
                    }
                    for j in k..n + cols {
                        let (top, other) = (all[j][k], all[j][i]);
                        all[j][k] = select_unpredictable(swaps, other, top);
                        all[j][i] = select_unpredictable(swaps, top, other);
                    }
                },
            );
            is_sound &= is_clear(&all[k][..=k], tolerance(4 * n));
            for i in k + 1..n {
                let multiplier = all[k][i].quotient(all[k][k]);
                for j in k + 1..n + cols {
                    all[j][i] = all[j][i] - multiplier * all[j][k];
                }
            }
        },
    );
    counting_down::<D>(
        n,
        #[inline(always)]
        |k| {
            for j in n..n + cols {
                all[j][k] = all[j][k].quotient(all[k][k]);
                for i in 0..k {
                    all[j][i] = all[j][i] - all[k][i] * all[j][k];
                }
            }
        },
    );
    // Any entry that is not finite has reached a pivot or the first row of the solution.
    if !(n..n + cols).fold(is_sound, |is_sound, j| is_sound & are_finite(&all[j][..1])) {
        return false;
    }
    for j in 0..cols {
        for i in 0..n {
            x[i + j * n] = all[n + j][i];
        }
    }
    true
}
