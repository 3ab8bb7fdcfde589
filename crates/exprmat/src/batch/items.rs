//! Making a batch, and reaching its items.

use alloc::vec;
use alloc::vec::Vec;
use core::fmt;
use core::iter::FusedIterator;
use core::ops::Range;

use super::Batch;
use super::layout::{Element, Item, Line, Place, width};
use crate::SMatrix;

impl<T: Element, const R: usize, const C: usize> Batch<T, R, C> {
    /// A batch with no items.
    pub const fn new() -> Self {
        Self { blocks: Vec::new(), len: 0 }
    }

    /// A batch with no items, and room for `capacity`.
    pub fn with_capacity(capacity: usize) -> Self {
        Self { blocks: Vec::with_capacity(capacity.div_ceil(width::<T>())), len: 0 }
    }

    /// `len` matrices of zeros.
    pub fn zeros(len: usize) -> Self {
        Self { blocks: vec![[[Line(T::ZEROS); R]; C]; len.div_ceil(width::<T>())], len }
    }

    /// `len` copies of `item`.
    pub fn filled(len: usize, item: impl Item<T, R, C>) -> Self {
        let mut block = [[Line::<T>(T::ZEROS); R]; C];
        for (line, &entry) in block.as_flattened_mut().iter_mut().zip(item.into().as_slice()) {
            line.0.as_mut().fill(entry);
        }
        Self { blocks: vec![block; len.div_ceil(width::<T>())], len }
    }

    /// The number of items.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no items.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// A copy of item `index`, or `None` if it is out of range.
    #[inline]
    pub fn get(&self, index: usize) -> Option<SMatrix<T, R, C>> {
        let Place { block, lane } = Place::of::<T>(index);
        let block = self.blocks.get(block).filter(|_| index < self.len)?;
        Some(SMatrix::<T, R, C>::from_fn(|i, j| block[j][i].0.as_ref()[lane]))
    }

    /// Replaces item `index`. Panics if it is out of range.
    #[inline]
    #[track_caller]
    pub fn set(&mut self, index: usize, item: impl Item<T, R, C>) {
        assert!(index < self.len, "item {index} is out of range for a batch of {}", self.len);
        let Place { block, lane } = Place::of::<T>(index);
        for (line, &entry) in
            self.blocks[block].as_flattened_mut().iter_mut().zip(item.into().as_slice())
        {
            line.0.as_mut()[lane] = entry;
        }
    }

    /// Appends an item.
    #[inline]
    pub fn push(&mut self, item: impl Item<T, R, C>) {
        if self.len.is_multiple_of(width::<T>()) {
            self.blocks.push([[Line(T::ZEROS); R]; C]);
        }
        self.len += 1;
        self.set(self.len - 1, item);
    }

    /// Keeps the first `len` items, and all of the memory.
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
        self.blocks.truncate(self.len.div_ceil(width::<T>()));
    }

    /// Removes every item, and keeps the memory.
    pub fn clear(&mut self) {
        self.truncate(0);
    }

    /// Copies of the items, in order.
    pub fn iter(&self) -> Iter<'_, T, R, C> {
        Iter { batch: self, indices: 0..self.len }
    }
}

impl<T: Element, const R: usize, const C: usize> Default for Batch<T, R, C> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Element, const R: usize, const C: usize> PartialEq for Batch<T, R, C> {
    fn eq(&self, other: &Self) -> bool {
        self.len == other.len && self.iter().eq(other)
    }
}

impl<T: Element, const R: usize, const C: usize> fmt::Debug for Batch<T, R, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}

impl<T: Element, const R: usize, const C: usize, M: Item<T, R, C>> Extend<M> for Batch<T, R, C> {
    fn extend<I: IntoIterator<Item = M>>(&mut self, items: I) {
        let items = items.into_iter();
        let blocks = self.len.saturating_add(items.size_hint().0).div_ceil(width::<T>());
        self.blocks.reserve(blocks - self.blocks.len());
        items.for_each(|item| self.push(item));
    }
}

impl<T: Element, const R: usize, const C: usize, M: Item<T, R, C>> FromIterator<M>
    for Batch<T, R, C>
{
    fn from_iter<I: IntoIterator<Item = M>>(items: I) -> Self {
        let mut batch = Self::new();
        batch.extend(items);
        batch
    }
}

impl<'a, T: Element, const R: usize, const C: usize> IntoIterator for &'a Batch<T, R, C> {
    type Item = SMatrix<T, R, C>;
    type IntoIter = Iter<'a, T, R, C>;

    fn into_iter(self) -> Iter<'a, T, R, C> {
        self.iter()
    }
}

/// Copies of the items of a batch. See [`Batch::iter`].
#[derive(Clone, Debug)]
pub struct Iter<'a, T: Element, const R: usize, const C: usize> {
    batch: &'a Batch<T, R, C>,
    indices: Range<usize>,
}

impl<T: Element, const R: usize, const C: usize> Iterator for Iter<'_, T, R, C> {
    type Item = SMatrix<T, R, C>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.batch.get(self.indices.next()?)
    }

    fn nth(&mut self, n: usize) -> Option<Self::Item> {
        self.batch.get(self.indices.nth(n)?)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indices.size_hint()
    }
}

impl<T: Element, const R: usize, const C: usize> DoubleEndedIterator for Iter<'_, T, R, C> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        self.batch.get(self.indices.next_back()?)
    }
}

impl<T: Element, const R: usize, const C: usize> ExactSizeIterator for Iter<'_, T, R, C> {}
impl<T: Element, const R: usize, const C: usize> FusedIterator for Iter<'_, T, R, C> {}
