//! A sparse matrix times a dense one.
//!
//! In rows, each entry of the result is one sum that is *gathered* from the dense factor. In columns,
//! each entry of the dense factor is *scattered* over the result.

use core::array::from_fn;
use core::ops::Range;

use expr_storage::{Compressed, Rect, Scalar, Shape, Strided, within};

use super::memory::filled;
use super::walk::{in_groups, is_far, stepwise};
use crate::cpu::cache::sizes;
use crate::runtime::{Arena, Context, Home, is_worth_sharing, join, share, with_memory};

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

    /// Scatters into a panel that lies in rows, so that an entry takes a few vector stores and not one
    /// for each column, and adds that to all rows of `out`. It returns how many of `cols` it has done.
    #[inline(never)]
    unsafe fn scatter_packed(self, cols: usize, out: Strided<T>) -> usize {
        const W: usize = 8;
        let (Shape { rows, cols: lines }, nnz) = (self.sparse.shape(), self.sparse.nnz());
        let (len, done) = (rows.saturating_mul(W), cols / W * W);
        let pays = out.col_stride != 1 && nnz / 4 >= rows && len <= sizes().l2 / size_of::<T>();
        if const { !T::KIND.class().is_float() } || done == 0 || !pays {
            return 0;
        }
        let run = |mut arena: Arena| {
            let panel = Strided::new(arena.take::<T>(len), W as isize, 1);
            for first in (0..done).step_by(W) {
                let block = Self { dense: self.dense.from(0, first), ..self };
                // SAFETY: the panel has `rows` by `W` entries, which are written before they are read,
                // and so does `out` from column `first` on.
                unsafe {
                    (0..len).for_each(|k| panel.ptr.add(k).write(T::zero()));
                    block.scatter::<W, true>(0..lines, None, panel);
                    let out = out.from(0, first);
                    for i in 0..rows {
                        (0..W).for_each(|j| *out.at(i, j) = *out.at(i, j) + *panel.at(i, j));
                    }
                }
            }
        };
        with_memory(Arena::bytes_for::<T>(len), Home::Heap, run).map_or(0, |()| done)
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
    fn times(&self, a: T, x: T) -> T {
        if const { !T::KIND.class().is_float() } {
            return if self.swaps { x * a } else { a * x };
        }
        let turned = |value: T, conj: bool| if conj { value.conjugate() } else { value };
        turned(a, self.conj[0]) * turned(x, self.conj[1])
    }

    /// [`block`](Self::block) for one column.
    #[inline(never)]
    unsafe fn column(self, lines: Range<usize>, rows: Range<usize>, out: Strided<T>) -> usize {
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

    /// Adds what these columns of a sparse factor in columns give to `W` columns: to `rows`, or else to all.
    #[inline(always)]
    unsafe fn scatter<const W: usize, const FAR: bool>(
        self,
        lines: Range<usize>,
        rows: Option<Range<usize>>,
        out: Strided<T>,
    ) {
        let Self { sparse, dense, alpha, .. } = self;
        // The factor goes on the dense entry, and is conjugated with it.
        let alpha = if self.conj[1] { alpha.conjugate() } else { alpha };
        for (k, line) in lines.clone().zip(sparse.lines(lines)) {
            let line = rows.clone().map_or(line, |rows| within(line, rows));
            // SAFETY: `k` is a row of the dense factor. The indices are in `rows` (invariant 2), which
            // `start` has initialised.
            unsafe {
                let xs: [T; W] = from_fn(|j| scaled(alpha, *dense.at(k, j)));
                stepwise::<FAR, _, _>(line, (), |(), i, a, _| {
                    let sums: [T; W] = from_fn(|j| *out.at(i, j) + self.times(a, xs[j]));
                    (0..W).for_each(|j| out.at(i, j).write(sums[j]));
                });
            }
        }
    }
}

/// A scattered product with one column, and the whole column that it is added to.
#[derive(Clone, Copy)]
struct Shared<'a, T>(SparseProduct<'a, T>, Strided<T>);

// SAFETY: the factors are only read, and `scatter` gives each thread a column of its own.
unsafe impl<T: Scalar> Send for Shared<'_, T> {}

impl<T: Scalar> Shared<'_, T> {
    /// Adds what `lines` give. A second thread sums half of them in a temporary column, if that is
    /// short beside their entries. The duties are those of [`SparseProduct::run`].
    unsafe fn scatter(self, lines: Range<usize>) {
        let Self(product, out) = self;
        let (offsets, shape) =
            (product.sparse.arrays().0, Shape::new(product.sparse.shape().rows, 1));
        let entries = offsets[lines.end] - offsets[lines.start];
        // Integers keep their order, so that they overflow alike.
        let pays = T::KIND.class().is_float()
            && entries / 4 > shape.rows
            && is_worth_sharing(Shape::new(entries, 1), 1);
        let Some(Ok(mut sums)) =
            (pays && lines.len() > 1).then(|| filled(shape.rows, T::zero(), shape))
        else {
            // SAFETY: the duties are the same.
            unsafe { product.column(lines, 0..shape.rows, out) };
            return;
        };
        let other = Self(product, Strided::columns(sums.as_mut_ptr(), 0));
        let (start, middle, end) = (lines.start, lines.start + lines.len() / 2, lines.end);
        // SAFETY: the two write different columns, which are as long as the product.
        unsafe {
            join(move || self.scatter(start..middle), move || other.scatter(middle..end));
            sums.iter().enumerate().for_each(|(i, &sum)| *out.at(i, 0) = *out.at(i, 0) + sum);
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
