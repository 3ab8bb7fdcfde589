//! Lengths and directions, over the whole range of the scalar.

use std::f64::consts::{FRAC_PI_2, PI};

use exprmat::ErrorKind;
use exprmat::small::{Mat, Vec2, Vec3, Vec4};

#[test]
fn norms_neither_overflow_nor_underflow() {
    for exponent in -149..=123 {
        let scale = 2f64.powi(exponent) as f32;
        let v = Vec3::new(3.0, -4.0, 12.0) * scale;
        assert_eq!((v.norm(), v.distance(Vec3::ZERO)), (13.0 * scale, 13.0 * scale), "{exponent}");
        assert_eq!(v.xy().norm(), 5.0 * scale, "{exponent}");
        let unit = v.normalize().unwrap();
        assert!(unit.approx_eq(Vec3::new(3.0, -4.0, 12.0) / 13.0, 2.0 * f32::EPSILON, 0.0));
        assert_eq!(v.normalize_or_zero(), unit);
    }
    assert_eq!(Vec4::filled(f32::MAX).normalize().unwrap(), Vec4::filled(0.5));
    assert_eq!(
        (Vec3::<f32>::ZERO.norm(), Vec2::new(f32::INFINITY, 1.0).norm()),
        (0.0, f32::INFINITY)
    );
    assert!(Vec2::new(f32::NAN, 0.0).norm().is_nan());
}

#[test]
fn a_vector_with_no_direction_is_refused() {
    let kinds = [ErrorKind::Degenerate, ErrorKind::NonFinite, ErrorKind::NonFinite];
    for (x, kind) in [0.0, f64::NAN, f64::INFINITY].into_iter().zip(kinds) {
        let v = Vec2::new(x, 0.0);
        assert_eq!((v.normalize().unwrap_err().kind(), v.normalize_or_zero()), (kind, Vec2::ZERO));
        assert!(v.angle_to(Vec2::X).is_nan() && Vec2::X.reflect(v).x.is_nan());
    }
}

#[test]
fn angles_keep_their_digits_at_both_ends() {
    assert_eq!(Vec3::X.angle_to(Vec3::Z * 7.0), FRAC_PI_2);
    assert_eq!(Vec2::X.angle_to(Vec2::new(1.0, 1e-20)), 1e-20);
    assert!((Vec2::X.angle_to(Vec2::new(-1.0, 1e-10)) - (PI - 1e-10)).abs() < 1e-15);
}

#[test]
fn projections_take_a_direction_of_any_length() {
    let v = Vec2::new(3.0, 4.0);
    assert_eq!(v.project_onto(Vec2::Y * -1e300), Vec2::new(0.0, 4.0));
    assert_eq!(v.reflect(Vec2::Y * 1e-300), Vec2::new(3.0, -4.0));
    assert_eq!((v.clamp_norm(5.0), v.clamp_norm(2.5)), (v, v / 2.0));
    assert_eq!(Vec2::filled(f64::MAX).clamp_norm(0.0), Vec2::ZERO);
    assert_eq!(v.distance_squared(Vec2::X), 20.0);
}

#[test]
#[should_panic(expected = "negative or NaN")]
fn a_negative_limit_on_the_norm_panics() {
    Vec2::X.clamp_norm(-1.0);
}

#[test]
fn products_of_vectors_are_right_handed() {
    let (a, b) = (Vec3::new(2, 3, 6), Vec3::new(1, -4, 5));
    assert_eq!([a.cross(b), a.skew() * b], [Vec3::new(39, -4, -11); 2]);
    assert_eq!((a.xy().perp_dot(b.xy()), a.xy().perp()), (-11, Vec2::new(-3, 2)));
    assert_eq!(a.xy().outer(b), Mat::from_rows([[2, -8, 10], [3, -12, 15]]));
    assert_eq!((a.push(7).w, a.push(7).xyz(), a.push(7).xy().push(6)), (7, a, a));
}

#[test]
fn operands_may_be_references_lazy_types_arrays_or_tuples() {
    let (mut v, plain) = (Vec3::new(1.0, 2.0, 2.0), exprmat::vector![1.0, 1.0, 1.0]);
    assert_eq!([v.dot(plain), v.dot([1.0; 3]), v.dot((1.0, 1.0, 1.0)), v.dot(Vec3::ONE)], [5.0; 4]);
    assert_eq!([v, -v].iter().filter(|other| v.dot(other) > 0.0).count(), 1);
    v += plain;
    assert_eq!((v - plain).to_array(), [1.0, 2.0, 2.0]);
    assert_eq!((v.into_iter().sum::<f64>(), <(f64, f64, f64)>::from(v)), (8.0, (2.0, 3.0, 3.0)));
    assert_eq!(format!("{v:?} {:?}", v.xy().t()), "[2.0, 3.0, 3.0] [[2.0, 3.0]]");
}
