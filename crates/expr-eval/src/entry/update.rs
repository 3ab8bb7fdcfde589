//! Assigns a tree that reads its own destination.

use expr_core::ShapeError;
use expr_storage::{Dim, LayoutError, Shape, SharedView, Strided, ViewMut, Window};

use super::assign::check_for;
use super::pass::{Memory, Mode, Run, pass};
use crate::kernels::combine::{Assign, Update};
use crate::kernels::copy::copy;
use crate::nodes::Eval;
use crate::plan::formula::Failure;
use crate::plan::{context, runs_inline};
use crate::runtime::{Arena, Home, alone, with_temporaries};
use crate::source::Walk;

/// Assigns to `out` the tree that `build` makes from it.
#[inline(always)]
pub fn update<
    'a,
    R: Dim,
    C: Dim,
    N: Eval,
    E: From<ShapeError> + From<LayoutError> + From<Failure>,
>(
    out: ViewMut<'a, N::Item>,
    build: impl FnOnce(SharedView<'a, N::Item>) -> N,
) -> Result<(), E> {
    let out = out.into_shared();
    let node = build(out);
    let (shape, out) = (check_for::<Assign, R, C, N>(&node, out.shape())?, out.raw());
    // SAFETY: the gate has passed, and only handles on this thread reach `out`. It is written
    // through raw pointers, either from a finished value or in place where there is no hazard.
    unsafe {
        if const { !runs_inline::<R, C, N>() } && needs_temporary::<R, C, N>(&node, shape, out) {
            through_temporary::<R, C, N, E>(node, shape, out)
        } else {
            // Threads must not write behind a handle that this one could read meanwhile.
            Ok(alone(
                #[inline(always)]
                || {
                    pass::<Update, R, C, N, _>(
                        node,
                        shape,
                        (out, Memory::Existing),
                        Run(Mode::SERIAL),
                    )
                },
            )?)
        }
    }
}

/// Whether writing `node` over `out` could change an entry that it has yet to read. Inline code
/// finishes the value in registers first.
///
/// # Safety
///
/// The gate must have passed with `shape`.
#[inline(always)]
pub(super) unsafe fn needs_temporary<R: Dim, C: Dim, N: Eval>(
    node: &N,
    shape: Shape,
    out: Strided<N::Item>,
) -> bool {
    // SAFETY: the duties are the same, and the source is live while it is measured.
    (const { !runs_inline::<R, C, N>() })
        && !shape.is_empty()
        && unsafe {
            let source = node.lower(Window::whole(shape), false);
            Walk::measure(&source, Some((out.cast(), shape)), context::<N>()).hazard
        }
}

/// Computes all of `node`, and then copies it to `out`. Only this call takes stack for the result.
///
/// # Safety
///
/// As for [`pass`], except that the tree may be using `out` in any way.
#[inline(never)]
unsafe fn through_temporary<
    R: Dim,
    C: Dim,
    N: Eval,
    E: From<ShapeError> + From<LayoutError> + From<Failure>,
>(
    node: N,
    shape: Shape,
    out: Strided<N::Item>,
) -> Result<(), E> {
    let home = const { Home::for_sizes(R::MAX.is_some() && C::MAX.is_some()) };
    Ok(with_temporaries(Arena::bytes_for::<N::Item>(shape.len()), home, |mut arena| {
        let value = arena.take_matrix(shape);
        // SAFETY: the gate has passed, and the temporary is fresh memory of that shape, which is
        // copied only once it is finished.
        unsafe {
            pass::<Assign, R, C, N, _>(node, shape, (value, Memory::Fresh), Run(Mode::SERIAL))
                .map(|()| copy(value, out, shape, context::<N>().level))
        }
    })??)
}
