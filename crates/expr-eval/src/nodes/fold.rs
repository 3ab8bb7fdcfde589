//! A fold of each column, as a source.

use expr_core::node::Lines;
use expr_core::op::{Closure, Key};
use expr_core::reduction::{Reduction, Rough, Total};
use expr_core::{Band, Node};
use expr_storage::{Axis, Buffer, Const, Dim, Entry, Rect, Shape, Strided, Vacant, Window};

use super::eval::{Eval, remap_by_node};
use super::inline::Outcome;
use super::lent::Lent;
use super::once::{Costly, Once};
use crate::kernels::combine::{Assign, Combine};
use crate::kernels::gemm::Fill;
use crate::kernels::scaled::map_in_place;
use crate::loops::fold::{are_few, are_short, fold_entries, fold_lines, fold_short, tries_rough};
use crate::loops::formula::{Apply, scalars_of_entry};
use crate::plan::formula::{Algebra, Erased, Function, Graph, Role, Term, Turn};
use crate::plan::{Demand, Note, context};
use crate::runtime::Context;
use crate::runtime::trace::{Nested, Ran, record};
use crate::source::{Entries, Source, Walk, same};

/// The lines that a window needs, as the columns of `inner`, or with `across` as its rows.
pub struct Folded<F: expr_core::op::Op, A> {
    op: Lent<F>,
    inner: A,
    across: bool,
    /// The length and the number of the lines.
    shape: Shape,
}

impl<F: Reduction<A::Item, Out: Entry>, A: Source> Folded<F, A> {
    /// Sums of the lines of a product are a product with ones.
    const IS_PRODUCT: bool = F::TOTAL.is_some() && A::ALGEBRA.is_linear && A::ALGEBRA.has_product;
}

impl<F: Reduction<A::Item, Out: Entry>, A: Source> Costly for Folded<F, A> {
    type Item = F::Out;
    const ALGEBRA: Algebra = match Self::IS_PRODUCT {
        true => A::ALGEBRA.opaque().multiplied(true, true),
        false => A::ALGEBRA.opaque().folded(),
    };
    const IS_PLANNED: bool = Self::IS_PRODUCT && Self::ALGEBRA.is_planned();
    const IS_VECTOR: bool = true;

    #[inline(always)]
    fn depth(&self) -> usize {
        self.shape.rows
    }

    #[inline(never)]
    unsafe fn write(&self, rect: Rect, out: Strided<F::Out>, cx: Context) {
        // The results are a row or a column, so one of the two indices is always zero.
        let lines = Rect::new(0, rect.row + rect.col, self.shape.rows, rect.shape().len());
        let out =
            Strided::new(out.ptr, if rect.rows == 1 { out.col_stride } else { out.row_stride }, 0);
        // SAFETY: the lines are in range, and `out` has one entry down for each of them.
        unsafe {
            let (op, source, across) = (self.op.get(), &self.inner, self.across);
            let demand = source.demand(if across { lines.t() } else { lines }.shape());
            if are_short::<F, A>(lines.shape(), across, demand) {
                let (first, places) = ((lines.col, across), (out.ptr, out.row_stride));
                fold_short::<Assign, F, A>((op, source), first, lines.shape(), places)
            } else if const { tries_rough::<F, A>() } {
                fold_lines(&Closure(Rough(op)), source, lines, across, out, cx);
                for k in 0..lines.cols {
                    match op.refine(*out.at(k, 0)) {
                        Some(value) => *out.at(k, 0) = value,
                        None => fold_lines(
                            op,
                            source,
                            Rect { col: lines.col + k, cols: 1, ..lines },
                            across,
                            out.from(k, 0),
                            cx,
                        ),
                    }
                }
            } else {
                fold_lines(op, source, lines, across, out, cx)
            }
        }
    }

    #[inline]
    unsafe fn walk(&self, walk: &mut Walk<'_>) {
        // SAFETY: the duties are the same.
        walk.rewritten(Self::IS_PRODUCT, |walk| unsafe { self.inner.walk(walk) });
        walk.work.folds(self.shape.len());
        walk.note(|| Note::Fold {
            lines: self.shape.cols,
            len: self.shape.rows,
            across: self.across,
        });
    }

    unsafe fn term(&self, graph: &mut Graph<'_>, shape: Shape, _as_factor: bool) -> Term {
        let (across, turn) = (self.across, |t| Turn { t, conj: false });
        let lowered = if across { self.shape.t() } else { self.shape };
        let row = if const { Self::IS_PRODUCT } && graph.rewrites {
            // SAFETY: the duties are the same, and the operand was lowered to that shape.
            let lines = unsafe { self.inner.term(graph, lowered, true) }.turned(turn(across));
            let (sums, key) =
                (graph.column_sums(lines), Key::new::<Total>([self.shape.rows as u64, 0, 0, 0]));
            match F::TOTAL {
                Some(Total::Mean) => {
                    graph.apply(sums, Erased::new::<&dyn Apply<F::Out>>(self), Some(key))
                }
                _ => sums,
            }
        } else {
            // SAFETY: as above.
            let lines = unsafe { self.inner.express(graph, lowered) }.t_if(across);
            let (function, row) = (
                Function::new(self.op.key(), Role::Fold { across }),
                Shape::new(1, self.shape.cols),
            );
            let row = graph.function(
                function,
                &[lines],
                (row, Band::DENSE),
                scalars_of_entry::<F::Out>(),
            );
            if const { !Self::IS_PRODUCT } {
                graph.attach(row, Erased::new::<&dyn Fill<F::Out>>(self), None);
            }
            row.into()
        };
        row.turned(turn(shape.rows != 1))
    }
}

