//! The functions of a tensor's entries. They come from the tables that arrays use.

use core::ops::{Div, Neg};

use expr_core::op::{Conj, Pair};
use expr_eval::math::Function;
use expr_storage::{Absolute, Entry, Field, Real, Scalar};

use super::kept::Once;
use super::ops::{Mapped, Paired};
use super::tree::{Builtin, Filled, Kernel, Leaf, Map, Zip};
use super::{Tensor, TensorExpr, TensorOperand, TensorOps};
use crate::array::functions::{
    self as table, for_each_function, for_each_kernel, for_each_pair_function,
};
use crate::array::masks::{Choose, Yields};
use crate::array::mixed::{ByReal, ToComplex};
use crate::rearrange::{ImagPart, RealPart};
use crate::{Complex, PrimitiveFloat};

macro_rules! functions {
    ($($(#[$doc:meta])* $name:ident $op:ident: [$($bound:tt)*] -> $out:ty, |$_x:ident| $_body:expr;)*) => {$(
        $(#[$doc])*
        #[inline]
        fn $name(self) -> Mapped<$out, N, table::$op, Self::Tree> where T: $($bound)* {
            self.into_tensor_expr().apply(Builtin(table::$op))
        }
    )*};
}

macro_rules! costly_functions {
    ($($(#[$doc:meta])* $name:ident $op:ident: [$($bound:tt)*] -> $out:ty, |$_x:ident| $_body:expr;)*) => {$(
        $(#[$doc])*
        #[inline]
        fn $name(self) -> Once<$out, N, Map<$out, Builtin<table::$op>, Self::Tree>> where T: $($bound)* {
            self.into_tensor_expr().apply(Builtin(table::$op)).once()
        }
    )*};
}

macro_rules! kernels {
    ($($(#[$doc:meta])* $name:ident $function:ident: $bound:ident;)*) => {$(
        $(#[$doc])*
        #[inline]
        fn $name(self) -> Once<T, N, Kernel<Self::Tree>> where T: $bound {
            let expr = self.into_tensor_expr();
            let shape = expr.shape();
            TensorExpr::new(Kernel { function: Function::$function, inner: expr.tree }, shape).once()
        }
    )*};
}

macro_rules! pair_functions {
    ($($(#[$doc:meta])* $name:ident $op:ident: [$($bound:tt)*] -> $out:ty, |$_x:ident, $_y:ident| $_body:expr;)*) => {$(
        $(#[$doc])*
        #[inline]
        fn $name<B: TensorOperand<T, N>>(self, other: B) -> Paired<$out, N, table::$op, Self::Tree, B::Operand> where T: $($bound)* {
            self.into_tensor_expr().pair(other.into_operand(), Builtin(table::$op))
        }
    )*};
}

macro_rules! costly_pair_functions {
    ($($(#[$doc:meta])* $name:ident $op:ident: [$($bound:tt)*] -> $out:ty, |$_x:ident, $_y:ident| $_body:expr;)*) => {$(
        $(#[$doc])*
        #[inline]
        fn $name<B: TensorOperand<T, N>>(self, other: B) -> Once<$out, N, Zip<$out, Builtin<table::$op>, Self::Tree, B::Operand, N>> where T: $($bound)* {
            self.into_tensor_expr().pair(other.into_operand(), Builtin(table::$op)).once()
        }
    )*};
}

/// The functions of a tensor's entries, which are those of an [array](crate::Expr::array).
///
/// A second operand is a scalar, or broadcasts. This trait is sealed.
///
/// ```
/// use exprmat::tensor::*;
///
/// let x = Tensor::from(vec![-2.0, 3.0]);
/// assert_eq!(x.gt(0.0).select(&x, x.abs() * 0.25).eval().as_slice(), [0.5, 3.0]);
/// ```
#[allow(clippy::wrong_self_convention)]
pub trait TensorFunctions<T: Entry, const N: usize>: TensorOps<N, Scalar = T> {
    for_each_function!(functions, costly_functions);
    for_each_kernel!(kernels);
    for_each_pair_function!(pair_functions, costly_pair_functions);

    /// Each entry to an integer power.
    #[inline]
    fn powi(self, power: i32) -> Once<T, N, Map<T, Builtin<table::Powi>, Self::Tree>>
    where
        T: Real,
    {
        self.into_tensor_expr().apply(Builtin(table::Powi(power))).once()
    }

    /// The complex conjugate of each entry.
    #[inline]
    fn conj(self) -> Mapped<T, N, Conj, Self::Tree>
    where
        T: Scalar,
    {
        self.into_tensor_expr().apply(Builtin(Conj))
    }

    /// The real part of each entry.
    #[inline]
    fn real(self) -> Mapped<T::Real, N, RealPart, Self::Tree>
    where
        T: Field,
    {
        self.into_tensor_expr().apply(Builtin(RealPart))
    }

    /// The imaginary part of each entry.
    #[inline]
    fn imag(self) -> Mapped<T::Real, N, ImagPart, Self::Tree>
    where
        T: Field,
    {
        self.into_tensor_expr().apply(Builtin(ImagPart))
    }

    /// Each real entry as a complex one, so that it can meet a complex operand.
    #[inline]
    fn to_complex(self) -> Mapped<Complex<T>, N, ToComplex, Self::Tree>
    where
        T: Real,
    {
        self.into_tensor_expr().apply(Builtin(ToComplex))
    }

    /// Multiplies both parts of each entry by that of a real operand.
    #[inline]
    fn mul_real<B: TensorOperand<T::Real, N>>(
        self,
        other: B,
    ) -> Paired<T, N, ByReal<false>, Self::Tree, B::Operand>
    where
        T: Field,
    {
        self.into_tensor_expr().pair(other.into_operand(), Builtin(ByReal))
    }

    /// Divides both parts of each entry by that of a real operand.
    #[inline]
    fn div_real<B: TensorOperand<T::Real, N>>(
        self,
        other: B,
    ) -> Paired<T, N, ByReal<true>, Self::Tree, B::Operand>
    where
        T: Field,
    {
        self.into_tensor_expr().pair(other.into_operand(), Builtin(ByReal))
    }

    /// Keeps each entry between `low` and `high`. NaN stays NaN. Panics unless `low <= high`.
    #[inline]
    #[track_caller]
    fn clamp(
        self,
        low: T,
        high: T,
    ) -> Paired<
        T,
        N,
        table::ClampMax,
        Zip<T, Builtin<table::ClampMin>, Self::Tree, Filled<T>, N>,
        Filled<T>,
    >
    where
        T: Scalar + PartialOrd,
    {
        assert!(
            low <= high,
            "cannot clamp between {low:?} and {high:?}: the bounds must be in order"
        );
        self.clamp_min(low).clamp_max(high)
    }

    /// `then` where this mask is true, and `otherwise` where it is false. Each is a scalar or
    /// broadcasts, and both are computed at every index.
    #[inline]
    fn select<U: Entry, A, B>(
        self,
        then: A,
        otherwise: B,
    ) -> Paired<U, N, Choose, Zip<(T, U), Builtin<Pair>, Self::Tree, A::Operand, N>, B::Operand>
    where
        A: TensorOperand<U, N> + Yields<Item = U>,
        B: TensorOperand<U, N>,
        Choose: expr_core::op::Binary<(T, U), U>,
    {
        let first =
            self.into_tensor_expr().pair::<(T, U), _, _, _>(then.into_operand(), Builtin(Pair));
        first.pair(otherwise.into_operand(), Builtin(Choose))
    }
}

impl<T: Entry, const N: usize, E: TensorOps<N, Scalar = T>> TensorFunctions<T, N> for E {}

/// Without these, a call could also mean the method of `PartialEq`.
#[allow(clippy::should_implement_trait)]
impl<T: Entry + PartialEq, const N: usize> Tensor<T, N> {
    /// A mask of the entries that equal `other`. `==` compares whole tensors.
    pub fn eq<B: TensorOperand<T, N>>(
        &self,
        other: B,
    ) -> Paired<bool, N, table::Equal, Leaf<'_, T>, B::Operand> {
        TensorFunctions::eq(self, other)
    }

    /// A mask of the entries that do not equal `other`. `!=` compares whole tensors.
    pub fn ne<B: TensorOperand<T, N>>(
        &self,
        other: B,
    ) -> Paired<bool, N, table::NotEqual, Leaf<'_, T>, B::Operand> {
        TensorFunctions::ne(self, other)
    }
}
