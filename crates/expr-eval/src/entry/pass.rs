//! The one path from a checked tree to its loop.
//!
//! An assignment and its `explain` both take this path, with the same arguments. They differ only at
//! its ends, where the one runs the value that was chosen and the other records it.

use core::marker::PhantomData;

use expr_storage::{Dim, Rect, Shape, Strided, Window};

use crate::kernels::combine::Combine;
use crate::loops::formula::{self, Destination};
use crate::loops::prepare::planner_writes;
use crate::loops::run::{by_pieces, choose_and_run};
use crate::loops::{contiguous, plain, prepare, short};
use crate::nodes::{Eval, Request, inline};
use crate::plan::formula::{Failure, Graph, Term};
use crate::plan::{
    Loop, Note, Part, Plan, Route, ShortSum, Target, calls_kernels, context, runs_inline,
    shortest_run,
};
use crate::runtime::trace::{Ran, record};
use crate::runtime::{Arena, Context, is_parallel, is_worth_sharing, share};
use crate::source::{Entries, Piece, Source, facts, form};

/// Whether an assignment may use threads. Only a tree that is `Sync` can ask for them.
pub struct Mode<N>(bool, PhantomData<fn(N) -> N>);

impl<N> Mode<N> {
    /// On the calling thread, unless that is inside `parallel`.
    pub const SERIAL: Self = Self(false, PhantomData);
}

impl<N: Sync> Mode<N> {
    /// In the caller's thread pool, if the work is large.
    pub const PARALLEL: Self = Self(true, PhantomData);
}

/// Where a destination came from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Memory {
    /// It was just allocated.
    Fresh,
    Existing,
}

/// What to do with the choices: [`Run`] them, or record them in a `&mut Plan`.
pub(super) trait Action<N> {
    const RUNS: bool;

    /// Whether threads may be used. See [`Context::threads`].
    fn threads(&self) -> bool;

    /// The plan, unless it `RUNS`.
    fn plan(&mut self) -> &mut Plan;
}

pub(super) struct Run<N>(pub Mode<N>);

impl<N> Action<N> for Run<N> {
    const RUNS: bool = true;

    #[inline(always)]
    fn threads(&self) -> bool {
        self.0.0 || is_parallel()
    }

    fn plan(&mut self) -> &mut Plan {
        unreachable!("a run keeps no plan")
    }
}

impl<N> Action<N> for &mut Plan {
    const RUNS: bool = false;

    fn threads(&self) -> bool {
        false
    }

    fn plan(&mut self) -> &mut Plan {
        self
    }
}

