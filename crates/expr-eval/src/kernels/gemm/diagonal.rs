//! The diagonal of a square product, without the rest of it.

use expr_storage::{Class, Scalar, Shape, Strided};

use super::block::{Reach, pieces};
use super::crossed::{self, Crossed};
use super::method::padded;
use super::nest::columns;
use super::{Data, Gemm, Operand};
use crate::runtime::{Arena, Context, with_stack};
use crate::simd::{opaque, vectorized};

/// Up to this many rows, a column is too short for a loop of its own.
const FEW_ROWS: usize = 8;
/// The terms of a dot product that are taken at once. Their cache lines are still there for the next.
const STRETCH: usize = 256;

/// The duties are those of [`Gemm::run_diagonal`].
///
/// A block of the left operand and the transpose of a block of the right are laid out alike, and
/// their entrywise product is added up along the rows.
pub(super) unsafe fn run<T: Scalar>(gemm: &Gemm<'_, T>, out: *mut T, cx: Context) {
    let (left, right, size) = (gemm.left, gemm.right.t(), size_of::<T>());
    if let (Data::Stored(a), Data::Stored(b)) = (left.data, right.data)
        && left.band.is_dense()
        && right.band.is_dense()
    {
        let (columns, rows) = if a.row_stride == 1 { (a, b) } else { (b, a) };
        // SAFETY: the duties are the same, and the class tells the two real floats apart.
        unsafe {
            if const { T::KIND.class().is_real_float() }
                && (columns.row_stride, rows.col_stride) == (1, 1)
                && gemm.rows >= FEW_ROWS
                && gemm.depth > 0
            {
                let shape = Shape::new(gemm.rows, gemm.depth);
                let job = Crossed { columns, rows, shape, alpha: gemm.alpha, out };
                let job = &raw const job;
                return match T::KIND.class() {
                    Class::F32 => crossed::run_f32(&*job.cast(), cx.level),
                    _ => crossed::run_f64(&*job.cast(), cx.level),
                };
            } else if gemm.rows <= FEW_ROWS || columns.row_stride != 1 {
                return by_dots(gemm, [a, b], out);
            }
        }
    }
    let entries = (cx.tile_bytes as usize / 2 - 128) / size.max(1);
    let height = gemm.rows.min(64).min(entries / 4).max(1);
    let width = gemm.depth.min(entries / padded(height, size)).max(1);
    let room = padded(height, size) * width;
    let room_for = |operand: &Operand<'_, T>| match operand.data {
        Data::Stored(entries) if entries.row_stride == 1 => 0,
        _ => room,
    };
    with_stack(2 * Arena::bytes_for::<T>(room), |mut arena| {
        let (left_tile, right_tile, cx) = (arena.take(room), arena.take(room), cx.nested());
        for rows in pieces(0..gemm.rows, height) {
            let depth = left.band.reach(rows.clone(), 0..gemm.depth);
            let depth = right.band.reach(rows.clone(), depth);
            // SAFETY: each block lies inside its operand and fits in its tile, and `rows` lies
            // inside `out`. Both blocks have adjacent rows.
            unsafe {
                let out = out.add(rows.start);
                for i in 0..rows.len() {
                    out.add(i).write(T::zero());
                }
                for depth in pieces(depth, width) {
                    let shape = Shape::new(rows.len(), depth.len());
                    let left = left.from(rows.start, depth.start);
                    let right = right.from(rows.start, depth.start);
                    let a = columns(&left, shape, room_for(&left), left_tile, cx);
                    let b = columns(&right, shape, room_for(&right), right_tile, cx);
                    if T::KIND.class().is_float() && left.band.is_dense() && right.band.is_dense() {
                        add_products([a, b], shape, out);
                        continue;
                    }
                    for k in 0..shape.cols {
                        let terms = left.band.t().reach(k..k + 1, 0..shape.rows);
                        let (a, b) = (a.at(0, k), b.at(0, k));
                        for i in right.band.t().reach(k..k + 1, terms) {
                            *out.add(i) = *out.add(i) + *a.add(i) * *b.add(i);
                        }
                    }
                }
                if T::KIND.class().is_float() && gemm.alpha != T::one() && gemm.depth > 0 {
                    for i in 0..rows.len() {
                        *out.add(i) = gemm.alpha * *out.add(i);
                    }
                }
            }
        }
    });
}

/// Adds the sum of each row of the entrywise product of `a` and `b` to the adjacent entries at `out`.
/// Both must have adjacent rows and be valid to read over `shape`, and `out` must be initialised.
#[inline(always)]
unsafe fn add_products<T: Scalar>([a, b]: [Strided<T>; 2], shape: Shape, out: *mut T) {
    vectorized(
        #[inline(always)]
        // SAFETY: each index is inside `shape`, and `out` is apart from the operands.
        |_| unsafe {
            let out = core::slice::from_raw_parts_mut(out, shape.rows);
            let term = |i: usize, k: usize| *a.at(0, k).add(i) * *b.at(0, k).add(i);
            for k in (0..shape.cols & !3).step_by(4) {
                for (i, sum) in out.iter_mut().enumerate() {
                    *sum =
                        *sum + ((term(i, k) + term(i, k + 1)) + (term(i, k + 2) + term(i, k + 3)));
                }
            }
            for k in shape.cols & !3..shape.cols {
                out.iter_mut().enumerate().for_each(|(i, sum)| *sum = *sum + term(i, k));
            }
        },
    )
}

/// [`run`], with its duties, as dot products of the rows of the left operand and of the transpose of
/// the right one, which are read in place.
unsafe fn by_dots<T: Scalar>(gemm: &Gemm<'_, T>, [a, b]: [Strided<T>; 2], out: *mut T) {
    let is_float = T::KIND.class().is_float();
    let mut start = 0;
    loop {
        let end = gemm.depth.min(start + STRETCH);
        for i in 0..gemm.rows {
            // SAFETY: both operands have entries `(i, start..end)`, and `out` has entry `i`, which
            // is read only after the first stretch has written it.
            unsafe {
                let term = |k: usize| *a.at(i, k) * *b.at(i, k);
                let (mut sum, mut k) = (if start == 0 { T::zero() } else { *out.add(i) }, start);
                // Only floats may be regrouped, so that fewer sums wait on one another.
                while is_float && end - k >= 4 {
                    sum = sum + ((term(k) + term(k + 1)) + (term(k + 2) + term(k + 3)));
                    k = opaque(k + 4);
                }
                while k < end {
                    (sum, k) = (sum + term(k), opaque(k + 1));
                }
                let scales = is_float && end == gemm.depth && end > 0 && gemm.alpha != T::one();
                out.add(i).write(if scales { gemm.alpha * sum } else { sum });
            }
        }
        if end == gemm.depth {
            return;
        }
        start = end;
    }
}
