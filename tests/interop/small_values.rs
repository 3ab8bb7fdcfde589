//! serde, bytemuck and approx for small values, and for every transform.

use exprmat::geometry::{Affine2, Rigid2, Rigid3, Rotation2, UnitQuaternion};
use exprmat::prelude::*;
use exprmat::small::{Mat2, Vec2, Vec3};
use serde_json::{from_str, to_string};

const COLUMN: &str = r#"{"rows":2,"cols":1,"data":[1.0,2.0]}"#;

#[test]
fn a_small_value_is_stored_as_a_matrix_is() {
    assert_eq!(to_string(&Vec2::new(1.0, 2.0)).unwrap(), COLUMN);
    assert_eq!(from_str::<Vec2<f64>>(COLUMN).unwrap(), Vec2::new(1.0, 2.0));
    assert!(from_str::<Vec3<f64>>(COLUMN).is_err());
}

#[test]
fn transforms_are_stored_as_tuples() {
    let left = Rotation2::between(Vector2::unit(0), Vector2::unit(1)).unwrap();
    let (pose, text) = (Rigid2::new(left, vector![1.0, 2.0]), format!("[[0.0,1.0],{COLUMN}]"));
    assert_eq!((to_string(&pose).unwrap(), from_str(&text).unwrap()), (text, pose));
    let text = format!(r#"[{{"rows":2,"cols":2,"data":[1.0,2.0,3.0,4.0]}},{COLUMN}]"#);
    let affine = Affine2::new(matrix![1.0, 2.0; 3.0, 4.0], vector![1.0, 2.0]);
    assert_eq!((to_string(&affine).unwrap(), from_str(&text).unwrap()), (text, affine));

    let pose = Rigid3::new(UnitQuaternion::from_euler(0.1, 0.2, 0.3), vector![0.1, 0.2, 0.3]);
    let mut room = [0; 128];
    let bytes = postcard::to_slice(&pose, &mut room).unwrap();
    assert_eq!(postcard::from_bytes::<Rigid3<f64>>(bytes).unwrap(), pose);
}

#[test]
fn a_stored_rotation_must_have_unit_length() {
    let error = from_str::<Rigid2<f64>>(&format!("[[0.0,2.0],{COLUMN}]")).unwrap_err();
    assert!(error.to_string().contains("length 1"), "{error}");
    let rounded: Rotation2<f64> = from_str("[0.7071,0.7071]").unwrap();
    assert!((rounded.to_matrix().col(0).norm() - 1.0).abs() < 1e-15);
}

#[test]
fn small_values_are_plain_bytes() {
    let points = [Vec3::new(1.0f32, 2.0, 3.0), Vec3::X];
    assert_eq!(bytemuck::cast_slice::<_, f32>(&points), [1.0, 2.0, 3.0, 1.0, 0.0, 0.0]);
    assert_eq!(bytemuck::cast::<_, Mat2<u8>>([1u8, 2, 3, 4]), Mat2::new(1, 3, 2, 4));
}

#[test]
fn approx_compares_every_part() {
    macro_rules! close_but_not_equal {
        ($(|$t:ident| $value:expr;)*) => {$(
            let at = |$t: f64| $value;
            approx::assert_relative_eq!(at(0.5), at(0.5 + 1e-9), epsilon = 1e-8);
            approx::assert_ulps_ne!(at(0.5), at(0.5 + 1e-9));
            approx07::assert_abs_diff_ne!(at(0.5), at(0.5 + 1e-9), epsilon = 1e-11);
        )*};
    }
    close_but_not_equal! {
        |t| Vec2::new(1.0, t);
        |t| Rotation2::from_angle(t);
        |t| Rigid2::from_translation(vector![1.0, t]);
        |t| Rigid3::from_rotation(UnitQuaternion::from_euler(0.0, t, 0.0));
        |t| Affine2::from_scale(vector![1.0, t]);
        |t| Affine2::from_translation(vector![1.0, t]);
    }
}
