//! Helpers that the tests share.

mod allocations;
#[cfg(doctest)]
mod docs;
mod guarded;
pub mod property;

use std::panic::{AssertUnwindSafe, catch_unwind};

pub use allocations::{Usage, count_allocations, measure_allocations};
use exprmat::SimdLevel;
use exprmat::testing::{available_levels, with_level};
pub use guarded::{Guard, Guarded};

/// Runs `f` at every SIMD level that this CPU has, and prints which those are. Calls must not nest.
pub fn at_every_level(mut f: impl FnMut(SimdLevel)) {
    for level in available_levels() {
        println!("running at {level}");
        with_level(level, || f(level));
    }
}

/// The message that `f` panics with. Panics if it does not.
#[track_caller]
pub fn panic_message<R>(f: impl FnOnce() -> R) -> String {
    let Err(payload) = catch_unwind(AssertUnwindSafe(f)) else { panic!("expected a panic") };
    match payload.downcast::<String>() {
        Ok(message) => *message,
        Err(payload) => payload.downcast_ref::<&str>().expect("a message").to_string(),
    }
}
