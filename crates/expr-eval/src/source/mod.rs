//! A tree in the form that loops run on.
//!
//! Every loop reads columns of adjacent entries through a [`Reader`]. An operand that is not in
//! that form (a transpose, a product, a stack) first writes the current tile to working memory:
//! it is *staged*. So one loop, compiled once for each SIMD level, serves any mix of layouts.
//!
//! # Duties
//!
//! The `unsafe` methods here share these:
//!
//! - **Live**: the node that the value came from has not been moved or dropped.
//! - **Prepared**: a source with costly nodes has had its temporaries computed, which
//!   are still there, and has not been moved since.
//! - **In range**: each index asked for shows an entry of the node. A rectangle is not empty.
//! - **Writable**: `out` is valid to write over the rectangle's shape, with distinct entries that
//!   nothing else, and no operand, is using.

mod reader;
mod walk;

use core::any::TypeId;

use expr_core::Band;
use expr_core::index_map::{Pack, Select};
use expr_storage::{Entry, Rect, Shape, Strided};
pub use reader::{Columns, Reader};
pub use walk::Walk;
pub(crate) use walk::{Measured, Piece};

use crate::kernels::combine::{Assign, Combine};
use crate::kernels::gemm::{Fill, Operand};
use crate::kernels::square::{SIDE, Square, group};
use crate::plan::formula::{Algebra, Erased, Graph, Ref, Term};
use crate::plan::{Demand, Facts, Form, Pattern, Root};
use crate::runtime::trace::Nested;
use crate::runtime::{Arena, Context};
use crate::simd::Isa;

/// Entries that can be read one at a time.
pub trait Entries {
    /// The type of an entry.
    type Item: Entry;

    /// Whether [`entry`](Self::entry) is inline arithmetic, with no call of a kernel.
    const CHEAP: bool = false;

    /// Entry `(i, j)`.
    ///
    /// # Safety
    ///
    /// Live, prepared and in range.
    unsafe fn entry(&self, i: usize, j: usize) -> Self::Item;

    /// Where the entries are, if they are simply in memory.
    #[inline(always)]
    fn stored(&self) -> Option<Strided<Self::Item>> {
        None
    }

    /// Whether columns of this many rows follow one another with one stride. Entry `(i + k, j)` is
    /// then in range for the `k`-th entry after `(i, j)`, column after column.
    #[inline(always)]
    fn is_one_run(&self, _rows: usize) -> bool {
        false
    }
}

/// Entries that can be computed a rectangle at a time.
pub trait Source: Entries + Sized {
    /// Reads a tile.
    type Reader: Reader<Item = Self::Item>;

    /// Its products, inverses and folds.
    const ALGEBRA: Algebra;
    /// Whether the type allows [`is_product_sum`](Self::is_product_sum).
    const PRODUCT_SUM: bool = false;

    /// What kind of node this is.
    const ROOT: Root = Root::OwnWay;
    /// Whether every product in it is asked for the same rectangles as the whole is.
    const IS_FUSED: bool = false;
    /// How many leaves it has, if it is only leaves and entrywise functions.
    const LEAVES: usize = usize::MAX;

    /// Whether it is made of pieces, as a stack is, and so has [`put_pieces`](Self::put_pieces).
    const PIECEWISE: bool = false;

    /// How the rows of those leaves lie.
    #[inline(always)]
    fn pattern(&self) -> Pattern {
        Pattern::ANY
    }

    /// Makes entry `(i, j)` the first. Indices wrap, so `usize::MAX` steps back by one. It is for a
    /// prepared source that counts its leaves and may be read in place.
    fn advance(&mut self, _i: usize, _j: usize) {
        unreachable!("only leaves and entrywise functions advance")
    }

