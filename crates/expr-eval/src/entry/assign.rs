//! The safe entry points. Each passes the shape gate, and only then writes.

use core::mem::MaybeUninit;

use expr_core::{Node, ShapeError};
use expr_storage::{
    Buffer, ColMajor, Dim, LayoutError, Order, Rect, Shape, SharedView, Strided, Vacant, ViewMut,
    Window,
};

use super::Refusal;
use crate::cpu::cache::NEVER_STREAMED;
use crate::kernels::combine::{Assign, Combine};
use crate::loops::contiguous::write_tile;
use crate::loops::route::{Destination, Route, buffered};
use crate::nodes::{Eval, inline};
use crate::plan::{Note, Plan, Traversal, calls_kernels, context, runs_inline};
use crate::runtime::{Arena, Context, Home, is_worth_sharing, share, with_temporaries};
use crate::source::{Entries, Source, Walk};

/// Whether an assignment may use threads. Only a tree that is `Sync` can ask for them.
pub struct Mode<N>(bool, core::marker::PhantomData<fn(N) -> N>);

impl<N> Mode<N> {
    /// On the calling thread.
    pub const SERIAL: Self = Self(false, core::marker::PhantomData);
}

impl<N: Sync> Mode<N> {
    /// In the caller's thread pool, if the work is large.
    pub const PARALLEL: Self = Self(true, core::marker::PhantomData);
}

/// Lowers `node` so that its columns run the way that the memory of `out` does.
///
/// # Safety
///
/// The gate must have passed with `shape`.
#[inline(always)]
unsafe fn lower_for<N: Eval>(
    node: &N,
    shape: Shape,
    out: Strided<N::Item>,
) -> (N::Source, Shape, Strided<N::Item>) {
    // Product kernels take any strides, so a sum of products is left as it is.
    let turn = out.prefers_rows(shape) && (const { !N::Source::PRODUCT_SUM });
    let (window, out) =
        if turn { (Window::whole(shape).t(), out.t()) } else { (Window::whole(shape), out) };
    // SAFETY: the duties are the same.
    (unsafe { node.lower(window, false) }, window.shape, out)
}

/// Combines `node` into `out`.
///
/// # Safety
///
/// The gate must have passed with `shape`, which `R` and `C` allow. `out` must be valid to write
/// over it, with distinct entries that nothing else is using, and initialised if `M` reads it.
#[inline(always)]
unsafe fn write<M: Combine<N::Item>, R: Dim, C: Dim, N: Eval>(
    node: N,
    shape: Shape,
    out: Strided<N::Item>,
    destination: Destination,
    mode: Mode<N>,
) -> Result<(), LayoutError> {
    // SAFETY: each branch has the caller's duties, and checks what it needs beyond them.
    unsafe {
        // Planning would take as long as a small product does, and come to the same kernel.
        if const { calls_kernels::<N>() }
            && (!mode.0 || !is_worth_sharing(shape, crate::kernels::gemm::DIRECT_SIDE))
            && let Some(alpha) = M::alpha()
            && node.write_product(out, alpha, M::READS)
        {
        } else if const { runs_inline::<R, C, N>() } {
            inline::write::<M, R, C, N>(&node, shape, out)
        } else if const { N::PROFILE.costly } {
            if !shape.is_empty() {
                write_planned::<M, N>(&node, shape, out, destination, mode.0)?
            }
        } else {
            // The common case needs no plan: every operand is read where it lies, and the result is
            // too small to stream. `Route::choose` would come to the same loop.
            let (window, columns) = match out.row_stride {
                1 => (Window::whole(shape), out),
                _ => (Window::whole(shape).t(), out.t()),
            };
            let (source, turned) = (node.lower(window, false), window.shape);
            let in_place =
                columns.row_stride == 1 && turned.rows > 1 && source.demand(turned).is_none();
            let alone = !mode.0 || !is_worth_sharing(shape, 0);
            let most = const {
                NEVER_STREAMED / if size_of::<N::Item>() > 0 { size_of::<N::Item>() } else { 1 }
            };
            if in_place && alone && shape.len().wrapping_sub(1) < most {
                let cx = context::<N>();
                let reader = source.reader::<false>(Rect::whole(turned), &mut { Arena::EMPTY }, cx);
                write_tile::<M, _>(reader, turned, columns, cx.level)
            } else if !shape.is_empty() {
                write_out_of_line::<M, N>(node, shape, Strided { ..out }, destination, mode.0)?
            }
        }
    }
    Ok(())
}

