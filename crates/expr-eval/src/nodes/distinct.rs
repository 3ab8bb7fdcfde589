//! Finds the distinct entries of a node that a window shows.

use expr_storage::{Axis, Rect, Shape, Window};

/// A window, split in two.
pub(super) struct Distinct {
    /// It fits the node, and shows no entry twice.
    pub inner: Window,
    /// Leads from an index of the whole window to one of `inner`. Its steps are 0 or 1.
    pub place: Window,
    /// Whether `place` shows some entry more than once.
    pub repeats: bool,
}

impl Distinct {
    /// Splits a window onto a node of `shape`. The window may stick out of the node.
    #[inline(always)]
    pub fn of(window: Window, shape: Shape) -> Self {
        let mut used =
            if window.fits(shape) { Rect::whole(window.shape) } else { clip(window, shape) };
        let (down, across) = (window.follows_rows(), window.follows_cols());
        let repeats = (!down && used.rows > 1) || (!across && used.cols > 1);
        used.rows = if down { used.rows } else { used.rows.min(1) };
        used.cols = if across { used.cols } else { used.cols.min(1) };
        let row = Axis::down(used.row.wrapping_neg(), down as isize);
        let col = Axis::across(used.col.wrapping_neg(), across as isize);
        Self {
            inner: window.through(Window::block(used)),
            place: Window::new(row, col, window.shape),
            repeats,
        }
    }
}

/// Narrows `range` to the `k` for which `start + step * k` is in `0..size`.
fn narrow(range: &mut (usize, usize), start: isize, step: isize, size: usize) {
    let (start, step, last) = (start as i128, step as i128, size as i128 - 1);
    let (least, most) = if step > 0 { (-start, last - start) } else { (start - last, start) };
    let (first, end) = (-(-least).div_euclid(step.abs()), most.div_euclid(step.abs()) + 1);
    range.0 = first.clamp(range.0 as i128, range.1 as i128) as usize;
    range.1 = end.clamp(range.0 as i128, range.1 as i128) as usize;
}

/// The indices of `window` that show an entry of `shape`.
#[cold]
fn clip(window: Window, shape: Shape) -> Rect {
    let (mut rows, mut cols) = ((0, window.shape.rows), (0, window.shape.cols));
    for (axis, size) in [(window.row, shape.rows), (window.col, shape.cols)] {
        match (axis.per_row, axis.per_col) {
            (0, 0) if (axis.start as usize) < size => {}
            (0, 0) => return Rect::new(0, 0, 0, 0),
            (step, 0) => narrow(&mut rows, axis.start, step, size),
            (_, step) => narrow(&mut cols, axis.start, step, size),
        }
    }
    Rect::new(rows.0, cols.0, rows.1 - rows.0, cols.1 - cols.0)
}
