//! Conversions between entry types.

use core::marker::PhantomData;

use expr_core::op::{Plain, Unary};
use expr_storage::{Entry, Scalar};
use num_complex::Complex;
use num_traits::AsPrimitive;

/// A type that [`cast`](crate::Expr::cast) can make from an `S`.
///
/// Primitive numbers and `bool` convert as `as` does, and to complex numbers. A complex number
/// converts only to another: take `real()` to drop its imaginary part. This trait is sealed, so
/// convert your own scalars with [`map`](crate::Expr::map).
#[diagnostic::on_unimplemented(
    message = "cannot cast entries of `{S}` to `{Self}`",
    note = "take `real()` of a complex matrix first, or use `map` for other conversions"
)]
pub trait CastFrom<S>: Entry + Castable<S> {}

#[diagnostic::do_not_recommend]
impl<S, U: Entry + Castable<S>> CastFrom<S> for U {}

/// The conversion itself. Public only in name, which seals `CastFrom`.
pub trait Castable<S> {
    fn cast_from(value: S) -> Self;
}

/// A primitive number or `bool`.
pub trait Primitive {
    type Number;
    fn number(self) -> Self::Number;
}

impl Primitive for bool {
    type Number = u8;

    #[inline(always)]
    fn number(self) -> u8 {
        self.into()
    }
}

macro_rules! primitives {
    ($($type:ty)*) => {$(
        impl Primitive for $type {
            type Number = Self;

            #[inline(always)]
            fn number(self) -> Self {
                self
            }
        }

        impl<S: Primitive<Number: AsPrimitive<$type>>> Castable<S> for $type {
            #[inline(always)]
            fn cast_from(value: S) -> Self {
                value.number().as_()
            }
        }
    )*};
}

primitives!(f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl<S: Primitive, T: Scalar + Castable<S>> Castable<S> for Complex<T> {
    #[inline(always)]
    fn cast_from(value: S) -> Self {
        Complex::new(T::cast_from(value), T::zero())
    }
}

impl<S, T: Castable<S>> Castable<Complex<S>> for Complex<T> {
    #[inline(always)]
    fn cast_from(value: Complex<S>) -> Self {
        Complex::new(T::cast_from(value.re), T::cast_from(value.im))
    }
}

/// The function behind `cast`.
#[derive(Clone, Copy)]
pub struct Cast<U>(PhantomData<U>);

impl<U> Cast<U> {
    pub(crate) const NEW: Self = Self(PhantomData);
}

impl<U: Entry> Plain for Cast<U> {}

impl<S, U: CastFrom<S>> Unary<S> for Cast<U> {
    type Out = U;

    #[inline(always)]
    fn apply(&self, value: S) -> U {
        U::cast_from(value)
    }
}