/// Keeps the rarer routes out of the caller's code. Taking the tree by value lets the caller hold
/// it in registers on the common one.
#[inline(never)]
unsafe fn write_out_of_line<M: Combine<N::Item>, N: Eval>(
    node: N,
    shape: Shape,
    out: Strided<N::Item>,
    destination: Destination,
    threads: bool,
) -> Result<(), LayoutError> {
    // SAFETY: the duties are those of `write`.
    unsafe { write_planned::<M, N>(&node, shape, out, destination, threads) }
}

/// The general branch of [`write`], with its duties, for a shape that is not empty.
#[inline]
unsafe fn write_planned<M: Combine<N::Item>, N: Eval>(
    node: &N,
    shape: Shape,
    out: Strided<N::Item>,
    destination: Destination,
    threads: bool,
) -> Result<(), LayoutError> {
    let cx = Context { threads, ..context::<N>() };
    // SAFETY: the source is prepared before the route runs. Pieces are disjoint, a prepared source
    // is only read, and `Mode` allows threads only for a tree that is `Sync`.
    unsafe {
        let (source, shape, out) = lower_for(node, shape, out);
        Walk::prepare(
            &source,
            cx,
            #[inline(always)]
            || {
                let route = Route::choose::<M, _>(&source, shape, out, destination, cx);
                if threads && is_worth_sharing(shape, source.demand(shape).depth) {
                    let run = |rect: Rect| {
                        route.run::<M, _>(&source, rect, out.from(rect.row, rect.col), cx)
                    };
                    share(shape, source.demand(shape).depth, cx, &run);
                } else {
                    route.run::<M, _>(&source, Rect::whole(shape), out, cx);
                }
            },
        )
    }
}

/// The gate for a destination of `shape`, whose dimension types are `R` and `C`.
#[inline(always)]
fn check_for<M: Combine<N::Item>, R: Dim, C: Dim, N: Node>(
    node: &N,
    shape: Shape,
) -> Result<Shape, ShapeError> {
    let shape = ShapeError::check_equal(M::WORDING, node.check()?, shape)?;
    assert!(LayoutError::check_dims::<R, C>(shape).is_ok(), "a shape disagrees with its type");
    Ok(shape)
}

/// Combines `node` into `out`. `R` and `C` say what is known of their shape.
#[inline(always)]
pub fn assign<M: Combine<N::Item>, R: Dim, C: Dim, N: Eval>(
    out: ViewMut<'_, N::Item>,
    node: N,
    mode: Mode<N>,
) -> Result<(), Refusal> {
    let shape = check_for::<M, R, C, N>(&node, out.shape())?;
    // SAFETY: the gate has passed, and a mutable view is initialised and reached by nothing else.
    Ok(unsafe { write::<M, R, C, N>(node, shape, out.raw(), Destination::Apart, mode) }?)
}

/// Computes `node` into a new buffer.
#[inline(always)]
pub fn evaluate<R: Dim, C: Dim, O: Order, N: Eval, E: From<ShapeError> + From<LayoutError>>(
    node: N,
    mode: Mode<N>,
) -> Result<Buffer<N::Item, R, C, O>, E> {
    let mut buffer = Vacant::new(node.check()?)?;
    // SAFETY: the gate has passed with the buffer's shape, and all of it is then written.
    unsafe {
        compute(node, &mut buffer, mode)?;
        Ok(buffer.assume_init())
    }
}

/// [`evaluate`], with a panic in place of an error. See [`Vacant::new_or_panic`] for why.
#[inline(always)]
#[track_caller]
pub fn evaluate_or_panic<R: Dim, C: Dim, O: Order, N: Eval>(node: N) -> Buffer<N::Item, R, C, O> {
    let mut buffer = match node.check() {
        Ok(shape) => Vacant::new_or_panic(shape),
        Err(error) => Refusal::from(error).panic(),
    };
    // SAFETY: the gate has passed with the buffer's shape, and all of it is then written.
    unsafe {
        if let Err(error) = compute(node, &mut buffer, Mode::SERIAL) {
            error.panic()
        }
        buffer.assume_init()
    }
}

