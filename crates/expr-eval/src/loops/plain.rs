//! The scalar loop, for results that leave vectors nothing to gain.
//!
//! Those are tiny results and short columns. It takes no setting up, and reads each entry once,
//! before it is written, so it also serves an `update` in place.

use expr_storage::{Rect, Strided};

use crate::kernels::combine::{Combine, put};
use crate::runtime::trace::{Ran, record};
use crate::simd::opaque_pointer;
use crate::source::Source;

/// Combines `rect` of `source` into `out`.
///
/// # Safety
///
/// The source must be live, prepared and cheap, and `rect` in range. `out` may have any strides. It
/// must be writable, except that operands may read it entry for entry, and initialised if `M` reads
/// it.
#[inline(never)]
pub(crate) unsafe fn write<M: Combine<S::Item>, S: Source>(
    source: &S,
    rect: Rect,
    out: Strided<S::Item>,
) {
    record(Ran::Plain, None);
    let Rect { row, col, mut rows, mut cols } = rect;
    if out.col_stride == out.row_stride.wrapping_mul(rows as isize) && source.is_one_run(rows) {
        (rows, cols) = (rows * cols, 1);
    }
    // SAFETY: a cheap source is only read, and owns nothing, so a copy of it is as good, and stays
    // in registers. Each index is inside the rectangle, or is one that `is_one_run` allows.
    unsafe {
        let source = core::mem::ManuallyDrop::new(core::ptr::read(source));
        for j in 0..cols {
            let mut at = out.at(0, j);
            for i in 0..rows {
                put::<M, _>(at, source.entry(row + i, col + j));
                // This keeps LLVM from compiling a second, vectorised copy of the loop.
                at = opaque_pointer(at.wrapping_offset(out.row_stride));
            }
        }
    }
}
