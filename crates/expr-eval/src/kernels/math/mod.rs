//! Transcendental functions over runs of entries.
//!
//! They are too long to compile into every expression that uses them, so the evaluator hands its
//! runs to kernels that are compiled once, here. Each errs by less than 3 ULP, with or without FMA.

mod complex;
mod constants;
mod exp;
mod ln;
mod pack;
mod run;
#[cfg(all(test, feature = "std"))]
mod tests;
mod trig;

pub use complex::sqrt;
use expr_storage::{Class, Field, Real};
pub use libm;

use crate::cpu::Level;

/// A function that has a vector kernel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    /// The exponential.
    Exp,
    /// The natural logarithm.
    Ln,
    /// The hyperbolic tangent.
    Tanh,
    /// The sine of an angle in radians.
    Sin,
    /// The cosine of an angle in radians.
    Cos,
}

/// Replaces each value with `function` of it. A value's result does not depend on its position or
/// its neighbours. Types other than `f32` and `f64` use their own `Float` methods.
///
/// Of the functions, complex values have only the exponential and the logarithm.
#[inline]
pub fn apply<T: Field>(function: Function, values: &mut [T], level: Level) {
    if const { matches!(T::KIND.class(), Class::F32) } {
        // SAFETY: the kind proves that `T` is `f32`.
        run::apply_f32(function, unsafe { &mut *(values as *mut [T] as *mut [f32]) }, level);
    } else if const { matches!(T::KIND.class(), Class::F64) } {
        // SAFETY: the kind proves that `T` is `f64`.
        run::apply_f64(function, unsafe { &mut *(values as *mut [T] as *mut [f64]) }, level);
    } else if const { T::IS_COMPLEX } {
        match function {
            Function::Exp => complex::exp(values, level),
            Function::Ln => values.iter_mut().for_each(|z| *z = complex::ln(*z)),
            _ => unreachable!("{function:?} is offered for real entries only"),
        }
    } else {
        for value in values {
            *value = T::from_real(function.scalar(value.real_part()));
        }
    }
}

impl Function {
    /// The function as the type's own method computes it.
    #[inline]
    fn scalar<T: Real>(self, value: T) -> T {
        match self {
            Self::Exp => value.exp(),
            Self::Ln => value.ln(),
            Self::Tanh => value.tanh(),
            Self::Sin => value.sin(),
            Self::Cos => value.cos(),
        }
    }
}
