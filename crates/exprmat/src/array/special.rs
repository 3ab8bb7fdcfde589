//! The error function and the logarithm of the gamma function, from `libm`.

use expr_eval::math::libm;
use expr_storage::Real;

/// `f32` or `f64`, which alone have [`erf`](crate::Lazy::erf) and its kin. This trait is sealed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not `f32` or `f64`",
    note = "bound a generic scalar by `exprmat::PrimitiveFloat`, or use `map`"
)]
pub trait PrimitiveFloat: Real + Special {}

/// The functions themselves. Public only in name, which seals `PrimitiveFloat`.
pub trait Special: Sized {
    const ERF: fn(Self) -> Self;
    const ERFC: fn(Self) -> Self;
    const LN_GAMMA: fn(Self) -> Self;
}

impl PrimitiveFloat for f32 {}
impl PrimitiveFloat for f64 {}

impl Special for f32 {
    const ERF: fn(f32) -> f32 = libm::erff;
    const ERFC: fn(f32) -> f32 = libm::erfcf;
    const LN_GAMMA: fn(f32) -> f32 = libm::lgammaf;
}

impl Special for f64 {
    const ERF: fn(f64) -> f64 = libm::erf;
    const ERFC: fn(f64) -> f64 = libm::erfc;
    const LN_GAMMA: fn(f64) -> f64 = libm::lgamma;
}
