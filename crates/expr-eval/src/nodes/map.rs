//! A function of each entry, and how a scalar factor moves into a product.

use core::marker::PhantomData;

use expr_core::index_map::Pack;
use expr_core::node::Map;
use expr_core::op::{Op, Role, Unary};
use expr_core::{Band, Node};
use expr_storage::{Entry, Rect, Shape, Strided, ViewMut, Window};

use super::alpha::is_moderate;
use super::eval::{Eval, remap_by_node};
use super::inline::{self, Outcome};
use super::lent::Lent;
use super::sparse_product::Request;
use crate::kernels::gemm::Operand;
use crate::kernels::scaled::map_in_place;
use crate::kernels::square::{Square, group};
use crate::loops::formula::{Apply, scalars_of_entry, scale_of};
use crate::loops::run::fill;
use crate::plan::formula::{self, Algebra, Erased, Function, Graph, Ref, Term, Turn};
use crate::plan::{Demand, Pattern, Root, ShortSum};
use crate::runtime::{Arena, Context};
use crate::simd::Isa;
use crate::source::{Entries, Reader, Source, Walk, assert_same, plain_operand, same, whole_term};

/// A function over entries, a source or a reader.
pub struct Mapped<T, F: Op, A> {
    op: Lent<F>,
    inner: A,
    item: PhantomData<T>,
}

impl<T, F: Op, A: Copy> Copy for Mapped<T, F, A> {}

impl<T, F: Op, A: Copy> Clone for Mapped<T, F, A> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Entry, F: Unary<A::Item, Out = T>, A: Entries> Mapped<T, F, A> {
    /// Whether the function can be replaced by a factor with no change in rounding.
    const MULTIPLIES: bool = matches!(F::ROLE, Role::Times | Role::Identity);

    /// The function's factor, if it is one that may be moved across a product.
    #[inline(always)]
    fn movable(&self) -> Option<T> {
        self.op.plain()?.factor().filter(|&factor| is_moderate(factor))
    }

    /// `alpha` with the function applied, which for these roles multiplies it by the factor.
    #[inline(always)]
    fn scale(&self, alpha: T) -> T {
        match self.op.plain() {
            Some(op) => op.apply(same(alpha)),
            None => unreachable!("a closure has no factor"),
        }
    }
}

impl<T: Entry, F: Unary<A::Item, Out = T>, A: Entries> Entries for Mapped<T, F, A> {
    type Item = T;
    const CHEAP: bool = A::CHEAP;

    #[inline(always)]
    fn is_one_run(&self, rows: usize) -> bool {
        self.inner.is_one_run(rows)
    }

    #[inline(always)]
    unsafe fn entry(&self, i: usize, j: usize) -> T {
        // SAFETY: the duties are the same.
        unsafe { self.op.get().apply(self.inner.entry(i, j)) }
    }

    #[inline(always)]
    fn stored(&self) -> Option<Strided<T>> {
        if const { !matches!(F::ROLE, Role::Identity) } {
            return None;
        }
        assert_same::<A::Item, T>();
        self.inner.stored().map(Strided::cast)
    }
}

impl<T: Entry, F: Unary<A::Item, Out = T>, A: Reader> Reader for Mapped<T, F, A> {
    type Item = T;
    const REPEATABLE: bool = F::IS_PLAIN && A::REPEATABLE;

    #[inline(always)]
    unsafe fn read(&self, i: usize, j: usize) -> T {
        // SAFETY: the duties are the same.
        unsafe { self.op.get().apply(self.inner.read(i, j)) }
    }

    #[inline(always)]
    fn is_linear(&self, rows: usize) -> bool {
        self.inner.is_linear(rows)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn from(&self, i: usize, j: usize) -> Self {
        Self { inner: self.inner.from(i, j), ..*self }
    }

    #[inline(always)]
    fn trailing(&self, out: usize) -> isize {
        self.inner.trailing(out)
    }

    #[inline(always)]
    fn prefetch(&self, i: usize, j: usize) {
        self.inner.prefetch(i, j);
    }
}

impl<T: Entry, F: Unary<A::Item, Out = T>, A: Source> Source for Mapped<T, F, A> {
    type Reader = Mapped<T, F, A::Reader>;
    const ALGEBRA: Algebra = A::ALGEBRA
        .opaque()
        .linear_if(A::ALGEBRA.is_linear && (F::CONJUGATES || !matches!(F::ROLE, Role::Opaque)));
    const PRODUCT_SUM: bool = Self::MULTIPLIES && A::PRODUCT_SUM;
    const ROOT: Root = Root::Entrywise;
    const IS_FUSED: bool = A::IS_FUSED;
    const LEAVES: usize = A::LEAVES;

