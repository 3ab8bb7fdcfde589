//! Reading and writing files, as a user sees it.

mod common;
mod dialects;
mod exports;
mod fuzz;
mod limits;
mod market;
#[cfg(target_os = "linux")]
mod memory_cap;
mod missing;
mod names;
mod npy;
mod paths;
mod python;
mod reference;
mod refusals;
#[cfg(target_os = "linux")]
mod replacing;
mod round_trip;
mod tables;