/// Writes all of `buffer`, or fails.
///
/// # Safety
///
/// The gate must have passed with the shape of `buffer`.
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn compute<R: Dim, C: Dim, O: Order, N: Eval>(
    node: N,
    buffer: &mut Vacant<N::Item, R, C, O>,
    mode: Mode<N>,
) -> Result<(), LayoutError> {
    // SAFETY: the duties are the same, and `Assign` writes all of the buffer without reading it.
    unsafe {
        if const { runs_inline::<R, C, N>() && !calls_kernels::<N>() } {
            inline::write_fresh(&node, buffer);
            return Ok(());
        }
        write::<Assign, R, C, N>(node, buffer.shape(), buffer.strided(), Destination::Fresh, mode)
    }
}

/// Computes entry `(i, j)` of `node`, if there is one, and no other.
#[inline]
pub fn evaluate_one<N: Eval>(node: &N, i: usize, j: usize) -> Result<Option<N::Item>, Refusal> {
    if !node.check()?.contains(i, j) {
        return Ok(None);
    }
    // SAFETY: the gate has passed, the index is in range, and the source is prepared. `write`
    // initialises the one entry.
    Ok(Some(unsafe {
        if const { N::PROFILE.inline && !N::PROFILE.costly } {
            node.direct().entry(i, j)
        } else {
            let (one, cx, mut value) = (Shape::new(1, 1), context::<N>(), MaybeUninit::uninit());
            let source = node.lower(Window::block(Rect::new(i, j, 1, 1)), false);
            Walk::prepare(&source, cx, || {
                source.write(Rect::whole(one), Strided::columns(value.as_mut_ptr(), 1), cx)
            })?;
            value.assume_init()
        }
    }))
}

/// Takes a run of entries, and the index of its first.
type PutRun<'a, T> = dyn FnMut(usize, usize, &[T]) + 'a;

/// Computes `node` for a destination of `shape` that has no strides. `put(i, j, values)` gets each
/// run of entries from `(i, j)` down, once.
pub fn assign_each<M: Combine<N::Item>, N: Eval>(
    shape: Shape,
    node: N,
    put: &mut PutRun<'_, N::Item>,
) -> Result<(), Refusal> {
    if ShapeError::check_equal(M::WORDING, node.check()?, shape)?.is_empty() {
        return Ok(());
    }
    let cx = context::<N>();
    // SAFETY: the gate has passed, and the source is prepared. Each column of a finished tile is
    // adjacent, initialised entries.
    unsafe {
        let source = node.lower(Window::whole(shape), false);
        Walk::prepare(&source, cx, || {
            buffered(&source, source.demand(shape), Rect::whole(shape), cx, &mut |tile, buffer| {
                for j in 0..tile.cols {
                    put(
                        tile.row,
                        tile.col + j,
                        core::slice::from_raw_parts(buffer.at(0, j), tile.rows),
                    );
                }
            });
        })?;
    }
    Ok(())
}

/// Whether writing `node` over `out` could change an entry that it has yet to read.
///
/// # Safety
///
/// The gate must have passed with `shape`.
#[inline]
unsafe fn has_hazard<N: Eval>(node: &N, shape: Shape, out: Strided<N::Item>) -> bool {
    // SAFETY: the duties are the same, and the source is live.
    unsafe {
        Walk::measure(
            &node.lower(Window::whole(shape), false),
            Some((out.cast(), shape)),
            None,
            context::<N>(),
        )
        .hazard
    }
}

