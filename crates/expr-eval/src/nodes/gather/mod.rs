//! Entries found through a map of indices. Each map has a file that writes its blocks.

mod pack;
mod repeat;
mod reshape;
mod select;

use expr_core::Band;
use expr_core::index_map::{IndexMap, Pack, Select};
use expr_core::node::Gather;
use expr_storage::{Rect, Shape, Strided, Window};

use super::blockwise::{Blockwise, piecewise_source, put_through_window};
use super::eval::{Eval, remap_by_node};
use super::inline::Outcome;
use crate::kernels::combine::Combine;
use crate::loops::formula::scalars_of_entry;
use crate::loops::pieces::Piece;
use crate::plan::formula::{Algebra, Function, Graph, Ref, Role};
use crate::plan::{Demand, Root};
use crate::runtime::Context;
use crate::source::{Entries, Source, Walk};

/// How the evaluator computes the blocks of one kind of map.
pub trait Rearrangement: IndexMap {
    /// Whether [`put_block`](Self::put_block) takes any band, and not only a whole rectangle.
    const BANDS: bool = false;

    /// The map whose result is the transpose, when it is given the transposed operand.
    #[inline(always)]
    fn t(&self) -> Option<Self> {
        None
    }

    /// A window onto an operand of the shape `inner`, and a simpler map that gives the same result
    /// from what that shows.
    #[inline(always)]
    fn simplified(&self, inner: Shape) -> (Window, Self) {
        (Window::whole(inner), *self)
    }

    /// Where the result is from the corner of `rect`, if `rect` is in memory because the operand is.
    #[inline(always)]
    fn stored<T>(&self, _inner: (Strided<T>, Shape), _rect: Rect) -> Option<Strided<T>> {
        None
    }

    /// The map, if it unpacks a triangle.
    #[inline(always)]
    fn as_pack(&self) -> Option<Pack> {
        None
    }

    /// The map, if it picks rows and columns.
    #[inline(always)]
    fn as_select(&self) -> Option<Select<'_>> {
        None
    }

    /// Combines a trimmed piece of the result, and returns true, or declines.
    ///
    /// # Safety
    ///
    /// The operand must be live and prepared, and the map must have been checked against its shape.
    /// The piece must be in range and writable, and initialised if `M` reads it.
    unsafe fn put_block<M: Combine<A::Item>, A: Source>(
        &self,
        inner: (&A, Shape),
        piece: Piece<A::Item>,
        cx: Context,
    ) -> bool;
}

/// A map over entries or a source, seen through a window.
pub struct Gathered<M, A> {
    window: Window,
    map: M,
    /// Whether the map and the operand are the transposes of those in the node.
    is_turned: bool,
    inner_shape: Shape,
    inner: A,
}

impl<M: IndexMap, A: Entries> Entries for Gathered<M, A> {
    type Item = A::Item;
    const CHEAP: bool = A::CHEAP;

    #[inline(always)]
    unsafe fn entry(&self, i: usize, j: usize) -> A::Item {
        let (i, j) = self.window.at(i, j);
        let (i, j) = self.map.at(i, j, self.inner_shape);
        // SAFETY: a checked map stays inside the inner shape.
        unsafe { self.inner.entry(i, j) }
    }
}

impl<M: Rearrangement, A: Source> Blockwise for Gathered<M, A> {
    const BANDS: bool = M::BANDS;

    #[inline(always)]
    fn window(&self) -> Window {
        self.window
    }

    #[inline(always)]
    unsafe fn put_block<C: Combine<A::Item>>(&self, piece: Piece<A::Item>, cx: Context) -> bool {
        // SAFETY: the gate has checked the map, and the other duties are the same.
        unsafe { self.map.put_block::<C, A>((&self.inner, self.inner_shape), piece, cx) }
    }
}

impl<M: Rearrangement, A: Source> Source for Gathered<M, A> {
    piecewise_source!();
    const ALGEBRA: Algebra = A::ALGEBRA.opaque();

    #[inline(always)]
    fn demand(&self, _shape: Shape) -> Demand {
        let across = self.window.is_transposed() != self.inner.demand(self.inner_shape).across;
        Demand { across, ..Demand::tile::<A::Item>() }
    }

