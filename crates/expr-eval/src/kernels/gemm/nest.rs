//! The one loop nest of every blocked product.
//!
//! From the outside in it walks blocks of columns, slabs of rows, blocks of depth and blocks of
//! rows. It stages the operands that the plan asks for, skips blocks that a band leaves empty, and
//! hands each block to an [`Engine`].

use core::ops::Range;

use expr_storage::{Scalar, Shape, Strided};

use super::block::{Block, Reach, pieces};
use super::method::{DIAGONAL_SIDE, Method, Plan, padded};
use super::{Band, Data, Gemm, Operand, exact};
use crate::kernels::copy::copy;
use crate::runtime::{Arena, Context, Home, with_memory};

/// The vector kernels of a scalar type.
pub(super) trait Engine<T> {
    /// Packs the first `shape` entries of a dense operand into `to` and returns true, or returns
    /// false if it has too few rows.
    ///
    /// # Safety
    ///
    /// The operand must have those entries, and `to` and `stage` the rooms of a packed plan.
    unsafe fn pack(
        &self,
        left: &Operand<'_, T>,
        shape: Shape,
        rooms: Rooms<T>,
        cx: Context,
    ) -> bool;

    /// Computes a block, given the bands of its operands.
    ///
    /// # Safety
    ///
    /// The block must be valid and lie as `method` needs. If it holds a structural zero, it must
    /// not be packed and `accumulate` must be set.
    unsafe fn multiply(&self, block: &Block<T>, method: Method, bands: (Band, Band), cx: Context);

    /// Computes the entries of a block that lie in `wanted`, and few others, with register tiles.
    ///
    /// # Safety
    ///
    /// The block must be valid and dense, and its left operand packed or with adjacent rows.
    unsafe fn multiply_within(&self, block: &Block<T>, wanted: Band);
}

/// The working memory of a plan.
#[derive(Clone, Copy)]
pub(super) struct Rooms<T> {
    pub left: *mut T,
    pub right: *mut T,
    pub stage: *mut T,
}

