//! Shares a rectangle among threads, in pieces that depend on its shape alone.
//!
//! The pieces are the same for any number of threads, so the bits of the result are too.

use expr_storage::{Rect, Shape};

use crate::runtime::Context;

/// Calls `f` with pieces that cover `shape`, each entry of which takes `depth` operations.
///
/// # Safety
///
/// If `cx` allows threads, it must be sound to run `f` on disjoint pieces from several at once.
#[inline(always)]
pub(crate) unsafe fn share(shape: Shape, depth: usize, cx: Context, f: &dyn Fn(Rect)) {
    #[cfg(feature = "rayon")]
    if cx.threads {
        return pool::split(Rect::whole(shape), depth, 0, &pool::Job(f));
    }
    let _ = (depth, cx);
    f(Rect::whole(shape));
}

#[cfg(feature = "rayon")]
pub(crate) use pool::is_worth_sharing;

/// Whether the work is large enough to pay for waking a thread.
#[cfg(not(feature = "rayon"))]
pub(crate) fn is_worth_sharing(_shape: Shape, _depth: usize) -> bool {
    false
}

#[cfg(feature = "rayon")]
mod pool {
    use expr_storage::{Rect, Shape};

    pub(super) struct Job<'a>(pub(super) &'a dyn Fn(Rect));

    // SAFETY: the caller of `share` vouches for this.
    unsafe impl Sync for Job<'_> {}

    /// Whether the work is large enough to pay for waking a thread.
    #[inline]
    pub(crate) fn is_worth_sharing(shape: Shape, depth: usize) -> bool {
        // A multiply-add in a product takes about an eighth of the time of an entrywise step.
        shape.len() > 1 && shape.len().saturating_mul(depth / 8 + 1) >= 1 << 19
    }

    pub(super) fn split(rect: Rect, depth: usize, cuts: u32, job: &Job<'_>) {
        // Each piece of a product packs its own operands, so pieces stay large.
        let longest = rect.rows.max(rect.cols);
        let large = depth <= 1 || cuts == 0 || longest > 512 || (cuts < 4 && longest > 256);
        if !large || !is_worth_sharing(rect.shape(), depth) {
            return (job.0)(rect);
        }
        let by_cols =
            if depth <= 1 { rect.cols >= 32.min(rect.rows) } else { rect.cols >= rect.rows };
        let rect = if by_cols { rect } else { rect.t() };
        let at = if rect.cols >= 32 { (rect.cols / 2).next_multiple_of(16) } else { rect.cols / 2 };
        let halves =
            [Rect { cols: at, ..rect }, Rect { col: rect.col + at, cols: rect.cols - at, ..rect }];
        let [first, second] = halves.map(|half| if by_cols { half } else { half.t() });
        rayon::join(|| split(first, depth, cuts + 1, job), || split(second, depth, cuts + 1, job));
    }
}
