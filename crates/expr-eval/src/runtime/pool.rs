//! The caller's rayon pool, and whether this thread may use it.
//!
//! A thread that waits for the pool runs other jobs meanwhile, some of which may be the user's. So
//! the permission is withdrawn for the wait, and each of our jobs sets its own. Otherwise the bits of
//! a job would depend on the thread that happened to take it.

use core::cell::Cell;

std::thread_local!(static IS_PARALLEL: Cell<bool> = const { Cell::new(false) });

/// Whether this thread is inside [`parallel`].
#[inline]
pub fn is_parallel() -> bool {
    IS_PARALLEL.get()
}

/// Runs `f` inside or outside [`parallel`].
#[inline(always)]
fn with_permission<R>(is_parallel: bool, f: impl FnOnce() -> R) -> R {
    /// Restores the setting, also when `f` panics.
    struct Before(bool);

    impl Drop for Before {
        #[inline]
        fn drop(&mut self) {
            IS_PARALLEL.set(self.0);
        }
    }

    let _before = Before(IS_PARALLEL.replace(is_parallel));
    f()
}

/// Runs `f` on this thread, and lets large work in it use the pool.
#[inline]
pub fn parallel<R>(f: impl FnOnce() -> R) -> R {
    with_permission(true, f)
}

/// Runs `f` outside [`parallel`].
#[inline(always)]
pub fn alone<R>(f: impl FnOnce() -> R) -> R {
    with_permission(false, f)
}

/// Runs both: inside [`parallel`] perhaps at once, and else one after the other. Each should be
/// [worth sharing](super::is_worth_sharing).
pub fn join<A: Send, B: Send>(
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    if is_parallel() {
        join_alone(|| parallel(first), || parallel(second))
    } else {
        (first(), second())
    }
}

/// Runs both in the pool, and outside [`parallel`].
pub(super) fn join_alone<A: Send, B: Send>(
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    alone(|| rayon::join(|| alone(first), || alone(second)))
}