/// Combines `node` into `out`, or records how that would be done.
///
/// # Safety
///
/// The gate must have passed with `shape`, which `R` and `C` allow. If the action runs, `out` must
/// be valid to write over it, with distinct entries, and initialised if `M` reads it. Nothing else
/// may be using it, except that with `M::IN_PLACE` the tree may read it with no hazard.
#[inline(always)]
pub(super) unsafe fn pass<M: Combine<N::Item>, R: Dim, C: Dim, N: Eval, A: Action<N>>(
    node: N,
    shape: Shape,
    (out, memory): (Strided<N::Item>, Memory),
    mut action: A,
) -> Result<(), Failure> {
    // A small product of stored matrices is one call of a kernel, and needs no lowering.
    if const { calls_kernels::<N>() }
        && (M::alpha().is_some() || const { !M::READS && !M::IN_PLACE })
        && let Some(product) = node.as_direct_product(out, M::alpha(), M::READS)
        && !(action.threads() && is_worth_sharing(shape, product.depth()))
    {
        let cx = context::<N>();
        if const { A::RUNS } {
            record(Ran::Products, None);
            // SAFETY: the gate has matched the shapes, and `out` is apart from the operands.
            unsafe { product.run(cx) };
        } else {
            let (sizes, kernel) =
                ([shape.rows, product.depth(), shape.cols], product.describe(cx.level));
            action.plan().set_route(Route { how: Loop::Products, level: cx.level });
            action.plan().push(Note::Product {
                sizes,
                piece: None,
                kernel,
                part: Part::of(product.bands()),
            });
        }
        return Ok(());
    }
    // SAFETY: the duties are the same, and each branch checks what it needs beyond them.
    unsafe {
        if const { runs_inline::<R, C, N>() && !A::RUNS } {
            action.plan().set_inline();
            let (source, how) =
                (node.lower(Window::whole(shape), false), (action.plan(), context::<N>()));
            prepare::describe::<M, _>((&source, N::Source::ALGEBRA.is_nested), shape, how, &|_| {
                None
            })
        } else if const { runs_inline::<R, C, N>() && M::IN_PLACE } {
            inline::write_shared::<R, C, N>(&node, shape, out)
        } else if const { runs_inline::<R, C, N>() } {
            inline::write::<M, R, C, N>(&node, shape, out)
        } else if const { !N::Source::CHEAP } {
            if const { A::RUNS && N::PROFILE.costly && !M::IN_PLACE }
                && !action.threads()
                && node.put_folds::<M>(out)
            {
                return Ok(());
            }
            if const { N::Source::ALGEBRA.may_be_short() && !M::IN_PLACE }
                && as_short_sum::<M, N, A>(&node, shape, out, &mut action)
            {
                return Ok(());
            }
            in_general::<M, N, A>(&node, shape, (out, memory), action)
        } else {
            if !as_one_run::<M, N, A>(&node, shape, (out, memory), &mut action) {
                // Lowered here, the tree's windows are constants, and the tree stays in registers.
                let (window, out) = turned(shape, out, out.prefers_rows(shape));
                let source = node.lower(window, false);
                out_of_line::<M, N, A>(&source, window.shape, &(out, memory), action);
            }
            Ok(())
        }
    }
}

#[inline(always)]
fn target<M: Combine<N::Item>, N: Eval>(
    (out, memory): (Strided<N::Item>, Memory),
    len: usize,
) -> Target {
    match memory {
        Memory::Fresh => Target::fresh::<M, _>(out),
        Memory::Existing => Target::existing::<M, _>(out, len),
    }
}

/// Takes the planner's first test in the caller's code, and returns whether it gave one linear
/// loop. The duties are those of [`pass`].
#[inline(always)]
unsafe fn as_one_run<M: Combine<N::Item>, N: Eval, A: Action<N>>(
    node: &N,
    shape: Shape,
    (out, memory): (Strided<N::Item>, Memory),
    action: &mut A,
) -> bool {
    if shape.len() < const { shortest_run(size_of::<N::Item>()) }
        || (action.threads() && is_worth_sharing(shape, 0))
    {
        return false;
    }
    let (window, out) = turned(shape, out, out.row_stride != 1);
    let (whole, cx) = (Rect::whole(window.shape), context::<N>());
    // SAFETY: the gate has passed. A source with no demand has nothing to prepare, and the linear
    // route is chosen only for a run that is long enough, and so not empty.
    unsafe {
        let source = node.lower(window, false);
        let target = target::<M, N>((out, memory), shape.len());
        let Some(route @ Route { how: Loop::Linear, level }) =
            Route::in_cache(&facts(&source, whole, cx), &target, cx.level)
        else {
            return false;
        };
        if const { A::RUNS } {
            let reader = source.reader::<false>(whole, &mut { Arena::EMPTY }, cx);
            contiguous::linear::<M, _>(reader, shape.len(), out.ptr, level);
        } else {
            action.plan().set_route(route);
        }
    }
    true
}

/// Computes a short sum of small products term by term, and returns whether the tree was one. The
/// duties are those of [`pass`].
#[inline(always)]
unsafe fn as_short_sum<M: Combine<N::Item>, N: Eval, A: Action<N>>(
    node: &N,
    shape: Shape,
    out: Strided<N::Item>,
    action: &mut A,
) -> bool {
    let mut sum = ShortSum::new();
    let sign = M::alpha().and_then(formula::scale_of);
    if sign.and_then(|sign| node.list_terms(sign.re, &mut sum)).is_none() {
        return false;
    }
    let (plan, home) = ((!A::RUNS).then(|| action.plan()), context::<N>().home);
    let to = &mut short::Destination { shape, out: out.cast(), adds: M::READS, home, plan };
    // SAFETY: the gate has matched the shapes, and `out` is apart from operands that nothing writes.
    unsafe { short::write::<N::Item>(&sum, to) }
}

