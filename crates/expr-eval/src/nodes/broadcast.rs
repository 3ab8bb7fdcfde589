//! A function under a broadcast, which is computed once for each of its own entries.
//!
//! The entries are computed ahead into working memory, and read from there. An entrywise tree must
//! not allocate, so a vector that is too long for the stack asks for the assignment to be cut into
//! bands. Where that cannot be done, each tile computes its own part once.

use core::cell::Cell;
use core::mem::MaybeUninit;

use expr_storage::{Entry, Rect, Shape, Strided, Window};

use super::Eval;
use super::distinct::Distinct;
use super::leaf::Leaf;
use crate::kernels::square::Square;
use crate::plan::formula::{Algebra, Bound, Graph, Ref};
use crate::plan::{Demand, Note, Pattern};
use crate::runtime::{Arena, Context, TILE_BYTES};
use crate::simd::Isa;
use crate::source::{Columns, Entries, Source, Walk, stage};

/// The general form of a vector that is shown many times.
pub struct Broadcast<S: Source> {
    /// The distinct entries.
    inner: S,
    /// Leads from an outer index to one of `inner`. Its steps are 0 or 1.
    place: Window,
    /// The shape of `inner`.
    shape: Shape,
    repeats: bool,
    /// Whether `inner` holds a product or a fold, which must never be computed twice.
    is_costly: bool,
    bound: Cell<Bound>,
}

impl<S: Source> Broadcast<S> {
    /// The most entries that are kept on the stack.
    const SHORT: usize =
        TILE_BYTES / 2 / if size_of::<S::Item>() > 0 { size_of::<S::Item>() } else { 1 };

    /// Lowers `node`, with the duties of [`Eval::lower`].
    #[inline(always)]
    pub(super) unsafe fn new<N: Eval<Source = S>>(
        node: &N,
        window: Window,
        repeated: bool,
    ) -> Self {
        let Distinct { inner, place, repeats } = Distinct::of(window, node.shape());
        Self {
            // SAFETY: the duties are the same.
            inner: unsafe { node.lower(inner, repeated && !repeats) },
            place,
            shape: inner.shape,
            repeats: repeats && !inner.shape.is_empty(),
            is_costly: N::PROFILE.costly,
            bound: Cell::new(Bound::Own),
        }
    }

    #[inline(always)]
    fn kept(&self) -> Option<Leaf<S::Item>> {
        self.bound.get().kept().map(Leaf)
    }

    /// Whether the distinct entries are computed ahead.
    #[inline(always)]
    fn keeps(&self, has_heap: bool) -> bool {
        self.repeats && (self.shape.len() <= Self::SHORT || self.is_costly || has_heap)
    }
}

impl<S: Source> Entries for Broadcast<S> {
    type Item = S::Item;

    #[inline(always)]
    unsafe fn entry(&self, i: usize, j: usize) -> S::Item {
        let (row, col) = self.place.at(i, j);
        // SAFETY: an index in range shows an entry of `inner`, and the other duties are the same.
        unsafe {
            match self.kept() {
                Some(kept) => kept.entry(i, j),
                None => self.inner.entry(row, col),
            }
        }
    }

    #[inline(always)]
    fn stored(&self) -> Option<Strided<S::Item>> {
        self.kept().map(|kept| kept.0)
    }
}

impl<S: Source> Source for Broadcast<S> {
    type Reader = Columns<S::Item>;
    const ALGEBRA: Algebra = S::ALGEBRA.opaque();
    const IS_FUSED: bool = true;
    /// What is kept is one leaf, and the demand for anything else rules out reading in place.
    const LEAVES: usize = 1;

