//! Parts of working matrices, and products between them.

use expr_eval::blocks::{Factor, subtract_product};
use expr_eval::memory::Home;
use expr_storage::{ColMajor, Entry, Field, Rect, Shape, View, ViewMut, Window};

use super::sizes::{SMALL, halve};
use crate::{MatrixMut, MatrixRef, Parts, PartsMut};

/// The window on `rows` by `cols` entries from `(i, j)`.
#[inline(always)]
pub fn block(i: usize, j: usize, rows: usize, cols: usize) -> Window {
    Window::block(Rect::new(i, j, rows, cols))
}

/// `entries` as `cols` columns of `height`.
#[inline(always)]
pub fn columns<T>(entries: &[T], height: usize, cols: usize) -> View<'_, T> {
    View::dense::<ColMajor>(Shape::new(height, cols), entries).expect("the columns are whole")
}

/// [`columns`], to write.
#[inline(always)]
pub fn columns_mut<T>(entries: &mut [T], height: usize, cols: usize) -> ViewMut<'_, T> {
    ViewMut::dense::<ColMajor>(Shape::new(height, cols), entries).expect("the columns are whole")
}

/// The rows before `i`, and the rest.
#[inline(always)]
pub fn split_at_row<T>(all: ViewMut<'_, T>, i: usize) -> (ViewMut<'_, T>, ViewMut<'_, T>) {
    let (top, bottom) = all.t().split_at_col(i);
    (top.t(), bottom.t())
}

/// A block of an operand of a product.
#[inline(always)]
pub fn part<T>(factor: Factor<'_, T>, window: Window) -> Factor<'_, T> {
    Factor { entries: factor.entries.through(window), ..factor }
}

/// Entry `(i, j)`, to write.
#[inline(always)]
pub fn entry<'a, T>(all: &'a mut ViewMut<'_, T>, i: usize, j: usize) -> &'a mut T {
    all.reborrow().get_mut(i, j).expect("the entry is inside its block")
}

/// Subtracts `left * right` from `out`, which is at least as high as it is wide, on and below its
/// diagonal. Entries above that may change too.
pub fn subtract_lower_product<T: Field>(
    out: ViewMut<'_, T>,
    left: Factor<'_, T>,
    right: Factor<'_, T>,
    home: Home,
) {
    /// Up to this width, one product is quicker than several with less work.
    const WHOLE: usize = 24;
    let (Shape { rows, cols }, depth) = (out.shape(), left.entries.shape().cols);
    if cols <= WHOLE {
        return subtract_product(out, left, right, home);
    }
    let left = |first, count| part(left, block(first, 0, count, depth));
    let right = |first, count| part(right, block(0, first, depth, count));
    if rows > cols {
        let (square, below) = split_at_row(out, cols);
        subtract_lower_product(square, left(0, cols), right(0, cols), home);
        subtract_product(below, left(cols, rows - cols), right(0, cols), home);
    } else {
        let (half, rest) = (halve(cols), cols - halve(cols));
        let (first, second) = out.split_at_col(half);
        subtract_lower_product(first, left(0, rows), right(0, half), home);
        subtract_lower_product(
            split_at_row(second, half).1,
            left(half, rest),
            right(half, rest),
            home,
        );
    }
}

const ADJACENT: &str = "a working matrix is column-major";

#[inline(always)]
pub fn column<T: Entry>(a: MatrixRef<'_, T>, j: usize) -> &[T] {
    a.col(j).to_slice().expect(ADJACENT)
}

#[inline(always)]
pub fn column_mut<'a, T: Entry>(a: &'a mut MatrixMut<'_, T>, j: usize) -> &'a mut [T] {
    a.col_mut(j).into_slice().expect(ADJACENT)
}

/// [`column_mut`] for a bare view.
#[inline(always)]
pub fn column_of<'a, T>(a: &'a mut ViewMut<'_, T>, j: usize) -> &'a mut [T] {
    let column = block(0, j, a.shape().rows, 1);
    a.reborrow().through(column).into_slice().expect(ADJACENT)
}

/// The entries of `b`, if it is one column of at most [`SMALL`] that are adjacent.
#[inline(always)]
pub fn small_column<'a, T>(b: &'a mut ViewMut<'_, T>) -> Option<&'a mut [T]> {
    if b.shape().cols == 1 && b.shape().rows <= SMALL { b.reborrow().into_slice() } else { None }
}

/// Columns `p` and `q`, of which `p` comes first.
#[inline(always)]
pub fn column_pair<'a, T: Entry>(
    a: &'a mut MatrixMut<'_, T>,
    p: usize,
    q: usize,
) -> (&'a mut [T], &'a mut [T]) {
    let (left, right) = a.split_at_col_mut(q);
    (
        left.into_col(p).into_slice().expect(ADJACENT),
        right.into_col(0).into_slice().expect(ADJACENT),
    )
}

/// The slice as one column of a product.
#[inline(always)]
pub fn as_column<T: Field>(x: &[T]) -> Factor<'_, T> {
    Factor::plain(columns(x, x.len(), 1))
}

#[inline(always)]
pub fn plain<T: Field, R, C>(a: MatrixRef<'_, T, R, C>) -> Factor<'_, T> {
    Factor::plain(a.node)
}

/// Splits a column-major matrix off the front of the workspace `room`.
#[inline(always)]
pub fn take<'a, T: Entry>(room: &mut &'a mut [T], rows: usize, cols: usize) -> MatrixMut<'a, T> {
    let entries = room.split_off_mut(..rows * cols).expect("there is room");
    MatrixMut::new(columns_mut(entries, rows, cols))
}

/// Computes `-left * right` in a matrix that is split off the front of the workspace `room`.
pub fn negated_product<'a, T: Field>(
    room: &mut &'a mut [T],
    left: Factor<'_, T>,
    right: Factor<'_, T>,
    home: Home,
) -> MatrixMut<'a, T> {
    let (rows, cols) = (left.entries.shape().rows, right.entries.shape().cols);
    room[..rows * cols].fill(T::zero());
    let mut out = take(room, rows, cols);
    subtract_product(out.view_mut().entries, left, right, home);
    out
}
