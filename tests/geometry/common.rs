//! Seeded input, and comparisons in multiples of epsilon.

use exprmat::geometry::UnitQuaternion;
use exprmat::prelude::*;
use exprmat::{Error, ErrorKind};
use fastrand::Rng;

pub const EPS: f64 = f64::EPSILON;

/// Calls `f` many times, with a seeded generator.
pub fn sample(mut f: impl FnMut(&mut Rng)) {
    let mut rng = Rng::with_seed(5);
    (0..300).for_each(|_| f(&mut rng));
}

/// A number from -1 to 1.
pub fn signed(rng: &mut Rng) -> f64 {
    rng.f64() * 2.0 - 1.0
}

pub fn entries<const R: usize, const C: usize>(rng: &mut Rng) -> SMatrix<f64, R, C> {
    SMatrix::from_fn(|_, _| signed(rng))
}

pub fn direction(rng: &mut Rng) -> Vector3<f64> {
    entries(rng).normalize().unwrap()
}

pub fn rotation(rng: &mut Rng) -> UnitQuaternion<f64> {
    let [x, y, z, w] = entries(rng).into();
    UnitQuaternion::from_xyzw(x, y, z, w).unwrap()
}

/// Rodrigues' formula for a unit axis, which needs no quaternion.
pub fn rodrigues(axis: Vector3<f64>, angle: f64) -> Matrix3<f64> {
    let ([x, y, z], (sin, cos)) = (axis.into(), angle.sin_cos());
    let cross = matrix![0.0, -z, y; z, 0.0, -x; -y, x, 0.0];
    Matrix3::from_fn(|i, j| {
        f64::from(i == j) * cos + cross[(i, j)] * sin + axis[i] * axis[j] * (1.0 - cos)
    })
}

/// Checks that no entry differs by more than `epsilons`, and that none is NaN.
#[track_caller]
pub fn assert_near<const R: usize, const C: usize>(
    got: SMatrix<f64, R, C>,
    wanted: SMatrix<f64, R, C>,
    epsilons: f64,
) {
    let near = got.iter().zip(&wanted).all(|(x, y)| (x - y).abs() <= epsilons * EPS);
    assert!(near, "got\n{got:?}\nwanted\n{wanted:?}");
}

#[track_caller]
pub fn assert_refused<T: std::fmt::Debug>(result: Result<T, Error>, kind: ErrorKind, cause: &str) {
    let error = result.unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(cause), "{error:?}");
}
