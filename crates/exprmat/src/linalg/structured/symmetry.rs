//! Finds whether a stored matrix equals its adjoint.

use expr_eval::blocks::copy;
use expr_eval::simd::vectorized;
use expr_storage::{Field, View};

use crate::linalg::support::blocks::{block, columns_mut};

/// The rows and the columns of a tile.
const SIDE: usize = if cfg!(target_os = "none") { 8 } else { 32 };

/// Whether the square `a` equals its adjoint. It transposes one tile at a time, and compares that
/// with the tile across the diagonal.
#[inline(never)]
pub(super) fn is_self_adjoint<T: Field>(a: View<'_, T>) -> bool {
    let (n, mut tile) = (a.shape().rows, [[T::zero(); SIDE]; SIDE]);
    assert!(n >= SIDE, "a tile fits in the matrix");
    // The last tile overlaps the one before it.
    let starts = |from: usize| (from..n).step_by(SIDE).map(|start| start.min(n - SIDE));
    starts(0).all(|j| {
        starts(j).all(|i| {
            let turned = columns_mut(tile.as_flattened_mut(), SIDE, SIDE);
            copy(a.through(block(j, i, SIDE, SIDE)).t(), turned);
            are_conjugates(a.through(block(i, j, SIDE, SIDE)), &tile)
        })
    })
}

#[inline(always)]
fn are_conjugates<T: Field>(a: View<'_, T>, tile: &[[T; SIDE]; SIDE]) -> bool {
    vectorized(
        #[inline(always)]
        move |_| {
            let differ =
                |x: T, y: T| (x.real_part() != y.real_part()) | (x.imag_part() != -y.imag_part());
            let mut any = false;
            for (j, turned) in tile.iter().enumerate() {
                let column = a.through(block(0, j, SIDE, 1));
                match column.as_slice() {
                    Some(column) => (0..SIDE).for_each(|i| any |= differ(column[i], turned[i])),
                    None => column.into_iter().zip(turned).for_each(|(&x, &y)| any |= differ(x, y)),
                }
            }
            !any
        },
    )
}
