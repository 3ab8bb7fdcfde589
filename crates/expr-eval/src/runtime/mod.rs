//! What one evaluation may use: working memory, a SIMD level and threads.

mod context;
mod memory;
#[cfg(feature = "std")]
mod scratch;
mod threads;
pub mod trace;

pub use context::Context;
pub use memory::*;
#[cfg(feature = "std")]
pub use scratch::release_scratch;
pub(crate) use threads::{is_worth_sharing, share};
