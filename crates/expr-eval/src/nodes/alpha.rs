//! The scalar factor that a product of floats applies to its result.
//!
//! Entrywise nodes know their entries only as `Entry`, so these functions find the float type by
//! its `TypeId`. The tests fold away.

use core::any::Any;

use expr_storage::Entry;
use num_complex::Complex;

use crate::source::same;

/// Whether a scalar factor is near enough to one to be moved across a product. Moving a tiny or a
/// huge one could make the product overflow, and moving a zero could turn that into NaN.
#[inline(always)]
pub(super) fn is_moderate<T: Entry>(factor: T) -> bool {
    let within = |size: f64, bound: f64| (1.0 / bound..=bound).contains(&size);
    let (single, double) = ((1 << 12) as f64, (1u64 << 32) as f64);
    let factor: &dyn Any = &factor;
    if let Some(x) = factor.downcast_ref::<f64>() {
        within(x.abs(), double)
    } else if let Some(x) = factor.downcast_ref::<f32>() {
        within(x.abs().into(), single)
    } else if let Some(z) = factor.downcast_ref::<Complex<f64>>() {
        within(z.l1_norm(), double)
    } else {
        factor.downcast_ref::<Complex<f32>>().is_some_and(|z| within(z.l1_norm().into(), single))
    }
}

/// `-value`, for an entry that is known only at run time to be a real or complex float.
#[inline(always)]
pub(super) fn negated<T: Entry>(value: T) -> T {
    let any: &dyn Any = &value;
    if let Some(x) = any.downcast_ref::<f64>() {
        same(-x)
    } else if let Some(x) = any.downcast_ref::<f32>() {
        same(-x)
    } else if let Some(z) = any.downcast_ref::<Complex<f64>>() {
        same(-z)
    } else {
        same(-same::<T, Complex<f32>>(value))
    }
}
