//! Picks the kernel for a product whose three sizes the compiler knows.

mod registers;

use expr_core::Band;
use expr_storage::{Class, Scalar, Strided};

use crate::cpu::SimdLevel;
use crate::kernels::gemm::{Gemm, Operand};
use crate::runtime::{Context, Home};
use crate::simd::Lane;

/// The sizes of a `ROWS x DEPTH` by `DEPTH x COLS` product.
pub(crate) trait Sizes {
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
pub(crate) unsafe fn multiply<T: Scalar, S: Sizes>(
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

/// [`multiply`] for floats and a depth of at least 1, with its duties.
#[inline(always)]
unsafe fn by_vectors<L: Lane, S: Sizes>(a: *const L, b: Strided<L>, out: *mut L) {
    // SAFETY: the duties are the same.
    unsafe {
        if const { registers::suits::<L, S>() } {
            registers::multiply::<L, S>(a, b, out)
        } else if const { matches!(SimdLevel::BUILD, SimdLevel::Scalar) } {
            // With no vectors, the general kernels would only cost code size.
            by_entries::<L, S>(a, b, [Band::DENSE; 2], out)
        } else {
            let (left, right) =
                (Operand::stored(Strided::columns(a.cast_mut(), S::ROWS)), Operand::stored(b));
            let gemm = Gemm {
                rows: S::ROWS,
                depth: S::DEPTH,
                cols: S::COLS,
                left,
                right,
                alpha: L::one(),
            };
            gemm.run(Strided::columns(out, S::ROWS), false, Context::new(Home::Stack))
        }
    }
}
