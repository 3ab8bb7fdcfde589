//! SIMD levels, and the one place where code is compiled for each of them.

mod dispatch;
mod level;

pub use dispatch::{Baseline, Isa, Kernel, dispatch, dispatch_loop};
pub use level::{Level, SimdLevel, simd_level};
#[cfg(feature = "std")]
pub use level::{available_levels, with_level};
