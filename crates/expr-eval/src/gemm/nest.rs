//! The one loop nest of every blocked product.
//!
//! From the outside in it walks blocks of columns, slabs of rows, blocks of depth and blocks of
//! rows. It stages the operands that the plan asks for, skips blocks that a band leaves empty, and
//! hands each block to an [`Engine`].

use expr_storage::{Scalar, Shape, Strided};

use super::block::{Block, Reach, pieces};
use super::plan::{DIAGONAL_SIDE, Method, Plan, padded};
use super::{Band, Data, Gemm, Operand, exact};
use crate::context::Context;
use crate::copy::copy;
use crate::memory::{Arena, with_memory};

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
}

/// The working memory of a plan.
#[derive(Clone, Copy)]
pub(super) struct Rooms<T> {
    pub left: *mut T,
    pub right: *mut T,
    pub stage: *mut T,
}

/// Runs a product, in plain loops if there is no engine.
///
/// # Safety
///
/// As for [`Gemm::run`]. `plan`, which is called unless a size is zero, must plan this product
/// for the engine's tile.
#[inline(always)]
pub(super) unsafe fn run<T: Scalar>(
    gemm: &Gemm<'_, T>,
    plan: impl FnOnce() -> Plan,
    engine: Option<&dyn Engine<T>>,
    (out, mut accumulate): (Strided<T>, bool),
    cx: Context,
) {
    if gemm.is_empty() {
        if !accumulate {
            // SAFETY: the caller vouches for `out`.
            unsafe { clear(out, Shape::new(gemm.rows, gemm.cols), cx) };
        }
        return;
    }
    let plan = &plan();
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
        unsafe { walk(gemm, plan, engine, (out, accumulate), rooms, cx.nested()) }
    };
    if bytes == 0 { body(Arena::EMPTY) } else { with_memory(bytes, cx.home, body) }
}

/// Writes zeros over `shape` of `out`, which must be valid for that.
unsafe fn clear<T: Scalar>(out: Strided<T>, shape: Shape, cx: Context) {
    // SAFETY: strides of zero read the one entry.
    unsafe { copy(Strided::new(&mut T::zero(), 0, 0), out, shape, cx.level) }
}

#[inline(never)]
unsafe fn walk<T: Scalar>(
    gemm: &Gemm<'_, T>,
    plan: &Plan,
    engine: Option<&dyn Engine<T>>,
    (out, accumulate): (Strided<T>, bool),
    rooms: Rooms<T>,
    cx: Context,
) {
    let Gemm { left, right, alpha, .. } = *gemm;
    for all_cols in pieces(0..gemm.cols, plan.cols) {
        let all_depth = right.band.t().reach(all_cols.clone(), 0..gemm.depth);
        for slab in pieces(0..gemm.rows, plan.slab) {
            for deep in pieces(all_depth.clone(), plan.depth) {
                let cols = right.band.reach(deep.clone(), all_cols.clone());
                let all_rows = left.band.t().reach(deep.clone(), slab.clone());
                if cols.is_empty() || all_rows.is_empty() {
                    continue;
                }
                let (panels, shape) =
                    (right.from(deep.start, cols.start), Shape::new(deep.len(), cols.len()));
                // SAFETY: the block lies inside the operand, and is no larger than planned.
                let panels = unsafe { columns(&panels, shape, plan.right_room, rooms.right, cx) };
                for rows in pieces(all_rows, plan.rows) {
                    let depth = left.band.reach(rows.clone(), deep.clone());
                    if depth.is_empty() {
                        continue;
                    }
                    let strips = left.from(rows.start, depth.start);
                    let bands = (strips.band, right.band.from(depth.start, cols.start));
                    let mut block = Block {
                        rows: rows.len(),
                        depth: depth.len(),
                        cols: cols.len(),
                        left: Strided::new(rooms.left, 0, 0),
                        right: panels.from(depth.start - deep.start, 0),
                        out: out.from(rows.start, cols.start),
                        alpha,
                        accumulate: accumulate || deep.start > 0,
                        packed: false,
                    };
                    let shape = block.left_shape();
                    let dense = bands.0.covers(shape) && bands.1.covers(block.right_shape());
                    // SAFETY: the block lies inside the product and is no larger than planned. Its
                    // left operand is laid out for the method. Under a band `out` was cleared, and
                    // otherwise the first block of depth wrote it.
                    unsafe {
                        block.packed = (plan.method == Method::Packed && dense)
                            && engine.is_some_and(|engine| engine.pack(&strips, shape, rooms, cx));
                        let room = plan.left_room;
                        block.left = match plan.method {
                            _ if block.packed => block.left,
                            Method::Diagonal => diagonal(&strips, shape, rooms, cx),
                            Method::Dots | Method::ExactRows => {
                                columns(&strips.t(), shape.t(), room, rooms.left, cx).t()
                            }
                            _ => columns(&strips, shape, room, rooms.left, cx),
                        };
                        match engine {
                            Some(engine) => engine.multiply(&block, plan.method, bands, cx),
                            None => exact::multiply(&block, bands, cx.level),
                        }
                    }
                }
            }
        }
    }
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
unsafe fn diagonal<T: Scalar>(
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