    /// The first `N` entries of the first column, for a source that can [advance](Self::advance).
    ///
    /// # Safety
    ///
    /// Live, prepared and in range. `pattern` must be the source's, or suit any stride.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn group<const N: usize>(&self, _pattern: Pattern) -> [Self::Item; N] {
        // SAFETY: the duties are the same.
        group(
            #[inline(always)]
            |k| unsafe { self.entry(k, 0) },
        )
    }

    /// The first square, for a source that can [advance](Self::advance).
    ///
    /// # Safety
    ///
    /// Live, prepared and in range, and the CPU must have `I`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn square<I: Isa>(&self) -> Square<Self::Item> {
        // SAFETY: the duties are the same.
        group(
            #[inline(always)]
            |k| unsafe { self.entry(k % SIDE, k / SIDE) },
        )
    }

    /// The working memory that [`reader`](Self::reader) needs for tiles of `shape`.
    fn demand(&self, shape: Shape) -> Demand;

    /// Stages `rect`, where that is needed, and returns its reader.
    ///
    /// # Safety
    ///
    /// Live, prepared and in range. Without `STAGE`, the demand for the rectangle must be none.
    unsafe fn reader<const STAGE: bool>(
        &self,
        rect: Rect,
        arena: &mut Arena,
        cx: Context,
    ) -> Self::Reader;

    /// Writes `rect` to `out`, whose row stride must be 1. It never reads what was there.
    ///
    /// # Safety
    ///
    /// Live, prepared, in range and writable.
    unsafe fn write(&self, rect: Rect, out: Strided<Self::Item>, cx: Context);

    /// Combines the entries of `rect` that lie in `band` straight into `out`, with any strides.
    /// The band counts from the corner of `rect`, and must reach each of its rows and columns.
    ///
    /// # Safety
    ///
    /// Live, prepared, in range and writable. `out` must be initialised if `M` reads it.
    unsafe fn put_pieces<M: Combine<Self::Item>>(
        &self,
        _rect: Rect,
        _band: Band,
        _out: Strided<Self::Item>,
        _cx: Context,
    ) {
        unreachable!("only a piecewise source has pieces")
    }

    /// Where the entries of `rect` that lie in `band` are, if they are simply in memory. The band and
    /// the result count from the corner of `rect`, and the band must hold some of it.
    #[inline(always)]
    fn stored_in(&self, rect: Rect, _band: Band) -> Option<Strided<Self::Item>> {
        self.stored().map(|entries| entries.from(rect.row, rect.col))
    }

    /// Entries in memory, and the rows and columns of them that make up all of this, if it is that.
    #[inline(always)]
    fn stored_selection(&self) -> Option<(Strided<Self::Item>, Select<'_>)> {
        None
    }

    /// A reader whose one column is a triangle of the source in the order of `pack`, if every
    /// operand is packed like that.
    #[inline(always)]
    fn packed_reader(&self, _pack: Pack) -> Option<Self::Reader> {
        None
    }

    /// Visits every node below, to measure or compute temporaries. See [`Walk`].
    ///
    /// # Safety
    ///
    /// Live.
    unsafe fn walk(&self, walk: &mut Walk<'_>);

    /// Whether this is a sum of scaled products of floats, which can go straight into a
    /// destination.
    #[inline(always)]
    fn is_product_sum(&self) -> bool {
        false
    }

    /// Writes `alpha` times `rect` to `out`, with any strides, or with `add` adds it.
    ///
    /// # Safety
    ///
    /// Live, prepared, in range and writable. It must be a product sum, and with `add`, `out` must
    /// be initialised.
    unsafe fn accumulate(
        &self,
        _rect: Rect,
        _out: Strided<Self::Item>,
        _alpha: Self::Item,
        _add: bool,
        _cx: Context,
    ) {
        unreachable!("only a product sum accumulates")
    }

    /// This as a factor of a product. A scalar on it may be moved into `alpha`.
    #[inline(always)]
    fn operand(&self, band: Band, _alpha: &mut Self::Item) -> Operand<'_, Self::Item> {
        plain_operand(self, band)
    }

    /// Adds this source, of `shape`, to `graph`, so that it can be recognised where it occurs again.
    /// It will compute itself, and its costly nodes are bound to the values that the planner finds.
    ///
    /// # Safety
    ///
    /// Live, for as long as the graph is used. `shape` must be that of the window it was lowered with.
    unsafe fn express(&self, graph: &mut Graph<'_>, shape: Shape) -> Ref;

    /// Adds it as a value that the planner computes, and takes apart if it can. `as_factor` says that
    /// a product lies above it.
    ///
    /// # Safety
    ///
    /// As for [`express`](Self::express), and every index of `shape` must be in range.
    #[inline]
    unsafe fn term(&self, graph: &mut Graph<'_>, shape: Shape, _as_factor: bool) -> Term {
        // SAFETY: the duties are the same.
        unsafe { whole_term(self, graph, shape) }
    }
}

/// [`Source::term`], with its duties, for a source that the planner cannot take apart.
pub(crate) unsafe fn whole_term<S: Source>(
    source: &S,
    graph: &mut Graph<'_>,
    shape: Shape,
) -> Term {
    // SAFETY: the duties are the same.
    let value = unsafe { source.express(graph, shape) };
    let band = graph.band(value);
    let is_masked = const { S::PIECEWISE }
        && !band.is_dense()
        && band.bounds(shape) == Some(Rect::whole(shape));
    let masked = is_masked.then(|| source.stored_in(Rect::whole(shape), band)).flatten();
    graph.attach(value, Erased::new::<&dyn Fill<S::Item>>(source), masked.map(Strided::cast));
    value.into()
}

