//! The matrix product: hands any rectangle of itself to the product kernels.

use core::cell::Cell;

use expr_core::node::Product;
use expr_core::order::MAX_FACTORS;
use expr_core::{Band, Chain, Node};
use expr_storage::{Axis, Buffer, Dim, Rect, Scalar, Shape, Strided, Window};

use super::eval::{Eval, remap_by_node};
use super::inline;
use super::once::{Costly, Once};
use crate::kernels::gemm::{Direct, Gemm, Operand};
use crate::plan::Note;
use crate::runtime::Context;
use crate::source::{Factors, Piece, Source, Walk, part};

/// How the indices of a window run over a product.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Straight,
    Transposed,
    /// Along a diagonal, as a row or a column.
    Diagonal,
}

/// The rows of `left` and the columns of `right` that a window needs.
pub struct Multiplied<T: 'static, A, B> {
    left: A,
    right: B,
    bands: [Band; 2],
    sizes: [usize; 3],
    form: Form,
    /// The last multiplication of a chain. It points into `self` and into temporaries, so it is
    /// good for as long as the source is prepared, not for `'static`.
    last: Cell<Option<Gemm<'static, T>>>,
}

impl<T: Scalar, A: Source<Item = T>, B: Source<Item = T>> Multiplied<T, A, B> {
    const JOINS: bool = A::FACTORS + B::FACTORS <= MAX_FACTORS;

    #[inline(always)]
    fn gemm(&self) -> Gemm<'_, T> {
        if const { Self::FACTORS > 2 }
            && let Some(last) = self.last.get()
        {
            return last;
        }
        let ([rows, depth, cols], mut alpha) = (self.sizes, T::one());
        let left = self.left.operand(self.bands[0], &mut alpha);
        let right = self.right.operand(self.bands[1], &mut alpha);
        Gemm { rows, depth, cols, left, right, alpha }
    }

    /// The product that gives `rect`, and `out` turned to match it.
    #[inline(always)]
    fn oriented(&self, rect: Rect, out: Strided<T>) -> (Gemm<'_, T>, Strided<T>) {
        let (rect, out) =
            if self.form == Form::Transposed { (rect.t(), out.t()) } else { (rect, out) };
        (part(self.gemm(), rect), out)
    }

    /// Adds the factors of `left * right` to `chain`.
    ///
    /// # Safety
    ///
    /// The source must be live.
    #[inline]
    unsafe fn collect_straight<'a>(&'a self, chain: &mut Factors<'a, T>, walk: &mut Walk<'_>) {
        let [rows, depth, cols] = self.sizes;
        let (left, right, first) = (Shape::new(rows, depth), Shape::new(depth, cols), chain.len());
        // SAFETY: the duties are the same, and the operands were lowered to these shapes.
        let split = unsafe {
            if const { Self::JOINS } {
                self.left.collect(left, self.bands[0], chain, walk);
                let split = chain.len();
                self.right.collect(right, self.bands[1], chain, walk);
                split
            } else {
                chain.push(&self.left, left, self.bands[0], walk);
                chain.push(&self.right, right, self.bands[1], walk);
                first + 1
            }
        };
        chain.multiplied(first, split);
    }

    /// Writes a run of the diagonal.
    ///
    /// # Safety
    ///
    /// As for [`Source::write`], in the diagonal form.
    unsafe fn write_diagonal(&self, rect: Rect, out: Strided<T>, cx: Context) {
        // One of the two indices is always zero.
        let (start, len) = (rect.row + rect.col, rect.shape().len());
        let run = if out.is_linear(rect.shape()) { len } else { 1 };
        for k in (0..len).step_by(run) {
            let square = Rect::new(start + k, start + k, run, run);
            // SAFETY: the square is in range. A run of `out` is adjacent, or else one entry of a row.
            unsafe { part(self.gemm(), square).run_diagonal(out.at(0, k), cx) };
        }
    }
}

impl<T: Scalar, A: Source<Item = T>, B: Source<Item = T>> Costly for Multiplied<T, A, B> {
    type Item = T;
    const FACTORS: usize = if Self::JOINS { A::FACTORS + B::FACTORS } else { 2 };
    const IS_PRODUCT: bool = true;
    const PRODUCT_SUM: bool = T::KIND.class().is_float();

    #[inline(always)]
    fn depth(&self) -> usize {
        self.sizes[1]
    }

    #[inline(always)]
    fn is_product(&self) -> bool {
        // Taking a transpose apart swaps the factors, which only floats allow.
        self.form == Form::Straight || (self.form == Form::Transposed && Self::PRODUCT_SUM)
    }

    #[inline]
    unsafe fn write(&self, rect: Rect, out: Strided<T>, cx: Context) {
        // SAFETY: the duties are the same.
        unsafe {
            if self.form == Form::Diagonal {
                return self.write_diagonal(rect, out, cx);
            }
            let (gemm, out) = self.oriented(rect, out);
            gemm.run(out, false, cx)
        }
    }

    #[inline(always)]
    unsafe fn accumulate(&self, rect: Rect, out: Strided<T>, alpha: T, add: bool, cx: Context) {
        let (gemm, out) = self.oriented(rect, out);
        // SAFETY: the duties are the same.
        unsafe { Gemm { alpha: alpha * gemm.alpha, ..gemm }.run(out, add, cx) }
    }