    #[inline(always)]
    fn pattern(&self) -> Pattern {
        self.kept().map_or(Pattern::ANY, |kept| kept.pattern())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn advance(&mut self, i: usize, j: usize) {
        let mut kept = self.kept().expect("only what is kept is read in place");
        kept.advance(i, j);
        self.bound.set(Bound::Kept(kept.0.cast()));
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn group<const N: usize>(&self, pattern: Pattern) -> [S::Item; N] {
        let kept = self.kept().expect("only what is kept is read in place");
        // SAFETY: the duties are the same, and the pattern is that of the kept entries.
        unsafe { kept.group(pattern) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn square<I: Isa>(&self) -> Square<S::Item> {
        let kept = self.kept().expect("only what is kept is read in place");
        // SAFETY: the duties are the same.
        unsafe { kept.square::<I>() }
    }

    #[inline(always)]
    fn demand(&self, shape: Shape) -> Demand {
        match self.kept() {
            Some(kept) => kept.demand(shape),
            // Tiles that are wide as well as tall compute each entry for many uses.
            None => Demand {
                across: self.repeats,
                lines: Demand::NEVER_IN_PLACE,
                ..self.inner.demand(self.shape).staged_as::<S::Item>()
            },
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

    unsafe fn write(&self, rect: Rect, out: Strided<S::Item>, cx: Context) {
        if let Some(kept) = self.kept() {
            // SAFETY: the duties are the same.
            return unsafe { kept.write(rect, out, cx) };
        }
        let (row, col) = self.place.at(rect.row, rect.col);
        let rows = if self.place.follows_rows() { rect.rows } else { 1 };
        let cols = if self.place.follows_cols() { rect.cols } else { 1 };
        // SAFETY: those are the entries of `inner` that the rectangle shows. They go to its corner,
        // from which the rest of it is filled.
        unsafe {
            self.inner.write(Rect::new(row, col, rows, cols), out, cx);
            repeat(out, Shape::new(rows, cols), rect.shape());
        }
    }

    #[inline]
    unsafe fn walk(&self, walk: &mut Walk<'_>) {
        let (shape, is_short) = (self.shape, self.shape.len() <= Self::SHORT);
        let keeps = self.keeps(walk.has_heap());
        // SAFETY: the source is live.
        let inner =
            |walk: &mut Walk<'_>| walk.within(None, |walk| unsafe { self.inner.walk(walk) });
        // Bands are written one after another, so only a tree that has none reads wholly ahead.
        if keeps && self.is_costly {
            walk.ahead(inner)
        } else {
            walk.displaced(inner)
        }
        if keeps {
            // SAFETY: walking `inner` has prepared it, and it is written to a fresh temporary.
            let write = |rect, out, cx| unsafe { self.inner.write(rect, out, cx) };
            let note = |on_stack| match is_short && !self.is_costly {
                true => Note::Broadcast { len: shape.len(), is_kept: true },
                false => Note::temporary::<S::Item>(shape, on_stack, "is read more than once"),
            };
            // SAFETY: `write` holds only this source.
            let kept = unsafe { walk.temporary(shape, 0, note, &write) };
            self.bound.set(Bound::Kept(kept.through(self.place).cast()));
        } else if self.repeats {
            walk.note(|| Note::Broadcast { len: shape.len(), is_kept: false });
            let side = if shape.rows > 1 { &mut walk.band.rows } else { &mut walk.band.cols };
            *side = Self::SHORT.clamp(1, *side);
        }
    }

    unsafe fn express(&self, graph: &mut Graph<'_>, shape: Shape) -> Ref {
        // SAFETY: the duties are the same, and `inner` was lowered to entries that its node has.
        let inner = unsafe {
            if self.keeps(!graph.is_bounded) {
                let term = self.inner.term(graph, self.shape, false);
                graph.bind(&self.bound, term, self.place, true);
                graph.value_of(term)
            } else {
                self.inner.express(graph, self.shape)
            }
        };
        graph.shown(inner, Window { shape, ..self.place })
    }
}

/// Fills `shape` of `out` from its `corner`, each side of which is whole or 1.
///
/// # Safety
///
/// `out` must have adjacent rows and be valid to write over `shape`, with the corner initialised.
unsafe fn repeat<T: Entry>(out: Strided<T>, corner: Shape, shape: Shape) {
    // SAFETY: every index is inside `shape`, and a column is complete before it is copied.
    unsafe {
        for j in 0..corner.cols {
            let value = *out.at(0, j);
            (corner.rows..shape.rows).for_each(|i| out.at(0, j).add(i).write(value));
        }
        (corner.cols..shape.cols)
            .for_each(|j| out.at(0, j).copy_from_nonoverlapping(out.ptr, shape.rows));
    }
}

/// The longest vector that inline code can broadcast over two lines or more.
const INLINE_LEN: usize = 32;

/// The inline form of a vector that is shown many times.
///
/// The compiler merges repeated calls of built-in functions itself. Those of a closure can be seen,
/// so with `has_closure` each result is remembered.
pub struct Remembered<E: Entries> {
    inner: E,
    has_closure: bool,
    /// Bit `k` is set once `values[k]` holds entry `k`.
    known: Cell<u32>,
    values: [Cell<MaybeUninit<E::Item>>; INLINE_LEN],
}

impl<E: Entries> Remembered<E> {
    #[inline(always)]
    pub(super) fn new(inner: E, has_closure: bool) -> Self {
        Self {
            inner,
            has_closure,
            known: Cell::new(0),
            values: [const { Cell::new(MaybeUninit::uninit()) }; _],
        }
    }
}

impl<E: Entries> Entries for Remembered<E> {
    type Item = E::Item;

    #[inline(always)]
    unsafe fn entry(&self, i: usize, j: usize) -> E::Item {
        // One of the two indices of a vector is zero.
        let k = i + j;
        // SAFETY: the duties are the same, and a value is read only after its bit is set.
        unsafe {
            if !self.has_closure || k >= INLINE_LEN {
                return self.inner.entry(i, j);
            }
            if self.known.get() & 1 << k == 0 {
                self.values[k].set(MaybeUninit::new(self.inner.entry(i, j)));
                self.known.set(self.known.get() | 1 << k);
            }
            self.values[k].get().assume_init()
        }
    }

    #[inline(always)]
    fn stored(&self) -> Option<Strided<E::Item>> {
        self.inner.stored()
    }
}
