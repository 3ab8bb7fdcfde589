//! Array mode, in which every operator acts entry by entry.

pub(crate) mod functions;
pub(crate) mod masks;
pub(crate) mod mixed;
mod scaling;
pub(crate) mod special;

use core::ops::{Add, Div, Mul, Neg, Sub};

use expr_core::node::{Generate, Map, Zip};
use expr_core::op::{self, Constant};
use expr_eval::Eval;
use expr_storage::{Dim, Entry, Real, SameDim, Scalar, Shape};
pub(crate) use functions::{Abs, entrywise};
use num_complex::Complex;
use scaling::{ByEntry, ByRealPart, ByScalar, Scaling};

use crate::lazy::Both;
use crate::{ArrayMode, Lazy};

type Array<T, R, C, N> = Lazy<T, R, C, N, ArrayMode>;

/// The function `F`, whose result is a `U`, of an `R` by `C` array `N` of `T` and the operand `E`.
type Paired<U, F, T, R, C, N, E> = Array<
    U,
    <E as ArrayOperand<T, R, C>>::Rows,
    <E as ArrayOperand<T, R, C>>::Cols,
    Zip<U, F, N, <E as ArrayOperand<T, R, C>>::Node>,
>;

/// What can meet an `R` by `C` array of `T`: another such array, or one `T` for every entry. A
/// complex array also takes a real number.
#[diagnostic::on_unimplemented(
    message = "cannot combine an array of `{T}` with `{Self}`",
    label = "expected a `{T}`, or an array of `{T}`",
    note = "an array and a matrix do not mix: call `.array()` on the matrix, or `.matrix()` on the array",
    note = "entry types must agree too: a real operand meets a complex one as `a.to_complex()`"
)]
pub trait ArrayOperand<T, R, C>: sealed::Sealed<T> {
    #[doc(hidden)]
    type Rows: Dim;
    #[doc(hidden)]
    type Cols: Dim;
    #[doc(hidden)]
    type Node: Eval<Item = T>;
    #[doc(hidden)]
    type Scaling: Scaling;
    #[doc(hidden)]
    fn into_node(self, shape: Shape) -> Self::Node;
    #[doc(hidden)]
    #[inline(always)]
    fn as_scalar(&self) -> Option<T> {
        None
    }
}

mod sealed {
    pub trait Sealed<T> {}
}

impl<T> sealed::Sealed<T> for T {}
impl<T> sealed::Sealed<Complex<T>> for T {}
impl<T, R, C, N> sealed::Sealed<T> for Array<T, R, C, N> {}

#[diagnostic::do_not_recommend]
impl<T: Entry, R: Dim, C: Dim> ArrayOperand<T, R, C> for T {
    type Rows = R;
    type Cols = C;
    type Node = Generate<Constant<T>>;
    type Scaling = ByScalar;

    #[inline(always)]
    fn as_scalar(&self) -> Option<T> {
        Some(*self)
    }

    #[inline(always)]
    fn into_node(self, shape: Shape) -> Self::Node {
        Generate { op: Constant(self), shape }
    }
}

#[diagnostic::do_not_recommend]
impl<T: Real, R: Dim, C: Dim> ArrayOperand<Complex<T>, R, C> for T {
    type Rows = R;
    type Cols = C;
    type Node = Generate<Constant<Complex<T>>>;
    type Scaling = ByRealPart;

    #[inline(always)]
    fn into_node(self, shape: Shape) -> Self::Node {
        Generate { op: Constant(Complex::new(self, T::zero())), shape }
    }
}

impl<T, R: SameDim<R2>, C: SameDim<C2>, R2, C2, N: Eval<Item = T>> ArrayOperand<T, R, C>
    for Array<T, R2, C2, N>
{
    type Rows = Both<R, R2>;
    type Cols = Both<C, C2>;
    type Node = N;
    type Scaling = ByEntry;

    #[inline(always)]
    fn into_node(self, _shape: Shape) -> N {
        self.node
    }
}

impl<T, R, C, N: Eval<Item = T>> Array<T, R, C, N> {
    /// Goes back to matrix mode, in which `*` is the matrix product.
    #[inline(always)]
    pub fn matrix(self) -> Lazy<T, R, C, N> {
        Lazy::new(self.node)
    }

    #[inline(always)]
    fn pair<U, F, E: ArrayOperand<T, R, C>>(self, other: E, op: F) -> Paired<U, F, T, R, C, N, E> {
        let other = other.into_node(self.node.shape());
        Lazy::new(Zip::new(op, self.node, other))
    }
}

/// Stamps out an operator for arrays of `$t`, with an array or a scalar on the right.
macro_rules! operator {
    ([$($generics:tt)*] $t:ty, $trait:ident::$name:ident, $op:path) => {
        operator!([$($generics)*] $t, $trait::$name, $op, E, |right| $op);
    };
    ([$($generics:tt)*] $t:ty, $trait:ident::$name:ident, $op:ty, $e:ident, |$right:ident| $value:expr) => {
        impl<$($generics)* R, C, N: Eval<Item = $t>, $e: ArrayOperand<$t, R, C>> $trait<$e> for Array<$t, R, C, N> {
            type Output = Paired<$t, $op, $t, R, C, N, $e>;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn $name(self, $right: $e) -> Self::Output {
                let op = $value;
                self.pair($right, op)
            }
        }
    };
}
use operator;

operator!([T: Scalar,] T, Add::add, op::Add);
operator!([T: Scalar,] T, Sub::sub, op::Sub);
operator!([T: Scalar,] T, Mul::mul, <E::Scaling as Scaling>::Mul, E, |right| E::Scaling::MUL);
operator!([T: Scalar + Div<Output = T>,] T, Div::div, <E::Scaling as Scaling>::Div, E, |right| E::Scaling::div(right.as_scalar()));

impl<T: Scalar + Neg<Output = T>, R, C, N> Neg for Array<T, R, C, N> {
    type Output = Array<T, R, C, Map<T, op::Neg, N>>;

    #[inline(always)]
    fn neg(self) -> Self::Output {
        Lazy::new(Map::new(op::Neg, self.node))
    }
}

macro_rules! scalar_on_the_left {
    ([$($generics:tt)*] $t:ty) => {
        scalar_on_the_left!([$($generics)*] $t: Add::add);
        scalar_on_the_left!([$($generics)*] $t: Sub::sub);
        scalar_on_the_left!([$($generics)*] $t: Mul::mul);
        scalar_on_the_left!([$($generics)*] $t: Div::div);
    };
    ([$($generics:tt)*] $t:ty: $trait:ident::$name:ident) => {
        impl<$($generics)* R, C, N: Eval<Item = $t>> $trait<Array<$t, R, C, N>> for $t {
            type Output = Array<$t, R, C, Zip<$t, op::$trait, Generate<Constant<$t>>, N>>;

            #[inline(always)]
            fn $name(self, right: Array<$t, R, C, N>) -> Self::Output {
                let left = Generate { op: Constant(self), shape: right.node.shape() };
                Lazy::new(Zip::new(op::$trait, left, right.node))
            }
        }
    };
    ($($t:ty)*) => { $(scalar_on_the_left!([] $t);)* };
}

scalar_on_the_left!(f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
scalar_on_the_left!([T: Real,] Complex<T>);
