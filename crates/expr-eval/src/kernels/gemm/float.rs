//! Products of real and complex floats, which all run on the real kernels.
//!
//! A complex column is a real column of twice the rows. Its products with the real and with the
//! imaginary parts of the right operand go to a small tile, and are merged from there. A
//! destination whose rows are not adjacent takes the same road.

use core::mem::MaybeUninit;
use core::ops::Range;

use expr_storage::{Field, Shape, Strided};

use super::block::{Block, Reach, pieces};
use super::method::{
    Description, Layout, Method, Plan, Problem, STAGE_COLUMNS, Staged, TileSize, level_for, padded,
};
use super::nest::{self, Engine, Rooms};
use super::table::{COLUMN_HEIGHT, HEIGHT, Kernels};
use super::{Band, Data, Gemm, Operand, exact};
use crate::cpu::Level;
use crate::cpu::cache::prefetch;
use crate::runtime::{Arena, Context, Home, LINE, with_memory, with_stack};
use crate::simd::Lane;

/// `f32`, `f64` or `Complex` of one: one or two lanes, side by side.
pub(super) trait Float: Field<Real: Lane> {
    /// The lanes in an entry.
    const PARTS: usize = if Self::IS_COMPLEX { 2 } else { 1 };
}

impl<T: Field<Real: Lane>> Float for T {}

/// How a product of floats is computed. [`run`](Self::run) runs it, and `explain` prints it.
pub(super) struct Choice<'a, T: Float> {
    /// The product, transposed if that puts its result in columns.
    gemm: Gemm<'a, T>,
    out: Strided<T>,
    /// The entries of `out` that are needed.
    wanted: Band,
    level: Level,
    kernels: &'static Kernels<T::Real>,
    problem: Problem,
    /// Set if the product is one small block, which needs no plan.
    one_block: Option<Staged>,
}

impl<'a, T: Float> Choice<'a, T> {
    /// Chooses for a product into `out`, with the kernels that `table` gives for a level.
    #[inline(always)]
    pub(super) fn new(
        gemm: &Gemm<'a, T>,
        out: Strided<T>,
        level: Level,
        table: impl FnOnce(Level) -> &'static Kernels<T::Real>,
    ) -> Self {
        let (gemm, out) = gemm.in_columns(out);
        let left = match gemm.left.data {
            Data::Stored(left) if left.row_stride == 1 => left.col_stride,
            Data::Stored(left) => left.row_stride,
            Data::Lazy { .. } => 0,
        };
        let level =
            level_for::<T>([gemm.rows, gemm.depth, gemm.cols], [left, out.col_stride], level);
        let (kernels, problem) = (table(level), Problem::new(&gemm, out));
        let one_block = problem.one_block(tile_size::<T>(kernels));
        Self { gemm, out, wanted: Band::DENSE, level, kernels, problem, one_block }
    }

    /// The same choice, where only the entries in `wanted` of the `out` that it was made for are needed.
    #[inline(always)]
    pub(super) fn within(mut self, wanted: Band, out: Strided<T>) -> Self {
        if !wanted.is_dense() {
            let is_turned = self.out.row_stride != out.row_stride;
            (self.wanted, self.one_block) = (if is_turned { wanted.t() } else { wanted }, None);
        }
        self
    }

    fn blocks(&self, home: Home) -> Plan {
        self.problem.plan(Some(tile_size::<T>(self.kernels)), home)
    }

    /// Runs the product. The duties are those of [`Gemm::run`].
    #[inline(always)]
    pub(super) unsafe fn run(&self, accumulate: bool, cx: Context) {
        let (gemm, out) = (&self.gemm, (self.out, accumulate));
        // SAFETY: a transposed product writes the same entries, and the choice was made for it.
        unsafe {
            match self.one_block {
                Some(staged) => run_one_block(gemm, out, staged, cx, self.kernels),
                None => nest::run(
                    (gemm, self.wanted),
                    |home| self.blocks(home),
                    Some(self.kernels),
                    out,
                    cx,
                ),
            }
        }
    }

    /// Names the choice, for a product with no size of zero.
    pub(super) fn describe(&self, home: Home) -> Description {
        let method = self.one_block.map_or_else(|| self.blocks(home).method, |_| Method::Tiles);
        method.describe(&self.problem, self.level)
    }
}

