//! Keeps a product or a fold from being computed twice.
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
use crate::plan::{Demand, Note};
use crate::runtime::{Arena, Context};
use crate::source::{Columns, Entries, Factors, Piece, Source, Walk, stage};

/// A source whose entries are dear. The methods mean what they do on [`Source`].
pub trait Costly {
    type Item: Entry;
    const FACTORS: usize = 1;
    const PRODUCT_SUM: bool = false;
    const IS_PRODUCT: bool = false;
    /// Whether it is one row or one column, which `write` takes with any stride.
    const IS_VECTOR: bool = false;

    /// The number of operations behind each entry.
    fn depth(&self) -> usize;

    /// Whether it is a matrix product that `accumulate` and `collect` can take apart.
    #[inline(always)]
    fn is_product(&self) -> bool {
        false
    }

    unsafe fn write(&self, rect: Rect, out: Strided<Self::Item>, cx: Context);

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

    unsafe fn collect<'a>(&'a self, _: &mut Factors<'a, Self::Item>, _: &mut Walk<'_>) {
        unreachable!("only a product has factors")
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
    kept: Cell<Option<Strided<S::Item>>>,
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
        Self { inner: lower(inner), place, shape, repeated, kept: Cell::new(None) }
    }

    #[inline(always)]
    fn inner_rect(&self, rect: Rect) -> Rect {
        let (row, col) = self.place.at(rect.row, rect.col);
        Rect { row, col, ..rect }
    }

    #[inline(always)]
    fn kept(&self) -> Option<Leaf<S::Item>> {
        self.kept.get().map(Leaf)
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
        self.kept.get()
    }
}

impl<S: Costly> Source for Once<S> {
    type Reader = Columns<S::Item>;
    const FACTORS: usize = S::FACTORS;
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
        // SAFETY: a prepared source that is not kept repeats no entry, so `place` only shifts the
        // rectangle. The other duties are the same.
        unsafe {
            match self.kept() {
                Some(kept) => kept.write(rect, out, cx),
                None => self.inner.write(self.inner_rect(rect), out, cx),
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
                self.inner.write(self.inner_rect(rect), out, cx)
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
            let piece = if self.repeated { Some(Piece::columns(self.shape)) } else { walk.piece };
            let inner = |walk: &mut Walk<'_>| {
                walk.within(piece.filter(|_| S::IS_PRODUCT), |walk| self.inner.walk(walk))
            };
            if !self.repeated {
                return walk.displaced(inner);
            }
            walk.ahead(inner);
            let write = |rect, out, cx| self.inner.write(rect, out, cx);
            let note = |on_stack| {
                Note::temporary::<S::Item>(self.shape, on_stack, "is read more than once")
            };
            let kept = walk.temporary(self.shape, self.inner.depth(), note, &write);
            self.kept.set(Some(kept.through(self.place)));
        }
    }

    #[inline(always)]
    fn is_product_sum(&self) -> bool {
        S::PRODUCT_SUM && !self.repeated && self.inner.is_product()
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

    #[inline]
    unsafe fn collect<'a>(
        &'a self,
        shape: Shape,
        band: Band,
        chain: &mut Factors<'a, S::Item>,
        walk: &mut Walk<'_>,
    ) {
        // SAFETY: the duties are the same. With equal shapes, `place` changes no index.
        unsafe {
            if const { S::FACTORS > 1 } && self.inner.is_product() && shape == self.shape {
                self.inner.collect(chain, walk)
            } else {
                chain.push(self, shape, band, walk)
            }
        }
    }
}
