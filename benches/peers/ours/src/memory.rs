//! Lanes that also report their peak memory, which is measured in a run that is not timed.

use std::alloc::{GlobalAlloc, Layout, System};
use std::hint::black_box;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicIsize};

use exprmat::Error;
use harness::{Lane, Output};

use crate::load::NAME;

static COUNTING: AtomicBool = AtomicBool::new(false);
static LIVE: AtomicIsize = AtomicIsize::new(0);
static PEAK: AtomicIsize = AtomicIsize::new(0);

/// The system's allocator. While nothing is being measured, it adds one test of a flag.
struct Counter;

#[global_allocator]
static COUNTER: Counter = Counter;

fn count(change: isize) {
    if COUNTING.load(Relaxed) {
        PEAK.fetch_max(LIVE.fetch_add(change, Relaxed) + change, Relaxed);
    }
}

// SAFETY: every call is forwarded to `System` unchanged.
unsafe impl GlobalAlloc for Counter {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: the duties are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: the duties are the same.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size as isize - layout.size() as isize);
        // SAFETY: the duties are the same.
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        // SAFETY: the duties are the same.
        unsafe { System.dealloc(block, layout) }
    }
}

/// The most bytes that `work` holds at once. A new thread has no scratch buffer, so that counts too.
fn peak(work: impl FnOnce() + Send) -> usize {
    std::thread::scope(|scope| {
        scope.spawn(|| {
            LIVE.store(0, Relaxed);
            PEAK.store(0, Relaxed);
            COUNTING.store(true, Relaxed);
            work();
            COUNTING.store(false, Relaxed);
        });
    });
    PEAK.load(Relaxed) as usize
}

/// A lane that times `compute(a)`, whose result `list` gives to the check.
pub fn measured<A: Sync + 'static, R: 'static>(
    a: A,
    compute: fn(&A) -> Result<R, Error>,
    list: fn(&R) -> Vec<f64>,
) -> Lane {
    let bytes = peak(|| drop(black_box(compute(&a))));
    let output = Output((None, list), |(result, list)| result.iter().flat_map(list).collect());
    let lane = Lane::new(NAME, a, output, move |(result, _), a| {
        *result = Some(compute(a).expect("a finite matrix is never refused"));
    });
    lane.with_memory(bytes)
}
