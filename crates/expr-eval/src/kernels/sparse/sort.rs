//! Sorts the indices that one line of a product has reached, which all differ.
//!
//! Sorting so few by comparison spends most of its time on mispredicted branches. So each index sets
//! a bit, and the bits are read back in order.

use alloc::vec::Vec;
use core::mem::take;
use core::ops::Range;

use expr_storage::{LayoutError, Shape};

use super::memory::filled;

/// A bit for each index, and a bit for each word of those. All are zero between lines.
pub(super) struct Sorter {
    words: Vec<u64>,
    groups: Vec<u64>,
}

/// Calls `f` with the place of each bit that is set in word `at`, from the lowest.
#[inline(always)]
pub(super) fn for_each_bit(at: usize, mut word: u64, mut f: impl FnMut(usize)) {
    while word != 0 {
        f(at * 64 + word.trailing_zeros() as usize);
        word &= word - 1;
    }
}

impl Sorter {
    /// A sorter of indices below `len`, for the sake of a matrix of `shape`.
    #[inline]
    pub fn new(len: usize, shape: Shape) -> Result<Self, LayoutError> {
        Ok(Self {
            words: filled(len / 64 + 1, 0, shape)?,
            groups: filled(len / 4096 + 1, 0, shape)?,
        })
    }

    /// Calls `f` with each of `indices`, which are in `span`, from the least.
    #[inline(always)]
    pub fn in_order(&mut self, indices: &mut [u32], span: Range<usize>, mut f: impl FnMut(usize)) {
        let (words, groups) = (&mut self.words[..], &mut self.groups[..]);
        let span = span.start / 4096..span.end.div_ceil(4096);
        if indices.len() <= 4 || span.len() > 4 * indices.len() {
            indices.sort_unstable();
            return indices.iter().for_each(|&index| f(index as usize));
        }
        for index in indices.iter().map(|&index| index as usize) {
            words[index / 64] |= 1 << (index % 64);
            groups[index / 4096] |= 1 << (index / 64 % 64);
        }
        for at in span {
            for_each_bit(at, take(&mut groups[at]), |at| {
                for_each_bit(at, take(&mut words[at]), &mut f)
            });
        }
    }
}
