//! The order in which a scalar loop visits a rectangle.
//!
//! A loop down a column of three entries spends its time starting and stopping. So the rectangle is
//! cut into straight *segments* that are as long as its layout allows, and one inner loop with a
//! run-time step serves them all.

use expr_storage::{Shape, Strided};

/// Columns with fewer entries than this are too short for a loop of their own.
pub(crate) const SHORT_COLUMN: usize = 6;

/// The length of a segment that crosses memory. Its cache lines are still there for the next one.
pub(crate) const CROSSING: usize = 128;

/// `len` entries from `(row, col)`, each `step` rows and columns after the last.
#[derive(Clone, Copy)]
pub(crate) struct Segment {
    pub row: usize,
    pub col: usize,
    pub step: (usize, usize),
    pub len: usize,
}

impl Segment {
    /// `len` entries down a column.
    #[inline(always)]
    pub fn down(row: usize, col: usize, len: usize) -> Self {
        Self { row, col, step: (1, 0), len }
    }

    /// The index of its entry `k`.
    #[inline(always)]
    pub fn at(self, k: usize) -> (usize, usize) {
        (self.row + k * self.step.0, self.col + k * self.step.1)
    }

    /// The same segment, `rows` further down and `cols` further right.
    #[inline(always)]
    pub fn shifted(self, rows: usize, cols: usize) -> Self {
        Self { row: self.row + rows, col: self.col + cols, ..self }
    }

    /// Its entries in `matrix`, as a column.
    #[inline(always)]
    pub fn of<T>(self, matrix: Strided<T>) -> Strided<T> {
        let down = matrix.row_stride.wrapping_mul(self.step.0 as isize);
        let across = matrix.col_stride.wrapping_mul(self.step.1 as isize);
        Strided::new(matrix.at(self.row, self.col), down.wrapping_add(across), 0)
    }
}

/// Segments that cover a shape, each entry once.
#[derive(Clone, Copy)]
pub(crate) struct Segments {
    /// The length of a whole row or column in the direction of the segments, and how many there are.
    extent: Shape,
    along_rows: bool,
    longest: usize,
}

impl Segments {
    /// Covers a shape that is not empty. With `one_run`, every matrix involved can be read as one
    /// long column, and the segments index that column.
    #[inline(always)]
    pub fn new(shape: Shape, one_run: bool) -> Self {
        if one_run {
            Self::down(Shape::new(shape.len(), 1))
        } else if shape.rows < SHORT_COLUMN && shape.cols > shape.rows {
            Self::across(shape)
        } else {
            Self::down(shape)
        }
    }

    /// Whole columns, in order.
    #[inline(always)]
    pub fn down(shape: Shape) -> Self {
        Self { extent: shape, along_rows: false, longest: shape.rows }
    }

    /// Pieces of rows.
    #[inline(always)]
    pub fn across(shape: Shape) -> Self {
        Self { extent: shape.t(), along_rows: true, longest: CROSSING }
    }

    /// The same cover with segments of at most `longest` entries.
    #[inline(always)]
    pub fn at_most(self, longest: usize) -> Self {
        Self { longest: self.longest.min(longest), ..self }
    }

    /// Calls `f` with each segment, for as long as it returns true, and says whether it always did.
    #[inline(always)]
    pub fn all(self, mut f: impl FnMut(Segment) -> bool) -> bool {
        let (mut start, step) = (0, (usize::from(!self.along_rows), usize::from(self.along_rows)));
        while start < self.extent.rows {
            let len = self.longest.min(self.extent.rows - start);
            for k in 0..self.extent.cols {
                let (row, col) = if self.along_rows { (k, start) } else { (start, k) };
                if !f(Segment { row, col, step, len }) {
                    return false;
                }
            }
            start += len;
        }
        true
    }

    /// Calls `f` with each segment.
    #[inline(always)]
    pub fn for_each(self, mut f: impl FnMut(Segment)) {
        self.all(
            #[inline(always)]
            |segment| {
                f(segment);
                true
            },
        );
    }
}