    #[inline(always)]
    unsafe fn walk(&self, walk: &mut Walk<'_>) {
        // SAFETY: the source is live, and collecting a factor prepares it. The lifetime that is
        // erased is the one documented on `last`.
        walk.within(None, |walk| unsafe {
            if const { Self::FACTORS > 2 } && self.form != Form::Diagonal {
                let mut chain = Factors::new();
                self.collect_straight(&mut chain, walk);
                let last = chain.reduce(walk);
                self.last.set(Some(core::mem::transmute::<Gemm<'_, T>, Gemm<'static, T>>(last)));
            } else {
                self.left.walk(walk);
                self.right.walk(walk);
            }
        });
        if self.form == Form::Diagonal {
            walk.note(|| Note::Diagonal { len: self.sizes[0], depth: self.sizes[1] });
        } else if walk.is_noting() {
            let turned = |Piece { shape, out }| Piece { shape: shape.t(), out: out.t() };
            let piece =
                if self.form == Form::Transposed { walk.piece.map(turned) } else { walk.piece };
            walk.note_product(&self.gemm(), piece);
        }
    }

    #[inline]
    unsafe fn collect<'a>(&'a self, chain: &mut Factors<'a, T>, walk: &mut Walk<'_>) {
        let first = chain.len();
        // SAFETY: the duties are the same.
        unsafe { self.collect_straight(chain, walk) };
        if self.form == Form::Transposed {
            chain.transpose_from(first);
        }
    }
}

impl<T: Scalar, R: Dim, K: Dim, C: Dim, A: Eval<Item = T>, B: Eval<Item = T>> Eval
    for Product<R, K, C, A, B>
{
    type Direct = Buffer<T, R, C>;
    type Source = Once<Multiplied<T, A::Source, B::Source>>;
    remap_by_node!(cheap_to_repeat);

    #[inline(always)]
    fn as_direct_product(&self, out: Strided<T>, alpha: Option<T>, add: bool) -> Option<Direct<T>> {
        if const { (A::BANDED || B::BANDED) && !Self::PROFILE.inline } {
            let (Shape { rows, cols: depth }, cols) = (self.left.shape(), self.right.shape().cols);
            let left = (self.left.as_masked()?, self.left.band());
            let right = (self.right.as_masked()?, self.right.band());
            return Direct::masked([rows, depth, cols], [left, right], (out, add), alpha);
        }
        let (left, right) = (self.left.as_factor()?, self.right.as_factor()?);
        // Below 7x7 a call costs more than it gains, unless the left operand would need turning.
        let least = if left.row_stride == 1 { 7 * 7 * 7 } else { 100 };
        let is_real = T::KIND.class().is_real_float();
        if const { Self::PROFILE.inline } && (Self::PROFILE.work < least || !is_real) {
            return None;
        }
        let (Shape { rows, cols: depth }, cols) = (self.left.shape(), self.right.shape().cols);
        let (left, right) = (Operand::stored(left), Operand::stored(right));
        let alpha = alpha.unwrap_or_else(T::one);
        Gemm { rows, depth, cols, left, right, alpha }.direct(out, add)
    }

    #[inline(always)]
    unsafe fn direct(&self) -> Buffer<T, R, C> {
        // SAFETY: an inline product has fixed sizes, which the gate compared with the operands'.
        unsafe {
            if const { Self::PROFILE.chain.gains_from_reordering() } {
                inline::reordered(self)
            } else {
                inline::product::<T, R, K, C, A, B>(&self.left, &self.right)
            }
        }
    }

    #[inline(always)]
    unsafe fn lower(&self, window: Window, repeated: bool) -> Self::Source {
        Once::new(
            self.shape(),
            window,
            repeated,
            #[inline(always)]
            |Window { row, col, shape }| {
                let form = match (
                    row.per_row != 0,
                    row.per_col != 0,
                    col.per_row != 0,
                    col.per_col != 0,
                ) {
                    (true, _, true, _) | (_, true, _, true) => Form::Diagonal,
                    (_, true, _, _) | (_, _, true, _) => Form::Transposed,
                    _ => Form::Straight,
                };
                let Shape { rows, cols } = match form {
                    Form::Straight => shape,
                    Form::Transposed => shape.t(),
                    Form::Diagonal => Shape::new(shape.len(), shape.len()),
                };
                // An empty window may start anywhere, so with no depth it shows nothing of an operand.
                let depth = if shape.is_empty() { 0 } else { self.left.shape().cols };
                let row = Axis::new(row.start, row.per_row | row.per_col, 0);
                let col = Axis::new(col.start, 0, col.per_row | col.per_col);
                let left = Window::new(row, Axis::across(0, 1), Shape::new(rows, depth));
                let right = Window::new(Axis::down(0, 1), col, Shape::new(depth, cols));
                let bands = [self.left.band().through(left), self.right.band().through(right)];
                let repeated = form != Form::Diagonal;
                // SAFETY: the gate has checked both operands.
                let (left, right) =
                    unsafe { (self.left.lower(left, repeated), self.right.lower(right, repeated)) };
                Multiplied {
                    left,
                    right,
                    bands,
                    sizes: [rows, depth, cols],
                    form,
                    last: Cell::new(None),
                }
            },
        )
    }

    #[inline(always)]
    unsafe fn factor(&self, index: usize, slot: *mut T) -> (Strided<T>, Band) {
        // SAFETY: the index is passed on as `Chain::join` laid the factors out.
        unsafe {
            if const { Chain::can_join(A::PROFILE.chain, B::PROFILE.chain) } {
                match index.checked_sub(const { A::PROFILE.chain.factors() }) {
                    None => self.left.factor(index, slot),
                    Some(index) => self.right.factor(index, slot),
                }
            } else if index == 0 {
                inline::whole_factor(&self.left, slot)
            } else {
                inline::whole_factor(&self.right, slot)
            }
        }
    }

    #[inline(always)]
    fn rescale(&self, value: T) -> T {
        if const { Chain::can_join(A::PROFILE.chain, B::PROFILE.chain) } {
            self.right.rescale(self.left.rescale(value))
        } else {
            value
        }
    }
}
