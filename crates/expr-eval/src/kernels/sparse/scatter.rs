//! A sparse matrix in columns times a dense one: each of its entries is added to a row of the result.
//!
//! The duties of each function are those of [`SparseProduct::run`], for a result that already holds its
//! base.

use core::array::from_fn;
use core::ops::Range;

use expr_storage::{Scalar, Shape, Strided, within};

use super::memory::filled;
use super::product::{SparseProduct, scaled};
use super::walk::stepwise;
use crate::cpu::cache::sizes;
use crate::runtime::{Arena, Home, is_worth_sharing, join, with_memory};

impl<T: Scalar> SparseProduct<'_, T> {
    /// Adds what these columns of a sparse factor in columns give to `W` columns: to `rows`, or else to all.
    #[inline(always)]
    pub(super) unsafe fn scatter<const W: usize, const FAR: bool>(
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

    /// Scatters into a panel that lies in rows, so that an entry takes a few vector stores and not one
    /// for each column, and adds that to all rows of `out`. It returns how many of `cols` it has done.
    #[inline(never)]
    pub(super) unsafe fn scatter_packed(self, cols: usize, out: Strided<T>) -> usize {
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
}

/// A scattered product with one column, and the whole column that it is added to.
#[derive(Clone, Copy)]
pub(super) struct Shared<'a, T>(pub SparseProduct<'a, T>, pub Strided<T>);

// SAFETY: the factors are only read, and `scatter` gives each thread a column of its own.
unsafe impl<T: Scalar> Send for Shared<'_, T> {}

impl<T: Scalar> Shared<'_, T> {
    /// Adds what `lines` give. A second thread sums half of them in a temporary column, if that is
    /// short beside their entries.
    pub(super) unsafe fn scatter(self, lines: Range<usize>) {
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
