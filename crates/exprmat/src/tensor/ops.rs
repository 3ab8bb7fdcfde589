//! The operators of tensors, each of which works entry by entry.

use core::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Sub};

use expr_core::op;
use expr_storage::{Entry, Real, Scalar};
use num_complex::Complex;

use super::computed::Computed;
use super::expr::for_each_form;
use super::tree::{Builtin, Filled, Leaf, Map, Tree, Zip};
use super::{IntoTensor, Tensor, TensorExpr, TensorMut};
use crate::array::masks::{And, Invert, Or, Xor, Yields};

/// What can meet a tensor of `T` with `N` axes: another such operand, or one `T` for every entry.
///
/// This trait is sealed.
#[diagnostic::on_unimplemented(
    message = "cannot combine a tensor of `{T}` that has {N} axes with `{Self}`",
    label = "expected a `{T}`, or a tensor of `{T}` with {N} axes",
    note = "`insert_axis` adds an axis that broadcasts, and `cast` converts the entries"
)]
pub trait TensorOperand<T, const N: usize>: Sealed<T> {
    #[doc(hidden)]
    type Operand: Tree<Item = T>;
    #[doc(hidden)]
    fn into_operand(self) -> TensorExpr<T, N, Self::Operand>;
}

pub trait Sealed<T> {}

impl<T> Sealed<T> for T {}

#[diagnostic::do_not_recommend]
impl<T: Entry, const N: usize> TensorOperand<T, N> for T {
    type Operand = Filled<T>;

    #[inline]
    fn into_operand(self) -> TensorExpr<T, N, Filled<T>> {
        TensorExpr::new(Filled(self), [1; N])
    }
}

macro_rules! operand {
    ([$($generics:tt)*] $type:ty => $tree:ty, |$_this:ident| $_make:expr) => {
        impl<'a, T: Entry, $($generics)* const N: usize> Sealed<T> for $type {}

        impl<'a, T: Entry, $($generics)* const N: usize> TensorOperand<T, N> for $type {
            type Operand = $tree;

            #[inline]
            fn into_operand(self) -> TensorExpr<T, N, $tree> {
                self.into_tensor_expr()
            }
        }
    };
}

for_each_form!(operand, T,);

impl<T, const N: usize, E> Yields for TensorExpr<T, N, E> {
    type Item = T;
}

impl<T, const N: usize> Yields for Tensor<T, N> {
    type Item = T;
}

impl<T, const N: usize> Yields for &Tensor<T, N> {
    type Item = T;
}

/// The built-in function `F`, whose result is a `U`, of the trees `A` and `B`.
pub(super) type Paired<U, const N: usize, F, A, B> = TensorExpr<U, N, Zip<U, Builtin<F>, A, B, N>>;
/// The built-in function `F`, whose result is a `U`, of the tree `A`.
pub(super) type Mapped<U, const N: usize, F, A> = TensorExpr<U, N, Map<U, Builtin<F>, A>>;

macro_rules! binary {
    ([$($own:tt)*] $t:ty, $trait:ident::$name:ident, $op:path, [$($generics:tt)*] $type:ty => $tree:ty, |$_this:ident| $_make:expr) => {
        impl<'a, $($own)* $($generics)* B: TensorOperand<$t, N>, const N: usize> $trait<B> for $type {
            type Output = Paired<$t, N, $op, $tree, B::Operand>;

            #[inline]
            fn $name(self, right: B) -> Self::Output {
                self.into_tensor_expr().pair(right.into_operand(), Builtin($op))
            }
        }
    };
}

for_each_form!(binary, T, [T: Scalar,] T, Add::add, op::Add,);
for_each_form!(binary, T, [T: Scalar,] T, Sub::sub, op::Sub,);
for_each_form!(binary, T, [T: Scalar,] T, Mul::mul, op::Mul,);
for_each_form!(binary, T, [T: Scalar + Div<Output = T>,] T, Div::div, op::Div,);
for_each_form!(binary, bool, [] bool, BitAnd::bitand, And,);
for_each_form!(binary, bool, [] bool, BitOr::bitor, Or,);
for_each_form!(binary, bool, [] bool, BitXor::bitxor, Xor,);

macro_rules! unary {
    ([$($own:tt)*] $t:ty, $trait:ident::$name:ident, $op:path, [$($generics:tt)*] $type:ty => $tree:ty, |$_this:ident| $_make:expr) => {
        impl<'a, $($own)* $($generics)* const N: usize> $trait for $type {
            type Output = Mapped<$t, N, $op, $tree>;

            #[inline]
            fn $name(self) -> Self::Output {
                self.into_tensor_expr().apply(Builtin($op))
            }
        }
    };
}

for_each_form!(unary, T, [T: Scalar + Neg<Output = T>,] T, Neg::neg, op::Neg,);
for_each_form!(unary, bool, [] bool, Not::not, Invert,);

/// Stamps out the operators with a scalar on the left.
macro_rules! scalar_on_the_left {
    ([$($own:tt)*] $t:ty) => {
        scalar_on_the_left!([$($own)*] $t: Add::add);
        scalar_on_the_left!([$($own)*] $t: Sub::sub);
        scalar_on_the_left!([$($own)*] $t: Mul::mul);
        scalar_on_the_left!([$($own)*] $t: Div::div);
    };
    ([$($own:tt)*] $t:ty: $trait:ident::$name:ident) => {
        scalar_on_the_left!([$($own)* E: Tree<Item = $t>,] $t: $trait::$name, TensorExpr<$t, N, E> => E);
        scalar_on_the_left!(['a, $($own)*] $t: $trait::$name, &'a Tensor<$t, N> => Leaf<'a, $t>);
        scalar_on_the_left!([$($own)*] $t: $trait::$name, Tensor<$t, N> => Computed<$t, Tensor<$t, N>>);
    };
    ([$($generics:tt)*] $t:ty: $trait:ident::$name:ident, $type:ty => $tree:ty) => {
        impl<$($generics)* const N: usize> $trait<$type> for $t {
            type Output = Paired<$t, N, op::$trait, Filled<$t>, $tree>;

            #[inline]
            fn $name(self, right: $type) -> Self::Output {
                TensorExpr::<$t, N, _>::new(Filled(self), [1; N]).pair(right.into_tensor_expr(), Builtin(op::$trait))
            }
        }
    };
    ($($t:ty)*) => { $(scalar_on_the_left!([] $t);)* };
}

scalar_on_the_left!(f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
scalar_on_the_left!([T: Real,] Complex<T>);
