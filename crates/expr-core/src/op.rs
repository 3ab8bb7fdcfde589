//! The functions that entrywise nodes apply.

use core::any::TypeId;
use core::ops;

use expr_storage::{Entry, Field, Kind, Scalar, bits_of};

use crate::sealed::Sealed;
use crate::{Band, Wording};

/// A function that a node holds: either a [`Plain`] value or a user's [`Closure`].
///
/// Loops take a copy of a plain one, which keeps its scalar in a register, and borrow a closure.
/// Any of them may be called from several threads inside `parallel`.
pub trait Op: Sealed + Sync {
    /// `Self` for a plain value, and nothing for a closure.
    type Copied: Copy;
    /// Whether [`from_copied`](Self::from_copied) gives `Some`.
    const IS_PLAIN: bool;
    /// The copy that a loop takes.
    fn copied(&self) -> Self::Copied;
    /// The function inside a copy.
    fn from_copied(copied: &Self::Copied) -> Option<&Self>;
    /// What it has in common with every function that is equal to it. A closure is equal to none.
    fn key(&self) -> Option<Key>;
}

/// A built-in function and its parameters, in a form that can be compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key(TypeId, [u64; 4]);

impl Key {
    /// The key of the function that the type `F` stands for, with these parameters.
    #[inline(always)]
    pub fn new<F: 'static>(parameters: [u64; 4]) -> Self {
        Self(TypeId::of::<F>(), parameters)
    }
}

/// A built-in function: a small value that can be copied.
pub trait Plain: Copy + Sync + 'static {
    /// The bits of its parameters, if it can be compared by them.
    #[inline(always)]
    fn bits(&self) -> Option<u128> {
        (size_of::<Self>() == 0).then_some(0)
    }
}

/// A user's function.
#[derive(Clone, Copy)]
pub struct Closure<F>(pub F);

impl<F: Plain> Sealed for F {}
impl<F> Sealed for Closure<F> {}

impl<F: Plain> Op for F {
    type Copied = F;
    const IS_PLAIN: bool = true;

    #[inline(always)]
    fn copied(&self) -> F {
        *self
    }

    #[inline(always)]
    fn from_copied(copied: &F) -> Option<&F> {
        Some(copied)
    }

    #[inline(always)]
    fn key(&self) -> Option<Key> {
        self.bits().map(|bits| Key::new::<F>([bits as u64, (bits >> 64) as u64, 0, 0]))
    }
}

impl<F: Sync> Op for Closure<F> {
    type Copied = ();
    const IS_PLAIN: bool = false;

    #[inline(always)]
    fn copied(&self) {}

    #[inline(always)]
    fn from_copied(_: &()) -> Option<&Self> {
        None
    }

    #[inline(always)]
    fn key(&self) -> Option<Key> {
        None
    }
}

/// What a product may assume about a function of its operand or of its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Nothing.
    Opaque,
    /// It returns its argument.
    Identity,
    /// It multiplies a float by [`Unary::factor`].
    Times,
    /// It divides a float, which is to multiply by [`Unary::factor`] up to rounding.
    Over,
}

impl Role {
    const fn if_float<T: Scalar>(self) -> Self {
        if T::KIND.class().is_float() { self } else { Self::Opaque }
    }
}

/// A function of one entry.
pub trait Unary<In>: Op {
    /// The result.
    type Out: Entry;
    /// What products may assume. All but `Opaque` imply that `Out` is `In`.
    const ROLE: Role = Role::Opaque;
    /// Whether it conjugates a complex float.
    const CONJUGATES: bool = false;

    /// Applies the function.
    fn apply(&self, value: In) -> Self::Out;

    /// The factor that the role speaks of.
    #[inline(always)]
    fn factor(&self) -> Option<Self::Out> {
        None
    }

    /// Whether a structural zero stays one.
    #[inline(always)]
    fn keeps_zeros(&self) -> bool {
        false
    }
}

