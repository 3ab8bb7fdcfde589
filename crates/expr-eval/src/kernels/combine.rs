//! How a new value meets the old one: `=`, `+=` and their kin.

use core::any::Any;
use core::ops;

use expr_core::Wording;
use expr_storage::{Entry, Scalar};
use num_complex::Complex;

/// How a new value meets the entry that is in the destination.
pub trait Combine<T>: sealed::Sealed + 'static {
    /// Whether the old entry is read.
    const READS: bool = true;
    /// Whether a new value of zero leaves the old entry as it is, but for the sign of a zero.
    const SKIPS_ZEROS: bool = false;
    /// Whether operands may read the destination, each at the entry that is being written.
    const IN_PLACE: bool = false;
    /// How an error names the operation, before the shapes of the source and the destination.
    const WORDING: &'static Wording;

    /// The entry that results.
    fn combine(old: T, new: T) -> T;

    /// The factor on the new value, if it is a float and the result is linear in it.
    #[inline(always)]
    fn alpha() -> Option<T> {
        None
    }
}

mod sealed {
    pub trait Sealed {}
}

/// `=`.
pub enum Assign {}

impl sealed::Sealed for Assign {}

impl<T: Entry> Combine<T> for Assign {
    const READS: bool = false;
    const WORDING: &'static Wording = &Wording::equal("assign", "to");

    #[inline(always)]
    fn combine(_old: T, new: T) -> T {
        new
    }

    #[inline(always)]
    fn alpha() -> Option<T> {
        float_one()
    }
}

/// `=`, where operands may read the entry that is about to be overwritten.
pub(crate) enum Update {}

impl sealed::Sealed for Update {}

impl<T: Entry> Combine<T> for Update {
    const READS: bool = false;
    const IN_PLACE: bool = true;
    const WORDING: &'static Wording = <Assign as Combine<T>>::WORDING;

    #[inline(always)]
    fn combine(_old: T, new: T) -> T {
        new
    }
}

macro_rules! compound {
    ($($(#[$doc:meta])* $name:ident: $trait:ident::$method:ident, $verb:literal $link:literal, $skips:literal, $alpha:expr;)*) => {$(
        $(#[$doc])*
        pub enum $name {}

        impl sealed::Sealed for $name {}

        impl<T: Scalar + ops::$trait<Output = T>> Combine<T> for $name {
            const SKIPS_ZEROS: bool = $skips;
            const WORDING: &'static Wording = &Wording::equal($verb, $link);

            #[inline(always)]
            fn combine(old: T, new: T) -> T {
                ops::$trait::$method(old, new)
            }

            #[inline(always)]
            fn alpha() -> Option<T> {
                // An unsigned integer has no minus one.
                if const { T::KIND.class().is_float() } { $alpha } else { None }
            }
        }
    )*};
}

compound! {
    /// `+=`.
    AddTo: Add::add, "add" "to", true, Some(T::one());
    /// `-=`.
    SubFrom: Sub::sub, "subtract" "from", true, Some(T::zero() - T::one());
    /// `*=`, entry by entry.
    MulBy: Mul::mul, "multiply" "into", false, None;
    /// `/=`, entry by entry.
    DivBy: Div::div, "divide" "into", false, None;
}

/// Combines `new` into the entry at `place`.
///
/// # Safety
///
/// `place` must be valid to write, and initialised if `M` reads it.
#[inline(always)]
pub(crate) unsafe fn put<M: Combine<T>, T: Entry>(place: *mut T, new: T) {
    // SAFETY: the duties are the same.
    unsafe { *place = if const { M::READS } { M::combine(*place, new) } else { new } }
}

/// One, if `T` is a real or complex float.
#[inline(always)]
fn float_one<T: Entry>() -> Option<T> {
    let ones: [&dyn Any; 4] = [&1f64, &1f32, &Complex::new(1f64, 0.0), &Complex::new(1f32, 0.0)];
    let one = |k: usize| ones[k].downcast_ref().copied();
    one(0).or(one(1)).or(one(2)).or(one(3))
}