/// Runs a dense product as one block. An operand that is not `staged` must be stored, and the left
/// one must then have adjacent rows. The other duties are those of [`Gemm::run`].
#[inline(always)]
unsafe fn run_one_block<T: Float>(
    gemm: &Gemm<'_, T>,
    (out, accumulate): (Strided<T>, bool),
    staged: Staged,
    cx: Context,
    kernels: &Kernels<T::Real>,
) {
    let Gemm { rows, depth, cols, alpha, .. } = *gemm;
    let shapes = [Shape::new(rows, depth), Shape::new(depth, cols)];
    let bytes = |side: usize| usize::from(staged[side]) * Arena::bytes_for::<T>(shapes[side].len());
    let multiply = |mut arena: Arena| {
        let mut entries = |side: usize, operand: &Operand<'_, T>| match operand.data {
            Data::Stored(entries) if !staged[side] => entries,
            _ => {
                let entries = arena.take_matrix(shapes[side]);
                // SAFETY: the operand has that shape.
                unsafe { operand.copy_to(shapes[side], entries, cx.nested()) };
                entries
            }
        };
        let (left, right) = (entries(0, &gemm.left), entries(1, &gemm.right));
        let block = Block {
            rows,
            depth,
            cols,
            left,
            right,
            out,
            alpha,
            accumulate,
            packed: false,
            ahead: cx.ahead,
        };
        // SAFETY: the block is the whole product, and `left` has adjacent rows.
        unsafe { multiply_dense(kernels, &block) }
    };
    let bytes = bytes(0) + bytes(1);
    with_memory(bytes, cx.home, multiply).unwrap_or_else(|| with_stack(bytes, multiply));
}

#[inline(always)]
fn tile_size<T: Float>(kernels: &Kernels<T::Real>) -> TileSize {
    let rows = (HEIGHT * kernels.lanes()).div_ceil(T::PARTS);
    let most_rows = if T::IS_COMPLEX { merge_rows::<T>(kernels) } else { usize::MAX };
    let vector_bytes = kernels.lanes() * size_of::<T::Real>();
    TileSize { rows, cols: kernels.width(), vector_bytes, most_rows, real: !T::IS_COMPLEX }
}

/// The real parts of a matrix.
#[inline(always)]
fn reals<T: Float>(entries: Strided<T>) -> Strided<T::Real> {
    let scale = |stride: isize| stride.wrapping_mul(T::PARTS as isize);
    Strided::new(entries.ptr.cast(), scale(entries.row_stride), scale(entries.col_stride))
}

/// A matrix with adjacent rows, as one of reals: a complex entry takes two rows.
#[inline(always)]
fn real_columns<T: Float>(entries: Strided<T>) -> Strided<T::Real> {
    Strided { row_stride: 1, ..reals(entries) }
}

/// The block of the real parts, which is the block itself for a real `T`.
#[inline(always)]
fn real_block<T: Float>(block: &Block<T>) -> Block<T::Real> {
    let Block { rows, depth, cols, accumulate, packed, .. } = *block;
    let (left, right, out) = (reals(block.left), reals(block.right), reals(block.out));
    Block {
        rows,
        depth,
        cols,
        left,
        right,
        out,
        alpha: block.alpha.real_part(),
        accumulate,
        packed,
        ahead: if T::IS_COMPLEX { 0 } else { block.ahead },
    }
}

