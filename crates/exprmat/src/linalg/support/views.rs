//! Filling, conjugating and mirroring a view, in any layout.

use expr_eval::blocks::{Factor, copy};
use expr_storage::{Field, View, ViewMut};

use super::blocks::{entry, split_at_row};
use super::sizes::halve;

/// Sets every entry to zero.
#[inline(never)]
pub fn clear<T: Field>(out: ViewMut<'_, T>) {
    let zero = [T::zero()];
    copy(View::strided(out.shape(), 0, (0, 0), &zero).expect("every entry is the one zero"), out);
}

/// Writes the identity to the square `out`.
pub fn write_identity<T: Field>(mut out: ViewMut<'_, T>) {
    clear(out.reborrow());
    (0..out.shape().rows).for_each(|k| *entry(&mut out, k, k) = T::one());
}

/// Replaces every entry with its conjugate.
#[inline]
pub fn conjugate<T: Field>(all: ViewMut<'_, T>) {
    if const { T::IS_COMPLEX } {
        let all = if all.raw().prefers_rows(all.shape()) { all.t() } else { all };
        all.into_iter().for_each(|x| *x = x.conjugate());
    }
}

/// Writes the conjugate transpose of `from` over `to`.
#[inline]
pub fn copy_adjoint<T: Field>(from: View<'_, T>, mut to: ViewMut<'_, T>) {
    copy(from.t(), to.reborrow());
    conjugate(to);
}

/// The four blocks of a square whose first has side `half`, in the order of reading.
#[inline(always)]
pub fn quarters<T>(all: ViewMut<'_, T>, half: usize) -> [ViewMut<'_, T>; 4] {
    let (left, right) = all.split_at_col(half);
    let ((first, below), (beside, second)) = (split_at_row(left, half), split_at_row(right, half));
    [first, beside, below, second]
}

/// Copies the lower triangle of the square `a` to the upper, so that it is exactly self-adjoint.
pub fn mirror<T: Field>(mut a: ViewMut<'_, T>) {
    /// Up to this side, a transposing copy does not repay its call.
    const BY_ENTRIES: usize = 16;
    let n = a.shape().rows;
    if n > BY_ENTRIES {
        let [first, beside, below, second] = quarters(a, halve(n));
        copy_adjoint(below.view(), beside);
        return [first, second].into_iter().for_each(mirror);
    }
    for j in 0..n {
        for i in 0..j {
            *entry(&mut a, i, j) = Factor::plain(a.view()).at(j, i).conjugate();
        }
        *entry(&mut a, j, j) = entry(&mut a, j, j).made_real();
    }
}