/// What the planner needs to know of the type `S`.
pub(crate) const fn form<S: Source>() -> &'static Form {
    const {
        &Form {
            root: S::ROOT,
            size: size_of::<S::Item>(),
            result: Demand::tile::<S::Item>(),
            leaves: S::LEAVES,
            is_piecewise: S::PIECEWISE,
            is_cheap: S::CHEAP,
            is_plain: S::Reader::REPEATABLE,
        }
    }
}

/// What the planner needs to know of `rect`. No entry is read.
///
/// # Safety
///
/// The source must be live and measured, and `rect` in range.
#[inline(always)]
pub(crate) unsafe fn facts<S: Source>(source: &S, rect: Rect, cx: Context) -> Facts {
    let (shape, demand) = (rect.shape(), source.demand(rect.shape()));
    // SAFETY: with no demand, making a reader only moves pointers.
    let reader = || unsafe { source.reader::<false>(rect, &mut { Arena::EMPTY }, cx) };
    let is_linear = demand.is_none() && (shape.cols == 1 || reader().is_linear(shape.rows));
    let is_product_sum = const { S::PRODUCT_SUM } && source.is_product_sum();
    let is_one_run = source.is_one_run(shape.rows);
    Facts { form: const { form::<S>() }, shape, demand, is_linear, is_one_run, is_product_sum }
}

impl<S: Source> Fill<S::Item> for S {
    unsafe fn fill(&self, rect: Rect, out: Strided<S::Item>, cx: Context) {
        let _nested = Nested::new();
        // SAFETY: a source becomes a `Fill` only inside its own evaluation, so it is live and
        // prepared. The caller meets the rest.
        unsafe { self.write(rect, out, cx) }
    }

    fn stored_diagonal(&self, square: Rect) -> Option<Strided<S::Item>> {
        if const { S::PIECEWISE } { self.stored_in(square, Band::DIAGONAL) } else { None }
    }

    unsafe fn fill_diagonal(&self, square: Rect, out: *mut S::Item, cx: Context) -> bool {
        if const { S::PIECEWISE } {
            let (_nested, column) = (Nested::new(), Strided::columns(out, 0));
            // SAFETY: as in `fill`. The entries of a diagonal have distinct rows.
            unsafe { self.put_pieces::<Assign>(square, Band::DIAGONAL, column, cx) };
        }
        S::PIECEWISE
    }
}

#[inline(always)]
pub(crate) fn plain_operand<S: Source>(source: &S, band: Band) -> Operand<'_, S::Item> {
    match source.stored() {
        Some(entries) => Operand { band, ..Operand::stored(entries) },
        None => Operand::lazy(source, band),
    }
}

/// The reader of a source that is always staged by its own `write`.
///
/// # Safety
///
/// Live, prepared and in range.
#[inline]
pub(crate) unsafe fn stage<S: Source>(
    source: &S,
    rect: Rect,
    arena: &mut Arena,
    cx: Context,
) -> Columns<S::Item> {
    let (tile, _nested) = (arena.take_matrix::<S::Item>(rect.shape()), Nested::new());
    let ahead = if cx.ahead == 0 { 0 } else { cx.ahead.wrapping_sub(tile.ptr.addr()) };
    // SAFETY: the tile is fresh memory of the rectangle's shape. The caller meets the rest.
    unsafe { source.write(rect, tile, Context { ahead, ..cx.nested() }) };
    Columns::new(tile)
}

/// Stamps out `Reader` and `reader` for a source that is always staged.
macro_rules! always_staged {
    () => {
        type Reader = $crate::source::Columns<Self::Item>;

        #[inline(always)]
        unsafe fn reader<const STAGE: bool>(
            &self,
            rect: Rect,
            arena: &mut $crate::runtime::Arena,
            cx: Context,
        ) -> Self::Reader {
            // SAFETY: the duties are the same.
            unsafe { $crate::source::stage(self, rect, arena, cx) }
        }
    };
}
pub(crate) use always_staged;

/// Writes `rect` entry by entry.
///
/// # Safety
///
/// Live, prepared, in range and writable.
#[inline(always)]
pub(crate) unsafe fn write_entries<E: Entries>(entries: &E, rect: Rect, out: Strided<E::Item>) {
    for j in 0..rect.cols {
        for i in 0..rect.rows {
            // SAFETY: the index is inside the rectangle.
            unsafe { out.at(i, j).write(entries.entry(rect.row + i, rect.col + j)) };
        }
    }
}

/// Panics unless `A` and `B` are one type. The check folds away.
#[inline(always)]
pub(crate) fn assert_same<A: 'static, B: 'static>() {
    assert!(TypeId::of::<A>() == TypeId::of::<B>(), "two entry types were taken to be one");
}

/// `value`, under another name for its type.
#[inline(always)]
pub(crate) fn same<A: Entry, B: Entry>(value: A) -> B {
    *<dyn core::any::Any>::downcast_ref(&value).expect("two entry types were taken to be one")
}
