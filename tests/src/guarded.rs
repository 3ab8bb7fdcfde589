//! Memory that ends at a page which no code may touch.

use std::ops::{Deref, DerefMut};

/// A slice that lies against a guard page, so that a read or a write past that end faults.
///
/// Where there is no `mmap` it is a plain `Vec`.
pub struct Guarded<T> {
    entries: *mut [T],
    _pages: Option<pages::Pages>,
    _vec: Vec<T>,
}

/// Which end of a slice touches the guard page.
#[derive(Clone, Copy, Debug)]
pub enum Guard {
    /// Neither: the slice is on the heap, where a sanitizer can watch both ends.
    Neither,
    /// The first entry follows it.
    Start,
    /// The last entry precedes it.
    End,
}

impl<T: Copy> Guarded<T> {
    /// The entries of `vec`, moved next to the guard.
    pub fn new(mut vec: Vec<T>, guard: Guard) -> Self {
        let (pages, first) = pages::place(size_of_val(&vec[..]), guard).unzip();
        let first = first.map_or(vec.as_mut_ptr(), |first| first.cast::<T>());
        assert!(first.is_aligned());
        // SAFETY: `first` is aligned, with room for the entries, and `copy_from` allows an overlap.
        unsafe { first.copy_from(vec.as_ptr(), vec.len()) };
        let entries = std::ptr::slice_from_raw_parts_mut(first, vec.len());
        Self { entries, _pages: pages, _vec: vec }
    }
}

impl<T> Deref for Guarded<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        // SAFETY: the entries are initialised, in memory that `self` owns.
        unsafe { &*self.entries }
    }
}

impl<T> DerefMut for Guarded<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`, and `self` is borrowed mutably.
        unsafe { &mut *self.entries }
    }
}

#[cfg(unix)]
mod pages {
    use super::Guard;

    /// A multiple of every page size.
    const PAGE: usize = 64 << 10;

    pub struct Pages(*mut libc::c_void, usize);

    /// Maps `bytes` between two guards, and returns the address that suits `guard`.
    pub fn place(bytes: usize, guard: Guard) -> Option<(Pages, *mut u8)> {
        let usable = bytes.next_multiple_of(PAGE);
        let skipped = match guard {
            Guard::Neither => return None,
            Guard::Start => 0,
            Guard::End => usable - bytes,
        };
        let (len, flags) = (usable + 2 * PAGE, libc::MAP_PRIVATE | libc::MAP_ANON);
        // SAFETY: the mapping is new, and only its middle is opened.
        unsafe {
            let start = libc::mmap(std::ptr::null_mut(), len, libc::PROT_NONE, flags, -1, 0);
            assert_ne!(start, libc::MAP_FAILED);
            let open = start.byte_add(PAGE);
            assert_eq!(libc::mprotect(open, usable, libc::PROT_READ | libc::PROT_WRITE), 0);
            Some((Pages(start, len), open.byte_add(skipped).cast()))
        }
    }

    impl Drop for Pages {
        fn drop(&mut self) {
            // SAFETY: this is the mapping that `place` made, and its slice is gone.
            unsafe { libc::munmap(self.0, self.1) };
        }
    }
}

#[cfg(not(unix))]
mod pages {
    pub enum Pages {}

    pub fn place(_bytes: usize, _guard: super::Guard) -> Option<(Pages, *mut u8)> {
        None
    }
}
