//! A function whose values may have been computed ahead. The function is staged, so that the loops
//! above it are the same for both.

use expr_core::node::Kept;
use expr_storage::{Entry, Rect, Shape, Strided, View, Window};

use super::eval::{Eval, remap_by_node};
use super::inline::Outcome;
use super::leaf::Leaf;
use crate::plan::Demand;
use crate::plan::formula::{Algebra, Graph, Ref};
use crate::runtime::{Arena, Context};
use crate::source::{Columns, Entries, Source, Walk, stage};

macro_rules! either {
    ($kept:expr, |$side:ident| $body:expr) => {
        match $kept {
            Kept::Stored($side) => $body,
            Kept::Lazy($side) => $body,
        }
    };
}

impl<T: Entry, A: Entries<Item = T>> Entries for Kept<Leaf<T>, A> {
    type Item = T;

    #[inline]
    unsafe fn entry(&self, i: usize, j: usize) -> T {
        // SAFETY: the duties are the same.
        unsafe { either!(self, |side| side.entry(i, j)) }
    }
}

impl<T: Entry, A: Source<Item = T>> Source for Kept<Leaf<T>, A> {
    type Reader = Columns<T>;
    const ALGEBRA: Algebra = A::ALGEBRA.opaque();

    #[inline(always)]
    fn demand(&self, shape: Shape) -> Demand {
        match self {
            Self::Stored(values) => values.demand(shape),
            Self::Lazy(function) => function.demand(shape).staged_as::<T>(),
        }
    }

    #[inline(always)]
    unsafe fn reader<const STAGE: bool>(
        &self,
        rect: Rect,
        arena: &mut Arena,
        cx: Context,
    ) -> Columns<T> {
        // SAFETY: the duties are the same, and the demand counts the function's tile.
        unsafe {
            match self {
                Self::Stored(values) => values.reader::<STAGE>(rect, arena, cx),
                Self::Lazy(function) => stage(function, rect, arena, cx),
            }
        }
    }

    #[inline]
    unsafe fn write(&self, rect: Rect, out: Strided<T>, cx: Context) {
        // SAFETY: the duties are the same.
        unsafe { either!(self, |side| side.write(rect, out, cx)) }
    }

    #[inline]
    unsafe fn walk(&self, walk: &mut Walk<'_>) {
        // SAFETY: the duties are the same.
        unsafe { either!(self, |side| side.walk(walk)) }
    }

    unsafe fn express(&self, graph: &mut Graph<'_>, shape: Shape) -> Ref {
        // SAFETY: the duties are the same.
        unsafe { either!(self, |side| side.express(graph, shape)) }
    }
}

impl<T: Entry, A: Eval<Item = T>> Eval for Kept<View<'_, T>, A> {
    type Direct = Kept<Leaf<T>, A::Direct>;
    type Source = Kept<Leaf<T>, A::Source>;
    remap_by_node!();

    unsafe fn direct(&self, _: &Outcome) -> Self::Direct {
        unreachable!("the profile rules out inline code")
    }

    #[inline(always)]
    unsafe fn lower(&self, window: Window, repeated: bool) -> Self::Source {
        // SAFETY: the duties are the same.
        unsafe {
            match self {
                Self::Stored(values) => Kept::Stored(values.lower(window, repeated)),
                Self::Lazy(function) => Kept::Lazy(function.lower(window, repeated)),
            }
        }
    }
}
