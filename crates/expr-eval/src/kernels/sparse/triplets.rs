//! Makes compressed lines from entries in any order.

use alloc::vec::Vec;

use expr_storage::{Compressed, CompressedBuf, Flaw, LayoutError, Scalar, Shape};

use super::assemble::{counts_to_starts, scatter_lines};
use super::memory::{Made, collected, filled, room};
use crate::cpu::cache::{prefetch, sizes};

/// How many entries ahead a sort prefetches.
const AHEAD: usize = 16;

/// Entries in any order, all of which are inside their shape.
pub struct Triplets<T> {
    form: (Shape, bool),
    /// Two zeros, and then the number of entries in each line.
    counts: Vec<usize>,
    /// The line of each entry. It is empty while each has come after the last, as the counts then tell.
    lines: Vec<u32>,
    indices: Vec<u32>,
    values: Vec<T>,
    /// The entries that each array in use has room for.
    capacity: usize,
    /// While that holds, the least line and index that the next may have, as two halves of a number.
    next: Option<u64>,
}

/// A line, an index and a value.
type Entry<T> = (usize, usize, T);

/// Why an entry was not added.
pub enum Refused {
    /// It is out of range.
    Flaw(Flaw),
    /// There is no memory for it.
    Layout(LayoutError),
}

impl<T: Scalar> Triplets<T> {
    /// None yet, with room for `len`. Panics if a side is too long.
    pub fn new(shape: Shape, by_rows: bool, len: usize) -> Result<Self, LayoutError> {
        assert!(Compressed::check_sides(shape).is_ok(), "the sides must have been checked");
        let counts = filled(if by_rows { shape.rows } else { shape.cols } + 2, 0, shape)?;
        let (lines, indices, values) = (Vec::new(), room(len, shape)?, room(len, shape)?);
        Ok(Self {
            form: (shape, by_rows),
            counts,
            lines,
            indices,
            values,
            capacity: len,
            next: Some(0),
        })
    }

    /// Adds an entry. Panics if it is out of range.
    pub fn push(&mut self, row: usize, col: usize, value: T) -> Result<(), LayoutError> {
        let (line, index) = if self.form.1 { (row, col) } else { (col, row) };
        self.add(core::iter::once((line, index, value))).map_err(|refused| match refused {
            Refused::Flaw(flaw) => panic!("{flaw}"),
            Refused::Layout(error) => error,
        })
    }

    /// Adds entries, each given by its line, its index and its value.
    #[inline]
    pub fn extend(mut self, entries: impl Iterator<Item = Entry<T>>) -> Result<Self, Refused> {
        self.add(entries)?;
        Ok(self)
    }

    /// If `entries` panics, the counts no longer match the arrays, and `self` must not be used again.
    #[inline(always)]
    fn add(&mut self, mut entries: impl Iterator<Item = Entry<T>>) -> Result<(), Refused> {
        let mut pending = entries.next();
        while let Some((line, index, _)) = pending {
            let Shape { rows, cols } = if self.form.1 { self.form.0 } else { self.form.0.t() };
            if line >= rows || index >= cols {
                let (row, col) = if self.form.1 { (line, index) } else { (index, line) };
                let (at, shape) = (self.values.len(), self.form.0);
                return Err(Refused::Flaw(Flaw::Outside { at, row, col, shape }));
            }
            let breaks_order = self.next.is_some_and(|next| place(line, index) < next);
            if breaks_order || self.values.len() == self.capacity {
                self.make_room(breaks_order).map_err(Refused::Layout)?;
            }
            pending = match self.next {
                Some(_) => self.add_run::<true>(pending, &mut entries),
                None => self.add_run::<false>(pending, &mut entries),
            };
        }
        Ok(())
    }

    /// Adds `pending` and those that follow, and returns the first that is out of range, has no room,
    /// or breaks the order. Pushing would keep the lengths in memory, which takes as long as the rest.
    #[inline(always)]
    fn add_run<const IN_ORDER: bool>(
        &mut self,
        mut pending: Option<Entry<T>>,
        entries: &mut impl Iterator<Item = Entry<T>>,
    ) -> Option<Entry<T>> {
        let side = if self.form.1 { self.form.0.cols } else { self.form.0.rows };
        let (start, mut next) = (self.values.len(), self.next.unwrap_or(0));
        let counts = &mut self.counts[2..];
        let values = &mut self.values.spare_capacity_mut()[..self.capacity - start];
        let indices = &mut self.indices.spare_capacity_mut()[..values.len()];
        let lines = &mut self.lines.spare_capacity_mut()[..if IN_ORDER { 0 } else { values.len() }];
        let mut count = 0;
        while let Some((line, index, value)) = pending
            && count < values.len()
            && line < counts.len()
            && index < side
            && (!IN_ORDER || place(line, index) >= next)
        {
            if !IN_ORDER {
                lines[count].write(line as u32);
            }
            indices[count].write(index as u32);
            values[count].write(value);
            counts[line] += 1;
            (count, next, pending) = (count + 1, place(line, index) + 1, entries.next());
        }
        self.next = IN_ORDER.then_some(next);
        // SAFETY: each array in use held `start` entries, and has had `count` more written.
        unsafe {
            self.lines.set_len(if IN_ORDER { 0 } else { start + count });
            self.indices.set_len(start + count);
            self.values.set_len(start + count);
        }
        pending
    }

