//! Passes over several vectors at once.
//!
//! A pass cuts its vectors into pieces that fit in the first cache, and does all its work on each
//! piece. The cuts depend on the length alone, so threads change no bit of a sum.

use core::ops::Range;

use expr_eval::simd::vectorized;
use expr_eval::threads::{is_parallel, join};
use num_traits::Zero;

use crate::Field;

/// The longest piece.
const PIECE: usize = 512;
/// The shortest vector that pays for waking a thread.
const SHARED: usize = 1 << 15;

/// Calls `f` with each piece of `outs`, which have `len` entries, and adds up the pairs that it gives.
pub(super) fn sweep<T: Field, const M: usize>(
    len: usize,
    outs: [&mut [T]; M],
    f: impl Fn(Range<usize>, [&mut [T]; M]) -> [T; 2] + Sync,
) -> [T; 2] {
    halve(0..len, outs, &f)
}

type Piece<'a, T, const M: usize> = &'a (dyn Fn(Range<usize>, [&mut [T]; M]) -> [T; 2] + Sync);

fn halve<T: Field, const M: usize>(
    range: Range<usize>,
    mut outs: [&mut [T]; M],
    f: Piece<'_, T, M>,
) -> [T; 2] {
    if range.len() <= PIECE {
        return f(range, outs);
    }
    let (half, is_shared) = ((range.len() / 2).next_multiple_of(PIECE), range.len() >= SHARED);
    let heads =
        outs.each_mut().map(|out| out.split_off_mut(..half).expect("the lengths are equal"));
    let first = || halve(range.start..range.start + half, heads, f);
    let second = || halve(range.start + half..range.end, outs, f);
    let (a, b) = if is_shared && is_parallel() { join(first, second) } else { (first(), second()) };
    [a[0] + b[0], a[1] + b[1]]
}

/// The result of a piece that sums nothing.
#[inline(always)]
pub(super) fn no_sums<T: Zero>() -> [T; 2] {
    [T::zero(), T::zero()]
}

/// `aᴴ b`, for a piece.
pub(super) fn dot<T: Field>(a: &[T], b: &[T]) -> T {
    const LANES: usize = 16;
    vectorized(
        #[inline(always)]
        move |ops| {
            let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
            let mut sums = [T::zero(); LANES];
            for (a, b) in a.iter().zip(b) {
                for k in 0..LANES {
                    sums[k] = ops.mul_add(a[k].conjugate(), b[k], sums[k]);
                }
            }
            let rest = a_rest.iter().zip(b_rest).map(|(&a, &b)| a.conjugate() * b);
            sums.into_iter().chain(rest).fold(T::zero(), T::add)
        },
    )
}

/// `y += alpha * x`, for a piece.
pub(super) fn add_scaled<T: Field>(y: &mut [T], alpha: T, x: &[T]) {
    vectorized(
        #[inline(always)]
        move |ops| y.iter_mut().zip(x).for_each(|(y, &x)| *y = ops.mul_add(alpha, x, *y)),
    );
}

/// `y = beta * y + alpha * x`, for a piece.
pub(super) fn combine<T: Field>(y: &mut [T], beta: T, alpha: T, x: &[T]) {
    vectorized(
        #[inline(always)]
        move |ops| y.iter_mut().zip(x).for_each(|(y, &x)| *y = ops.mul_add(beta, *y, alpha * x)),
    );
}

/// `y = d * x` entry by entry, for a piece.
pub(super) fn weigh<T: Field>(y: &mut [T], d: &[T], x: &[T]) {
    vectorized(
        #[inline(always)]
        move |_| y.iter_mut().zip(d).zip(x).for_each(|((y, &d), &x)| *y = d * x),
    );
}
