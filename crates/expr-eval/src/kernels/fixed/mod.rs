//! Picks the kernel for a product whose three sizes the compiler knows.

mod abreast;
mod registers;

use expr_core::Band;
use expr_storage::{Class, Scalar, Strided};

use crate::cpu::SimdLevel;
use crate::kernels::gemm::{Data, Description, Gemm, Operand};
use crate::runtime::trace::{Ran, record};
use crate::runtime::{Context, Home};

/// The sizes of a `ROWS x DEPTH` by `DEPTH x COLS` product.
pub(crate) trait Sizes {
    const ROWS: usize;
    const DEPTH: usize;
    const COLS: usize;
    const ALL: [usize; 3] = [Self::ROWS, Self::DEPTH, Self::COLS];
    /// Whether the right operand is in memory rather than in registers.
    const BORROWED: bool = false;
}

/// How a product of fixed sizes is computed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    /// In unrolled scalar code, which skips structural zeros.
    Entries,
    /// In unrolled vector code.
    Registers,
    /// By a call of the kernels for run-time sizes.
    Call,
}

impl Method {
    /// The method for dense operands of the sizes `[rows, depth, cols]`.
    const fn of<T: Scalar>(sizes: [usize; 3]) -> Self {
        if sizes[1] == 0 || !T::KIND.class().is_real_float() {
            Self::Entries
        } else if registers::suits::<T>(sizes) {
            Self::Registers
        } else if matches!(SimdLevel::BUILD, SimdLevel::Scalar) {
            // With no vectors, the general kernels would only cost code size.
            Self::Entries
        } else {
            Self::Call
        }
    }
}

/// What [`multiply`] does for the operands of `gemm`, once they are in memory.
pub(crate) fn describe<T: Scalar>(gemm: &Gemm<'_, T>, cx: Context) -> Description {
    let sizes @ [rows, depth, _] = [gemm.rows, gemm.depth, gemm.cols];
    if !gemm.left.band.is_dense()
        || !gemm.right.band.is_dense()
        || Method::of::<T>(sizes) != Method::Call
    {
        return Description { method: "unrolled", level: None };
    }
    let columns = |rows| Strided::columns(core::ptr::dangling_mut(), rows);
    let right = if let Data::Stored(right) = gemm.right.data { right } else { columns(depth) };
    in_memory(sizes, columns(rows).ptr, right).describe(columns(rows), cx)
}

#[inline(always)]
fn in_memory<T: Scalar>(
    [rows, depth, cols]: [usize; 3],
    a: *const T,
    b: Strided<T>,
) -> Gemm<'static, T> {
    let left = Operand::stored(Strided::columns(a.cast_mut(), rows));
    Gemm { rows, depth, cols, left, right: Operand::stored(b), alpha: T::one() }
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
    // SAFETY: only `f32` and `f64` are multiplied in registers, and the class tells them apart. The
    // duties are the same.
    unsafe {
        if const { matches!(Method::of::<T>(S::ALL), Method::Entries) }
            || !(bands[0].is_dense() && bands[1].is_dense())
        {
            record(Ran::Unrolled, None);
            by_entries::<T, S>(a, b, bands, out)
        } else if const { matches!(Method::of::<T>(S::ALL), Method::Call) } {
            in_memory(S::ALL, a, b).run(
                Strided::columns(out, S::ROWS),
                false,
                Context::new(Home::Stack),
            )
        } else if const { matches!(T::KIND.class(), Class::F32) } {
            record(Ran::Unrolled, None);
            registers::multiply::<f32, S>(a.cast(), b.cast(), out.cast())
        } else {
            record(Ran::Unrolled, None);
            registers::multiply::<f64, S>(a.cast(), b.cast(), out.cast())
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
