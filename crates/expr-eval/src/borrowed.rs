//! Safe ways into the product kernels and the working memory, for the factorisations.
//!
//! They slice a matrix at run time, so the types of their views no longer say whether the heap may
//! be used. Here the caller says so.

use expr_storage::{Entry, Scalar, Shape, View, ViewMut};

use crate::context::Context;
use crate::gemm::{Gemm, Operand};
use crate::memory::{Arena, Home, with_temporaries};

/// What becomes of a product.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It replaces the destination.
    Assign,
    /// It is subtracted from the destination.
    Subtract,
}

/// Combines `left * right` into `out`. Panics if the shapes do not fit.
#[inline(always)]
pub fn multiply<T: Scalar + core::ops::Neg<Output = T>>(
    mut out: ViewMut<'_, T>,
    outcome: Outcome,
    (left, right): (View<'_, T>, View<'_, T>),
    home: Home,
) {
    let (Shape { rows, cols }, depth) = (out.shape(), left.shape().cols);
    assert!(left.shape().rows == rows && right.shape() == Shape::new(depth, cols));
    let subtracts = outcome == Outcome::Subtract;
    // Only the kernels of floats take a factor. For other scalars, c - p is -(-c + p).
    let negates = subtracts && const { !T::KIND.class().is_float() };
    let negate = |out: ViewMut<'_, T>| out.into_iter().for_each(|entry| *entry = -*entry);
    if negates {
        negate(out.reborrow());
    }
    let alpha = if subtracts && !negates { -T::one() } else { T::one() };
    let (left, right) = (Operand::stored(left.raw()), Operand::stored(right.raw()));
    let gemm = Gemm { rows, depth, cols, left, right, alpha };
    // SAFETY: the shapes were just checked. A mutable view holds distinct, initialised entries
    // that nothing else reaches (invariants 3 to 5).
    unsafe { gemm.run(out.raw(), subtracts, Context::new(home)) };
    if negates {
        negate(out);
    }
}

/// Lends `f` a slice of `len` copies of `value`.
pub fn with_slice<T: Entry>(len: usize, value: T, home: Home, f: &mut dyn FnMut(&mut [T])) {
    with_temporaries(Arena::bytes_for::<T>(len), home, |mut arena| {
        let first = arena.take::<T>(len);
        // SAFETY: the arena lends aligned room for `len` entries until this closure returns, and
        // each is written before the slice is made.
        unsafe {
            (0..len).for_each(|index| first.add(index).write(value));
            f(core::slice::from_raw_parts_mut(first, len));
        }
    });
}
