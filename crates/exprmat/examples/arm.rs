//! Inverse kinematics of an arm with six joints, by damped least squares.
//!
//! It uses `exprmat::small`, whose operators evaluate at once. Run it with
//! `cargo run --release --example arm`.

use exprmat::Error;
use exprmat::geometry::{Rigid3, UnitQuaternion};
use exprmat::small::{Mat6, Vec3, Vec6};

/// Each joint's offset from the one before, in metres, and the axis that it turns about.
const JOINTS: [(Vec3<f64>, Vec3<f64>); 6] = [
    (Vec3::new(0.0, 0.0, 0.15), Vec3::Z),
    (Vec3::new(0.0, 0.10, 0.10), Vec3::Y),
    (Vec3::new(0.0, -0.10, 0.45), Vec3::Y),
    (Vec3::new(0.20, 0.0, 0.05), Vec3::X),
    (Vec3::new(0.20, 0.0, 0.0), Vec3::Y),
    (Vec3::new(0.10, 0.0, 0.0), Vec3::X),
];

/// A motion of the hand: its linear part above its angular part.
fn twist(linear: Vec3<f64>, angular: Vec3<f64>) -> Vec6<f64> {
    Vec6::new(linear.x, linear.y, linear.z, angular.x, angular.y, angular.z)
}

/// The pose of the hand, and the Jacobian, whose column `k` is its motion when joint `k` turns.
fn forward(angles: Vec6<f64>) -> Result<(Rigid3<f64>, Mat6<f64>), Error> {
    let mut pose = Rigid3::identity();
    let mut hinges = JOINTS;
    for (k, (offset, axis)) in JOINTS.into_iter().enumerate() {
        hinges[k] = (offset.transformed_by(pose), pose.rotation() * axis);
        pose *= Rigid3::new(UnitQuaternion::from_axis_angle(*axis, angles[k])?, *offset);
    }
    let hand = Vec3::from(pose.translation());
    let columns = hinges.map(|(origin, axis)| twist(axis.cross(hand - origin), axis));
    Ok((pose, Mat6::from_columns(columns)))
}

/// The motion that takes `pose` to `goal`.
fn gap(pose: Rigid3<f64>, goal: Rigid3<f64>) -> Vec6<f64> {
    let turn = goal.rotation() * pose.rotation().inverse();
    twist((goal.translation() - pose.translation()).into(), turn.to_rotation_vector().into())
}

/// Moves `angles` toward `goal`. Returns the number of steps, or `None` if the hand did not arrive.
fn reach(angles: &mut Vec6<f64>, goal: Rigid3<f64>) -> Result<Option<usize>, Error> {
    for step in 0..200 {
        let (pose, jacobian) = forward(*angles)?;
        let error = gap(pose, goal);
        if error.norm() < 1e-10 {
            return Ok(Some(step));
        }
        // The damping keeps steps short near a singular pose, and fades as the hand arrives.
        let damping = Mat6::IDENTITY * (0.1 * error.norm_squared() + 1e-9);
        let pull = (jacobian * jacobian.t() + damping).cholesky()?.solve(error);
        *angles += (jacobian.t() * pull).clamp_norm(0.5);
    }
    Ok(None)
}

fn main() -> Result<(), Error> {
    // The arm starts with its wrist straight, which is a singular pose.
    let mut angles = Vec6::ZERO;
    for stop in 1..=8 {
        let hidden = Vec6::from_fn(|k, _| (0.3 * stop as f64 + k as f64).sin());
        let (goal, _) = forward(hidden)?;
        let steps = reach(&mut angles, goal)?.expect("the goal is a pose of this arm");

        let (pose, _) = forward(angles)?;
        let miss = Vec3::X.transformed_by(pose).distance(Vec3::X.transformed_by(goal));
        assert!(miss < 1e-9 && pose.rotation().angle_to(goal.rotation()) < 1e-9);
        println!("stop {stop}: {steps:2} steps to the angles {:.3}", angles.t());
    }

    let far = Rigid3::from_translation(*(Vec3::X * 5.0));
    assert_eq!(reach(&mut angles, far)?, None);
    assert!(angles.is_finite());
    println!("a goal 5 m away is out of reach");
    Ok(())
}
