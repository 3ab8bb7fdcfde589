//! A transposing copy into memory that is too large for the cache.
//!
//! Short runs that lie far apart defeat the prefetcher, so an ordinary store waits for a line that
//! it is about to overwrite. Here each strip is turned in cache, and leaves by streaming stores.

use expr_storage::{Entry, Shape, Strided, View, ViewMut};

use crate::cpu::Level;
use crate::kernels::copy::copy;
use crate::kernels::stream;

/// Copies `from` to `to` through `stage`, in strips of as many columns as `stage` can hold.
///
/// Panics unless the shapes agree, the columns of `to` are runs, and `stage` holds one of them.
pub fn spread<T: Entry>(from: View<'_, T>, to: ViewMut<'_, T>, stage: &mut [T]) {
    let shape @ Shape { rows, cols } = from.shape();
    assert!(shape == to.shape() && to.raw().has_columns(shape) && stage.len() >= rows);
    if shape.is_empty() {
        return;
    }
    let (level, width) = (Level::current(), stage.len() / rows);
    let staged = Strided::columns(stage.as_mut_ptr(), rows);
    for left in (0..cols).step_by(width) {
        let strip = Shape::new(rows, width.min(cols - left));
        let target = to.raw().from(0, left);
        // SAFETY: the strip lies inside both views and fits in `stage`, and each of its columns is
        // a run in `to`. `to` and `stage` are borrowed mutably, so none of the three overlap.
        unsafe {
            copy(from.raw().from(0, left), staged, strip, level);
            stream::copy(staged, target, strip, level);
        }
    }
}
