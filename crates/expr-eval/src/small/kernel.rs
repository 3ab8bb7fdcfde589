//! The kernel for products whose three sizes the compiler knows.

use core::marker::PhantomData;

use expr_core::Band;
use expr_storage::{Class, Scalar, Strided};

use super::registers;
use crate::simd::{Isa, Kernel, Lane, Level, Vector, dispatch};

/// The sizes of a `ROWS x DEPTH` by `DEPTH x COLS` product.
pub(super) trait Sizes {
    const ROWS: usize;
    const DEPTH: usize;
    const COLS: usize;
    /// Whether the right operand is in memory rather than in registers.
    const BORROWED: bool = false;
}

/// Writes `a * b` to `out`. `a` and `out` are column-major with no gaps.
///
/// # Safety
///
/// The operands must be valid to read, and `out` valid to write and apart from them.
#[inline(always)]
pub(super) unsafe fn multiply<T: Scalar, S: Sizes>(
    a: *const T,
    b: Strided<T>,
    bands: [Band; 2],
    out: *mut T,
) {
    // SAFETY: the class proves the type of the entries, and the duties are the same.
    unsafe {
        if const { S::DEPTH == 0 || !T::KIND.class().is_real_float() }
            || !(bands[0].is_dense() && bands[1].is_dense())
        {
            by_entries::<T, S>(a, b, bands, out)
        } else if const { matches!(T::KIND.class(), Class::F32) } {
            by_vectors::<f32, S>(a.cast(), b.cast(), out.cast())
        } else if const { matches!(T::KIND.class(), Class::F64) } {
            by_vectors::<f64, S>(a.cast(), b.cast(), out.cast())
        }
    }
}

/// [`multiply`] for any scalar, with its duties. Structural zeros are skipped.
#[inline(always)]
unsafe fn by_entries<T: Scalar, S: Sizes>(
    a: *const T,
    b: Strided<T>,
    bands: [Band; 2],
    out: *mut T,
) {
    for j in 0..S::COLS {
        for i in 0..S::ROWS {
            let mut sum = None;
            for k in 0..S::DEPTH {
                if bands[0].contains(i, k) && bands[1].contains(k, j) {
                    // SAFETY: the indices are inside the operands.
                    let term = unsafe { *a.add(k * S::ROWS + i) * *b.at(k, j) };
                    sum = Some(sum.map_or(term, |sum| sum + term));
                }
            }
            // SAFETY: the index is inside the result.
            unsafe { *out.add(j * S::ROWS + i) = sum.unwrap_or_else(T::zero) };
        }
    }
}

/// The operands of [`multiply`], with its duties.
struct Small<L, S> {
    a: *const L,
    b: Strided<L>,
    out: *mut L,
    sizes: PhantomData<S>,
}

/// [`multiply`] for floats and a depth of at least 1, with its duties.
#[inline(always)]
unsafe fn by_vectors<L: Lane, S: Sizes>(a: *const L, b: Strided<L>, out: *mut L) {
    // SAFETY: the duties are the same.
    unsafe {
        if const { registers::suits::<L, S>() } {
            registers::multiply::<L, S>(a, b, out)
        } else {
            dispatch(Level::current(), Small::<L, S> { a, b, out, sizes: PhantomData })
        }
    }
}

impl<L: Lane, S: Sizes> Small<L, S> {
    /// Computes the rows from `row` on that fill whole vectors, and returns the first row left.
    #[inline(always)]
    unsafe fn rows<V: Vector<Lane = L>>(&self, mut row: usize) -> usize {
        const WIDTH: usize = 8;
        while S::ROWS - row >= V::LANES {
            for first in (0..S::COLS).step_by(WIDTH) {
                let width = WIDTH.min(S::COLS - first);
                // SAFETY: the rows and the columns are inside the operands and the result.
                unsafe {
                    let column = V::load(self.a.add(row));
                    let mut sums = [column; WIDTH];
                    for (j, sum) in sums[..width].iter_mut().enumerate() {
                        *sum = column.mul(V::splat(*self.b.at(0, first + j)));
                    }
                    for k in 1..S::DEPTH {
                        let column = V::load(self.a.add(k * S::ROWS + row));
                        for (j, sum) in sums[..width].iter_mut().enumerate() {
                            *sum = column.mul_add(V::splat(*self.b.at(k, first + j)), *sum);
                        }
                    }
                    for (j, sum) in sums[..width].iter().enumerate() {
                        sum.store(self.out.add((first + j) * S::ROWS + row));
                    }
                }
            }
            row += V::LANES;
        }
        row
    }
}

type Half<V> = <V as Vector>::Half;

impl<L: Lane, S: Sizes> Kernel for Small<L, S> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<I: Isa>(self) {
        // SAFETY: a CPU that has a vector has its halves.
        unsafe {
            let row = self.rows::<L::Vector<I>>(0);
            let row = self.rows::<Half<L::Vector<I>>>(row);
            let row = self.rows::<Half<Half<L::Vector<I>>>>(row);
            let row = self.rows::<Half<Half<Half<L::Vector<I>>>>>(row);
            self.rows::<Half<Half<Half<Half<L::Vector<I>>>>>>(row);
        }
    }
}