/// Keeps the rarer routes of a cheap source, which has nothing to prepare, out of the caller's code.
/// The duties are those of [`pass`], and the source must be live.
#[inline(never)]
unsafe fn out_of_line<M: Combine<N::Item>, N: Eval, A: Action<N>>(
    source: &N::Source,
    shape: Shape,
    &(out, memory): &(Strided<N::Item>, Memory),
    mut action: A,
) {
    if shape.is_empty() {
        return;
    } else if const { A::RUNS } && Route::is_tiny(const { form::<N::Source>() }, shape) {
        // SAFETY: the duties are the same.
        return unsafe { plain::write::<M, _>(source, Rect::whole(shape), out) };
    }
    let cx = Context { threads: action.threads(), ..context::<N>() };
    let target = target::<M, N>((out, memory), shape.len());
    // SAFETY: pieces are disjoint, a cheap source is only read, and the target was made for `M` and
    // these strides. There are threads only if the tree is `Sync`.
    unsafe {
        if const { !A::RUNS } {
            note_route(source, shape, &target, action.plan(), cx);
        } else if cx.threads {
            share(shape, 0, cx, &|rect| {
                choose_and_run::<M, _>(source, rect, out.from(rect.row, rect.col), &target, cx)
            })
        } else if Route::goes_by_pieces(const { form::<N::Source>() }, &target) {
            by_pieces::<M, _>(source, Rect::whole(shape), out, cx)
        } else {
            choose_and_run::<M, _>(source, Rect::whole(shape), out, &target, cx)
        }
    }
}

/// The window on all of a tree, and its destination. With `turns`, both are transposed.
#[inline(always)]
fn turned<T>(shape: Shape, out: Strided<T>, turns: bool) -> (Window, Strided<T>) {
    if turns { (Window::whole(shape).t(), out.t()) } else { (Window::whole(shape), out) }
}

