//! The operators with a batch on the left. They only build trees.

use core::ops::{Add, Div, Mul, Neg, Sub};

use expr_core::op;
use expr_storage::{Const, Order};

use super::expr::for_each_batch;
use super::layout::Element;
use super::tree::{Number, Product, Scaled, Shared, Tree, Zip};
use super::{Batch, BatchExpr, Operand};
use crate::small::Mat;
use crate::{Lazy, Matrix};

/// What a batch of `R` by `K` matrices with the tree `Left` can be multiplied by.
#[diagnostic::on_unimplemented(
    message = "cannot multiply a batch of {R}x{K} matrices of `{T}` by `{Self}`",
    label = "expected a `{T}`, or a batch or a fixed matrix of `{T}` with {K} rows",
    note = "to multiply each item by a number of its own, use `scale`"
)]
pub trait BatchFactor<T, const R: usize, const K: usize, Left> {
    type Output;

    fn after(self, left: Left) -> Self::Output;
}

#[diagnostic::do_not_recommend]
impl<T: Element, const R: usize, const K: usize, Left> BatchFactor<T, R, K, Left> for T {
    type Output = BatchExpr<T, R, K, Scaled<T, Left>>;

    #[inline(always)]
    fn after(self, left: Left) -> Self::Output {
        BatchExpr::new(Zip(op::Mul, left, Number(self)))
    }
}

macro_rules! factor {
    ($([$($generics:tt)*] $type:ty;)*) => {$(
        impl<$($generics)* T: Element, Left, const R: usize, const K: usize, const C: usize>
            BatchFactor<T, R, K, Left> for $type
        where
            Self: Operand<T, K, C>,
        {
            type Output = BatchExpr<T, R, C, Product<Left, <Self as Operand<T, K, C>>::Tree, R, K, C>>;

            #[inline(always)]
            fn after(self, left: Left) -> Self::Output {
                BatchExpr::new(Product(left, self.into_tree()))
            }
        }
    )*};
}

factor! {
    [] Batch<T, K, C>;
    ['a,] &'a Batch<T, K, C>;
    [N,] BatchExpr<T, K, C, N>;
    [O: Order,] Matrix<T, Const<K>, Const<C>, O>;
    ['a, O: Order,] &'a Matrix<T, Const<K>, Const<C>, O>;
    [] Mat<T, K, C>;
    ['a,] &'a Mat<T, K, C>;
    [N,] Lazy<T, Const<K>, Const<C>, N>;
}

macro_rules! sum {
    ($trait:ident::$name:ident [$($life:tt)*] [$($generics:tt)*] $type:ty, $tree:ty, |$this:ident| $make:expr) => {
        impl<$($life)* T: Element, $($generics)* E: Operand<T, R, C>, const R: usize, const C: usize>
            $trait<E> for $type
        {
            type Output = BatchExpr<T, R, C, Zip<op::$trait, $tree, E::Tree>>;

            #[inline(always)]
            fn $name(self, right: E) -> Self::Output {
                let $this = self;
                BatchExpr::new(Zip(op::$trait, $make, right.into_tree()))
            }
        }
    };
}

for_each_batch!(sum, T, R, C, Add::add);
for_each_batch!(sum, T, R, C, Sub::sub);

macro_rules! products {
    ([$($life:tt)*] [$($generics:tt)*] $type:ty, $tree:ty, |$this:ident| $make:expr) => {
        impl<$($life)* T: Element, $($generics)* F, const R: usize, const C: usize> Mul<F> for $type
        where
            F: BatchFactor<T, R, C, $tree>,
        {
            type Output = F::Output;

            #[inline(always)]
            fn mul(self, right: F) -> F::Output {
                let $this = self;
                right.after($make)
            }
        }

        impl<$($life)* T: Element, $($generics)* const R: usize, const C: usize> Div<T> for $type {
            type Output = BatchExpr<T, R, C, Zip<op::Div, $tree, Number<T>>>;

            #[inline(always)]
            fn div(self, right: T) -> Self::Output {
                let $this = self;
                BatchExpr::new(Zip(op::Div, $make, Number(right)))
            }
        }

        impl<$($life)* T: Element, $($generics)* const R: usize, const C: usize> Neg for $type {
            type Output = BatchExpr<T, R, C, Scaled<T, $tree>>;

            #[inline(always)]
            fn neg(self) -> Self::Output {
                let $this = self;
                BatchExpr::new(Zip(op::Mul, $make, Number(-T::one())))
            }
        }
    };
}

for_each_batch!(products, T, R, C,);

macro_rules! scalar_on_the_left {
    ($t:ident [$($life:tt)*] [$($generics:tt)*] $type:ty, $tree:ty, |$this:ident| $make:expr) => {
        impl<$($life)* $($generics)* const R: usize, const C: usize> Mul<$type> for $t {
            type Output = BatchExpr<$t, R, C, Scaled<$t, $tree>>;

            #[inline(always)]
            fn mul(self, $this: $type) -> Self::Output {
                BatchExpr::new(Zip(op::Mul, $make, Number(self)))
            }
        }
    };
}

for_each_batch!(scalar_on_the_left, f32, R, C, f32);
for_each_batch!(scalar_on_the_left, f64, R, C, f64);

/// Stamps out an operator with a small value on the left, which serves every item.
macro_rules! value_on_the_left {
    ($left:ty, $trait:ident::$name:ident [$($size:tt)*] $cols:ident [$($life:tt)*] [$($generics:tt)*] $type:ty, $tree:ty, |$this:ident| $make:expr) => {
        impl<$($life)* T: Element, $($generics)* $($size)* const R: usize, const C: usize> $trait<$type> for $left {
            type Output = <BatchExpr<T, R, $cols, Shared<T, R, $cols>> as $trait<$type>>::Output;

            #[inline(always)]
            fn $name(self, right: $type) -> Self::Output {
                BatchExpr::<T, R, $cols, _>::new(self.into_tree()).$name(right)
            }
        }
    };
}

for_each_batch!(value_on_the_left, T, R, C, Mat<T, R, C>, Add::add [] C);
for_each_batch!(value_on_the_left, T, R, C, Mat<T, R, C>, Sub::sub [] C);
for_each_batch!(value_on_the_left, T, K, C, Mat<T, R, K>, Mul::mul [const K: usize,] K);
for_each_batch!(value_on_the_left, T, R, C, &Mat<T, R, C>, Add::add [] C);
for_each_batch!(value_on_the_left, T, R, C, &Mat<T, R, C>, Sub::sub [] C);
for_each_batch!(value_on_the_left, T, K, C, &Mat<T, R, K>, Mul::mul [const K: usize,] K);