/// A function of two entries.
pub trait Binary<Left, Right>: Op {
    /// The result.
    type Out: Entry;
    /// How an error names the operation.
    const WORDING: &'static Wording = &Wording::equal("combine", "with");
    /// 1 for the sum and -1 for the difference of two floats, and else 0.
    const SIGN: i8 = 0;

    /// Applies the function.
    fn apply(&self, left: Left, right: Right) -> Self::Out;
}

/// A function of an index.
pub trait Nullary: Op {
    /// The result.
    type Out: Entry;
    /// Whether the index makes no difference.
    const UNIFORM: bool = false;
    /// Where the structural zeros are.
    const BAND: Band = Band::DENSE;

    /// Applies the function.
    fn apply(&self, i: usize, j: usize) -> Self::Out;
}

impl<In, Out: Entry, F: Fn(In) -> Out + Sync> Unary<In> for Closure<F> {
    type Out = Out;

    #[inline(always)]
    fn apply(&self, value: In) -> Out {
        (self.0)(value)
    }
}

impl<Left, Right, Out: Entry, F: Fn(Left, Right) -> Out + Sync> Binary<Left, Right> for Closure<F> {
    type Out = Out;

    #[inline(always)]
    fn apply(&self, left: Left, right: Right) -> Out {
        (self.0)(left, right)
    }
}

impl<Out: Entry, F: Fn(usize, usize) -> Out + Sync> Nullary for Closure<F> {
    type Out = Out;

    #[inline(always)]
    fn apply(&self, i: usize, j: usize) -> Out {
        (self.0)(i, j)
    }
}

