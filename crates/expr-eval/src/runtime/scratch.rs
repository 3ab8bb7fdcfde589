//! One buffer of working memory for each thread, lent last in and first out.

use core::cell::Cell;

use super::memory::block::Block;
use super::{Arena, PACK_BYTES, PANEL_BYTES, TEMPORARY_BYTES};

/// Just under 8 MiB. The system maps only the pages that get used.
const BYTES: usize = PACK_BYTES + PANEL_BYTES + TEMPORARY_BYTES + (256 << 10);

struct Scratch {
    block: Cell<Option<Block>>,
    /// The part of the block that is not on loan, once there is a block.
    free: Cell<Option<Arena>>,
    loans: Cell<usize>,
}

std::thread_local! {
    static SCRATCH: Scratch = const {
        Scratch { block: Cell::new(None), free: Cell::new(None), loans: Cell::new(0) }
    };
}

/// Gives the memory back, also when a closure panics.
struct Loan<'a>(&'a Scratch, Arena);

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        self.0.free.set(Some(self.1));
        self.0.loans.set(self.0.loans.get() - 1);
    }
}

/// Calls `f` and returns true, if the buffer has `bytes` free.
pub(super) fn lend(bytes: usize, f: &mut dyn FnMut(Arena)) -> bool {
    let lend = |scratch: &Scratch| {
        let free = scratch.free.get().or_else(|| {
            let mut block = Block::new(BYTES)?;
            let arena = block.arena();
            scratch.block.set(Some(block));
            scratch.free.set(Some(arena));
            Some(arena)
        });
        let Some(free) = free else { return false };
        if Arena::bytes_for::<u8>(bytes) > free.left {
            return false;
        }
        let mut rest = free;
        let lent = Arena { next: rest.take(bytes), left: Arena::bytes_for::<u8>(bytes) };
        scratch.free.set(Some(rest));
        scratch.loans.set(scratch.loans.get() + 1);
        let _loan = Loan(scratch, free);
        f(lent);
        true
    };
    // The buffer is gone while the thread's destructors run.
    SCRATCH.try_with(lend).unwrap_or(false)
}

/// Frees the calling thread's scratch buffer.
///
/// Large products keep one buffer of under 8 MiB for each thread that has run one. It is freed
/// when the thread ends, or by this call, and comes back with the next large product. The
/// call does nothing while a product is running on the thread.
pub fn release_scratch() {
    let _ = SCRATCH.try_with(|scratch| {
        if scratch.loans.get() == 0 {
            scratch.free.set(None);
            scratch.block.set(None);
        }
    });
}
