//! Complex entries with real ones.

use expr_core::node::Zip;
use expr_core::op::{Binary, Plain};
use expr_eval::Eval;
use expr_storage::{Field, Real};
use num_complex::Complex;

use super::{Array, ArrayOperand, entrywise};
use crate::Lazy;

entrywise!(ToComplex: [Real] -> Complex<T>, |x| Complex::from_real(x));

/// Multiplies both parts by a real number, or `DIVIDES` them.
#[derive(Clone, Copy)]
pub struct ByReal<const DIVIDES: bool>;

impl<const DIVIDES: bool> Plain for ByReal<DIVIDES> {}

impl<T: Field, const DIVIDES: bool> Binary<T, T::Real> for ByReal<DIVIDES> {
    type Out = T;

    #[inline(always)]
    fn apply(&self, z: T, x: T::Real) -> T {
        if DIVIDES { z.over_real(x) } else { z.times_real(x) }
    }
}

/// # A complex array with a real one
impl<T: Field, R, C, N: Eval<Item = T>> Array<T, R, C, N> {
    /// Multiplies both parts of each entry by that of a real array. For any other operator, take
    /// [`to_complex`](crate::Rearrange::to_complex) of the real operand.
    #[inline(always)]
    pub fn mul_real<E: ArrayOperand<T::Real, R, C>>(
        self,
        other: E,
    ) -> Array<T, E::Rows, E::Cols, Zip<T, ByReal<false>, N, E::Node>> {
        let other = other.into_node(self.node.shape());
        Lazy::new(Zip::new(ByReal, self.node, other))
    }

    /// Divides both parts of each entry by that of a real array.
    #[inline(always)]
    pub fn div_real<E: ArrayOperand<T::Real, R, C>>(
        self,
        other: E,
    ) -> Array<T, E::Rows, E::Cols, Zip<T, ByReal<true>, N, E::Node>> {
        let other = other.into_node(self.node.shape());
        Lazy::new(Zip::new(ByReal, self.node, other))
    }
}
