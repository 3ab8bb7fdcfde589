//! Entries in memory.

use expr_storage::{Buffer, Dim, Entry, Order, Rect, Shape, SharedView, Strided, View, Window};

use super::Lowering;
use super::eval::{Eval, cheap_to_repeat, remap_by_node};
use super::inline::Outcome;
use crate::kernels::copy::copy;
use crate::kernels::square::{self, Square, group};
use crate::loops::formula::scalars_of_entry;
use crate::plan::formula::{Algebra, Graph, Ref, Term};
use crate::plan::{Demand, Pattern, Root};
use crate::runtime::{Arena, Context, LINE};
use crate::simd::{Isa, in_vectors, opaque_pointer};
use crate::source::{Columns, Entries, Source, Walk, stage};

/// Strided entries. With `SHARED`, they may be the destination of the `update` that reads them.
#[derive(Clone, Copy)]
pub struct Leaf<T, const SHARED: bool = false>(pub(crate) Strided<T>);

impl<T: Entry, const SHARED: bool> Entries for Leaf<T, SHARED> {
    type Item = T;
    const CHEAP: bool = true;

    #[inline(always)]
    fn is_one_run(&self, rows: usize) -> bool {
        self.0.col_stride == self.0.row_stride.wrapping_mul(rows as isize)
    }

    #[inline(always)]
    unsafe fn entry(&self, i: usize, j: usize) -> T {
        // SAFETY: an index in range is a valid entry (invariants 1 and 3).
        unsafe { *self.0.at(i, j) }
    }

    #[inline(always)]
    fn stored(&self) -> Option<Strided<T>> {
        Some(self.0)
    }
}

impl<T: Entry, const SHARED: bool> Source for Leaf<T, SHARED> {
    type Reader = Columns<T>;
    const ALGEBRA: Algebra = Algebra::LEAF;
    const ROOT: Root = Root::Stored;
    const IS_FUSED: bool = true;
    const LEAVES: usize = 1;

