//! Compares two matrices in memory, in the order of that memory.

use core::slice;

use expr_storage::View;

use super::segments::{CROSSING, Segments};

/// Whether the shapes and all entries are equal. It stops at the first difference that it meets.
#[inline]
pub fn equal<T: PartialEq>(left: View<'_, T>, right: View<'_, T>) -> bool {
    let shape = left.shape();
    if shape != right.shape() {
        return false;
    }
    let (left, right) =
        if left.raw().prefers_rows(shape) { (left.t(), right.t()) } else { (left, right) };
    match (left.as_slice(), right.as_slice()) {
        (Some(left), Some(right)) => left == right,
        _ => equal_segments(left, right),
    }
}

/// [`equal`] for views of one shape, which is not empty.
fn equal_segments<T: PartialEq>(left: View<'_, T>, right: View<'_, T>) -> bool {
    let (shape, left, right) = (left.shape(), left.raw(), right.raw());
    let longest = if right.prefers_rows(shape) { CROSSING } else { usize::MAX };
    let segments = Segments::new(shape, left.is_one_run(shape) && right.is_one_run(shape));
    segments.at_most(longest).all(|segment| {
        let (left, right, len) = (segment.of(left), segment.of(right), segment.len);
        // SAFETY: the segment is `len` entries of each view (invariants 1, 3 and 5), and they are
        // adjacent where the stride is 1.
        unsafe {
            if left.row_stride == 1 && right.row_stride == 1 {
                slice::from_raw_parts(left.ptr, len) == slice::from_raw_parts(right.ptr, len)
            } else {
                (0..len).all(|k| *left.at(k, 0) == *right.at(k, 0))
            }
        }
    })
}
