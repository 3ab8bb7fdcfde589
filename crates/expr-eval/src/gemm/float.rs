//! Products of real and complex floats, which all run on the real kernels.
//!
//! A complex column is a real column of twice the rows. Its products with the real and with the
//! imaginary parts of the right operand go to a small tile, and are merged from there. A
//! destination whose rows are not adjacent takes the same road.

use core::mem::MaybeUninit;

use expr_storage::{Field, Shape, Strided};

use super::block::{Block, Reach, pieces};
use super::nest::{self, Engine, Rooms};
use super::plan::{Layout, Method, Plan, Problem, SMALL_BYTES, TileSize, padded};
use super::tiles::{HEIGHT, Kernels};
use super::{Band, Data, Gemm, Operand, exact};
use crate::context::Context;
use crate::simd::Lane;

/// `f32`, `f64` or `Complex` of one: one or two lanes, side by side.
pub(super) trait Float: Field<Real: Lane> {
    /// The lanes in an entry.
    const PARTS: usize = if Self::IS_COMPLEX { 2 } else { 1 };
}

impl<T: Field<Real: Lane>> Float for T {}

/// Runs a product with no size of zero. The duties are those of [`Gemm::run`].
#[inline(always)]
pub(super) unsafe fn run<T: Float>(
    gemm: &Gemm<'_, T>,
    out: Strided<T>,
    accumulate: bool,
    cx: Context,
    kernels: &Kernels<T::Real>,
) {
    // SAFETY: the duties are the same. A direct block is real and has adjacent rows.
    unsafe {
        match direct(gemm, out, accumulate) {
            Some(block) => kernels.multiply(real_block(&block)),
            None => run_planned(gemm, out, accumulate, cx, kernels),
        }
    }
}

/// The whole product as one block, if it is small and lies just as the tiles need. The planner
/// would find the same, but takes as long as such a product does.
#[inline(always)]
fn direct<T: Float>(gemm: &Gemm<'_, T>, out: Strided<T>, accumulate: bool) -> Option<Block<T>> {
    let Gemm { rows, depth, cols, alpha, .. } = *gemm;
    let (Data::Stored(left), Data::Stored(right)) = (gemm.left.data, gemm.right.data) else {
        return None;
    };
    let fits = !T::IS_COMPLEX
        && (rows | depth | cols) < 256
        && rows * depth <= SMALL_BYTES / size_of::<T>()
        && (left.row_stride == 1 && out.row_stride == 1 && rows > 1)
        && (gemm.left.band.is_dense() && gemm.right.band.is_dense());
    fits.then_some(Block { rows, depth, cols, left, right, out, alpha, accumulate, packed: false })
}

#[inline(never)]
unsafe fn run_planned<T: Float>(
    gemm: &Gemm<'_, T>,
    out: Strided<T>,
    accumulate: bool,
    cx: Context,
    kernels: &Kernels<T::Real>,
) {
    let (gemm, out) = oriented(gemm, out);
    let plan = plan::<T>(&Problem::new(&gemm, out), kernels, cx);
    // SAFETY: the transposed product writes the same entries, and the plan is made for it.
    unsafe { nest::run(&gemm, &plan, Some(kernels), (out, accumulate), cx) }
}

/// Names the method that [`run`] picks.
pub(super) fn describe<T: Float>(gemm: &Gemm<'_, T>, out: Strided<T>, cx: Context) -> &'static str {
    let direct = direct(gemm, out, false).is_some();
    let (gemm, out) = oriented(gemm, out);
    let problem = Problem::new(&gemm, out);
    let plan = plan::<T>(&problem, Kernels::of(cx.level), cx);
    Plan { method: if direct { Method::Tiles } else { plan.method }, ..plan }.describe(&problem)
}

/// The product, or its transpose if that writes down columns and the product would not.
#[inline(always)]
fn oriented<'a, T: Float>(gemm: &Gemm<'a, T>, out: Strided<T>) -> (Gemm<'a, T>, Strided<T>) {
    let Gemm { rows, depth, cols, left, right, alpha } = *gemm;
    if out.prefers_rows(Shape::new(rows, cols)) {
        (Gemm { rows: cols, depth, cols: rows, left: right.t(), right: left.t(), alpha }, out.t())
    } else {
        (*gemm, out)
    }
}

