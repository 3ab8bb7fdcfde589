//! The functions of the entries of arrays and tensors. To add one, add a line to a table here.

use core::ops::{Div, Neg};

use expr_core::node::{InPlace, Map, Zip};
use expr_core::op::{Binary, Extreme, Plain};
use expr_eval::Eval;
use expr_eval::math::Function;
use expr_storage::{Absolute, Dim, Entry, Field, Kind, Real, Scalar};

use super::{Array, ArrayOperand, Paired};
use crate::{Lazy, PrimitiveFloat};

/// Defines a function of one entry of type `T`, with no state.
macro_rules! entrywise {
    ($op:ident: [$($bound:tt)*] -> $out:ty, |$x:ident| $body:expr) => {
        #[derive(Clone, Copy)]
        pub struct $op;

        impl expr_core::op::Plain for $op {}

        impl<T: $($bound)*> expr_core::op::Unary<T> for $op {
            type Out = $out;

            #[inline(always)]
            fn apply(&self, $x: T) -> $out {
                $body
            }
        }
    };
}
pub(crate) use entrywise;

/// Defines functions of one entry, each with its method on arrays.
macro_rules! functions {
    ($($(#[$doc:meta])* $name:ident $op:ident: [$($bound:tt)*] -> $out:ty, |$x:ident| $body:expr;)*) => {
        $(entrywise!($op: [$($bound)*] -> $out, |$x| $body);)*

        /// # Functions of an array's entries
        impl<T, R, C, N> Array<T, R, C, N> {$(
            $(#[$doc])*
            #[inline(always)]
            pub fn $name(self) -> Array<$out, R, C, Map<$out, $op, N>> where T: $($bound)* {
                Lazy::new(Map::new($op, self.node))
            }
        )*}
    };
}

/// The functions of one entry. It calls one macro for those that take a few instructions, and one for
/// the rest, with for each: the docs, the method, its function, the bound on `T`, the result and the body.
macro_rules! for_each_function {
    ($cheap:ident, $costly:ident) => {
        $cheap! {
            /// The absolute value, which is real for a complex entry.
            abs Abs: [Absolute] -> T::Size, |x| x.absolute();
            /// The square of the absolute value.
            abs_squared AbsSquared: [Field] -> T::Real, |x| x.modulus_squared();
            /// `x * x`.
            square Square: [Scalar] -> T, |x| x * x;
            /// `x * x * x`.
            cube Cube: [Scalar] -> T, |x| x * x * x;
            /// `1 / x`.
            recip Recip: [Scalar + Div<Output = T>] -> T, |x| Kind::divide(T::one(), x);
            /// -1, 0 or 1, by the sign. NaN stays NaN.
            sign Sign: [Scalar + PartialOrd + Neg<Output = T>] -> T, |x| if x > T::zero() { T::one() } else if x < T::zero() { -T::one() } else { x };
            /// Rounds down.
            floor Floor: [Real] -> T, |x| x.floor();
            /// Rounds up.
            ceil Ceil: [Real] -> T, |x| x.ceil();
            /// Rounds to the nearest integer, and halves away from zero.
            round Round: [Real] -> T, |x| x.round();
            /// Rounds toward zero.
            trunc Trunc: [Real] -> T, |x| x.trunc();
            /// A mask of the entries that are NaN, or have a part that is.
            is_nan IsNan: [Field] -> bool, |x| num_traits::Float::is_nan(x.real_part()) | num_traits::Float::is_nan(x.imag_part());
            /// A mask of the entries that are infinite, or have a part that is.
            is_infinite IsInfinite: [Field] -> bool, |x| num_traits::Float::is_infinite(x.real_part()) | num_traits::Float::is_infinite(x.imag_part());
            /// A mask of the entries that have no infinite or NaN part.
            is_finite IsFinite: [Field] -> bool, |x| x.has_finite_parts();
        }
        $costly! {
            /// The square root. That of a complex entry has no negative real part.
            sqrt Sqrt: [Field] -> T, |x| expr_eval::math::sqrt(x);
            /// The cube root.
            cbrt Cbrt: [Real] -> T, |x| x.cbrt();
            /// `2^x`.
            exp2 Exp2: [Real] -> T, |x| x.exp2();
            /// `e^x - 1`, accurate near zero.
            exp_m1 ExpM1: [Real] -> T, |x| x.exp_m1();
            /// `ln(1 + x)`, accurate near zero.
            ln_1p Ln1p: [Real] -> T, |x| x.ln_1p();
            /// The logarithm to base 2.
            log2 Log2: [Real] -> T, |x| x.log2();
            /// The logarithm to base 10.
            log10 Log10: [Real] -> T, |x| x.log10();
            /// The tangent.
            tan Tan: [Real] -> T, |x| x.tan();
            /// The inverse sine.
            asin Asin: [Real] -> T, |x| x.asin();
            /// The inverse cosine.
            acos Acos: [Real] -> T, |x| x.acos();
            /// The inverse tangent.
            atan Atan: [Real] -> T, |x| x.atan();
            /// The hyperbolic sine.
            sinh Sinh: [Real] -> T, |x| x.sinh();
            /// The hyperbolic cosine.
            cosh Cosh: [Real] -> T, |x| x.cosh();
            /// The inverse hyperbolic sine.
            asinh Asinh: [Real] -> T, |x| x.asinh();
            /// The inverse hyperbolic cosine.
            acosh Acosh: [Real] -> T, |x| x.acosh();
            /// The inverse hyperbolic tangent.
            atanh Atanh: [Real] -> T, |x| x.atanh();
            /// The error function.
            erf Erf: [PrimitiveFloat] -> T, |x| T::ERF(x);
            /// `1 - erf(x)`, accurate for a large `x`.
            erfc Erfc: [PrimitiveFloat] -> T, |x| T::ERFC(x);
            /// The logarithm of the absolute value of the gamma function.
            #[doc(alias = "lgamma", alias = "gammaln")]
            ln_gamma LnGamma: [PrimitiveFloat] -> T, |x| T::LN_GAMMA(x);
        }
    };
}
#[cfg(feature = "alloc")]
pub(crate) use for_each_function;

for_each_function!(functions, functions);

macro_rules! vector_kernels {
    ($($(#[$doc:meta])* $name:ident $function:ident: $bound:ident;)*) => {
        /// # Functions with vector kernels
        ///
        /// For `f32` and `f64` each is within 3 ULP of the true value.
        impl<T, R, C, N> Array<T, R, C, N> {$(
            $(#[$doc])*
            #[inline(always)]
            pub fn $name(self) -> Array<T, R, C, InPlace<Function, N>> where T: $bound {
                Lazy::new(InPlace { function: Function::$function, inner: self.node })
            }
        )*}
    };
}

/// The functions with vector kernels. It calls a macro with, for each:
/// the docs, the method, the kernel and the bound on `T`.
macro_rules! for_each_kernel {
    ($then:ident) => {
        $then! {
            /// `e^x`.
            exp Exp: Field;
            /// The natural logarithm. That of a complex entry has an imaginary part from -π to π.
            ln Ln: Field;
            /// The hyperbolic tangent.
            tanh Tanh: Real;
            /// The sine.
            sin Sin: Real;
            /// The cosine.
            cos Cos: Real;
        }
    };
}
#[cfg(feature = "alloc")]
pub(crate) use for_each_kernel;

for_each_kernel!(vector_kernels);

/// Defines functions of two entries, each with a method that takes an array or a scalar.
macro_rules! pair_functions {
    ($($(#[$doc:meta])* $name:ident $op:ident: [$($bound:tt)*] -> $out:ty, |$x:ident, $y:ident| $body:expr;)*) => {
        $(
            #[derive(Clone, Copy)]
            pub struct $op;

            impl Plain for $op {}

            impl<T: Entry + $($bound)*> Binary<T, T> for $op {
                type Out = $out;

                #[inline(always)]
                fn apply(&self, $x: T, $y: T) -> $out {
                    $body
                }
            }
        )*

        /// # Functions of an array and a second array or a scalar
        impl<T, R, C, N: Eval<Item = T>> Array<T, R, C, N> {$(
            $(#[$doc])*
            #[inline(always)]
            pub fn $name<E: ArrayOperand<T, R, C>>(self, other: E) -> Paired<$out, $op, T, R, C, N, E> where T: $($bound)* {
                self.pair(other, $op)
            }
        )*}
    };
}

/// The functions of two entries, in the manner of [`for_each_function`].
macro_rules! for_each_pair_function {
    ($cheap:ident, $costly:ident) => {
        $cheap! {
            /// Raises each entry to at least `other`. NaN in either gives NaN.
            clamp_min ClampMin: [PartialOrd] -> T, |x, y| Extreme::<true>.apply(x, y);
            /// Lowers each entry to at most `other`. NaN in either gives NaN.
            clamp_max ClampMax: [PartialOrd] -> T, |x, y| Extreme::<false>.apply(x, y);
            /// A mask of the entries that are less than `other`.
            lt Less: [PartialOrd] -> bool, |x, y| x < y;
            /// A mask of the entries that are at most `other`.
            le AtMost: [PartialOrd] -> bool, |x, y| x <= y;
            /// A mask of the entries that are greater than `other`.
            gt Greater: [PartialOrd] -> bool, |x, y| x > y;
            /// A mask of the entries that are at least `other`.
            ge AtLeast: [PartialOrd] -> bool, |x, y| x >= y;
            /// A mask of the entries that equal `other`.
            eq Equal: [PartialEq] -> bool, |x, y| x == y;
            /// A mask of the entries that do not equal `other`.
            ne NotEqual: [PartialEq] -> bool, |x, y| x != y;
        }
        $costly! {
            /// Each entry to the power `other`.
            powf Powf: [Real] -> T, |x, y| x.powf(y);
            /// The angle of the point whose y is this entry and whose x is `other`.
            atan2 Atan2: [Real] -> T, |y, x| y.atan2(x);
            /// `sqrt(x² + other²)`, with no overflow on the way.
            hypot Hypot: [Real] -> T, |x, y| x.hypot(y);
        }
    };
}
#[cfg(feature = "alloc")]
pub(crate) use for_each_pair_function;

for_each_pair_function!(pair_functions, pair_functions);

#[derive(Clone, Copy)]
pub struct Powi(pub(crate) i32);

impl Plain for Powi {
    #[inline(always)]
    fn bits(&self) -> Option<u128> {
        Some(self.0 as u128)
    }
}

impl<T: Real> expr_core::op::Unary<T> for Powi {
    type Out = T;

    #[inline(always)]
    fn apply(&self, x: T) -> T {
        let size = self.0.unsigned_abs();
        if size >= 16 || !T::KIND.class().is_real_float() {
            return x.powi(self.0);
        }
        // Repeated squaring with no loop and no call, so that it vectorises.
        let factor = |bit: u32, power: T| if size & bit == 0 { T::one() } else { power };
        let (second, fourth) = (x * x, (x * x) * (x * x));
        let power =
            factor(1, x) * factor(2, second) * factor(4, fourth) * factor(8, fourth * fourth);
        if self.0 < 0 { power.recip() } else { power }
    }
}

type Constant<T> = expr_core::node::Generate<expr_core::op::Constant<T>>;

impl<T: Entry, R: Dim, C: Dim, N: Eval<Item = T>> Array<T, R, C, N> {
    /// Each entry to an integer power.
    #[inline(always)]
    pub fn powi(self, power: i32) -> Array<T, R, C, Map<T, Powi, N>>
    where
        T: Real,
    {
        Lazy::new(Map::new(Powi(power), self.node))
    }

    /// Keeps each entry between `low` and `high`. NaN stays NaN.
    ///
    /// Panics unless `low <= high`.
    #[inline(always)]
    #[track_caller]
    pub fn clamp(
        self,
        low: T,
        high: T,
    ) -> Array<T, R, C, Zip<T, ClampMax, Zip<T, ClampMin, N, Constant<T>>, Constant<T>>>
    where
        T: Scalar + PartialOrd,
    {
        assert!(
            low <= high,
            "cannot clamp between {low:?} and {high:?}: the bounds must be in order"
        );
        self.clamp_min(low).clamp_max(high)
    }
}
