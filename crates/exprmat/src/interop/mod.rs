//! Trait impls and conversions for other crates, each behind the feature of that name.

#[cfg(feature = "approx")]
mod approx;
#[cfg(feature = "bytemuck")]
mod bytemuck;
#[cfg(feature = "mint")]
mod mint;
#[cfg(feature = "nalgebra")]
mod nalgebra;
#[cfg(feature = "ndarray")]
mod ndarray;
#[cfg(feature = "ndarray")]
mod ndarray_tensor;
#[cfg(feature = "rand")]
mod rand;
#[cfg(feature = "serde")]
mod serde;
#[cfg(feature = "serde")]
mod serde_geometry;
#[cfg(all(feature = "serde", feature = "alloc"))]
mod serde_sparse;
#[cfg(all(feature = "serde", feature = "alloc"))]
mod serde_tensor;