impl<T: Float> Engine<T> for Kernels<T::Real> {
    unsafe fn pack(
        &self,
        left: &Operand<'_, T>,
        shape: Shape,
        rooms: Rooms<T>,
        cx: Context,
    ) -> bool {
        let (sizes, to) = ((shape.rows * T::PARTS, shape.cols), rooms.left.cast());
        if sizes.0 <= self.lanes() {
            return false;
        }
        // SAFETY: adjacent rows are adjacent reals. The room holds the strips, and the stage,
        // where the plan gave one, its columns.
        unsafe {
            match left.data {
                Data::Stored(from) if from.row_stride == 1 => {
                    self.pack(real_columns(from), sizes, 0..shape.cols, to);
                }
                _ if const { T::IS_COMPLEX } || Layout::of(left, shape).fills_columns() => {
                    let stage = Strided::columns(rooms.stage, padded(shape.rows, size_of::<T>()));
                    for cols in pieces(0..shape.cols, STAGE_COLUMNS) {
                        let part = Shape::new(shape.rows, cols.len());
                        left.from(0, cols.start).copy_to(part, stage, cx);
                        self.pack(real_columns(stage), sizes, cols, to);
                    }
                }
                _ => self.for_each_strip(sizes, to, |rows, strip| {
                    let part = Shape::new(rows.len(), shape.cols);
                    left.from(rows.start, 0).copy_to(part, strip.cast(), cx);
                }),
            }
        }
        true
    }

    unsafe fn multiply_within(&self, block: &Block<T>, wanted: Band) {
        // SAFETY: each call gets a part of the block. A strip of a packed block is a packed block, and
        // so are some of its columns.
        let strip = |rows: Range<usize>, cols: Range<usize>, left: Strided<T>| unsafe {
            let cols = wanted.reach(rows.clone(), cols);
            if !cols.is_empty() {
                multiply_dense(self, &Block { left, ..block.part(rows, 0..block.depth, cols) });
            }
        };
        // Columns that every row wants stay together, for the sake of the cache.
        let whole = wanted.reach(0..1, wanted.reach(block.rows - 1..block.rows, 0..block.cols));
        let whole = if whole.len() < self.width() { 0..0 } else { whole };
        let whole = whole.start..whole.end - whole.len() % self.width();
        strip(0..block.rows, whole.clone(), block.left);
        for cols in [0..whole.start, whole.end..block.cols] {
            if !block.packed {
                for rows in pieces(0..block.rows, HEIGHT * self.lanes()) {
                    strip(rows.clone(), cols.clone(), block.left.from(rows.start, 0));
                }
            } else if const { T::IS_COMPLEX } {
                strip(0..block.rows, cols, block.left);
            } else {
                self.for_each_strip(
                    (block.rows, block.depth),
                    block.left.ptr.cast(),
                    |rows, at| {
                        strip(rows, cols.clone(), Strided { ptr: at.ptr.cast(), ..block.left })
                    },
                );
            }
        }
    }

    unsafe fn multiply(&self, block: &Block<T>, method: Method, bands: (Band, Band), cx: Context) {
        let whole = (bands.0.covers(block.left_shape()), bands.1.covers(block.right_shape()));
        // SAFETY: the duties are the same. Only real products are planned as dot products.
        unsafe {
            if const { !T::IS_COMPLEX } && method == Method::Dots {
                self.multiply_by_dots(&mut real_block(block));
            } else if whole == (true, true) {
                multiply_dense(self, block);
            } else if (whole.0 || is_finite(block.right, block.right_shape()))
                && (whole.1 || is_finite(block.left, block.left_shape()))
            {
                multiply_banded(self, block, bands, whole);
            } else {
                exact::multiply(block, bands, cx.level);
            }
        }
    }
}

/// Computes a valid block whose left operand is packed or has adjacent rows.
#[inline(never)]
unsafe fn multiply_dense<T: Float>(kernels: &Kernels<T::Real>, block: &Block<T>) {
    // SAFETY: the duties are the same. A real block is packed only if `out` has adjacent rows,
    // and a complex one only if it is low enough.
    unsafe {
        if const { !T::IS_COMPLEX } && (block.out.row_stride == 1 || block.rows == 1) {
            kernels.multiply(&mut real_block(block));
        } else {
            multiply_and_merge(kernels, block);
        }
    }
}

/// The bytes of the tile that a product with one part of the right operand goes to.
const MERGE_BYTES: usize = if cfg!(target_os = "none") { 384 } else { 6 << 10 };

/// The rows of that tile.
#[inline(always)]
fn merge_rows<T: Float>(kernels: &Kernels<T::Real>) -> usize {
    MERGE_BYTES / size_of::<T>() / kernels.width()
}

