//! Combines a tree into an existing destination.

use expr_core::{Node, ShapeError};
use expr_storage::{Dim, LayoutError, Rect, Shape, ViewMut, Window};

use super::Refusal;
use super::pass::{Memory, Mode, Run, pass};
use crate::kernels::combine::Combine;
use crate::loops::staged::buffered;
use crate::nodes::Eval;
use crate::plan::context;
use crate::source::{Source, Walk};

/// The gate for a destination of `shape`, whose dimension types are `R` and `C`.
#[inline(always)]
pub(super) fn check_for<M: Combine<N::Item>, R: Dim, C: Dim, N: Node>(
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
    Ok(unsafe { pass::<M, R, C, N, _>(node, shape, (out.raw(), Memory::Existing), Run(mode)) }?)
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
