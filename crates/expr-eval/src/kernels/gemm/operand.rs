//! A factor of a product, with its expression type erased.

pub use expr_core::Band;
use expr_storage::{Entry, Rect, Shape, Strided};

use crate::kernels::copy::copy;
use crate::runtime::{Arena, Context, with_stack};

/// An expression that can write any rectangle of itself.
pub trait Fill<T> {
    /// Writes `rect` to `out`, whose entry `(0, 0)` takes the rectangle's first entry. It may run
    /// a user's closure, which may panic or start another evaluation.
    ///
    /// # Safety
    ///
    /// `rect` must be a non-empty part of the expression. `out` must have a row stride of 1 and be
    /// valid to write over the rectangle's shape, and nothing else may be using that memory.
    unsafe fn fill(&self, rect: Rect, out: Strided<T>, cx: Context);

    /// Where the diagonal of a square part is, from its corner, if it is simply in memory.
    fn stored_diagonal(&self, _square: Rect) -> Option<Strided<T>> {
        None
    }

    /// Writes the diagonal of `square` to adjacent entries at `out` and returns true, or declines.
    ///
    /// # Safety
    ///
    /// As for [`fill`](Self::fill), with room at `out` for a row of `square`.
    unsafe fn fill_diagonal(&self, _square: Rect, _out: *mut T, _cx: Context) -> bool {
        false
    }
}

/// Where the entries of an [`Operand`] come from.
#[derive(Clone, Copy)]
pub enum Data<'a, T> {
    /// Memory, with any strides: negative and zero too.
    Stored(Strided<T>),
    /// An expression, which computes an entry each time that it is asked for it.
    Lazy {
        /// The expression.
        source: &'a dyn Fill<T>,
        /// The index in `source` of the operand's first entry.
        origin: (usize, usize),
        /// Whether the operand is the transpose of what lies there.
        transposed: bool,
    },
}

/// A factor of a product. Its shape travels beside it.
#[derive(Clone, Copy)]
pub struct Operand<'a, T> {
    /// The entries. Structural zeros read as zero.
    pub data: Data<'a, T>,
    /// Where the structural zeros are.
    pub band: Band,
}

impl<'a, T: Entry> Operand<'a, T> {
    /// A dense operand in memory.
    #[inline(always)]
    pub fn stored(entries: Strided<T>) -> Self {
        Self { data: Data::Stored(entries), band: Band::DENSE }
    }

    /// An operand that is computed on demand.
    #[inline(always)]
    pub fn lazy(source: &'a dyn Fill<T>, band: Band) -> Self {
        Self { data: Data::Lazy { source, origin: (0, 0), transposed: false }, band }
    }

    /// The transpose.
    #[inline(always)]
    pub fn t(self) -> Self {
        let data = match self.data {
            Data::Stored(entries) => Data::Stored(entries.t()),
            Data::Lazy { source, origin, transposed } => {
                Data::Lazy { source, origin, transposed: !transposed }
            }
        };
        Self { data, band: self.band.t() }
    }

    /// The entries from `(i, j)` on.
    #[inline(always)]
    pub fn from(self, i: usize, j: usize) -> Self {
        let data = match self.data {
            Data::Stored(entries) => Data::Stored(entries.from(i, j)),
            Data::Lazy { source, origin, transposed } => {
                let (down, across) = if transposed { (j, i) } else { (i, j) };
                Data::Lazy { source, origin: (origin.0 + down, origin.1 + across), transposed }
            }
        };
        Self { data, band: self.band.from(i, j) }
    }

    /// Writes the first `shape` entries to `out`, which may have any strides.
    ///
    /// # Safety
    ///
    /// The operand must have those entries. `out` must be valid to write over `shape`, and nothing
    /// else may be using that memory.
    pub unsafe fn copy_to(self, shape: Shape, out: Strided<T>, cx: Context) {
        if shape.is_empty() {
            return;
        }
        let (source, (row, col), shape, out) = match self.data {
            // SAFETY: the duties are the same.
            Data::Stored(entries) => return unsafe { copy(entries, out, shape, cx.level) },
            Data::Lazy { source, origin, transposed: false } => (source, origin, shape, out),
            Data::Lazy { source, origin, transposed: true } => (source, origin, shape.t(), out.t()),
        };
        if out.has_columns(shape) {
            let out = Strided::new(out.ptr, 1, out.col_stride);
            // SAFETY: the duties are the same, and the row stride is 1.
            return unsafe { source.fill(Rect::new(row, col, shape.rows, shape.cols), out, cx) };
        }
        let entries = (cx.tile_bytes as usize / 2 / size_of::<T>().max(1)).max(1);
        let rows = shape.rows.min((entries / shape.cols.min(32)).max(1));
        let cols = shape.cols.min(entries / rows);
        with_stack(Arena::bytes_for::<T>(rows * cols), |mut arena| {
            let tile = arena.take_matrix(Shape::new(rows, cols));
            for j in (0..shape.cols).step_by(cols) {
                for i in (0..shape.rows).step_by(rows) {
                    let part = Rect::new(i, j, rows.min(shape.rows - i), cols.min(shape.cols - j));
                    // SAFETY: `part` lies inside `shape`, and fits in the tile.
                    unsafe {
                        source.fill(part.shifted(row, col), tile, cx.nested());
                        copy(tile, out.from(i, j), part.shape(), cx.level);
                    }
                }
            }
        });
    }
}
