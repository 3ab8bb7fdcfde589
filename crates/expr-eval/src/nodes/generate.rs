//! Entries that are a function of their index.

use expr_core::node::Generate;
use expr_core::op::Nullary;
use expr_storage::{Rect, Shape, Strided, Window};

use super::eval::{Eval, remap_by_node};
use super::lent::Lent;
use crate::loops::run::fill;
use crate::plan::{Demand, Root};
use crate::runtime::{Arena, Context};
use crate::source::{Entries, Reader, Source, Walk};

/// A function, seen through a window. It is its own reader.
pub struct Generated<F: Nullary> {
    op: Lent<F>,
    window: Window,
}

impl<F: Nullary> Copy for Generated<F> {}

impl<F: Nullary> Clone for Generated<F> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<F: Nullary> Entries for Generated<F> {
    type Item = F::Out;
    const CHEAP: bool = true;

    #[inline(always)]
    fn is_one_run(&self, _rows: usize) -> bool {
        F::UNIFORM
    }

    #[inline(always)]
    unsafe fn entry(&self, i: usize, j: usize) -> F::Out {
        let (i, j) = self.window.at(i, j);
        // SAFETY: the node is live.
        unsafe { self.op.get() }.apply(i, j)
    }
}

impl<F: Nullary> Reader for Generated<F> {
    type Item = F::Out;
    const REPEATABLE: bool = F::IS_PLAIN;

    #[inline(always)]
    unsafe fn read(&self, i: usize, j: usize) -> F::Out {
        // SAFETY: the node is live, and no memory is read.
        unsafe { self.entry(i, j) }
    }

    #[inline(always)]
    fn is_linear(&self, _rows: usize) -> bool {
        F::UNIFORM
    }

    #[inline(always)]
    fn from(&self, i: usize, j: usize) -> Self {
        Self { window: self.window.through(Window::block(Rect::new(i, j, 0, 0))), ..*self }
    }
}

impl<F: Nullary> Source for Generated<F> {
    type Reader = Self;
    const ROOT: Root = Root::Entrywise;
    const IS_FUSED: bool = true;
    const LEAVES: usize = 1;

    #[inline(always)]
    fn demand(&self, _shape: Shape) -> Demand {
        Demand::NONE
    }

    #[inline(always)]
    unsafe fn reader<const STAGE: bool>(&self, rect: Rect, _: &mut Arena, _: Context) -> Self {
        Self { op: self.op, window: self.window.through(Window::block(rect)) }
    }

    #[inline]
    unsafe fn write(&self, rect: Rect, out: Strided<F::Out>, cx: Context) {
        // SAFETY: the duties are the same.
        unsafe { fill(self, rect, out, cx) }
    }

    #[inline(always)]
    unsafe fn walk(&self, _walk: &mut Walk<'_>) {}
}

impl<F: Nullary> Eval for Generate<F> {
    type Direct = Generated<F>;
    type Source = Generated<F>;
    remap_by_node!();

    #[inline(always)]
    unsafe fn direct(&self) -> Generated<F> {
        Generated { op: Lent::new(&self.op), window: Window::whole(self.shape) }
    }

    #[inline(always)]
    unsafe fn lower(&self, window: Window, _repeated: bool) -> Generated<F> {
        Generated { op: Lent::new(&self.op), window }
    }
}
