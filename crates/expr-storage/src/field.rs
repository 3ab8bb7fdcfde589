//! The scalars that have norms and solvers.

pub(crate) mod complex;

use core::ops::{Div, Neg};

use num_complex::Complex;
use num_traits::Float;

use crate::Scalar;

/// An ordered [`Field`]: `f32` and `f64`.
///
/// A type that implements [`Scalar`] and [`num_traits::Float`], such as a dual number, opts in
/// with `impl Real for X {}`. That makes it a `Field` too, and `Complex<X>` as well.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a real floating-point scalar",
    note = "convert an integer matrix with `.cast::<f64>()`"
)]
pub trait Real: Scalar + Float {}

impl Real for f32 {}
impl Real for f64 {}

mod sealed {
    pub trait Sealed {}

    impl<T: super::Real> Sealed for T {}
    impl<T: super::Real> Sealed for super::Complex<T> {}
}

/// A scalar with division and a modulus: every [`Real`] type, and [`Complex`] of one.
///
/// This trait is sealed. A type of your own joins it through [`Real`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a real or complex floating-point scalar",
    note = "convert an integer matrix with `.cast::<f64>()`"
)]
pub trait Field: sealed::Sealed + Scalar + Neg<Output = Self> + Div<Output = Self> {
    /// The type of a modulus or a norm.
    type Real: Real;

    /// Whether values can have an imaginary part.
    const IS_COMPLEX: bool;

    /// The value `re + im i`. A real type ignores `im`.
    fn from_parts(re: Self::Real, im: Self::Real) -> Self;

    /// The real part.
    fn real_part(self) -> Self::Real;

    /// The imaginary part, which is zero for a real type.
    fn imag_part(self) -> Self::Real;

    /// The absolute value, with no overflow or underflow on the way.
    fn modulus(self) -> Self::Real;

    /// The square of the absolute value.
    fn modulus_squared(self) -> Self::Real;

    /// `self / divisor`, with no overflow or underflow on the way.
    fn quotient(self, divisor: Self) -> Self;

    /// The value `re + 0 i`.
    #[inline(always)]
    fn from_real(re: Self::Real) -> Self {
        Self::from_parts(re, num_traits::zero())
    }

    /// `self` times a real factor.
    #[inline(always)]
    fn times_real(self, factor: Self::Real) -> Self {
        Self::from_parts(self.real_part() * factor, self.imag_part() * factor)
    }

    /// `self` over a real divisor.
    #[inline(always)]
    fn over_real(self, divisor: Self::Real) -> Self {
        Self::from_parts(self.real_part() / divisor, self.imag_part() / divisor)
    }

    /// Whether neither part is infinite or NaN.
    #[inline(always)]
    fn has_finite_parts(self) -> bool {
        self.real_part().is_finite() & self.imag_part().is_finite()
    }
}

// One blanket impl, rather than one for each float, lets `v * v.norm()` infer its literals.
impl<T: Real> Field for T {
    type Real = T;
    const IS_COMPLEX: bool = false;

    #[inline(always)]
    fn from_parts(re: T, _im: T) -> T {
        re
    }

    #[inline(always)]
    fn real_part(self) -> T {
        self
    }

    #[inline(always)]
    fn imag_part(self) -> T {
        T::zero()
    }

    #[inline(always)]
    fn modulus(self) -> T {
        self.abs()
    }

    #[inline(always)]
    fn modulus_squared(self) -> T {
        self * self
    }

    #[inline(always)]
    fn quotient(self, divisor: T) -> T {
        self / divisor
    }
}

impl<T: Real> Field for Complex<T> {
    type Real = T;
    const IS_COMPLEX: bool = true;

    #[inline(always)]
    fn from_parts(re: T, im: T) -> Self {
        Complex::new(re, im)
    }

    #[inline(always)]
    fn real_part(self) -> T {
        self.re
    }

    #[inline(always)]
    fn imag_part(self) -> T {
        self.im
    }

    #[inline(always)]
    fn modulus(self) -> T {
        complex::modulus(self)
    }

    #[inline(always)]
    fn modulus_squared(self) -> T {
        self.re * self.re + self.im * self.im
    }

    #[inline]
    fn quotient(self, divisor: Self) -> Self {
        complex::smith_quotient(self, divisor)
    }
}

/// A scalar with an absolute value: every [`Field`], and the signed integers.
pub trait Absolute: Scalar {
    /// The type of the absolute value, which is real for a complex number.
    type Size: Scalar;

    /// The absolute value.
    fn absolute(self) -> Self::Size;
}

impl<T: Field> Absolute for T {
    type Size = T::Real;

    #[inline(always)]
    fn absolute(self) -> T::Real {
        self.modulus()
    }
}

macro_rules! absolute_integers {
    ($($type:ty)*) => {$(
        impl Absolute for $type {
            type Size = Self;

            #[inline(always)]
            fn absolute(self) -> Self {
                self.abs()
            }
        }
    )*};
}

absolute_integers!(i8 i16 i32 i64 i128 isize);
