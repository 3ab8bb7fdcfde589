use exprmat::geometry::UnitQuaternion;
use serde_json::{from_str, to_string};

/// This stands for users' data, and must never be changed to suit the code.
const STORED: &str = "[0.0,0.6,0.0,-0.8]";

#[test]
fn the_stored_sample_opens_and_is_what_we_write() {
    let q: UnitQuaternion<f64> = from_str(STORED).unwrap();
    assert_eq!(q.to_xyzw(), [0.0, 0.6, 0.0, -0.8]);
    assert_eq!(to_string(&q).unwrap(), STORED);
}

#[test]
fn a_rotation_comes_back_to_the_bit() {
    for k in 0..200 {
        let q = UnitQuaternion::from_euler(0.1 * f64::from(k), 0.7, -0.03 * f64::from(k));
        assert_eq!(from_str::<UnitQuaternion<f64>>(&to_string(&q).unwrap()).unwrap(), q);
    }
}

#[test]
fn rounded_components_are_scaled_and_wrong_ones_refused() {
    let rounded: UnitQuaternion<f64> = from_str("[0,0,0.3827,0.9239]").unwrap();
    assert_eq!(rounded, UnitQuaternion::from_xyzw(0.0, 0.0, 0.3827, 0.9239).unwrap());
    for text in ["[0,0,0,0]", "[0,0,1,1]", "[0,0,1]", "[0,0,0,1,0]"] {
        assert!(from_str::<UnitQuaternion<f64>>(text).is_err(), "{text}");
    }
    assert!(postcard::from_bytes::<UnitQuaternion<f32>>(&[0xff; 16]).is_err(), "NaN");
}

#[test]
fn a_quaternion_is_close_to_its_negative_and_not_to_its_inverse() {
    let q = UnitQuaternion::from_euler(0.3, 0.0, 0.0);
    let full_turn_on = UnitQuaternion::from_euler(0.3 + std::f64::consts::TAU, 0.0, 0.0);
    approx::assert_abs_diff_eq!(q, full_turn_on, epsilon = 1e-15);
    approx07::assert_abs_diff_ne!(q, q.inverse(), epsilon = 0.1);
}
