//! Transcendental functions over runs of entries.

use expr_storage::Real;

use crate::simd::Level;

/// A function that has a vector kernel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Function {
    Exp,
    Ln,
    Tanh,
    Sin,
    Cos,
}

/// Replaces each value with `function` of it. A value's result does not depend on its position or
/// its neighbours. Types other than `f32` and `f64` use their own `Float` methods.
pub fn apply<T: Real>(function: Function, values: &mut [T], _level: Level) {
    for value in values {
        *value = match function {
            Function::Exp => value.exp(),
            Function::Ln => value.ln(),
            Function::Tanh => value.tanh(),
            Function::Sin => value.sin(),
            Function::Cos => value.cos(),
        };
    }
}
