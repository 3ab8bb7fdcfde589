//! How the square solvers divide their work: unrolled code up to [`SMALL`], and above it halves
//! that meet in a product.

pub(super) use expr_eval::blocks::{Factor, subtract_product};
pub(super) use expr_eval::memory::Home;
use expr_storage::{ColMajor, Dim, Field, Rect, Shape, View, ViewMut, Window};

/// The largest side that is solved by unrolled code. That code rounds in the same way for every
/// dimension type and SIMD level.
pub(super) const SMALL: usize = 8;

/// Whether the type keeps a size at or below [`SMALL`], so that no blocked code need be compiled.
pub(super) const fn is_small<D: Dim>() -> bool {
    matches!(D::MAX, Some(most) if most <= SMALL)
}

/// Where products take their working memory from, for a matrix of side `D`.
pub(super) const fn home<D: Dim>() -> Home {
    Home::for_sizes(D::MAX.is_some())
}

/// Calls `step` for each index below `n`, which is at most [`SMALL`] and allowed by `D`.
///
/// An optimised build gets a copy of `step` for each index, in which the lengths of inner loops
/// are known. The compiler would not unroll a triangular nest by itself.
#[inline(always)]
pub(super) fn unrolled<D: Dim>(n: usize, mut step: impl FnMut(usize)) {
    macro_rules! steps {
        ($($k:literal)*) => {$(
            if const { !matches!(D::MAX, Some(most) if most <= $k) } {
                if n <= $k {
                    return;
                }
                step($k);
            }
        )*};
    }
    debug_assert!(n <= SMALL);
    if const { cfg!(debug_assertions) } {
        (0..n).for_each(step);
    } else {
        steps!(0 1 2 3 4 5 6 7);
    }
}

/// Where to divide a size above [`SMALL`]: near the middle, after whole blocks of that size.
pub(super) fn halve(size: usize) -> usize {
    (size / 2).next_multiple_of(SMALL)
}

/// The window on `rows` by `cols` entries from `(i, j)`.
#[inline(always)]
pub(super) fn block(i: usize, j: usize, rows: usize, cols: usize) -> Window {
    Window::block(Rect::new(i, j, rows, cols))
}

/// `entries` as `cols` columns of `height`.
#[inline(always)]
pub(super) fn columns<T>(entries: &[T], height: usize, cols: usize) -> View<'_, T> {
    View::dense::<ColMajor>(Shape::new(height, cols), entries).expect("the columns are whole")
}

/// [`columns`], to write.
#[inline(always)]
pub(super) fn columns_mut<T>(entries: &mut [T], height: usize, cols: usize) -> ViewMut<'_, T> {
    ViewMut::dense::<ColMajor>(Shape::new(height, cols), entries).expect("the columns are whole")
}

/// The rows before `i`, and the rest.
#[inline(always)]
pub(super) fn split_at_row<T>(all: ViewMut<'_, T>, i: usize) -> (ViewMut<'_, T>, ViewMut<'_, T>) {
    let (top, bottom) = all.t().split_at_col(i);
    (top.t(), bottom.t())
}

/// What `window` shows of a factor.
#[inline(always)]
pub(super) fn part<T>(factor: Factor<'_, T>, window: Window) -> Factor<'_, T> {
    Factor { entries: factor.entries.through(window), ..factor }
}

/// Entry `(i, j)`, to write.
#[inline(always)]
pub(super) fn entry<'a, T>(all: &'a mut ViewMut<'_, T>, i: usize, j: usize) -> &'a mut T {
    all.reborrow().get_mut(i, j).expect("the entry is inside its block")
}

/// Subtracts `left * right` from `out`, which is at least as high as it is wide, on and below its
/// diagonal. Entries above that may change too.
pub(super) fn subtract_lower_product<T: Field>(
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
