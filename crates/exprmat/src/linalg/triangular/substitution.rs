//! The loops that solve with a triangle.

use expr_eval::blocks::{Factor, copy, subtract_product};
use expr_eval::memory::{Home, TILE_BYTES};
use expr_eval::simd::{Arithmetic, vectorized};
use expr_eval::threads::{is_parallel, is_worth_sharing, join};
use expr_storage::{Axis, Dim, Dyn, Field, Shape, View, ViewMut, Window};

use super::Triangle;
use crate::linalg::support::blocks::{block, columns_mut, entry, part, split_at_row};
use crate::linalg::support::sizes::{SMALL, halve, home, is_small, unrolled};

/// The most rows that are solved in one tile.
const TILE_ROWS: usize = if cfg!(target_os = "none") { 16 } else { 32 };
/// The right sides that a tile holds: enough for eight vectors of `f64`, or else for two.
const WIDE: usize = 32;
const NARROW: usize = 8;
/// Fewer right sides than this are solved one by one.
const FEW: usize = 3;
/// The most rows that are solved for those with no product.
const VECTOR_ROWS: usize = 48;
/// So many right sides are divided among threads. Fewer share only their products.
const SHARED: usize = 256;

/// A triangular matrix, turned the way that it is applied.
#[derive(Clone, Copy)]
pub(in crate::linalg) struct System<'a, T> {
    matrix: Factor<'a, T>,
    lower: bool,
    unit: bool,
}

impl<'a, T: Field> System<'a, T> {
    /// A triangle of the square `a`.
    #[inline(always)]
    pub fn new(a: View<'a, T>, triangle: Triangle) -> Self {
        let matrix = if triangle.adjoint { Factor::plain(a).adjoint() } else { Factor::plain(a) };
        Self { matrix, lower: triangle.lower != triangle.adjoint, unit: triangle.unit }
    }

    #[inline(always)]
    fn side(self) -> usize {
        self.matrix.entries.shape().rows
    }