    #[inline(always)]
    fn pattern(&self) -> Pattern {
        match self.0.row_stride {
            0 => Pattern::REPEATED,
            1 => Pattern::ADJACENT,
            _ => Pattern::APART,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn advance(&mut self, i: usize, j: usize) {
        self.0.ptr = opaque_pointer(self.0.at(i, j));
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn group<const N: usize>(&self, pattern: Pattern) -> [T; N] {
        let Strided { ptr: first, row_stride: stride, .. } = self.0;
        // SAFETY: each entry is in range, and so valid (invariants 1 and 3).
        unsafe {
            let adjacent = || {
                group(
                    #[inline(always)]
                    |k| *first.add(k),
                )
            };
            // Without vectors in each branch, they would meet one entry at a time.
            let is_tested = pattern == Pattern::ANY && N > 1;
            if pattern == Pattern::ADJACENT {
                adjacent()
            } else if pattern == Pattern::REPEATED {
                [*first; N]
            } else if is_tested && stride == 1 {
                in_vectors(adjacent())
            } else if is_tested && stride == 0 {
                in_vectors([*first; N])
            } else {
                // A base for every four entries takes fewer registers than an address for each.
                let mut base = first;
                let values = group(
                    #[inline(always)]
                    |k| {
                        if k > 0 && k % 4 == 0 {
                            base = opaque_pointer(base.offset(4 * stride));
                        }
                        *base.offset(k as isize % 4 * stride)
                    },
                );
                if is_tested { in_vectors(values) } else { values }
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn square<I: Isa>(&self) -> Square<T> {
        // SAFETY: each entry is in range, and so valid (invariants 1 and 3).
        unsafe { square::load::<I, T>(self.0) }
    }

    #[inline(always)]
    fn demand(&self, shape: Shape) -> Demand {
        if self.0.has_columns(shape) {
            Demand::NONE
        } else {
            let across = self.0.row_stride != 0 && self.0.prefers_rows(shape);
            // Rows that lie a power of two apart compete for a share of the cache's sets.
            let bytes = self.0.row_stride.unsigned_abs().wrapping_mul(size_of::<T>());
            let crowding = 1 << (bytes | 4096).trailing_zeros().saturating_sub(LINE.ilog2());
            let lines = if across { shape.rows.min(1 << 16) * crowding } else { 0 };
            Demand { across, lines, ..Demand::tile::<T>() }
        }
    }

    #[inline(always)]
    unsafe fn reader<const STAGE: bool>(
        &self,
        rect: Rect,
        arena: &mut Arena,
        cx: Context,
    ) -> Columns<T> {
        if STAGE && !self.0.has_columns(rect.shape()) {
            // SAFETY: the duties are the same.
            return unsafe { stage(self, rect, arena, cx) };
        }
        Columns::new(self.0.from(rect.row, rect.col))
    }

    #[inline]
    unsafe fn write(&self, rect: Rect, out: Strided<T>, cx: Context) {
        // SAFETY: the rectangle is in range, and `out` is writable and apart from every operand.
        unsafe { copy(self.0.from(rect.row, rect.col), out, rect.shape(), cx.level) }
    }

    #[inline(always)]
    unsafe fn walk(&self, walk: &mut Walk<'_>) {
        if SHARED {
            walk.reads_destination(self.0.cast());
        }
        walk.reads(self.0.ptr.addr());
    }

    #[inline]
    unsafe fn express(&self, graph: &mut Graph<'_>, shape: Shape) -> Ref {
        // SAFETY: only a stack lowers an operand with a window that sticks out.
        unsafe { graph.stored(self.0.cast(), SHARED, shape, scalars_of_entry::<T>()) }
    }

    #[inline]
    unsafe fn term(&self, graph: &mut Graph<'_>, shape: Shape, _as_factor: bool) -> Term {
        // SAFETY: the duties are the same.
        unsafe { self.express(graph, shape).into() }
    }
}

impl<T: Entry> Eval for View<'_, T> {
    type Direct = Leaf<T>;
    type Source = Leaf<T>;
    type Remapped<K: Lowering> = Self;
    cheap_to_repeat!();
    const BORROWED: bool = true;

    #[inline(always)]
    fn remap<K: Lowering>(self, window: Window) -> Self {
        self.through(window)
    }

    #[inline(always)]
    fn as_view(&self) -> Option<View<'_, T>> {
        Some(*self)
    }

    #[inline(always)]
    unsafe fn direct(&self, _: &Outcome) -> Leaf<T> {
        Leaf(self.raw())
    }

    #[inline(always)]
    unsafe fn lower(&self, window: Window, _repeated: bool) -> Leaf<T> {
        Leaf(self.raw().through(window))
    }
}

impl<T: Entry, R: Dim, C: Dim, O: Order> Eval for Buffer<T, R, C, O> {
    type Direct = Leaf<T>;
    type Source = Leaf<T>;
    remap_by_node!(cheap_to_repeat);

    #[inline(always)]
    fn as_view(&self) -> Option<View<'_, T>> {
        Some(self.view())
    }

    #[inline(always)]
    unsafe fn direct(&self, _: &Outcome) -> Leaf<T> {
        Leaf(self.view().raw())
    }

    #[inline(always)]
    unsafe fn lower(&self, window: Window, _repeated: bool) -> Leaf<T> {
        Leaf(self.view().raw().through(window))
    }
}

impl<T: Entry> Eval for SharedView<'_, T> {
    type Direct = Leaf<T>;
    type Source = Leaf<T, true>;
    remap_by_node!(cheap_to_repeat);

    #[inline(always)]
    unsafe fn direct(&self, _: &Outcome) -> Leaf<T> {
        Leaf(self.raw())
    }

    #[inline(always)]
    unsafe fn lower(&self, window: Window, _repeated: bool) -> Leaf<T, true> {
        Leaf(self.raw().through(window))
    }
}

/// The inline form of a product or a fold is its value.
impl<T: Entry, R: Dim, C: Dim> Entries for Buffer<T, R, C> {
    type Item = T;

    #[inline(always)]
    unsafe fn entry(&self, i: usize, j: usize) -> T {
        // SAFETY: an index in range is a valid entry (invariants 1 and 3).
        unsafe { *self.view().raw().at(i, j) }
    }

    #[inline(always)]
    fn stored(&self) -> Option<Strided<T>> {
        Some(self.view().raw())
    }
}
