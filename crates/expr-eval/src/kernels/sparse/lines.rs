//! Writes a sparse result line after line, into arrays that are allocated once.
//!
//! Inside `parallel` the lines are cut into pieces. Each piece counts its entries, and then writes
//! its own part of the arrays. No line depends on another, so the cuts change nothing.

use alloc::vec::Vec;
use core::mem::MaybeUninit;
use core::ops::Range;

use expr_storage::{CompressedBuf, LayoutError, Shape};

use super::memory::{Made, filled, room};
use crate::runtime::{is_parallel, join};

/// The steps of work that pay for waking a thread.
const GRAIN: usize = 1 << 16;
const MOST_PIECES: usize = 64;

/// The part of the arrays that one piece writes. Writing past its end panics.
pub(super) struct Writer<'a, T> {
    /// Where each of its lines ends.
    ends: core::slice::IterMut<'a, usize>,
    indices: &'a mut [MaybeUninit<u32>],
    values: &'a mut [MaybeUninit<T>],
    /// The entries of the pieces before it.
    before: usize,
    len: usize,
}

impl<T> Writer<'_, T> {
    /// Adds an entry to the current line.
    #[inline(always)]
    pub fn push(&mut self, index: u32, value: T) {
        self.indices[self.len].write(index);
        // SAFETY: the two slices are equally long, and the first has this place.
        unsafe { self.values.get_unchecked_mut(self.len) }.write(value);
        self.len += 1;
    }

    /// Ends the current line.
    #[inline(always)]
    pub fn end_line(&mut self) {
        *self.ends.next().expect("there is another line") = self.before + self.len;
    }
}

/// A sparse result, as a way to compute any range of its lines.
///
/// # Safety
///
/// `write` must end each line of its range, and give each line indices that rise strictly and are
/// inside the shape. The sides of that must have been checked.
pub(super) unsafe trait Lines<T>: Sync {
    /// The shape, and whether a line is a row.
    fn form(&self) -> (Shape, bool);

    /// Roughly the steps that all lines take, and those that each piece takes to start.
    fn work(&self) -> [usize; 2];

    /// A bound on all entries that is near enough to allocate, and saves counting them.
    fn bound(&self) -> Option<usize>;

    /// The entries of these lines.
    fn count(&self, lines: Range<usize>) -> Result<usize, LayoutError>;

    /// Writes these lines.
    fn write<'a>(&self, lines: Range<usize>, out: Writer<'a, T>) -> Written<'a, T>;
}

/// The writer comes back by value, which lets a loop keep it in registers.
pub(super) type Written<'a, T> = Result<Writer<'a, T>, LayoutError>;

struct Piece<'a, T> {
    lines: Range<usize>,
    entries: usize,
    out: Option<Writer<'a, T>>,
}

type Task<'t, P> = &'t (dyn Fn(&mut P) -> Result<(), LayoutError> + Sync);

fn for_each<P: Send>(pieces: &mut [P], task: Task<'_, P>) -> Result<(), LayoutError> {
    if let [only] = pieces {
        return task(only);
    }
    let (first, second) = pieces.split_at_mut(pieces.len() / 2);
    let (first, second) = join(|| for_each(first, task), || for_each(second, task));
    first.and(second)
}

/// Computes all of `result`.
pub(super) fn build<T: Send>(result: &dyn Lines<T>) -> Made<T> {
    let ((shape, by_rows), [work, start]) = (result.form(), result.work());
    let lines = if by_rows { shape.rows } else { shape.cols };
    let wanted = if is_parallel() { work / GRAIN.max(start.saturating_mul(8)) } else { 1 };
    let count = 1 << wanted.min(MOST_PIECES).min(lines).max(1).ilog2();
    let cut = |k: usize| (lines as u64 * k as u64 / count as u64) as usize;
    let mut pieces: Vec<Piece<'_, T>> = room(count, shape)?;
    pieces.extend((0..count).map(|k| Piece { lines: cut(k)..cut(k + 1), entries: 0, out: None }));
    match (count == 1).then(|| result.bound()).flatten() {
        Some(bound) => pieces[0].entries = bound,
        _ => for_each(&mut pieces, &|piece| {
            piece.entries = result.count(piece.lines.clone())?;
            Ok(())
        })?,
    }

    let total = pieces.iter().fold(0usize, |total, piece| total.saturating_add(piece.entries));
    let mut offsets = filled(lines + 1, 0, shape)?;
    let (mut indices, mut values) = (room(total, shape)?, room(total, shape)?);
    let mut rest = (&mut offsets[1..], indices.spare_capacity_mut(), values.spare_capacity_mut());
    let mut before = 0;
    for piece in &mut pieces {
        piece.out = Some(Writer {
            ends: rest.0.split_off_mut(..piece.lines.len()).expect("there is room").iter_mut(),
            indices: rest.1.split_off_mut(..piece.entries).expect("there is room"),
            values: rest.2.split_off_mut(..piece.entries).expect("there is room"),
            before,
            len: 0,
        });
        before += piece.entries;
    }
    for_each(&mut pieces, &|piece| {
        let out = result.write(piece.lines.clone(), piece.out.take().expect("it was just set"))?;
        assert!(count == 1 || out.len == piece.entries, "the count must be exact");
        Ok(())
    })?;
    drop(pieces);
    // SAFETY: each piece has written its entries with no gap, up to the end of its last line, and
    // with several pieces that is where the next one starts. The implementor vouches for the indices.
    unsafe {
        indices.set_len(offsets[lines]);
        values.set_len(offsets[lines]);
        Ok(CompressedBuf::new_unchecked((shape, by_rows), offsets, indices, values))
    }
}
