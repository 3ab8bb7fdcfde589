//! Reductions of a whole operand to one value.

use core::ops::AddAssign;

use expr_core::node::Zip;
use expr_core::op::{Binary, Closure, Extreme, Pair, Plain};
use expr_core::reduction::{self as fold, Norm, Position, PowerNorm, Reduction};
use expr_core::{Node, ShapeError, Wording};
use expr_eval::{Eval, Refusal};
use expr_storage::{Dim, Entry, Field, Fixed, Length, Order, Real, SameDim, Scalar, Shape};
use num_traits::{Float, Zero};

use crate::error::OrPanic;
use crate::lazy::{Both, node, zip};
use crate::matrix::{computed, is_tiny};
use crate::{Colwise, Error, Expr, IntoExpr, Lazy, Matrix, Parts, Rowwise, U1};

pub(crate) type RealOf<T> = <T as Field>::Real;

/// The reductions that work alike on a whole operand and on each line of it. It calls a macro with,
/// for each: the docs, the names, the bound on the entry type `$t`, the result and the fold.
macro_rules! for_each_reduction {
    ($then:ident, $t:ty) => {
        $then! {
            /// The sum, or zero for no entries. For floats its error grows only with the logarithm
            /// of the length: see [`Reduce`](crate::Reduce#rounding).
            sum try_sum [$t: Scalar] -> $t, fold::Sum;
            /// The product, taken in order, or one for no entries.
            product try_product [$t: Scalar] -> $t, fold::Prod;
            /// The mean, or NaN for no entries.
            mean try_mean [$t: Field] -> $t, fold::Mean;
            /// The sum of the squared absolute values, or zero for no entries.
            norm_squared try_norm_squared [$t: Field] -> RealOf<$t>, fold::SumOfSquares;
            /// The sum of the absolute values, or zero for no entries.
            norm_l1 try_norm_l1 [$t: Field] -> RealOf<$t>, fold::SumOfModuli;
            /// The greatest absolute value, or zero for no entries.
            norm_max try_norm_max [$t: Field] -> RealOf<$t>, fold::MaxModulus;
            /// Whether every entry of a mask is true, which holds for no entries.
            all try_all [fold::All: Reduction<$t, Out = bool>] -> bool, fold::All;
            /// Whether any entry of a mask is true, which fails for no entries.
            any try_any [fold::Any: Reduction<$t, Out = bool>] -> bool, fold::Any;
            /// The number of entries of a mask that are true.
            count try_count [fold::Count: Reduction<$t, Out = usize>] -> usize, fold::Count;
        }
    };
}
pub(crate) use for_each_reduction;

#[cfg_attr(not(debug_assertions), inline(always))]
fn reduce<E: IntoExpr, F: Reduction<E::Scalar>>(
    operand: E,
    op: F,
) -> Result<Option<F::Out>, Refusal> {
    expr_eval::reduce::<E::Rows, E::Cols, F, _>(&node(operand), &op)
}

/// For a fold that has a result for no entries.
#[inline(always)]
fn total<T>(result: Result<Option<T>, Refusal>) -> Result<T, Error> {
    Ok(result?.expect("this fold has a result for no entries"))
}

