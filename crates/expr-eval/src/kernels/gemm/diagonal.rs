//! The diagonal of a square product, without the rest of it.

use expr_storage::{Scalar, Shape};

use super::block::{Reach, pieces};
use super::method::padded;
use super::nest::columns;
use super::{Data, Gemm, Operand};
use crate::runtime::{Arena, Context, with_stack};

/// The duties are those of [`Gemm::run_diagonal`].
///
/// A block of the left operand and the transpose of a block of the right are laid out alike, and
/// their entrywise product is added up along the rows.
pub(super) unsafe fn run<T: Scalar>(gemm: &Gemm<'_, T>, out: *mut T, cx: Context) {
    let (left, right, size) = (gemm.left, gemm.right.t(), size_of::<T>());
    let entries = (cx.tile_bytes as usize / 2 - 128) / size.max(1);
    let height = gemm.rows.min(64).min(entries / 4).max(1);
    let width = gemm.depth.min(entries / padded(height, size)).max(1);
    let room = padded(height, size) * width;
    let room_for = |operand: &Operand<'_, T>| match operand.data {
        Data::Stored(entries) if entries.row_stride == 1 => 0,
        _ => room,
    };
    with_stack(2 * Arena::bytes_for::<T>(room), |mut arena| {
        let (left_tile, right_tile, cx) = (arena.take(room), arena.take(room), cx.nested());
        for rows in pieces(0..gemm.rows, height) {
            let depth = left.band.reach(rows.clone(), 0..gemm.depth);
            let depth = right.band.reach(rows.clone(), depth);
            // SAFETY: each block lies inside its operand and fits in its tile, and `rows` lies
            // inside `out`. Both blocks have adjacent rows.
            unsafe {
                let out = out.add(rows.start);
                for i in 0..rows.len() {
                    out.add(i).write(T::zero());
                }
                for depth in pieces(depth, width) {
                    let shape = Shape::new(rows.len(), depth.len());
                    let left = left.from(rows.start, depth.start);
                    let right = right.from(rows.start, depth.start);
                    let a = columns(&left, shape, room_for(&left), left_tile, cx);
                    let b = columns(&right, shape, room_for(&right), right_tile, cx);
                    for k in 0..shape.cols {
                        let terms = left.band.t().reach(k..k + 1, 0..shape.rows);
                        let (a, b) = (a.at(0, k), b.at(0, k));
                        for i in right.band.t().reach(k..k + 1, terms) {
                            *out.add(i) = *out.add(i) + *a.add(i) * *b.add(i);
                        }
                    }
                }
                if T::KIND.class().is_float() && gemm.alpha != T::one() && gemm.depth > 0 {
                    for i in 0..rows.len() {
                        *out.add(i) = gemm.alpha * *out.add(i);
                    }
                }
            }
        }
    });
}
