//! Turns the description of a part into a window, or says why it is out of range.

use core::fmt;
use core::ops::{Bound, RangeBounds};

use expr_core::index_map::{Picks, Select};
use expr_eval::memory::Home;
use expr_storage::{Axis, Dim, Rect, Shape, Window};

/// A part that its matrix does not have.
#[derive(Clone, Copy, Debug)]
pub struct RangeError {
    part: Part,
    shape: Shape,
}

#[derive(Clone, Copy, Debug)]
enum Part {
    Entry(usize, usize),
    /// The start and the length in each direction.
    Block((usize, usize), (usize, usize)),
    /// Bounds that run backwards, or past `usize`.
    Bounds(&'static str, Bound<usize>, Bound<usize>),
    Corner(usize, usize),
    Last(usize),
    Diagonal(isize),
    ZeroStep,
    Line(&'static str, usize),
    Twice(&'static str, usize),
    NotVector,
    /// A segment of one column, whose type would keep the fixed number of rows.
    FixedHeight,
    MissingHalf(usize, usize),
    #[cfg(feature = "alloc")]
    OutsideBand(usize, usize),
}

impl RangeError {
    #[inline(always)]
    pub(crate) fn entry(i: usize, j: usize, shape: Shape) -> Self {
        Self { part: Part::Entry(i, j), shape }
    }

    pub(crate) fn not_vector(shape: Shape) -> Self {
        Self { part: Part::NotVector, shape }
    }

    pub(crate) fn missing_half(i: usize, j: usize, shape: Shape) -> Self {
        Self { part: Part::MissingHalf(i, j), shape }
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn outside_band(i: usize, j: usize, shape: Shape) -> Self {
        Self { part: Part::OutsideBand(i, j), shape }
    }
}

impl fmt::Display for RangeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shape = self.shape;
        match self.part {
            Part::Entry(i, j) => write!(f, "entry ({i}, {j}) is")?,
            Part::Block((row, rows), (col, cols)) => {
                let (row_end, col_end) = (row as u128 + rows as u128, col as u128 + cols as u128);
                write!(f, "rows {row}..{row_end}, columns {col}..{col_end} are")?;
            }
            Part::Bounds(lines, start, end) => {
                let (start, end) =
                    wide_range(start, end, if lines == "rows" { shape.rows } else { shape.cols });
                write!(f, "{lines} {start}..{end} are")?;
            }
            Part::Corner(rows, cols) => write!(f, "a {rows}x{cols} corner is")?,
            Part::Last(len) => write!(f, "the last {len} entries are")?,
            Part::Diagonal(k) => write!(f, "diagonal {k} is")?,
            Part::ZeroStep => f.write_str("a step of 0 is")?,
            Part::Line(line, index) => write!(f, "{line} {index} is")?,
            Part::Twice(line, index) => {
                return write!(f, "cannot write {line} {index} of {shape} twice at once");
            }
            Part::NotVector => {
                return write!(
                    f,
                    "cannot use {shape} as a vector: it must be one row or one column"
                );
            }
            Part::FixedHeight => {
                return write!(
                    f,
                    "cannot take a segment of {shape} whose type is not a column: call `col(0)` first"
                );
            }
            #[cfg(feature = "alloc")]
            Part::OutsideBand(i, j) => {
                return write!(
                    f,
                    "cannot write entry ({i}, {j}) of {shape}: it is outside the band"
                );
            }
            Part::MissingHalf(i, j) => {
                return write!(
                    f,
                    "entry ({i}, {j}) is in the missing half of a packed {shape} triangle"
                );
            }
        }
        write!(f, " out of range for {shape}")
    }
}

/// Whether `shape` is a column or a row. `None` means neither. A 1x1 goes by its type.
#[inline(always)]
pub(crate) fn is_column<R: Dim, C: Dim>(shape: Shape) -> Option<bool> {
    if const { matches!(C::FIXED, Some(1)) } {
        Some(true)
    } else if const { matches!(R::FIXED, Some(1)) } {
        Some(false)
    } else if shape.cols == 1 || shape.rows == 1 {
        Some(shape.cols == 1)
    } else {
        None
    }
}

type Checked = Result<Window, RangeError>;

/// `rows` and `cols` are each a start and a length.
#[inline(always)]
pub(crate) fn block(shape: Shape, rows: (usize, usize), cols: (usize, usize)) -> Checked {
    let fits = |(start, len): (usize, usize), size: usize| start <= size && len <= size - start;
    if fits(rows, shape.rows) && fits(cols, shape.cols) {
        Ok(Window::block(Rect::new(rows.0, cols.0, rows.1, cols.1)))
    } else {
        Err(RangeError { part: Part::Block(rows, cols), shape })
    }
}

#[inline(always)]
fn wide_range(start: Bound<usize>, end: Bound<usize>, size: usize) -> (u128, u128) {
    let start = match start {
        Bound::Included(start) => start as u128,
        Bound::Excluded(start) => start as u128 + 1,
        Bound::Unbounded => 0,
    };
    let end = match end {
        Bound::Included(end) => end as u128 + 1,
        Bound::Excluded(end) => end as u128,
        Bound::Unbounded => size as u128,
    };
    (start, end)
}

#[inline(always)]
pub(crate) fn ranges(
    shape: Shape,
    rows: impl RangeBounds<usize>,
    cols: impl RangeBounds<usize>,
) -> Checked {
    let span = |lines, start: Bound<&usize>, end: Bound<&usize>, size: usize| {
        let (from, to) = wide_range(start.cloned(), end.cloned(), size);
        if from <= to && to <= size as u128 {
            Ok((from as usize, (to - from) as usize))
        } else {
            Err(RangeError { part: Part::Bounds(lines, start.cloned(), end.cloned()), shape })
        }
    };
    let rows = span("rows", rows.start_bound(), rows.end_bound(), shape.rows)?;
    block(shape, rows, span("columns", cols.start_bound(), cols.end_bound(), shape.cols)?)
}

/// `rows` and `cols` each say whether to count from the end, and how many to take.
#[inline(always)]
pub(super) fn corner(shape: Shape, rows: (bool, usize), cols: (bool, usize)) -> Checked {
    let span = |(from_end, len): (bool, usize), size: usize| {
        (if from_end { size.saturating_sub(len) } else { 0 }, len)
    };
    block(shape, span(rows, shape.rows), span(cols, shape.cols))
        .map_err(|_| RangeError { part: Part::Corner(rows.1, cols.1), shape })
}

#[inline]
pub(super) fn stepped(shape: Shape, down: usize, across: usize) -> Checked {
    if down == 0 || across == 0 {
        return Err(RangeError { part: Part::ZeroStep, shape });
    }
    let step = |step: usize, size: usize| if step < size { step as isize } else { 1 };
    let (row, col) =
        (Axis::down(0, step(down, shape.rows)), Axis::across(0, step(across, shape.cols)));
    Ok(Window::new(row, col, Shape::new(shape.rows.div_ceil(down), shape.cols.div_ceil(across))))
}

/// The diagonal that just misses a corner is empty, and those beyond it are out of range.
#[inline(always)]
pub(super) fn diagonal(shape: Shape, k: isize) -> Checked {
    let (row, col) = if k < 0 { (k.unsigned_abs(), 0) } else { (0, k.unsigned_abs()) };
    if row > shape.rows || col > shape.cols {
        return Err(RangeError { part: Part::Diagonal(k), shape });
    }
    let len = (shape.rows - row).min(shape.cols - col);
    Ok(Window::new(Axis::down(row, 1), Axis::down(col, 1), Shape::new(len, 1)))
}

/// `len` entries of a vector from `start`, or the last `len`.
#[inline(always)]
pub(super) fn segment<R: Dim, C: Dim>(shape: Shape, start: Option<usize>, len: usize) -> Checked {
    let column = is_column::<R, C>(shape).ok_or_else(|| RangeError::not_vector(shape))?;
    if column && R::FIXED.is_some() && C::FIXED.is_none() {
        return Err(RangeError { part: Part::FixedHeight, shape });
    }
    let start = start
        .or(shape.len().checked_sub(len))
        .ok_or(RangeError { part: Part::Last(len), shape })?;
    if column { block(shape, (start, len), (0, 1)) } else { block(shape, (0, 1), (start, len)) }
}

/// The selection, if it names only rows and columns of `shape`.
#[inline(always)]
pub(super) fn selection<'a>(
    shape: Shape,
    rows: Picks<'a>,
    cols: Picks<'a>,
) -> Result<Select<'a>, RangeError> {
    #[cold]
    fn refusal(shape: Shape, rows: Picks<'_>, cols: Picks<'_>) -> RangeError {
        let row = rows.first_outside(shape.rows).map(|index| Part::Line("row", index));
        let col = cols.first_outside(shape.cols).map(|index| Part::Line("column", index));
        RangeError { part: row.or(col).expect("an index is out of range"), shape }
    }
    Select::new(rows, cols, shape).ok_or_else(|| refusal(shape, rows, cols))
}

/// As [`selection`], if it also names none twice. `R` and `C` are the dimensions of `shape`.
#[inline(always)]
pub(super) fn distinct_selection<'a, R: Dim, C: Dim>(
    shape: Shape,
    rows: Picks<'a>,
    cols: Picks<'a>,
) -> Result<Select<'a>, RangeError> {
    let select = selection(shape, rows, cols)?;
    let repeat = |line, picks, size, bound: Option<usize>| {
        let Picks::List(list) = picks else { return None };
        let index = expr_eval::first_repeat(list, size, Home::for_sizes(bound.is_some()))?;
        Some(Part::Twice(line, index))
    };
    repeat("row", rows, shape.rows, R::MAX)
        .or_else(|| repeat("column", cols, shape.cols, C::MAX))
        .map_or(Ok(select), |part| Err(RangeError { part, shape }))
}
