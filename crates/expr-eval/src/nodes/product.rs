//! The matrix product: hands any rectangle of itself to the product kernels.

use core::marker::PhantomData;

use expr_core::node::Product;
use expr_core::{Band, Chain, Node};
use expr_storage::{Axis, Buffer, Dim, Rect, Scalar, Shape, Strided, ViewMut, Window};

use super::eval::{Eval, remap_by_node};
use super::inline::{self, Outcome};
use super::once::{Costly, Once};
#[cfg(feature = "alloc")]
use super::sparse_product::{Request, put_product};
use crate::kernels::gemm::{Direct, Gemm, Operand};
use crate::loops::formula::scalars_of_scalar;
use crate::plan::formula::{Algebra, Graph, Term, Turn, gram_needs_planner};
use crate::plan::{Note, ShortSum};
use crate::runtime::Context;
use crate::source::{Piece, Source, Walk};

/// How the indices of a window run over a product.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Straight,
    Transposed,
    /// Along a diagonal, as a row or a column.
    Diagonal,
}

/// The rows of `left` and the columns of `right` that a window needs.
pub struct Multiplied<T, A, B> {
    left: A,
    right: B,
    bands: [Band; 2],
    sizes: [usize; 3],
    form: Form,
    item: PhantomData<T>,
}

impl<T: Scalar, A: Source<Item = T>, B: Source<Item = T>> Multiplied<T, A, B> {
    #[inline(always)]
    fn gemm(&self) -> Gemm<'_, T> {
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
        (self.gemm().part(rect), out)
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
            unsafe { self.gemm().part(square).run_diagonal(out.at(0, k), cx) };
        }
    }
}

impl<T: Scalar, A: Source<Item = T>, B: Source<Item = T>> Costly for Multiplied<T, A, B> {
    type Item = T;
    const ALGEBRA: Algebra = (A::ALGEBRA.and(B::ALGEBRA))
        .multiplied(T::KIND.class().is_float(), A::ALGEBRA.opens() || B::ALGEBRA.opens());
    const PRODUCT_SUM: bool = T::KIND.class().is_float() && !Self::IS_PLANNED;

    #[inline(always)]
    fn depth(&self) -> usize {
        self.sizes[1]
    }

