//! The innermost loop of a product with a dense factor: a fold over the entries of one line.
//!
//! Most lines have a handful of entries, so the branches of the loop cost as much as its arithmetic.

use expr_storage::Compressed;

use crate::cpu::cache::{prefetch, sizes};
use crate::simd::opaque;

/// How many entries ahead the arrays are prefetched. Short lines keep the CPU from looking that far.
const AHEAD: usize = 1024;

/// Whether the arrays of `a` come from far enough away to be worth prefetching.
#[inline]
pub(super) fn is_far<T>(a: Compressed<'_, T>) -> bool {
    a.nnz() > 3 * sizes().l2 / (size_of::<T>() + size_of::<u32>())
}

/// Folds `f(state, index, value, is_odd)` over a line, with a test before each entry. A line of a
/// length that cannot be predicted then costs one misprediction. `FAR` prefetches.
#[inline(always)]
pub(super) fn stepwise<const FAR: bool, T: Copy, S>(
    (mut indices, values): (&[u32], &[T]),
    mut state: S,
    f: impl Fn(S, usize, T, bool) -> S,
) -> S {
    let mut values = &values[..indices.len()];
    loop {
        if FAR {
            prefetch(indices.as_ptr().wrapping_add(AHEAD));
            prefetch(values.as_ptr().wrapping_add(AHEAD));
        }
        for k in 0..8 {
            // The compiler would turn plain tests into a jump table, which is slower.
            if opaque(indices.len()) == k {
                return state;
            }
            // SAFETY: the length of both is none of `0..=k`.
            let (index, value) = unsafe { (*indices.get_unchecked(k), *values.get_unchecked(k)) };
            state = f(state, index as usize, value, k % 2 == 1);
        }
        // SAFETY: both have had eight entries.
        (indices, values) = unsafe { (indices.get_unchecked(8..), values.get_unchecked(8..)) };
    }
}

/// The same fold by fours, a pair and a single entry. It has fewer branches, but each may be
/// mispredicted, so it suits a matrix that is small enough for the CPU to learn.
#[inline(always)]
pub(super) fn in_groups<T: Copy, S>(
    (indices, values): (&[u32], &[T]),
    mut state: S,
    f: impl Fn(S, usize, T, bool) -> S,
) -> S {
    let (len, values, mut at) = (indices.len(), &values[..indices.len()], 0);
    let step = |state: S, at: usize, k: usize| {
        // SAFETY: each call below has checked that the group at `at` is inside both.
        let (index, value) =
            unsafe { (*indices.get_unchecked(at + k), *values.get_unchecked(at + k)) };
        f(state, index as usize, value, k % 2 == 1)
    };
    while len - at >= 4 {
        state = (0..4).fold(state, |state, k| step(state, at, k));
        at = opaque(at + 4);
    }
    if len & 2 != 0 {
        state = step(step(state, at, 0), at, 1);
    }
    if len & 1 != 0 { step(state, len - 1, 0) } else { state }
}
