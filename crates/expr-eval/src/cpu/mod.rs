//! What this machine is: its vector instructions, its caches, and the thresholds that suit it.

pub mod cache;
#[cfg(feature = "std")]
mod detect;
mod level;
// Without `std` the CPU is not asked for its vendor, so some rows are never picked.
#[cfg_attr(not(feature = "std"), allow(dead_code))]
mod tuning;
mod turns;

pub use cache::Caches;
#[cfg(feature = "std")]
pub use detect::{available_levels, with_level, with_tuning};
pub use level::{Level, SimdLevel, simd_level};
pub(crate) use tuning::percent;
pub use tuning::{Knob, Tuning};
pub(crate) use turns::Turns;
