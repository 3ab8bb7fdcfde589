//! What the factorisations share. Nothing here imports from one of them.

pub mod blocks;
pub mod condition;
pub mod determinant;
pub mod error;
pub mod finite;
pub mod matrices;
pub mod methods;
pub mod operands;
pub mod panel;
pub mod permutation;
pub mod pivots;
pub mod scalars;
pub mod sensitivity;
#[cfg(feature = "rayon")]
pub mod shared;
pub mod sizes;
pub mod square;
pub mod vectors;
pub mod views;
pub mod widths;
