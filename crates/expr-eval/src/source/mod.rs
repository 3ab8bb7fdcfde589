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
//! - **Prepared**: a source with costly nodes has been walked to compute its temporaries, which
//!   are still there, and has not been moved since.
//! - **In range**: each index asked for shows an entry of the node. A rectangle is not empty.
//! - **Writable**: `out` is valid to write over the rectangle's shape, with distinct entries that
//!   nothing else, and no operand, is using.

mod alpha;
mod chain;
mod gather;
mod generate;
mod in_place;
mod leaf;
mod lent;
mod lines;
mod map;
mod once;
mod product;
mod remap;
mod seam;
mod zip;

use core::any::TypeId;

pub use chain::Factors;
use expr_core::Band;
use expr_storage::{Entry, Rect, Shape, Strided};
pub use leaf::Columns;

use crate::combine::Assign;
use crate::context::Context;
use crate::fill::fill;
use crate::gemm::{Fill, Operand};
use crate::memory::Arena;
use crate::simd::Isa;
use crate::squares::{SIDE, Square};
use crate::strided::{Pattern, group};
use crate::tiles::Demand;
use crate::walk::Walk;

/// Entries that can be read one at a time.
pub trait Entries {
    /// The type of an entry.
    type Item: Entry;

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
}

/// The entries of one tile, in a form that the compiler can vectorise down a column.
pub trait Reader: Copy {
    /// The type of an entry.
    type Item: Entry;

    /// Whether an entry may be read twice: it runs no closure, which could tell.
    const REPEATABLE: bool;

    /// Entry `(i, j)` of the tile. If the tile [is linear](Self::is_linear), `(k, 0)` is also its
    /// `k`-th entry, column after column.
    ///
    /// # Safety
    ///
    /// Live, and the index is in the tile, whose staging memory is still there.
    unsafe fn read(&self, i: usize, j: usize) -> Self::Item;

    /// Whether a tile of this many rows can be read as one long column.
    fn is_linear(&self, rows: usize) -> bool;

    /// The reader of the part of the tile that starts at entry `(i, j)`. Indices wrap, so
    /// `usize::MAX` steps back by one.
    fn from(&self, i: usize, j: usize) -> Self;

    /// How many operands start just before the address `out`, less those that start just after it.
    /// Only the place in a page of 4 KiB counts.
    #[inline(always)]
    fn trailing(&self, _out: usize) -> isize {
        0
    }

    /// Hints that entry `(i, j)` will be read soon. Any index is allowed.
    #[inline(always)]
    fn prefetch(&self, _i: usize, _j: usize) {}
}

/// Entries that can be computed a rectangle at a time.
pub trait Source: Entries + Sized {
    /// Reads a tile.
    type Reader: Reader<Item = Self::Item>;

    /// How many factors [`collect`](Self::collect) gives at most.
    const FACTORS: usize = 1;
    /// Whether the type allows [`is_product_sum`](Self::is_product_sum).
    const PRODUCT_SUM: bool = false;

    /// Whether [`write`](Self::write) is a plain copy.
    const COPIES: bool = false;
    /// How many leaves it has, if it is only leaves and entrywise functions.
    const LEAVES: usize = usize::MAX;

    /// How the rows of those leaves lie.
    #[inline(always)]
    fn pattern(&self) -> Pattern {
        Pattern::ANY
    }

    /// The `N` entries from `(i, j)` down, read in place.
    ///
    /// # Safety
    ///
    /// Live, prepared and in range. `pattern` must be the source's, or promise nothing.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn group<const N: usize>(
        &self,
        i: usize,
        j: usize,
        _pattern: Pattern,
    ) -> [Self::Item; N] {
        // SAFETY: the duties are the same.
        group(
            #[inline(always)]
            |k| unsafe { self.entry(i + k, j) },
        )
    }

    /// The square from `(i, j)`, read in place.
    ///
    /// # Safety
    ///
    /// Live, prepared and in range, and the CPU must have `I`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn square<I: Isa>(&self, i: usize, j: usize) -> Square<Self::Item> {
        // SAFETY: the duties are the same.
        group(
            #[inline(always)]
            |k| unsafe { self.entry(i + k % SIDE, j + k / SIDE) },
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
    #[inline]
    unsafe fn write(&self, rect: Rect, out: Strided<Self::Item>, cx: Context) {
        // SAFETY: the duties are the same, and `Assign` does not read `out`.
        unsafe { fill::<Assign, _>(self, rect, out, cx) }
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

    /// Adds the factors of this `shape` to a chain, and walks them.
    ///
    /// # Safety
    ///
    /// Live.
    #[inline]
    unsafe fn collect<'a>(
        &'a self,
        shape: Shape,
        band: Band,
        chain: &mut Factors<'a, Self::Item>,
        walk: &mut Walk<'_>,
    ) {
        // SAFETY: the duties are the same.
        unsafe { chain.push(self, shape, band, walk) }
    }
}

impl<S: Source> Fill<S::Item> for S {
    unsafe fn fill(&self, rect: Rect, out: Strided<S::Item>, cx: Context) {
        // SAFETY: a source becomes a `Fill` only inside its own evaluation, so it is live and
        // prepared. The caller meets the rest.
        unsafe { self.write(rect, out, cx) }
    }
}

#[inline(always)]
fn plain_operand<S: Source>(source: &S, band: Band) -> Operand<'_, S::Item> {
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
unsafe fn stage<S: Source>(
    source: &S,
    rect: Rect,
    arena: &mut Arena,
    cx: Context,
) -> Columns<S::Item> {
    let tile = arena.take_matrix::<S::Item>(rect.shape());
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
            arena: &mut $crate::memory::Arena,
            cx: Context,
        ) -> Self::Reader {
            // SAFETY: the duties are the same.
            unsafe { $crate::source::stage(self, rect, arena, cx) }
        }
    };
}
use always_staged;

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
