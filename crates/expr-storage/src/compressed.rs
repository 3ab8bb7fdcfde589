//! Compressed rows or columns, checked once so that kernels need not check again.
//!
//! A *line* is a row or a column, whichever is compressed. Every value of these types upholds:
//!
//! 1. There is one more offset than there are lines. The offsets start at zero, never fall, and end
//!    at the number of indices, which is the number of values.
//! 2. The indices of each line rise strictly, and are less than the length of a line.
//! 3. Neither side is longer than [`Compressed::MAX_SIDE`].

#[cfg(feature = "alloc")]
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use crate::{Rect, Shape};

/// The arrays of a sparse matrix, borrowed.
#[derive(Debug)]
pub struct Compressed<'a, T> {
    shape: Shape,
    by_rows: bool,
    offsets: &'a [usize],
    indices: &'a [u32],
    values: &'a [T],
}

impl<T> Copy for Compressed<'_, T> {}

impl<T> Clone for Compressed<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

/// Why arrays do not make a sparse matrix. `line` and `across` are the words "row" and "column".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Flaw {
    Side { shape: Shape },
    Offsets { line: &'static str, lines: usize, found: usize },
    Values { indices: usize, values: usize },
    End { at: usize, expected: usize, found: usize },
    Falls { at: usize, from: usize, to: usize },
    Outside { at: usize, row: usize, col: usize, shape: Shape },
    Unsorted { at: usize, line: &'static str, k: usize, index: u32, after: u32 },
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("cannot make a sparse matrix: ")?;
        match *self {
            Self::Side { shape } => write!(f, "a side of {shape} is too long for 32-bit indices"),
            Self::Offsets { line, lines, found } => {
                write!(f, "{lines} {line}s need {} offsets, not {found}", lines + 1)
            }
            Self::Values { indices, values } => {
                write!(f, "there are {indices} indices and {values} values")
            }
            Self::End { at, expected, found } => {
                write!(f, "offset {at} must be {expected}, not {found}")
            }
            Self::Falls { at, from, to } => write!(f, "offset {at} falls from {from} to {to}"),
            Self::Outside { at, row, col, shape } => {
                write!(f, "entry {at}, at ({row}, {col}), is outside {shape}")
            }
            Self::Unsorted { at, line, k, index, after } => write!(
                f,
                "entry {at} has index {index} after {after}, but the indices of {line} {k} must rise"
            ),
        }
    }
}

impl Compressed<'_, ()> {
    /// The most rows, and the most columns.
    pub const MAX_SIDE: usize = if usize::BITS > 32 { u32::MAX as usize } else { usize::MAX / 2 };

    /// Checks that the sides are short enough.
    pub fn check_sides(shape: Shape) -> Result<Shape, Flaw> {
        let fits = shape.rows.max(shape.cols) <= Self::MAX_SIDE;
        if fits { Ok(shape) } else { Err(Flaw::Side { shape }) }
    }
}

/// Checks the invariants, but for the number of values.
fn check(shape: Shape, by_rows: bool, offsets: &[usize], indices: &[u32]) -> Result<(), Flaw> {
    Compressed::check_sides(shape)?;
    let (Shape { rows: lines, cols: len }, line) =
        if by_rows { (shape, "row") } else { (shape.t(), "column") };
    if offsets.len() != lines + 1 {
        return Err(Flaw::Offsets { line, lines, found: offsets.len() });
    }
    for (at, expected) in [(0, 0), (lines, indices.len())] {
        if offsets[at] != expected {
            return Err(Flaw::End { at, expected, found: offsets[at] });
        }
    }
    if let Some(k) = offsets.windows(2).position(|pair| pair[0] > pair[1]) {
        return Err(Flaw::Falls { at: k + 1, from: offsets[k], to: offsets[k + 1] });
    }
    // The indices are in order if each descent is at the start of a line. Counting them vectorises.
    let pairs = indices.iter().zip(indices.get(1..).unwrap_or(&[]));
    let mut descents: usize = pairs.map(|(a, b)| usize::from(a >= b)).sum();
    let mut fits = true;
    for pair in offsets.windows(2).filter(|pair| pair[0] < pair[1]) {
        let last = indices[pair[1] - 1];
        fits &= (last as usize) < len;
        descents -= usize::from(indices.get(pair[1]).is_some_and(|&next| last >= next));
    }
    if fits && descents == 0 {
        return Ok(());
    }
    for (k, pair) in offsets.windows(2).enumerate() {
        for at in pair[0]..pair[1] {
            let index = indices[at];
            if index as usize >= len {
                let (row, col) = if by_rows { (k, index as usize) } else { (index as usize, k) };
                return Err(Flaw::Outside { at, row, col, shape });
            } else if at > pair[0] && indices[at - 1] >= index {
                return Err(Flaw::Unsorted { at, line, k, index, after: indices[at - 1] });
            }
        }
    }
    unreachable!("the search finds what the count did")
}

