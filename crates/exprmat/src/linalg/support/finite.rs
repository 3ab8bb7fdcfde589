//! Checks for infinities and NaN.

use expr_eval::blocks::Factor;
use expr_eval::simd::vectorized;
use expr_storage::{Field, View};

use super::blocks::block;
use super::error::SolveError;
use super::sizes::SMALL;
use crate::Error;

/// From this side on, input is checked before it is factored, so that a refusal is prompt. Below
/// it, input is looked at only after the factorisation has failed.
pub const CHECK_FIRST: usize = 512;

/// Whether no entry is infinite or NaN.
#[inline]
pub fn are_finite<T: Field>(entries: &[T]) -> bool {
    #[inline(never)]
    fn long<T: Field>(entries: &[T]) -> bool {
        vectorized(
            #[inline(always)]
            move |_| in_lanes::<T, 32>(entries),
        )
    }

    if entries.len() >= 256 { long(entries) } else { in_lanes::<T, SMALL>(entries) }
}

#[inline(always)]
fn in_lanes<T: Field, const LANES: usize>(entries: &[T]) -> bool {
    // Zero times an entry is NaN unless the entry is finite, and sums vectorise better than tests.
    let (runs, odd) = entries.as_chunks::<LANES>();
    let (mut sums, add) =
        ([T::zero(); LANES], |sum: T, x: &T| sum + x.times_real(num_traits::zero()));
    for run in runs {
        sums.iter_mut().zip(run).for_each(|(sum, x)| *sum = add(*sum, x));
    }
    let lanes = if runs.is_empty() { 0 } else { LANES };
    sums[..lanes].iter().chain(odd).fold(true, |all, x| all & x.has_finite_parts())
}

/// Whether the entries of `a` with `lowest <= i - j` are finite.
pub fn is_finite_from<T: Field>(a: View<'_, T>, lowest: isize) -> bool {
    let n = a.shape().rows;
    // Follow the rows if their entries are the adjacent ones.
    let by_rows = a.raw().prefers_rows(a.shape());
    (0..n).all(|k| {
        let clip = |index: isize| (index.max(0) as usize).min(n);
        let line = if by_rows {
            a.t().through(block(0, k, clip((k as isize + 1).saturating_sub(lowest)), 1))
        } else {
            let top = clip((k as isize).saturating_add(lowest));
            a.through(block(top, k, n - top, 1))
        };
        line.as_slice().map_or_else(|| line.into_iter().all(|x| x.has_finite_parts()), are_finite)
    })
}

/// Whether every entry of the square `a` is finite.
pub fn is_finite<T: Field>(a: View<'_, T>) -> bool {
    is_finite_from(a, -isize::MAX)
}

/// Whether the lower triangle is finite, apart from any imaginary parts on the diagonal.
pub fn is_finite_self_adjoint<T: Field>(a: View<'_, T>) -> bool {
    let diagonal = |k| Factor::plain(a).at(k, k).real_part().has_finite_parts();
    (0..a.shape().rows).all(diagonal) && is_finite_from(a, 1)
}

pub fn check_finite<T: Field>(verb: &'static str, entries: &[T]) -> Result<(), Error> {
    if are_finite(entries) { Ok(()) } else { Err(SolveError::NonFinite { verb }.into()) }
}

/// Checks what has been computed from finite entries.
#[inline(always)]
pub fn check_result<T: Field>(verb: &'static str, entries: &[T]) -> Result<(), Error> {
    if are_finite(entries) { Ok(()) } else { Err(SolveError::Overflow { verb }.into()) }
}
