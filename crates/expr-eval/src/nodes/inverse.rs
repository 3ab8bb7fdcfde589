//! The inverse. The planner turns it into solves, so it never computes an entry itself.

use core::marker::PhantomData;

use expr_core::node::Inverse;
use expr_core::{Band, Node};
use expr_storage::{Buffer, Dim, Scalar, Shape, View, ViewMut, Window};

use super::eval::{Eval, remap_by_node};
use super::inline::{self, Outcome};
use super::once::{Costly, Once};
use crate::loops::formula::scalars_of_scalar;
use crate::plan::formula::{Algebra, Erased, Graph, Inverter, Term, WithFactors};
use crate::source::{Source, Walk};

/// What a window shows of the inverse of a square source.
pub struct Inverted<D, S, A> {
    inner: A,
    side: usize,
    band: Band,
    window: Window,
    solvers: PhantomData<(D, S)>,
}

impl<D, S: Inverter<A::Item, D>, A: Source<Item: Scalar>> Costly for Inverted<D, S, A> {
    type Item = A::Item;
    const ALGEBRA: Algebra = Algebra {
        has_inverse: true,
        ..A::ALGEBRA.opaque().multiplied(<A::Item as Scalar>::KIND.class().is_float(), true)
    };

    #[inline(always)]
    fn depth(&self) -> usize {
        self.side
    }

    unsafe fn walk(&self, walk: &mut Walk<'_>) {
        // SAFETY: the duties are the same.
        walk.rewritten(true, |walk| unsafe { self.inner.walk(walk) });
    }

    unsafe fn term(&self, graph: &mut Graph<'_>, _shape: Shape, _as_factor: bool) -> Term {
        // SAFETY: the duties are the same, and the operand was lowered whole.
        let matrix = unsafe { self.inner.term(graph, Shape::new(self.side, self.side), false) };
        graph.narrow(matrix.value, self.band);
        let solver = Erased::new::<WithFactors<A::Item>>(S::with_factors);
        graph.inverse((matrix, solver), self.window, scalars_of_scalar::<A::Item>())
    }
}

/// Lends `f` the entries of the operand of an inverse.
///
/// # Safety
///
/// The gate must have passed, and the inverse must be `inline`.
#[inline(always)]
unsafe fn with_operand<D: Dim, A: Eval<Item: Scalar>>(
    inner: &A,
    outcome: &Outcome,
    f: impl FnOnce(View<'_, A::Item>),
) {
    let mut slot = inline::vacant::<A::Item, D, D>();
    // SAFETY: the operand has the shape of the slot, and is there or where it lies once this returns.
    unsafe {
        let entries = inner.direct(outcome);
        f(View::from_raw(inline::in_memory(&entries, &mut slot, |_| true), slot.shape()))
    }
}

impl<D: Dim, S: Inverter<A::Item, D>, A: Eval<Item: Scalar>> Eval for Inverse<D, S, A> {
    type Direct = Buffer<A::Item, D, D>;
    type Source = Once<Inverted<D, S, A::Source>>;
    remap_by_node!(cheap_to_repeat);

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn direct(&self, outcome: &Outcome) -> Self::Direct {
        let mut out = inline::vacant().fill_with(|_, _| num_traits::zero());
        // SAFETY: the duties are the same.
        unsafe {
            with_operand::<D, A>(
                &self.inner,
                outcome,
                #[inline(always)]
                |a| outcome.record(S::invert_inline(a, self.inner.band(), out.view_mut())),
            )
        };
        out
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn solve(
        &self,
        _index: usize,
        b: ViewMut<'_, A::Item>,
        transposed: bool,
        outcome: &Outcome,
    ) {
        let band = self.inner.band();
        // SAFETY: the duties are the same.
        unsafe {
            with_operand::<D, A>(
                &self.inner,
                outcome,
                #[inline(always)]
                |a| {
                    let (a, band) = if transposed { (a.t(), band.t()) } else { (a, band) };
                    outcome.record(S::solve_inline(a, band, b))
                },
            )
        }
    }

    #[inline]
    unsafe fn lower(&self, window: Window, repeated: bool) -> Self::Source {
        let shape = self.shape();
        Once::new(shape, window, repeated, |window| Inverted {
            // SAFETY: the gate has checked the operand.
            inner: unsafe { self.inner.lower(Window::whole(shape), false) },
            side: shape.rows,
            band: self.inner.band(),
            window,
            solvers: PhantomData,
        })
    }
}
