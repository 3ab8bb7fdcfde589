//! Shares a large product among threads, whoever asks for it inside `parallel`.

use expr_storage::{Rect, Scalar, Shape, Strided};

use super::Gemm;
use crate::runtime::{Context, Home, is_parallel, is_worth_sharing, share};

/// Whether [`run`] takes the product. Bounded sizes never do, since a pool allocates. Nor does a
/// piece of a shared assignment, which runs outside `parallel`.
#[inline(always)]
pub(super) fn suits<T>(gemm: &Gemm<'_, T>, cx: Context) -> bool {
    cx.threads
        && is_parallel()
        && cx.home == Home::Heap
        && is_worth_sharing(Shape::new(gemm.rows, gemm.cols), gemm.depth)
}

/// The duties are those of [`Gemm::run`], and the product must [suit](suits).
#[inline(never)]
pub(super) unsafe fn run<T: Scalar>(
    gemm: &Gemm<'_, T>,
    out: Strided<T>,
    accumulate: bool,
    cx: Context,
) {
    let piece = |Rect { row, col, rows, cols }| {
        let (left, right) = (gemm.left.from(row, 0), gemm.right.from(0, col));
        let piece = Gemm { rows, cols, left, right, ..*gemm };
        // SAFETY: the piece is a part of the product, and has its own part of `out`.
        unsafe { piece.run_alone(out.from(row, col), accumulate, cx) }
    };
    // SAFETY: the pieces are disjoint, and operands are only read.
    unsafe { share(Shape::new(gemm.rows, gemm.cols), gemm.depth, cx, &piece) }
}
