//! Vectors, and the one place where code is compiled for each SIMD level.

pub mod arch;
mod barrier;
mod bits;
mod dispatch;
mod isa;
#[cfg(all(test, feature = "std"))]
mod tests;
mod vector;
mod vectorized;

pub use arch::portable::{Narrow, Portable};
pub(crate) use barrier::Fence;
pub use barrier::{in_vectors, opaque, opaque_pointer, spilled};
pub use bits::Bits;
pub use dispatch::{Kernel, dispatch, dispatch_loop, enter_apart, run_wide};
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub use isa::{Avx2, Avx512};
pub use isa::{Baseline, Fullest, Isa, Portable512, Routine, Scalar, Widest};
pub use vector::{Lane, Vector};
pub(crate) use vector::{lanes, lanes_fit};
pub use vectorized::{Arithmetic, vectorized};
