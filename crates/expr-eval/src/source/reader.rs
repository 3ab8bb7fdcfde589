//! Reads the entries of one tile, whose operands all lie in columns.

use expr_storage::{Entry, Strided};

use crate::simd::opaque_pointer;

/// The entries of one tile, in a form that the compiler can vectorise down a column.
pub trait Reader: Copy {
    /// The type of an entry.
    type Item: Entry;

    /// Whether an entry may be read twice: it runs no closure, which could tell.
    const REPEATABLE: bool;

    /// Entry `(i, j)` of the tile. If the tile [is linear](Self::is_linear), `(k, 0)` is also its
    /// `k`-th entry, column after column.
    ///
    /// # Safety
    ///
    /// Live, and the index is in the tile, whose staging memory is still there.
    unsafe fn read(&self, i: usize, j: usize) -> Self::Item;

    /// Whether a tile of this many rows can be read as one long column.
    fn is_linear(&self, rows: usize) -> bool;

    /// The reader of the part of the tile that starts at entry `(i, j)`. Indices wrap, so
    /// `usize::MAX` steps back by one.
    fn from(&self, i: usize, j: usize) -> Self;

    /// How many operands start just before the address `out`, less those that start just after it.
    /// Only the place in a page of 4 KiB counts.
    #[inline(always)]
    fn trailing(&self, _out: usize) -> isize {
        0
    }

    /// The reader itself, if it only reads memory.
    #[inline(always)]
    fn as_columns(&self) -> Option<Columns<Self::Item>> {
        None
    }

    /// The value of every entry, if it is a constant.
    #[inline(always)]
    fn as_constant(&self) -> Option<Self::Item> {
        None
    }

    /// Hints that entry `(i, j)` will be read soon. Any index is allowed.
    #[inline(always)]
    fn prefetch(&self, _i: usize, _j: usize) {}
}

/// Reads columns of adjacent entries.
#[derive(Clone, Copy)]
pub struct Columns<T> {
    first: *const T,
    col_stride: isize,
}

impl<T> Columns<T> {
    #[inline(always)]
    pub(crate) fn new(entries: Strided<T>) -> Self {
        Self { first: entries.ptr, col_stride: entries.col_stride }
    }

    #[inline(always)]
    pub(crate) fn strided(self) -> Strided<T> {
        Strided::new(self.first.cast_mut(), 1, self.col_stride)
    }
}

impl<T: Entry> Reader for Columns<T> {
    type Item = T;
    const REPEATABLE: bool = true;

    #[inline(always)]
    unsafe fn read(&self, i: usize, j: usize) -> T {
        // SAFETY: the top of column `j` and the entry below it are both in the tile.
        unsafe { *self.first.offset((j as isize).wrapping_mul(self.col_stride)).add(i) }
    }

    #[inline(always)]
    fn is_linear(&self, rows: usize) -> bool {
        self.col_stride == rows as isize
    }

    #[inline(always)]
    fn as_columns(&self) -> Option<Self> {
        Some(*self)
    }

    /// The address is opaque, so that loads near it need no index. Intel cores split an operation
    /// on an indexed operand in two.
    #[inline(always)]
    fn from(&self, i: usize, j: usize) -> Self {
        let first = self.strided().at(i, j);
        Self { first: opaque_pointer(first), ..*self }
    }

    #[inline(always)]
    fn trailing(&self, out: usize) -> isize {
        /// About how far a core's loads run ahead of its stores.
        const NEAR: usize = 768;
        let is_near = |gap: usize| isize::from(gap.wrapping_sub(1) % 4096 < NEAR);
        let gap = out.wrapping_sub(self.first.addr());
        is_near(gap) - is_near(gap.wrapping_neg())
    }

    #[inline(always)]
    fn prefetch(&self, i: usize, j: usize) {
        crate::cpu::cache::prefetch(self.strided().at(i, j));
    }
}
