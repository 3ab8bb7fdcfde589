//! Writes or adds a multiple of an operand, with any strides.

use expr_storage::{Scalar, Shape, Strided};

use super::gemm::{Data, Operand};
use crate::runtime::{Arena, Context, with_stack};
use crate::simd::{Isa, Kernel, dispatch_loop};

/// `out = alpha * value`, or `out += alpha * value`, where the value may first be conjugated.
#[derive(Clone, Copy)]
pub(crate) struct Scaling<T> {
    /// It is one unless `T` is a float.
    pub alpha: T,
    pub conj: bool,
    pub add: bool,
}

impl<T: Scalar> Scaling<T> {
    #[inline]
    fn changes(&self) -> bool {
        self.conj || self.add || self.alpha != T::one()
    }

    /// Combines the first `shape` entries of `operand` into `out`.
    ///
    /// # Safety
    ///
    /// The operand must have those entries. `out` must be writable over `shape`, apart from the
    /// operand, and initialised if it is added to.
    pub unsafe fn put(self, operand: Operand<'_, T>, shape: Shape, out: Strided<T>, cx: Context) {
        // Only floats are ever scaled or added.
        if const { !T::KIND.class().is_float() } || !self.changes() || shape.is_empty() {
            // SAFETY: the duties are the same.
            return unsafe { operand.copy_to(shape, out, cx) };
        }
        let (operand, shape, out) = match out.prefers_rows(shape) {
            true => (operand.t(), shape.t(), out.t()),
            false => (operand, shape, out),
        };
        let is_across = match operand.data {
            Data::Stored(from) if from.has_columns(shape) => {
                // SAFETY: the duties are the same, and `from` has adjacent rows.
                return unsafe { dispatch_loop(cx.level, Columns { how: self, from, out, shape }) };
            }
            Data::Stored(from) => from.prefers_rows(shape),
            Data::Lazy { transposed, .. } => transposed,
        };
        let entries = (cx.tile_bytes as usize / 2 / size_of::<T>()).max(1);
        let rows =
            shape.rows.min((entries / if is_across { shape.cols.min(32) } else { 1 }).max(1));
        let cols = shape.cols.min(entries / rows);
        with_stack(Arena::bytes_for::<T>(rows * cols), |mut arena| {
            let room = arena.take(rows * cols);
            for j in (0..shape.cols).step_by(cols) {
                for i in (0..shape.rows).step_by(rows) {
                    let shape = Shape::new(rows.min(shape.rows - i), cols.min(shape.cols - j));
                    let (from, out) = (Strided::columns(room, shape.rows), out.from(i, j));
                    // SAFETY: the part lies inside the operand and `out`, and fits in the tile.
                    unsafe {
                        operand.from(i, j).copy_to(shape, from, cx.nested());
                        dispatch_loop(cx.level, Columns { how: self, from, out, shape });
                    }
                }
            }
        });
    }

    /// Scales and conjugates `shape` of `out`, which must be initialised and writable, where it lies.
    pub unsafe fn in_place(self, out: Strided<T>, shape: Shape) {
        if self.changes() {
            // SAFETY: the duties are the same.
            unsafe { map_in_place(out, shape, |value| self.of(value)) }
        }
    }

    #[inline(always)]
    fn of(self, value: T) -> T {
        if const { T::KIND.class().is_real_float() } {
            return self.alpha * value;
        }
        // A complex one times an infinity would put a NaN in the other part.
        let value = if self.conj { value.conjugate() } else { value };
        if self.alpha == T::one() { value } else { self.alpha * value }
    }
}

/// Replaces each entry of `shape`, which must be initialised and writable, with `f` of it.
#[inline]
pub(crate) unsafe fn map_in_place<T: Copy>(entries: Strided<T>, shape: Shape, f: impl Fn(T) -> T) {
    let (entries, shape) =
        if entries.prefers_rows(shape) { (entries.t(), shape.t()) } else { (entries, shape) };
    for j in 0..shape.cols {
        // SAFETY: the index is inside `shape`.
        (0..shape.rows).for_each(|i| unsafe { *entries.at(i, j) = f(*entries.at(i, j)) });
    }
}

/// The loop. `from` must have adjacent rows, and the other duties are those of [`Scaling::put`].
struct Columns<T> {
    how: Scaling<T>,
    from: Strided<T>,
    out: Strided<T>,
    shape: Shape,
}

impl<T: Scalar> Kernel for Columns<T> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<I: Isa>(self) {
        let Self { how, from, out, shape } = self;
        let is_linear = from.is_linear(shape) && out.is_linear(shape);
        let Shape { rows, cols } = if is_linear { Shape::new(shape.len(), 1) } else { shape };
        for j in 0..cols {
            let (from, to) = (from.at(0, j), out.at(0, j));
            // SAFETY: each index is inside the shape, and `out` is read only to add to it.
            unsafe {
                match (is_linear || out.row_stride == 1, how.add) {
                    (true, true) => {
                        (0..rows).for_each(|i| *to.add(i) = *to.add(i) + how.of(*from.add(i)))
                    }
                    (true, false) => (0..rows).for_each(|i| to.add(i).write(how.of(*from.add(i)))),
                    (false, add) => (0..rows).for_each(|i| {
                        let (at, value) = (out.at(i, j), how.of(*from.add(i)));
                        at.write(if add { *at + value } else { value });
                    }),
                }
            }
        }
    }
}
