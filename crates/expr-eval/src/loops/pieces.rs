//! Writes a *piece* of a source, which is the part of a rectangle that lies in a band, to a
//! destination with any strides.
//!
//! Stacks, triangles and index lists hand each of their operands the pieces that it shows, and a
//! triangular destination is one piece. So only the entries that are needed are touched.
//!
//! # Duties
//!
//! For every function here, the source must be live and prepared, and the piece in range. Its `out`
//! must be writable over the piece, and initialised there if `M` reads it.

use expr_core::Band;
use expr_storage::{Entry, Rect, Shape, Strided};

use super::run::choose_and_run;
use super::runs::{Run, put_runs, put_segment};
use crate::kernels::combine::{Assign, Combine, put};
use crate::kernels::copy::copy;
use crate::kernels::segments::{SHORT_COLUMN, Segment, Segments};
use crate::plan::{FEW, Root, Target};
use crate::runtime::{Arena, Context, with_stack};
use crate::simd::opaque;
use crate::source::{Entries, Source, form};

/// The side of a block on the edge of a band that a product of floats computes whole. That is
/// quicker than the narrow products that would follow the edge exactly.
const EDGE_BLOCK: usize = 24;

/// The entries of `rect` that lie in `band`, and where they go. The band and `out` both count from
/// the corner of `rect`.
pub struct Piece<T> {
    pub rect: Rect,
    pub band: Band,
    pub out: Strided<T>,
}

impl<T> Copy for Piece<T> {}

impl<T> Clone for Piece<T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Piece<T> {
    /// What lies in `part`, which counts from the corner of the piece.
    #[inline(always)]
    pub fn part(self, part: Rect) -> Self {
        Self {
            rect: part.shifted(self.rect.row, self.rect.col),
            band: if self.band.is_dense() {
                Band::DENSE
            } else {
                self.band.from(part.row, part.col)
            },
            out: self.out.from(part.row, part.col),
        }
    }

    /// What also lies in `band`.
    #[inline(always)]
    pub fn within(self, band: Band) -> Self {
        Self { band: self.band.and(band), ..self }
    }

    /// The same entries in the smallest rectangle, if there are any. Each of its rows and columns
    /// then holds some.
    #[inline(always)]
    pub fn trimmed(self) -> Option<Self> {
        if self.band.is_dense() {
            return (!self.rect.shape().is_empty()).then_some(self);
        }
        self.band.bounds(self.rect.shape()).map(|bounds| self.part(bounds))
    }

    /// Whether it is all of its rectangle.
    #[inline(always)]
    pub fn is_dense(self) -> bool {
        self.band.is_dense() || self.band.is_full(self.rect.shape())
    }

    /// The runs of a trimmed piece.
    #[inline(always)]
    pub(crate) fn runs(self) -> impl Iterator<Item = Run<T>> {
        let Self { rect, band, out } = self;
        band.columns(rect.shape()).map(move |(j, rows)| Run {
            row: rect.row + rows.start,
            col: rect.col + j,
            len: rows.end - rows.start,
            out: out.at(rows.start, j),
        })
    }
}

/// Combines a piece of any source, which may be empty.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn put_piece<M: Combine<S::Item>, S: Source>(
    source: &S,
    piece: Piece<S::Item>,
    cx: Context,
) {
    let Some(piece @ Piece { rect, band, out }) = piece.trimmed() else { return };
    // SAFETY: the duties are the same, and the piece is trimmed.
    unsafe {
        if const { S::PIECEWISE } {
            source.put_pieces::<M>(rect, band, out, cx)
        } else if piece.is_dense() {
            put_rect::<M, S>(source, rect, out, cx)
        } else {
            put_band::<M, S>(source, piece, cx)
        }
    }
}

/// Combines all of `rect`, which must not be empty.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn put_rect<M: Combine<S::Item>, S: Source>(
    source: &S,
    rect: Rect,
    out: Strided<S::Item>,
    cx: Context,
) {
    // SAFETY: the duties are the same.
    unsafe {
        if const { S::PIECEWISE } {
            source.put_pieces::<M>(rect, Band::DENSE, out, cx)
        } else if const { matches!(S::ROOT, Root::Stored) && !M::READS }
            && let Some(entries) = source.stored()
        {
            copy(entries.from(rect.row, rect.col), out, rect.shape(), cx.level)
        } else if const { S::CHEAP } && rect.shape().len() <= FEW {
            put_entries::<M, S>(source, rect, out)
        } else {
            put_large_rect::<M, S>(source, rect, out, cx)
        }
    }
}

#[inline(never)]
unsafe fn put_large_rect<M: Combine<S::Item>, S: Source>(
    source: &S,
    rect: Rect,
    out: Strided<S::Item>,
    cx: Context,
) {
    let shape = rect.shape();
    let is_one_run = out.is_one_run(shape) && source.is_one_run(shape.rows);
    // SAFETY: the duties are the same, and the target is made for `M` and `out`.
    unsafe {
        let is_scattered = out.row_stride != 1 && const { !form::<S>().has_strided_loop() };
        let is_across = out.row_stride != 1 && out.prefers_rows(shape);
        if const { S::CHEAP }
            && !is_one_run
            && (is_scattered || is_across || shape.rows < SHORT_COLUMN)
        {
            put_entries::<M, S>(source, rect, out)
        } else {
            choose_and_run::<M, S>(source, rect, out, &Target::fresh::<M, _>(out), cx)
        }
    }
}

