//! Room for entries on the heap, aligned to a cache line.
//!
//! The memory is an ordinary `Vec` with a little slack, and the entries start at its first
//! 64-byte boundary. So a `Vec` can be adopted, or handed back, with no allocation.

#[cfg(feature = "alloc")]
use alloc::{alloc::Layout, vec::Vec};
use core::ptr::NonNull;

#[cfg(feature = "alloc")]
use crate::prefer_huge_pages;
use crate::sealed::Sealed;
use crate::store::Store;
use crate::{Entry, LayoutError, Shape};

/// The memory of a matrix with a `Dyn` dimension. Without `alloc` it can only be empty.
pub struct Heap<T> {
    first: NonNull<T>,
    /// Owns the memory. Its length stays zero, and `first` points into its capacity.
    #[cfg(feature = "alloc")]
    vec: Vec<T>,
    /// How many entries of `vec` lie before `first`.
    #[cfg(feature = "alloc")]
    skipped: usize,
}

impl<T> Sealed for Heap<T> {}
impl<T> Unpin for Heap<T> {}
// SAFETY: `first` points into memory that this value owns.
unsafe impl<T: Send> Send for Heap<T> {}
// SAFETY: as for `Send`, and a shared `Heap` gives out no way to write.
unsafe impl<T: Sync> Sync for Heap<T> {}

#[cfg(feature = "alloc")]
impl<T: Entry> Heap<T> {
    const LINE: usize = 64;

    fn allocate(shape: Shape) -> Result<Self, LayoutError> {
        let len = shape.len();
        Layout::array::<T>(len).map_err(|_| LayoutError::Overflow { shape })?;
        let slack = if len == 0 { 0 } else { (Self::LINE - 1) / size_of::<T>().max(1) };
        let mut vec = with_capacity(len + slack).ok_or(LayoutError::OutOfMemory { shape })?;
        prefer_huge_pages(vec.spare_capacity_mut());
        let mut heap = Self::from_vec(vec);
        // An entry of an odd size may never reach a boundary. It then stays where it is.
        let skipped = heap.first.align_offset(Self::LINE);
        if skipped <= slack {
            // SAFETY: the capacity is at least `len + slack`.
            heap.first = unsafe { heap.first.add(skipped) };
            heap.skipped = skipped;
        }
        Ok(heap)
    }

    #[inline(always)]
    fn room(&self) -> usize {
        self.vec.capacity() - self.skipped
    }
}

/// An empty `Vec`, if there is memory. `try_reserve_exact` would go through the slower code that
/// grows one.
#[cfg(feature = "alloc")]
#[inline]
fn with_capacity<T>(capacity: usize) -> Option<Vec<T>> {
    let layout = Layout::array::<T>(capacity).ok()?;
    if layout.size() == 0 {
        return Some(Vec::new());
    }
    // SAFETY: the size is not zero, and the block is from the global allocator with the layout of
    // `capacity` entries, none of which counts as initialised.
    unsafe {
        let first = NonNull::new(alloc::alloc::alloc(layout))?;
        Some(Vec::from_raw_parts(first.as_ptr().cast(), 0, capacity))
    }
}

/// Gives back the spare capacity of `vec`, if the allocator can. One that shrinks a block by moving it
/// may have no memory to, and `Vec::shrink_to_fit` would then abort.
#[cfg(feature = "alloc")]
pub fn shrink_if_possible<T>(vec: &mut Vec<T>) {
    let (len, size) = (vec.len(), size_of_val(vec.as_slice()));
    let Ok(layout) = Layout::array::<T>(vec.capacity()) else { return };
    if size == 0 || size == layout.size() {
        return;
    }
    // SAFETY: the block is from the global allocator with `layout`, and `size` is smaller but not zero.
    // A failure leaves it as it was. After a success the old `Vec` is overwritten without a drop.
    unsafe {
        let first = alloc::alloc::realloc(vec.as_mut_ptr().cast(), layout, size);
        if !first.is_null() {
            core::ptr::write(vec, Vec::from_raw_parts(first.cast(), len, len));
        }
    }
}

#[cfg(not(feature = "alloc"))]
impl<T: Entry> Heap<T> {
    fn allocate(shape: Shape) -> Result<Self, LayoutError> {
        if shape.is_empty() {
            Ok(Self { first: NonNull::dangling() })
        } else {
            Err(LayoutError::NoAllocator { shape })
        }
    }

    fn room(&self) -> usize {
        0
    }
}

impl<T: Entry> Store<T> for Heap<T> {
    const INLINE: bool = false;

    #[inline]
    fn reserve(shape: Shape) -> Result<Self, LayoutError> {
        Self::allocate(shape)
    }

    #[inline(always)]
    fn capacity(&self) -> usize {
        self.room()
    }

    #[inline(always)]
    fn as_ptr(&self) -> *const T {
        self.first.as_ptr()
    }

    #[inline(always)]
    fn as_mut_ptr(&mut self) -> *mut T {
        self.first.as_ptr()
    }

    #[cfg(feature = "alloc")]
    fn from_vec(mut vec: Vec<T>) -> Self {
        // SAFETY: zero is within any capacity, and entries need no drop. Their bytes stay.
        unsafe { vec.set_len(0) };
        let first = NonNull::new(vec.as_mut_ptr()).expect("the pointer of a `Vec` is never null");
        Self { first, vec, skipped: 0 }
    }

    #[cfg(feature = "alloc")]
    unsafe fn into_vec(self, len: usize) -> Vec<T> {
        let Self { mut vec, skipped, .. } = self;
        // SAFETY: `skipped + len` is within the capacity, `copy_from` allows the overlap, and the
        // caller vouches for the entries.
        unsafe {
            let start = vec.as_mut_ptr();
            if skipped != 0 {
                start.copy_from(start.add(skipped), len);
            }
            vec.set_len(len);
        }
        vec
    }
}
