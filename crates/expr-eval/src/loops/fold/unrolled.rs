//! Folds a small tree whose size is known to the compiler.

use expr_core::reduction::Reduction;
use expr_storage::{Class, Rect};

use crate::kernels::quad;
use crate::source::{Entries, same};

/// Folds `rect` in loops that unroll for a fixed size. `None` means that it is empty and `op` has no result.
///
/// # Safety
///
/// The entries must be live, and have every index of `rect`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn fold_entries<F: Reduction<E::Item>, E: Entries>(
    op: &F,
    entries: &E,
    rect: Rect,
) -> Option<F::Out> {
    if rect.shape().is_empty() {
        return op.empty();
    }
    // SAFETY: each index is inside the rectangle.
    let entry = |i, j| unsafe { entries.entry(rect.row + i, rect.col + j) };
    if const { F::REORDER } && rect.rows >= 4 {
        // Four states make four times fewer steps wait on one another.
        let first = |i| op.first(entry(i, 0));
        let mut lanes = [first(0), first(1), first(2), first(3)];
        for j in 0..rect.cols {
            for top in (if j == 0 { 4 } else { 0 }..rect.rows).step_by(4) {
                for (k, lane) in lanes.iter_mut().enumerate() {
                    if top + k < rect.rows {
                        *lane = op.step(*lane, entry(top + k, j));
                    }
                }
            }
        }
        let [a, b, c, d] = lanes;
        let acc = if const { matches!(F::SUM, Some(kind) if matches!(kind.class(), Class::F32)) } {
            same(quad::sum::<f32>([same(a), same(b), same(c), same(d)]))
        } else {
            op.merge(op.merge(a, c), op.merge(b, d))
        };
        return Some(op.finish(acc, rect.shape().len()));
    }
    let mut acc = op.first(entry(0, 0));
    for i in 1..rect.rows {
        acc = op.step(acc, entry(i, 0));
    }
    for j in 1..rect.cols {
        for i in 0..rect.rows {
            acc = op.step(acc, entry(i, j));
        }
    }
    Some(op.finish(acc, rect.shape().len()))
}
