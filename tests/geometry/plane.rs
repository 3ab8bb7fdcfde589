//! Rotations of the plane.

use std::f64::consts::PI;

use exprmat::ErrorKind::{Degenerate, NonFinite};
use exprmat::geometry::Rotation2;
use exprmat::prelude::*;

use crate::common::*;

#[test]
fn angles_turn_counterclockwise_and_add() {
    sample(|rng| {
        let (a, b, v) = (PI * signed(rng), PI * signed(rng), entries(rng));
        let (r, s) = (Rotation2::from_angle(a), Rotation2::from_angle(b));
        let matrix = matrix![a.cos(), -a.sin(); a.sin(), a.cos()];
        assert_near(r.to_matrix(), matrix, 1.0);
        assert_near(r * v, (matrix * v).eval(), 4.0);
        assert_near((r * s.inverse()).to_matrix(), Rotation2::from_angle(a - b).to_matrix(), 4.0);
        let back = [
            r,
            Rotation2::from_matrix(matrix).unwrap(),
            Rotation2::between(v, r * (v * 1e200)).unwrap(),
        ];
        assert_near(back.map(Rotation2::angle).into(), Vector3::filled(a), 4.0);
    });
    assert_eq!(
        Rotation2::between(vector![0.0, 2.0], vector![0.0, -1.0]).unwrap() * vector![1.0, 2.0],
        vector![-1.0, -2.0]
    );
}

#[test]
fn slerp_goes_the_short_way() {
    let [from, to] = [170f64, -150.0].map(|degrees| Rotation2::from_angle(degrees.to_radians()));
    let angles = [0.0, 0.5, 1.0].map(|t| from.slerp(to, t).angle());
    assert_near(angles.into(), [170f64, -170.0, -150.0].map(f64::to_radians).into(), 4.0);
}

#[test]
fn a_long_chain_of_products_keeps_unit_length() {
    let mut r = Rotation2::default();
    (0..50_000).for_each(|_| r *= Rotation2::from_angle(0.3f32));
    assert!(((r * Vector2::unit(0)).norm() - 1.0).abs() <= 2.0 * f32::EPSILON);
}

#[test]
fn input_with_no_rotation_is_refused() {
    assert_refused(Rotation2::between(vector![1.0, 0.0], vector![0.0, 0.0]), Degenerate, "zero");
    assert_refused(Rotation2::from_matrix(matrix![0.0, 1.0; 1.0, 0.0]), Degenerate, "mirrors");
    assert_refused(Rotation2::from_matrix(matrix![2.0, 0.0; 0.0, 2.0]), Degenerate, "scales");
    assert_refused(
        Rotation2::from_matrix(matrix![f64::NAN, 0.0; 0.0, 1.0]),
        NonFinite,
        "not finite",
    );
}
