//! Roll, pitch and yaw.

use std::f64::consts::{FRAC_PI_2, PI};

use exprmat::geometry::UnitQuaternion;
use exprmat::prelude::*;

use crate::common::*;

#[test]
fn the_angles_turn_about_fixed_x_then_y_then_z() {
    sample(|rng| {
        let angles = [PI * signed(rng), 1.4 * signed(rng), PI * signed(rng)];
        let [x, y, z] = [0, 1, 2].map(|k| rodrigues(Vector3::unit(k), angles[k]));
        let q = UnitQuaternion::from_euler(angles[0], angles[1], angles[2]);
        assert_near(q.to_matrix(), (z * y * x).eval(), 8.0);
        assert_near(<[f64; 3]>::from(q.to_euler()).into(), angles.into(), 32.0);
    });
    assert_eq!(UnitQuaternion::identity().to_euler(), (0.0, 0.0, 0.0));
    assert_eq!(UnitQuaternion::from_euler(0.0, 1e-30, 0.0).to_euler(), (0.0, 1e-30, 0.0));
}

#[test]
fn the_rotation_survives_at_and_near_gimbal_lock() {
    sample(|rng| {
        for gap in [0.0, 1e-16, 1e-15, 1e-14, 1e-12, 1e-8, 1e-4, -1e-8, -1.0] {
            let pitch = (FRAC_PI_2 - gap).copysign(signed(rng));
            let q = UnitQuaternion::from_euler(PI * signed(rng), pitch, PI * signed(rng));
            let (roll, pitch, yaw) = q.to_euler();
            assert!(roll.abs() <= PI && pitch.abs() <= FRAC_PI_2 && yaw.abs() <= PI);
            assert!(
                UnitQuaternion::from_euler(roll, pitch, yaw).angle_to(q) <= 16.0 * EPS,
                "{q:?}"
            );
        }
    });
}

#[test]
fn at_gimbal_lock_yaw_holds_the_whole_turn() {
    for (pitch, yaw) in [(90.0, 30.0), (-90.0, 70.0)] {
        let [roll, pitch, turn, yaw] = [20.0, pitch, 50.0, yaw].map(f64::to_radians);
        let angles = UnitQuaternion::from_euler(roll, pitch, turn).to_euler();
        assert_near(<[f64; 3]>::from(angles).into(), vector![0.0, pitch, yaw], 4.0);

        let single = UnitQuaternion::from_euler(roll as f32, pitch as f32, turn as f32).to_euler();
        assert!(
            single.0 == 0.0 && (single.2 - yaw as f32).abs() <= 4.0 * f32::EPSILON,
            "{single:?}"
        );
    }
}
