//! The worker for the peers that are not written in Rust.

#[cfg(feature = "full")]
mod blas;
#[cfg(feature = "full")]
mod calls;
mod eigen;
#[cfg(feature = "full")]
mod expm;
#[cfg(feature = "full")]
mod formulas;
#[cfg(feature = "full")]
mod openblas;
#[cfg(feature = "full")]
mod spectral;
#[cfg(feature = "full")]
mod structured;
#[cfg(feature = "full")]
mod view;

#[cfg(feature = "full")]
fn main() {
    let about = format!("{}, {}", eigen::about(), blas::about());
    harness::serve(&about, |job| {
        eigen::lanes(job).into_iter().chain(openblas::lanes(job)).collect()
    });
}

#[cfg(not(feature = "full"))]
fn main() {
    harness::serve(&eigen::about(), eigen::lanes);
}
