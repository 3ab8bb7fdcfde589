//! Small groups and squares of entries, which the compiler keeps in registers.

use core::mem::MaybeUninit;

use expr_storage::{Entry, Strided};

use super::copy::is_number;
use crate::simd::{Isa, Vector, lanes_fit};

/// The rows, and the columns, of a square.
pub(crate) const SIDE: usize = 4;

/// The entries of a square, column after column.
pub(crate) type Square<T> = [T; SIDE * SIDE];

/// A group whose entry `k` is `entry(k)`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn group<T: Copy, const N: usize>(mut entry: impl FnMut(usize) -> T) -> [T; N] {
    let (mut group, mut k) = (MaybeUninit::<[T; N]>::uninit(), 0);
    // SAFETY: the loop writes each entry.
    unsafe {
        while k < N {
            group.as_mut_ptr().cast::<T>().add(k).write(entry(k));
            k += 1;
        }
        group.assume_init()
    }
}

/// The square at the start of `from`.
///
/// # Safety
///
/// The CPU must have `I`, and the square must be valid to read.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn load<I: Isa, T: Entry>(from: Strided<T>) -> Square<T> {
    let mut square = MaybeUninit::<Square<T>>::uninit();
    let to = square.as_mut_ptr().cast::<T>();
    // SAFETY: a number may pass through floats of its size, and a CPU that has a vector has its
    // half. Either way, every entry of the square is written.
    unsafe {
        let is_loaded = (const { lanes_fit::<T>() })
            && is_number::<T>()
            && if const { size_of::<T>() == 8 } {
                load_vectors::<I::F64>(from.cast(), to.cast())
            } else if const { <I::F32 as Vector>::LANES > SIDE } {
                load_vectors::<<I::F32 as Vector>::Half>(from.cast(), to.cast())
            } else {
                load_vectors::<I::F32>(from.cast(), to.cast())
            };
        if !is_loaded {
            square.write(group(
                #[inline(always)]
                |k| *from.at(k % SIDE, k / SIDE),
            ));
        }
        square.assume_init()
    }
}

/// Copies a square to `to` and returns true, if its rows or its columns are adjacent entries.
///
/// # Safety
///
/// The CPU must have `V`, the square must be valid to read, and `to` must have room for it.
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn load_vectors<V: Vector>(from: Strided<V::Lane>, to: *mut V::Lane) -> bool {
    let (to, parts) = (Strided::columns(to, SIDE), SIDE / V::LANES);
    // SAFETY: each vector lies inside the square.
    unsafe {
        if parts == 0 {
            return false;
        } else if from.row_stride == 1 {
            for k in 0..parts * SIDE {
                let (i, j) = (k % parts * V::LANES, k / parts);
                V::load(from.at(i, j)).store(to.at(i, j));
            }
        } else if from.col_stride == 1 {
            for k in 0..parts * parts {
                let (i, j) = (k % parts * V::LANES, k / parts * V::LANES);
                V::transpose(from.at(i, j), from.row_stride, to.at(i, j), SIDE as isize);
            }
        } else {
            return false;
        }
    }
    true
}
