//! Keeps a product, an inverse or a fold from being computed twice.
//!
//! Such a node sees only the distinct entries that its window shows. If they are read once, they
//! are computed a tile at a time. If they are read again and again, they go into a temporary.

use core::cell::Cell;
use core::mem::MaybeUninit;

use expr_core::Band;
use expr_storage::{Entry, Rect, Shape, Strided, Window};

use super::distinct::Distinct;
use super::leaf::Leaf;
use crate::kernels::combine::Combine;
use crate::loops::pieces::{self, put_piece, put_rect};
use crate::loops::staged::for_each_tile;
use crate::plan::formula::{Algebra, Bound, Graph, Ref, Term};
use crate::plan::{Demand, Note};
use crate::runtime::{Arena, Context};
use crate::source::{Columns, Entries, Piece, Source, Walk, stage};

/// A source whose entries are dear. The methods mean what they do on [`Source`].
pub trait Costly {
    type Item: Entry;
    const ALGEBRA: Algebra;
    /// Whether only the planner computes it, so that it has no [`write`](Self::write).
    const IS_PLANNED: bool = Self::ALGEBRA.is_planned();
    const PRODUCT_SUM: bool = false;
    /// Whether it is one row or one column, which `write` takes with any stride.
    const IS_VECTOR: bool = false;

    /// The number of operations behind each entry.
    fn depth(&self) -> usize;

    /// Whether it is a matrix product that can `accumulate`.
    #[inline(always)]
    fn is_product(&self) -> bool {
        false
    }

    unsafe fn write(&self, _: Rect, _: Strided<Self::Item>, _: Context) {
        unreachable!("the planner computes this node")
    }

    unsafe fn term(&self, graph: &mut Graph<'_>, shape: Shape, as_factor: bool) -> Term;

    unsafe fn walk(&self, walk: &mut Walk<'_>);

    unsafe fn accumulate(
        &self,
        _: Rect,
        _: Strided<Self::Item>,
        _: Self::Item,
        _: bool,
        _: Context,
    ) {
        unreachable!("only a product accumulates")
    }
}

/// A costly source, and the temporary that holds it if it needs one.
pub struct Once<S: Costly> {
    inner: S,
    /// Leads from an outer index to one of `inner`. Its steps are 0 or 1.
    place: Window,
    /// The shape of `inner`.
    shape: Shape,
    repeated: bool,
    bound: Cell<Bound>,
}

impl<S: Costly> Once<S> {
    /// Lowers a node of `shape`. `lower` gets a window that fits it and shows no entry twice.
    #[inline(always)]
    pub(super) fn new(
        shape: Shape,
        window: Window,
        repeated: bool,
        lower: impl FnOnce(Window) -> S,
    ) -> Self {
        let Distinct { inner, place, repeats } = Distinct::of(window, shape);
        let (shape, repeated) = (inner.shape, repeated || repeats);
        Self { inner: lower(inner), place, shape, repeated, bound: Cell::new(Bound::Own) }
    }

    #[inline(always)]
    fn inner_rect(&self, rect: Rect) -> Rect {
        let (row, col) = self.place.at(rect.row, rect.col);
        Rect { row, col, ..rect }
    }

    #[inline(always)]
    fn kept(&self) -> Option<Leaf<S::Item>> {
        self.bound.get().kept().map(Leaf)
    }

    /// Computes a rectangle that is not kept. The duties are those of [`Costly::write`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn compute(&self, rect: Rect, out: Strided<S::Item>, cx: Context) {
        let rect = self.inner_rect(rect);
        // SAFETY: a prepared source that is not kept repeats no entry, so `place` only shifts the
        // rectangle. What it is bound to has its type and its shape.
        unsafe {
            match self.bound.get() {
                Bound::Deferred(value) => value.write(rect, out.cast(), cx),
                _ if const { !S::IS_PLANNED } => self.inner.write(rect, out, cx),
                _ => unreachable!("the planner binds what it computes"),
            }
        }
    }
}

impl<S: Costly> Entries for Once<S> {
    type Item = S::Item;

    #[inline]
    unsafe fn entry(&self, i: usize, j: usize) -> S::Item {
        let mut value = MaybeUninit::uninit();
        // SAFETY: the duties are the same, and `write` initialises the one entry.
        unsafe {
            if let Some(kept) = self.kept() {
                return kept.entry(i, j);
            }
            let out = Strided::columns(value.as_mut_ptr(), 1);
            self.write(Rect::new(i, j, 1, 1), out, Context::new(crate::runtime::Home::Stack));
            value.assume_init()
        }
    }