/// Stamps out a method that panics, and its `try_` twin with the given body.
macro_rules! twins {
    ($($(#[$doc:meta])* $name:ident $try_name:ident [$($generics:tt)*] ($this:ident $(, $arg:ident: $type:ty)*) [$($bound:tt)*] -> $out:ty $body:block)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        #[track_caller]
        fn $name<$($generics)*>(self, $($arg: $type),*) -> $out where $($bound)* {
            self.$try_name($($arg),*).or_panic()
        }

        #[doc = concat!("[`", stringify!($name), "`](Self::", stringify!($name), "), with an error in place of a panic.")]
        #[inline(always)]
        fn $try_name<$($generics)*>($this, $($arg: $type),*) -> Result<$out, Error> where $($bound)* $body
    )*};
}
pub(crate) use twins;

macro_rules! whole_reductions {
    ($($(#[$doc:meta])* $name:ident $try_name:ident [$($bound:tt)*] -> $out:ty, $op:path;)*) => {
        twins! {$($(#[$doc])* $name $try_name [] (self) [$($bound)*] -> $out { total(reduce(self, $op)) })*}
    };
}

/// Reductions of a matrix, a view or an expression, in one fused pass.
///
/// Each panics if run-time sizes disagree, and has a `try_` twin. NaN propagates. Norms are over
/// all entries, as if the operand were one long vector. `all`, `any` and `count` take a mask, which
/// is an operand of `bool`. `all`, `any` and `approx_eq` stop soon after the entry that decides them,
/// so a closure under one may not see every entry.
///
/// ```
/// # use exprmat::prelude::*;
/// let (a, b) = (dmatrix![4.0, 6.0], dmatrix![1.0, 2.0]);
/// assert_eq!((&a - &b).norm(), 5.0);
/// assert_eq!(a.argmax(), Some((0, 1)));
/// assert_eq!(a.array().gt(5.0).count(), 1);
/// ```
///
/// # No entries
///
/// | Reduction | Result |
/// | --- | --- |
/// | `sum`, `trace`, `dot`, `count` and every norm | 0 |
/// | `product` | 1 |
/// | `mean` | NaN |
/// | `min`, `max`, `argmin`, `argmax` | `None`. For each row or column, a shape error. |
/// | `all`, `approx_eq` | `true` |
/// | `any` | `false` |
/// | `fold` | `init` |
///
/// # Rounding
///
/// Sums of real or complex floats, which include `mean`, `dot`, `trace` and the norms, are taken
/// in short runs, and the runs are added in pairs. So the error grows with the logarithm of the
/// length `n`. With `u = EPSILON / 2`, a sum errs by at most `(270 + 2 log2(n)) u` times the sum of
/// the absolute values, and typically by a few `u`.
///
/// The grouping follows the types, shapes and strides of the operands, and never an address. So the
/// last bits are the same in each run on one machine. They may differ between a matrix and its
/// transpose, between SIMD levels, and from those of a plain loop.
///
/// `product` and `fold` go in order, column after column. So do sums of integers, which overflow
/// exactly where a plain loop would, and sums of your own scalars.
pub trait Reduce: Expr {
    for_each_reduction!(whole_reductions, Self::Scalar);

    twins! {
        /// The Euclidean norm, which for a matrix is the Frobenius norm. Nothing overflows or
        /// underflows on the way: if the plain sum of squares does, the entries are read again.
        norm try_norm [] (self) [Self::Scalar: Field] -> RealOf<Self::Scalar> {
            if const { is_tiny::<Self::Rows, Self::Cols>() } {
                Ok(computed!(self, Self).tiny_norm())
            } else {
                norm::<Self::Rows, Self::Cols, _>(&node(self))
            }
        }

        /// The `p`-th root of the sum of the absolute values to the power `p`, with no overflow on
        /// the way. `p` must be positive, and may be infinite. The entries may be read twice.
        norm_lp try_norm_lp [] (self, p: RealOf<Self::Scalar>) [Self::Scalar: Field] -> RealOf<Self::Scalar> {
            norm_lp::<Self::Rows, Self::Cols, _>(node(self), power_norm(p)?)
        }

        /// The least entry, or `None` for no entries.
        min try_min [] (self) [Self::Scalar: Scalar + PartialOrd] -> Option<Self::Scalar> {
            Ok(reduce(self, Extreme::<false>)?)
        }

        /// The greatest entry, or `None` for no entries.
        max try_max [] (self) [Self::Scalar: Scalar + PartialOrd] -> Option<Self::Scalar> {
            Ok(reduce(self, Extreme::<true>)?)
        }

        /// The index of the first NaN, or else of the first least entry, column after column.
        argmin try_argmin [] (self) [Self::Scalar: Scalar + PartialOrd] -> Option<(usize, usize)> {
            position::<_, false>(self)
        }

        /// The index of the first NaN, or else of the first greatest entry, column after column.
        argmax try_argmax [] (self) [Self::Scalar: Scalar + PartialOrd] -> Option<(usize, usize)> {
            position::<_, true>(self)
        }

        /// Folds the entries into `init` one at a time, column after column.
        fold try_fold [A: Entry, F: Fn(A, Self::Scalar) -> A + Sync] (self, init: A, f: F) [] -> A {
            total(reduce(self, Closure((init, f))))
        }

        /// The sum of the diagonal of a square operand. For a product, only the diagonal is computed.
        trace try_trace [] (self) [Self::Scalar: Scalar, Self::Rows: SameDim<Self::Cols>] -> Self::Scalar {
            let lazy = self.into_expr();
            ShapeError::check_square("take the trace of", lazy.node.check()?)?;
            Parts::diagonal(lazy).try_sum()
        }

        /// The sum of the conjugate of each entry times that of `other`. The shapes must be equal.
        dot try_dot [E: IntoExpr<Scalar = Self::Scalar>] (self, other: E)
            [Self::Scalar: Scalar, Self::Rows: SameDim<E::Rows>, Self::Cols: SameDim<E::Cols>] -> Self::Scalar {
            total(reduce(zip(self, other, DotPair), fold::Dot))
        }

        /// The one entry of a 1x1 operand, such as `x.t() * a * x`.
        to_scalar try_to_scalar [] (self) [Self::Rows: SameDim<U1>, Self::Cols: SameDim<U1>] -> Self::Scalar {
            let lazy = self.into_expr();
            let shape = lazy.node.check()?;
            if shape != Shape::new(1, 1) {
                return Err(ShapeError::Single { verb: "take a scalar from", shape, rule: "it must be 1x1" }.into());
            }
            Ok(Lazy::<_, U1, U1, _>::new(lazy.node).try_eval()?[0])
        }

        /// Whether each entry is close to that of `other`: they are equal, or differ by at most
        /// `absolute` or at most `relative` times the larger. NaN is close to nothing.
        approx_eq try_approx_eq [E: IntoExpr<Scalar = Self::Scalar>] (self, other: E, relative: RealOf<Self::Scalar>, absolute: RealOf<Self::Scalar>)
            [Self::Scalar: Field, Self::Rows: SameDim<E::Rows>, Self::Cols: SameDim<E::Cols>] -> bool {
            let close = Zip::new(Close { relative, absolute }, node(self), node(other));
            total(expr_eval::reduce::<Both<Self::Rows, E::Rows>, Both<Self::Cols, E::Cols>, _, _>(&close, &fold::All))
        }
    }

    /// The columns, to reduce each or to combine each with one column.
    #[inline(always)]
    fn colwise(self) -> Colwise<Self> {
        Colwise(self)
    }

    /// The rows, to reduce each or to combine each with one row.
    #[inline(always)]
    fn rowwise(self) -> Rowwise<Self> {
        Rowwise(self)
    }
}

impl<E: Expr> Reduce for E {}

/// Adds up an iterator of operands, in order. It needs a fixed size, so that no operands give zeros.
/// Panics if an operand's run-time size disagrees.
impl<T: Scalar, R: Length, C: Length, O: Order, E> core::iter::Sum<E>
    for Matrix<T, Fixed<R>, Fixed<C>, O>
where
    Self: AddAssign<E>,
{
    fn sum<I: Iterator<Item = E>>(operands: I) -> Self {
        let mut sum = Self::zeros();
        operands.for_each(|operand| sum += operand);
        sum
    }
}

#[inline(always)]
fn norm<R: Dim, C: Dim, N: Eval<Item: Field>>(node: &N) -> Result<RealOf<N::Item>, Error> {
    #[inline(never)]
    fn careful<R: Dim, C: Dim, N: Eval<Item: Field>>(node: &N) -> Result<RealOf<N::Item>, Error> {
        total(expr_eval::reduce::<R, C, _, _>(node, &Norm))
    }

    // The plain sum is faster but may need a second pass, which a large product cannot afford.
    if const { !N::PROFILE.costly || N::PROFILE.inline } {
        let sum = total(expr_eval::reduce::<R, C, _, _>(node, &fold::SumOfSquares))?;
        if Norm::can_trust(sum) {
            return Ok(sum.sqrt());
        }
    }
    careful::<R, C, N>(node)
}

fn norm_lp<R: Dim, C: Dim, N: Eval<Item: Field>>(
    node: N,
    order: PowerNorm<RealOf<N::Item>>,
) -> Result<RealOf<N::Item>, Error> {
    let (PowerNorm(p), one) = (order, num_traits::one::<RealOf<N::Item>>());
    if const { N::PROFILE.costly } {
        return total(expr_eval::reduce::<R, C, _, _>(&node, &order));
    } else if p == one {
        return total(expr_eval::reduce::<R, C, _, _>(&node, &fold::SumOfModuli));
    } else if p == one + one {
        return norm::<R, C, N>(&node);
    }
    // Two passes leave the powers to the vector kernels. Each is at most one, so none overflows.
    let scale = total(expr_eval::reduce::<R, C, _, _>(&node, &fold::MaxModulus))?;
    if p.is_infinite() || !scale.is_finite() || scale.is_zero() {
        return Ok(scale);
    }
    let ratios = Lazy::<_, R, C, N>::new(node).array().abs() / scale;
    Ok(scale * (ratios.ln() * p).exp().try_sum()?.powf(p.recip()))
}

pub(crate) fn power_norm<T: Real>(p: T) -> Result<PowerNorm<T>, Error> {
    let refusal =
        Error::plain(crate::ErrorKind::OutOfRange, "the order of a norm must be positive");
    if p > T::zero() { Ok(PowerNorm(p)) } else { Err(refusal) }
}

#[inline]
fn position<E: IntoExpr<Scalar: Scalar + PartialOrd>, const MAX: bool>(
    operand: E,
) -> Result<Option<(usize, usize)>, Error> {
    let lazy = operand.into_expr();
    let rows = lazy.nrows();
    Ok(reduce(lazy, Position::<MAX>)?.map(|k| (k % rows, k / rows)))
}

/// [`Pair`], under the name of the dot product.
#[derive(Clone, Copy)]
pub struct DotPair;

impl Plain for DotPair {}

impl<T: Entry> Binary<T, T> for DotPair {
    type Out = (T, T);
    const WORDING: &'static Wording = &Wording::equal("take the dot product of", "and");

    #[inline(always)]
    fn apply(&self, left: T, right: T) -> (T, T) {
        Pair.apply(left, right)
    }
}

/// The test behind `approx_eq`.
#[derive(Clone, Copy)]
pub struct Close<T> {
    pub(crate) relative: T,
    pub(crate) absolute: T,
}

impl<T: Real> Plain for Close<T> {}

impl<T: Field> Binary<T, T> for Close<T::Real> {
    type Out = bool;
    const WORDING: &'static Wording = &Wording::equal("compare", "with");

    #[inline(always)]
    fn apply(&self, left: T, right: T) -> bool {
        left == right || {
            let gap = (left - right).modulus();
            let is_within = |value: T| gap <= self.relative * value.modulus();
            gap.is_finite() & ((gap <= self.absolute) | is_within(left) | is_within(right))
        }
    }
}
