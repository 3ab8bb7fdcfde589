//! Orders a chain of products at run time, and computes all but its last multiplication.

use expr_core::Band;
use expr_core::order::{MAX_FACTORS, Order, Step};
use expr_storage::{Entry, Rect, Scalar, Shape, Strided};

use super::{Piece, Source};
use crate::kernels::gemm::{Gemm, Operand};
use crate::plan::Note;
use crate::source::Walk;

/// The factors of a chain, in order.
pub struct Factors<'a, T> {
    operands: [Option<Operand<'a, T>>; MAX_FACTORS],
    /// Factor `k` is `sizes[k]` by `sizes[k + 1]`.
    sizes: [usize; MAX_FACTORS + 1],
    len: usize,
    /// The order as written.
    written: Order,
    /// The scalars that have been moved out of the factors.
    pub(crate) alpha: T,
}

impl<'a, T: Entry> Factors<'a, T> {
    /// Walks `source` and adds it as one factor.
    ///
    /// # Safety
    ///
    /// The source must be live.
    #[inline]
    pub(crate) unsafe fn push<S: Source<Item = T>>(
        &mut self,
        source: &'a S,
        shape: Shape,
        band: Band,
        walk: &mut Walk<'_>,
    ) {
        // SAFETY: the duties are the same.
        unsafe { source.walk(walk) };
        self.operands[self.len] = Some(source.operand(band, &mut self.alpha));
        self.len += 1;
        (self.sizes[self.len - 1], self.sizes[self.len]) = (shape.rows, shape.cols);
    }

    /// The number of factors so far.
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// Records that the factors from `first` to `split` were written times those after them.
    pub(crate) fn multiplied(&mut self, first: usize, split: usize) {
        self.written.steps[self.written.len] = Step { first, split, end: self.len };
        self.written.len += 1;
    }

    /// Replaces the factors from `first` on, which make up one product, with its transpose.
    pub(crate) fn transpose_from(&mut self, first: usize) {
        self.sizes[first..=self.len].reverse();
        self.operands[first..self.len].reverse();
        self.operands[first..self.len].iter_mut().flatten().for_each(|factor| *factor = factor.t());
        let flip = |place: usize| first + self.len - place;
        for step in
            self.written.steps[..self.written.len].iter_mut().filter(|step| step.first >= first)
        {
            *step = Step { first: flip(step.end), split: flip(step.split), end: flip(step.first) };
        }
    }

    /// The cheapest order. Among equals it is the one written.
    fn order(&self) -> Order {
        let size = |k: usize| self.sizes[k] as u128;
        let cost =
            |step: &Step| (size(step.first) * size(step.split)).saturating_mul(size(step.end));
        let written =
            self.written.steps[..self.written.len].iter().map(cost).fold(0, u128::saturating_add);
        let cheapest = Order::cheapest(&self.sizes[..=self.len]);
        if cheapest.cost < written { cheapest } else { self.written }
    }
}

impl<'a, T: Scalar> Factors<'a, T> {
    pub(crate) fn new() -> Self {
        let (operands, sizes) = ([None; MAX_FACTORS], [0; MAX_FACTORS + 1]);
        Self { operands, sizes, len: 0, written: Order::NONE, alpha: T::one() }
    }

    /// Computes the inner products into temporaries, and returns the last multiplication.
    ///
    /// # Safety
    ///
    /// There must be two factors or more, from live and prepared sources of the recorded shapes.
    pub(crate) unsafe fn reduce(&mut self, walk: &mut Walk<'_>) -> Gemm<'a, T> {
        let order = self.order();
        if self.len > 2 {
            walk.note(|| Note::order(&order));
        }
        let gemm = |chain: &Self, Step { first, split, end }| {
            let operand = |k: usize| chain.operands[k].expect("each factor of a chain is there");
            let [rows, depth, cols] = [first, split, end].map(|k| chain.sizes[k]);
            Gemm { rows, depth, cols, left: operand(first), right: operand(split), alpha: T::one() }
        };
        for &step in &order.steps[..order.len - 1] {
            let product = gemm(self, step);
            // SAFETY: the operands have the recorded shapes, and `out` is a part of a fresh temporary.
            let write = |rect, out, cx| unsafe { part(product, rect).run(out, false, cx) };
            let shape = Shape::new(product.rows, product.cols);
            walk.note_product(&product, Some(Piece::columns(shape)));
            let note = |on_stack| Note::temporary::<T>(shape, on_stack, "is a factor of the next");
            // SAFETY: `write` holds only operands of the source.
            let kept: Strided<T> = unsafe { walk.temporary(shape, product.depth, note, &write) };
            // The result stands where its first factor stood.
            self.operands[step.first] = Some(Operand::stored(kept));
        }
        Gemm { alpha: self.alpha, ..gemm(self, order.steps[order.len - 1]) }
    }
}

/// The product that gives `rect` of `whole`.
#[inline(always)]
pub(crate) fn part<T: Scalar>(whole: Gemm<'_, T>, rect: Rect) -> Gemm<'_, T> {
    let (left, right) = (whole.left.from(rect.row, 0), whole.right.from(0, rect.col));
    Gemm { rows: rect.rows, cols: rect.cols, left, right, ..whole }
}
