//! A node's function, in a form that a loop can carry.

use core::mem::MaybeUninit;
use core::ptr::NonNull;

use expr_core::op::{Key, Op};

/// A copy of a plain function, or a pointer to a closure.
pub struct Lent<F: Op> {
    copied: F::Copied,
    /// Set only for a closure that has a size, so that others cost no store.
    closure: MaybeUninit<NonNull<F>>,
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
        Self {
            copied: op.copied(),
            closure: if needed { MaybeUninit::new(op.into()) } else { MaybeUninit::uninit() },
        }
    }

    /// The function, if it is plain.
    #[inline(always)]
    pub(super) fn plain(&self) -> Option<&F> {
        F::from_copied(&self.copied)
    }

    /// See [`Op::key`].
    #[inline(always)]
    pub(super) fn key(&self) -> Option<Key> {
        self.plain()?.key()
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
            // SAFETY: the closure has no size, and the original proves that there is one.
            None if const { size_of::<F>() == 0 } => unsafe { NonNull::dangling().as_ref() },
            // SAFETY: the pointer was set, and is to the original.
            None => unsafe { self.closure.assume_init().as_ref() },
        }
    }
}
