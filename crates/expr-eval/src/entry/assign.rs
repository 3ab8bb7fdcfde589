//! Combines a tree into an existing destination.

use expr_core::{Node, ShapeError};
use expr_storage::{Dim, Dyn, LayoutError, Shape, Strided, ViewMut};

use super::Refusal;
use super::pass::{Memory, Mode, Run, pass};
use crate::kernels::combine::Combine;
use crate::nodes::Eval;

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
    if const { M::SKIPS_ZEROS && N::BANDED } && !node.band().is_dense() {
        return super::scatter::assign_band::<M, R, C, N>(out, node.band(), node);
    }
    // SAFETY: the gate has passed, and a mutable view is initialised and reached by nothing else.
    Ok(unsafe { pass::<M, R, C, N, _>(node, shape, (out.raw(), Memory::Existing), Run(mode)) }?)
}

/// Combines `node` into memory that may be uninitialised. `is_fresh` says that it was just allocated.
///
/// # Safety
///
/// `out` must be valid to write over the shape of `node`, with distinct entries that nothing else
/// is using, and initialised if `M` reads it.
#[inline(always)]
pub unsafe fn assign_raw<M: Combine<N::Item>, N: Eval>(
    out: Strided<N::Item>,
    node: N,
    is_fresh: bool,
) -> Result<(), Refusal> {
    let (shape, memory) = (node.check()?, if is_fresh { Memory::Fresh } else { Memory::Existing });
    // SAFETY: the gate has passed, and the caller vouches for `out`.
    Ok(unsafe { pass::<M, Dyn, Dyn, N, _>(node, shape, (out, memory), Run(Mode::SERIAL)) }?)
}
