//! A dense matrix times a diagonal one, in either order: one pass that scales its columns or its rows.
//!
//! An outer product is the same pass, over one column that stands for all of them.

use expr_storage::{Class, Rect, Scalar, Shape, Strided};

use super::block::{Block, pieces};
use super::method::{DIAGONAL_SIDE, Description};
use super::nest::{self, Rooms};
use super::{Band, Data, Gemm, Operand};
use crate::cpu::Level;
use crate::kernels::pairs::write_pairs;
use crate::runtime::trace::{Ran, record};
use crate::runtime::{Arena, Context, LINE, with_stack};

/// What `explain` says of it.
pub(super) const DESCRIPTION: Description =
    Description { method: "scaled rows or columns", level: None };

/// Up to this many entries, an operand that lies across the destination is still read in place.
const SMALL: usize = 1024;

/// Whether `band` is one diagonal of a left operand, and has an entry in each of its rows.
#[inline(always)]
fn crosses_each_row(band: Band, rows: usize, depth: usize) -> bool {
    band.lowest == band.highest && band.lowest >= 0 && rows + band.lowest as usize <= depth
}

/// Whether a product of these sizes and bands is of a dense and a diagonal factor.
#[inline(always)]
pub(super) fn has_diagonal([rows, depth, cols]: [usize; 3], (left, right): (Band, Band)) -> bool {
    (right.is_dense() && crosses_each_row(left, rows, depth))
        || (left.is_dense() && crosses_each_row(right.t(), cols, depth))
}

/// The column and the row of an outer product, each repeated over the result, if they are in memory
/// and register tiles could not write straight to `out`.
#[inline(always)]
fn outer<T: Scalar>(gemm: &Gemm<'_, T>, out: Strided<T>) -> Option<[Strided<T>; 2]> {
    let (Data::Stored(column), Data::Stored(row)) = (gemm.left.data, gemm.right.data) else {
        return None;
    };
    let has_tiles = T::KIND.class().is_real_float() && (out.row_stride == 1 || out.col_stride == 1);
    (gemm.depth == 1 && gemm.left.band.is_dense() && gemm.right.band.is_dense() && !has_tiles)
        .then_some([Strided { col_stride: 0, ..column }, Strided { row_stride: 0, ..row }])
}

/// Whether [`run`] takes the product.
#[inline(always)]
pub(super) fn suits<T: Scalar>(gemm: &Gemm<'_, T>, out: Strided<T>) -> bool {
    let &Gemm { rows, depth, cols, .. } = gemm;
    let scales = has_diagonal([rows, depth, cols], (gemm.left.band, gemm.right.band));
    (scales || outer(gemm, out).is_some()) && rows > 0 && cols > 0 && size_of::<T>() <= LINE
}

/// Computes a valid block that is not packed and [has a diagonal](has_diagonal). Nothing else of
/// that factor is read.
#[inline(always)]
pub(super) unsafe fn run_block<T: Scalar>(
    block: &Block<T>,
    (left_band, right_band): (Band, Band),
    level: Level,
) {
    record(Ran::PlainLoops, None);
    let Block { rows, cols, left, right, out, alpha, accumulate, .. } = *block;
    let is_first = right_band.is_dense();
    let step = |diagonal: Strided<T>| diagonal.row_stride.wrapping_add(diagonal.col_stride);
    let (entries, factors) = if is_first {
        let skipped = left_band.lowest.unsigned_abs();
        (right.from(skipped, 0), Strided::new(left.at(0, skipped), step(left), 0))
    } else {
        let skipped = right_band.lowest.unsigned_abs();
        (left.from(0, skipped), Strided::new(right.at(skipped, 0), 0, step(right)))
    };
    // SAFETY: the diagonal has an entry for each row of the result, or for each column.
    unsafe {
        Terms { alpha, accumulate, is_first, level }
            .put(&[entries, factors, out], Shape::new(rows, cols))
    }
}

/// How a term meets the destination.
#[derive(Clone, Copy)]
struct Terms<T> {
    alpha: T,
    accumulate: bool,
    /// Whether the entry of the diagonal is the left factor.
    is_first: bool,
    level: Level,
}

