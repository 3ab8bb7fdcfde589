//! The operators with a sparse operand. They only build trees.
//!
//! What stands on the right decides whether the result is sparse or dense, so each operator has one
//! impl for each form on the left, and asks a trait of the right side.

use core::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use expr_core::node::SparseUnary::{LeftTimes, Negate, Over, Times};
use expr_core::node::{Product, Sparse, SparseBinary, SparseMap, SparsePair, SparseTree, Zip};
use expr_core::op;
use expr_storage::{Buffer, Compressed, Dim, DimTriangle, Kind, SameDim, View};

use super::expr::for_each_sparse;
use super::{SparseExpr, SparseMatrix, SparseOperand};
use crate::lazy::{Both, node};
use crate::ops::{Factor, for_each_operand};
use crate::packed::Unpacked;
use crate::{Complex, Dyn, Lazy, Matrix, MatrixMut, Order, Packed, Real, Scalar, U1};

/// What can be added to, or taken from, a sparse tree `L` of `T` in the layout `O`.
#[diagnostic::on_unimplemented(
    message = "cannot add `{Self}` to a sparse matrix of `{T}`",
    note = "a sparse matrix is an operand by reference, as `&s`"
)]
pub trait Term<T, O, L> {
    type Sum;
    type Difference;
    fn plus(self, left: L) -> Self::Sum;
    fn minus(self, left: L) -> Self::Difference;
}

/// What a sparse tree `L` of `T` in the layout `O` can be multiplied by.
#[diagnostic::on_unimplemented(
    message = "cannot multiply a sparse matrix of `{T}` by `{Self}`",
    label = "expected a `{T}`, or a matrix of `{T}`",
    note = "a sparse matrix is an operand by reference, as `&s`"
)]
pub trait Multiplier<T, O, L> {
    type Product;
    fn times(self, left: L) -> Self::Product;
}

#[diagnostic::do_not_recommend]
impl<T: Scalar, O, L> Multiplier<T, O, L> for T {
    type Product = SparseExpr<T, O, SparseMap<T, L>>;

    #[inline(always)]
    fn times(self, left: L) -> Self::Product {
        SparseExpr::new(SparseMap(Times(self), left))
    }
}

macro_rules! dense_on_the_right {
    ([$($life:tt)*] [$($generics:tt)*] $type:ty, $r:ty, $c:ty, $node:ty, |$this:ident| $tree:expr) => {
        impl<$($life)* T: Scalar, P, L, $($generics)*> Term<T, P, L> for $type
        where Dyn: SameDim<$r> + SameDim<$c> {
            type Sum = Lazy<T, Both<Dyn, $r>, Both<Dyn, $c>, Zip<T, op::Add, Sparse<T, L>, $node>>;
            type Difference = Lazy<T, Both<Dyn, $r>, Both<Dyn, $c>, Zip<T, op::Sub, Sparse<T, L>, $node>>;

            #[inline(always)]
            fn plus(self, left: L) -> Self::Sum {
                let $this = self;
                Lazy::new(Zip::new(op::Add, Sparse::new(left), $tree))
            }

            #[inline(always)]
            fn minus(self, left: L) -> Self::Difference {
                let $this = self;
                Lazy::new(Zip::new(op::Sub, Sparse::new(left), $tree))
            }
        }

        impl<$($life)* T: Scalar, P, L, $($generics)*> Multiplier<T, P, L> for $type
        where Dyn: SameDim<$r> {
            type Product = Lazy<T, Dyn, $c, Product<Dyn, Both<Dyn, $r>, $c, Sparse<T, L>, $node>>;

            #[inline(always)]
            fn times(self, left: L) -> Self::Product {
                let $this = self;
                Lazy::new(Product::new(Sparse::new(left), $tree))
            }
        }
    };
}

for_each_operand!(dense_on_the_right, T,);

macro_rules! sparse_on_the_right {
    ([$($life:tt)*] [$($generics:tt)*] $type:ty, $tree:ty, |$this:ident| $get:expr) => {
        impl<$($life)* T: Scalar, P, L, $($generics)*> Term<T, P, L> for $type {
            type Sum = SparseExpr<T, P, SparsePair<L, $tree>>;
            type Difference = Self::Sum;

            #[inline(always)]
            fn plus(self, left: L) -> SparseExpr<T, P, SparsePair<L, $tree>> {
                let $this = self;
                SparseExpr::new(SparsePair(SparseBinary::Add, left, $get))
            }

            #[inline(always)]
            fn minus(self, left: L) -> SparseExpr<T, P, SparsePair<L, $tree>> {
                let $this = self;
                SparseExpr::new(SparsePair(SparseBinary::Sub, left, $get))
            }
        }

        impl<$($life)* T: Scalar, P, L, $($generics)*> Multiplier<T, P, L> for $type {
            type Product = SparseExpr<T, P, SparsePair<L, $tree>>;

            #[inline(always)]
            fn times(self, left: L) -> Self::Product {
                let $this = self;
                SparseExpr::new(SparsePair(SparseBinary::Product, left, $get))
            }
        }

        #[diagnostic::do_not_recommend]
        impl<$($life)* T: Scalar, R: Dim, K: SameDim<Dyn>, $($generics)*> Factor<T, R, K> for $type {
            type Cols = Dyn;
            type Tree<Left> = Product<R, Both<K, Dyn>, Dyn, Left, Sparse<T, $tree>>;

            #[inline(always)]
            fn after<Left>(self, left: Left) -> Self::Tree<Left> {
                Product::new(left, node(self))
            }
        }
    };
}

