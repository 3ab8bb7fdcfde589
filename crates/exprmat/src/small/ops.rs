//! The operators. Each builds the lazy expression, and computes it.

use core::iter::{Product, Sum};
use core::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use num_traits::Zero;

use super::Mat;
use crate::{Complex, Expr, Real, SMatrix, Scalar};

/// Stamps out an operator on two matrices, each by value or by reference.
macro_rules! binary {
    ($trait:ident::$name:ident $sizes:tt $left:ty, $right:ty => $out:ty) => {
        binary!(@one $trait::$name $sizes $left, $right => $out);
        binary!(@one $trait::$name $sizes $left, &$right => $out);
        binary!(@one $trait::$name $sizes &$left, $right => $out);
        binary!(@one $trait::$name $sizes &$left, &$right => $out);
    };
    (@one $trait:ident::$name:ident [$($size:ident)*] $left:ty, $right:ty => $out:ty) => {
        impl<T: Scalar, $(const $size: usize),*> $trait<$right> for $left {
            type Output = $out;

            #[inline(always)]
            fn $name(self, right: $right) -> $out {
                Mat($trait::$name(self.0, right.0).eval())
            }
        }
    };
}

binary!(Add::add [R C] Mat<T, R, C>, Mat<T, R, C> => Mat<T, R, C>);
binary!(Sub::sub [R C] Mat<T, R, C>, Mat<T, R, C> => Mat<T, R, C>);
binary!(Mul::mul [R K C] Mat<T, R, K>, Mat<T, K, C> => Mat<T, R, C>);

/// Stamps out an operator with a lazy type's matrix on the right, such as geometry returns.
macro_rules! mixed {
    ($($trait:ident::$name:ident [$($size:ident)*] $left:ty, $right:ty;)*) => {$(
        impl<T: Scalar, $(const $size: usize),*> $trait<$right> for $left {
            type Output = Mat<T, R, C>;

            #[inline(always)]
            fn $name(self, right: $right) -> Self::Output {
                $trait::$name(self, Mat(right))
            }
        }
    )*};
}

mixed! {
    Add::add [R C] Mat<T, R, C>, SMatrix<T, R, C>;
    Sub::sub [R C] Mat<T, R, C>, SMatrix<T, R, C>;
    Mul::mul [R K C] Mat<T, R, K>, SMatrix<T, K, C>;
}

/// Stamps out the operators that take one matrix, of the type `$type`.
macro_rules! unary {
    ($($type:ty),*) => {$(
        impl<T: Scalar + Neg<Output = T>, const R: usize, const C: usize> Neg for $type {
            type Output = Mat<T, R, C>;

            #[inline(always)]
            fn neg(self) -> Mat<T, R, C> {
                Mat((-self.0).eval())
            }
        }

        impl<T: Scalar, const R: usize, const C: usize> Mul<T> for $type {
            type Output = Mat<T, R, C>;

            #[inline(always)]
            fn mul(self, factor: T) -> Mat<T, R, C> {
                Mat((self.0 * factor).eval())
            }
        }

        impl<T: Scalar + Div<Output = T>, const R: usize, const C: usize> Div<T> for $type {
            type Output = Mat<T, R, C>;

            #[inline(always)]
            fn div(self, divisor: T) -> Mat<T, R, C> {
                Mat((self.0 / divisor).eval())
            }
        }
    )*};
}

unary!(Mat<T, R, C>, &Mat<T, R, C>);

/// Adds in order. No matrices give zeros.
impl<T: Scalar, const R: usize, const C: usize> Sum for Mat<T, R, C> {
    #[inline]
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::zeros(), Add::add)
    }
}

/// Adds in order. No matrices give zeros.
impl<'a, T: Scalar, const R: usize, const C: usize> Sum<&'a Self> for Mat<T, R, C> {
    #[inline]
    fn sum<I: Iterator<Item = &'a Self>>(terms: I) -> Self {
        terms.copied().sum()
    }
}

/// Multiplies from left to right. No matrices give the identity.
impl<T: Scalar, const N: usize> Product for Mat<T, N, N> {
    #[inline]
    fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
        factors.reduce(Mul::mul).unwrap_or_else(Self::identity)
    }
}

/// Multiplies from left to right. No matrices give the identity.
impl<'a, T: Scalar, const N: usize> Product<&'a Self> for Mat<T, N, N> {
    #[inline]
    fn product<I: Iterator<Item = &'a Self>>(factors: I) -> Self {
        factors.copied().product()
    }
}

macro_rules! compound {
    ($($trait:ident::$name:ident $op:tt [$($bound:tt)*] $($right:ty),*;)*) => {$(
        compound!(@each $trait::$name $op [T: $($bound)*] $($right),*);
    )*};
    (@each $trait:ident::$name:ident $op:tt $bound:tt $($right:ty),*) => {$(
        compound!(@one $trait::$name $op $bound $right);
    )*};
    (@one $trait:ident::$name:ident $op:tt [$($bound:tt)*] $right:ty) => {
        impl<$($bound)*, const R: usize, const C: usize> $trait<$right> for Mat<T, R, C> {
            #[inline(always)]
            fn $name(&mut self, right: $right) {
                *self = *self $op right;
            }
        }
    };
}

compound! {
    AddAssign::add_assign + [Scalar] Self, &Self, SMatrix<T, R, C>;
    SubAssign::sub_assign - [Scalar] Self, &Self, SMatrix<T, R, C>;
    MulAssign::mul_assign * [Scalar] T, Mat<T, C, C>, &Mat<T, C, C>;
    DivAssign::div_assign / [Scalar + Div<Output = T>] T;
}

/// The orphan rule wants one impl for each type of scalar on the left.
macro_rules! scalar_on_the_left {
    ([$($own:tt)*] $scalar:ty, $type:ty) => {
        impl<$($own)* const R: usize, const C: usize> Mul<$type> for $scalar {
            type Output = Mat<$scalar, R, C>;

            #[inline(always)]
            fn mul(self, matrix: $type) -> Self::Output {
                matrix * self
            }
        }
    };
    ($($scalar:ty)*) => {$(
        scalar_on_the_left!([] $scalar, Mat<$scalar, R, C>);
        scalar_on_the_left!([] $scalar, &Mat<$scalar, R, C>);
    )*};
}

scalar_on_the_left!(f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
scalar_on_the_left!([T: Real,] Complex<T>, Mat<Complex<T>, R, C>);
scalar_on_the_left!([T: Real,] Complex<T>, &Mat<Complex<T>, R, C>);

impl<T: Scalar, const R: usize, const C: usize> Zero for Mat<T, R, C> {
    #[inline]
    fn zero() -> Self {
        Self::zeros()
    }

    #[inline]
    fn is_zero(&self) -> bool {
        self.as_slice().iter().all(Zero::is_zero)
    }
}
