//! Working with other crates, and with `Vec`, arrays and slices.

mod containers;
mod layouts;
mod rotations;
mod small_values;
mod sparse_serde;
mod tensors;
mod with_approx;
mod with_bytemuck;
mod with_mint;
mod with_nalgebra;
mod with_ndarray;
mod with_rand;
mod with_serde;
