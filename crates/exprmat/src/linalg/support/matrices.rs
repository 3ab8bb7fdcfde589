//! New working matrices. If there is no memory for one, that is an error and never a panic.
//!
//! A debug build gives each intermediate value its own stack slot, and every `Result` on the way is
//! another copy of a fixed matrix. So there these stay calls, whose copies are gone when they return,
//! and sizes that cannot run out of memory take a path with no `Result`.

use core::any::Any;

use expr_eval::{Eval, Mode};
use expr_storage::{Buffer, Dim, Entry, Field, LayoutError, Scalar, Shape, View};

use super::sizes::{MEDIUM, is_bounded};
use crate::{Error, Matrix};

/// The matrix whose entry `(i, j)` is `f(i, j)`. `R` and `C` must allow the shape.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn from_fn<T: Entry, R: Dim, C: Dim>(
    rows: usize,
    cols: usize,
    f: impl FnMut(usize, usize) -> T,
) -> Result<Matrix<T, R, C>, Error> {
    if const { is_bounded::<R, C>() } {
        Ok(Matrix::from_shape_fn(rows, cols, f))
    } else {
        Matrix::try_from_shape_fn(rows, cols, f)
    }
}

/// The entries of `node`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn computed<R: Dim, C: Dim, N: Eval>(node: N) -> Result<Matrix<N::Item, R, C>, Error> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn on_stack<R: Dim, C: Dim, N: Eval>(node: N) -> Matrix<N::Item, R, C> {
        Matrix { buffer: expr_eval::evaluate_or_panic(node) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn anywhere<R: Dim, C: Dim, N: Eval>(node: N) -> Result<Matrix<N::Item, R, C>, Error> {
        if let Some(copy) = node.as_view().and_then(short_copy) {
            return Ok(copy);
        }
        Ok(Matrix { buffer: expr_eval::evaluate::<_, _, _, _, Error>(node, Mode::SERIAL)? })
    }

    if const { is_bounded::<R, C>() && N::PROFILE.bounded } {
        LayoutError::check_dims::<R, C>(node.check()?)?;
        Ok(on_stack(node))
    } else {
        anywhere(node)
    }
}

/// A copy of `a` on the heap, if it is one run of memory that is too short to repay a plan.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn short_copy<T: Entry, R: Dim, C: Dim>(a: View<'_, T>) -> Option<Matrix<T, R, C>> {
    let entries = a.as_slice().filter(|entries| entries.len() <= MEDIUM * MEDIUM)?;
    if const { is_bounded::<R, C>() } {
        return None;
    }
    // As one column, it is one loop.
    let mut buffer = Buffer::from_fn(Shape::new(entries.len(), 1), |i, _| entries[i]).ok()?;
    buffer.reshape_in_place(a.shape(), || None).then_some(Matrix { buffer })
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn zeros<T: Scalar, R: Dim, C: Dim>(
    rows: usize,
    cols: usize,
) -> Result<Matrix<T, R, C>, Error> {
    from_fn(rows, cols, |_, _| T::zero())
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn identity<T: Scalar, R: Dim, C: Dim>(
    rows: usize,
    cols: usize,
) -> Result<Matrix<T, R, C>, Error> {
    from_fn(rows, cols, |i, j| if i == j { T::one() } else { T::zero() })
}

/// The first `rows` rows of `a`. If that is all of it, and the types are equal, it keeps its memory.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn top_rows<T: Scalar, R: Dim, M: Dim, C: Dim>(
    a: Matrix<T, R, C>,
    rows: usize,
) -> Result<Matrix<T, M, C>, Error> {
    let (is_whole, mut slot) = (const { !is_bounded::<R, C>() } && rows == a.nrows(), Some(a));
    if is_whole && let Some(same) = <dyn Any>::downcast_mut(&mut slot).and_then(Option::take) {
        return Ok(same);
    }
    let a = slot.as_ref().expect("the matrix has not been taken");
    from_fn(rows, a.ncols(), |i, j| a[(i, j)])
}

/// Copies the lower triangle of a square matrix to the upper, so that it is exactly self-adjoint.
pub fn mirror_lower<T: Field, D: Dim>(a: &mut Matrix<T, D, D>) {
    let (n, entries) = (a.nrows(), a.as_mut_slice());
    for j in 0..n {
        for i in 0..j {
            entries[i + j * n] = entries[j + i * n].conjugate();
        }
        entries[j + j * n] = entries[j + j * n].made_real();
    }
}
