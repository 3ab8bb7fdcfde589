//! Sums and products of dimensions, for stacks, Kronecker products and packed triangles.
//!
//! Const generics cannot do arithmetic on stable Rust, so lengths go through typenum. A result
//! below 64 comes back as a `Const`, so that four 2x2 blocks make a `Matrix4`.

use core::ops::{Add, Mul, Shr};

use typenum::{Add1, B1, Prod, Shright, Sum, ToUInt, UInt, UTerm};

use crate::sealed::Sealed;
use crate::{Bounded, Dim, Dyn, Fixed, Len, Length};

/// A length as a typenum.
pub trait ToTypenum: Length {
    type Out;
}

impl<const N: usize> ToTypenum for Len<N>
where
    typenum::Const<N>: ToUInt,
{
    type Out = typenum::U<N>;
}

impl ToTypenum for UTerm {
    type Out = Self;
}

impl<U, B> ToTypenum for UInt<U, B>
where
    Self: Length,
{
    type Out = Self;
}

/// A typenum as a length: `Len<N>` below 64, and itself from there on.
pub trait FromTypenum {
    type Out: Length;
}

macro_rules! small_lengths {
    ($($name:ident $value:literal)*) => {
        $(impl FromTypenum for typenum::$name { type Out = Len<$value>; })*
    };
}

small_lengths! {
    U0 0 U1 1 U2 2 U3 3 U4 4 U5 5 U6 6 U7 7 U8 8 U9 9 U10 10 U11 11 U12 12 U13 13 U14 14 U15 15
    U16 16 U17 17 U18 18 U19 19 U20 20 U21 21 U22 22 U23 23 U24 24 U25 25 U26 26 U27 27 U28 28
    U29 29 U30 30 U31 31 U32 32 U33 33 U34 34 U35 35 U36 36 U37 37 U38 38 U39 39 U40 40 U41 41
    U42 42 U43 43 U44 44 U45 45 U46 46 U47 47 U48 48 U49 49 U50 50 U51 51 U52 52 U53 53 U54 54
    U55 55 U56 56 U57 57 U58 58 U59 59 U60 60 U61 61 U62 62 U63 63
}

type ThreeMoreBits<U, A, B, C> = UInt<UInt<UInt<U, A>, B>, C>;

impl<U, A, B, C, D, E, F, G> FromTypenum
    for ThreeMoreBits<ThreeMoreBits<UInt<U, A>, B, C, D>, E, F, G>
where
    Self: Length,
{
    type Out = Self;
}

type Number<L> = <L as ToTypenum>::Out;

macro_rules! dim_operator {
    ($(#[$doc:meta])* $name:ident, $op:ident, $result:ident) => {
        $(#[$doc])*
        #[diagnostic::on_unimplemented(
            message = "cannot compute a size from the dimensions {Self} and {Other}",
            note = "in generic code, call `into_dyn()` on the operands or add this trait as a bound"
        )]
        pub trait $name<Other>: Sealed {
            /// Fixed if both are fixed, bounded if both are bounded, and `Dyn` otherwise.
            type Out: Dim;
        }

        dim_operator!(@pair $name, $op, $result, Fixed, Fixed, Fixed);
        dim_operator!(@pair $name, $op, $result, Fixed, Bounded, Bounded);
        dim_operator!(@pair $name, $op, $result, Bounded, Fixed, Bounded);
        dim_operator!(@pair $name, $op, $result, Bounded, Bounded, Bounded);
        impl<L> $name<Dyn> for Fixed<L> { type Out = Dyn; }
        impl<L> $name<Dyn> for Bounded<L> { type Out = Dyn; }
        impl<D: Dim> $name<D> for Dyn { type Out = Dyn; }
    };
    (@pair $name:ident, $op:ident, $result:ident, $left:ident, $right:ident, $out:ident) => {
        impl<A: ToTypenum, B: ToTypenum> $name<$right<B>> for $left<A>
        where
            Number<A>: $op<Number<B>, Output: FromTypenum>,
        {
            type Out = $out<<$result<Number<A>, Number<B>> as FromTypenum>::Out>;
        }
    };
}

dim_operator! {
    /// The sum of two dimensions.
    DimAdd, Add, Sum
}

dim_operator! {
    /// The product of two dimensions.
    DimMul, Mul, Prod
}

/// The number of entries in a triangle whose side is this dimension: `n (n + 1) / 2`.
pub trait DimTriangle: Dim {
    /// That number, as a dimension of the same kind.
    type Out: Dim;
}

impl DimTriangle for Dyn {
    type Out = Dyn;
}

type Triangle<N> = Shright<Prod<N, Add1<N>>, B1>;

macro_rules! dim_triangle {
    ($($kind:ident)*) => {$(
        impl<L: ToTypenum> DimTriangle for $kind<L>
        where
            Number<L>: Add<B1> + Mul<Add1<Number<L>>, Output: Shr<B1, Output: FromTypenum>>,
        {
            type Out = $kind<<Triangle<Number<L>> as FromTypenum>::Out>;
        }
    )*};
}

dim_triangle!(Fixed Bounded);