/// Computes all of `node`, and then copies it to `out`. Only this call takes stack for the result,
/// and for one copy of it.
///
/// # Safety
///
/// As for [`write`], except that the tree may be using `out`.
#[inline(never)]
unsafe fn write_via_temporary<R: Dim, C: Dim, N: Eval, E: From<ShapeError> + From<LayoutError>>(
    node: N,
    shape: Shape,
    out: Strided<N::Item>,
) -> Result<(), E> {
    // SAFETY: it is given only a finished temporary of `shape`, which lies apart from `out`.
    let finish =
        |value| unsafe { crate::kernels::copy::copy(value, out, shape, context::<N>().level) };
    if const { R::MAX.is_some() && C::MAX.is_some() } {
        let bytes = Arena::bytes_for::<N::Item>(shape.len());
        with_temporaries(bytes, Home::Stack, |mut arena| {
            let value = arena.take_matrix(shape);
            // SAFETY: the gate has passed, and the temporary is fresh memory of that shape.
            unsafe {
                write::<Assign, R, C, N>(node, shape, value, Destination::Fresh, Mode::SERIAL)
            }
            .map(|()| finish(value))
        })??;
    } else {
        finish(evaluate::<expr_storage::Dyn, C, ColMajor, N, E>(node, Mode::SERIAL)?.view().raw());
    }
    Ok(())
}

/// Assigns to `out` the tree that `build` makes from it.
#[inline(always)]
pub fn update<'a, R: Dim, C: Dim, N: Eval, E: From<ShapeError> + From<LayoutError>>(
    out: ViewMut<'a, N::Item>,
    build: impl FnOnce(SharedView<'a, N::Item>) -> N,
) -> Result<(), E> {
    let out = out.into_shared();
    let node = build(out);
    let (shape, out) = (check_for::<Assign, R, C, N>(&node, out.shape())?, out.raw());
    // SAFETY: the gate has passed, and only handles on this thread reach `out`. It is written
    // through raw pointers, either from a finished value or on the route for a shared destination.
    unsafe {
        if const { runs_inline::<R, C, N>() } {
            inline::write_shared::<R, C, N>(&node, shape, out);
        } else if shape.is_empty() {
        } else if has_hazard(&node, shape, out) {
            write_via_temporary::<R, C, N, E>(node, shape, out)?;
        } else {
            write_planned::<Assign, N>(&node, shape, out, Destination::Shared, false)?;
        }
    }
    Ok(())
}

/// The plan for assigning `node`. `out` gives the destination's strides and shape, and is `None`
/// for a new column-major matrix. With `updates`, the tree may read the destination.
pub fn explain<R: Dim, C: Dim, N: Eval>(
    node: &N,
    out: Option<(Strided<N::Item>, Shape)>,
    updates: bool,
) -> Plan {
    let cx = context::<N>();
    let checked = node.check().and_then(|shape| {
        ShapeError::check_equal(
            <Assign as Combine<N::Item>>::WORDING,
            shape,
            out.map_or(shape, |out| out.1),
        )
    });
    let mut plan = Plan::new(checked, Traversal::Nothing, cx.level.get());
    let Some(shape) = checked.ok().filter(|shape| !shape.is_empty()) else { return plan };
    let fresh = (Strided::columns(core::ptr::dangling_mut(), shape.rows), Destination::Fresh);
    // SAFETY: the gate has passed, and the source is measured before it is described. No entry is
    // read or written.
    unsafe {
        if const { runs_inline::<R, C, N>() } {
            plan.traversal = Traversal::Inline;
            Walk::measure(&node.lower(Window::whole(shape), false), None, Some(&mut plan), cx);
            return plan;
        }
        let hazard = updates && out.is_some_and(|(out, _)| has_hazard(node, shape, out));
        let (out, destination) = match out {
            Some((out, _)) if !hazard => {
                (out, if updates { Destination::Shared } else { Destination::Apart })
            }
            _ => fresh,
        };
        let (source, turned, out) = lower_for(node, shape, out);
        Walk::measure(&source, None, Some(&mut plan), cx);
        Route::choose::<Assign, _>(&source, turned, out, destination, cx).describe(
            &source,
            turned,
            out.col_stride,
            cx,
            &mut plan,
        );
        if hazard {
            let inline = R::MAX.is_some() && C::MAX.is_some();
            plan.push(Note::temporary::<N::Item>(
                shape,
                inline,
                "reads its destination out of step",
            ));
        }
    }
    plan
}