macro_rules! arithmetic {
    ($($(#[$doc:meta])* $name:ident: $trait:ident, $function:path, $verb:literal $link:literal, $sign:literal;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name;

        impl Plain for $name {}

        impl<T: Scalar + ops::$trait<Output = T>> Binary<T, T> for $name {
            type Out = T;
            const WORDING: &'static Wording = &Wording::equal($verb, $link);
            const SIGN: i8 = if T::KIND.class().is_float() { $sign } else { 0 };

            #[inline(always)]
            fn apply(&self, left: T, right: T) -> T {
                $function(left, right)
            }
        }
    )*};
}

arithmetic! {
    /// `left + right`.
    Add: Add, ops::Add::add, "add" "and", 1;
    /// `left - right`.
    Sub: Sub, ops::Sub::sub, "take the difference of" "and", -1;
    /// `left * right`.
    Mul: Mul, ops::Mul::mul, "multiply" "entry by entry with", 0;
    /// `left / right`.
    Div: Div, Kind::divide, "divide" "entry by entry by", 0;
}

/// Keeps both entries, for a node or a reduction above.
#[derive(Clone, Copy)]
pub struct Pair;

impl Plain for Pair {}

impl<Left: Entry, Right: Entry> Binary<Left, Right> for Pair {
    type Out = (Left, Right);

    #[inline(always)]
    fn apply(&self, left: Left, right: Right) -> (Left, Right) {
        (left, right)
    }
}

/// `-value`.
#[derive(Clone, Copy)]
pub struct Neg;

impl Plain for Neg {}

impl<T: Scalar + ops::Neg<Output = T>> Unary<T> for Neg {
    type Out = T;
    const ROLE: Role = Role::Times.if_float::<T>();

    #[inline(always)]
    fn apply(&self, value: T) -> T {
        -value
    }

    #[inline(always)]
    fn factor(&self) -> Option<T> {
        Some(-T::one())
    }

    #[inline(always)]
    fn keeps_zeros(&self) -> bool {
        true
    }
}

/// The complex conjugate.
#[derive(Clone, Copy)]
pub struct Conj;

impl Plain for Conj {}

impl<T: Scalar> Unary<T> for Conj {
    type Out = T;
    const ROLE: Role = if T::KIND.class().is_real_float() { Role::Identity } else { Role::Opaque };
    const CONJUGATES: bool = T::KIND.class().is_float() && !T::KIND.class().is_real_float();

    #[inline(always)]
    fn apply(&self, value: T) -> T {
        value.conjugate()
    }

    #[inline(always)]
    fn factor(&self) -> Option<T> {
        Some(T::one())
    }

    #[inline(always)]
    fn keeps_zeros(&self) -> bool {
        true
    }
}

macro_rules! scalings {
    ($($(#[$doc:meta])* $name:ident($scalar:ty): [$($bound:tt)*] $role:ident, |$x:ident, $s:ident| $body:expr;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name<S>(pub S);

        impl<S: Entry> Plain for $name<S> {
            #[inline(always)]
            fn bits(&self) -> Option<u128> {
                bits_of(self.0)
            }
        }

        impl<T: $($bound)*> Unary<T> for $name<$scalar> {
            type Out = T;
            const ROLE: Role = Role::$role.if_float::<T>();

            #[inline(always)]
            fn apply(&self, $x: T) -> T {
                let $s = self.0;
                $body
            }

            #[inline(always)]
            fn factor(&self) -> Option<T> {
                Some(self.apply(T::one()))
            }

            #[inline(always)]
            fn keeps_zeros(&self) -> bool {
                // Only a float can be tried with no risk of a panic.
                T::KIND.class().is_float() && self.apply(T::zero()).is_zero()
            }
        }
    )*};
}

scalings! {
    /// `value * s`.
    Times(T): [Scalar] Times, |x, s| x * s;
    /// `s * value`.
    LeftTimes(T): [Scalar] Times, |x, s| s * x;
    /// `value / s`.
    Over(T): [Scalar + ops::Div<Output = T>] Over, |x, s| Kind::divide(x, s);
    /// A complex value times a real `s`.
    TimesReal(T::Real): [Field] Times, |x, s| x.times_real(s);
    /// A complex value over a real `s`.
    OverReal(T::Real): [Field] Over, |x, s| x.over_real(s);
}

/// The same value everywhere.
#[derive(Clone, Copy)]
pub struct Constant<T>(pub T);

impl<T: Entry> Plain for Constant<T> {
    #[inline(always)]
    fn bits(&self) -> Option<u128> {
        bits_of(self.0)
    }
}

impl<T: Entry> Nullary for Constant<T> {
    type Out = T;
    const UNIFORM: bool = true;

    #[inline(always)]
    fn apply(&self, _i: usize, _j: usize) -> T {
        self.0
    }
}

/// Structural zeros, with ones on the diagonal if `UNIT` is set.
#[derive(Clone, Copy)]
pub struct Zeros<T, const UNIT: bool>(core::marker::PhantomData<T>);

impl<T, const UNIT: bool> Zeros<T, UNIT> {
    /// The one value of this type.
    pub const NEW: Self = Self(core::marker::PhantomData);
}

impl<T: Scalar, const UNIT: bool> Plain for Zeros<T, UNIT> {}

impl<T: Scalar, const UNIT: bool> Nullary for Zeros<T, UNIT> {
    type Out = T;
    const UNIFORM: bool = !UNIT;
    const BAND: Band = if UNIT { Band::DIAGONAL } else { Band::EMPTY };

    #[inline(always)]
    fn apply(&self, i: usize, j: usize) -> T {
        if UNIT && i == j { T::one() } else { T::zero() }
    }
}

/// The lesser of two values, or with `MAX` the greater. NaN in either gives NaN.
#[derive(Clone, Copy)]
pub struct Extreme<const MAX: bool>;

impl<const MAX: bool> Plain for Extreme<MAX> {}

impl<const MAX: bool> Extreme<MAX> {
    /// Whether `new` displaces `held`: it is further out, or it is NaN.
    #[inline(always)]
    #[allow(clippy::eq_op)]
    pub fn prefers<T: PartialOrd>(held: T, new: T) -> bool {
        (if MAX { new > held } else { new < held }) | (new != new)
    }
}

impl<T: Entry + PartialOrd, const MAX: bool> Binary<T, T> for Extreme<MAX> {
    type Out = T;
    const WORDING: &'static Wording = &Wording::equal("compare", "with");

    #[inline(always)]
    fn apply(&self, left: T, right: T) -> T {
        if Self::prefers(left, right) { right } else { left }
    }
}
