//! How `*` and `/` treat their right operand.
//!
//! A real number scales each part of a complex entry on its own. As `s + 0i` it would turn an
//! infinite part into NaN.

use core::ops::{Div, Mul};

use expr_core::QuotientOfPair;
use expr_core::node::Map;
use expr_core::op::{self, Binary, Plain};
use expr_storage::{Real, Scalar};
use num_complex::Complex;

use super::Array;
use crate::Lazy;

/// The functions behind `*` and `/`.
pub trait Scaling {
    type Mul;
    type Div;
    const MUL: Self::Mul;

    /// The function that divides by `scalar`, or with `None` by the entries of an array.
    fn div<T: Scalar + Div<Output = T>>(scalar: Option<T>) -> Self::Div;
}

/// For another array.
pub enum ByEntry {}

impl Scaling for ByEntry {
    type Mul = op::Mul;
    type Div = op::Div;
    const MUL: op::Mul = op::Mul;

    #[inline(always)]
    fn div<T>(_: Option<T>) -> op::Div {
        op::Div
    }
}

/// For one scalar of the array's own entry type. An integer divisor becomes a multiplier.
pub enum ByScalar {}

impl Scaling for ByScalar {
    type Mul = op::Mul;
    type Div = QuotientOfPair;
    const MUL: op::Mul = op::Mul;

    #[inline(always)]
    fn div<T: Scalar + Div<Output = T>>(scalar: Option<T>) -> QuotientOfPair {
        QuotientOfPair::new(scalar)
    }
}

/// For a real number that meets a complex array.
pub enum ByRealPart {}

impl Scaling for ByRealPart {
    type Mul = Parts<false>;
    type Div = Parts<true>;
    const MUL: Parts<false> = Parts;

    #[inline(always)]
    fn div<T>(_: Option<T>) -> Parts<true> {
        Parts
    }
}

/// Multiplies or divides both parts of the left entry by the real part of the right one.
#[derive(Clone, Copy)]
pub struct Parts<const DIVIDE: bool>;

impl<const DIVIDE: bool> Plain for Parts<DIVIDE> {}

impl<T: Real, const DIVIDE: bool> Binary<Complex<T>, Complex<T>> for Parts<DIVIDE> {
    type Out = Complex<T>;

    #[inline(always)]
    fn apply(&self, left: Complex<T>, right: Complex<T>) -> Complex<T> {
        if DIVIDE { left.unscale(right.re) } else { left.scale(right.re) }
    }
}

macro_rules! real_on_the_left {
    ($($real:ty)*) => {$(
        impl<R, C, N> Mul<Array<Complex<$real>, R, C, N>> for $real {
            type Output = Array<Complex<$real>, R, C, Map<Complex<$real>, op::TimesReal<$real>, N>>;

            #[inline(always)]
            fn mul(self, right: Array<Complex<$real>, R, C, N>) -> Self::Output {
                Lazy::new(Map::new(op::TimesReal(self), right.node))
            }
        }
    )*};
}

real_on_the_left!(f32 f64);
