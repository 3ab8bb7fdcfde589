//! Loops over memory that know no expression tree.

pub(crate) mod combine;
pub(crate) mod compare;
pub(crate) mod copy;
pub(crate) mod extremes;
pub(crate) mod fixed;
pub(crate) mod gemm;
pub mod math;
pub(crate) mod pairs;
pub mod quad;
pub mod reflect;
pub(crate) mod repeats;
pub(crate) mod scaled;
pub(crate) mod segments;
#[cfg(feature = "alloc")]
pub mod sort;
#[cfg(feature = "alloc")]
pub(crate) mod sparse;
pub(crate) mod spread;
pub(crate) mod square;
pub(crate) mod stream;
pub mod symmetric;
