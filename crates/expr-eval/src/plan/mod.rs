//! Decisions about how to compute an assignment, as plain data.

mod pattern;
mod report;
mod tiling;

use expr_core::Node;
use expr_storage::Dim;
pub use pattern::Pattern;
pub(crate) use report::Note;
pub use report::{Plan, Traversal};
pub use tiling::{Demand, Tiling};

use crate::cpu::SimdLevel;
use crate::runtime::{Context, Home};

/// Whether a tree with the dimensions `R` and `C` runs as inline code.
///
/// Past 64 entries, a call to a loop with wider vectors pays for itself. Products gain more from
/// staying inline, since they then need no plan at run time.
pub(crate) const fn runs_inline<R: Dim, C: Dim, N: Node>() -> bool {
    let most = if N::PROFILE.costly { 256 } else { 64 };
    let small =
        matches!((R::MAX, C::MAX), (Some(rows), Some(cols)) if rows.saturating_mul(cols) <= most);
    small && N::PROFILE.inline
}

/// Whether a tree may hold a product that is large enough to call a vector kernel.
pub(crate) const fn calls_kernels<N: Node>() -> bool {
    let has_vectors = !matches!(SimdLevel::BUILD, SimdLevel::Scalar);
    N::PROFILE.costly && (!N::PROFILE.inline || (has_vectors && N::PROFILE.work >= 100))
}

/// The settings for a tree with the dimensions `R` and `C`.
#[inline(always)]
pub(crate) fn context<N: Node>() -> Context {
    Context::new(const { Home::for_sizes(N::PROFILE.bounded) })
}