/// The duties are those of [`Gemm::run`], and the product must [suit](suits).
pub(super) unsafe fn run<T: Scalar>(
    gemm: &Gemm<'_, T>,
    out: Strided<T>,
    accumulate: bool,
    cx: Context,
) {
    record(Ran::PlainLoops, None);
    if let Some([column, row]) = outer(gemm, out) {
        let terms = Terms { alpha: gemm.alpha, accumulate, is_first: false, level: cx.level };
        // SAFETY: both have the shape of `out`.
        return unsafe { terms.put(&[column, row, out], Shape::new(gemm.rows, gemm.cols)) };
    }
    // To scale rows is to scale the columns of the transpose.
    let (shape, is_first) = (Shape::new(gemm.rows, gemm.cols), gemm.right.band.is_dense());
    let (dense, diagonal, out, shape) = match is_first {
        true => (gemm.right.t(), gemm.left.t(), out.t(), shape.t()),
        false => (gemm.left, gemm.right, out, shape),
    };
    let skipped = diagonal.band.lowest.unsigned_abs();
    let (dense, diagonal) = (dense.from(0, skipped), diagonal.from(skipped, 0));
    let terms = Terms { alpha: gemm.alpha, accumulate, is_first, level: cx.level };
    let in_place = match dense.data {
        Data::Stored(entries) => {
            let is_alike = entries.prefers_rows(shape) == out.prefers_rows(shape);
            (is_alike || shape.len() <= SMALL).then_some(entries)
        }
        Data::Lazy { .. } => None,
    };
    let stored = stored_factors(&diagonal, shape.cols);
    if let (Some(entries), Some(factors)) = (in_place, stored) {
        // SAFETY: the entries have the shape of `out`, and there is a factor for each column.
        return unsafe { terms.put(&[entries, factors, out], shape) };
    }

    let most = (cx.tile_bytes as usize / 2 / size_of::<T>().max(1)).max(1);
    let tile = tile_for(shape, out.prefers_rows(shape), most);
    let rows = if in_place.is_some() { shape.rows } else { tile.rows };
    let lens = [tile.len(), tile.cols, DIAGONAL_SIDE * DIAGONAL_SIDE];
    with_stack(lens.map(Arena::bytes_for::<T>).iter().sum(), |mut arena| {
        let ([right, left, stage], cx) = (lens.map(|len| arena.take::<T>(len)), cx.nested());
        for cols in pieces(0..shape.cols, tile.cols) {
            let factors = stored.map(|factors| factors.from(0, cols.start)).unwrap_or_else(|| {
                let part = diagonal.from(cols.start, cols.start);
                // SAFETY: the diagonal has an entry for each of `cols`, and the rooms are as needed.
                unsafe { gather_factors(&part, cols.len(), Rooms { left, right, stage }, cx) }
            });
            for rows in pieces(0..shape.rows, rows) {
                let (part, i, j) = (Shape::new(rows.len(), cols.len()), rows.start, cols.start);
                let staged = match out.prefers_rows(shape) {
                    true => Strided::columns(right, part.cols).t(),
                    false => Strided::columns(right, part.rows),
                };
                // SAFETY: the part lies in `shape`, and fits in a tile if it is staged.
                unsafe {
                    let entries = in_place.map(|entries| entries.from(i, j)).unwrap_or_else(|| {
                        dense.from(i, j).copy_to(part, staged, cx);
                        staged
                    });
                    terms.put(&[entries, factors, out.from(i, j)], part);
                }
            }
        }
    });
}

/// A tile of at most `most` entries, in long runs of the destination. It spans a few of those, so
/// that an operand which lies the other way is not read one entry to a cache line.
fn tile_for(shape: Shape, along_rows: bool, most: usize) -> Shape {
    if along_rows {
        return tile_for(shape.t(), false, most).t();
    }
    let rows = shape.rows.min((most / shape.cols.min(8)).max(1));
    Shape::new(rows, shape.cols.min(most / rows))
}

/// The first `len` entries of the main diagonal, as a row that stands for every row, if they are in
/// memory.
#[inline(always)]
fn stored_factors<T>(diagonal: &Operand<'_, T>, len: usize) -> Option<Strided<T>> {
    let square = match diagonal.data {
        Data::Stored(entries) => entries,
        Data::Lazy { source, origin: (row, col), .. } => {
            source.stored_diagonal(Rect::new(row, col, len, len))?
        }
    };
    Some(Strided::new(square.ptr, 0, square.row_stride.wrapping_add(square.col_stride)))
}

/// As [`stored_factors`], but computed into the left room.
///
/// # Safety
///
/// The operand must have those entries. The left room must hold them, and the stage a square of
/// `DIAGONAL_SIDE`.
unsafe fn gather_factors<T: Scalar>(
    diagonal: &Operand<'_, T>,
    len: usize,
    rooms: Rooms<T>,
    cx: Context,
) -> Strided<T> {
    // SAFETY: the duties are the same. A transpose has the same main diagonal.
    unsafe {
        match diagonal.data {
            Data::Lazy { source, origin: (row, col), .. }
                if source.fill_diagonal(Rect::new(row, col, len, len), rooms.left, cx) =>
            {
                Strided::new(rooms.left, 0, 1)
            }
            _ => nest::diagonal(diagonal, Shape::new(len, len), rooms, cx).t(),
        }
    }
}

impl<T: Scalar> Terms<T> {
    /// Combines the entries times the factors into `out`, which are the three `matrices`.
    ///
    /// # Safety
    ///
    /// Over `shape`, which is not empty, both must be valid to read and `out` valid to write. With
    /// `accumulate` it must be initialised.
    #[inline(never)]
    unsafe fn put(&self, matrices: &[Strided<T>; 3], shape: Shape) {
        let Self { alpha, accumulate, is_first, level } = *self;
        // A complex one would turn an infinite part into NaN.
        let is_scaled = T::KIND.class().is_float() && alpha != T::one();
        let term = move |entry: T, factor: T| {
            let class = const { T::KIND.class() };
            let term =
                if class == Class::Other && is_first { factor * entry } else { entry * factor };
            if class.is_real_float() || (class.is_float() && is_scaled) {
                alpha * term
            } else {
                term
            }
        };
        // SAFETY: the duties are the same, and each place is one of `out`.
        unsafe {
            if accumulate {
                write_pairs(matrices, shape, level, move |old, a, b| *old + term(a, b))
            } else {
                // Like every sum of products, it starts from a positive zero.
                write_pairs(matrices, shape, level, move |_, a, b| T::zero() + term(a, b))
            }
        }
    }
}
