//! The types that a matrix can hold and compute with.

use core::any::Any;
use core::fmt::Debug;
use core::marker::PhantomData;
use core::ops::{Div, Neg, Sub};

use num_complex::Complex;
use num_traits::{Num, One, Zero};

/// Anything that a matrix can hold: every [`Scalar`], and also `bool`, index pairs and the like.
pub trait Entry: Copy + Send + Sync + 'static {}

impl<T: Copy + Send + Sync + 'static> Entry for T {}

/// The bits of a float, a complex float or an integer. Two values with the same bits act alike.
#[inline]
pub fn bits_of<T: Entry>(value: T) -> Option<u128> {
    let (value, pair) =
        (&value as &dyn Any, |re: u64, im: u64| u128::from(re) << 64 | u128::from(im));
    macro_rules! first_of {
        ($($($type:ty)|* => |$x:ident| $bits:expr;)*) => {$($(
            if let Some(&$x) = value.downcast_ref::<$type>() {
                return Some($bits);
            }
        )*)*};
    }
    first_of! {
        f64 | f32 => |x| x.to_bits().into();
        Complex<f64> => |z| pair(z.re.to_bits(), z.im.to_bits());
        Complex<f32> => |z| pair(z.re.to_bits().into(), z.im.to_bits().into());
        i8 | i16 | i32 | i64 | i128 | isize | u8 | u16 | u32 | u64 | usize => |x| x as u128;
        u128 => |x| x;
    }
    None
}

/// An entry with `+`, `-` and `*`: the floats, the integers and [`Complex`].
///
/// Your own type opts in with `impl Scalar for X {}`. Its multiplication need not commute: the
/// factors of such a type are never swapped. Integers overflow as Rust's operators do.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a matrix scalar",
    note = "a type with `+`, `-`, `*`, `Zero` and `One` opts in with `impl Scalar for X {{}}`"
)]
pub trait Scalar: Entry + PartialEq + Debug + Zero + One + Sub<Output = Self> {
    #[doc(hidden)]
    const KIND: Kind<Self> = Kind::new(Class::Other);

    /// The complex conjugate. The default, which suits every real type, returns `self`.
    #[inline(always)]
    fn conjugate(self) -> Self {
        self
    }

    /// `self` with no imaginary part, for the diagonal of a self-adjoint view.
    #[doc(hidden)]
    #[inline(always)]
    fn made_real(self) -> Self {
        self
    }
}

/// Which built-in type a scalar is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// `f32`.
    F32,
    /// `f64`.
    F64,
    /// `Complex<f32>`.
    C32,
    /// `Complex<f64>`.
    C64,
    /// A primitive integer.
    Integer,
    /// Anything else.
    Other,
}

impl Class {
    /// Whether this is `f32` or `f64`.
    #[inline(always)]
    pub const fn is_real_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// Whether this is a real or complex float, whose sums and factors may be reordered.
    #[inline(always)]
    pub const fn is_float(self) -> bool {
        !matches!(self, Self::Integer | Self::Other)
    }
}

/// Proof that `T` is of a certain [`Class`].
///
/// Kernels cast pointers on the strength of it. Only this module can make one, and it is
/// invariant in `T`, so a user's `impl Scalar` cannot claim to be `f64`.
#[derive(Clone, Copy, Debug)]
pub struct Kind<T>(Class, PhantomData<fn(T) -> T>);

impl<T> Kind<T> {
    const fn new(class: Class) -> Self {
        Self(class, PhantomData)
    }

    /// The class of `T`.
    #[inline(always)]
    pub const fn class(self) -> Class {
        self.0
    }
}

impl<T: Scalar + Div<Output = T>> Kind<T> {
    /// `value / divisor`, as every entrywise division computes it. For `Complex<f32>` and
    /// `Complex<f64>` it avoids the overflow and underflow of their own operator.
    #[inline(always)]
    pub fn divide(value: T, divisor: T) -> T {
        if const { matches!(T::KIND.class(), Class::C32 | Class::C64) } {
            crate::field::complex::builtin_quotient(value, divisor)
        } else {
            value / divisor
        }
    }
}

macro_rules! primitive_scalars {
    ($class:ident: $($type:ty)*) => {
        $(impl Scalar for $type { const KIND: Kind<Self> = Kind::new(Class::$class); })*
    };
}

primitive_scalars!(F32: f32);
primitive_scalars!(F64: f64);
primitive_scalars!(Integer: i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl<T: Scalar + Num + Neg<Output = T>> Scalar for Complex<T> {
    const KIND: Kind<Self> = Kind::new(match T::KIND.class() {
        Class::F32 => Class::C32,
        Class::F64 => Class::C64,
        _ => Class::Other,
    });

    #[inline(always)]
    fn conjugate(self) -> Self {
        Complex::new(self.re, -self.im)
    }

    #[inline(always)]
    fn made_real(self) -> Self {
        Complex::new(self.re, T::zero())
    }
}
