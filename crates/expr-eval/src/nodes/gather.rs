//! Entries found through a map of indices.

use expr_core::index_map::IndexMap;
use expr_core::node::Gather;
use expr_storage::{Rect, Shape, Strided, Window};

use super::eval::{Eval, remap_by_node};
use crate::plan::Demand;
use crate::runtime::Context;
use crate::source::{Entries, Source, Walk, always_staged, write_entries};

/// Shorter runs than this are faster entry by entry.
const LEAST_RUN: usize = 8;

/// A map over entries or a source, seen through a window.
pub struct Gathered<M, A> {
    window: Window,
    map: M,
    inner_shape: Shape,
    inner: A,
}

impl<M: IndexMap, A: Entries> Entries for Gathered<M, A> {
    type Item = A::Item;

    #[inline(always)]
    unsafe fn entry(&self, i: usize, j: usize) -> A::Item {
        let (i, j) = self.window.at(i, j);
        let (i, j) = self.map.at(i, j, self.inner_shape);
        // SAFETY: a checked map stays inside the inner shape.
        unsafe { self.inner.entry(i, j) }
    }
}

impl<M: IndexMap, A: Source> Source for Gathered<M, A> {
    always_staged!();

    #[inline(always)]
    fn demand(&self, _shape: Shape) -> Demand {
        Demand::tile::<A::Item>()
    }

    unsafe fn write(&self, rect: Rect, out: Strided<A::Item>, cx: Context) {
        let steps_down = self.window.row.per_row == 1 && self.window.col.per_row == 0;
        let steps_across = self.window.row.per_col == 0 && self.window.col.per_col == 1;
        if steps_down
            && steps_across
            && self.map.keeps_columns()
            && self.inner.demand(self.inner_shape).depth > 0
        {
            // Rows that are picked from a product are computed whole, not one entry at a time.
            for i in 0..rect.rows {
                let (row, col) = self.window.at(rect.row + i, rect.col);
                let (row, col) = self.map.at(row, col, self.inner_shape);
                // SAFETY: the map keeps the columns, so the row is in range.
                unsafe { self.inner.write(Rect::new(row, col, 1, rect.cols), out.from(i, 0), cx) };
            }
            return;
        }
        if !steps_down || rect.rows < LEAST_RUN {
            // SAFETY: the duties are the same.
            return unsafe { write_entries(self, rect, out) };
        }
        for j in 0..rect.cols {
            let mut i = 0;
            while i < rect.rows {
                let (row, col) = self.window.at(rect.row + i, rect.col + j);
                let run = self.map.run(row, col, self.inner_shape).min(rect.rows - i);
                let repeats = self.map.repeats(row, self.inner_shape).min(rect.rows - i);
                let (row, col) = self.map.at(row, col, self.inner_shape);
                let part = Rect::new(row, col, run, 1);
                // SAFETY: a run of a checked map stays inside the inner shape, and this one ends
                // inside the rectangle.
                unsafe {
                    if run == 1 {
                        let (value, first) = (self.inner.entry(row, col), out.at(i, j));
                        (0..repeats).for_each(|k| first.add(k).write(value));
                    } else if run < LEAST_RUN {
                        write_entries(&self.inner, part, out.from(i, j));
                    } else {
                        self.inner.write(part, out.from(i, j), cx);
                    }
                }
                i += if run == 1 { repeats } else { run };
            }
        }
    }

    #[inline]
    unsafe fn walk(&self, walk: &mut Walk<'_>) {
        // SAFETY: the duties are the same.
        walk.displaced(|walk| unsafe { self.inner.walk(walk) });
    }
}

impl<M: IndexMap, A: Eval> Eval for Gather<M, A> {
    type Direct = Gathered<M, A::Direct>;
    type Source = Gathered<M, A::Source>;
    remap_by_node!();

    #[inline(always)]
    unsafe fn direct(&self) -> Self::Direct {
        let inner_shape = self.inner.shape();
        let window = Window::whole(self.map.shape(inner_shape));
        // SAFETY: the duties are the same.
        Gathered { window, map: self.map, inner_shape, inner: unsafe { self.inner.direct() } }
    }

    #[inline(always)]
    unsafe fn lower(&self, window: Window, repeated: bool) -> Self::Source {
        let inner_shape = self.inner.shape();
        // Picking a few entries of a product beats forming it. Picking most of them does not.
        let few = M::SELECTS && window.shape.len() <= inner_shape.len() / 8;
        let repeated = repeated || window.repeats() || !few;
        // SAFETY: the duties are the same.
        let inner = unsafe { self.inner.lower(Window::whole(inner_shape), repeated) };
        Gathered { window, map: self.map, inner_shape, inner }
    }
}
