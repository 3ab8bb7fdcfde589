//! A sparse matrix times a dense one.
//!
//! In rows, each entry of the result is one sum that is *gathered* from the dense factor. In columns,
//! each entry of the dense factor is *scattered* over the result. The order of each sum depends on
//! the sparse matrix alone, so no way of cutting up the result changes its bits.

use core::array::from_fn;
use core::ops::Range;

use expr_storage::{Compressed, Rect, Scalar, Shape, Strided};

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
        let out = shifted(out);
        // SAFETY: each call gets some of the lines, and columns that are inside the rectangle.
        unsafe {
            if !by_rows {
                this.start(rows.clone(), rect.cols, out);
            }
            for first in lines.clone().step_by(step) {
                let (lines, mut j) = (first..first.saturating_add(step).min(lines.end), 0);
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
                        _ if block.dense.row_stride == 1 && out.row_stride == 1 => {
                            block.vector(lines, rows, out)
                        }
                        _ => block.block::<1>(lines, rows, out),
                    };
                }
            }
        }
    }

    /// Sets these rows and columns of `out` to the base, or to zero.
    unsafe fn start(&self, rows: Range<usize>, cols: usize, out: Strided<T>) {
        if self.base.is_some_and(|(base, beta)| base.ptr == out.ptr && beta == T::one()) {
            return;
        }
        let (shape, out) = (Shape::new(rows.len(), cols), out.from(rows.start, 0));
        let (base, beta) = self.base.map(|(base, beta)| (base.from(rows.start, 0), beta)).unzip();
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
                    None => (0..shape.rows).for_each(|i| out.at(i, j).write(T::zero())),
                }
            }
        }
    }

    /// An entry of the sparse factor times one of the dense factor.
    #[inline(always)]
    fn times(&self, a: T, x: T) -> T {
        if const { !T::KIND.class().is_float() } {
            return if self.swaps { x * a } else { a * x };
        }
        let turned = |value: T, conj: bool| if conj { value.conjugate() } else { value };
        turned(a, self.conj[0]) * turned(x, self.conj[1])
    }

    /// [`block`](Self::block) for one column of adjacent entries.
    #[inline(never)]
    unsafe fn vector(self, lines: Range<usize>, rows: Range<usize>, out: Strided<T>) -> usize {
        let (dense, out) = (Strided::columns(self.dense.ptr, 0), Strided::columns(out.ptr, 0));
        // SAFETY: the duties are the same.
        unsafe { Self { dense, ..self }.block::<1>(lines, rows, out) }
    }

    /// Takes `lines` through `W` columns, within `rows` of `out`, and returns `W`.
    #[inline(always)]
    unsafe fn block<const W: usize>(
        self,
        lines: Range<usize>,
        rows: Range<usize>,
        out: Strided<T>,
    ) -> usize {
        let Self { sparse, dense, alpha, .. } = self;
        if sparse.by_rows() {
            for i in lines {
                let ((indices, values), mut sums) = (sparse.line(i), [T::zero(); W]);
                for (&k, &a) in indices.iter().zip(values) {
                    // SAFETY: an index is less than the sparse factor's columns (invariant 2).
                    sums =
                        from_fn(|j| sums[j] + self.times(a, unsafe { *dense.at(k as usize, j) }));
                }
                for (j, sum) in sums.into_iter().enumerate() {
                    // SAFETY: the row and the column are inside the rectangle.
                    unsafe {
                        out.at(i, j).write(match self.base {
                            Some((base, beta)) => scaled(beta, *base.at(i, j)) + scaled(alpha, sum),
                            None => scaled(alpha, sum),
                        })
                    }
                }
            }
            return W;
        }
        // The factor goes on the dense entry, and is conjugated with it.
        let alpha = if self.conj[1] { alpha.conjugate() } else { alpha };
        let is_whole = rows.len() == sparse.shape().rows;
        for k in lines {
            let (indices, values) =
                if is_whole { sparse.line(k) } else { sparse.line_within(k, rows.clone()) };
            // SAFETY: `k` is a row of the dense factor. The indices are in `rows` (invariant 2), which
            // `start` has initialised.
            unsafe {
                let xs: [T; W] = from_fn(|j| scaled(alpha, *dense.at(k, j)));
                for (&i, &a) in indices.iter().zip(values) {
                    let at = |j: usize| out.at(i as usize, j);
                    let sums: [T; W] = from_fn(|j| *at(j) + self.times(a, xs[j]));
                    (0..W).for_each(|j| at(j).write(sums[j]));
                }
            }
        }
        W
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
