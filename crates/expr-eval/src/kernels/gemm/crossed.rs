//! The dot products of the rows of two real matrices, of which one lies in columns and one in rows.

use core::mem::MaybeUninit;

use expr_storage::{Shape, Strided};

use crate::cpu::Level;
use crate::runtime::LINE;
use crate::simd::{Isa, Kernel, Lane, Vector, dispatch};

/// Writes `alpha` times the dot product of row `i` of both matrices to `out[i]`.
///
/// Its duties: both are valid to read over `shape`, `columns` has adjacent rows and `rows` adjacent
/// columns. `out` is writable for each row, and apart from them.
pub(super) struct Crossed<T> {
    pub columns: Strided<T>,
    pub rows: Strided<T>,
    pub shape: Shape,
    pub alpha: T,
    pub out: *mut T,
}

#[inline(never)]
pub(super) unsafe fn run_f32(job: &Crossed<f32>, level: Level) {
    // SAFETY: the caller meets the job's duties.
    unsafe { dispatch(level.narrowed(), job) }
}

#[inline(never)]
pub(super) unsafe fn run_f64(job: &Crossed<f64>, level: Level) {
    // SAFETY: the caller meets the job's duties.
    unsafe { dispatch(level.narrowed(), job) }
}

impl<T: Lane> Kernel for &Crossed<T> {
    type Output = ();

    /// It takes squares of whole cache lines, and turns those of `rows` in registers.
    #[inline(always)]
    unsafe fn run<I: Isa>(self) {
        let Crossed { columns, rows, shape, alpha, out } = *self;
        let (lanes, side) = (T::Vector::<I>::LANES, LINE / size_of::<T>());
        let whole = Shape::new(shape.rows / lanes * lanes, shape.cols / side * side);
        // SAFETY: each block of `lanes` by `lanes` lies in `whole`, and fits in `turned`. The first
        // loop initialises `out`, with the terms that lie outside `whole`.
        unsafe {
            for i in 0..shape.rows {
                let rest = if i < whole.rows { whole.cols } else { 0 }..shape.cols;
                let sum = rest.fold(T::zero(), |sum, k| sum + *columns.at(i, k) * *rows.at(i, k));
                out.add(i).write(sum);
            }
            for start in (0..whole.cols).step_by(side) {
                for i in (0..whole.rows).step_by(lanes) {
                    let mut sum = T::Vector::<I>::load(out.add(i));
                    for block in 0..side / lanes {
                        let (k, mut turned) =
                            (start + block * lanes, MaybeUninit::<[T; 256]>::uninit());
                        let (from, turned) = (rows.at(i, 0).add(k), turned.as_mut_ptr().cast());
                        T::Vector::<I>::transpose(from, rows.row_stride, turned, lanes as isize);
                        for j in 0..lanes {
                            let left = T::Vector::<I>::load(columns.at(0, k + j).add(i));
                            sum = left.mul_add(Vector::load(turned.add(j * lanes)), sum);
                        }
                    }
                    sum.store(out.add(i));
                }
            }
            (0..shape.rows).for_each(|i| *out.add(i) = alpha * *out.add(i));
        }
    }
}
