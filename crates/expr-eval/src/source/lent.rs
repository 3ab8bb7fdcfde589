//! A node's function, in a form that a loop can carry.

use core::ptr::NonNull;

use expr_core::op::Op;

/// A copy of a plain function, or a pointer to a closure.
pub struct Lent<F: Op> {
    copied: F::Copied,
    closure: NonNull<F>,
}

impl<F: Op> Copy for Lent<F> {}

impl<F: Op> Clone for Lent<F> {
    #[inline(always)]
    fn clone(&self) -> Self {
        *self
    }
}

impl<F: Op> Lent<F> {
    #[inline(always)]
    pub(super) fn new(op: &F) -> Self {
        // A pointer into the tree would pin the whole tree in memory, so take one only at need.
        let needed = const { !F::IS_PLAIN && size_of::<F>() != 0 };
        Self { copied: op.copied(), closure: if needed { op.into() } else { NonNull::dangling() } }
    }

    /// The function, if it is plain.
    #[inline(always)]
    pub(super) fn plain(&self) -> Option<&F> {
        F::from_copied(&self.copied)
    }

    /// The function.
    ///
    /// # Safety
    ///
    /// The original must not have been moved or dropped.
    #[inline(always)]
    pub(crate) unsafe fn get(&self) -> &F {
        match self.plain() {
            Some(op) => op,
            // SAFETY: the pointer is to the original, or the closure has no size.
            None => unsafe { self.closure.as_ref() },
        }
    }
}
