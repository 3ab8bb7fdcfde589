//! A sparse matrix times a dense one.
//!
//! In rows, each entry of the result is one sum that is *gathered* from the dense factor. In columns,
//! each entry of the dense factor is *scattered* over the result.

use core::array::from_fn;
use core::ops::Range;

use expr_storage::{Compressed, Rect, Scalar, Shape, Strided};

use super::scatter::Shared;
use super::walk::{in_groups, is_far, stepwise};
use crate::runtime::{Context, share};

/// `base + alpha * sparse * dense`.
#[derive(Clone, Copy)]
pub struct SparseProduct<'a, T> {
    pub(crate) sparse: Compressed<'a, T>,
    pub(crate) dense: Strided<T>,
    /// Whether to conjugate the sparse factor, and the dense one.
    pub(crate) conj: [bool; 2],
    /// Whether this is the transpose of a product, whose scalars must meet the other way round.
    pub(crate) swaps: bool,
    /// It is one unless `T` is a float.
    pub(crate) alpha: T,
    /// Entries to add, and a factor on them. They count from the corner of the rectangle that is
    /// written, and may be the destination itself.
    pub(crate) base: Option<(Strided<T>, T)>,
}

/// `factor * value`. A complex one times an infinity would put a NaN in the other part.
#[inline(always)]
pub(crate) fn scaled<T: Scalar>(factor: T, value: T) -> T {
    match const { T::KIND.class() } {
        class if class.is_real_float() => factor * value,
        class if class.is_float() && factor != T::one() => factor * value,
        _ => value,
    }
}

impl<'a, T: Scalar> SparseProduct<'a, T> {
    /// `sparse * dense`, and nothing more.
    #[inline(always)]
    pub(crate) fn new(sparse: Compressed<'a, T>, dense: Strided<T>) -> Self {
        Self { sparse, dense, conj: [false; 2], swaps: false, alpha: T::one(), base: None }
    }

    /// Writes `rect` to `out`.
    ///
    /// # Safety
    ///
    /// `rect` must be inside the product, and the dense factor must have as many rows as the sparse one
    /// has columns. The base must be readable and `out` writable over the shape of `rect`. `out` must be
    /// apart from the factors, and either be the base or be apart from it.
    pub(crate) unsafe fn run(&self, rect: Rect, out: Strided<T>, cx: Context) {
        let (nnz, by_rows) = (self.sparse.nnz(), self.sparse.by_rows());
        if cx.threads && !by_rows && rect == Rect::new(0, rect.col, self.sparse.shape().rows, 1) {
            let this = Self { dense: self.dense.from(0, rect.col), ..*self };
            // SAFETY: the duties are the same, for one whole column.
            return unsafe {
                this.start(0..rect.rows, 1, out);
                Shared(this, out).scatter(0..self.sparse.shape().cols)
            };
        }
        // A piece of a scattered column would have to search every line, so columns stay whole.
        let (shape, depth) = match by_rows {
            true => (rect.shape(), nnz / self.sparse.shape().rows.max(1) + 2),
            false => (Shape::new(1, rect.cols), nnz.saturating_add(rect.rows)),
        };
        let piece = |piece: Rect| {
            let piece = if by_rows { piece } else { Rect { rows: rect.rows, ..piece } };
            let base = self.base.map(|(base, beta)| (base.from(piece.row, piece.col), beta));
            let (part, out) = (piece.shifted(rect.row, rect.col), out.from(piece.row, piece.col));
            // SAFETY: the piece is a part of the rectangle.
            unsafe { Self { base, ..*self }.run_alone(part, out) }
        };
        // SAFETY: pieces write disjoint parts of `out`, and only read the rest.
        unsafe { share(shape, depth, cx, &piece) }
    }

    /// [`run`](Self::run), with its duties, on this thread.
    #[inline(never)]
    pub(crate) unsafe fn run_alone(self, rect: Rect, out: Strided<T>) {
        /// How many rows meet every block of columns while they are in cache.
        const PANEL: usize = 256;
        let this = Self { dense: self.dense.from(0, rect.col), ..self };
        let (by_rows, is_wide) = (self.sparse.by_rows(), self.dense.col_stride == 1);
        let lines =
            if by_rows { rect.row..rect.row + rect.rows } else { 0..self.sparse.shape().cols };
        let (rows, step) = (rect.row..rect.row + rect.rows, if rect.cols > 1 { PANEL } else { !0 });
        // From here on, the rows of the destination and the base count as those of the product do.
        let shifted = |entries: Strided<T>| entries.from(rect.row.wrapping_neg(), 0);
        let this = Self { base: this.base.map(|(base, beta)| (shifted(base), beta)), ..this };
        let (out, mut done) = (shifted(out), 0);
        // SAFETY: each call gets some of the lines, and columns that are inside the rectangle.
        unsafe {
            if !by_rows {
                this.start(rows.clone(), rect.cols, out);
                if rect.rows == self.sparse.shape().rows {
                    done = this.scatter_packed(rect.cols, out);
                }
            }
            for first in lines.clone().step_by(step) {
                let (lines, mut j) = (first..first.saturating_add(step).min(lines.end), done);
                while j < rect.cols {
                    let base = this.base.map(|(base, beta)| (base.from(0, j), beta));
                    let block = Self { dense: this.dense.from(0, j), base, ..this };
                    let (lines, rows, out) = (lines.clone(), rows.clone(), out.from(0, j));
                    j += match rect.cols - j {
                        8.. if is_wide && out.col_stride == 1 => {
                            let dense = Strided { col_stride: 1, ..block.dense };
                            let out = Strided { col_stride: 1, ..out };
                            Self { dense, ..block }.block::<8>(lines, rows, out)
                        }
                        4.. => block.block::<4>(lines, rows, out),
                        2.. => block.block::<2>(lines, rows, out),
                        _ => block.column(lines, rows, out),
                    };
                }
            }
        }
    }

