//! An allocator that refuses chosen requests of the calling thread.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// Which requests are refused. They are counted from zero.
#[derive(Clone, Copy)]
pub enum Shortage {
    Only(usize),
    From(usize),
}

thread_local! {
    static SHORTAGE: Cell<Option<Shortage>> = const { Cell::new(None) };
    static REQUESTS: Cell<usize> = const { Cell::new(0) };
    static HAS_REFUSED: Cell<bool> = const { Cell::new(false) };
}

struct Refusing;

// SAFETY: each request is either refused or goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Refusing {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let index = REQUESTS.replace(REQUESTS.get() + 1);
        let refuses = SHORTAGE.get().is_some_and(|shortage| match shortage {
            Shortage::Only(refused) => index == refused,
            Shortage::From(first) => index >= first,
        });
        // A failed assertion needs memory for its message.
        if refuses && !std::thread::panicking() {
            HAS_REFUSED.set(true);
            return std::ptr::null_mut();
        }
        // SAFETY: the duties are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: every block came from the system's allocator, with this layout.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Refusing = Refusing;

/// The result of `f` under `shortage`, and whether a request was refused.
pub fn during<R>(shortage: Shortage, f: impl FnOnce() -> R) -> (R, bool) {
    // The one reading of `EXPRMAT_SIMD` may allocate.
    exprmat::simd_level();
    REQUESTS.set(0);
    SHORTAGE.set(Some(shortage));
    let result = f();
    SHORTAGE.set(None);
    (result, HAS_REFUSED.take())
}
