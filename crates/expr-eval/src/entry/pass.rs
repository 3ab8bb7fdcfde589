//! The one path from a checked tree to its loop.
//!
//! An assignment and its `explain` both take this path, with the same arguments. They differ only at
//! its ends, where the one runs the value that was chosen and the other records it.

use core::marker::PhantomData;

use expr_storage::{Dim, LayoutError, Rect, Shape, Strided, Window};

use crate::kernels::combine::Combine;
use crate::loops::run::choose_and_run;
use crate::loops::{contiguous, plain};
use crate::nodes::{Eval, inline};
use crate::plan::{
    Loop, Note, Plan, Route, Target, calls_kernels, context, runs_inline, shortest_run,
};
use crate::runtime::trace::{Ran, record};
use crate::runtime::{Arena, Context, is_parallel, is_worth_sharing, share};
use crate::source::{Entries, Piece, Source, Walk, facts, form};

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
) -> Result<(), LayoutError> {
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
            action.plan().push(Note::Product { sizes, piece: None, kernel });
        }
        return Ok(());
    }
    // SAFETY: the duties are the same, and each branch checks what it needs beyond them.
    unsafe {
        if const { runs_inline::<R, C, N>() && !A::RUNS } {
            action.plan().set_inline();
            Walk::describe(
                &node.lower(Window::whole(shape), false),
                None,
                action.plan(),
                context::<N>(),
            );
            Ok(())
        } else if const { runs_inline::<R, C, N>() && M::IN_PLACE } {
            inline::write_shared::<R, C, N>(&node, shape, out);
            Ok(())
        } else if const { runs_inline::<R, C, N>() } {
            inline::write::<M, R, C, N>(&node, shape, out);
            Ok(())
        } else if const { !N::Source::CHEAP } {
            if const { A::RUNS && N::PROFILE.costly && !M::IN_PLACE }
                && !action.threads()
                && node.put_folds::<M>(out)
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
            describe(source, shape, &target, action.plan(), cx)
        } else if cx.threads {
            share(shape, 0, cx, &|rect| {
                choose_and_run::<M, _>(source, rect, out.from(rect.row, rect.col), &target, cx)
            })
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
) -> Result<(), LayoutError> {
    if shape.is_empty() {
        return Ok(());
    }
    // Loops run down columns, so lower the transpose if the destination lies in rows. Product
    // kernels take any strides.
    let turns = out.prefers_rows(shape) && const { !N::Source::PRODUCT_SUM };
    let (whole, out) = turned(shape, out, turns);
    let cx = Context { threads: action.threads(), ..context::<N>() };
    let target = target::<M, N>((out, memory), shape.len());

    // There is one band, unless a broadcast is too long for the stack.
    let (mut band, mut size) = (Rect::whole(whole.shape), whole.shape);
    loop {
        // SAFETY: the gate has passed, and the band is a part of the tree.
        let source = unsafe { node.lower(whole.through(Window::block(band)), false) };
        // SAFETY: the source is live.
        let walk = unsafe { Walk::measure(&source, None, cx) };
        let most = Shape::new(size.rows.min(walk.band.rows), size.cols.min(walk.band.cols));
        // Bands would compute the temporaries of products again.
        if const { !N::PROFILE.costly } && most != size && (band.row, band.col) == (0, 0) {
            (band, size) = (Rect::whole(most), most);
            continue;
        }
        if const { !A::RUNS } {
            action.plan().band = (size != whole.shape).then(|| if turns { size.t() } else { size });
            // SAFETY: the source is live and measured.
            unsafe { describe(&source, size, &target, action.plan(), cx) };
            return Ok(());
        }
        let out = out.from(band.row, band.col);
        // SAFETY: the source is prepared before this runs. Pieces are disjoint, a prepared source is
        // only read, and the target was made for `M` and these strides.
        let run = |rect: Rect| unsafe {
            choose_and_run::<M, _>(&source, rect, out.from(rect.row, rect.col), &target, cx)
        };
        // SAFETY: the walk has measured the source, and there are threads only if the tree is `Sync`.
        unsafe {
            walk.then(
                &source,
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

/// Records the route that `choose_and_run` takes for all of `source`, which must be live and
/// measured, with a `shape` that is not empty.
unsafe fn describe<S: Source>(
    source: &S,
    shape: Shape,
    target: &Target,
    plan: &mut Plan,
    cx: Context,
) {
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
    // SAFETY: the source is live.
    unsafe { Walk::describe(source, piece, plan, cx) }
}
