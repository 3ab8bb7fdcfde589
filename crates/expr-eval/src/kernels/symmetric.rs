//! Work on both triangles of a square at once: mirroring one, adding them, and comparing them.

use expr_storage::{Rect, Scalar, Shape, Strided, View, ViewMut};

use super::copy::copy;
use crate::cpu::Level;
use crate::runtime::{Arena, with_stack};
use crate::simd::vectorized;

/// The rows and the columns of a tile.
const SIDE: usize = if cfg!(target_os = "none") { 8 } else { 32 };

/// The tiles on and below the diagonal of a square.
fn lower_tiles(side: usize) -> impl Iterator<Item = Rect> {
    let starts = move |from: usize| (from..side).step_by(SIDE);
    starts(0).flat_map(move |j| {
        starts(j).map(move |i| Rect::new(i, j, SIDE.min(side - i), SIDE.min(side - j)))
    })
}

/// The square or its transpose, whichever lies in columns.
fn in_columns<T>(square: Strided<T>, side: usize) -> Strided<T> {
    if square.prefers_rows(Shape::new(side, side)) { square.t() } else { square }
}

/// Calls `f` with each lower tile, and the transpose of the tile across the diagonal from it, for as
/// long as it returns true. The square must be valid to read.
#[inline(always)]
unsafe fn all_pairs<T: Scalar>(
    square: Strided<T>,
    side: usize,
    mut f: impl FnMut(Rect, Strided<T>) -> bool,
) -> bool {
    let (level, width) = (Level::current(), SIDE.min(side));
    with_stack(Arena::bytes_for::<T>(width * width), |mut arena| {
        let turned = arena.take_matrix(Shape::new(width, width));
        lower_tiles(side).all(|tile| {
            // SAFETY: the tile is a part of the square, and fits in `turned`.
            unsafe { copy(square.t().from(tile.row, tile.col), turned, tile.shape(), level) };
            f(tile, turned)
        })
    })
}

/// Calls `f` with the address of each entry of `shape` in `entries`, and the same entry of `tile`, which
/// must have adjacent rows and be valid to read.
#[inline(always)]
unsafe fn zip<T: Scalar>(
    entries: Strided<T>,
    tile: Strided<T>,
    shape: Shape,
    mut f: impl FnMut(*mut T, T),
) {
    for j in 0..shape.cols {
        // SAFETY: the index is inside `shape`.
        let other = |i: usize| unsafe { *tile.at(0, j).add(i) };
        if entries.row_stride == 1 {
            (0..shape.rows).for_each(|i| f(entries.at(0, j).wrapping_add(i), other(i)));
        } else {
            (0..shape.rows).for_each(|i| f(entries.at(i, j), other(i)));
        }
    }
}

/// Whether a square equals its adjoint. It stops at the first tile that differs.
pub fn is_self_adjoint<T: Scalar>(square: View<'_, T>) -> bool {
    let Shape { rows: side, cols } = square.shape();
    let entries = in_columns(square.raw(), side);
    // SAFETY: a view is valid to read, and each index is inside it.
    unsafe {
        side == cols
            && (side < 2 || *entries.at(1, 0) == (*entries.at(0, 1)).conjugate())
            && all_pairs(entries, side, |tile, turned| {
                vectorized(
                    #[inline(always)]
                    |_| {
                        let (mut differs, lower) = (false, entries.from(tile.row, tile.col));
                        zip(lower, turned, tile.shape(), |at, other| {
                            differs |= *at != other.conjugate()
                        });
                        !differs
                    },
                )
            })
    }
}

/// Copies the lower triangle of a square to the upper, so that it is exactly self-adjoint.
pub fn mirror<T: Scalar>(square: ViewMut<'_, T>) {
    let Shape { rows, cols } = square.shape();
    // SAFETY: a mutable view is writable and initialised.
    unsafe { mirror_lower(square.raw(), rows.min(cols)) }
}

/// [`mirror`] for a square that is writable, and initialised in its lower triangle.
pub(crate) unsafe fn mirror_lower<T: Scalar>(square: Strided<T>, side: usize) {
    /// Up to this side, a transposing copy does not repay its call.
    const BY_ENTRIES: usize = 8;
    // SAFETY: each index is inside the square. Only its lower triangle is read before it is written.
    unsafe {
        if side <= BY_ENTRIES {
            for j in 0..side {
                (0..j).for_each(|i| square.at(i, j).write((*square.at(j, i)).conjugate()));
                *square.at(j, j) = (*square.at(j, j)).made_real();
            }
            return;
        }
        let half = (side / 2).next_multiple_of(BY_ENTRIES);
        let (beside, shape) = (square.from(0, half), Shape::new(half, side - half));
        copy(square.from(half, 0).t(), beside, shape, Level::current());
        if const { !T::KIND.class().is_real_float() } {
            for j in 0..shape.cols {
                (0..shape.rows).for_each(|i| *beside.at(i, j) = (*beside.at(i, j)).conjugate());
            }
        }
        mirror_lower(square, half);
        mirror_lower(square.from(half, half), side - half);
    }
}

/// Adds its adjoint to a square, which must be writable and initialised.
pub(crate) unsafe fn add_adjoint<T: Scalar>(square: Strided<T>, side: usize) {
    let (square, level) = (in_columns(square, side), Level::current());
    // SAFETY: each tile is a part of the square, and `turned` is working memory of its shape. Each
    // pair of tiles is read before it is written, and by no later pair.
    unsafe {
        all_pairs(square, side, |tile, turned| {
            let (lower, shape) = (square.from(tile.row, tile.col), tile.shape());
            vectorized(
                #[inline(always)]
                |_| zip(lower, turned, shape, |at, other| *at = *at + other.conjugate()),
            );
            if tile.row != tile.col {
                let upper = square.from(tile.col, tile.row);
                copy(lower.t(), upper, shape.t(), level);
                if const { !T::KIND.class().is_real_float() } {
                    zip(upper, turned, shape.t(), |at, _| *at = (*at).conjugate());
                }
            }
            true
        });
    }
}