/// The part of a line whose indices are in `range`, which must not be reversed.
#[inline(always)]
pub fn within<'a, T>(line: (&'a [u32], &'a [T]), range: Range<usize>) -> (&'a [u32], &'a [T]) {
    let before = |end: usize| line.0.partition_point(|&index| (index as usize) < end);
    let part = before(range.start)..before(range.end);
    (&line.0[part.clone()], &line.1[part])
}

impl<'a, T> Compressed<'a, T> {
    /// Checks the arrays.
    pub fn new(
        (shape, by_rows): (Shape, bool),
        offsets: &'a [usize],
        indices: &'a [u32],
        values: &'a [T],
    ) -> Result<Self, Flaw> {
        if indices.len() != values.len() {
            return Err(Flaw::Values { indices: indices.len(), values: values.len() });
        }
        check(shape, by_rows, offsets, indices)?;
        Ok(Self { shape, by_rows, offsets, indices, values })
    }

    /// The rows and columns.
    #[inline(always)]
    pub fn shape(self) -> Shape {
        self.shape
    }

    /// Whether a line is a row.
    #[inline(always)]
    pub fn by_rows(self) -> bool {
        self.by_rows
    }

    /// The offsets, the indices and the values.
    #[inline(always)]
    pub fn arrays(self) -> (&'a [usize], &'a [u32], &'a [T]) {
        (self.offsets, self.indices, self.values)
    }

    /// The number of stored entries.
    #[inline(always)]
    pub fn nnz(self) -> usize {
        self.values.len()
    }

    /// The transpose, over the same arrays.
    #[inline(always)]
    pub fn t(self) -> Self {
        Self { shape: self.shape.t(), by_rows: !self.by_rows, ..self }
    }

    /// The matrix or its transpose, whichever has the lines as its rows.
    #[inline(always)]
    pub fn lines_as_rows(self) -> Self {
        if self.by_rows { self } else { self.t() }
    }

    /// The indices and values of line `k`. Panics if there is no such line.
    #[inline(always)]
    pub fn line(self, k: usize) -> (&'a [u32], &'a [T]) {
        let range = self.offsets[k]..self.offsets[k + 1];
        // SAFETY: by invariant 1 the range is in order, and inside both arrays.
        unsafe { (self.indices.get_unchecked(range.clone()), self.values.get_unchecked(range)) }
    }

    /// The part of line `k` whose indices are in `range`, which must not be reversed.
    #[inline]
    pub fn line_within(self, k: usize, range: Range<usize>) -> (&'a [u32], &'a [T]) {
        let (indices, values) = self.line(k);
        if range.start == 0 && range.end >= self.lines_as_rows().shape.cols {
            return (indices, values);
        }
        within((indices, values), range)
    }

