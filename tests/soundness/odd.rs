//! A user's scalar of any size and alignment, which notices a value that it did not make.

use std::cell::Cell;
use std::fmt::Debug;
use std::ops::{Add, Mul, Neg, Sub};

use exprmat::Scalar;
use exprmat::num_traits::{One, Zero};
use exprmat_tests::property::Sample;

/// How an [`Odd`] holds its integer.
pub trait Body: Copy + Debug + Send + Sync + 'static {
    fn new(value: i8) -> Self;
    /// Panics if `new` did not make `self`.
    fn value(self) -> i8;
}

/// No bytes: the ring in which zero is one.
impl Body for () {
    fn new(_: i8) {}

    fn value(self) -> i8 {
        0
    }
}

/// The value, and its complement at the far end.
impl<const N: usize> Body for [i8; N] {
    fn new(value: i8) -> Self {
        let mut bytes = [value; N];
        bytes[N - 1] = !value;
        bytes
    }

    fn value(self) -> i8 {
        assert_eq!(self[N - 1], !self[0], "a value was torn, or never written");
        self[0]
    }
}

/// Aligned more strictly than any working memory of the engine.
#[derive(Clone, Copy, Debug)]
#[repr(align(256))]
pub struct Aligned<B>(B);

impl<B: Body> Body for Aligned<B> {
    fn new(value: i8) -> Self {
        Self(B::new(value))
    }

    fn value(self) -> i8 {
        self.0.value()
    }
}

/// As large as a float, but zero bytes, or a sum of two, are no valid value.
impl Body for &'static i8 {
    fn new(value: i8) -> Self {
        static VALUES: std::sync::LazyLock<Vec<i8>> =
            std::sync::LazyLock::new(|| (0..=255u8).map(u8::cast_signed).collect());
        &VALUES[usize::from(value.cast_unsigned())]
    }

    fn value(self) -> i8 {
        *self
    }
}

thread_local! {
    /// The number of values that this thread can make before one panics.
    pub static FUEL: Cell<usize> = const { Cell::new(usize::MAX) };
}

/// An integer modulo 256.
#[derive(Clone, Copy, Debug)]
pub struct Odd<B>(B);

impl<B: Body> Odd<B> {
    fn new(value: i8) -> Self {
        FUEL.set(FUEL.get().checked_sub(1).expect("out of fuel"));
        Self(B::new(value))
    }

    pub fn value(self) -> i8 {
        self.0.value()
    }
}

macro_rules! operators {
    ($($trait:ident::$name:ident $wrapping:ident),*) => {$(
        impl<B: Body> $trait for Odd<B> {
            type Output = Self;

            fn $name(self, other: Self) -> Self {
                Self::new(self.value().$wrapping(other.value()))
            }
        }
    )*};
}

operators!(Add::add wrapping_add, Sub::sub wrapping_sub, Mul::mul wrapping_mul);

impl<B: Body> Neg for Odd<B> {
    type Output = Self;

    fn neg(self) -> Self {
        Self::new(self.value().wrapping_neg())
    }
}

impl<B: Body> PartialEq for Odd<B> {
    fn eq(&self, other: &Self) -> bool {
        self.value() == other.value()
    }
}

impl<B: Body> Zero for Odd<B> {
    fn zero() -> Self {
        Self::new(0)
    }

    fn is_zero(&self) -> bool {
        self.value() == 0
    }
}

impl<B: Body> One for Odd<B> {
    fn one() -> Self {
        Self::new(1)
    }
}

impl<B: Body> Scalar for Odd<B> {}

impl<B: Body> Sample for Odd<B> {
    fn poison() -> Self {
        Self::new(101)
    }

    fn of(n: i32) -> Self {
        Self::new(n as i8)
    }
}