    #[inline(always)]
    fn pattern(&self) -> Pattern {
        self.inner.pattern()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn advance(&mut self, i: usize, j: usize) {
        self.inner.advance(i, j);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn group<const N: usize>(&self, pattern: Pattern) -> [T; N] {
        // SAFETY: the duties are the same.
        let (op, inner) = unsafe { (self.op.get(), self.inner.group::<N>(pattern)) };
        group(
            #[inline(always)]
            |k| op.apply(inner[k]),
        )
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn square<I: Isa>(&self) -> Square<T> {
        // SAFETY: the duties are the same.
        let (op, inner) = unsafe { (self.op.get(), self.inner.square::<I>()) };
        group(
            #[inline(always)]
            |k| op.apply(inner[k]),
        )
    }

    #[inline(always)]
    fn demand(&self, shape: Shape) -> Demand {
        self.inner.demand(shape)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn reader<const STAGE: bool>(
        &self,
        rect: Rect,
        arena: &mut Arena,
        cx: Context,
    ) -> Self::Reader {
        // SAFETY: the duties are the same.
        let inner = unsafe { self.inner.reader::<STAGE>(rect, arena, cx) };
        Mapped { op: self.op, inner, item: PhantomData }
    }

    #[inline]
    unsafe fn write(&self, rect: Rect, out: Strided<T>, cx: Context) {
        // SAFETY: the duties are the same.
        unsafe { fill(self, rect, out, cx) }
    }

    #[inline(always)]
    fn packed_reader(&self, pack: Pack) -> Option<Self::Reader> {
        Some(Mapped { op: self.op, inner: self.inner.packed_reader(pack)?, item: PhantomData })
    }

    #[inline]
    unsafe fn walk(&self, walk: &mut Walk<'_>) {
        // SAFETY: the duties are the same.
        unsafe { self.inner.walk(walk) }
    }

    #[inline(always)]
    fn is_product_sum(&self) -> bool {
        Self::PRODUCT_SUM && self.movable().is_some() && self.inner.is_product_sum()
    }

    #[inline(always)]
    unsafe fn accumulate(&self, rect: Rect, out: Strided<T>, alpha: T, add: bool, cx: Context) {
        // SAFETY: `same` checks that the entry types are one, and the duties are the same.
        unsafe { self.inner.accumulate(rect, out.cast(), same(self.scale(alpha)), add, cx) }
    }

    #[inline(always)]
    fn operand(&self, band: Band, alpha: &mut T) -> Operand<'_, T> {
        if const { Self::MULTIPLIES }
            && self.movable().is_some()
            && let Some(entries) = self.inner.stored()
        {
            // `scale` checks that the entry types are one.
            *alpha = self.scale(*alpha);
            return Operand { band, ..Operand::stored(entries.cast()) };
        }
        plain_operand(self, band)
    }

    unsafe fn express(&self, graph: &mut Graph<'_>, shape: Shape) -> Ref {
        // SAFETY: the duties are the same.
        let inner = unsafe { self.inner.express(graph, shape) };
        if const { matches!(F::ROLE, Role::Identity) } {
            return inner;
        }
        let (scalars, op) = (scalars_of_entry::<T>(), self.op.plain());
        let is_real_factor =
            || op.and_then(F::factor).and_then(scale_of).is_some_and(|scale| scale.im == 0.0);
        let is_complex = scalars.is_complex() || graph.scalars(inner).is_complex();
        let keeps_symmetry = F::IS_PLAIN && (!is_complex || is_real_factor());
        let role = formula::Role::Entrywise { keeps_symmetry, commutes: false };
        let band = if op.is_some_and(F::keeps_zeros) { graph.band(inner) } else { Band::DENSE };
        graph.function(Function::new(self.op.key(), role), &[inner], (shape, band), scalars)
    }

    unsafe fn term(&self, graph: &mut Graph<'_>, shape: Shape, as_factor: bool) -> Term {
        // SAFETY: the duties are the same.
        let inner = unsafe {
            if const { !(Self::MULTIPLIES || F::CONJUGATES || Self::ALGEBRA.is_linear) } {
                return whole_term(self, graph, shape);
            }
            self.inner.term(graph, shape, as_factor)
        };
        if const { F::CONJUGATES } {
            return inner.turned(Turn { t: false, conj: true });
        }
        // A quotient keeps its rounding unless it is a factor. Any scalar may meet a plain term of a sum.
        let scale = match (F::ROLE, as_factor) {
            (Role::Over, false) => None,
            (_, false) if !A::ALGEBRA.is_linear => self.op.plain().and_then(F::factor),
            _ => self.movable(),
        };
        match scale.and_then(scale_of) {
            Some(scale) => graph.scaled(inner, scale),
            None => graph.apply(inner, Erased::new::<&dyn Apply<T>>(self), self.op.key()),
        }
    }
}

impl<T: Entry, F: Unary<A::Item, Out = T>, A: Entries> Apply<T> for Mapped<T, F, A> {
    unsafe fn apply(&self, entries: Strided<T>, shape: Shape) {
        // SAFETY: the duties are the same.
        unsafe { map_in_place(entries, shape, |value| self.scale(value)) }
    }
}

/// The real number that `op` multiplies by, if that may be moved across a product.
#[inline(always)]
fn real_factor<T: Entry, U: Entry, F: Unary<U, Out = T>>(op: &F) -> Option<f64> {
    if const { !matches!(F::ROLE, Role::Times | Role::Identity) } {
        return None;
    }
    assert_same::<U, T>();
    let scale = scale_of(op.factor().filter(|&factor| is_moderate(factor))?)?;
    (scale.im == 0.0).then_some(scale.re)
}

impl<T: Entry, F: Unary<A::Item, Out = T>, A: Eval> Eval for Map<T, F, A> {
    type Direct = Mapped<T, F, A::Direct>;
    type Source = Mapped<T, F, A::Source>;
    remap_by_node!();

    #[inline(always)]
    fn list_terms(&self, scale: f64, sum: &mut ShortSum) -> Option<()> {
        self.inner.list_terms(scale * real_factor::<_, A::Item, F>(&self.op)?, sum)
    }

    #[inline(always)]
    fn list_factors(&self, sum: &mut ShortSum) -> Option<()> {
        sum.scale(real_factor::<_, A::Item, F>(&self.op)?);
        self.inner.list_factors(sum)
    }

    #[inline(always)]
    unsafe fn put_sparse_product(&self, to: Request) -> Option<()> {
        if const { !matches!(F::ROLE, Role::Times) } {
            return None;
        }
        assert_same::<A::Item, T>();
        // One scalar, and perhaps a sign, cannot overflow.
        let is_first = to.alpha.im == 0.0 && to.alpha.re.abs() == 1.0;
        let by = self.op.factor().filter(|&by| is_first && is_moderate(by)).and_then(scale_of)?;
        // SAFETY: the duties are the same, and so are the types.
        unsafe { self.inner.put_sparse_product(Request { alpha: to.alpha * by, ..to }) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn direct(&self, outcome: &Outcome) -> Self::Direct {
        // SAFETY: the duties are the same.
        let inner = unsafe { self.inner.direct(outcome) };
        Mapped { op: Lent::new(&self.op), inner, item: PhantomData }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn lower(&self, window: Window, repeated: bool) -> Self::Source {
        // SAFETY: the duties are the same.
        let inner = unsafe { self.inner.lower(window, repeated) };
        Mapped { op: Lent::new(&self.op), inner, item: PhantomData }
    }

    #[inline(always)]
    unsafe fn factor(&self, index: usize, slot: *mut T, outcome: &Outcome) -> (Strided<T>, Band) {
        // SAFETY: the entry types are checked to be one, and the chain is that of `inner`.
        unsafe {
            if const { Self::PROFILE.chain.len == 0 } {
                return inline::whole_factor(self, slot, outcome);
            }
            assert_same::<A::Item, T>();
            let (entries, band) = self.inner.factor(index, slot.cast(), outcome);
            (entries.cast(), band)
        }
    }

    #[inline(always)]
    unsafe fn solve(&self, index: usize, b: ViewMut<'_, T>, transposed: bool, outcome: &Outcome) {
        assert_same::<A::Item, T>();
        // SAFETY: the entry types are one, and the chain is that of `inner`.
        unsafe {
            self.inner.solve(
                index,
                ViewMut::from_raw(b.raw().cast(), b.shape()),
                transposed,
                outcome,
            )
        }
    }

    #[inline(always)]
    fn rescale(&self, value: T) -> T {
        if const { Self::PROFILE.chain.len == 0 } {
            return value;
        }
        self.op.apply(self.inner.rescale(same(value)))
    }
}