    #[inline(always)]
    fn stored_in(&self, rect: Rect, _band: Band) -> Option<Strided<A::Item>> {
        let (block, is_transposed) = self.window.block_at(rect)?;
        let entries = self.map.stored((self.inner.stored()?, self.inner_shape), block)?;
        Some(if is_transposed { entries.t() } else { entries })
    }

    #[inline(always)]
    fn stored_selection(&self) -> Option<(Strided<A::Item>, Select<'_>)> {
        let is_whole = self.window == Window::whole(self.map.shape(self.inner_shape));
        self.inner.stored().filter(|_| is_whole).zip(self.map.as_select())
    }

    #[inline(always)]
    fn packed_reader(&self, pack: Pack) -> Option<Self::Reader> {
        let entries = self.inner.stored()?;
        let is_whole = self.window == Window::whole(Shape::new(pack.side, pack.side));
        let is_alike = self.map.as_pack() == Some(pack) && is_whole && entries.row_stride == 1;
        is_alike.then(|| crate::source::Columns::new(entries))
    }

    #[inline]
    unsafe fn put_pieces<C: Combine<A::Item>>(
        &self,
        rect: Rect,
        band: Band,
        out: Strided<A::Item>,
        cx: Context,
    ) {
        // SAFETY: the duties are the same.
        unsafe { put_through_window::<C, _>(self, Piece { rect, band, out }, cx) }
    }

    #[inline]
    unsafe fn walk(&self, walk: &mut Walk<'_>) {
        // SAFETY: the duties are the same.
        walk.displaced(|walk| unsafe { self.inner.walk(walk) });
    }

    unsafe fn express(&self, graph: &mut Graph<'_>, shape: Shape) -> Ref {
        // SAFETY: the duties are the same, and the operand was lowered to that shape.
        let inner = unsafe { self.inner.express(graph, self.inner_shape) };
        // Lowering hands a transpose down to the operand, and it is recognised by undoing that.
        let (map, inner, window) = match self.map.t().filter(|_| self.is_turned) {
            Some(map) => (map, inner.t(), self.window.onto_transpose()),
            None => (self.map, inner, self.window),
        };
        let function = Function::new(Some(map.key()), Role::Window).through(window);
        graph.function(function, &[inner], (shape, Band::DENSE), scalars_of_entry::<A::Item>())
    }
}

impl<M: Rearrangement, A: Eval> Eval for Gather<M, A> {
    type Direct = Gathered<M, A::Direct>;
    type Source = Gathered<M, A::Source>;
    remap_by_node!();

    #[inline(always)]
    unsafe fn direct(&self, outcome: &Outcome) -> Self::Direct {
        let inner_shape = self.inner.shape();
        let window = Window::whole(self.map.shape(inner_shape));
        // SAFETY: the duties are the same.
        let inner = unsafe { self.inner.direct(outcome) };
        Gathered { window, map: self.map, is_turned: false, inner_shape, inner }
    }

    #[inline(always)]
    unsafe fn lower(&self, mut window: Window, repeated: bool) -> Self::Source {
        let inner_shape = self.inner.shape();
        // Picking a few entries of a product beats forming it. Picking most of them does not.
        let few = M::SELECTS && window.shape.len() <= inner_shape.len() / 8;
        let repeated = repeated || window.repeats() || !few;
        // A window may show an entry many times, and only a stored one is not computed each time.
        let (mut onto, mut map) = match A::Source::ROOT {
            Root::Stored => self.map.simplified(inner_shape),
            _ => (Window::whole(inner_shape), self.map),
        };
        // A transpose is handed down to the operand, so that the loops still run down columns.
        let transposed = map.t().filter(|_| window.is_transposed());
        if let Some(transposed) = transposed {
            (window, onto, map) = (window.onto_transpose(), onto.t(), transposed);
        }
        // SAFETY: the duties are the same.
        let inner = unsafe { self.inner.lower(onto, repeated) };
        Gathered { window, map, is_turned: transposed.is_some(), inner_shape: onto.shape, inner }
    }
}