impl<F: Reduction<A::Item, Out: Entry>, A: Source> Fill<F::Out> for Folded<F, A> {
    unsafe fn fill(&self, rect: Rect, out: Strided<F::Out>, cx: Context) {
        let _nested = Nested::new();
        // SAFETY: a fold becomes a `Fill` only inside its own evaluation. The caller meets the rest.
        unsafe { self.write(rect, out, cx) }
    }
}

/// Turns sums of lines into the results.
impl<F: Reduction<A::Item, Out: Entry>, A: Source> Apply<F::Out> for Folded<F, A> {
    unsafe fn apply(&self, entries: Strided<F::Out>, shape: Shape) {
        // SAFETY: the duties are the same.
        unsafe {
            let op = self.op.get();
            map_in_place(entries, shape, |sum| op.finish(op.first(same(sum)), self.shape.rows))
        }
    }
}

impl<R: Dim, C: Dim, F: Reduction<A::Item, Out: Entry>, A: Eval> Eval for Lines<R, C, F, A> {
    type Direct = Buffer<F::Out, Const<1>, C>;
    type Source = Once<Folded<F, A::Source>>;
    remap_by_node!(cheap_to_repeat);

    #[inline(always)]
    unsafe fn put_folds<M: Combine<F::Out>>(&self, out: Strided<F::Out>) -> bool {
        let lines = self.inner.shape();
        let is_few = are_few::<A::Source>(lines);
        if const { !A::Source::CHEAP } || const { M::READS } && !is_few {
            return false;
        } else if lines.cols == 0 {
            return true;
        }
        record(Ran::Pieces, None);
        // SAFETY: the gate has passed, a cheap source has nothing to prepare, and `out` is a row with
        // a place for each line.
        unsafe {
            let (op, whole) = (Lent::new(&self.op), Window::whole(lines));
            let (inner, across) = lower_in_memory_order(&self.inner, whole, !is_few);
            if const { !M::READS } && !is_few {
                let (folded, _nested) = (Folded { op, inner, across, shape: lines }, Nested::new());
                folded.write(Rect::new(0, 0, 1, lines.cols), out, context::<Self>());
                return true;
            }
            fold_short::<M, F, _>((op.get(), &inner), (0, false), lines, (out.ptr, out.col_stride));
        }
        true
    }

    #[inline(always)]
    unsafe fn direct(&self, outcome: &Outcome) -> Self::Direct {
        // SAFETY: the duties are the same.
        let (inner, rows) = (unsafe { self.inner.direct(outcome) }, self.inner.shape().rows);
        // SAFETY: column `j` is in range.
        let fold = |_, j| unsafe { fold_entries(&self.op, &inner, Rect::new(0, j, rows, 1)) };
        Vacant::new_or_panic(self.shape())
            .fill_with(|i, j| fold(i, j).expect("the gate refuses empty lines"))
    }

    #[inline]
    unsafe fn lower(&self, window: Window, repeated: bool) -> Self::Source {
        Once::new(self.shape(), window, repeated, |Window { col, shape, .. }| {
            let shape = Shape::new(self.inner.shape().rows, shape.len());
            let lines = Window::new(
                Axis::down(0, 1),
                Axis::new(col.start, 0, col.per_row | col.per_col),
                shape,
            );
            // SAFETY: the gate has checked the operand.
            let (inner, across) =
                unsafe { lower_in_memory_order(&self.inner, lines, !are_few::<A::Source>(shape)) };
            Folded { op: Lent::new(&self.op), inner, across, shape }
        })
    }
}

/// Lowers what `window` shows, or with `may_turn` its transpose if that runs closer to memory
/// order, and says whether it is the transpose.
///
/// # Safety
///
/// The gate must have passed.
#[inline(always)]
pub(crate) unsafe fn lower_in_memory_order<N: Eval>(
    node: &N,
    window: Window,
    may_turn: bool,
) -> (N::Source, bool) {
    // SAFETY: the duties are the same.
    let (straight, turned) = unsafe { (node.lower(window, false), node.lower(window.t(), false)) };
    let shape = window.shape;
    let turn = match (shape.rows, shape.cols) {
        _ if !may_turn => false,
        (_, 1) => false,
        (1, _) => true,
        _ => {
            let cost = |demand: Demand| (demand.tiles, demand.across);
            cost(turned.demand(shape.t())) < cost(straight.demand(shape))
        }
    };
    (if turn { turned } else { straight }, turn)
}
