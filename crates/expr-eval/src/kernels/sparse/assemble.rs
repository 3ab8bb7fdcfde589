//! Makes compressed lines from other lines: a change of layout, of values, or a part.

use alloc::vec::Vec;

use expr_storage::{
    Compressed, CompressedBuf, LayoutError, Rect, Scalar, Shape, Window, shrink_if_possible,
};

use super::memory::{Made, collected, filled, room};
use super::triplets::Triplets;

/// A matrix that is written line after line, each in the order of its indices.
pub struct Builder<T> {
    form: (Shape, bool),
    offsets: Vec<usize>,
    indices: Vec<u32>,
    values: Vec<T>,
}

impl<T: Copy> Builder<T> {
    /// No lines yet, with room for `entries`. The sides must have been checked.
    pub fn new(shape: Shape, by_rows: bool, entries: usize) -> Result<Self, LayoutError> {
        let mut offsets = room(if by_rows { shape.rows } else { shape.cols } + 1, shape)?;
        offsets.push(0);
        let (indices, values) = (room(entries, shape)?, room(entries, shape)?);
        Ok(Self { form: (shape, by_rows), offsets, indices, values })
    }

    /// Makes room for `more` entries.
    #[inline]
    pub fn reserve(&mut self, more: usize) -> Result<(), LayoutError> {
        let reserved = self.indices.try_reserve(more).and(self.values.try_reserve(more));
        reserved.map_err(|_| LayoutError::OutOfMemory { shape: self.form.0 })
    }

    /// Adds an entry to the current line.
    #[inline(always)]
    pub fn push(&mut self, index: u32, value: T) {
        self.indices.push(index);
        self.values.push(value);
    }

    /// Ends the current line.
    #[inline(always)]
    pub fn end_line(&mut self) {
        self.offsets.push(self.indices.len());
    }

    /// The matrix. Panics unless every line was written in order.
    pub fn finish(mut self) -> CompressedBuf<T> {
        shrink_if_possible(&mut self.indices);
        shrink_if_possible(&mut self.values);
        CompressedBuf::new(self.form, self.offsets, self.indices, self.values)
            .expect("the lines were written in order")
    }
}

/// Turns two zeros and the length of each line into a zero, the start of each line, and the total.
#[inline]
pub(super) fn counts_to_starts(counts: &mut [usize]) {
    let mut total = 0;
    for count in counts {
        total += *count;
        *count = total;
    }
}

/// Writes each entry, given by its line, its index and its value, after those that its line has so far.
/// `starts` is from [`counts_to_starts`], and becomes the offsets.
pub(super) fn scatter_lines<T>(
    starts: &mut Vec<usize>,
    entries: impl Iterator<Item = (u32, u32, T)>,
    indices: &mut [u32],
    values: &mut [T],
) {
    let (next, values) = (&mut starts[1..], &mut values[..indices.len()]);
    entries.for_each(|(line, index, value)| {
        let next = &mut next[line as usize];
        let at = core::mem::replace(next, *next + 1);
        (indices[at], values[at]) = (index, value);
    });
    starts.pop();
}

/// `a` in rows if it is in columns, and in columns if it is in rows.
pub fn relaid<T: Scalar>(a: Compressed<'_, T>) -> Made<T> {
    let (form @ (shape, _), a) = ((a.shape(), !a.by_rows()), a.lines_as_rows());
    let mut offsets = filled(a.shape().cols + 2, 0, shape)?;
    a.arrays().1.iter().for_each(|&line| offsets[line as usize + 2] += 1);
    counts_to_starts(&mut offsets);
    let (mut indices, mut values) =
        (filled(a.nnz(), 0, shape)?, filled(a.nnz(), T::zero(), shape)?);
    let entries = (0..a.shape().rows).flat_map(|k| {
        let (lines, values) = a.line(k);
        lines.iter().zip(values).map(move |(&line, &value)| (line, k as u32, value))
    });
    scatter_lines(&mut offsets, entries, &mut indices, &mut values);
    // SAFETY: each new line has the numbers of old lines, in their order, and no old line has an index
    // twice.
    Ok(unsafe { CompressedBuf::new_unchecked(form, offsets, indices, values) })
}