    #[inline(always)]
    fn is_product(&self) -> bool {
        self.form != Form::Diagonal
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
        // SAFETY: the duties are the same.
        let operands = |walk: &mut Walk<'_>| unsafe {
            self.left.walk(walk);
            self.right.walk(walk);
        };
        walk.within(None, |walk| {
            walk.rewritten(const { A::ALGEBRA.opens() || B::ALGEBRA.opens() }, operands)
        });
        if const { Self::IS_PLANNED } {
            return;
        }
        let [rows, depth, _] = self.sizes;
        walk.work.multiplies(if self.form == Form::Diagonal {
            [rows, depth, 1]
        } else {
            self.sizes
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

    unsafe fn term(&self, graph: &mut Graph<'_>, shape: Shape, _as_factor: bool) -> Term {
        let ([rows, depth, cols], scalars) = (self.sizes, scalars_of_scalar::<T>());
        // SAFETY: the duties are the same, and the operands were lowered to these shapes.
        let (left, right) = unsafe {
            let left = self.left.term(graph, Shape::new(rows, depth), true);
            (left, self.right.term(graph, Shape::new(depth, cols), true))
        };
        graph.narrow(left.value, self.bands[0]);
        graph.narrow(right.value, self.bands[1]);
        let (term, t) = match self.form {
            Form::Diagonal => (graph.diagonal(left, right, scalars), shape.cols != 1),
            form => (graph.product(left, right, scalars), form == Form::Transposed),
        };
        term.turned(Turn { t, conj: false })
    }
}

impl<T: Scalar, R: Dim, K: Dim, C: Dim, A: Eval<Item = T>, B: Eval<Item = T>> Eval
    for Product<R, K, C, A, B>
{
    type Direct = Buffer<T, R, C>;
    type Source = Once<Multiplied<T, A::Source, B::Source>>;
    remap_by_node!(cheap_to_repeat);

    #[cfg(feature = "alloc")]
    #[inline(always)]
    unsafe fn put_sparse_product(&self, to: Request) -> Option<()> {
        // SAFETY: the duties are the same.
        unsafe { put_product(&self.left, &self.right, to) }
    }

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
        // Trees of bounded sizes hold copies of their operands, which no address shows.
        let may_be_gram =
            (left.ptr == right.ptr || const { Self::PROFILE.bounded }) && rows == cols;
        if const { T::KIND.class().is_float() && !Self::PROFILE.inline }
            && may_be_gram
            && gram_needs_planner(rows, depth)
        {
            return None;
        }
        let (left, right) = (Operand::stored(left), Operand::stored(right));
        let alpha = alpha.unwrap_or_else(T::one);
        Gemm { rows, depth, cols, left, right, alpha }.direct(out, add)
    }

    #[inline(always)]
    fn list_factors(&self, sum: &mut ShortSum) -> Option<()> {
        self.left.list_factors(sum)?;
        self.right.list_factors(sum)
    }

    #[inline(always)]
    unsafe fn direct(&self, outcome: &Outcome) -> Buffer<T, R, C> {
        // SAFETY: the duties are the same.
        unsafe {
            if const { Self::PROFILE.products >= APART } {
                direct_apart(self, outcome)
            } else {
                direct(self, outcome)
            }
        }
    }

    #[inline(always)]
    unsafe fn lower(&self, window: Window, repeated: bool) -> Self::Source {
        // SAFETY: the duties are the same.
        unsafe {
            match const { Self::Source::ALGEBRA.is_nested && Self::Source::ALGEBRA.costly >= APART }
            {
                true => lower_apart(self, window, repeated),
                false => lower(self, window, repeated),
            }
        }
    }

    #[inline(always)]
    unsafe fn factor(&self, index: usize, slot: *mut T, outcome: &Outcome) -> (Strided<T>, Band) {
        // SAFETY: the index is passed on as `Chain::join` laid the factors out.
        unsafe {
            if const { Chain::can_join(A::PROFILE.chain, B::PROFILE.chain) } {
                match index.checked_sub(const { A::PROFILE.chain.factors() }) {
                    None => self.left.factor(index, slot, outcome),
                    Some(index) => self.right.factor(index, slot, outcome),
                }
            } else if index == 0 {
                inline::whole_factor(&self.left, slot, outcome)
            } else {
                inline::whole_factor(&self.right, slot, outcome)
            }
        }
    }

    #[inline(always)]
    unsafe fn solve(&self, index: usize, b: ViewMut<'_, T>, transposed: bool, outcome: &Outcome) {
        // SAFETY: only a joined chain has inverses, and the index is passed on as in `factor`.
        unsafe {
            match index.checked_sub(const { A::PROFILE.chain.factors() }) {
                None if const { A::PROFILE.chain.inverses != 0 } => {
                    self.left.solve(index, b, transposed, outcome)
                }
                Some(index) if const { B::PROFILE.chain.inverses != 0 } => {
                    self.right.solve(index, b, transposed, outcome)
                }
                _ => unreachable!("only an inverse solves"),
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

type Lowered<T, A, B> = Once<Multiplied<T, <A as Eval>::Source, <B as Eval>::Source>>;

/// From this many products on, a subtree is a function of its own. A lazy `let` that is used again then
/// adds a call to the program, and not a copy of its code.
const APART: usize = 3;

/// [`direct`], with its duties. The compiler inlines it only where it has one caller.
#[inline]
unsafe fn direct_apart<T: Scalar, R: Dim, K: Dim, C: Dim, A: Eval<Item = T>, B: Eval<Item = T>>(
    node: &Product<R, K, C, A, B>,
    outcome: &Outcome,
) -> Buffer<T, R, C> {
    // SAFETY: the duties are the same.
    unsafe { direct(node, outcome) }
}

/// [`lower`], with its duties, compiled once for each type.
#[inline(never)]
unsafe fn lower_apart<T: Scalar, R: Dim, K: Dim, C: Dim, A: Eval<Item = T>, B: Eval<Item = T>>(
    node: &Product<R, K, C, A, B>,
    window: Window,
    repeated: bool,
) -> Lowered<T, A, B> {
    // SAFETY: the duties are the same.
    unsafe { lower(node, window, repeated) }
}

/// [`Eval::direct`], with its duties.
#[inline(always)]
unsafe fn direct<T: Scalar, R: Dim, K: Dim, C: Dim, A: Eval<Item = T>, B: Eval<Item = T>>(
    node: &Product<R, K, C, A, B>,
    outcome: &Outcome,
) -> Buffer<T, R, C> {
    // SAFETY: an inline product has fixed sizes, which the gate compared with the operands'.
    unsafe {
        if const { Product::<R, K, C, A, B>::PROFILE.chain.differs_from_written() } {
            inline::reordered(node, outcome)
        } else {
            inline::product::<T, R, K, C, A, B>(&node.left, &node.right, outcome)
        }
    }
}

/// [`Eval::lower`], with its duties.
#[inline(always)]
unsafe fn lower<T: Scalar, R: Dim, K: Dim, C: Dim, A: Eval<Item = T>, B: Eval<Item = T>>(
    node: &Product<R, K, C, A, B>,
    window: Window,
    repeated: bool,
) -> Lowered<T, A, B> {
    Once::new(
        node.shape(),
        window,
        repeated,
        #[inline(always)]
        |Window { row, col, shape }| {
            let form =
                match (row.per_row != 0, row.per_col != 0, col.per_row != 0, col.per_col != 0) {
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
            let depth = if shape.is_empty() { 0 } else { node.left.shape().cols };
            let row = Axis::new(row.start, row.per_row | row.per_col, 0);
            let col = Axis::new(col.start, 0, col.per_row | col.per_col);
            let left = Window::new(row, Axis::across(0, 1), Shape::new(rows, depth));
            let right = Window::new(Axis::down(0, 1), col, Shape::new(depth, cols));
            let bands = [node.left.band().through(left), node.right.band().through(right)];
            let repeated = form != Form::Diagonal;
            // SAFETY: the gate has checked both operands.
            let (left, right) =
                unsafe { (node.left.lower(left, repeated), node.right.lower(right, repeated)) };
            Multiplied { left, right, bands, sizes: [rows, depth, cols], form, item: PhantomData }
        },
    )
}