/// The general branch of [`pass`], with its duties.
#[inline(never)]
unsafe fn in_general<M: Combine<N::Item>, N: Eval, A: Action<N>>(
    node: &N,
    shape: Shape,
    (out, memory): (Strided<N::Item>, Memory),
    mut action: A,
) -> Result<(), Failure> {
    if shape.is_empty() {
        return Ok(());
    }
    // Loops run down columns, so lower the transpose if the destination lies in rows. Product
    // kernels take any strides.
    let turns = out.prefers_rows(shape)
        && const {
            !(N::Source::PRODUCT_SUM
                || N::Source::ALGEBRA.is_planned() && planner_writes::<M, N::Source>())
        };
    let (whole, out) = turned(shape, out, turns);
    let cx = Context { threads: action.threads(), ..context::<N>() };
    let target = target::<M, N>((out, memory), shape.len());

    if const { N::Source::ALGEBRA.is_planned() && planner_writes::<M, N::Source>() } {
        if const { A::RUNS && N::Source::ALGEBRA.has_sparse }
            && let Some(alpha) = M::alpha().and_then(formula::scale_of)
            && let base = M::READS.then_some((out.cast(), 1.0.into()))
            // SAFETY: the duties are the same.
            && unsafe { node.put_sparse_product(Request { out: out.cast(), alpha, base, cx }) }.is_some()
        {
            record(Ran::Products, None);
            return Ok(());
        }
        // SAFETY: the duties are the same. Such a tree compiles none of the loops below.
        return unsafe { by_planner::<M, N, A>(&node.lower(whole, false), shape, out, action, cx) };
    }
    // There is one band, unless a broadcast is too long for the stack.
    let (mut band, mut size) = (Rect::whole(whole.shape), whole.shape);
    loop {
        // SAFETY: the gate has passed, and the band is a part of the tree.
        let source = unsafe { node.lower(whole.through(Window::block(band)), false) };
        // SAFETY: the source is live.
        let walk = unsafe { prepare::measure(&source, cx) };
        if const { planner_writes::<M, N::Source>() } && walk.is_none() {
            // SAFETY: the duties are the same, and there is one band.
            return unsafe { by_planner::<M, N, A>(&source, size, out, action, cx) };
        }
        let most = walk.map_or(size, |walk| walk.band);
        let most = Shape::new(size.rows.min(most.rows), size.cols.min(most.cols));
        // Bands would compute the temporaries of products again.
        if const { !N::PROFILE.costly } && most != size && (band.row, band.col) == (0, 0) {
            (band, size) = (Rect::whole(most), most);
            continue;
        }
        if const { !A::RUNS } {
            action.plan().band = (size != whole.shape).then(|| if turns { size.t() } else { size });
            // SAFETY: the source is live, and measured or bound before its route is asked for.
            return unsafe {
                let route = |plan: &mut Plan| note_route(&source, size, &target, plan, cx);
                prepare::describe::<M, _>(
                    (&source, walk.is_none()),
                    size,
                    (action.plan(), cx),
                    &route,
                )
            };
        }
        let out = out.from(band.row, band.col);
        // SAFETY: the source is prepared before this runs. Pieces are disjoint, a prepared source is
        // only read, and the target was made for `M` and these strides.
        let run = |rect: Rect| unsafe {
            choose_and_run::<M, _>(&source, rect, out.from(rect.row, rect.col), &target, cx)
        };
        // SAFETY: the walk has measured the source, and there are threads only if the tree is `Sync`.
        unsafe {
            prepare::prepare_for::<M, _, _, true>(
                (&source, walk),
                band.shape(),
                cx,
                #[inline(always)]
                || match cx.threads {
                    true => share(band.shape(), source.demand(band.shape()).depth, cx, &run),
                    false => run(Rect::whole(band.shape())),
                },
            )?
        };
        match band.next_tile(size, whole.shape) {
            Some(next) if const { !N::PROFILE.costly } => band = next,
            _ => return Ok(()),
        }
    }
}

/// Has the planner combine all of a live `source` into `out`. The duties are those of [`pass`].
#[inline]
unsafe fn by_planner<M: Combine<N::Item>, N: Eval, A: Action<N>>(
    source: &N::Source,
    shape: Shape,
    out: Strided<N::Item>,
    mut action: A,
    cx: Context,
) -> Result<(), Failure> {
    let sign = M::alpha().and_then(formula::scale_of).expect("the planner writes floats");
    let express = |graph: &mut Graph<'_>| {
        // SAFETY: the source is live, and is a whole tree.
        let term = unsafe { source.term(graph, shape, false) };
        Some((
            Term { scale: term.scale * sign.re, ..term },
            Destination { out: out.cast(), adds: M::READS },
        ))
    };
    let plan = if const { A::RUNS } {
        record(Ran::Products, None);
        None
    } else {
        action.plan().set_route(Route { how: Loop::Products, level: cx.level });
        Some(action.plan())
    };
    // SAFETY: the duties are the same.
    unsafe { formula::run(&N::Source::ALGEBRA, &express, (plan, cx), &mut |_| {}) }
}

/// Records the route that `choose_and_run` takes for all of `source`, which must be live and
/// measured, with a `shape` that is not empty. Returns how its first rectangle is written.
unsafe fn note_route<S: Source>(
    source: &S,
    shape: Shape,
    target: &Target,
    plan: &mut Plan,
    cx: Context,
) -> Option<Piece> {
    // SAFETY: the duties are the same.
    let route = Route::choose(&unsafe { facts(source, Rect::whole(shape), cx) }, target, cx);
    let piece = match route.how {
        Loop::Products => Some(Piece { shape, out: target.out }),
        Loop::OwnWay { .. } => Some(Piece { shape, out: Strided { row_stride: 1, ..target.out } }),
        Loop::Staged { tiling, .. } | Loop::Buffered { tiling } => {
            Some(Piece::columns(tiling.tile))
        }
        _ => None,
    };
    plan.set_route(route);
    piece
}