    /// Sets these rows and columns of `out` to the base, or to zero.
    unsafe fn start(&self, rows: Range<usize>, cols: usize, out: Strided<T>) {
        let (shape, out) = (Shape::new(rows.len(), cols), out.from(rows.start, 0));
        let (base, beta) = self.base.map(|(base, beta)| (base.from(rows.start, 0), beta)).unzip();
        if base.is_some_and(|base| base.ptr == out.ptr) && beta == Some(T::one()) {
            return;
        }
        let (shape, out, base) = match out.prefers_rows(shape) {
            true => (shape.t(), out.t(), base.map(Strided::t)),
            false => (shape, out, base),
        };
        for j in 0..shape.cols {
            // SAFETY: each index is inside the rectangle.
            unsafe {
                match base.zip(beta) {
                    Some((base, beta)) => (0..shape.rows)
                        .for_each(|i| out.at(i, j).write(scaled(beta, *base.at(i, j)))),
                    None if out.row_stride == 1 => {
                        (0..shape.rows).for_each(|i| out.at(0, j).add(i).write(T::zero()))
                    }
                    None => (0..shape.rows).for_each(|i| out.at(i, j).write(T::zero())),
                }
            }
        }
    }

    /// An entry of the sparse factor times one of the dense factor.
    #[inline(always)]
    pub(super) fn times(&self, a: T, x: T) -> T {
        if const { !T::KIND.class().is_float() } {
            return if self.swaps { x * a } else { a * x };
        }
        let turned = |value: T, conj: bool| if conj { value.conjugate() } else { value };
        turned(a, self.conj[0]) * turned(x, self.conj[1])
    }

    /// [`block`](Self::block) for one column.
    #[inline(never)]
    pub(super) unsafe fn column(
        self,
        lines: Range<usize>,
        rows: Range<usize>,
        out: Strided<T>,
    ) -> usize {
        let unit = |entries: Strided<T>| Strided::columns(entries.ptr, 0);
        let is_plain = out.row_stride == 1 && rows.len() == self.sparse.shape().rows;
        // Only one side is reached through the indices, and only its stride is worth a constant.
        // SAFETY: the duties are the same.
        unsafe {
            match (self.sparse.by_rows(), is_far(self.sparse)) {
                (true, false) if self.dense.row_stride == 1 => {
                    Self { dense: unit(self.dense), ..self }.gather::<1, false>(lines, out)
                }
                (true, true) if self.dense.row_stride == 1 => {
                    Self { dense: unit(self.dense), ..self }.gather::<1, true>(lines, out)
                }
                (false, false) if is_plain => self.scatter::<1, false>(lines, None, unit(out)),
                (false, true) if is_plain => self.scatter::<1, true>(lines, None, unit(out)),
                _ => _ = self.block::<1>(lines, rows, out),
            }
        }
        1
    }

    /// Takes `lines` through `W` columns, within `rows` of `out`, and returns `W`.
    #[inline(always)]
    unsafe fn block<const W: usize>(
        self,
        lines: Range<usize>,
        rows: Range<usize>,
        out: Strided<T>,
    ) -> usize {
        // SAFETY: the duties are the same.
        unsafe {
            match self.sparse.by_rows() {
                true => self.gather::<W, true>(lines, out),
                false => {
                    let is_part = rows.len() < self.sparse.shape().rows;
                    self.scatter::<W, true>(lines, is_part.then_some(rows), out)
                }
            }
        }
        W
    }

    /// Writes these rows of `W` columns, for a sparse factor in rows.
    #[inline(always)]
    unsafe fn gather<const W: usize, const FAR: bool>(self, rows: Range<usize>, out: Strided<T>) {
        let Self { sparse, dense, alpha, base, .. } = self;
        // One column of floats has two sums, so that each waits on only every other entry.
        let splits = const { W == 1 && T::KIND.class().is_float() };
        let add = |[even, odd]: [[T; W]; 2], k: usize, a: T, is_odd: bool| {
            // SAFETY: an index is less than the sparse factor's columns (invariant 2).
            let plus =
                |sums: [T; W]| from_fn(|j| sums[j] + self.times(a, unsafe { *dense.at(k, j) }));
            if splits && is_odd { [even, plus(odd)] } else { [plus(even), odd] }
        };
        for (i, line) in rows.clone().zip(sparse.lines(rows)) {
            let zeros = [[T::zero(); W]; 2];
            let [even, odd] = if FAR {
                stepwise::<true, _, _>(line, zeros, add)
            } else {
                in_groups(line, zeros, add)
            };
            for j in 0..W {
                let sum = scaled(alpha, if splits { even[j] + odd[j] } else { even[j] });
                // SAFETY: the row and the column are inside the rectangle.
                unsafe {
                    out.at(i, j).write(match base {
                        Some((base, beta)) => scaled(beta, *base.at(i, j)) + sum,
                        None => sum,
                    })
                }
            }
        }
    }
}

/// Writes the rows of `a * x` from `first` on to `y`. Panics unless they fit.
#[inline]
pub fn multiply_rows<T: Scalar>(a: Compressed<'_, T>, x: &[T], first: usize, y: &mut [T]) {
    let Shape { rows, cols } = a.shape();
    assert!(x.len() == cols && first <= rows && y.len() <= rows - first, "the shapes must fit");
    let product = SparseProduct::new(a, Strided::columns(x.as_ptr().cast_mut(), 0));
    // SAFETY: the lengths were just checked, and `y` is borrowed apart from the factors.
    unsafe {
        product.run_alone(Rect::new(first, 0, y.len(), 1), Strided::columns(y.as_mut_ptr(), 0))
    }
}
