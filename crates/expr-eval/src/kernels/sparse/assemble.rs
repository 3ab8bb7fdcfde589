//! Makes compressed lines from entries in any order, and from other lines.

use alloc::vec::Vec;

use expr_storage::{Compressed, CompressedBuf, LayoutError, Rect, Scalar, Shape, Window};

/// A sparse matrix, unless there is no memory for it.
pub type Made<T> = Result<CompressedBuf<T>, LayoutError>;

/// An empty vector with room for `len` values, for the sake of a matrix of `shape`.
pub fn room<V>(len: usize, shape: Shape) -> Result<Vec<V>, LayoutError> {
    let mut values = Vec::new();
    values.try_reserve_exact(len).map_err(|_| LayoutError::OutOfMemory { shape })?;
    Ok(values)
}

/// `len` copies of `value`, for the sake of a matrix of `shape`.
pub fn filled<V: Copy>(len: usize, value: V, shape: Shape) -> Result<Vec<V>, LayoutError> {
    let mut values = room(len, shape)?;
    values.resize(len, value);
    Ok(values)
}

/// A matrix that is written line after line, each in the order of its indices.
pub struct Builder<T> {
    form: (Shape, bool),
    pub(super) offsets: Vec<usize>,
    pub(super) indices: Vec<u32>,
    pub(super) values: Vec<T>,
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
        self.indices.shrink_to_fit();
        self.values.shrink_to_fit();
        CompressedBuf::new(self.form, self.offsets, self.indices, self.values)
            .expect("the lines were written in order")
    }
}

impl<T: Scalar> Builder<T> {
    /// Sorts entries into their lines by counting, and keeps their order within a line. `lines` gives
    /// the line of each entry, and `entries` its line, index and value.
    fn bucketed(
        (shape, by_rows): (Shape, bool),
        lines: impl ExactSizeIterator<Item = u32>,
        entries: impl Iterator<Item = (u32, u32, T)>,
    ) -> Result<Self, LayoutError> {
        let (count, len) = (if by_rows { shape.rows } else { shape.cols }, lines.len());
        // Offset `k + 1` is first the start of line `k`, and moves to its end as that is filled.
        let mut offsets = filled(count + 2, 0, shape)?;
        lines.for_each(|line| offsets[line as usize + 2] += 1);
        let mut total = 0;
        for offset in &mut offsets {
            total += *offset;
            *offset = total;
        }
        let (mut indices, mut values) = (filled(len, 0, shape)?, filled(len, T::zero(), shape)?);
        entries.for_each(|(line, index, value)| {
            let at = &mut offsets[line as usize + 1];
            (indices[*at], values[*at]) = (index, value);
            *at += 1;
        });
        offsets.pop();
        Ok(Self { form: (shape, by_rows), offsets, indices, values })
    }
}

/// The longest line that is sorted by insertion.
const SHORT: usize = 32;

/// The matrix with these rows, columns and values, which must be in range. `merge` joins repeats, in
/// the order given.
pub fn from_entries<T: Scalar>(
    shape: Shape,
    by_rows: bool,
    entries: &[(u32, u32, T)],
    mut merge: impl FnMut(T, T) -> T,
) -> Made<T> {
    let turned = entries.iter().map(|&(i, j, v)| if by_rows { (i, j, v) } else { (j, i, v) });
    let mut out = Builder::bucketed((shape, by_rows), turned.clone().map(|entry| entry.0), turned)?;
    let (indices, values) = (&mut out.indices[..], &mut out.values[..]);
    let (mut start, mut len, mut long) = (0, 0, Vec::new());
    for offset in &mut out.offsets[1..] {
        let (end, first) = (*offset, len);
        if end - start > SHORT && !indices[start..end].is_sorted() {
            long.clear();
            long.try_reserve(end - start).map_err(|_| LayoutError::OutOfMemory { shape })?;
            long.extend((start..end).map(|at| (indices[at], at, values[at])));
            long.sort_unstable_by_key(|&(index, at, _)| (index, at));
            for (at, &(index, _, value)) in (start..).zip(&long) {
                (indices[at], values[at]) = (index, value);
            }
        }
        // The line moves down over the repeats that have been merged, and is sorted as it goes.
        for from in start..end {
            let (index, value, mut at) = (indices[from], values[from], len);
            while at > first && indices[at - 1] > index {
                at -= 1;
            }
            if at > first && indices[at - 1] == index {
                values[at - 1] = merge(values[at - 1], value);
                continue;
            }
            let mut carried = (index, value);
            for to in at..=len {
                (carried, indices[to], values[to]) =
                    ((indices[to], values[to]), carried.0, carried.1);
            }
            len += 1;
        }
        (start, *offset) = (end, len);
    }
    out.indices.truncate(len);
    out.values.truncate(len);
    Ok(out.finish())
}

/// `a` in rows if it is in columns, and in columns if it is in rows.
pub fn relaid<T: Scalar>(a: Compressed<'_, T>) -> Made<T> {
    let entries = a.lines_as_rows().entries().map(|(i, j, &value)| (j as u32, i as u32, value));
    let lines = a.arrays().1.iter().copied();
    Ok(Builder::bucketed((a.shape(), !a.by_rows()), lines, entries)?.finish())
}

/// The entries of `a`, with `f` of each value.
pub fn mapped<T: Copy, U: Copy>(a: Compressed<'_, T>, f: impl FnMut(T) -> U) -> Made<U> {
    let (mut out, (offsets, indices, values)) =
        (Builder::new(a.shape(), a.by_rows(), a.nnz())?, a.arrays());
    out.offsets.extend_from_slice(&offsets[1..]);
    out.indices.extend_from_slice(indices);
    out.values.extend(values.iter().copied().map(f));
    Ok(out.finish())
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
        return from_entries(shape, by_rows, &[], T::add);
    }
    let (first, last) = (window.at(0, 0), window.at(shape.rows - 1, shape.cols - 1));
    let (top, left) = (first.0.min(last.0), first.1.min(last.1));
    let bounds = Rect::new(top, left, first.0.abs_diff(last.0) + 1, first.1.abs_diff(last.1) + 1);
    let mut entries = room(a.entries_in(bounds).count(), shape)?;
    for (i, j, &value) in a.entries_in(bounds) {
        // An index of the window follows from whichever coordinate moves with it.
        let index = |by_row: isize, by_col: isize| {
            let from_row = (i as isize - row.start).checked_div(by_row);
            from_row.or((j as isize - col.start).checked_div(by_col)).unwrap_or(0) as usize
        };
        let (p, q) = (index(row.per_row, col.per_row), index(row.per_col, col.per_col));
        if shape.contains(p, q) && window.at(p, q) == (i, j) {
            entries.push((p as u32, q as u32, value));
        }
    }
    from_entries(shape, by_rows, &entries, T::add)
}
