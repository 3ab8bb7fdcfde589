//! The safe functions that `exprmat` calls. Each passes the shape gate, and only then writes.

pub(crate) mod assign;
pub mod blocks;
pub(crate) mod evaluate;
pub(crate) mod explain;
pub(crate) mod pass;
pub(crate) mod reduce;
mod refusal;
pub(crate) mod scatter;
pub(crate) mod update;

pub use refusal::Refusal;