/// Computes a valid block a tile at a time. Its left operand must have adjacent rows, or be packed
/// and no higher than [`merge_rows`].
#[inline(never)]
unsafe fn multiply_and_merge<T: Float>(kernels: &Kernels<T::Real>, block: &Block<T>) {
    #[repr(align(64))]
    struct Tiles(#[allow(dead_code)] [u8; 2 * MERGE_BYTES]);

    let mut tiles = MaybeUninit::<Tiles>::uninit();
    let width = kernels.width().min(block.cols);
    let height = merge_rows::<T>(kernels) * if width == 1 { 4 } else { 1 };
    let by_real = Strided::columns(tiles.as_mut_ptr().cast::<T>(), height);
    let by_imaginary = Strided::columns(by_real.ptr.wrapping_byte_add(MERGE_BYTES), height);
    let scales = block.alpha != T::one();
    for cols in pieces(0..block.cols, width) {
        for rows in pieces(0..block.rows, height) {
            let part = block.part(rows, 0..block.depth, cols.clone());
            if part.packed {
                for j in 0..part.cols {
                    for i in (0..part.rows).step_by(LINE / size_of::<T>()) {
                        prefetch(part.out.at(i, j));
                    }
                }
            }
            let mut real = Block {
                rows: part.rows * T::PARTS,
                left: real_columns(part.left),
                out: real_columns(by_real),
                alpha: num_traits::one(),
                accumulate: false,
                ..real_block(&part)
            };
            // SAFETY: `Complex` is two reals side by side, so adjacent rows are adjacent reals.
            // Each tile holds the part, and is written before it is read.
            unsafe {
                if T::IS_COMPLEX && part.cols == 1 {
                    // The two parts of one column are two real columns.
                    (real.cols, real.right.col_stride) = (2, 1);
                    real.out.col_stride = (MERGE_BYTES / size_of::<T::Real>()) as isize;
                    multiply_dense(kernels, &real);
                } else {
                    for _ in 0..T::PARTS {
                        multiply_dense(kernels, &real);
                        real.right.ptr = real.right.ptr.wrapping_add(1);
                        real.out.ptr = by_imaginary.ptr.cast();
                    }
                }
                for j in 0..part.cols {
                    for i in 0..part.rows {
                        let mut sum = *by_real.at(i, j);
                        if T::IS_COMPLEX {
                            let other = *by_imaginary.at(i, j);
                            sum = sum + T::from_parts(-other.imag_part(), other.real_part());
                        }
                        let value = if scales { block.alpha * sum } else { sum };
                        let at = part.out.at(i, j);
                        *at = if block.accumulate { *at + value } else { value };
                    }
                }
            }
        }
    }
}

/// Adds up a valid block that is not packed, giving each tile only the depth that the bands leave
/// it. The few structural zeros inside a tile do get multiplied. `whole` says which operands have
/// none.
unsafe fn multiply_banded<T: Float>(
    kernels: &Kernels<T::Real>,
    block: &Block<T>,
    bands: (Band, Band),
    whole: (bool, bool),
) {
    let vectors = if block.cols == 1 { COLUMN_HEIGHT } else { HEIGHT };
    let height = if whole.0 { block.rows } else { vectors * kernels.lanes() };
    let width = if whole.1 { block.cols } else { kernels.width() };
    for cols in pieces(0..block.cols, width) {
        let all_depth = bands.1.t().reach(cols.clone(), 0..block.depth);
        for rows in pieces(0..block.rows, height) {
            let depth = bands.0.reach(rows.clone(), all_depth.clone());
            if !depth.is_empty() {
                // SAFETY: a part of a valid block is valid.
                unsafe { multiply_dense(kernels, &block.part(rows, depth, cols.clone())) };
            }
        }
    }
}

/// Whether zero times each entry of `shape`, which must be valid to read, is zero.
#[inline(never)]
unsafe fn is_finite<T: Float>(entries: Strided<T>, shape: Shape) -> bool {
    let (entries, shape) =
        if entries.prefers_rows(shape) { (entries.t(), shape.t()) } else { (entries, shape) };
    let mut finite = true;
    for j in 0..shape.cols {
        for i in 0..shape.rows {
            // SAFETY: the index is inside `shape`.
            finite &= unsafe { *entries.at(i, j) }.has_finite_parts();
        }
    }
    finite
}
