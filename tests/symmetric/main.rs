//! Symmetric eigenvalues and the SVD, judged by residual, orthogonality and order as in LAPACK's tests.
//!
//! The long runs are ignored. Run them with `cargo test --release --test symmetric -- --ignored`.

mod cases;
mod checks;
mod families;
mod graded;
mod related;
mod suite;
