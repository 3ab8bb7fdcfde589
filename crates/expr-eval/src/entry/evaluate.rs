//! Computes a tree into a new buffer, or one entry of it.

use core::mem::MaybeUninit;

use expr_core::ShapeError;
use expr_storage::{Buffer, Dim, LayoutError, Order, Rect, Shape, Strided, Vacant, Window};

use super::Refusal;
use super::pass::{Memory, Mode, Run, pass};
use crate::kernels::combine::Assign;
use crate::loops::prepare::prepare;
use crate::nodes::Eval;
use crate::nodes::inline::{self, Outcome};
use crate::plan::formula::Failure;
use crate::plan::{calls_kernels, context, runs_inline};
use crate::source::{Entries, Source};

/// Computes `node` into a new buffer.
#[inline(always)]
pub fn evaluate<
    R: Dim,
    C: Dim,
    O: Order,
    N: Eval,
    E: From<ShapeError> + From<LayoutError> + From<Failure>,
>(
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
            Refusal::from(error).panic()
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
) -> Result<(), Failure> {
    // SAFETY: the duties are the same, and `Assign` writes all of the buffer without reading it.
    unsafe {
        if const { runs_inline::<R, C, N>() && !calls_kernels::<N>() } {
            let outcome = &Outcome::default();
            inline::write_fresh(&node, buffer, outcome);
            return outcome.check::<N>();
        }
        pass::<Assign, R, C, N, _>(
            node,
            buffer.shape(),
            (buffer.strided(), Memory::Fresh),
            Run(mode),
        )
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
            node.direct(&Outcome::default()).entry(i, j)
        } else {
            let (one, cx, mut value) = (Shape::new(1, 1), context::<N>(), MaybeUninit::uninit());
            let source = node.lower(Window::block(Rect::new(i, j, 1, 1)), false);
            prepare(&source, one, cx, || {
                source.write(Rect::whole(one), Strided::columns(value.as_mut_ptr(), 1), cx)
            })?;
            value.assume_init()
        }
    }))
}
