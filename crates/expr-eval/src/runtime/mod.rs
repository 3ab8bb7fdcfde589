//! What one evaluation may use: working memory, a SIMD level and threads.

mod context;
mod memory;
#[cfg(feature = "rayon")]
mod pipeline;
#[cfg(feature = "rayon")]
mod pool;
#[cfg(feature = "std")]
mod scratch;
mod threads;
pub mod trace;

pub use context::Context;
pub use memory::*;
#[cfg(feature = "std")]
pub use scratch::release_scratch;
pub use threads::{alone, is_parallel, is_worth_sharing, join};
pub(crate) use threads::{share, share_fold};
#[cfg(feature = "rayon")]
pub use {pipeline::pipeline, pool::parallel};
