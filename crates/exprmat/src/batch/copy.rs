//! Copying between a batch and a slice of matrices, by transposing tiles in registers.

#![allow(unsafe_code)]

use alloc::vec::Vec;

use expr_eval::cpu::Level;
use expr_eval::simd::{Isa, Kernel, Vector, dispatch_loop};

use super::Batch;
use super::layout::{Block, Element, Item, width};
use super::tree::pair_lengths;
use crate::SMatrix;
use crate::error::OrPanic;

impl<T: Element, const R: usize, const C: usize> Batch<T, R, C> {
    /// A batch of copies of `items`.
    pub fn from_slice(items: &[impl Item<T, R, C>]) -> Self {
        let mut batch = Self::with_capacity(items.len());
        let whole = items.len() / width::<T>();
        // SAFETY: both sides have room for that many blocks, which the copy then writes.
        unsafe {
            copy::<T, R, C, true>(items.as_ptr().cast(), batch.blocks.as_mut_ptr().cast(), whole);
            batch.blocks.set_len(whole);
        }
        batch.len = whole * width::<T>();
        batch.extend(items[batch.len..].iter().copied());
        batch
    }

    /// Replaces the items with copies of `items`. Panics, before any write, if the lengths differ.
    #[track_caller]
    pub fn copy_from_slice(&mut self, items: &[impl Item<T, R, C>]) {
        self.expect_len(items.len());
        let whole = self.len / width::<T>();
        // SAFETY: both sides hold that many blocks.
        unsafe {
            copy::<T, R, C, true>(items.as_ptr().cast(), self.blocks.as_mut_ptr().cast(), whole);
        }
        (whole * width::<T>()..self.len).for_each(|k| self.set(k, items[k]));
    }

    /// Copies the items into `items`. Panics, before any write, if the lengths differ.
    #[track_caller]
    pub fn copy_to_slice(&self, items: &mut [impl Item<T, R, C>]) {
        self.expect_len(items.len());
        // SAFETY: the slice has room for every item.
        unsafe { self.write_to(items.as_mut_ptr()) };
    }

    /// Copies of the items, in order.
    pub fn to_vec(&self) -> Vec<SMatrix<T, R, C>> {
        let mut items = Vec::<SMatrix<T, R, C>>::with_capacity(self.len);
        // SAFETY: the vector has room for every item, and each is then written.
        unsafe {
            self.write_to(items.as_mut_ptr());
            items.set_len(self.len);
        }
        items
    }

    #[track_caller]
    fn expect_len(&self, len: usize) {
        pair_lengths(&mut Some(self.len), len).or_panic()
    }

    /// # Safety
    ///
    /// `len` items must be valid to write.
    unsafe fn write_to(&self, items: *mut impl Item<T, R, C>) {
        let whole = self.len / width::<T>();
        // SAFETY: both sides hold that many blocks, and each later index is below `len`.
        unsafe {
            copy::<T, R, C, false>(self.blocks.as_ptr().cast(), items.cast(), whole);
            for (k, item) in self.iter().enumerate().skip(whole * width::<T>()) {
                items.add(k).write(item.into());
            }
        }
    }
}

impl<T: Element, const R: usize, const C: usize, M: Item<T, R, C>> From<&[M]> for Batch<T, R, C> {
    fn from(items: &[M]) -> Self {
        Self::from_slice(items)
    }
}

/// Copies whole blocks: from adjacent items into a batch if `IN`, and otherwise back.
///
/// # Safety
///
/// The entries of that many blocks must be valid to read and to write, and must not overlap.
#[inline]
unsafe fn copy<T: Element, const R: usize, const C: usize, const IN: bool>(
    from: *const T,
    to: *mut T,
    blocks: usize,
) {
    const { assert!(size_of::<Block<T, R, C>>() == width::<T>() * size_of::<SMatrix<T, R, C>>()) };
    // SAFETY: the duties are the same.
    unsafe { dispatch_loop(Level::current(), Transfer::<T, R, C, IN> { from, to, blocks }) }
}

/// The kernel of [`copy`], with its duties.
struct Transfer<T, const R: usize, const C: usize, const IN: bool> {
    from: *const T,
    to: *mut T,
    blocks: usize,
}

impl<T: Element, const R: usize, const C: usize, const IN: bool> Kernel for Transfer<T, R, C, IN> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<I: Isa>(self) {
        for block in 0..self.blocks {
            let start = block * width::<T>() * R * C;
            // SAFETY: the caller vouches for the CPU and for each block.
            unsafe { Self::tiles::<T::Vector<I>>(self.from.add(start), self.to.add(start), 0) };
        }
    }
}

impl<T: Element, const R: usize, const C: usize, const IN: bool> Transfer<T, R, C, IN> {
    /// Copies the entries from `first` on of each item of one block, in the widest tiles that fit.
    ///
    /// # Safety
    ///
    /// The CPU must have `V`, and the block must be valid on both sides.
    #[inline(always)]
    unsafe fn tiles<V: Vector<Lane = T>>(from: *const T, to: *mut T, first: usize) {
        // SAFETY: each call stays among the `R * C` entries, in vectors no wider than `V`.
        unsafe {
            let next = Self::rows_of_tiles::<V>(from, to, first);
            let next = Self::rows_of_tiles::<V::Half>(from, to, next);
            let next = Self::rows_of_tiles::<<V::Half as Vector>::Half>(from, to, next);
            for item in 0..width::<T>() {
                for entry in next..R * C {
                    let (source, target) = Self::offsets(item, entry);
                    to.add(target).write(from.add(source).read());
                }
            }
        }
    }

    /// Copies as many entries from `first` on as fill tiles of `V`, and gives the next entry.
    ///
    /// # Safety
    ///
    /// As for [`tiles`](Self::tiles).
    #[inline(always)]
    unsafe fn rows_of_tiles<V: Vector<Lane = T>>(
        from: *const T,
        to: *mut T,
        first: usize,
    ) -> usize {
        if const { V::LANES * size_of::<T>() < 16 } {
            return first;
        }
        let (count, (down, up)) = ((R * C - first) / V::LANES, Self::offsets(1, 0));
        let (across, back) = Self::offsets(0, 1);
        let (from_stride, to_stride) = if IN { (down, back) } else { (across, up) };
        for group in 0..width::<T>() / V::LANES {
            for tile in 0..count {
                let (source, target) = Self::offsets(group * V::LANES, first + tile * V::LANES);
                // SAFETY: the tile lies inside the block, on both sides.
                unsafe {
                    V::transpose(
                        from.add(source),
                        from_stride as _,
                        to.add(target),
                        to_stride as _,
                    );
                }
            }
        }
        first + count * V::LANES
    }

    /// Where an entry of an item lies in a block of the source, and in one of the target.
    #[inline(always)]
    fn offsets(item: usize, entry: usize) -> (usize, usize) {
        let (adjacent, in_lanes) = (item * R * C + entry, entry * width::<T>() + item);
        if IN { (adjacent, in_lanes) } else { (in_lanes, adjacent) }
    }
}