    /// Makes room for another entry. If that breaks the order, it starts the list of lines.
    #[cold]
    fn make_room(&mut self, breaks_order: bool) -> Result<(), LayoutError> {
        let (shape, len) = (self.form.0, self.values.len());
        let no_memory = |_| LayoutError::OutOfMemory { shape };
        let capacity =
            if len == self.capacity { len.saturating_mul(2).max(16) } else { self.capacity };
        self.indices.try_reserve_exact(capacity - len).map_err(no_memory)?;
        self.values.try_reserve_exact(capacity - len).map_err(no_memory)?;
        if breaks_order {
            self.lines = room(capacity, shape)?;
            for (line, &count) in self.counts[2..].iter().enumerate() {
                self.lines.extend(core::iter::repeat_n(line as u32, count));
                if self.lines.len() == len {
                    break;
                }
            }
            self.next = None;
        } else if self.next.is_none() {
            self.lines.try_reserve_exact(capacity - len).map_err(no_memory)?;
        }
        self.capacity = capacity;
        Ok(())
    }

    /// The matrix. `merge` joins repeats, in the order given.
    pub fn compress(mut self, merge: impl FnMut(T, T) -> T) -> Made<T> {
        if self.next.is_none() {
            self.sort()?;
            merge_repeats(&mut self.counts, &mut self.indices, &mut self.values, merge);
        } else {
            let mut total = 0;
            for k in 2..self.counts.len() {
                total += self.counts[k];
                self.counts[k - 1] = total;
            }
            self.counts.pop();
        }
        // SAFETY: the sides and the indices have been checked. The counts have become the offsets of
        // the lines, which are sorted and have no repeats.
        Ok(unsafe {
            CompressedBuf::new_unchecked(self.form, self.counts, self.indices, self.values)
        })
    }

    /// Sorts the entries by line, index and order of arrival, and turns the counts into offsets.
    fn sort(&mut self) -> Result<(), LayoutError> {
        let Self { form: (shape, by_rows), ref mut counts, ref lines, .. } = *self;
        let (indices, values) = (&mut self.indices[..], &mut self.values[..]);
        let (side, len) = (if by_rows { shape.cols } else { shape.rows }, lines.len());
        counts_to_starts(counts);
        if side / 16 > len {
            // Counting would take more memory than the entries do.
            let mut all = collected((0..len).map(|k| (indices[k], k, values[k])), shape)?;
            all.sort_unstable_by_key(|&(index, k, _)| (index, k));
            let sorted = all.iter().map(|&(index, k, value)| (lines[k], index, value));
            scatter_lines(counts, sorted, indices, values);
            return Ok(());
        }
        // Two sorts by counting, first by index and then by line, compare nothing.
        let mut ends = filled(side + 2, 0, shape)?;
        indices.iter().for_each(|&index| ends[index as usize + 2] += 1);
        counts_to_starts(&mut ends);
        let mut all = room(len, shape)?;
        let (slots, next) = (all.spare_capacity_mut(), &mut ends[1..]);
        let is_far = size_of_val(slots) > sizes().l2;
        for (k, ((&line, &index), &value)) in lines.iter().zip(&*indices).zip(&*values).enumerate()
        {
            // Entries in no order miss the cache twice: for the place, and then at it.
            if is_far && let Some(later) = indices.get(k + AHEAD..=k + 2 * AHEAD) {
                prefetch(next.as_ptr().wrapping_add(later[AHEAD] as usize));
                prefetch(slots.as_ptr().wrapping_add(next[later[0] as usize]));
            }
            let at = &mut next[index as usize];
            slots[*at].write((line, index, value));
            *at += 1;
        }
        // SAFETY: each index has filled as many places as it was counted for, and those are all.
        unsafe { all.set_len(len) };
        scatter_lines(counts, all.iter().copied(), indices, values);
        Ok(())
    }
}

/// A number that rises with the line, and then with the index. Both must be in range.
#[inline(always)]
fn place(line: usize, index: usize) -> u64 {
    (line as u64) << 32 | index as u64
}

/// Joins the entries of each sorted line that have one index.
fn merge_repeats<T: Copy>(
    offsets: &mut [usize],
    indices: &mut Vec<u32>,
    values: &mut Vec<T>,
    mut merge: impl FnMut(T, T) -> T,
) {
    let (all_indices, all_values) = (&mut indices[..], &mut values[..]);
    // Two lines may also meet in one index, but this test vectorises.
    let pairs = all_indices.iter().zip(all_indices.get(1..).unwrap_or(&[]));
    if !pairs.fold(false, |found, (a, b)| found | (a == b)) {
        return;
    }
    let (mut start, mut len) = (0, 0);
    for offset in &mut offsets[1..] {
        // No index is this large.
        let mut last = u32::MAX;
        for from in start..*offset {
            let (index, value) = (all_indices[from], all_values[from]);
            if index == last {
                all_values[len - 1] = merge(all_values[len - 1], value);
            } else {
                (all_indices[len], all_values[len], last) = (index, value, index);
                len += 1;
            }
        }
        (start, *offset) = (*offset, len);
    }
    indices.truncate(len);
    values.truncate(len);
}
