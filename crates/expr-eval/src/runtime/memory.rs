//! Working memory for tiles, packed panels and temporaries.
//!
//! Small requests, and all requests for fixed and bounded sizes, are met from the stack. Others
//! come from one scratch buffer per thread, last in and first out, so an evaluation can start
//! inside another. What does not fit there is allocated for the one use.

use core::mem::MaybeUninit;

use expr_storage::{LayoutError, Shape, Strided};

/// The most stack that one loop takes for tiles. Bare-metal stacks are small.
pub const TILE_BYTES: usize = if cfg!(target_os = "none") { 2 << 10 } else { 32 << 10 };
/// The most stack that one product takes for packing, or for panels, when it has no heap.
pub const STACK_PACK_BYTES: usize = 2 * TILE_BYTES;
/// The most scratch that one product takes for packing.
pub const PACK_BYTES: usize = 3584 << 10;
/// The most scratch that the panels of the products in one tree take.
pub const PANEL_BYTES: usize = 3 << 20;
/// Temporaries up to this size share the scratch buffer. Larger ones are allocated.
pub const TEMPORARY_BYTES: usize = 1 << 20;
/// The alignment of every piece of working memory: a cache line.
pub const LINE: usize = 64;

/// Where large pieces of working memory come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    /// The stack. The evaluation must not allocate.
    Stack,
    /// The thread's scratch buffer, or the allocator.
    Heap,
}

impl Home {
    /// The stack if the types bound every size or there is no allocator, and else the heap.
    pub const fn for_sizes(bounded: bool) -> Self {
        if bounded || !cfg!(feature = "alloc") { Self::Stack } else { Self::Heap }
    }
}

/// Uninitialised memory that is handed out from the front. It lasts until the call that lent it
/// returns.
#[derive(Clone, Copy)]
pub struct Arena {
    pub(super) next: *mut u8,
    pub(super) left: usize,
}

impl Arena {
    /// No memory at all.
    pub const EMPTY: Self = Self { next: core::ptr::without_provenance_mut(LINE), left: 0 };

    /// The most that [`take`](Self::take) uses up for `len` entries.
    #[inline(always)]
    pub const fn bytes_for<T>(len: usize) -> usize {
        let bytes = size_of::<T>().saturating_mul(len).saturating_add(LINE - 1) & !(LINE - 1);
        bytes.saturating_add(align_of::<T>().saturating_sub(LINE))
    }

    /// Room for `len` entries, aligned for `T` and to a cache line. Panics if it has run out.
    #[inline]
    pub fn take<T>(&mut self, len: usize) -> *mut T {
        let bytes = Self::bytes_for::<T>(len);
        assert!(bytes <= self.left, "the plan reserved too little working memory");
        let skipped = self.next.addr().wrapping_neg() & (align_of::<T>() - 1);
        let first = self.next.wrapping_add(skipped);
        *self = Self { next: self.next.wrapping_add(bytes), left: self.left - bytes };
        first.cast()
    }

    /// Room for a column-major matrix with no gaps.
    #[inline]
    pub fn take_matrix<T>(&mut self, shape: Shape) -> Strided<T> {
        Strided::columns(self.take(shape.len()), shape.rows)
    }
}

/// Lends `f` at least `bytes` of stack. The caller bounds the size, for a tile or a packed block.
#[inline(always)]
pub fn with_stack<R>(bytes: usize, f: impl FnOnce(Arena) -> R) -> R {
    with_memory(bytes, Home::Stack, f).expect("a tile fits on the stack")
}

/// Lends `f` at least `bytes` of working memory, or returns `None` if there is none to be had.
/// Work that can be cut into smaller blocks then tries again with [`Home::Stack`].
#[inline(always)]
pub fn with_memory<R>(bytes: usize, home: Home, f: impl FnOnce(Arena) -> R) -> Option<R> {
    erased(f, |f| lend(bytes, home, true, f))
}

/// Lends `f` memory for temporary matrices, which may be of any size.
#[inline(always)]
pub fn with_temporaries<R>(
    bytes: usize,
    home: Home,
    f: impl FnOnce(Arena) -> R,
) -> Result<R, LayoutError> {
    erased(f, |f| lend(bytes, home, bytes <= TEMPORARY_BYTES, f))
        .ok_or(LayoutError::NoWorkingMemory { bytes })
}

/// Passes `f` through a lender that is compiled only once.
#[inline(always)]
fn erased<R>(f: impl FnOnce(Arena) -> R, lender: impl FnOnce(&mut dyn FnMut(Arena))) -> Option<R> {
    let (mut f, mut result) = (Some(f), None);
    lender(&mut |arena| result = f.take().map(|f| f(arena)));
    result
}

/// Calls `f` with the memory, or not at all.
fn lend(bytes: usize, home: Home, share_scratch: bool, f: &mut dyn FnMut(Arena)) {
    if bytes <= TILE_BYTES || home == Home::Stack {
        return lend_stack(bytes, f);
    }
    #[cfg(feature = "std")]
    if share_scratch && super::scratch::lend(bytes, f) {
        return;
    }
    #[cfg(not(feature = "std"))]
    let _ = share_scratch;
    #[cfg(feature = "alloc")]
    if let Some(mut block) = block::Block::new(bytes) {
        block.prefer_huge_pages();
        f(block.arena());
    }
    #[cfg(not(feature = "alloc"))]
    lend_stack(bytes, f);
}

/// Stable Rust has no `alloca`, so this picks the smallest of a ladder of frames.
fn lend_stack(bytes: usize, f: &mut dyn FnMut(Arena)) {
    #[repr(align(64))]
    struct Frame<const BYTES: usize>(#[allow(dead_code)] [u8; BYTES]);

    #[inline(never)]
    fn frame<const BYTES: usize>(f: &mut dyn FnMut(Arena)) {
        let mut frame = MaybeUninit::<Frame<BYTES>>::uninit();
        f(Arena { next: frame.as_mut_ptr().cast(), left: BYTES });
    }

    macro_rules! ladder {
        ($($power:literal)*) => { [$(frame::<{ 1 << $power }>),*] };
    }
    type Lender = fn(&mut dyn FnMut(Arena));
    static FRAMES: [Lender; 21] =
        ladder!(8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28);

    let rung = usize::BITS - (bytes.saturating_sub(1) >> 8).leading_zeros();
    if let Some(frame) = FRAMES.get(rung as usize) {
        frame(f);
    }
}

#[cfg(feature = "alloc")]
pub(super) mod block {
    use alloc::vec::Vec;

    use super::{Arena, LINE};

    /// One allocation, used from its first cache line.
    pub(in crate::runtime) struct Block(Vec<u8>);

    impl Block {
        pub(in crate::runtime) fn new(bytes: usize) -> Option<Self> {
            let mut vec = Vec::new();
            vec.try_reserve_exact(bytes.saturating_add(LINE)).ok()?;
            Some(Self(vec))
        }

        /// For a block that is about to be written in full.
        pub(super) fn prefer_huge_pages(&mut self) {
            expr_storage::prefer_huge_pages(self.0.spare_capacity_mut());
        }

        pub(in crate::runtime) fn arena(&mut self) -> Arena {
            let start = self.0.as_mut_ptr();
            let next = start.wrapping_add(start.addr().wrapping_neg() % LINE);
            Arena { next, left: self.0.capacity() - LINE }
        }
    }
}
