//! What this machine is: its vector instructions and its caches.

pub mod cache;
mod level;

pub use level::{Level, SimdLevel, simd_level};
#[cfg(feature = "std")]
pub use level::{available_levels, with_level};
