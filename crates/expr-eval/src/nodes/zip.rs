//! A function of two operands' entries.

use core::marker::PhantomData;

use expr_core::Band;
use expr_core::index_map::Pack;
use expr_core::node::Zip;
use expr_core::op::{Binary, Op};
use expr_storage::{Entry, Rect, Shape, Strided, Window};

use super::alpha::negated;
use super::eval::{Eval, remap_by_node};
use super::inline::Outcome;
use super::lent::Lent;
use super::sparse_product::{Request, put_sum};
use crate::kernels::square::{Square, group};
use crate::loops::formula::scalars_of_entry;
use crate::loops::run::fill;
use crate::plan::formula::{Algebra, Function, Graph, Ref, Role, Term};
use crate::plan::{Demand, Pattern, Root, ShortSum};
use crate::runtime::{Arena, Context};
use crate::simd::Isa;
use crate::source::{Entries, Reader, Source, Walk, assert_same, same, whole_term};

/// A function over two sets of entries, sources or readers.
pub struct Zipped<T, F: Op, A, B> {
    op: Lent<F>,
    left: A,
    right: B,
    item: PhantomData<T>,
}

impl<T, F: Op, A: Copy, B: Copy> Copy for Zipped<T, F, A, B> {}

impl<T, F: Op, A: Copy, B: Copy> Clone for Zipped<T, F, A, B> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Entry, F: Binary<A::Item, B::Item, Out = T>, A: Entries, B: Entries> Entries
    for Zipped<T, F, A, B>
{
    type Item = T;
    const CHEAP: bool = A::CHEAP && B::CHEAP;

    #[inline(always)]
    fn is_one_run(&self, rows: usize) -> bool {
        self.left.is_one_run(rows) & self.right.is_one_run(rows)
    }

    #[inline(always)]
    unsafe fn entry(&self, i: usize, j: usize) -> T {
        // SAFETY: the gate made the shapes equal, so the duties are the same.
        unsafe { self.op.get().apply(self.left.entry(i, j), self.right.entry(i, j)) }
    }
}

