//! Shares work among threads, in pieces that depend on its shape alone.
//!
//! The pieces are the same for any number of threads, so the bits of the result are too. Without the
//! feature `rayon`, everything here runs on the calling thread.

use expr_storage::{Rect, Shape};

#[cfg(feature = "rayon")]
pub use super::pool::{alone, is_parallel, join};
use crate::runtime::Context;

/// Whether this thread is inside `parallel`, which it never is in this build.
#[cfg(not(feature = "rayon"))]
#[inline(always)]
pub fn is_parallel() -> bool {
    false
}

/// Runs `f` outside `parallel`, as everything is in this build.
#[cfg(not(feature = "rayon"))]
#[inline(always)]
pub fn alone<R>(f: impl FnOnce() -> R) -> R {
    f()
}

/// Runs both, one after the other.
#[cfg(not(feature = "rayon"))]
#[inline(always)]
pub fn join<A: Send, B: Send>(
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    (first(), second())
}

/// The entrywise steps that pay for waking a thread.
const WORTH: usize = 1 << 19;

/// Whether the work is large enough to pay for waking a thread. Each entry takes `depth` operations.
#[inline]
pub fn is_worth_sharing(shape: Shape, depth: usize) -> bool {
    // A multiply-add in a product takes about an eighth of the time of an entrywise step, but a thin
    // product is no quicker than a pass over its longer operand.
    let (len, longest) = (shape.rows.saturating_mul(shape.cols), shape.rows.max(shape.cols));
    let steps = len.saturating_mul(depth / 8 + 1).max(longest.saturating_mul(depth));
    cfg!(feature = "rayon") && len > 1 && steps >= WORTH
}

/// The two halves of `rect`, which has been cut so many times, unless it should stay whole.
#[cfg(feature = "rayon")]
fn halves(rect: Rect, depth: usize, cuts: u32) -> Option<[Rect; 2]> {
    // Each piece of a product packs its own operands, so pieces stay large.
    let longest = rect.rows.max(rect.cols);
    // Those of a thin one read long runs of memory.
    let least = if rect.cols <= 4 {
        2048
    } else if cuts < 4 {
        256
    } else {
        512
    };
    let large = depth <= 1 || cuts == 0 || longest > least;
    if !large || !is_worth_sharing(rect.shape(), depth) {
        return None;
    }
    let by_cols = if depth <= 1 { rect.cols >= 32.min(rect.rows) } else { rect.cols > rect.rows };
    let rect = if by_cols { rect } else { rect.t() };
    let at = if rect.cols >= 32 { (rect.cols / 2).next_multiple_of(16) } else { rect.cols / 2 };
    let halves =
        [Rect { cols: at, ..rect }, Rect { col: rect.col + at, cols: rect.cols - at, ..rect }];
    Some(halves.map(|half| if by_cols { half } else { half.t() }))
}

/// Calls `f` with pieces that cover `shape`, each entry of which takes `depth` operations.
///
/// # Safety
///
/// If `cx` allows threads, it must be sound to run `f` on disjoint pieces from several at once.
#[inline(always)]
pub(crate) unsafe fn share(shape: Shape, depth: usize, cx: Context, f: &dyn Fn(Rect)) {
    // SAFETY: the duties are the same.
    unsafe { share_fold(shape, depth, cx, f, &|(), ()| ()) }
}

/// [`share`] for pieces with results, which are merged in the order of the pieces.
///
/// # Safety
///
/// As for [`share`], and for `merge` too.
#[inline(always)]
pub(crate) unsafe fn share_fold<R: Send>(
    shape: Shape,
    depth: usize,
    cx: Context,
    f: &dyn Fn(Rect) -> R,
    merge: &dyn Fn(R, R) -> R,
) -> R {
    #[cfg(feature = "rayon")]
    if cx.threads && is_worth_sharing(shape, depth) {
        return Job { depth, f, merge }.run(Rect::whole(shape), 0);
    }
    let _ = (depth, cx, merge);
    f(Rect::whole(shape))
}

#[cfg(feature = "rayon")]
struct Job<'a, R> {
    depth: usize,
    f: &'a dyn Fn(Rect) -> R,
    merge: &'a dyn Fn(R, R) -> R,
}

// SAFETY: the caller of `share_fold` vouches for this.
#[cfg(feature = "rayon")]
unsafe impl<R> Sync for Job<'_, R> {}

#[cfg(feature = "rayon")]
impl<R: Send> Job<'_, R> {
    fn run(&self, rect: Rect, cuts: u32) -> R {
        let Some([first, second]) = halves(rect, self.depth, cuts) else {
            return (self.f)(rect);
        };
        let (first, second) =
            super::pool::join_alone(|| self.run(first, cuts + 1), || self.run(second, cuts + 1));
        (self.merge)(first, second)
    }
}
