//! An allocator that counts what the calling thread asks of it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// What a piece of code asked of the allocator.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Usage {
    /// The number of allocations and reallocations.
    pub count: usize,
    /// The most bytes that it held at once.
    pub peak_bytes: isize,
    /// The bytes that it still held at the end.
    pub kept_bytes: isize,
}

thread_local! {
    static USAGE: Cell<Usage> = const { Cell::new(Usage { count: 0, peak_bytes: 0, kept_bytes: 0 }) };
}

fn record(calls: usize, bytes: isize) {
    let Usage { count, peak_bytes, kept_bytes } = USAGE.get();
    let kept_bytes = kept_bytes.wrapping_add(bytes);
    USAGE.set(Usage { count: count + calls, peak_bytes: peak_bytes.max(kept_bytes), kept_bytes });
}

struct Counting;

// SAFETY: every request goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        record(1, layout.size() as isize);
        // SAFETY: the duties are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        record(0, -(layout.size() as isize));
        // SAFETY: the duties are the same.
        unsafe { System.dealloc(block, layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        record(1, size as isize - layout.size() as isize);
        // SAFETY: the duties are the same.
        unsafe { System.realloc(block, layout, size) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// What `f` asks of the allocator on this thread.
pub fn measure_allocations(f: impl FnOnce()) -> Usage {
    // The one reading of `EXPRMAT_SIMD` may allocate.
    exprmat::simd_level();
    USAGE.set(Usage::default());
    f();
    USAGE.get()
}

/// The number of times that `f` allocates on this thread.
pub fn count_allocations(f: impl FnOnce()) -> usize {
    measure_allocations(f).count
}
