//! The operators. They only build trees.
//!
//! What may stand on the right of `*` and `/` is a trait of its own, so each form of left operand
//! needs one impl, and each form of right operand one more.

mod factor;
mod term;

use core::ops::{Add, Div, Mul, Neg, Sub};

use expr_core::node::{Map, Zip};
use expr_core::op;
use expr_storage::{Buffer, Dim, DimTriangle, Order, Real, SameDim, Scalar, View};
use factor::Divisor;
pub(crate) use factor::Factor;
use num_complex::Complex;
use term::TermOf;
pub(crate) use term::{Term, term};

use crate::lazy::{Both, node};
use crate::packed::Unpacked;
use crate::{Lazy, Matrix, MatrixMode, MatrixMut, Packed, U1};

/// Holds only for an operand in matrix mode.
#[diagnostic::on_unimplemented(
    message = "cannot mix an array and a matrix in one operation",
    label = "one side is an array and the other a matrix",
    note = "call `.array()` on the matrix, or `.matrix()` on the array"
)]
pub trait IsMatrix {}

impl IsMatrix for MatrixMode {}

/// Calls a macro once for each form of matrix-mode operand whose entries are `$t`, with its
/// lifetimes, other generics, type, dimensions, tree, and a way to reach the tree that puts no
/// bound on it. A bound there would make each `+` of a long sum check the whole tree again.
macro_rules! for_each_operand {
    ($then:ident, $t:ty, $($extra:tt)*) => {
        $then!($($extra)* [] [R: Dim, C: Dim, N] Lazy<$t, R, C, N>, R, C, N, |this| this.node);
        $then!($($extra)* [] [R: Dim, C: Dim, N: Copy] &Lazy<$t, R, C, N>, R, C, N, |this| this.node);
        $then!($($extra)* [] [R: Dim, C: Dim, O: Order] Matrix<$t, R, C, O>, R, C, Buffer<$t, R, C, O>, |this| this.buffer);
        $then!($($extra)* ['a,] [R: Dim, C: Dim, O: Order] &'a Matrix<$t, R, C, O>, R, C, View<'a, $t>, |this| this.buffer.view());
        $then!($($extra)* ['a,] [R: Dim, C: Dim] &'a MatrixMut<'_, $t, R, C>, R, C, View<'a, $t>, |this| node(this));
        $then!($($extra)* [] [D: DimTriangle, const LOWER: bool] Packed<$t, D, LOWER>, D, D, Unpacked<$t, Buffer<$t, <D as DimTriangle>::Out, U1>>, |this| node(this));
        $then!($($extra)* ['a,] [D: DimTriangle, const LOWER: bool] &'a Packed<$t, D, LOWER>, D, D, Unpacked<$t, View<'a, $t>>, |this| node(this));
    };
}
pub(crate) use for_each_operand;

macro_rules! sum_operator {
    ($trait:ident::$name:ident [$($life:tt)*] [$($generics:tt)*] $type:ty, $r:ty, $c:ty, $node:ty, |$this:ident| $tree:expr) => {
        impl<$($life)* T: Scalar, E: Term<TermMode: IsMatrix> + TermOf<T>, $($generics)*> $trait<E> for $type
        where $r: SameDim<E::TermRows>, $c: SameDim<E::TermCols> {
            type Output = Lazy<T, Both<$r, E::TermRows>, Both<$c, E::TermCols>, Zip<T, op::$trait, $node, E::TermTree>>;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn $name(self, right: E) -> Self::Output {
                let $this = self;
                Lazy::new(Zip::new(op::$trait, $tree, E::term_tree(right)))
            }
        }
    };
}

for_each_operand!(sum_operator, T, Add::add);
for_each_operand!(sum_operator, T, Sub::sub);

macro_rules! product_operator {
    ($trait:ident::$name:ident $right:ident [$($life:tt)*] [$($generics:tt)*] $type:ty, $r:ty, $c:ty, $node:ty, |$this:ident| $tree:expr) => {
        impl<$($life)* T: Scalar, F: $right<T, $r, $c>, $($generics)*> $trait<F> for $type {
            type Output = Lazy<T, $r, F::Cols, F::Tree<$node>>;

            #[inline(always)]
            fn $name(self, right: F) -> Self::Output {
                let $this = self;
                Lazy::new(right.after($tree))
            }
        }
    };
}

for_each_operand!(product_operator, T, Mul::mul Factor);
for_each_operand!(product_operator, T, Div::div Divisor);

macro_rules! negation {
    ([$($life:tt)*] [$($generics:tt)*] $type:ty, $r:ty, $c:ty, $node:ty, |$this:ident| $tree:expr) => {
        impl<$($life)* T: Scalar + Neg<Output = T>, $($generics)*> Neg for $type {
            type Output = Lazy<T, $r, $c, Map<T, op::Neg, $node>>;

            #[inline(always)]
            fn neg(self) -> Self::Output {
                let $this = self;
                Lazy::new(Map::new(op::Neg, $tree))
            }
        }
    };
}

for_each_operand!(negation, T,);

/// The orphan rule wants one impl for each type of scalar on the left.
macro_rules! scalar_on_the_left {
    ([$($own:tt)*] $scalar:ty, $t:ty, $op:ident, [$($life:tt)*] [$($generics:tt)*] $type:ty, $r:ty, $c:ty, $node:ty, |$this:ident| $tree:expr) => {
        impl<$($life)* $($own)* $($generics)*> Mul<$type> for $scalar {
            type Output = Lazy<$t, $r, $c, Map<$t, op::$op<$scalar>, $node>>;

            #[inline(always)]
            fn mul(self, $this: $type) -> Self::Output {
                Lazy::new(Map::new(op::$op(self), $tree))
            }
        }
    };
    ($($scalar:ty)*) => {
        $(for_each_operand!(scalar_on_the_left, $scalar, [] $scalar, $scalar, LeftTimes,);)*
    };
}

scalar_on_the_left!(f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
for_each_operand!(scalar_on_the_left, Complex<T>, [T: Real,] Complex<T>, Complex<T>, LeftTimes,);
for_each_operand!(scalar_on_the_left, Complex<f32>, [] f32, Complex<f32>, TimesReal,);
for_each_operand!(scalar_on_the_left, Complex<f64>, [] f64, Complex<f64>, TimesReal,);
