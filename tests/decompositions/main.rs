//! QR, least squares, the SVD and symmetric eigenvalues.

mod allocations;
mod bad_input;
mod least_squares;
mod model;
mod nist;
mod properties;
mod rank;
mod values;
