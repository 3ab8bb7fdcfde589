//! Raw room for entries, and its inline form.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;
use core::mem::MaybeUninit;

use crate::sealed::Sealed;
use crate::{Entry, LayoutError, Length, Shape};

/// Room for entries, none of which need be initialised. It never drops an entry.
pub trait Store<T>: Sealed + Sized + Send + Sync + Unpin + 'static {
    /// Whether the entries lie inside the value itself.
    const INLINE: bool;

    /// Room for `shape`, which must keep invariant 2 and the bounds of the dimension types.
    fn reserve(shape: Shape) -> Result<Self, LayoutError>;

    /// Room for a shape that the dimension types allow. Panics if it is too large.
    #[inline(always)]
    #[track_caller]
    fn reserve_or_panic(shape: Shape) -> Self {
        match LayoutError::check_size(shape).and_then(|_| Self::reserve(shape)) {
            Ok(store) => store,
            Err(error) => error.panic(),
        }
    }

    /// The number of entries that there is room for.
    fn capacity(&self) -> usize;

    /// The first entry.
    fn as_ptr(&self) -> *const T;

    /// The first entry, to write.
    fn as_mut_ptr(&mut self) -> *mut T;

    /// A store that starts with the entries of `vec`. Panics if they do not fit.
    #[cfg(feature = "alloc")]
    fn from_vec(vec: Vec<T>) -> Self;

    /// The first `len` entries.
    ///
    /// # Safety
    ///
    /// Those entries must be initialised.
    #[cfg(feature = "alloc")]
    unsafe fn into_vec(self, len: usize) -> Vec<T>;
}

/// Room for `L * M` entries inside the value.
#[repr(transparent)]
pub struct Inline<T, L: Length, M: Length>(pub(crate) MaybeUninit<M::Array<L::Array<T>>>);

impl<T, L: Length, M: Length> Sealed for Inline<T, L, M> {}
impl<T, L: Length, M: Length> Unpin for Inline<T, L, M> {}
// SAFETY: the nested arrays hold nothing but `T`.
unsafe impl<T: Send, L: Length, M: Length> Send for Inline<T, L, M> {}
// SAFETY: as for `Send`.
unsafe impl<T: Sync, L: Length, M: Length> Sync for Inline<T, L, M> {}

impl<T, L: Length, M: Length> Copy for Inline<T, L, M> where M::Array<L::Array<T>>: Copy {}

impl<T, L: Length, M: Length> Clone for Inline<T, L, M>
where
    M::Array<L::Array<T>>: Copy,
{
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Entry, L: Length, M: Length> Store<T> for Inline<T, L, M> {
    const INLINE: bool = true;

    #[inline(always)]
    fn reserve(_shape: Shape) -> Result<Self, LayoutError> {
        Ok(Self(MaybeUninit::uninit()))
    }

    #[inline(always)]
    #[track_caller]
    fn reserve_or_panic(shape: Shape) -> Self {
        // Only a store of no size can have sides that overflow.
        if const { size_of::<Self>() == 0 }
            && let Err(error) = LayoutError::check_size(shape)
        {
            error.panic()
        }
        Self(MaybeUninit::uninit())
    }

    #[inline(always)]
    fn capacity(&self) -> usize {
        L::LEN.saturating_mul(M::LEN)
    }

    #[inline(always)]
    fn as_ptr(&self) -> *const T {
        (&raw const self.0).cast()
    }

    #[inline(always)]
    fn as_mut_ptr(&mut self) -> *mut T {
        (&raw mut self.0).cast()
    }

    #[cfg(feature = "alloc")]
    fn from_vec(vec: Vec<T>) -> Self {
        let mut store = Self(MaybeUninit::uninit());
        assert!(vec.len() <= store.capacity());
        // SAFETY: the entries fit, as just checked, and the store is separate from `vec`.
        unsafe { store.as_mut_ptr().copy_from_nonoverlapping(vec.as_ptr(), vec.len()) };
        store
    }

    #[cfg(feature = "alloc")]
    unsafe fn into_vec(self, len: usize) -> Vec<T> {
        // SAFETY: the caller vouches for the entries.
        unsafe { core::slice::from_raw_parts(self.as_ptr(), len) }.to_vec()
    }
}
