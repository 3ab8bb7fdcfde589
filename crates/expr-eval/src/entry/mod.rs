//! The safe functions that `exprmat` calls. Each passes the shape gate, and only then writes.

pub(crate) mod assign;
pub mod blocks;
pub(crate) mod reduce;
mod refusal;

pub use refusal::Refusal;
