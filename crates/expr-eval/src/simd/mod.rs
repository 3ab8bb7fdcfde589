//! SIMD levels, their vectors, and the one place where code is compiled for each of them.

mod dispatch;
mod isa;
mod level;
#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
pub mod neon;
mod portable;
#[cfg(all(test, feature = "std"))]
mod tests;
mod vector;
#[cfg(all(
    target_arch = "x86_64",
    target_feature = "sse2",
    not(target_feature = "fma"),
    not(miri)
))]
pub mod vex;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
pub mod wasm;
mod wide;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub mod x86;

pub use dispatch::{
    Kernel, dispatch, dispatch_light, dispatch_loop, opaque, opaque_pointer, run_wide,
};
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub use isa::{Avx2, Avx512};
pub use isa::{Baseline, Isa, Portable512, Routine, Scalar, Widest};
pub use level::{Level, SimdLevel, simd_level};
#[cfg(feature = "std")]
pub use level::{available_levels, with_level};
pub use portable::{Narrow, Portable};
pub use vector::{Lane, Vector};
pub use wide::{Arithmetic, vectorized};