#[inline(always)]
fn plan<T: Float>(problem: &Problem, kernels: &Kernels<T::Real>, cx: Context) -> Plan {
    let rows = (HEIGHT * kernels.lanes()).div_ceil(T::PARTS);
    problem.plan(Some(TileSize { rows, cols: kernels.width(), real: !T::IS_COMPLEX }), cx.home)
}

/// The real parts of a matrix.
#[inline(always)]
fn reals<T: Float>(entries: Strided<T>) -> Strided<T::Real> {
    let scale = |stride: isize| stride.wrapping_mul(T::PARTS as isize);
    Strided::new(entries.ptr.cast(), scale(entries.row_stride), scale(entries.col_stride))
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
        if const { T::IS_COMPLEX } || shape.rows <= self.lanes() {
            return false;
        }
        let (sizes, to) = ((shape.rows, shape.cols), rooms.left.cast());
        // SAFETY: `T` is its own real part. The room holds the strips, and the stage 16 columns.
        unsafe {
            match left.data {
                Data::Stored(from) if from.row_stride == 1 => {
                    self.pack(reals(from), sizes, 0..shape.cols, to);
                }
                _ if Layout::of(left, shape).fills_columns() => {
                    let stage = Strided::columns(rooms.stage, padded(shape.rows, size_of::<T>()));
                    for cols in pieces(0..shape.cols, 16) {
                        let part = Shape::new(shape.rows, cols.len());
                        left.from(0, cols.start).copy_to(part, stage, cx);
                        self.pack(reals(stage), sizes, cols, to);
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

    unsafe fn multiply(&self, block: &Block<T>, method: Method, bands: (Band, Band), cx: Context) {
        let whole = (bands.0.covers(block.left_shape()), bands.1.covers(block.right_shape()));
        // SAFETY: the duties are the same. Only real products are planned as dot products.
        unsafe {
            if const { !T::IS_COMPLEX } && method == Method::Dots {
                self.multiply_by_dots(&real_block(block));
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
    // SAFETY: the duties are the same. A block is packed only if `out` has adjacent rows.
    unsafe {
        if const { !T::IS_COMPLEX } && (block.out.row_stride == 1 || block.rows == 1) {
            kernels.multiply(real_block(block));
        } else {
            multiply_and_merge(kernels, block);
        }
    }
}

/// Computes a valid block whose left operand has adjacent rows, a tile at a time.
#[inline(never)]
unsafe fn multiply_and_merge<T: Float>(kernels: &Kernels<T::Real>, block: &Block<T>) {
    /// The lanes in the tile, for the real and again for the imaginary part of the right operand.
    const LANES: usize = if cfg!(target_os = "none") { 48 } else { 768 };
    #[repr(align(64))]
    struct Tiles<T>([MaybeUninit<T>; 2 * LANES]);

    let mut tiles = Tiles::<T::Real>([MaybeUninit::uninit(); 2 * LANES]);
    let width = kernels.width().min(block.cols);
    let height = LANES / T::PARTS / kernels.width() * if width == 1 { 4 } else { 1 };
    let by_real = Strided::columns(tiles.0.as_mut_ptr().cast::<T>(), height);
    let by_imaginary = Strided::columns(by_real.ptr.wrapping_add(LANES / T::PARTS), height);
    let scales = block.alpha != T::one();
    for cols in pieces(0..block.cols, width) {
        for rows in pieces(0..block.rows, height) {
            let part = block.part(rows, 0..block.depth, cols.clone());
            let mut real = Block {
                rows: part.rows * T::PARTS,
                out: reals(by_real),
                alpha: num_traits::one(),
                accumulate: false,
                ..real_block(&part)
            };
            (real.left.row_stride, real.out.row_stride) = (1, 1);
            // SAFETY: `Complex` is two reals side by side, so adjacent rows are adjacent reals.
            // Each tile holds the part, and is written before it is read.
            unsafe {
                if T::IS_COMPLEX && part.cols == 1 {
                    // The two parts of one column are two real columns.
                    (real.cols, real.right.col_stride) = (2, 1);
                    real.out.col_stride = LANES as isize;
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
    let height = if whole.0 { block.rows } else { HEIGHT * kernels.lanes() };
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
