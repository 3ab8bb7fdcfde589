//! Filling, conjugating and quartering a view, in any layout.

use expr_eval::blocks::copy;
use expr_storage::{Field, View, ViewMut};

use super::blocks::{entry, split_at_row};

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
