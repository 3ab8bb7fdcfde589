//! Reading and writing files, as a user sees it.

mod common;
mod dialects;
mod fuzz;
mod limits;
mod market;
mod npy;
mod paths;
mod python;
mod reference;
mod refusals;
mod round_trip;
mod tables;