impl<T: Entry, F: Binary<A::Item, B::Item, Out = T>, A: Reader, B: Reader> Reader
    for Zipped<T, F, A, B>
{
    type Item = T;
    const REPEATABLE: bool = F::IS_PLAIN && A::REPEATABLE && B::REPEATABLE;

    #[inline(always)]
    unsafe fn read(&self, i: usize, j: usize) -> T {
        // SAFETY: both readers are for the same tile.
        unsafe { self.op.get().apply(self.left.read(i, j), self.right.read(i, j)) }
    }

    #[inline(always)]
    fn is_linear(&self, rows: usize) -> bool {
        self.left.is_linear(rows) & self.right.is_linear(rows)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn from(&self, i: usize, j: usize) -> Self {
        Self { left: self.left.from(i, j), right: self.right.from(i, j), ..*self }
    }

    #[inline(always)]
    fn trailing(&self, out: usize) -> isize {
        self.left.trailing(out) + self.right.trailing(out)
    }

    #[inline(always)]
    fn prefetch(&self, i: usize, j: usize) {
        self.left.prefetch(i, j);
        self.right.prefetch(i, j);
    }
}

impl<T: Entry, F: Binary<A::Item, B::Item, Out = T>, A: Source, B: Source> Source
    for Zipped<T, F, A, B>
{
    type Reader = Zipped<T, F, A::Reader, B::Reader>;
    const ALGEBRA: Algebra = A::ALGEBRA
        .and(B::ALGEBRA)
        .linear_if(F::SIGN != 0 && (A::ALGEBRA.is_linear || B::ALGEBRA.is_linear));
    const PRODUCT_SUM: bool = F::SIGN != 0 && A::PRODUCT_SUM && B::PRODUCT_SUM;
    const ROOT: Root = Root::Entrywise;
    const IS_FUSED: bool = A::IS_FUSED && B::IS_FUSED;
    const LEAVES: usize = A::LEAVES.saturating_add(B::LEAVES);

    #[inline(always)]
    fn pattern(&self) -> Pattern {
        self.left.pattern().join(A::LEAVES, self.right.pattern())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn advance(&mut self, i: usize, j: usize) {
        self.left.advance(i, j);
        self.right.advance(i, j);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn group<const N: usize>(&self, pattern: Pattern) -> [T; N] {
        let (left, right) = pattern.split(A::LEAVES);
        // SAFETY: the gate made the shapes equal, so the duties are the same.
        let (op, left, right) =
            unsafe { (self.op.get(), self.left.group::<N>(left), self.right.group::<N>(right)) };
        group(
            #[inline(always)]
            |k| op.apply(left[k], right[k]),
        )
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn square<I: Isa>(&self) -> Square<T> {
        // SAFETY: the gate made the shapes equal, so the duties are the same.
        let (op, left, right) =
            unsafe { (self.op.get(), self.left.square::<I>(), self.right.square::<I>()) };
        group(
            #[inline(always)]
            |k| op.apply(left[k], right[k]),
        )
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn demand(&self, shape: Shape) -> Demand {
        self.left.demand(shape).and(self.right.demand(shape))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn reader<const STAGE: bool>(
        &self,
        rect: Rect,
        arena: &mut Arena,
        cx: Context,
    ) -> Self::Reader {
        // SAFETY: the gate made the shapes equal, so the duties are the same.
        unsafe {
            Zipped {
                op: self.op,
                left: self.left.reader::<STAGE>(rect, arena, cx),
                right: self.right.reader::<STAGE>(rect, arena, cx),
                item: PhantomData,
            }
        }
    }

    #[inline]
    unsafe fn write(&self, rect: Rect, out: Strided<T>, cx: Context) {
        // SAFETY: the duties are the same.
        unsafe { fill(self, rect, out, cx) }
    }

    #[inline]
    fn packed_reader(&self, pack: Pack) -> Option<Self::Reader> {
        let (left, right) = (self.left.packed_reader(pack)?, self.right.packed_reader(pack)?);
        Some(Zipped { op: self.op, left, right, item: PhantomData })
    }

    #[inline]
    unsafe fn walk(&self, walk: &mut Walk<'_>) {
        // SAFETY: the duties are the same.
        unsafe {
            self.left.walk(walk);
            self.right.walk(walk);
        }
    }

    #[inline(always)]
    fn is_product_sum(&self) -> bool {
        (const { Self::PRODUCT_SUM }) && self.left.is_product_sum() && self.right.is_product_sum()
    }

    #[inline]
    unsafe fn accumulate(&self, rect: Rect, out: Strided<T>, alpha: T, add: bool, cx: Context) {
        let signed = if F::SIGN < 0 { negated(alpha) } else { alpha };
        // SAFETY: `same` checks that the entry types are one. The first call initialises `out`.
        unsafe {
            self.left.accumulate(rect, out.cast(), same(alpha), add, cx);
            self.right.accumulate(rect, out.cast(), same(signed), true, cx);
        }
    }

    unsafe fn express(&self, graph: &mut Graph<'_>, shape: Shape) -> Ref {
        // SAFETY: the duties are the same.
        let args = unsafe { [self.left.express(graph, shape), self.right.express(graph, shape)] };
        let (scalars, is_sum) = (scalars_of_entry::<T>(), F::SIGN != 0);
        let keeps_symmetry = is_sum
            || (F::IS_PLAIN && !scalars.is_complex() && !graph.scalars(args[0]).is_complex());
        let role = Role::Entrywise { keeps_symmetry, commutes: F::SIGN > 0 };
        let band = if is_sum { graph.band(args[0]).or(graph.band(args[1])) } else { Band::DENSE };
        graph.function(Function::new(self.op.key(), role), &args, (shape, band), scalars)
    }

    unsafe fn term(&self, graph: &mut Graph<'_>, shape: Shape, as_factor: bool) -> Term {
        // SAFETY: the duties are the same.
        let (left, right) = unsafe {
            if const { !Self::ALGEBRA.is_linear } {
                return whole_term(self, graph, shape);
            }
            (self.left.term(graph, shape, as_factor), self.right.term(graph, shape, as_factor))
        };
        graph.sum(left, Term { scale: right.scale * f64::from(F::SIGN), ..right })
    }
}

impl<T: Entry, F: Binary<A::Item, B::Item, Out = T>, A: Eval, B: Eval> Eval for Zip<T, F, A, B> {
    type Direct = Zipped<T, F, A::Direct, B::Direct>;
    type Source = Zipped<T, F, A::Source, B::Source>;
    remap_by_node!();

    #[inline(always)]
    fn list_terms(&self, scale: f64, sum: &mut ShortSum) -> Option<()> {
        if const { F::SIGN == 0 } {
            return None;
        }
        assert_same::<(A::Item, B::Item), (T, T)>();
        self.left.list_terms(scale, sum)?;
        self.right.list_terms(scale * f64::from(F::SIGN), sum)
    }

    #[inline(always)]
    unsafe fn put_sparse_product(&self, to: Request) -> Option<()> {
        if const { !Self::Source::ALGEBRA.is_linear } {
            return None;
        }
        // SAFETY: the duties are the same.
        unsafe { put_sum(&self.left, F::SIGN.into(), &self.right, to) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn direct(&self, outcome: &Outcome) -> Self::Direct {
        // SAFETY: the duties are the same.
        unsafe {
            Zipped {
                op: Lent::new(&self.op),
                left: self.left.direct(outcome),
                right: self.right.direct(outcome),
                item: PhantomData,
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn lower(&self, window: Window, repeated: bool) -> Self::Source {
        // SAFETY: the duties are the same.
        unsafe {
            Zipped {
                op: Lent::new(&self.op),
                left: self.left.lower(window, repeated),
                right: self.right.lower(window, repeated),
                item: PhantomData,
            }
        }
    }
}