    /// The indices and values of each of these lines. Panics if they are out of range.
    #[inline(always)]
    pub fn lines(self, range: Range<usize>) -> impl Iterator<Item = (&'a [u32], &'a [T])> {
        let mut start = self.offsets[range.start];
        self.offsets[range.start + 1..range.end + 1].iter().map(move |&end| {
            let range = core::mem::replace(&mut start, end)..end;
            // SAFETY: by invariant 1 the range is in order, and inside both arrays.
            unsafe { (self.indices.get_unchecked(range.clone()), self.values.get_unchecked(range)) }
        })
    }

    /// Where the value of entry `(i, j)` is, if that is in range and stored.
    #[inline]
    pub fn position(self, i: usize, j: usize) -> Option<usize> {
        let (k, index) = if self.by_rows { (i, j) } else { (j, i) };
        let (indices, _) = self.shape.contains(i, j).then(|| self.line(k))?;
        Some(self.offsets[k] + indices.binary_search(&(index as u32)).ok()?)
    }

    /// The row, column and value of each stored entry in `rect`, line after line.
    #[inline]
    pub fn entries_in(self, rect: Rect) -> impl Iterator<Item = (usize, usize, &'a T)> + Clone {
        let rect = if self.by_rows { rect } else { rect.t() };
        (rect.row..rect.row + rect.rows).flat_map(move |k| {
            let (indices, values) = self.line_within(k, rect.col..rect.col + rect.cols);
            indices.iter().zip(values).map(move |(&index, value)| match self.by_rows {
                true => (k, index as usize, value),
                false => (index as usize, k, value),
            })
        })
    }

    /// The same for all of the matrix.
    #[inline]
    pub fn entries(self) -> impl Iterator<Item = (usize, usize, &'a T)> + Clone {
        self.entries_in(Rect::whole(self.shape))
    }
}

/// The arrays of a sparse matrix, owned.
#[cfg(feature = "alloc")]
#[derive(Clone, Debug)]
pub struct CompressedBuf<T> {
    shape: Shape,
    by_rows: bool,
    offsets: Vec<usize>,
    indices: Vec<u32>,
    values: Vec<T>,
}

#[cfg(feature = "alloc")]
impl<T> CompressedBuf<T> {
    /// Checks the arrays.
    pub fn new(
        (shape, by_rows): (Shape, bool),
        offsets: Vec<usize>,
        indices: Vec<u32>,
        values: Vec<T>,
    ) -> Result<Self, Flaw> {
        Compressed::new((shape, by_rows), &offsets, &indices, &values)?;
        Ok(Self { shape, by_rows, offsets, indices, values })
    }

    /// Takes arrays that a kernel has written, and frees their spare capacity.
    ///
    /// # Safety
    ///
    /// They must uphold the invariants. A debug build checks that.
    pub unsafe fn new_unchecked(
        (shape, by_rows): (Shape, bool),
        offsets: Vec<usize>,
        mut indices: Vec<u32>,
        mut values: Vec<T>,
    ) -> Self {
        debug_assert!(Compressed::new((shape, by_rows), &offsets, &indices, &values).is_ok());
        crate::shrink_if_possible(&mut indices);
        crate::shrink_if_possible(&mut values);
        Self { shape, by_rows, offsets, indices, values }
    }

    /// The arrays, borrowed.
    #[inline(always)]
    pub fn view(&self) -> Compressed<'_, T> {
        let Self { shape, by_rows, offsets, indices, values } = self;
        Compressed { shape: *shape, by_rows: *by_rows, offsets, indices, values }
    }

    /// The offsets and indices to read, and the values to change.
    #[inline(always)]
    pub fn arrays_mut(&mut self) -> (&[usize], &[u32], &mut [T]) {
        (&self.offsets, &self.indices, &mut self.values)
    }

    /// The offsets, the indices and the values.
    pub fn into_arrays(self) -> (Vec<usize>, Vec<u32>, Vec<T>) {
        (self.offsets, self.indices, self.values)
    }

    /// The transpose, in the same arrays.
    pub fn t(self) -> Self {
        Self { shape: self.shape.t(), by_rows: !self.by_rows, ..self }
    }
}
