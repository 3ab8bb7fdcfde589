//! The tests of exprmat's safeguards, to add to a peer's operation. The inputs pass them all, so
//! what would follow a failure is left out.

use cases::Job;
use harness::Float;
use nalgebra::RealField;

/// Whether the row's peers have the safeguards.
pub fn is_guarded(job: &Job) -> bool {
    !job.is("bare") && !job.is("batch")
}

#[inline(always)]
pub fn require(holds: bool) {
    assert!(holds, "the inputs need no slow path");
}

/// A sum of squares that has neither overflowed nor underflowed.
#[inline(always)]
pub fn in_range<T: RealField + Float>(squares: T) -> T {
    require(squares >= T::of(1e-30) && squares < T::of(f64::INFINITY));
    squares
}

/// A determinant in which little has cancelled, by the squared norms of the columns.
#[inline(always)]
pub fn trusted<T: RealField + Float>(determinant: T, squares: impl IntoIterator<Item = T>) -> T {
    let bound = squares.into_iter().map(|square| square + T::of(1e-8)).reduce(|a, b| a * b);
    require(bound.is_some_and(|bound| determinant * determinant * T::of(4096.0) > bound));
    determinant
}

/// The factor that takes a product of rotations back to unit length.
#[inline(always)]
pub fn drift<T: RealField + Float>(squares: T) -> T {
    T::of(1.5) - squares * T::of(0.5)
}

/// Requires orthonormal columns that do not mirror, from their dot products and determinant.
#[inline(always)]
pub fn rotation<T: RealField + Float>(dot: impl Fn(usize, usize) -> T, determinant: T) {
    let is_near = |i, j, wanted| (dot(i, j) - T::of(wanted)).abs() <= T::of(1e-3);
    require((0..3).all(|k| is_near(k, k, 1.0) & is_near(k, (k + 1) % 3, 0.0)));
    require(determinant > T::of(0.0));
}
