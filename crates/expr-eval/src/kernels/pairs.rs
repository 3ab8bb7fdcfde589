//! One pass over two matrices in memory, with any strides, that writes a function of their entries.

use expr_storage::{Entry, Shape, Strided};

use super::segments::{CROSSING, SHORT_COLUMN};
use super::square::group;
use crate::cpu::Level;
use crate::simd::{Isa, Kernel, opaque, opaque_pointer, run_wide};

/// Up to this many entries, a scalar loop ends before a vector loop is set up.
const TINY: usize = 16;

/// Writes `value(place, a, b)` to each place of `out`, with the entries of both operands at the same
/// index. `value` may read the place, if that is initialised.
///
/// # Safety
///
/// Over `shape`, which must not be empty, the operands must be valid to read, and `out` valid to
/// write and apart from them.
#[inline(always)]
pub(crate) unsafe fn write_pairs<T: Entry>(
    matrices: &[Strided<T>; 3],
    shape: Shape,
    level: Level,
    value: impl Fn(*const T, T, T) -> T,
) {
    // SAFETY: the duties are the same.
    unsafe {
        if shape.len() > TINY && level.is_wide() {
            return run_wide(&Pairs { matrices, shape, value });
        }
        let turns = shape.len() > TINY && matrices[2].prefers_rows(shape);
        let (at, shape) = turned(matrices, shape, turns);
        write_columns::<T, 1>(at, shape, &value)
    }
}

#[inline(always)]
fn turned<T>(
    &[a, b, out]: &[Strided<T>; 3],
    shape: Shape,
    turns: bool,
) -> ([Strided<T>; 3], Shape) {
    if turns { ([a.t(), b.t(), out.t()], shape.t()) } else { ([a, b, out], shape) }
}

/// The vector loops of [`write_pairs`], with its duties.
struct Pairs<'a, T, F> {
    matrices: &'a [Strided<T>; 3],
    shape: Shape,
    value: F,
}

impl<T: Entry, F: Fn(*const T, T, T) -> T> Kernel for &Pairs<'_, T, F> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<I: Isa>(self) {
        let turns = self.matrices[2].prefers_rows(self.shape);
        let (at @ [a, b, out], shape) = turned(self.matrices, self.shape, turns);
        let with = |[down_a, down_b]: [isize; 2]| {
            let down = |row_stride, matrix| Strided { row_stride, ..matrix };
            [down(down_a, a), down(down_b, b), down(1, out)]
        };
        // SAFETY: each arm has the strides that it matches, as constants. Each part lies in `shape`.
        unsafe {
            match (a.row_stride, b.row_stride, out.row_stride, shape.rows) {
                (1, 0, 1, 4..) => write_columns::<T, 8>(with([1, 0]), shape, &self.value),
                (1, 1, 1, 4..) => write_columns::<T, 8>(with([1, 1]), shape, &self.value),
                (0, 1, 1, 4..) => write_columns::<T, 8>(with([0, 1]), shape, &self.value),
                _ => {
                    // Short columns are crossed instead, a stretch of them at a time.
                    let crosses = shape.rows < SHORT_COLUMN && shape.cols > shape.rows;
                    let (at, shape) = turned(&at, shape, crosses);
                    let (most, mut done) = (if crosses { CROSSING } else { shape.rows }, 0);
                    while done < shape.rows {
                        let part = Shape::new(most.min(shape.rows - done), shape.cols);
                        // Larger groups would take more registers than there are.
                        write_columns::<T, 2>(moved(at, done, 0), part, &self.value);
                        done += part.rows;
                    }
                }
            }
        }
    }
}

/// Each matrix from entry `(i, j)` on. The addresses are opaque, so LLVM adds no others.
#[inline(always)]
fn moved<T>([a, b, out]: [Strided<T>; 3], i: usize, j: usize) -> [Strided<T>; 3] {
    let from = |matrix: Strided<T>| Strided { ptr: opaque_pointer(matrix.at(i, j)), ..matrix };
    [from(a), from(b), from(out)]
}

/// [`write_pairs`], with its duties, down the columns, in groups of at most `MOST` entries.
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn write_columns<T: Entry, const MOST: usize>(
    mut run: [Strided<T>; 3],
    shape: Shape,
    value: &impl Fn(*const T, T, T) -> T,
) {
    for _ in 0..shape.cols {
        let mut left = shape.rows;
        // SAFETY: `left` entries remain in the column.
        unsafe {
            while const { MOST >= 8 && size_of::<T>() <= 8 } && left >= 8 {
                write_group::<T, 8>(&mut run, value);
                left = opaque(left - 8);
            }
            while const { MOST >= 4 } && left >= 4 {
                write_group::<T, 4>(&mut run, value);
                left = opaque(left - 4);
            }
            while const { MOST == 2 } && left >= 2 {
                write_group::<T, 2>(&mut run, value);
                left = opaque(left - 2);
            }
            while left > 0 {
                write_group::<T, 1>(&mut run, value);
                left -= 1;
            }
        }
        run = moved(run, shape.rows.wrapping_neg(), 1);
    }
}

/// Writes the next `N` entries of a column, and moves past them. They are all read first, so LLVM need not prove
/// that `out` is apart from the operands.
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn write_group<T: Entry, const N: usize>(
    run: &mut [Strided<T>; 3],
    value: &impl Fn(*const T, T, T) -> T,
) {
    let [a, b, out] = *run;
    // SAFETY: the duties are the same.
    unsafe {
        let values: [T; N] = group(
            #[inline(always)]
            |k| value(out.at(k, 0), *a.at(k, 0), *b.at(k, 0)),
        );
        (0..N).for_each(|k| out.at(k, 0).write(values[k]));
    }
    *run = moved(*run, N, 0);
}
