//! What may stand on the right of `*` and `/`.

use core::ops::Div;

use expr_core::node::{Map, Product};
use expr_core::{Quotient, op};
use expr_storage::{Buffer, Dim, DimTriangle, Order, Real, SameDim, Scalar, View};
use num_complex::Complex;

use super::for_each_operand;
use crate::lazy::{Both, node};
use crate::packed::Unpacked;
use crate::{Lazy, Matrix, MatrixMut, Packed, U1};

/// What an `R` by `K` matrix of `T` can be multiplied by.
#[diagnostic::on_unimplemented(
    message = "cannot multiply a matrix of `{T}` by `{Self}`",
    label = "expected a `{T}`, or a matrix of `{T}`",
    note = "entry types must agree: convert with `.cast()` or `a.to_complex()`, and write a float as `2.0`, not `2`",
    note = "an array needs `.matrix()`; for a product entry by entry, use `cwise_mul`, or call `.array()` on both sides",
    note = "a `&mut` matrix is an operand as `&*m`, a mutable view as `&view`, and a `small::Mat` as `*m`"
)]
pub trait Factor<T, R, K> {
    type Cols;
    type Tree<Left>;
    fn after<Left>(self, left: Left) -> Self::Tree<Left>;
}

/// What an `R` by `C` matrix of `T` can be divided by.
#[diagnostic::on_unimplemented(
    message = "cannot divide a matrix of `{T}` by `{Self}`",
    label = "expected a `{T}`",
    note = "for a quotient entry by entry, use `cwise_div`; to solve a system, use `solve`"
)]
pub trait Divisor<T, R, C> {
    type Cols;
    type Tree<Left>;
    fn after<Left>(self, left: Left) -> Self::Tree<Left>;
}

macro_rules! scalar_on_the_right {
    ($trait:ident, [$($bound:tt)*], $t:ty, $op:ty, $new:path) => {
        #[diagnostic::do_not_recommend]
        impl<T: $($bound)*, R, C> $trait<$t, R, C> for T {
            type Cols = C;
            type Tree<Left> = Map<$t, $op, Left>;

            #[inline(always)]
            fn after<Left>(self, left: Left) -> Self::Tree<Left> {
                Map::new($new(self), left)
            }
        }
    };
}

scalar_on_the_right!(Factor, [Scalar], T, op::Times<T>, op::Times);
scalar_on_the_right!(Factor, [Real], Complex<T>, op::TimesReal<T>, op::TimesReal);
scalar_on_the_right!(Divisor, [Scalar + Div<Output = T>], T, Quotient<T>, Quotient::new);
scalar_on_the_right!(Divisor, [Real], Complex<T>, op::OverReal<T>, op::OverReal);

macro_rules! matrix_on_the_right {
    ([$($life:tt)*] [$($generics:tt)*] $type:ty, $r:ty, $c:ty, $node:ty, |$this:ident| $tree:expr) => {
        impl<$($life)* T: Scalar, Rows: Dim, Depth: SameDim<$r>, $($generics)*> Factor<T, Rows, Depth> for $type {
            type Cols = $c;
            type Tree<Left> = Product<Rows, Both<Depth, $r>, $c, Left, $node>;

            #[inline(always)]
            fn after<Left>(self, left: Left) -> Self::Tree<Left> {
                let $this = self;
                Product::new(left, $tree)
            }
        }
    };
}

for_each_operand!(matrix_on_the_right, T,);