/// Runs a product, in plain loops if there is no engine. It may leave out entries that are not `wanted`.
///
/// # Safety
///
/// As for [`Gemm::run`]. `plan`, which is called unless a size is zero, must plan this product
/// for the engine's tile.
#[inline(always)]
pub(super) unsafe fn run<T: Scalar>(
    (gemm, wanted): (&Gemm<'_, T>, Band),
    plan: impl Fn(Home) -> Plan,
    engine: Option<&dyn Engine<T>>,
    (out, accumulate): (Strided<T>, bool),
    cx: Context,
) {
    if gemm.is_empty() {
        if !accumulate {
            // SAFETY: the caller vouches for `out`.
            unsafe { clear(out, Shape::new(gemm.rows, gemm.cols), cx) };
        }
        return;
    }
    // With no memory for large blocks, small ones fit on the stack.
    for home in [cx.home, Home::Stack] {
        // SAFETY: the duties are the same. A first try that fails has at most cleared `out`, which
        // was to be overwritten.
        if unsafe {
            try_run((gemm, wanted), &plan(home), engine, (out, accumulate), Context { home, ..cx })
        }
        .is_some()
        {
            return;
        }
    }
    unreachable!("the blocks of a plan for the stack fit there")
}

/// [`run`], with its duties, for a product that is not empty. `None` means no working memory.
unsafe fn try_run<T: Scalar>(
    (gemm, wanted): (&Gemm<'_, T>, Band),
    plan: &Plan,
    engine: Option<&dyn Engine<T>>,
    (out, mut accumulate): (Strided<T>, bool),
    cx: Context,
) -> Option<()> {
    let tiled = matches!(plan.method, Method::Tiles | Method::Packed | Method::Dots);
    let engine = if tiled { engine } else { None };
    let overwrites = tiled && gemm.left.band.is_dense() && gemm.right.band.is_dense();
    if !accumulate && !overwrites {
        // SAFETY: the caller vouches for `out`.
        unsafe { clear(out, Shape::new(gemm.rows, gemm.cols), cx) };
        accumulate = true;
    }
    let room = |len: usize| if len == 0 { 0 } else { Arena::bytes_for::<T>(len) };
    let bytes = room(plan.left_room) + room(plan.right_room) + room(plan.stage_room);
    let body = |mut arena: Arena| {
        let mut take = |len| if len == 0 { core::ptr::dangling_mut() } else { arena.take(len) };
        let (left, right) = (take(plan.left_room), take(plan.right_room));
        let rooms = Rooms { left, right, stage: take(plan.stage_room) };
        // SAFETY: the duties are the same, and the rooms are those of the plan.
        unsafe { walk((gemm, wanted), plan, engine, (out, accumulate), rooms, cx.nested()) }
    };
    if bytes == 0 {
        body(Arena::EMPTY);
        return Some(());
    }
    with_memory(bytes, cx.home, body)
}

/// Writes zeros over `shape` of `out`, which must be valid for that.
unsafe fn clear<T: Scalar>(out: Strided<T>, shape: Shape, cx: Context) {
    // SAFETY: strides of zero read the one entry.
    unsafe { copy(Strided::new(&mut T::zero(), 0, 0), out, shape, cx.level) }
}

/// One block of a product, as ranges of its indices.
struct Step {
    rows: Range<usize>,
    depth: Range<usize>,
    cols: Range<usize>,
    /// The depth of the right operand's block, which holds `depth`.
    right_depth: Range<usize>,
    /// Whether the step before had another block of the right operand.
    is_first: bool,
    /// The bands of this part of each operand.
    bands: (Band, Band),
    /// Whether neither part holds a structural zero.
    is_dense: bool,
}

/// Visits each block that the bands do not leave empty. Every entry of the result meets its blocks
/// in order of depth.
fn for_each_step(
    [rows, depth, cols]: [usize; 3],
    (left, right): (Band, Band),
    plan: &Plan,
    visit: &mut dyn FnMut(&Step),
) {
    for all_cols in pieces(0..cols, plan.cols) {
        let all_depth = right.t().reach(all_cols.clone(), 0..depth);
        for slab in pieces(0..rows, plan.slab) {
            for right_depth in pieces(all_depth.clone(), plan.depth) {
                let cols = right.reach(right_depth.clone(), all_cols.clone());
                let mut is_first = true;
                for rows in pieces(left.t().reach(right_depth.clone(), slab.clone()), plan.rows) {
                    for depth in split_at_band(left, &rows, right_depth.clone()) {
                        if depth.is_empty() || cols.is_empty() {
                            continue;
                        }
                        let bands = (
                            left.from(rows.start, depth.start),
                            right.from(depth.start, cols.start),
                        );
                        let is_dense = bands.0.covers(Shape::new(rows.len(), depth.len()))
                            && bands.1.covers(Shape::new(depth.len(), cols.len()));
                        let (rows, cols, right_depth) =
                            (rows.clone(), cols.clone(), right_depth.clone());
                        visit(&Step { rows, depth, cols, right_depth, is_first, bands, is_dense });
                        is_first = false;
                    }
                }
            }
        }
    }
}

/// The part of `depth` that a band leaves to `rows`, in order. If a good stretch of it holds no
/// structural zero, that is a range of its own.
fn split_at_band(band: Band, rows: &Range<usize>, depth: Range<usize>) -> [Range<usize>; 3] {
    if band.is_dense() {
        return [depth, 0..0, 0..0];
    }
    let all = band.reach(rows.clone(), depth);
    let full = band.reach(rows.start..rows.start + 1, all.clone());
    let full = band.reach(rows.end - 1..rows.end, full);
    match full.len() >= 16 {
        true => [all.start..full.start, full.clone(), full.end..all.end],
        false => [all, 0..0, 0..0],
    }
}

/// The duties are those of [`run`], `rooms` must be the plan's, and `accumulate` must be set
/// unless the product is dense and has an engine.
#[inline(never)]
unsafe fn walk<T: Scalar>(
    (gemm, wanted): (&Gemm<'_, T>, Band),
    plan: &Plan,
    engine: Option<&dyn Engine<T>>,
    (out, accumulate): (Strided<T>, bool),
    rooms: Rooms<T>,
    cx: Context,
) {
    let mut right = Strided::new(rooms.right, 0, 0);
    let (sizes, bands) = ([gemm.rows, gemm.depth, gemm.cols], (gemm.left.band, gemm.right.band));
    for_each_step(sizes, bands, plan, &mut |step| {
        let Step { rows, depth, cols, right_depth, bands, .. } = step;
        let left = gemm.left.from(rows.start, depth.start);
        let shape = Shape::new(rows.len(), depth.len());
        // SAFETY: the step lies inside the product and is no larger than planned, and its left
        // operand is laid out for the method. The first block of depth writes `out` if nothing
        // did before.
        unsafe {
            if step.is_first {
                let operand = gemm.right.from(right_depth.start, cols.start);
                let shape = Shape::new(right_depth.len(), cols.len());
                right = columns(&operand, shape, plan.right_room, rooms.right, cx);
            }
            let needed = wanted.reach(rows.clone(), cols.clone());
            if needed.is_empty() {
                return;
            }
            let packed = (plan.method == Method::Packed && step.is_dense)
                && engine.is_some_and(|engine| engine.pack(&left, shape, rooms, cx));
            let left = match plan.method {
                _ if packed => Strided::new(rooms.left, 0, 0),
                Method::Diagonal => diagonal(&left, shape, rooms, cx),
                Method::Dots | Method::ExactRows => {
                    columns(&left.t(), shape.t(), plan.left_room, rooms.left, cx).t()
                }
                _ => columns(&left, shape, plan.left_room, rooms.left, cx),
            };
            let block = Block {
                rows: shape.rows,
                depth: shape.cols,
                cols: needed.len(),
                left,
                right: right.from(depth.start - right_depth.start, needed.start - cols.start),
                out: out.from(rows.start, needed.start),
                alpha: gemm.alpha,
                accumulate: accumulate || depth.start > 0,
                packed,
                ahead: cx.ahead,
            };
            let bands = (bands.0, bands.1.from(0, needed.start - cols.start));
            let has_tiles = step.is_dense && plan.method != Method::Dots;
            match engine {
                Some(engine) if has_tiles && !wanted.is_dense() => {
                    engine.multiply_within(&block, wanted.from(rows.start, needed.start))
                }
                Some(engine) => engine.multiply(&block, plan.method, bands, cx),
                None => exact::multiply(&block, bands, cx.level),
            }
        }
    });
}

/// The first `shape` entries of an operand: in place if it is stored and `room` is zero, and else
/// copied to padded columns at `to`, which must have space for them.
#[inline(never)]
pub(super) unsafe fn columns<T: Scalar>(
    operand: &Operand<'_, T>,
    shape: Shape,
    room: usize,
    to: *mut T,
    cx: Context,
) -> Strided<T> {
    if let (Data::Stored(entries), 0) = (operand.data, room) {
        return entries;
    }
    let staged = Strided::columns(to, padded(shape.rows, size_of::<T>()));
    assert!(staged.col_stride as usize * shape.cols <= room, "the plan left a block no room");
    // SAFETY: the caller vouches for the entries, and they fit in the room.
    unsafe { operand.copy_to(shape, staged, cx) };
    staged
}

/// Gathers the one diagonal of an operand, which crosses each row and column of `shape`, into a
/// column that stands for every column. The rooms must be those of a diagonal plan.
pub(super) unsafe fn diagonal<T: Scalar>(
    operand: &Operand<'_, T>,
    shape: Shape,
    rooms: Rooms<T>,
    cx: Context,
) -> Strided<T> {
    assert!(operand.band.lowest == 0 && shape.rows == shape.cols, "a diagonal misses its block");
    let room = if let Data::Stored(_) = operand.data { 0 } else { DIAGONAL_SIDE * DIAGONAL_SIDE };
    for part in pieces(0..shape.rows, DIAGONAL_SIDE) {
        let (first, side) = (part.start, part.len());
        // SAFETY: the square lies inside `shape`, and the column has room for every row.
        unsafe {
            let square =
                columns(&operand.from(first, first), Shape::new(side, side), room, rooms.stage, cx);
            for k in 0..side {
                rooms.left.add(first + k).write(*square.at(k, k));
            }
        }
    }
    Strided::new(rooms.left, 1, 0)
}
