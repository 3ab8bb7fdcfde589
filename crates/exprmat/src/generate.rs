//! Matrices that are computed from their indices, and take no memory.
//!
//! Their sizes are set at run time, and they mix with fixed operands like any other.
//! [`into_fixed`](crate::Expr::into_fixed) gives one a fixed size.
//!
//! ```
//! use exprmat::generate;
//! use exprmat::prelude::*;
//!
//! let shifted: Matrix2<f64> = (matrix![1.0, 2.0; 3.0, 4.0] - generate::identity(2, 2)).eval();
//! assert_eq!(shifted, matrix![0.0, 2.0; 3.0, 3.0]);
//!
//! let pascal = generate::from_fn(3, 3, |n, k| (0..k).fold(1, |c, i| c * n.saturating_sub(i) / (i + 1)));
//! assert_eq!(pascal.row(2).eval(), matrix![1, 2, 1]);
//! ```

use expr_core::node::Generate;
use expr_core::op::{Closure, Constant, Nullary, Plain, Zeros};
use expr_core::reduction::real_count;
use expr_storage::{Dyn, Entry, Real, Scalar, Shape};

use crate::error::OrPanic;
use crate::parts::RangeError;
use crate::{Lazy, U1};

#[inline(always)]
fn generate<F: Nullary, R, C>(rows: usize, cols: usize, op: F) -> Lazy<F::Out, R, C, Generate<F>> {
    Lazy::new(Generate { op, shape: Shape::new(rows, cols) })
}

/// The matrix whose entry `(i, j)` is `f(i, j)`. `f` is called only for the entries that are used.
#[inline(always)]
pub fn from_fn<T: Entry, F: Fn(usize, usize) -> T + Sync>(
    rows: usize,
    cols: usize,
    f: F,
) -> Lazy<T, Dyn, Dyn, Generate<Closure<F>>> {
    generate(rows, cols, Closure(f))
}

/// Every entry is `value`.
#[doc(alias = "filled")]
#[inline(always)]
pub fn constant<T: Entry>(
    rows: usize,
    cols: usize,
    value: T,
) -> Lazy<T, Dyn, Dyn, Generate<Constant<T>>> {
    generate(rows, cols, Constant(value))
}

/// Every entry is zero.
#[inline(always)]
pub fn zeros<T: Scalar>(rows: usize, cols: usize) -> Lazy<T, Dyn, Dyn, Generate<Constant<T>>> {
    constant(rows, cols, T::zero())
}

/// Every entry is one.
#[inline(always)]
pub fn ones<T: Scalar>(rows: usize, cols: usize) -> Lazy<T, Dyn, Dyn, Generate<Constant<T>>> {
    constant(rows, cols, T::one())
}

/// Ones on the diagonal, and elsewhere zeros that products skip.
#[inline(always)]
pub fn identity<T: Scalar>(
    rows: usize,
    cols: usize,
) -> Lazy<T, Dyn, Dyn, Generate<Zeros<T, true>>> {
    generate(rows, cols, Zeros::NEW)
}

/// The column of `len` entries that is one at `k` and zero elsewhere. Panics unless `k < len`.
#[inline]
#[track_caller]
pub fn unit<T: Scalar>(len: usize, k: usize) -> Lazy<T, Dyn, U1, Generate<Unit<T>>> {
    if k >= len {
        Err(RangeError::entry(k, 0, Shape::new(len, 1))).or_panic()
    }
    generate(len, 1, Unit(k, core::marker::PhantomData))
}

/// A column of `len` evenly spaced values. The first is exactly `first`, and if there is more than
/// one the last is exactly `last`.
///
/// The values between are infinite if an end is, and NaN if an end is NaN or the ends are opposite
/// infinities.
#[inline]
pub fn linspace<T: Real>(len: usize, first: T, last: T) -> Lazy<T, Dyn, U1, Generate<Spaced<T>>> {
    let gaps = len.saturating_sub(1).max(1);
    let (span, count) = (last - first, real_count::<T>(gaps));
    let (mut from, mut step) = ([first, last], span / count);
    if !first.is_finite() || !last.is_finite() {
        (from, step) = ([first + last; 2], T::zero());
    } else if !span.is_finite() {
        step = last / count - first / count;
    }
    // A subnormal step is too coarse to add up, so it is kept scaled.
    let mut unit = T::one();
    if step.abs() < T::min_positive_value() && span.is_finite() {
        (step, unit) = (span / T::epsilon() / count, T::epsilon());
    }
    generate(len, 1, Spaced { ends: [first, last], from, step, unit, gaps })
}

use functions::{Spaced, Unit};

mod functions {
    use super::{Nullary, Plain, Real, Scalar, real_count};

    #[derive(Clone, Copy)]
    pub struct Unit<T>(pub(super) usize, pub(super) core::marker::PhantomData<T>);

    impl<T: Scalar> Plain for Unit<T> {}

    impl<T: Scalar> Nullary for Unit<T> {
        type Out = T;

        #[inline(always)]
        fn apply(&self, i: usize, _j: usize) -> T {
            if i == self.0 { T::one() } else { T::zero() }
        }
    }

    #[derive(Clone, Copy)]
    pub struct Spaced<T> {
        pub(super) ends: [T; 2],
        /// Where the steps from each end start.
        pub(super) from: [T; 2],
        /// The distance between neighbours, in multiples of `unit`.
        pub(super) step: T,
        pub(super) unit: T,
        pub(super) gaps: usize,
    }

    impl<T: Real> Plain for Spaced<T> {}

    impl<T: Real> Nullary for Spaced<T> {
        type Out = T;

        /// Steps from the nearer end, so that both ends are exact.
        #[inline(always)]
        fn apply(&self, i: usize, _j: usize) -> T {
            let (end, from, steps, step) = if i <= self.gaps / 2 {
                (self.ends[0], self.from[0], i, self.step)
            } else {
                (self.ends[1], self.from[1], self.gaps - i, -self.step)
            };
            if steps == 0 { end } else { from + real_count::<T>(steps) * step * self.unit }
        }
    }
}
