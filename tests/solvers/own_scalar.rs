//! A user's real type, which has no vector kernels, is factored like any other.

use std::num::FpCategory;
use std::ops::{Add, Div, Mul, Neg, Rem, Sub};

use exprmat::num_traits::{self, Float, Num, NumCast, One, ToPrimitive, Zero};
use exprmat::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
struct Own(f64);

impl Scalar for Own {}
impl Real for Own {}

/// Stamps out methods of `Own` values that call those of `f64`, and wrap the result with `$wrap`.
macro_rules! forward {
    ($trait:ident, $wrap:expr, $result:ty: $($name:ident($($other:ident)*))*) => {$(
        fn $name(self $(, $other: Self)*) -> $result {
            $wrap($trait::$name(self.0 $(, $other.0)*))
        }
    )*};
}

macro_rules! constants {
    ($trait:ident: $($name:ident)*) => { $(fn $name() -> Self { Self($trait::$name()) })* };
}

macro_rules! operators {
    ($($trait:ident $name:ident($($other:ident)?))*) => {$(
        impl $trait for Own {
            type Output = Self;
            forward!($trait, Self, Self: $name($($other)?));
        }
    )*};
}

operators!(Add add(y) Sub sub(y) Mul mul(y) Div div(y) Rem rem(y) Neg neg());

impl Zero for Own {
    constants!(Zero: zero);
    fn is_zero(&self) -> bool {
        self.0 == 0.0
    }
}

impl One for Own {
    constants!(One: one);
}

impl Num for Own {
    type FromStrRadixErr = num_traits::ParseFloatError;
    fn from_str_radix(text: &str, radix: u32) -> Result<Self, Self::FromStrRadixErr> {
        Num::from_str_radix(text, radix).map(Self)
    }
}

impl ToPrimitive for Own {
    fn to_i64(&self) -> Option<i64> {
        self.0.to_i64()
    }
    fn to_u64(&self) -> Option<u64> {
        self.0.to_u64()
    }
    fn to_f64(&self) -> Option<f64> {
        Some(self.0)
    }
}

impl NumCast for Own {
    fn from<T: ToPrimitive>(value: T) -> Option<Self> {
        value.to_f64().map(Self)
    }
}

impl Float for Own {
    constants!(Float: nan infinity neg_infinity neg_zero min_value min_positive_value max_value epsilon);
    forward!(Float, Self, Self: floor() ceil() round() trunc() fract() abs() signum() recip() sqrt()
        exp() exp2() ln() log2() log10() cbrt() sin() cos() tan() asin() acos() atan() exp_m1()
        ln_1p() sinh() cosh() tanh() asinh() acosh() atanh() powf(y) log(y) max(y) min(y)
        abs_sub(y) hypot(y) atan2(y) mul_add(y z));
    forward!(Float, Into::into, bool: is_nan() is_infinite() is_finite() is_normal()
        is_sign_positive() is_sign_negative());
    forward!(Float, Into::into, FpCategory: classify());
    forward!(Float, Into::into, (u64, i16, i8): integer_decode());
    forward!(Float, |(sin, cos)| (Self(sin), Self(cos)), (Self, Self): sin_cos());
    fn powi(self, power: i32) -> Self {
        Self(self.0.powi(power))
    }
}

#[test]
fn factorisations_and_closed_forms() {
    for n in [4, 37] {
        crate::factorisations::check_all::<Own, Dyn>(n);
    }
    let a =
        dmatrix![4.0, 1.0, 0.0, 2.0; 0.0, 3.0, 1.0, 0.0; 1.0, 0.0, 5.0, 1.0; 0.0, 2.0, 0.0, 6.0];
    let own = |a: &DMatrix<f64>| DMatrix::from_fn(4, 4, |i, j| Own(a[(i, j)]));
    assert_eq!(own(&a).inverse().unwrap(), own(&a.inverse().unwrap()));
}

#[test]
fn symmetric_eigenvalues_and_the_svd() {
    let a = DMatrix::from_fn(10, 10, |i, j| (i.min(j) + 1) as f64);
    let own = DMatrix::from_fn(10, 10, |i, j| Own(a[(i, j)]));
    let (rising, falling) =
        (own.symmetric_eigen().unwrap().values(), own.full_svd().unwrap().singular_values());
    for (k, expected) in a.symmetric_eigenvalues().unwrap().iter().enumerate() {
        assert!((rising[k].0 - expected).abs() + (falling[9 - k].0 - expected).abs() < 1e-12);
    }
}
