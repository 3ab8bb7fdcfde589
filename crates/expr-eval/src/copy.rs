//! Copies between any two layouts.

use expr_storage::{Entry, Shape, Strided};

use crate::simd::Level;

/// Copies `shape` from `from` to `to`.
///
/// # Safety
///
/// Over `shape`, `from` must be valid to read and `to` valid to write, and they must not overlap.
pub unsafe fn copy<T: Entry>(from: Strided<T>, to: Strided<T>, shape: Shape, _level: Level) {
    for j in 0..shape.cols {
        for i in 0..shape.rows {
            // SAFETY: the index is inside `shape`.
            unsafe { to.at(i, j).write(from.at(i, j).read()) };
        }
    }
}

/// Copies `len` adjacent entries with stores that bypass the cache. Call [`end_streaming`] before
/// anything else touches them.
///
/// # Safety
///
/// As for `core::ptr::copy_nonoverlapping`.
pub unsafe fn stream<T: Entry>(from: *const T, to: *mut T, len: usize, _level: Level) {
    // SAFETY: the duties are the same.
    unsafe { to.copy_from_nonoverlapping(from, len) }
}

/// Orders all streamed stores before whatever follows.
pub fn end_streaming() {}