/// The pattern of `a` with other values. Panics unless there is one for each entry.
pub fn with_values<T, U>(
    a: Compressed<'_, T>,
    values: impl ExactSizeIterator<Item = U>,
) -> Made<U> {
    let (shape, (offsets, indices, _)) = (a.shape(), a.arrays());
    let (values, mut copies) =
        (collected(values, shape)?, (room(offsets.len(), shape)?, room(indices.len(), shape)?));
    assert!(values.len() == indices.len(), "each entry must have a value");
    copies.0.extend_from_slice(offsets);
    copies.1.extend_from_slice(indices);
    // SAFETY: the pattern is that of `a`, and the number of values was just checked.
    Ok(unsafe { CompressedBuf::new_unchecked((shape, a.by_rows()), copies.0, copies.1, values) })
}

/// The entries of `a`, with `f` of each value.
pub fn mapped<T: Copy, U>(a: Compressed<'_, T>, f: impl FnMut(T) -> U) -> Made<U> {
    with_values(a, a.arrays().2.iter().copied().map(f))
}

/// The entries of `a` in `rect` that `keep` accepts. It is given their places in `a`.
pub fn filtered<T: Copy>(
    a: Compressed<'_, T>,
    rect: Rect,
    mut keep: impl FnMut(usize, usize, T) -> bool,
) -> Made<T> {
    let mut out = Builder::new(rect.shape(), a.by_rows(), 0)?;
    let Rect { row, col, rows, cols } = if a.by_rows() { rect } else { rect.t() };
    for k in row..row + rows {
        let (indices, values) = a.line_within(k, col..col + cols);
        out.reserve(indices.len())?;
        for (&index, &value) in indices.iter().zip(values) {
            let (i, j) = if a.by_rows() { (k, index as usize) } else { (index as usize, k) };
            if keep(i, j, value) {
                out.push(index - col as u32, value);
            }
        }
        out.end_line();
    }
    Ok(out.finish())
}

/// What `window` shows of `a`, in rows or in columns. It must fit, and show no entry twice.
pub fn windowed<T: Scalar>(a: Compressed<'_, T>, window: Window, by_rows: bool) -> Made<T> {
    let Window { row, col, shape } = window;
    if shape.is_empty() {
        return Triplets::new(shape, by_rows, 0)?.compress(T::add);
    }
    let (first, last) = (window.at(0, 0), window.at(shape.rows - 1, shape.cols - 1));
    let (top, left) = (first.0.min(last.0), first.1.min(last.1));
    let bounds = Rect::new(top, left, first.0.abs_diff(last.0) + 1, first.1.abs_diff(last.1) + 1);
    let mut entries = Triplets::new(shape, by_rows, 0)?;
    for (i, j, &value) in a.entries_in(bounds) {
        // An index of the window follows from whichever coordinate moves with it.
        let index = |by_row: isize, by_col: isize| {
            let from_row = (i as isize - row.start).checked_div(by_row);
            from_row.or((j as isize - col.start).checked_div(by_col)).unwrap_or(0) as usize
        };
        let (p, q) = (index(row.per_row, col.per_row), index(row.per_col, col.per_col));
        if shape.contains(p, q) && window.at(p, q) == (i, j) {
            entries.push(p, q, value)?;
        }
    }
    entries.compress(T::add)
}

/// The lines of `a` that `picks` names, in that order. They must be in range, and few enough.
pub fn picked<T: Scalar>(a: Compressed<'_, T>, picks: &[usize]) -> Made<T> {
    let shape = Shape::new(picks.len(), a.lines_as_rows().shape().cols);
    let len = picks.iter().fold(0usize, |len, &k| len.saturating_add(a.line(k).0.len()));
    let mut out = Builder::new(if a.by_rows() { shape } else { shape.t() }, a.by_rows(), len)?;
    for (indices, values) in picks.iter().map(|&k| a.line(k)) {
        out.indices.extend_from_slice(indices);
        out.values.extend_from_slice(values);
        out.end_line();
    }
    Ok(out.finish())
}