    /// Replaces `b` with the solution. `D` must allow the side.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn solve<D: Dim>(self, b: ViewMut<'_, T>) {
        assert!(self.side() == b.shape().rows, "the right side is as high as the triangle");
        if b.shape().is_empty() {
            return;
        }
        if const { is_small::<D>() } {
            self.by_columns::<D>(b);
        } else {
            self.by_halves(b, const { home::<D, D>() });
        }
    }

    /// Solves a triangle of any size.
    #[inline(never)]
    pub fn by_halves(self, b: ViewMut<'_, T>, home: Home) {
        let Shape { rows: n, cols } = b.shape();
        if cols < FEW && (SMALL + 1..=VECTOR_ROWS).contains(&n) {
            return if self.lower { self.by_rows::<true>(b) } else { self.by_rows::<false>(b) };
        } else if n <= TILE_ROWS && cols >= FEW && (n > SMALL || cols >= NARROW) {
            return self.by_tiles(b);
        } else if n <= SMALL {
            return self.by_columns::<Dyn>(b);
        } else if const { cfg!(feature = "rayon") }
            && cols >= SHARED
            && home == Home::Heap
            && is_parallel()
            && is_worth_sharing(b.shape(), n / 2)
        {
            let (left, right) = b.split_at_col((cols / 2).next_multiple_of(WIDE));
            join(|| self.by_halves(left, home), || self.by_halves(right, home));
            return;
        }
        let (half, rest) = (halve(n), n - halve(n));
        let piece = |i, j, rows, cols| part(self.matrix, block(i, j, rows, cols));
        let (top, bottom) = split_at_row(b, half);
        let top = (Self { matrix: piece(0, 0, half, half), ..self }, top);
        let bottom = (Self { matrix: piece(half, half, rest, rest), ..self }, bottom);
        let ((first, mut solved), link, (second, mut open)) = if self.lower {
            (top, piece(half, 0, rest, half), bottom)
        } else {
            (bottom, piece(0, half, half, rest), top)
        };
        first.by_halves(solved.reborrow(), home);
        subtract_product(open.reborrow(), link, Factor::plain(solved.view()), home);
        second.by_halves(open, home);
    }

    /// The window on `cols` columns that shows the rows in the order in which they are solved.
    #[inline(always)]
    fn in_order(self, cols: usize) -> Window {
        let (first, step) = if self.lower { (0, 1) } else { (self.side().saturating_sub(1), -1) };
        Window::new(Axis::down(first, step), Axis::across(0, 1), Shape::new(self.side(), cols))
    }

    /// The matrix with its rows and columns in that order, which makes it a lower triangle.
    #[inline(always)]
    fn as_lower(self) -> Factor<'a, T> {
        let order = self.in_order(self.side());
        Factor { entries: self.matrix.entries.through(order).t().through(order).t(), ..self.matrix }
    }

    /// Solves a small triangle in registers, one right side after another.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn by_columns<D: Dim>(self, b: ViewMut<'_, T>) {
        let (a, cols) = (self.as_lower(), b.shape().cols);
        let mut b = b.through(self.in_order(cols));
        for j in 0..cols {
            let mut x = [T::zero(); SMALL];
            unrolled::<D>(
                self.side(),
                #[inline(always)]
                |i| {
                    let mut value = *entry(&mut b, i, j);
                    for (k, &known) in x[..i].iter().enumerate() {
                        value = value - a.at(i, k) * known;
                    }
                    x[i] = if self.unit { value } else { over(value, a.at(i, i)) };
                    *entry(&mut b, i, j) = x[i];
                },
            );
        }
    }

    /// Solves for one right side after another, four rows at a time so that their sums overlap.
    #[inline(always)]
    fn by_rows<const LOWER: bool>(self, mut b: ViewMut<'_, T>) {
        vectorized(
            #[inline(always)]
            move |ops| {
                let Shape { rows: n, cols } = b.shape();
                assert!(self.matrix.entries.shape() == Shape::new(n, n));
                let first = |done: usize, len: usize| if LOWER { done } else { n - done - len };
                for j in 0..cols {
                    for done in 0..n % 4 {
                        self.solve_rows::<LOWER, 1>(&mut b, (first(done, 1), j), ops);
                    }
                    for group in 0..n / 4 {
                        self.solve_rows::<LOWER, 4>(&mut b, (first(n % 4 + 4 * group, 4), j), ops);
                    }
                }
            },
        );
    }

    /// Solves `W` rows of column `j` from `first` on. The rows that they depend on are solved.
    #[inline(always)]
    fn solve_rows<const LOWER: bool, const W: usize>(
        self,
        b: &mut ViewMut<'_, T>,
        (first, j): (usize, usize),
        ops: Arithmetic,
    ) {
        let (a, n) = (self.matrix, b.shape().rows);
        assert!(first < n && W <= n - first);
        let mut x = [T::zero(); W];
        for (i, value) in x.iter_mut().enumerate() {
            *value = *entry(b, first + i, j);
        }
        let mut known = if LOWER { 0..first } else { first + W..n };
        while let Some(k) = if LOWER { known.next() } else { known.next_back() } {
            let known = *entry(b, k, j);
            for (i, value) in x.iter_mut().enumerate() {
                *value = ops.mul_sub_from(a.at(first + i, k), known, *value);
            }
        }
        let in_order = |step: usize| if LOWER { step } else { W - 1 - step };
        for step in 0..W {
            let k = in_order(step);
            if !self.unit {
                x[k] = over(x[k], a.at(first + k, first + k));
            }
            *entry(b, first + k, j) = x[k];
            for i in (step + 1..W).map(in_order) {
                x[i] = ops.mul_sub_from(a.at(first + i, first + k), x[k], x[i]);
            }
        }
    }

    /// Solves a triangle of at most [`TILE_ROWS`] for many right sides.
    #[inline(never)]
    fn by_tiles(self, mut b: ViewMut<'_, T>) {
        if const { size_of::<T>() * TILE_ROWS * WIDE <= TILE_BYTES / 4 } {
            let cols = b.shape().cols;
            let wide = if cols % WIDE > 2 * NARROW { cols } else { cols - cols % WIDE };
            let (first, rest) = b.split_at_col(wide);
            self.by_tiles_of::<WIDE>(first);
            b = rest;
        }
        self.by_tiles_of::<NARROW>(b);
    }

    /// Copies `WIDTH` right sides at a time to a tile, in which each has a lane of its own.
    #[inline(always)]
    fn by_tiles_of<const WIDTH: usize>(self, mut b: ViewMut<'_, T>) {
        let (a, Shape { rows: n, cols }) = (self.as_lower(), b.shape());
        if cols == 0 {
            return;
        }
        let mut tile = Aligned([[T::zero(); WIDTH]; TILE_ROWS]);
        let tile = &mut tile.0[..n];
        for first in (0..cols).step_by(WIDTH) {
            let width = WIDTH.min(cols - first);
            let (sides, order) =
                (b.reborrow().through(block(0, first, n, width)), self.in_order(width));
            copy(sides.view(), columns_mut(tile.as_flattened_mut(), WIDTH, n).t().through(order));
            solve_tile(a, self.unit, tile);
            copy(columns_mut(tile.as_flattened_mut(), WIDTH, n).t().through(order).view(), sides);
        }
    }
}

#[repr(align(64))]
struct Aligned<A>(A);

/// `value / divisor`. A real divisor of a complex number, as in a Cholesky factor, is quicker.
#[inline(always)]
pub(in crate::linalg) fn over<T: Field>(value: T, divisor: T) -> T {
    if T::IS_COMPLEX && divisor == divisor.made_real() {
        value.over_real(divisor.real_part())
    } else {
        value.quotient(divisor)
    }
}

/// Solves with the lower triangle of `a` in each lane of the rows of `tile`.
#[inline(always)]
fn solve_tile<T: Field, const WIDTH: usize>(a: Factor<'_, T>, unit: bool, tile: &mut [[T; WIDTH]]) {
    vectorized(
        #[inline(always)]
        move |ops| {
            for i in 0..tile.len() {
                let mut row = tile[i];
                for (k, known) in tile[..i].iter().enumerate() {
                    let factor = a.at(i, k);
                    for lane in 0..WIDTH {
                        row[lane] = ops.mul_sub_from(factor, known[lane], row[lane]);
                    }
                }
                if !unit {
                    let divisor = a.at(i, i);
                    for value in &mut row {
                        *value = over(*value, divisor);
                    }
                }
                tile[i] = row;
            }
        },
    );
}
