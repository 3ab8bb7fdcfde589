//! One pass over two matrices in memory, with any strides, that writes a function of their entries.

use expr_storage::{Entry, Shape, Strided};

use super::segments::Segments;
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
        let (mut at, shape) = turned(matrices, shape, turns);
        for _ in 0..shape.cols {
            let mut run = at;
            (0..shape.rows).for_each(|_| write_group::<T, 1>(&mut run, &value));
            at = [at[0].from(0, 1), at[1].from(0, 1), at[2].from(0, 1)];
        }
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
        // SAFETY: each arm has the strides that it matches, as constants. Segments lie in `shape`.
        unsafe {
            match (a.row_stride, b.row_stride, out.row_stride, shape.rows) {
                (1, 0, 1, 4..) => write_columns(with([1, 0]), shape, &self.value),
                (1, 1, 1, 4..) => write_columns(with([1, 1]), shape, &self.value),
                (0, 1, 1, 4..) => write_columns(with([0, 1]), shape, &self.value),
                _ => Segments::new(shape, false).for_each(
                    #[inline(always)]
                    |segment| {
                        let mut run = [segment.of(at[0]), segment.of(at[1]), segment.of(at[2])];
                        write_rest(&mut run, segment.len, &self.value)
                    },
                ),
            }
        }
    }
}

/// [`write_pairs`], with its duties, down the columns.
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn write_columns<T: Entry>(
    mut at: [Strided<T>; 3],
    shape: Shape,
    value: &impl Fn(*const T, T, T) -> T,
) {
    for _ in 0..shape.cols {
        let (mut run, mut left) = (at, shape.rows);
        // SAFETY: `left` entries remain in the column.
        unsafe {
            while const { size_of::<T>() <= 8 } && left >= 8 {
                write_group::<T, 8>(&mut run, value);
                left = opaque(left - 8);
            }
            write_rest(&mut run, left, value);
        }
        at = [at[0].from(0, 1), at[1].from(0, 1), at[2].from(0, 1)];
    }
}

/// Writes the next `left` entries of a column, with the duties of [`write_pairs`] for them.
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn write_rest<T: Entry>(
    run: &mut [Strided<T>; 3],
    mut left: usize,
    value: &impl Fn(*const T, T, T) -> T,
) {
    // SAFETY: `left` entries remain in the column.
    unsafe {
        while left >= 4 {
            write_group::<T, 4>(run, value);
            left = opaque(left - 4);
        }
        while left > 0 {
            write_group::<T, 1>(run, value);
            left = opaque(left - 1);
        }
    }
}

/// The same for `N` entries, and moves past them. They are all read first, so LLVM need not prove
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
    let past = |matrix: Strided<T>| Strided { ptr: opaque_pointer(matrix.at(N, 0)), ..matrix };
    *run = [past(a), past(b), past(out)];
}
