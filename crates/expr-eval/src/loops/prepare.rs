//! Computes what a source needs before it is read: its own temporaries, or the steps of the planner.

use expr_storage::Shape;

use super::formula;
use crate::kernels::combine::{Assign, Combine};
use crate::plan::Plan;
use crate::plan::formula::{Failure, Graph};
use crate::runtime::{Context, Home};
use crate::source::{Measured, Piece, Source, Walk};

/// Measures `source`, which must be live, unless only the planner can compute it. If the planner is to
/// do that, it gives `None`.
#[inline(always)]
pub(crate) unsafe fn measure<S: Source>(source: &S, cx: Context) -> Option<Measured> {
    if const { S::ALGEBRA.is_planned() } {
        return None;
    }
    // SAFETY: the duties are the same.
    unsafe {
        let found = Walk::measure(source, None, cx);
        // Trees of bounded sizes hold copies of their operands, which no address shows.
        let has_twins = || cx.home == Home::Stack || Walk::has_twins(source, cx);
        let is_planned =
            const { S::ALGEBRA.may_rewrite() } && found.work.wants_planner(S::ALGEBRA, has_twins);
        (!is_planned).then_some(found)
    }
}

/// Whether the planner, if it is asked at all, also writes the destination.
pub(crate) const fn planner_writes<M: Combine<S::Item>, S: Source>() -> bool {
    let is_linear = !M::IN_PLACE && (!M::READS || M::SKIPS_ZEROS);
    is_linear && S::ALGEBRA.is_linear && S::ALGEBRA.has_product
}

/// Calls `f` while `source`, of `shape`, is prepared. On a failure it is not called.
///
/// # Safety
///
/// The source must be live.
#[inline(always)]
pub(crate) unsafe fn prepare<S: Source, R>(
    source: &S,
    shape: Shape,
    cx: Context,
    f: impl FnOnce() -> R,
) -> Result<R, Failure> {
    // SAFETY: the duties are the same.
    unsafe { prepare_for::<Assign, S, R, false>((source, measure(source, cx)), shape, cx, f) }
}

/// [`prepare`], with its duties, given what [`measure`] has just found. With `ASSIGNS`, `f` combines the
/// source into a destination as `M` says, and the caller has seen to it if [`planner_writes`].
#[inline(always)]
pub(crate) unsafe fn prepare_for<M: Combine<S::Item>, S: Source, R, const ASSIGNS: bool>(
    (source, walk): (&S, Option<Measured>),
    shape: Shape,
    cx: Context,
    f: impl FnOnce() -> R,
) -> Result<R, Failure> {
    if const { !S::ALGEBRA.is_planned() } && walk.is_some_and(|walk| walk.bytes.is_none()) {
        return Ok(f());
    }
    let (mut f, mut result) = (Some(f), None);
    let finish: &mut dyn FnMut() = &mut || result = f.take().map(|f| f());
    // SAFETY: the duties are the same.
    unsafe {
        match walk {
            Some(Measured { bytes: Some(bytes), .. }) if const { !S::ALGEBRA.is_planned() } => {
                Walk::prepare(source, bytes, cx, finish)?
            }
            _ if const { S::ALGEBRA.may_rewrite() && !(ASSIGNS && planner_writes::<M, S>()) } => {
                by_planner((source, M::IN_PLACE), shape, (None, cx), &mut |_| finish())?
            }
            _ => {}
        }
    }
    Ok(result.expect("a source that is prepared is then read"))
}

/// Has the planner compute, or note, the costly nodes of a live `source`. An update keeps a symmetric
/// matrix exactly so, even at the price of a temporary.
#[inline]
unsafe fn by_planner<S: Source>(
    (source, is_update): (&S, bool),
    shape: Shape,
    how: (Option<&mut Plan>, Context),
    finish: &mut dyn FnMut(Option<&mut Plan>),
) -> Result<(), Failure> {
    let express = |graph: &mut Graph<'_>| {
        graph.spares_memory = !is_update;
        // SAFETY: the source is live and of that shape.
        unsafe { source.express(graph, shape) };
        None
    };
    // SAFETY: the source is live, and there is no destination.
    unsafe { formula::run(&S::ALGEBRA, &express, how, finish) }
}

/// Notes what preparing and reading `source` takes, given whether [`measure`] left it to the planner.
/// `route` notes its loop, and says how its first rectangle is written. The source must be live.
pub(crate) unsafe fn describe<M: Combine<S::Item>, S: Source>(
    (source, is_planned): (&S, bool),
    shape: Shape,
    (plan, cx): (&mut Plan, Context),
    route: &dyn Fn(&mut Plan) -> Option<Piece>,
) -> Result<(), Failure> {
    // SAFETY: the duties are the same, and no entry is computed.
    unsafe {
        if const { S::ALGEBRA.may_rewrite() } && is_planned {
            by_planner((source, M::IN_PLACE), shape, (Some(plan), cx), &mut |plan| {
                _ = plan.map(route)
            })?;
        } else if const { !S::ALGEBRA.is_planned() } {
            let piece = route(plan);
            Walk::describe(source, piece, plan, cx);
        }
    }
    Ok(())
}
