//! Functions with a vector kernel of their own, which runs over a tile while it is in cache.

use core::slice;

use expr_core::Band;
use expr_core::node::InPlace;
use expr_core::op::Key;
use expr_storage::{Field, Rect, Shape, Strided, Window};

use super::eval::{Eval, remap_by_node};
use super::inline::Outcome;
use crate::cpu::Level;
use crate::kernels::math::{Function, apply};
use crate::loops::formula::scalars_of_entry;
use crate::plan::formula::{self, Algebra, Graph, Ref, Role};
use crate::plan::{Demand, Tiling};
use crate::runtime::Context;
use crate::source::{Entries, Source, Walk, always_staged};

/// A kernel over entries or a source.
pub struct Applied<A> {
    function: Function,
    inner: A,
}

impl<A: Entries<Item: Field>> Entries for Applied<A> {
    type Item = A::Item;

    #[inline]
    unsafe fn entry(&self, i: usize, j: usize) -> A::Item {
        // SAFETY: the duties are the same.
        let mut value = [unsafe { self.inner.entry(i, j) }];
        apply(self.function, &mut value, Level::current());
        value[0]
    }
}

impl<A: Source<Item: Field>> Source for Applied<A> {
    always_staged!();
    const ALGEBRA: Algebra = A::ALGEBRA.opaque();

    #[inline(always)]
    fn demand(&self, shape: Shape) -> Demand {
        self.inner.demand(shape).staged_as::<A::Item>()
    }

    unsafe fn write(&self, rect: Rect, out: Strided<A::Item>, cx: Context) {
        Tiling::new(rect.shape(), self.demand(rect.shape()), cx).for_each(&mut |tile| {
            let out = out.from(tile.row, tile.col);
            let runs = if out.is_linear(tile.shape()) {
                Shape::new(tile.shape().len(), 1)
            } else {
                tile.shape()
            };
            // SAFETY: the tile is a part of `rect`. Its columns in `out` are adjacent entries that
            // nothing else is using, and `write` has just initialised them.
            unsafe {
                self.inner.write(tile.shifted(rect.row, rect.col), out, cx);
                for j in 0..runs.cols {
                    apply(
                        self.function,
                        slice::from_raw_parts_mut(out.at(0, j), runs.rows),
                        cx.level,
                    );
                }
            }
        });
    }

    #[inline]
    unsafe fn walk(&self, walk: &mut Walk<'_>) {
        // SAFETY: the duties are the same.
        unsafe { self.inner.walk(walk) }
    }

    unsafe fn express(&self, graph: &mut Graph<'_>, shape: Shape) -> Ref {
        // SAFETY: the duties are the same.
        let inner = unsafe { self.inner.express(graph, shape) };
        let key = Key::new::<Function>([self.function as u64, 0, 0, 0]);
        let function = formula::Function::new(
            Some(key),
            Role::Entrywise { keeps_symmetry: true, commutes: false },
        );
        graph.function(function, &[inner], (shape, Band::DENSE), scalars_of_entry::<A::Item>())
    }
}

impl<A: Eval<Item: Field>> Eval for InPlace<Function, A> {
    type Direct = Applied<A::Direct>;
    type Source = Applied<A::Source>;
    remap_by_node!();

    #[inline(always)]
    unsafe fn direct(&self, outcome: &Outcome) -> Self::Direct {
        // SAFETY: the duties are the same.
        Applied { function: self.function, inner: unsafe { self.inner.direct(outcome) } }
    }

    #[inline(always)]
    unsafe fn lower(&self, window: Window, repeated: bool) -> Self::Source {
        // SAFETY: the duties are the same.
        Applied { function: self.function, inner: unsafe { self.inner.lower(window, repeated) } }
    }
}