/// Combines all of `rect`, which must not be empty, one entry at a time.
#[inline(never)]
pub(crate) unsafe fn put_entries<M: Combine<E::Item>, E: Entries>(
    entries: &E,
    rect: Rect,
    out: Strided<E::Item>,
) {
    let shape = rect.shape();
    let segments = if out.prefers_rows(shape) {
        Segments::across(shape)
    } else {
        Segments::new(shape, out.is_one_run(shape) && entries.is_one_run(shape.rows))
    };
    segments.for_each(
        #[inline(always)]
        // SAFETY: the segment is a part of `rect`, in the entries and in `out` alike.
        |segment| unsafe {
            put_segment::<M, E>(entries, segment.shifted(rect.row, rect.col), segment.of(out))
        },
    );
}

/// Combines a trimmed piece, one entry at a time.
#[inline(never)]
pub(crate) unsafe fn put_band_of_entries<M: Combine<E::Item>, E: Entries>(
    entries: &E,
    piece: Piece<E::Item>,
) {
    let Piece { rect, band, out } = piece;
    if band.lowest == band.highest {
        let diagonal = Segment { row: 0, col: 0, step: (1, 1), len: rect.rows };
        // SAFETY: one trimmed diagonal runs from corner to corner of its square.
        return unsafe {
            put_segment::<M, E>(entries, diagonal.shifted(rect.row, rect.col), diagonal.of(out))
        };
    }
    for run in piece.runs() {
        for k in 0..run.len {
            let place = run.out.wrapping_offset(k as isize * out.row_stride);
            // SAFETY: each run lies in the piece.
            unsafe { put::<M, _>(place, entries.entry(opaque(run.row + k), run.col)) };
        }
    }
}

/// Combines a trimmed piece as runs down its columns. A piecewise source is asked only for
/// rectangles, so it may call this for any band that it has no better way to write.
#[inline(never)]
pub(crate) unsafe fn put_band<M: Combine<S::Item>, S: Source>(
    source: &S,
    mut piece: Piece<S::Item>,
    cx: Context,
) {
    let Shape { rows, cols } = piece.rect.shape();
    // SAFETY: each call gets a part of the piece, and together they cover it once.
    unsafe {
        if const { !S::CHEAP } && source.demand(piece.rect.shape()).depth > 0 {
            return put_costly_band::<M, S>(source, piece, cx);
        } else if piece.band.lowest == piece.band.highest || (S::CHEAP && rows * cols <= FEW) {
            return put_band_of_entries::<M, S>(source, piece);
        }
        // A flat trapezoid has many short columns that are whole, on one side of its triangle.
        let whole = piece.band.whole_columns(piece.rect.shape());
        if whole.len() > FEW && (whole.start == 0 || whole.end == cols) {
            let Piece { rect, out, .. } = piece.part(Rect::new(0, whole.start, rows, whole.len()));
            put_rect::<M, S>(source, rect, out, cx);
            let rest = Rect::new(0, whole.end % cols, rows, cols - whole.len());
            let Some(rest) = piece.part(rest).trimmed() else { return };
            piece = rest;
        }
        put_runs::<M, S>(source, (piece.rect, rows), piece.runs(), piece.out.row_stride, cx)
    }
}

/// Combines a piece of a product or a fold, by halves, so that most of it goes in large rectangles.
unsafe fn put_costly_band<M: Combine<S::Item>, S: Source>(
    source: &S,
    piece: Piece<S::Item>,
    cx: Context,
) {
    let Some(piece @ Piece { rect, .. }) = piece.trimmed() else { return };
    let (Rect { rows, cols, .. }, bytes) = (rect, Arena::bytes_for::<S::Item>(rect.shape().len()));
    if piece.is_dense() {
        // SAFETY: the duties are the same.
        unsafe { put_rect::<M, S>(source, rect, piece.out, cx) };
    } else if source.is_product_sum()
        && rows.max(cols) <= EDGE_BLOCK
        && bytes <= cx.tile_bytes as usize
    {
        with_stack(bytes, |mut arena| {
            let (block, whole) = (arena.take_matrix(rect.shape()), Rect::whole(rect.shape()));
            // SAFETY: only the seam of a triangle makes a band, and the operand of a triangle has
            // every entry of `rect`. They fill `block`, of which the piece is then read.
            unsafe {
                source.write(rect, block, cx.nested());
                put_band_of_entries::<M, _>(&Computed(block), Piece { rect: whole, ..piece });
            }
        });
    } else {
        let halves = if rows > cols.max(EDGE_BLOCK) {
            [Rect::new(0, 0, rows / 2, cols), Rect::new(rows / 2, 0, rows - rows / 2, cols)]
        } else {
            [Rect::new(0, 0, rows, cols / 2), Rect::new(0, cols / 2, rows, cols - cols / 2)]
        };
        for half in halves {
            // SAFETY: each half is a part of the piece.
            unsafe { put_costly_band::<M, S>(source, piece.part(half), cx) };
        }
    }
}

/// The entries of `rect` in memory: where they lie, or else computed into `room`.
///
/// # Safety
///
/// The source must be live and prepared, with `rect` in range, and `room` must be able to hold it.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn in_memory<S: Source>(
    source: &S,
    rect: Rect,
    room: *mut S::Item,
    cx: Context,
) -> Strided<S::Item> {
    source.stored_in(rect, Band::DENSE).unwrap_or_else(|| {
        let out = Strided::columns(room, rect.rows);
        // SAFETY: the duties are the same.
        unsafe { put_rect::<Assign, S>(source, rect, out, cx.nested()) };
        out
    })
}

/// A buffer whose entries have been written.
struct Computed<T>(Strided<T>);

impl<T: Entry> Entries for Computed<T> {
    type Item = T;

    #[inline(always)]
    unsafe fn entry(&self, i: usize, j: usize) -> T {
        // SAFETY: an index in range is an entry that has been written.
        unsafe { *self.0.at(i, j) }
    }
}
