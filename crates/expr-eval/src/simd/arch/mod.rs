//! The vectors of each instruction set.

#[cfg(all(target_arch = "aarch64", target_feature = "neon", not(miri)))]
pub mod neon;
pub mod portable;
#[cfg(all(
    target_arch = "x86_64",
    target_feature = "sse2",
    not(target_feature = "fma"),
    not(miri)
))]
pub mod vex;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128", not(miri)))]
pub mod wasm;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub mod x86;
