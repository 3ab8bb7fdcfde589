//! The Schur form, general eigenvalues, matrix functions and matrix equations.
//!
//! The ignored tests are longer runs of the same checks, for a release build.

mod cases;
mod checks;
mod equations;
mod families;
mod functions;
mod suite;
