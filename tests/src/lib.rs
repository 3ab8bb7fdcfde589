//! Helpers that the tests share.

mod allocations;
#[cfg(doctest)]
mod docs;
mod guarded;
mod panics;
pub mod property;

pub use allocations::{Usage, count_allocations, measure_allocations};
use exprmat::SimdLevel;
use exprmat::testing::{available_levels, with_level};
pub use guarded::{Guard, Guarded};
pub use panics::{panic_message, panic_message_here};

/// Runs `f` at every SIMD level that this CPU has, and prints which those are. Calls must not nest.
pub fn at_every_level(mut f: impl FnMut(SimdLevel)) {
    for level in available_levels() {
        println!("running at {level}");
        with_level(level, || f(level));
    }
}
