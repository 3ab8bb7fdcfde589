//! Methods that a matrix and an expression each have of their own.
//!
//! Their names are common. As methods of a trait in the prelude, they would clash with a user's own.

use core::ops::Neg;

use expr_core::node::Map;
use expr_eval::Eval;
use expr_storage::{Absolute, Dim, Entry, Field, Order, Scalar, View};

use super::Matrix;
use super::aliases::{Matrix3, U1, U2, U3, U4, Vector2, Vector3, Vector4};
use crate::array::Abs;
use crate::lazy::map;
use crate::vector::to_unit;
use crate::{Expr, Lazy};

/// Stamps out methods of a column of one length, both stored and lazy. `$entries` is the pattern
/// that names its entries.
macro_rules! columns {
    ($($rows:ty: $(#[$doc:meta])* $name:ident($($arg:ident)?) [$($bound:tt)*] -> $out:ty, |$entries:pat_param| $body:expr;)*) => {$(
        impl<T: Entry, O: Order> Matrix<T, $rows, U1, O> {
            $(#[$doc])*
            #[inline(always)]
            #[must_use]
            pub fn $name(self $(, $arg: T)?) -> $out where $($bound)* {
                let [$entries] = self.to_cols();
                $body
            }
        }

        impl<T: Entry, N: Eval<Item = T>> Lazy<T, $rows, U1, N> {
            $(#[$doc])*
            ///
            /// It computes the expression.
            #[inline(always)]
            #[must_use]
            #[track_caller]
            pub fn $name(self $(, $arg: T)?) -> $out where $($bound)* {
                self.eval().$name($($arg)?)
            }
        }
    )*};
}

columns! {
    U2:
    /// A new column, with `z` after these entries.
    push(z) [] -> Vector3<T>, |[x, y]| Vector3::new(x, y, z);
    U3:
    /// A new column, with `w` after these entries.
    push(w) [] -> Vector4<T>, |[x, y, z]| Vector4::new(x, y, z, w);
    U3:
    /// The first two entries.
    xy() [] -> Vector2<T>, |[x, y, _]| Vector2::new(x, y);
    U4:
    /// The first two entries.
    xy() [] -> Vector2<T>, |[x, y, ..]| Vector2::new(x, y);
    U4:
    /// The first three entries.
    xyz() [] -> Vector3<T>, |[x, y, z, _]| Vector3::new(x, y, z);
    U3:
    /// The matrix that takes `v` to `self.cross(v)`.
    #[doc(alias = "cross_matrix", alias = "hat")]
    skew() [T: Scalar + Neg<Output = T>] -> Matrix3<T>,
        |[x, y, z]| Matrix3::new(T::zero(), -z, y, z, T::zero(), -x, -y, x, T::zero());
}

impl<T: Absolute, R: Dim, C: Dim, O: Order> Matrix<T, R, C, O> {
    /// The absolute value of each entry, as an expression.
    #[inline(always)]
    pub fn abs(&self) -> Lazy<T::Size, R, C, Map<T::Size, Abs, View<'_, T>>> {
        map(self, Abs)
    }
}

impl<T: Entry, R: Dim, C: Dim, N: Eval<Item = T>> Lazy<T, R, C, N> {
    /// The absolute value of each entry.
    #[inline(always)]
    pub fn abs(self) -> Lazy<T::Size, R, C, Map<T::Size, Abs, N>>
    where
        T: Absolute,
    {
        map(self, Abs)
    }
}

/// Stamps out `normalize_or_zero` for a type.
macro_rules! normalizing {
    ([$($generics:tt)*] $type:ty, $receiver:ty) => {
        impl<T: Field, R: Dim, C: Dim, $($generics)*> $type {
            /// [`normalize`](crate::Vectors::normalize), with zeros for an operand that is zero or
            /// not finite. Panics if run-time sizes disagree.
            #[inline(always)]
            #[must_use]
            #[track_caller]
            pub fn normalize_or_zero(self: $receiver) -> Matrix<T, R, C> {
                let mut vector = Expr::eval(self);
                if to_unit(&mut vector).is_err() {
                    vector.as_mut_slice().fill(T::zero());
                }
                vector
            }
        }
    };
}

normalizing!([O: Order] Matrix<T, R, C, O>, &Self);
normalizing!([N: Eval<Item = T>] Lazy<T, R, C, N>, Self);