for_each_sparse!(sparse_on_the_right, T, O N,);

macro_rules! binary_operator {
    ($trait:ident::$name:ident, $right:ident::$method:ident -> $out:ident, [$($life:tt)*] [$($generics:tt)*] $type:ty, $tree:ty, |$this:ident| $get:expr) => {
        impl<$($life)* T: Scalar, E: $right<T, O, $tree>, $($generics)*> $trait<E> for $type {
            type Output = E::$out;

            #[inline(always)]
            fn $name(self, right: E) -> E::$out {
                let $this = self;
                right.$method($get)
            }
        }
    };
}

for_each_sparse!(binary_operator, T, O N, Add::add, Term::plus -> Sum,);
for_each_sparse!(binary_operator, T, O N, Sub::sub, Term::minus -> Difference,);
for_each_sparse!(binary_operator, T, O N, Mul::mul, Multiplier::times -> Product,);

macro_rules! unary_operators {
    ([$($life:tt)*] [$($generics:tt)*] $type:ty, $tree:ty, |$this:ident| $get:expr) => {
        impl<$($life)* T: Scalar + Neg<Output = T>, $($generics)*> Neg for $type {
            type Output = SparseExpr<T, O, SparseMap<T, $tree>>;

            #[inline(always)]
            fn neg(self) -> Self::Output {
                let $this = self;
                SparseExpr::new(SparseMap(Negate(T::neg), $get))
            }
        }

        impl<$($life)* T: Scalar + Div<Output = T>, $($generics)*> Div<T> for $type {
            type Output = SparseExpr<T, O, SparseMap<T, $tree>>;

            #[inline(always)]
            fn div(self, divisor: T) -> Self::Output {
                let $this = self;
                SparseExpr::new(SparseMap(Over(Kind::divide, divisor), $get))
            }
        }
    };
}

for_each_sparse!(unary_operators, T, O N,);

/// The orphan rule wants one impl for each type of scalar on the left.
macro_rules! scalar_on_the_left {
    ([$($own:tt)*] $t:ty, [$($life:tt)*] [$($generics:tt)*] $type:ty, $tree:ty, |$this:ident| $get:expr) => {
        impl<$($life)* $($own)* $($generics)*> Mul<$type> for $t {
            type Output = SparseExpr<$t, O, SparseMap<$t, $tree>>;

            #[inline(always)]
            fn mul(self, $this: $type) -> Self::Output {
                SparseExpr::new(SparseMap(LeftTimes(self), $get))
            }
        }
    };
    ($($t:ty)*) => {
        $(for_each_sparse!(scalar_on_the_left, $t, O N, [] $t,);)*
    };
}

scalar_on_the_left!(f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
for_each_sparse!(scalar_on_the_left, Complex<T>, O N, [T: Real,] Complex<T>,);

macro_rules! compound_operators {
    ($($trait:ident::$name:ident by $op:ident),*) => {$(
        /// It makes new arrays. It panics, and changes nothing, if the shapes differ.
        impl<T: Scalar, O: Order, E: SparseOperand<Scalar = T>> $trait<E> for SparseMatrix<T, O> {
            #[track_caller]
            fn $name(&mut self, right: E) {
                let tree = SparsePair(SparseBinary::$op, self.arrays(), right.into_sparse().tree);
                *self = SparseExpr::<T, O, _>::new(tree).eval();
            }
        }
    )*};
}

compound_operators!(AddAssign::add_assign by Add, SubAssign::sub_assign by Sub);

impl<T: Scalar, O: Order> MulAssign<T> for SparseMatrix<T, O> {
    fn mul_assign(&mut self, factor: T) {
        self.values_mut().iter_mut().for_each(|value| *value = *value * factor);
    }
}

impl<T: Scalar + Div<Output = T>, O: Order> DivAssign<T> for SparseMatrix<T, O> {
    fn div_assign(&mut self, divisor: T) {
        self.values_mut().iter_mut().for_each(|value| *value = Kind::divide(*value, divisor));
    }
}
