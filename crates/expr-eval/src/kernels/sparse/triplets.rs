//! Makes compressed lines from entries in any order.

use alloc::vec::Vec;

use expr_storage::{Compressed, CompressedBuf, Flaw, LayoutError, Scalar, Shape};

use super::assemble::{bucketed, line_starts};
use super::memory::{Made, room};
use super::rank::{SHORT, rank};

/// Entries in any order, all of which are inside their shape.
pub struct Triplets<T> {
    form: (Shape, bool),
    lines: Vec<u32>,
    indices: Vec<u32>,
    values: Vec<T>,
}

impl<T: Scalar> Triplets<T> {
    /// None yet, with room for `len`. Panics if a side is too long.
    pub fn new(shape: Shape, by_rows: bool, len: usize) -> Result<Self, LayoutError> {
        assert!(Compressed::check_sides(shape).is_ok(), "the sides must have been checked");
        let (lines, indices, values) = (room(len, shape)?, room(len, shape)?, room(len, shape)?);
        Ok(Self { form: (shape, by_rows), lines, indices, values })
    }

    /// Why `(row, col)` cannot be the next entry, if it cannot.
    #[inline(always)]
    pub fn check(&self, row: usize, col: usize) -> Result<(), Flaw> {
        let (shape, at) = (self.form.0, self.values.len());
        if shape.contains(row, col) { Ok(()) } else { Err(Flaw::Outside { at, row, col, shape }) }
    }

    /// Adds an entry. Panics if it is out of range.
    #[inline(always)]
    pub fn push(&mut self, row: usize, col: usize, value: T) -> Result<(), LayoutError> {
        assert!(self.form.0.contains(row, col), "the entry must have been checked");
        let (line, index) = if self.form.1 { (row, col) } else { (col, row) };
        if self.values.len() == self.values.capacity() {
            self.grow()?;
        }
        self.lines.push(line as u32);
        self.indices.push(index as u32);
        self.values.push(value);
        Ok(())
    }

    #[cold]
    fn grow(&mut self) -> Result<(), LayoutError> {
        let reserved = self.values.try_reserve(1).and_then(|()| {
            let more = self.values.capacity() - self.values.len();
            self.lines.try_reserve_exact(more).and(self.indices.try_reserve_exact(more))
        });
        reserved.map_err(|_| LayoutError::OutOfMemory { shape: self.form.0 })
    }

    /// The matrix. `merge` joins repeats, in the order given.
    pub fn compress(self, merge: impl FnMut(T, T) -> T) -> Made<T> {
        let form = self.form;
        let (mut offsets, mut indices, mut values) = self.into_lines()?;
        let len = sort_lines(&mut offsets, &mut indices, &mut values, merge);
        let len = len.ok_or(LayoutError::OutOfMemory { shape: form.0 })?;
        indices.truncate(len);
        values.truncate(len);
        // SAFETY: `new` and `push` have checked the sides and the indices. The offsets count the
        // entries of each line, which are now sorted and have no repeats.
        Ok(unsafe { CompressedBuf::new_unchecked(form, offsets, indices, values) })
    }

    /// The arrays of lines that are not yet sorted.
    #[allow(clippy::type_complexity)]
    fn into_lines(self) -> Result<(Vec<usize>, Vec<u32>, Vec<T>), LayoutError> {
        let Self { form, lines, indices, values } = self;
        // Entries that came line after line are already where they belong.
        if lines.is_sorted() {
            let mut offsets = line_starts(form, &lines)?;
            offsets.remove(0);
            return Ok((offsets, indices, values));
        }
        bucketed(form, &lines, indices.iter().copied(), &values)
    }
}

/// Sorts each line, and moves it down over the repeats that have been merged. It gives the entries
/// that are left, unless there is no memory.
fn sort_lines<T: Scalar>(
    offsets: &mut [usize],
    indices: &mut [u32],
    values: &mut [T],
    mut merge: impl FnMut(T, T) -> T,
) -> Option<usize> {
    let (mut start, mut len, mut sorter) = (0, 0, Sorter::new());
    for offset in &mut offsets[1..] {
        let (end, first) = (*offset, len);
        if len == start && indices[start..end].is_sorted_by(|a, b| a < b) {
            (start, len) = (end, end);
            continue;
        }
        sorter.sort(&mut indices[start..], &mut values[start..end])?;
        for from in start..end {
            let (index, value) = (indices[from], values[from]);
            if len > first && indices[len - 1] == index {
                values[len - 1] = merge(values[len - 1], value);
            } else {
                (indices[len], values[len]) = (index, value);
                len += 1;
            }
        }
        (start, *offset) = (end, len);
    }
    Some(len)
}

/// The working memory of a stable sort of one line.
struct Sorter<T> {
    ranks: [u32; SHORT],
    values: [T; SHORT],
    long: Vec<(u32, usize, T)>,
}

impl<T: Scalar> Sorter<T> {
    fn new() -> Self {
        Self { ranks: [0; SHORT], values: [T::zero(); SHORT], long: Vec::new() }
    }

    /// Sorts `values` and as many of `indices`, unless there is no memory.
    #[inline]
    fn sort(&mut self, indices: &mut [u32], values: &mut [T]) -> Option<()> {
        let len = values.len();
        // A copy of a fixed size is quicker, and the indices of later lines do no harm.
        if let (Some(&keys), ..=SHORT) = (indices.first_chunk(), len) {
            rank::<true>(&keys, len, &mut self.ranks);
            self.values[..len].copy_from_slice(values);
            for ((&at, index), &value) in self.ranks[..len].iter().zip(keys).zip(&self.values) {
                (indices[at as usize], values[at as usize]) = (index, value);
            }
            return Some(());
        }
        self.long.clear();
        self.long.try_reserve(len).ok()?;
        self.long.extend((0..len).map(|at| (indices[at], at, values[at])));
        self.long.sort_unstable_by_key(|&(index, at, _)| (index, at));
        for (at, &(index, _, value)) in self.long.iter().enumerate() {
            (indices[at], values[at]) = (index, value);
        }
        Some(())
    }
}