    #[inline(always)]
    fn stored(&self) -> Option<Strided<S::Item>> {
        self.bound.get().kept()
    }
}

impl<S: Costly> Source for Once<S> {
    type Reader = Columns<S::Item>;
    const ALGEBRA: Algebra = S::ALGEBRA;
    const PRODUCT_SUM: bool = S::PRODUCT_SUM;
    const IS_FUSED: bool = true;
    const PIECEWISE: bool = S::IS_VECTOR;

    #[inline(always)]
    fn demand(&self, shape: Shape) -> Demand {
        match self.kept() {
            Some(kept) => kept.demand(shape),
            None => Demand { depth: self.inner.depth().max(1), ..Demand::tile::<S::Item>() },
        }
    }

    #[inline]
    unsafe fn reader<const STAGE: bool>(
        &self,
        rect: Rect,
        arena: &mut Arena,
        cx: Context,
    ) -> Self::Reader {
        // SAFETY: the duties are the same.
        unsafe {
            match self.kept() {
                Some(kept) => kept.reader::<STAGE>(rect, arena, cx),
                None => stage(self, rect, arena, cx),
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn write(&self, rect: Rect, out: Strided<S::Item>, cx: Context) {
        // SAFETY: the duties are the same.
        unsafe {
            match self.kept() {
                Some(kept) => kept.write(rect, out, cx),
                None => self.compute(rect, out, cx),
            }
        }
    }

    #[inline]
    unsafe fn put_pieces<M: Combine<S::Item>>(
        &self,
        rect: Rect,
        band: Band,
        out: Strided<S::Item>,
        cx: Context,
    ) {
        // SAFETY: unless it is kept, the source is a vector, of which a band that reaches each row
        // and column holds all. A buffer is read after it is written. The other duties are the same.
        unsafe {
            if let Some(kept) = self.kept() {
                put_piece::<M, _>(&kept, pieces::Piece { rect, band, out }, cx)
            } else if const { !M::READS } {
                self.compute(rect, out, cx)
            } else {
                for_each_tile(rect.shape(), Demand::NONE, cx, &mut |tile, buffer| {
                    self.write(tile.shifted(rect.row, rect.col), buffer, cx.nested());
                    let (whole, out) = (Rect::whole(tile.shape()), out.from(tile.row, tile.col));
                    put_rect::<M, Leaf<_>>(&Leaf(buffer), whole, out, cx.nested());
                })
            }
        }
    }

    #[inline(always)]
    unsafe fn walk(&self, walk: &mut Walk<'_>) {
        // SAFETY: the source is live. Walking `inner` prepares it, and then it is written whole to
        // a fresh temporary.
        unsafe {
            // A fold asks its operand for pieces of its own choosing.
            let piece = match self.repeated {
                _ if !walk.is_noting() => None,
                true => Some(Piece::columns(self.shape)),
                false => walk.piece,
            };
            let inner = |walk: &mut Walk<'_>| {
                walk.within(piece.filter(|_| S::ALGEBRA.is_product), |walk| self.inner.walk(walk))
            };
            if !self.repeated {
                return walk.displaced(inner);
            }
            walk.ahead(inner);
            if const { S::IS_PLANNED } {
                return;
            }
            let write = |rect, out, cx| self.inner.write(rect, out, cx);
            let note = |on_stack| {
                Note::temporary::<S::Item>(self.shape, on_stack, "is read more than once")
            };
            let kept = walk.temporary(self.shape, self.inner.depth(), note, &write);
            self.bound.set(Bound::Kept(kept.through(self.place).cast()));
        }
    }

    #[inline(always)]
    fn is_product_sum(&self) -> bool {
        S::PRODUCT_SUM
            && !self.repeated
            && matches!(self.bound.get(), Bound::Own)
            && self.inner.is_product()
    }

    #[inline(always)]
    unsafe fn accumulate(
        &self,
        rect: Rect,
        out: Strided<S::Item>,
        alpha: S::Item,
        add: bool,
        cx: Context,
    ) {
        // SAFETY: a product sum repeats no entry, so `place` only shifts the rectangle.
        unsafe { self.inner.accumulate(self.inner_rect(rect), out, alpha, add, cx) }
    }

    unsafe fn express(&self, graph: &mut Graph<'_>, shape: Shape) -> Ref {
        // SAFETY: the duties are the same, and `inner` was lowered to entries that its node has.
        let term = unsafe { self.inner.term(graph, self.shape, false) };
        graph.bind(&self.bound, term, self.place, self.repeated);
        let (value, place) = (graph.value_of(term), Window { shape, ..self.place });
        if graph.is_all_of(place, value) { value } else { graph.shown(value, place) }
    }

    unsafe fn term(&self, graph: &mut Graph<'_>, shape: Shape, as_factor: bool) -> Term {
        // SAFETY: as in `express`.
        let term = unsafe { self.inner.term(graph, self.shape, as_factor) };
        graph.part(term, Window { shape, ..self.place })
    }
}
